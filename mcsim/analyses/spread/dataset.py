"""A spread-spectrum result: Steps D and E of M.1315, the screening, and the link in motion."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import xarray as xr

from mcsim.analyses.spread.motion import Motion, motion_scene, wanted_excess_loss_db
from mcsim.analyses.spread.network import (
    carrier_cnds_dbhz,
    carrier_way,
    network_cnd_dbhz,
    own_cnds_dbhz,
)
from mcsim.analyses.spread.plan_warnings import plan_warnings
from mcsim.analyses.spread.reasons import budget_variables, share_variables
from mcsim.analyses.spread.study import IN_MOTION, SpreadSpectrumStudy, cases_of
from mcsim.base.arrays import Floats
from mcsim.base.decibels import degradation_db, from_db, i_over_n_for_db
from mcsim.base.errors import StudyError
from mcsim.engine.workers import Workers
from mcsim.itu.m1315 import total_cnd_dbhz
from mcsim.margins.comparison import Terms
from mcsim.margins.judge import judge_in_snapshots
from mcsim.margins.limits import FixedLimit
from mcsim.margins.one_limit import one_limit_case, time_over_limit
from mcsim.margins.variables import variable
from mcsim.margins.verdicts import fixed_variables
from mcsim.probability.law import Fixed, Law

_DENSITY = "dB(Hz)"
_LOSS = Terms("loss of CND", "dB", degradation_db)
_SOURCE = "the study's own operating margin, applied by ITU-R M.1315"


def compute(study: SpreadSpectrumStudy, workers: Workers) -> tuple[xr.Dataset, list[str]]:
    """Return the variables of a spread-spectrum study's result, and its warnings."""
    network = study.network
    own_dbhz, allowed_db = (
        network_cnd_dbhz(network),
        float(i_over_n_for_db(network.operating_margin_db)),
    )
    each = {name: carrier_cnds_dbhz(network, other) for name, other in study.interferers.items()}
    together = np.array(
        [
            total_cnd_dbhz(np.transpose([each[name] for name in names]))
            for names in cases_of(study).values()
        ]
    )
    margins = {
        name: _limit(allowed_db, own_dbhz - cnd_dbhz)
        for name, cnd_dbhz in zip(cases_of(study), together[:, 1], strict=True)
    }
    if study.motion:
        result, uplink_share, warnings = _in_motion(
            study, study.motion, margins, allowed_db, workers
        )
    else:
        result, uplink_share, warnings = fixed_variables(margins), np.nan, []

    simplified_db, detailed_db = degradation_db(own_dbhz - together).T
    is_flagged = simplified_db >= study.screening_db
    warnings += [
        f"The screening clears {name}, which the detailed method does not: it costs "
        f"{detailed:.2f} dB, not {simplified:.2f}."
        for name, simplified, detailed in zip(
            cases_of(study), simplified_db, detailed_db, strict=True
        )
        if simplified < study.screening_db <= detailed
    ]
    ways = [carrier_way(other) for other in study.interferers.values()]
    by_hop: dict[str, Any] = {
        f"case_{way}_cnd_dbhz": variable(
            "case",
            [_hop_cnd_dbhz(study, names, way) for names in cases_of(study).values()],
            _DENSITY,
            f"CND of the interference on the {way}, detailed",
        )
        for way in ("uplink", "downlink")
    }
    result = result.assign(share_variables(study, uplink_share) | budget_variables(study))
    return result.assign(
        {
            f"{key}_cnd_dbhz": variable((), value, _DENSITY, f"CND from {key} noise alone")
            for key, value in own_cnds_dbhz(network).items()
        },
    ).assign(
        cnd_dbhz=variable((), own_dbhz, _DENSITY, "CND with no outside interference"),
        operating_margin_db=variable((), network.operating_margin_db, "dB", "operating margin"),
        **_steps("interferer", list(each), np.array(list(each.values())), own_dbhz),
        interferer_hop=variable("interferer", ways, "1", "hop that the carrier is on"),
        **_steps("case", list(cases_of(study)), together, own_dbhz),
        **by_hop,
        needs_detail=variable("case", is_flagged, "1", "simplified degradation is significant"),
    ), warnings + plan_warnings(study)


def _limit(allowed_db: float, i_over_n_db: float) -> FixedLimit:
    """Return the margin of a case whose carriers together have that I/N."""
    compared = _LOSS.compare("", allowed_db, i_over_n_db, np.nan)._replace(source=_SOURCE)
    return FixedLimit(allowed_db - i_over_n_db, comparison=compared)


def _hop_cnd_dbhz(study: SpreadSpectrumStudy, names: Iterable[str], way: str) -> float:
    """Return the CND of the named carriers on one hop, by equation 10 of M.1315; +inf if none."""
    carriers = [study.interferers[name] for name in names]
    cnds_dbhz = [
        carrier_cnds_dbhz(study.network, other)[1]
        for other in carriers
        if carrier_way(other) == way
    ]
    return float(total_cnd_dbhz(cnds_dbhz))


def _steps(by: str, names: list[str], cnds_dbhz: Floats, own_dbhz: float) -> dict[str, Any]:
    """Return the variables of Steps C to E along the dimension `by`, which `names` labels.

    `cnds_dbhz` has a row for each name: the CND of its interference by the simplified method and by
    the detailed one. `own_dbhz` is the network's CND with no outside interference.
    """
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
    margins: dict[str, FixedLimit],
    allowed_db: float,
    workers: Workers,
) -> tuple[xr.Dataset, float, list[str]]:
    """Return the result with the cases' `margins` and `in-motion`, a share, and the warnings.

    The share is the uplink's fraction of the interference where `in-motion` binds.
    `allowed_db` is the I/N that uses up the operating margin. The moving constellation replaces the
    downlink's carriers. On the uplink, the worst case or single carrier sends all the time.
    """
    network, groups = study.network, [*cases_of(study).values(), *zip(study.interferers)]
    uplink_dbhz = min(_hop_cnd_dbhz(study, names, "uplink") for names in groups)
    laws: dict[str, Law] = {}
    if uplink_dbhz < np.inf:
        laws["uplink"] = Fixed(network_cnd_dbhz(network) - uplink_dbhz)
    scene, warnings = motion_scene(motion, network)
    fraction = motion.percent / 100
    case = one_limit_case(margins, IN_MOTION, allowed_db, fraction, _LOSS, laws, [scene])
    try:
        result, findings = judge_in_snapshots(case, study.run, workers)
    except StudyError as error:  # the only one is a tracker that finds no satellite
        raise StudyError(error.problem, ("motion", "tracking")) from None
    name, excess_db = "time above the operating margin", wanted_excess_loss_db(motion, network)
    result = result.assign(time_over_limit(findings, "over_margin", name)).assign(
        motion_uplink_cnd_dbhz=variable((), uplink_dbhz, _DENSITY, "CND of the uplink's carriers"),
        motion_excess_loss_db=variable((), excess_db, "dB", "wanted loss beyond free space"),
    )
    found_db, share = findings.analytic.interference.parts[case.whole].level(fraction), np.nan
    if found_db > -np.inf:
        share = min(float(from_db(network_cnd_dbhz(network) - uplink_dbhz - found_db)), 1.0)
    return result, share, warnings + findings.unserved_warnings()
