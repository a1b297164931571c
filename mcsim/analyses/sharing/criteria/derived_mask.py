"""The mask that an allowance study derives."""

from functools import cached_property, partial
from typing import Annotated, Literal

import numpy as np
from pydantic import SerializeAsAny

from mcsim.analyses.allowance.mask import Derived
from mcsim.analyses.allowance.methodologies import METHODOLOGIES
from mcsim.analyses.allowance.methodology_a import MethodologyA
from mcsim.analyses.allowance.methodology_b import MethodologyB
from mcsim.analyses.allowance.methodology_c import MethodologyC
from mcsim.analyses.allowance.scope import frequency_warnings
from mcsim.analyses.allowance.study import AllowanceStudy, PerNetworkStudy
from mcsim.analyses.margins.limits import Limit, Part
from mcsim.analyses.sharing.criteria import mask_gaps as gaps
from mcsim.analyses.sharing.criteria.curve import level_limits
from mcsim.analyses.sharing.criteria.mask import LevelMask
from mcsim.analyses.sharing.setting import Setting
from mcsim.analyses.victim import Way
from mcsim.base.accepted import TableOrFile
from mcsim.base.arrays import Floats
from mcsim.base.described import described
from mcsim.base.errors import StudyError, under
from mcsim.base.keys import Switch, choose
from mcsim.base.nested import nested_study

_READ = nested_study("allowance", partial(choose, "methodology", METHODOLOGIES))


class DerivedMask(LevelMask):
    """`allowance` is an allowance study, or its file.

    Interferers are held to the mask for I', which includes the long-term share, or to that for I
    if they stand for the short-term part alone.
    """

    type: Literal["derived-mask"] = described(
        "The name that chooses this type in a study file.", default="derived-mask"
    )
    allowance: TableOrFile[Annotated[SerializeAsAny[AllowanceStudy], _READ]] = described(
        "The allowance study that derives the mask, by its file or in full."
    )
    includes_long_term: Switch = described(
        "Whether the interferers stand for I', which includes the long-term share, and not for "
        "the short-term I alone.",
        default=True,
    )
    link: Way | None = described(
        "Which mask to use, where Methodology C gives one for each hop.", default=None
    )

    @cached_property
    def _derived(self) -> Derived:
        with under("allowance"):
            return self.allowance._derive()

    def _points(self) -> tuple[Floats, Floats]:
        mask = self._derived.masks[0 if self.link == "uplink" else -1]
        if not self.includes_long_term and not self._is_per_network():
            problem = "must stay true: Methodology C gives only the total interference"
            raise StudyError(problem, ("includes_long_term",))
        if not np.all(mask.total > 0):
            raise StudyError(
                "allows this link no interference; change uplink_share", ("allowance",)
            )
        return mask.limits(with_long_term=self.includes_long_term)

    def _is_per_network(self) -> bool:
        return self._derived.networks is not None

    def _own_parts(self, setting: Setting) -> list[Part]:
        if self.link:
            return self._parts_on(self.link, setting)
        return self._parts(setting.whole, is_single_by_default=self._is_per_network())

    def _networks(self, setting: Setting) -> int:
        """Return how many times the mask is handed out: to each network, or once to their sum."""
        copies = dict(setting.whole)
        if self.single_entry is False:
            return 1
        return sum(copies[name] for name in set(self.interferers or copies))

    def _limits(self, setting: Setting) -> list[Limit]:
        """A hop's mask is for that hop's interferers, against that hop's own noise."""
        levels_db, fractions = self._points()
        parts = self._own_parts(setting)
        if self.link is None:
            joined_by = self._derived.masks[-1].stretches(with_long_term=self.includes_long_term)
            return level_limits(self._rows(levels_db, fractions), parts, joined_by)
        share_db = setting.victim._share_db(self.link)
        return level_limits(
            self._rows(levels_db + share_db, fractions),
            parts,
            state=lambda level_db: f"the hop's I/N = {level_db - share_db:.2f} dB",
        )

    def _check(self, setting: Setting) -> list[Limit]:
        self._parts(setting.whole)
        has_two = isinstance(self.allowance, MethodologyC) and self.allowance.link != "single"
        if has_two != (self.link is not None):
            problem = 'is missing; give "uplink" or "downlink"' if has_two else "has no use here"
            raise StudyError(f"{problem}: it chooses between an allowance's two masks", ("link",))
        if self.link:
            self._parts_on(self.link, setting)
        if isinstance(self.allowance, PerNetworkStudy):
            networks, most = self._networks(setting), self.allowance._counted().total
            if networks > most:
                raise StudyError(
                    f"is for {most} network(s), and {networks} are checked; "
                    "raise its networks, or list fewer in interferers",
                    ("allowance",),
                )
        return []

    def _warnings(self, setting: Setting) -> list[str]:
        inherited = [
            f"inherits a warning from its allowance study. {each}"
            for each in self._derived.warnings
        ]
        scope = frequency_warnings(setting.victim) or frequency_warnings(self.allowance.victim)
        return [*super()._warnings(setting), *inherited, *scope, *self._gaps(setting)]

    def _gaps(self, setting: Setting) -> list[str]:
        """Return each reason why a pass here may not carry over to the objectives."""
        allowance, derived, parts = self.allowance, self._derived, self._own_parts(setting)
        found = gaps.weaker_link(allowance, setting)
        if isinstance(allowance, MethodologyA):
            found += gaps.other_fade(allowance, derived, setting)
            found += gaps.dependent_networks(parts, setting)
        if isinstance(allowance, MethodologyB | MethodologyC):
            found += gaps.ignored_fade(allowance, setting)
        if isinstance(allowance, MethodologyA | MethodologyB):
            found += gaps.weaker_modem(allowance, setting)
            if self.interferers:
                found += gaps.more_networks(
                    derived, self._networks(setting), self.interferers, setting
                )
            if self.includes_long_term:
                found += gaps.long_term_shares(derived, self._networks(setting))
        if isinstance(allowance, MethodologyC):
            found += gaps.partial_sum(parts, self.link, setting)
            found += gaps.other_hop(allowance, self.link, setting)
            if setting.victim != allowance.victim:
                found += allowance._overdrawn(derived, setting.victim)
        return found
