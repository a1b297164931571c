"""A plan's margins in clear sky, and under fades by both methods."""

from typing import Any

import numpy as np
import xarray as xr

from mcsim.analyses.broadcast.plan import about
from mcsim.analyses.broadcast.study import BroadcastStudy
from mcsim.analyses.faded import fading
from mcsim.analyses.margins.case import Case
from mcsim.analyses.margins.judge import judge
from mcsim.analyses.margins.limits import FixedLimit, LevelLimit, Limit
from mcsim.analyses.margins.one_hop import OneHop
from mcsim.analyses.margins.verdicts import fixed_variables
from mcsim.analyses.variables import time_variables, variable
from mcsim.base.arrays import Floats
from mcsim.base.decibels import from_db
from mcsim.engine.workers import Workers
from mcsim.itu.bo1293 import aggregate_db, protection_ratios_db
from mcsim.probability.law import Fixed, Law
from mcsim.radio.fades.fading import Fading

_NAMES = {"uplink": "EPM-up", "downlink": "EPM-down", "overall": "OEPM"}
_MASK_POINTS = 601


def broadcast_dataset(study: BroadcastStudy, workers: Workers) -> tuple[xr.Dataset, list[str]]:
    advantages = {
        way: np.array(
            [
                study._advantage_db(each, way, each.offset_mhz - study.offset_mhz)
                for each in link.carriers
            ]
        )
        for way, link in study._links.items()
    }
    found: dict[str, float] = {
        way: float(aggregate_db([each.c_over_i_db for each in link.carriers] + advantages[way]))
        for way, link in study._links.items()
    }
    found["overall"] = float(aggregate_db(list(found.values())))
    up, down = protection_ratios_db(study.protection_ratio_db, study.feeder_allowance_db)
    ratios = {"uplink": float(up), "downlink": float(down), "overall": study.protection_ratio_db}
    margins = {_NAMES[link]: found[link] - ratios[link] for link in found}

    missing = {"uplink", "downlink"} - set(found)
    warnings = [f"The study has no {way}, so OEPM counts no interference there." for way in missing]
    warnings += [
        f"No carrier of the {way} reaches the wanted one; offsets are from its centre, in MHz."
        for way in study._links
        if found[way] == np.inf
    ]
    if study.percent:
        result, more = _under_fades(study, study.percent, found, margins, workers)
        warnings += more
    else:
        result = fixed_variables(margins)
    by = "link"
    return result.assign(
        link=variable(by, list(found), "1", "link"),
        c_over_i_db=variable(by, list(found.values()), "dB", "aggregate equivalent C/I"),
        protection_ratio_db=variable(by, [ratios[key] for key in found], "dB", "protection ratio"),
        **_ranked(study, np.concatenate(list(advantages.values()))),
        **_masks(study),
    ), warnings


def _under_fades(
    study: BroadcastStudy,
    percent: float,
    c_over_i_db: dict[str, float],
    margins: dict[str, float],
    workers: Workers,
) -> tuple[xr.Dataset, list[str]]:
    """Each link's I/C, over what the protection ratio allows, stands as an interferer's I/N."""
    laws: dict[str, Law] = {}
    warnings = []
    for way, link in study._links.items():
        with about(way):
            fade = fading(link.fade, link._victim(way)) if link.fade else None
        load_db = study.protection_ratio_db - c_over_i_db[way]
        laws[way] = fade.shifted(load_db) if fade and load_db > -np.inf else Fixed(load_db)
        if fade:
            warnings += fade.attenuation.warnings
            if 0 < -load_db < np.inf:
                doubts = fade.out_of_range(-load_db, percent / 100)
                warnings += [f"OEPM on the {way} {each}" for each in doubts]
    whole = tuple((way, 1) for way in laws)
    limit = LevelLimit(0.0, percent / 100, whole)
    criteria: dict[str, list[Limit]] = {key: [FixedLimit(each)] for key, each in margins.items()}
    case = Case(whole, OneHop([Fading()], whole), criteria | {"OEPM/faded": [limit]}, laws)
    result, simulated = judge(case, study.run, workers)
    analytic = float(result.limit_found_percent[0, 0]) / 100
    name = "time that OEPM is negative"
    curve = {
        key.replace("i_over_n", "shortfall"): variable(
            tuple(str(each).replace("i_over_n", "shortfall") for each in result[key].dims),
            result[key].values,
            result[key].units,
            result[key].long_name.replace("I/N", "shortfall of OEPM"),
        )
        for key in map(str, result.variables)
        if key.startswith("i_over_n")
    }
    return result.drop_dims(["i_over_n_db", "degradation_db", "part", "limit"]).assign(
        curve
        | time_variables("negative", analytic, simulated.fraction(limit), name)
        | {"negative_limit_percent": variable((), percent, "%", f"most {name}")}
    ), warnings


def _ranked(study: BroadcastStudy, advantages_db: Floats) -> dict[str, Any]:
    rows = [
        (each.name or f"{way} {index + 1}", way, each.offset_mhz, each.c_over_i_db)
        for way, link in study._links.items()
        for index, each in enumerate(link.carriers)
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
    """For the first carrier of each link."""
    firsts = {way: link.carriers[0] for way, link in study._links.items()}
    own_mhz = study.carrier._bandwidth_mhz if study.carrier else study.bandwidth_mhz or 0
    widest = max(2 * each.symbol_rate_mbaud + each._bandwidth_mhz / 2 for each in firsts.values())
    offsets = (own_mhz / 2 + widest) * np.linspace(-1, 1, _MASK_POINTS)
    masks = [-study._advantage_db(each, way, offsets) for way, each in firsts.items()]
    levels, by = [*masks, np.full(_MASK_POINTS, np.nan)], ("link", "mask_offset_mhz")
    return {
        "mask_offset_mhz": variable("mask_offset_mhz", offsets, "MHz", "offset"),
        "mask_db": variable(by, levels, "dB", "relative interference of the link's first carrier"),
    }
