"""The result of a study that derives the criteria of SA.1160."""

import numpy as np
import xarray as xr

from mcsim.analyses.metsat.study import (
    TERMS,
    MetsatStudy,
    allowed_i_over_n_db,
    allowed_levels_dbw,
    budget_warnings,
    hop_cn0_dbhz,
    link_cn0_dbhz,
    link_margins_db,
    metsat_hops,
    noise_density_dbw_hz,
    row_warnings,
)
from mcsim.engine.workers import Workers
from mcsim.itu import sa1160
from mcsim.margins.variables import variable


def metsat_dataset(study: MetsatStudy) -> xr.Dataset:
    """Return the permissible interference by hop and term, with the budget that gives it.

    `table_1_dbw` is NaN for a hop that names no `row`.
    """
    ways, hops, by = list(metsat_hops(study)), list(metsat_hops(study).values()), ("link", "term")
    levels = [allowed_levels_dbw(study, way) for way in ways]
    pfds = [
        sa1160.pfd_dbw_m2(own, hop.gain_dbi, hop.frequency_ghz)
        for own, hop in zip(levels, hops, strict=True)
    ]
    printed = [sa1160.TABLE_1[hop.row].levels_dbw if hop.row else (np.nan,) * 2 for hop in hops]
    ratios = [allowed_i_over_n_db(study, way) for way in ways]
    percents = [study.long_term_percent, study.short_term_percent]
    noises = [noise_density_dbw_hz(hop) for hop in hops]
    cn0s = [hop_cn0_dbhz(study)[way] for way in ways]
    return xr.Dataset(
        {
            "link": variable("link", ways, "1", "hop"),
            "term": variable("term", list(TERMS), "1", "criterion's term"),
            "bandwidth_mhz": variable((), study.bandwidth_mhz, "MHz", "reference bandwidth"),
            "term_percent": variable("term", percents, "%", "time that a level may be exceeded"),
            "hop_cn0_dbhz": variable(by, cn0s, "dB(Hz)", "hop's C/N0"),
            "cn0_dbhz": variable("term", link_cn0_dbhz(study), "dB(Hz)", "link's C/N0"),
            "link_margin_db": variable(
                "term", link_margins_db(study), "dB", "with no interference"
            ),
            "noise_dbw_hz": variable("link", noises, "dB(W/Hz)", "noise density"),
            "level_dbw": variable(by, levels, "dBW", "permissible interference"),
            "level_i_over_n_db": variable(by, ratios, "dB", "the same over the hop's noise"),
            "level_pfd_dbw_m2": variable(by, pfds, "dB(W/m^2)", "the same in the main beam"),
            "table_1_dbw": variable(by, printed, "dBW", "level in force"),
        }
    )


def compute(study: MetsatStudy, workers: Workers) -> tuple[xr.Dataset, list[str]]:
    """Return a metsat study's result and warnings. Nothing is simulated, so `workers` is idle."""
    return metsat_dataset(study), budget_warnings(study) + row_warnings(study)
