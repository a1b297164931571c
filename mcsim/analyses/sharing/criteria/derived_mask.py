"""The mask that an allowance study derives."""

import os
from collections.abc import Mapping
from functools import cached_property
from typing import Annotated, Literal

import numpy as np
from pydantic import BeforeValidator, SerializeAsAny

from mcsim.analyses.allowance.mask import Derived
from mcsim.analyses.allowance.methodologies import METHODOLOGIES
from mcsim.analyses.allowance.methodology_c import MethodologyC
from mcsim.analyses.allowance.study import AllowanceStudy, PerNetworkStudy
from mcsim.analyses.margins.limits import Limit
from mcsim.analyses.sharing.criteria.mask import LevelMask
from mcsim.analyses.sharing.setting import Setting
from mcsim.analyses.victim import Way
from mcsim.base.arrays import Floats
from mcsim.base.errors import StudyError, under
from mcsim.base.folder import beside, located
from mcsim.base.keys import Switch, choose
from mcsim.base.toml import read_toml


def _allowance(value: object) -> object:
    if isinstance(value, Mapping):
        return choose("methodology", METHODOLOGIES, value)
    if not isinstance(value, str | os.PathLike):
        return value
    path = located(value)
    keys = read_toml(path)
    try:
        if keys.get("kind") != "allowance":
            raise StudyError('is not a study of kind = "allowance"; name one that is')
        with beside(path):
            return choose("methodology", METHODOLOGIES, keys)
    except StudyError as error:
        raise error.in_file(path) from None


class DerivedMask(LevelMask):
    """`allowance` is an allowance study, or its file.

    Interferers are held to the mask for I', which includes the long-term share, or to that for I
    if they stand for the short-term part alone.
    """

    type: Literal["derived-mask"] = "derived-mask"
    allowance: Annotated[SerializeAsAny[AllowanceStudy], BeforeValidator(_allowance)]
    includes_long_term: Switch = True
    link: Way | None = None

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

    def _check(self, setting: Setting) -> list[Limit]:
        self._parts(setting.whole)
        has_two = isinstance(self.allowance, MethodologyC) and self.allowance.link != "single"
        if has_two != (self.link is not None):
            problem = 'is missing; give "uplink" or "downlink"' if has_two else "has no use here"
            raise StudyError(f"{problem}: it chooses between an allowance's two masks", ("link",))
        if self.single_entry is not False and isinstance(self.allowance, PerNetworkStudy):
            networks = sum(
                dict(setting.whole)[name] for name in self.interferers or dict(setting.whole)
            )
            if networks > self.allowance.networks:
                raise StudyError(
                    f"is for {self.allowance.networks} network(s), and {networks} are checked; "
                    "raise its networks, or list fewer in interferers",
                    ("allowance",),
                )
        return []

    def _warnings(self) -> list[str]:
        inherited = [
            f"inherits a warning from its allowance study. {each}"
            for each in self._derived.warnings
        ]
        return [*super()._warnings(), *inherited]
