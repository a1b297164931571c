"""Whose power costs a spread-spectrum link its margin, and each carrier's budget."""

import math
from collections import Counter

import numpy as np
import xarray as xr

from mcsim.analyses.spread.network import (
    carrier_cnds_dbhz,
    carrier_rejection_db,
    carrier_way,
    wanted_received_dbw,
)
from mcsim.analyses.spread.study import SpreadSpectrumStudy, cases_of
from mcsim.base.decibels import from_db, to_db
from mcsim.itu.m1315 import shape_factor
from mcsim.margins.shares import HOPS, share_variable, split_variables
from mcsim.margins.variables import variable


def share_variables(study: SpreadSpectrumStudy, uplink_in_motion: float) -> dict[str, xr.Variable]:
    """Return each criterion's shares by carrier and by hop, by the detailed method.

    `uplink_in_motion` is the uplink's fraction of the power where the criterion in motion binds.
    That criterion has no shares by carrier, since a constellation replaces those of the downlink.
    """
    others = study.interferers
    each = from_db([-carrier_cnds_dbhz(study.network, one)[1] for one in others.values()])
    counts = [Counter(names) for names in cases_of(study).values()]
    powers = each * [[own[name] for name in others] for own in counts]
    by_hop = powers @ [[carrier_way(one) == hop for hop in HOPS] for one in others.values()]
    if study.motion:
        powers = np.vstack([powers, np.full(len(others), math.nan)])
        by_hop = np.vstack([by_hop, [uplink_in_motion, 1 - uplink_in_motion]])
    return {
        "share_percent": share_variable("interferer", powers),
        **split_variables("hop", HOPS, by_hop),
    }


def budget_variables(study: SpreadSpectrumStudy) -> dict[str, xr.Variable]:
    """Return each carrier's CND by equation 4 of M.1315, as lines in dB that add up to the last."""
    network = study.network
    rows = [
        {
            "wanted power received (dBW)": wanted_received_dbw(network, other),
            "less the carrier's e.i.r.p. (dBW)": -other.eirp_dbw,
            "its path loss (dB)": other.loss_db,
            "its isolation and discrimination (dB)": carrier_rejection_db(network, other),
            "spreading at its offset (dB(Hz))": -float(
                to_db(shape_factor(other.offset_khz, network.chip_rate_khz, network.spectrum))
            ),
            "CND (dB(Hz))": carrier_cnds_dbhz(network, other)[1],
        }
        for other in study.interferers.values()
    ]
    by, values = ("interferer", "budget_line"), [list(row.values()) for row in rows]
    return {
        "interferer_budget_db": variable(by, values, "dB", "budget of the carrier's CND"),
        "budget_line": variable(by[1], np.array(list(rows[0]), str), "1", "line of the budget"),
    }
