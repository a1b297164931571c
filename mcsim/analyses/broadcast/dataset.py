"""The result of a broadcasting study: its margins, its interferers by rank, and their masks."""

from typing import Any

import numpy as np
import xarray as xr

from mcsim.analyses.broadcast.plan import carrier_ratios_db
from mcsim.analyses.broadcast.study import BroadcastStudy, offset_advantage_db, plan_links
from mcsim.analyses.broadcast.under_fades import under_fades
from mcsim.base.arrays import Floats
from mcsim.base.decibels import from_db
from mcsim.engine.workers import Workers
from mcsim.itu.bo1293 import aggregate_db, protection_ratios_db
from mcsim.link.carrier import occupied_mhz
from mcsim.margins.comparison import Comparison
from mcsim.margins.limits import FixedLimit
from mcsim.margins.shares import HOPS, share_variable, split_variables
from mcsim.margins.variables import variable
from mcsim.margins.verdicts import fixed_variables

_NAMES = {"uplink": "EPM-up", "downlink": "EPM-down", "overall": "OEPM"}
_SOURCE = "the study's own protection ratio, applied by ITU-R BO.1293-2"
_MASK_POINTS = 601
_SIDELOBE_KEYS = ("first_sidelobe_db", "second_sidelobe_db", "filter_db")


def compute(study: BroadcastStudy, workers: Workers) -> tuple[xr.Dataset, list[str]]:
    """Return a broadcasting study's result and warnings, by Annex 2 of BO.1293-2.

    Each margin is an aggregate equivalent C/I less its protection ratio. Only a study with a fade
    has anything to simulate.
    """
    advantages = {
        way: np.array(
            [
                offset_advantage_db(study, each, way, each.offset_mhz - study.offset_mhz)
                for each in link.carriers
            ]
        )
        for way, link in plan_links(study).items()
    }
    found: dict[str, float] = {
        way: float(aggregate_db(carrier_ratios_db(link) + advantages[way]))
        for way, link in plan_links(study).items()
    }
    found["overall"] = float(aggregate_db(list(found.values())))
    up, down = protection_ratios_db(study.protection_ratio_db, study.feeder_allowance_db)
    ratios = {"uplink": float(up), "downlink": float(down), "overall": study.protection_ratio_db}
    margins = {_NAMES[link]: _limit(link, found[link], ratios[link]) for link in found}

    missing = {"uplink", "downlink"} - set(found)
    warnings = [f"The study has no {way}, so OEPM counts no interference there." for way in missing]
    warnings += [
        f"No carrier of the {way} reaches the wanted one; offsets are from its centre, in MHz."
        for way in plan_links(study)
        if found[way] == np.inf
    ]
    warnings += _unused_sidelobes(study)
    # Each criterion's I/C on the uplink and the downlink, or anything in proportion to those.
    clear = from_db([-found.get(hop, np.inf) for hop in HOPS])
    by_hop = [clear * [link in (hop, "overall") for hop in HOPS] for link in found]
    if study.percent:
        result, faded, more = under_fades(study, study.percent, found, margins, workers)
        by_hop.append(np.array([faded.get(hop, 0.0) for hop in HOPS]))
        warnings += more
    else:
        result = fixed_variables(margins)
    by = "link"
    result = result.assign(
        link=variable(by, list(found), "1", "link"),
        c_over_i_db=variable(by, list(found.values()), "dB", "aggregate equivalent C/I"),
        protection_ratio_db=variable(by, [ratios[key] for key in found], "dB", "protection ratio"),
        **_ranked(study, np.concatenate(list(advantages.values()))),
        **_masks(study),
    )
    return result.assign(_shares(result, np.array(by_hop))), warnings


def _limit(link: str, c_over_i_db: float, ratio_db: float) -> FixedLimit:
    """Return the margin of a link's aggregate equivalent C/I over its protection ratio."""
    name = f"{link} equivalent C/I in clear sky"
    compared = Comparison(name, "dB", ratio_db, c_over_i_db, is_least=True, source=_SOURCE)
    return FixedLimit(c_over_i_db - ratio_db, comparison=compared)


def _shares(result: xr.Dataset, by_hop: Floats) -> dict[str, xr.Variable]:
    """Return each criterion's shares by hop and by carrier, given its power on each hop.

    A fade raises all the carriers of its hop alike, so they keep their shares of that hop.
    """
    is_on = result.interferer_link.values == np.array(HOPS)[:, None]
    own = is_on * from_db(-(result.interferer_c_over_i_db + result.interferer_advantage_db).values)
    within = np.nan_to_num(share_variable("interferer", own).values)
    return {
        "share_percent": share_variable("interferer", by_hop @ within),
        **split_variables("hop", HOPS, by_hop),
    }


def _unused_sidelobes(study: BroadcastStudy) -> list[str]:
    """Return a warning if carriers give side lobes, which Annex 1's rule of overlap ignores."""
    carriers = [each for link in plan_links(study).values() for each in link.carriers]
    given = [key for key in _SIDELOBE_KEYS if any(getattr(c, key) is not None for c in carriers)]
    if study.carrier or not given:
        return []
    return [
        f"Annex 1's rule of overlap counts no side lobes, so it ignores {', '.join(given)}; give "
        "carrier instead of bandwidth_mhz for Annex 3's mask."
    ]


def _ranked(study: BroadcastStudy, advantages_db: Floats) -> dict[str, Any]:
    """Return the variables that list the interfering carriers, from the most harmful down.

    `advantages_db` has each carrier's D, from `offset_advantage_db`, with the uplink's first.
    """
    rows = [
        (each.name or f"{way} {index + 1}", way, each.offset_mhz, ratio_db)
        for way, link in plan_links(study).items()
        for index, (each, ratio_db) in enumerate(
            zip(link.carriers, carrier_ratios_db(link), strict=True)
        )
    ]
    names, ways, offsets, own_db = map(np.array, zip(*rows, strict=True))
    powers = from_db(-own_db - advantages_db)
    columns = {
        "name": (names, "1", "interfering carrier"),
        "link": (ways, "1", "its link"),
        "offset_mhz": (offsets - study.offset_mhz, "MHz", "its offset from the wanted carrier"),
        "c_over_i_db": (own_db, "dB", "C/I for its whole power"),
        "advantage_db": (advantages_db, "dB", "D, which its offset adds to C/I"),
        "share_percent": (100 * powers / (powers.sum() or 1), "%", "share of all interference"),
    }
    order = np.argsort(-powers, kind="stable")
    return {
        "interferer": variable("interferer", np.arange(len(rows)) + 1, "1", "rank by share"),
        **{
            f"interferer_{key}": variable("interferer", values[order], units, name)
            for key, (values, units, name) in columns.items()
        },
    }


def _masks(study: BroadcastStudy) -> dict[str, Any]:
    """Return the protection mask of each link's first carrier, against its frequency offset.

    The mask is the relative interference -D, in dB. The row for the overall link is NaN.
    """
    firsts = {way: link.carriers[0] for way, link in plan_links(study).items()}
    own_mhz = occupied_mhz(study.carrier) if study.carrier else study.bandwidth_mhz or 0
    widest = max(2 * each.symbol_rate_mbaud + occupied_mhz(each) / 2 for each in firsts.values())
    offsets = (own_mhz / 2 + widest) * np.linspace(-1, 1, _MASK_POINTS)
    masks = [-offset_advantage_db(study, each, way, offsets) for way, each in firsts.items()]
    levels, by = [*masks, np.full(_MASK_POINTS, np.nan)], ("link", "mask_offset_mhz")
    return {
        "mask_offset_mhz": variable("mask_offset_mhz", offsets, "MHz", "offset"),
        "mask_db": variable(by, levels, "dB", "relative interference of the link's first carrier"),
    }
