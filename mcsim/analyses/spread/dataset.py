"""Steps D and E, the screening, and the time above the operating margin."""

from typing import Any

import numpy as np
import xarray as xr

from mcsim.analyses.margins.case import Case
from mcsim.analyses.margins.judge import judge
from mcsim.analyses.margins.limits import FixedLimit, LevelLimit, Limit
from mcsim.analyses.margins.one_hop import OneHop
from mcsim.analyses.margins.verdicts import fixed_variables
from mcsim.analyses.spread.motion import NAME, Motion
from mcsim.analyses.spread.study import IN_MOTION, SpreadSpectrumStudy
from mcsim.analyses.variables import time_variables, variable
from mcsim.base.arrays import Floats
from mcsim.base.decibels import degradation_db, i_over_n_for_db
from mcsim.base.errors import StudyError
from mcsim.engine.workers import Workers
from mcsim.itu.m1315 import total_cnd_dbhz
from mcsim.radio.fades.fading import Fading

_DENSITY = "dB(Hz)"


def spread_dataset(study: SpreadSpectrumStudy, workers: Workers) -> tuple[xr.Dataset, list[str]]:
    network = study.network
    own_dbhz, allowed_db = network._cnd_dbhz, float(i_over_n_for_db(network.operating_margin_db))
    each = {name: network._step_c(other) for name, other in study.interferers.items()}
    together = np.array(
        [
            total_cnd_dbhz(np.transpose([each[name] for name in names]))
            for names in study._cases.values()
        ]
    )
    margins = dict(zip(study._cases, allowed_db + together[:, 1] - own_dbhz, strict=True))
    result, warnings = fixed_variables(margins), list[str]()
    if study.motion:
        result, warnings = _in_motion(study, study.motion, margins, allowed_db, workers)

    simplified_db, detailed_db = degradation_db(own_dbhz - together).T
    is_flagged = simplified_db >= study.screening_db
    for name in np.array(list(study._cases))[~is_flagged & (detailed_db >= study.screening_db)]:
        warnings.append(f"The screening clears {name}, which the detailed method does not.")
    offsets_khz = [[other.offset_khz for other in study.interferers.values()]]
    offsets_khz += [list(study.motion.offsets_khz)] if study.motion else []
    if any(min(map(abs, own)) > 2 * network.bandwidth_khz for own in offsets_khz):
        warnings.append(
            "Every channel is far outside the band; offsets are from its centre, in kHz."
        )
    noises = network._cnds_dbhz
    return result.assign(
        {
            f"{key}_cnd_dbhz": variable((), value, _DENSITY, f"CND from {key} noise alone")
            for key, value in noises.items()
        },
    ).assign(
        cnd_dbhz=variable((), own_dbhz, _DENSITY, "CND with no outside interference"),
        operating_margin_db=variable((), network.operating_margin_db, "dB", "operating margin"),
        **_steps("interferer", list(each), np.array(list(each.values())), own_dbhz),
        **_steps("case", list(study._cases), together, own_dbhz),
        needs_detail=variable("case", is_flagged, "1", "simplified degradation is significant"),
    ), warnings


def _steps(by: str, names: list[str], cnds_dbhz: Floats, own_dbhz: float) -> dict[str, Any]:
    found = {by: variable(by, names, "1", by)}
    for method, alone in zip(("simplified", "detailed"), cnds_dbhz.T, strict=True):
        loss_db, stem = degradation_db(own_dbhz - alone), f"{by}_{method}"
        found |= {
            f"{stem}_cnd_dbhz": variable(by, alone, _DENSITY, f"CND of the interference, {method}"),
            f"{stem}_total_dbhz": variable(
                by, own_dbhz - loss_db, _DENSITY, f"total CND, {method}"
            ),
            f"{stem}_loss_db": variable(by, loss_db, "dB", f"degradation, {method}"),
        }
    return found


def _in_motion(
    study: SpreadSpectrumStudy,
    motion: Motion,
    margins: dict[str, float],
    allowed_db: float,
    workers: Workers,
) -> tuple[xr.Dataset, list[str]]:
    (scene, warnings), whole = motion._scene(study.network), ((NAME, 1),)
    limit = LevelLimit(allowed_db, motion.percent / 100, whole)
    criteria: dict[str, list[Limit]] = {key: [FixedLimit(each)] for key, each in margins.items()}
    case = Case(whole, OneHop([Fading()], whole), criteria | {IN_MOTION: [limit]}, {}, [scene])
    try:
        result, simulated = judge(case, study.run, workers)
    except StudyError as error:  # the only one is a tracker that finds no satellite
        raise StudyError(error.problem, ("motion", "tracking")) from None
    analytic, name = (
        float(result.limit_found_percent[0, 0]) / 100,
        "time above the operating margin",
    )
    over = time_variables("over_margin", analytic, simulated.fraction(limit), name)
    return result.assign(over), warnings
