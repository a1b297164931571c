"""Recommends 1, 2 and 4 of ITU-R S.1323: shares of the total noise."""

import math
from typing import Literal

from mcsim.analyses.margins.limits import LevelLimit, Limit
from mcsim.analyses.sharing.criteria.criterion import Scoped
from mcsim.analyses.sharing.setting import Setting
from mcsim.base.keys import Percent
from mcsim.itu.s1323.shares import NOISE_SHARES


class S1323Noise(Scoped):
    """The text gives no time; interference that varies may pass the share for `percent` of it."""

    type: Literal["S.1323-noise"] = "S.1323-noise"
    recommends: Literal["1.1", "1.2", "2", "4"]
    percent: Percent = 20.0

    def _limits(self, setting: Setting) -> list[Limit]:
        noise_percent, is_single = NOISE_SHARES[self.recommends]
        level_db = 10 * math.log10(noise_percent / 100)
        parts = self._parts(setting.whole, is_single_by_default=is_single)
        return [LevelLimit(level_db, self.percent / 100, part) for part in parts]
