"""Why interference that meets a derived mask may still break the objectives behind it.

Each function returns a list of warnings, which is empty if its cause does not apply. A warning
starts with a verb, and the caller puts the criterion's name before it.
"""

from collections.abc import Sequence

import numpy as np

from mcsim.analyses.allowance.mask import Derived
from mcsim.analyses.allowance.methodology_a import MethodologyA
from mcsim.analyses.allowance.methodology_b import MethodologyB
from mcsim.analyses.allowance.methodology_c import MethodologyC
from mcsim.analyses.allowance.study import AllowanceStudy
from mcsim.analyses.sharing.criteria.long_term import ROUNDING_RATIO
from mcsim.analyses.sharing.interferers.constant import ConstantInterferer
from mcsim.analyses.sharing.interferers.gso import GsoNetwork
from mcsim.analyses.sharing.interferers.interferer import Interferer, way_of
from mcsim.analyses.sharing.interferers.network import Network
from mcsim.analyses.sharing.setting import Setting
from mcsim.base.decibels import to_db
from mcsim.itu.s1323.outage import AddedOutage
from mcsim.link.faded import fadings
from mcsim.link.threshold import percent_of_year
from mcsim.link.victim import Way, least_cn_db, slant_path, ways_of
from mcsim.margins.limits import Part
from mcsim.radio.ber_curve import cn_db_at_ber
from mcsim.radio.fades.none import NoFade

# A C/N that is typed to two decimals may differ by this much.
_ROUNDING_DB = 0.005


def weaker_link(allowance: AllowanceStudy, setting: Setting) -> list[str]:
    """Warn if the victim has less C/N or internal C/I than the one the mask was derived for."""
    theirs_db, own_db = allowance.victim.internal_ci_db, setting.victim.internal_ci_db
    if own_db is not None and (theirs_db is None or own_db < theirs_db - _ROUNDING_DB):
        return [
            f"was derived for less internal interference than this victim's C/I of {own_db:.2f} "
            "dB, so the mask may not protect it; derive one for this link."
        ]
    theirs_db, own_db = least_cn_db(allowance.victim), least_cn_db(setting.victim)
    if theirs_db is None or own_db is None or own_db >= theirs_db - _ROUNDING_DB:
        return []
    return [
        f"was derived for a clear-sky C/N of {theirs_db:.2f} dB, and this victim has "
        f"{own_db:.2f} dB, so the mask may not protect it; derive one for this link."
    ]


def weaker_modem(allowance: MethodologyA | MethodologyB, setting: Setting) -> list[str]:
    """Warn if the victim's BER curve needs more C/N for an objective than the allowance's does."""
    theirs, own = allowance.victim.ber_curve, setting.victim.ber_curve
    if not (theirs and own):
        return []
    bers = {each.ber for each in allowance.objectives.values() if each.ber is not None}
    return [
        f"was derived for a modem that needs {more_db:.2f} dB less C/N than this victim's at a BER "
        f"of {ber:g}, so the mask may not protect it; derive one for this link."
        for ber in sorted(bers)
        if min(own.ber) <= ber <= max(own.ber)
        and (more_db := cn_db_at_ber(own, ber) - cn_db_at_ber(theirs, ber)) > _ROUNDING_DB
    ]


def long_term_shares(derived: Derived, count: int) -> list[str]:
    """Warn of the C/N that `count` networks cost by the long-term share that the I' mask allows."""
    each = derived.masks[0].long_term
    return [
        f"lets {count} network(s) add a long-term share of {100 * each:g} % each, which costs "
        f"{float(to_db(1 + count * each)):.2f} dB. The objectives behind the mask hold only if the "
        "allowance study's noise includes that; objectives in this study count it as interference."
    ]


def more_networks(
    derived: Derived, checked: int, names: Sequence[str], setting: Setting
) -> list[str]:
    """Warn if the study has more networks than the mask was derived for.

    The count is the `checked` networks, of the interferers in `names`, plus every other network
    whose interference varies with time.
    """

    def varies(each: Interferer) -> bool:
        if isinstance(each, ConstantInterferer):
            return each.percent < 100
        return not isinstance(each, GsoNetwork) or bool(setting.victim.tracking)

    others = sum(copies for name, copies in setting.only(varies) if name not in names)
    if checked + others <= (derived.networks or 1):
        return []
    return [
        f"is for {derived.networks} network(s), but checks {checked} and leaves out {others} more "
        "whose interference varies; together they may break the objectives while each meets the "
        "mask."
    ]


def dependent_networks(parts: list[Part], setting: Setting) -> list[str]:
    """Warn if several networks depend on where a tracking victim points.

    Methodology A takes the networks as independent.
    """
    moved = [part for part in parts if isinstance(setting.interferers[part[0][0]], Network)]
    if not setting.victim.tracking or len(moved) < 2:
        return []
    return [
        f"takes its networks as independent, but {len(moved)} of them depend on where the victim "
        "points; check the objectives themselves as well."
    ]


def other_fade(allowance: MethodologyA, derived: Derived, setting: Setting) -> list[str]:
    """Warn if networks on the mask would break an objective under this study's fade.

    A victim that tracks is judged at its lowest elevation. A bent pipe that fades always gets a
    warning, since the mask was derived for a single fade.
    """
    victim, promise = setting.victim, derived.promise
    assert promise is not None
    if all(isinstance(fade, NoFade | None) for fade in setting.fades.values()):
        return []
    if victim.uplink:
        return [
            "was derived for one fade, which must stand for both hops of this bent pipe; check "
            "the objectives themselves as well."
        ]
    ((way, fade),) = setting.fades.items()
    is_same_path = slant_path(victim, way) == slant_path(
        allowance.victim, ways_of(allowance.victim)[0]
    )
    if fade == allowance.fade and is_same_path and not victim.tracking:
        return []
    # The first class of elevation is the lowest, where a victim that tracks fades most.
    own, each = fadings(fade, victim, way)[0].distribution, promise.each
    masses = np.append(each.densities * np.diff(each.edges), each.fractions[-1])
    where = " at the lowest elevation" if victim.tracking else ""
    warnings = []
    for name, limit in promise.limits.items():
        objective = allowance.objectives[name]
        added, _ = AddedOutage(own, limit.level_db, each.edges, derived.networks or 1)(masses)
        total = float(own.at_least(limit.level_db)) + added
        for what, found, most in (
            ("outage", 100 * total, percent_of_year(objective)),
            ("added outage", 100 * added, objective.added_percent or 100),
        ):
            if found > most * ROUNDING_RATIO:
                warnings.append(
                    f"was derived for another fade. With this study's{where}, networks on the "
                    f"mask give {name} an {what} of {found:.5g} %, where it allows {most:.5g} %."
                )
                break
    return warnings


def ignored_fade(allowance: MethodologyB | MethodologyC, setting: Setting) -> list[str]:
    """Warn of each hop that fades, since Methodologies B and C leave fades out.

    The warning gives the fade's depth at the percentage of the rarest objective.
    """
    percent = min(percent_of_year(each) for each in allowance.objectives.values())
    warnings = []
    for way, fade in setting.fades.items():
        lowest = fadings(fade, setting.victim, way)[0]
        if lowest.distribution.exceedance(0.0) > 0:
            warnings.append(
                f"follows Methodology {allowance.methodology}, which leaves fades out, but the "
                f"{way} fades ({float(lowest.level(np.array([percent / 100]))[0]):.2f} dB for "
                f"{percent:.3g} % of the year); Methodology A takes fade and interference together."
            )
    return warnings


def partial_sum(parts: list[Part], link: Way | None, setting: Setting) -> list[str]:
    """Warn if Methodology C's mask, which is for the aggregate, is applied to only a part of it."""
    whole = setting.only(lambda each: link in (None, way_of(each, setting.victim)))
    if parts == [whole]:
        return []
    most = max(sum(copies for _, copies in part) for part in parts)
    return [
        f"is a mask for the sum of all interference, but takes {most} of the "
        f"{sum(copies for _, copies in whole)} networks at a time; the sum may break it."
    ]


def other_hop(allowance: MethodologyC, link: Way | None, setting: Setting) -> list[str]:
    """Warn that Methodology C gives each of two hops the whole of an objective's time."""
    is_quiet = not setting.only(lambda each: way_of(each, setting.victim) != link)
    if link is None or (setting.victim.uplink and is_quiet):
        return []
    name, objective = min(allowance.objectives.items(), key=lambda item: percent_of_year(item[1]))
    percent = percent_of_year(objective)
    return [
        f"holds the {link} alone. The other hop must meet its own mask, and if the two pass their "
        f"levels at different times, {name} fails for up to {2 * percent:.3g} % of the year, where "
        f"it allows {percent:.3g} %."
    ]
