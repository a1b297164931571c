"""The sets of sharing criteria in the FCC's orders 24-117 and 26-26."""

import math
from typing import Literal, Self

from pydantic import model_validator

from mcsim.analyses.sharing.criteria.added_unavailability import AddedUnavailability
from mcsim.analyses.sharing.criteria.criterion import (
    Criterion,
    check_criterion,
    criterion_warnings,
    limits_of,
    members_of,
    source_of,
)
from mcsim.analyses.sharing.criteria.level import Level
from mcsim.analyses.sharing.criteria.throughput import Modes, Throughput
from mcsim.analyses.sharing.interferers.constellation import Constellation, avoidance_in_effect_deg
from mcsim.analyses.sharing.setting import Setting
from mcsim.base.accepted import Table
from mcsim.base.described import described
from mcsim.base.errors import StudyError
from mcsim.base.keys import Switch
from mcsim.link.carrier import occupied_mhz
from mcsim.link.threshold import Threshold
from mcsim.link.victim import Victim, ways_of
from mcsim.margins.comparison import Comparison
from mcsim.margins.limits import FixedLimit, Limit

_NON_GSO, _GSO = "24-117", "26-26"
_THROUGHPUT_PERCENT = 3
_ADDED_PERCENT = {_NON_GSO: 0.4, _GSO: 0.1}
_FIXED_CODING_LEVEL = Level(i_over_n_db=-10.5, percent=20)
_ARC_AVOIDANCE_DEG = 3
_GSO_BANDS_GHZ = ((10.7, 12.7), (17.3, 18.6), (19.7, 20.2))


class _ArcAvoidance(Criterion):
    """The rule of FCC 26-26 that every constellation avoid the GSO arc by 3 degrees or more.

    Power plays no part in it, so its margin is +inf or -inf.
    """


@limits_of.register
def _arc_avoidance_limits(criterion: _ArcAvoidance, setting: Setting) -> list[Limit]:
    angles = [
        avoidance_in_effect_deg(e)
        for e in setting.interferers.values()
        if isinstance(e, Constellation)
    ]
    if not angles:
        raise StudyError("is about constellations, and the study has none; add one")
    name = "least avoidance of the GSO arc in effect"
    found = Comparison(name, "degrees", _ARC_AVOIDANCE_DEG, min(angles), is_least=True)
    margin_db = math.inf if min(angles) >= _ARC_AVOIDANCE_DEG else -math.inf
    return [FixedLimit(margin_db, "In this rule power plays no part.", comparison=found)]


class FccRules(Threshold, Criterion):
    """The set of criteria in one of the FCC's orders. Each member gets its own margin.

    Both orders allow a 3 % loss of throughput. Order 24-117, which protects non-GSO systems, allows
    0.4 % of added unavailability. Order 26-26, which protects GSO networks, allows 0.1 %, and asks
    for 3 degrees of arc avoidance. The threshold says where the link becomes unavailable. These
    figures come from secondary sources.
    """

    type: Literal["FCC"] = described(
        "The name that chooses this type in a study file.", default="FCC"
    )
    order: Literal["24-117", "26-26"] = described(
        "The FCC's order: 24-117 protects non-GSO systems, and 26-26 protects GSO networks."
    )
    adaptive_coding: Switch = described(
        "Whether the link has adaptive coding. If not, 26-26 limits I/N instead of the loss of "
        "throughput.",
        default=True,
    )
    modes: Table[Modes | None] = described(
        "The modem's modes. By default the efficiency follows ITU-R S.2131.", default=None
    )

    @model_validator(mode="after")
    def _check_coding(self) -> Self:
        if not self.adaptive_coding and (self.order == _NON_GSO or self.modes):
            problem = f"may be false only under FCC {_GSO}, and with no modes"
            raise StudyError(problem, ("adaptive_coding",))
        return self


@members_of.register
def _fcc_rules_members(criterion: FccRules) -> dict[str, Criterion]:
    threshold = criterion.model_dump(include=set(Threshold.model_fields))
    members: dict[str, Criterion] = {"/long-term": _FIXED_CODING_LEVEL}
    if criterion.adaptive_coding:
        members = {"/throughput": Throughput(percent=_THROUGHPUT_PERCENT, modes=criterion.modes)}
    members["/unavailability"] = AddedUnavailability(
        **threshold, percent=_ADDED_PERCENT[criterion.order]
    )
    return members | ({"/arc-avoidance": _ArcAvoidance()} if criterion.order == _GSO else {})


@limits_of.register
def _fcc_rules_limits(threshold: FccRules, setting: Setting) -> list[Limit]:
    return [limit for each in members_of(threshold).values() for limit in limits_of(each, setting)]


@source_of.register
def _fcc_rules_source(criterion: FccRules) -> str:
    return f"FCC {criterion.order}"


@check_criterion.register
def _fcc_rules_check(threshold: FccRules, setting: Setting) -> list[Limit]:
    if setting.victim.satellite if threshold.order == _NON_GSO else setting.victim.tracking:
        problem = f"{_NON_GSO} protects non-GSO victims and {_GSO} GSO ones; choose the other"
        raise StudyError(problem, ("order",))
    return limits_of(threshold, setting)


@criterion_warnings.register
def _fcc_rules_warnings(threshold: FccRules, setting: Setting) -> list[str]:
    found = _outside_gso_bands(setting.victim) if threshold.order == _GSO else []
    if len(setting.whole) > 1 or setting.whole[0][1] > 1:
        found.append(
            "is meant for one non-GSO system, but counts all the study's interferers together; "
            "for that system's own margins, leave the others out."
        )
    return found


def _outside_gso_bands(victim: Victim) -> list[str]:
    """Warn unless the victim is a downlink within one of the bands that FCC 26-26 covers.

    A downlink that gives no frequency gets no warning.
    """
    *most, last = (f"{low} to {high}" for low, high in _GSO_BANDS_GHZ)
    scope = f"uses FCC {_GSO}, which covers downlinks at {', '.join(most)} and {last} GHz"
    if "uplink" in ways_of(victim):
        return [f"{scope}; this victim has an uplink."]
    if victim.frequency_ghz is None:
        return []
    carrier_mhz = occupied_mhz(victim.carrier) if victim.carrier else 0
    half_ghz = max(victim.bandwidth_mhz or 0, carrier_mhz) / 2000
    bottom, top = (round(victim.frequency_ghz + each, 9) for each in (-half_ghz, half_ghz))
    if any(low <= bottom and top <= high for low, high in _GSO_BANDS_GHZ):
        return []
    own = f"{bottom:g} to {top:g}" if half_ghz else f"{top:g}"
    return [f"{scope}; this victim is at {own} GHz."]
