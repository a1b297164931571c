"""Derived criteria, labelled."""

import numpy as np
import xarray as xr

from mcsim.analyses.metsat.study import TERMS, MetsatStudy
from mcsim.analyses.variables import variable
from mcsim.itu import sa1160


def metsat_dataset(study: MetsatStudy) -> xr.Dataset:
    ways, hops, by = list(study._hops), list(study._hops.values()), ("link", "term")
    levels = [study._levels_dbw(way) for way in ways]
    pfds = [
        sa1160.pfd_dbw_m2(own, hop.gain_dbi, hop.frequency_ghz)
        for own, hop in zip(levels, hops, strict=True)
    ]
    printed = [sa1160.TABLE_1[hop.row].levels_dbw if hop.row else (np.nan,) * 2 for hop in hops]
    ratios = [study._i_over_n_db(way) for way in ways]
    percents = [study.long_term_percent, study.short_term_percent]
    noises = [hop._noise_dbw_hz for hop in hops]
    cn0s = [study._hop_cn0_dbhz[way] for way in ways]
    return xr.Dataset(
        {
            "link": variable("link", ways, "1", "hop"),
            "term": variable("term", list(TERMS), "1", "criterion's term"),
            "bandwidth_mhz": variable((), study.bandwidth_mhz, "MHz", "reference bandwidth"),
            "term_percent": variable("term", percents, "%", "time that a level may be exceeded"),
            "hop_cn0_dbhz": variable(by, cn0s, "dB(Hz)", "hop's C/N0"),
            "cn0_dbhz": variable("term", study._cn0_dbhz, "dB(Hz)", "link's C/N0"),
            "link_margin_db": variable("term", study._margins_db, "dB", "with no interference"),
            "noise_dbw_hz": variable("link", noises, "dB(W/Hz)", "noise density"),
            "level_dbw": variable(by, levels, "dBW", "permissible interference"),
            "level_i_over_n_db": variable(by, ratios, "dB", "the same over the hop's noise"),
            "level_pfd_dbw_m2": variable(by, pfds, "dB(W/m^2)", "the same in the main beam"),
            "table_1_dbw": variable(by, printed, "dBW", "level in force"),
        }
    )
