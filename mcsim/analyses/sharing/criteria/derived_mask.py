"""A criterion that holds interference under the mask that an allowance study derives."""

from functools import cached_property, partial
from typing import Annotated, Literal

import numpy as np
from pydantic import SerializeAsAny

from mcsim.analyses.allowance.mask import Derived
from mcsim.analyses.allowance.methodologies import METHODOLOGIES
from mcsim.analyses.allowance.methodology_a import MethodologyA
from mcsim.analyses.allowance.methodology_b import MethodologyB
from mcsim.analyses.allowance.methodology_c import MethodologyC, overdrawn_warnings
from mcsim.analyses.allowance.scope import frequency_warnings
from mcsim.analyses.allowance.study import (
    AllowanceStudy,
    PerNetworkStudy,
    counted_networks,
    derive_masks,
)
from mcsim.analyses.sharing.criteria import mask_gaps as gaps
from mcsim.analyses.sharing.criteria.criterion import (
    check_criterion,
    counted_parts,
    criterion_warnings,
    limits_of,
    parts_on_hop,
    source_of,
)
from mcsim.analyses.sharing.criteria.curve import level_limits
from mcsim.analyses.sharing.criteria.mask import LevelMask, mask_points, mask_rows
from mcsim.analyses.sharing.setting import Setting
from mcsim.base.accepted import TableOrFile
from mcsim.base.arrays import Floats
from mcsim.base.described import described
from mcsim.base.errors import StudyError, under
from mcsim.base.keys import Switch, choose
from mcsim.files.nested_study import nested_study
from mcsim.link.victim import Way, noise_share_db
from mcsim.margins.comparison import Terms
from mcsim.margins.limits import Limit, Part

_READ = nested_study("allowance", partial(choose, "methodology", METHODOLOGIES))


class DerivedMask(LevelMask):
    """The criterion that I/N keeps under the mask that an allowance study derives.

    A mask of Methodology A or B applies by default to each network on its own, and one of
    Methodology C to their sum. Interferers are held to the mask for I', which includes the
    long-term share, or with `includes_long_term = false` to the mask for the short-term I alone.
    """

    type: Literal["derived-mask"] = described(
        "The name that chooses this type in a study file.", default="derived-mask"
    )
    allowance: TableOrFile[Annotated[SerializeAsAny[AllowanceStudy], _READ]] = described(
        "The allowance study that derives the mask, by its file or in full."
    )
    includes_long_term: Switch = described(
        "Whether the interferers are held to the mask for I', which includes the long-term share "
        "of the noise. If not, they are held to the mask for the short-term interference I alone.",
        default=True,
    )
    link: Way | None = described(
        "Which mask to use, where Methodology C gives one for each hop.", default=None
    )

    @cached_property
    def _derived(self) -> Derived:
        with under("allowance"):
            return derive_masks(self.allowance)


@mask_points.register
def _derived_mask_points(criterion: DerivedMask) -> tuple[Floats, Floats]:
    mask = _masks_of(criterion).masks[0 if criterion.link == "uplink" else -1]
    if not criterion.includes_long_term and not _is_per_network(criterion):
        problem = "must stay true: Methodology C gives only the total interference"
        raise StudyError(problem, ("includes_long_term",))
    if not np.all(mask.total > 0):
        raise StudyError("allows this link no interference; change uplink_share", ("allowance",))
    return mask.limits(with_long_term=criterion.includes_long_term)


def _is_per_network(criterion: DerivedMask) -> bool:
    """Return whether the mask is for each network (Methodologies A and B) and not for their sum."""
    return _masks_of(criterion).networks is not None


def _own_parts(criterion: DerivedMask, setting: Setting) -> list[Part]:
    """Return the sums of interferers that must each keep under the mask."""
    if criterion.link:
        return parts_on_hop(criterion, criterion.link, setting)
    return counted_parts(criterion, setting.whole, is_single_by_default=_is_per_network(criterion))


def _networks(criterion: DerivedMask, setting: Setting) -> int:
    """Return the number of networks that are each held to the mask, or 1 if their sum is."""
    copies = dict(setting.whole)
    if criterion.single_entry is False:
        return 1
    return sum(copies[name] for name in set(criterion.interferers or copies))


@limits_of.register
def _derived_mask_limits(criterion: DerivedMask, setting: Setting) -> list[Limit]:
    """Return the mask's limits, with a hop's mask rescaled from its own noise to the link's."""
    levels_db, fractions = mask_points(criterion)
    parts = _own_parts(criterion, setting)
    if criterion.link is None:
        joined_by = (
            _masks_of(criterion).masks[-1].stretches(with_long_term=criterion.includes_long_term)
        )
        return level_limits(mask_rows(criterion, levels_db, fractions), parts, joined_by)
    share_db = noise_share_db(setting.victim, criterion.link)
    return level_limits(
        mask_rows(criterion, levels_db + share_db, fractions),
        parts,
        terms=Terms.shifted(f"{criterion.link} I/N", "dB", -share_db),
    )


@source_of.register
def _derived_mask_source(criterion: DerivedMask) -> str:
    return f"ITU-R S.1323 (1997), Methodology {criterion.allowance.methodology}"


@check_criterion.register
def _derived_mask_check(criterion: DerivedMask, setting: Setting) -> list[Limit]:
    counted_parts(criterion, setting.whole)
    has_two = isinstance(criterion.allowance, MethodologyC) and criterion.allowance.link != "single"
    if has_two != (criterion.link is not None):
        problem = 'is missing; give "uplink" or "downlink"' if has_two else "has no use here"
        raise StudyError(f"{problem}: it chooses between an allowance's two masks", ("link",))
    if criterion.link:
        parts_on_hop(criterion, criterion.link, setting)
    if isinstance(criterion.allowance, PerNetworkStudy):
        networks, most = _networks(criterion, setting), counted_networks(criterion.allowance).total
        if networks > most:
            raise StudyError(
                f"is for {most} network(s), and {networks} are checked; "
                "raise its networks, or list fewer in interferers",
                ("allowance",),
            )
    return []


@criterion_warnings.register
def _derived_mask_warnings(criterion: DerivedMask, setting: Setting) -> list[str]:
    inherited = [
        f"inherits a warning from its allowance study. {each}"
        for each in _masks_of(criterion).warnings
    ]
    scope = frequency_warnings(setting.victim) or frequency_warnings(criterion.allowance.victim)
    return [
        *criterion_warnings.dispatch(LevelMask)(criterion, setting),
        *inherited,
        *scope,
        *_gaps(criterion, setting),
    ]


def _gaps(criterion: DerivedMask, setting: Setting) -> list[str]:
    """Return a warning for each reason why meeting the mask may not protect the objectives."""
    allowance, derived, parts = (
        criterion.allowance,
        _masks_of(criterion),
        _own_parts(criterion, setting),
    )
    found = gaps.weaker_link(allowance, setting)
    if isinstance(allowance, MethodologyA):
        found += gaps.other_fade(allowance, derived, setting)
        found += gaps.dependent_networks(parts, setting)
    if isinstance(allowance, MethodologyB | MethodologyC):
        found += gaps.ignored_fade(allowance, setting)
    if isinstance(allowance, MethodologyA | MethodologyB):
        found += gaps.weaker_modem(allowance, setting)
        if criterion.interferers:
            found += gaps.more_networks(
                derived, _networks(criterion, setting), criterion.interferers, setting
            )
        if criterion.includes_long_term:
            found += gaps.long_term_shares(derived, _networks(criterion, setting))
    if isinstance(allowance, MethodologyC):
        found += gaps.partial_sum(parts, criterion.link, setting)
        found += gaps.other_hop(allowance, criterion.link, setting)
        if setting.victim != allowance.victim:
            found += overdrawn_warnings(allowance, derived, setting.victim)
    return found


def _masks_of(criterion: DerivedMask) -> Derived:
    """Return what the criterion's allowance study derives, which is worked out only once."""
    return criterion._derived  # noqa: SLF001
