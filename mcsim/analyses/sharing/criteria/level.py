"""A limit on I/N."""

from typing import Literal

from mcsim.analyses.margins.limits import LevelLimit, Limit
from mcsim.analyses.sharing.criteria.criterion import Scoped
from mcsim.analyses.sharing.setting import Setting
from mcsim.base.keys import Decibels, Percent


class Level(Scoped):
    """I/N exceeds `i_over_n_db` for at most `percent` of the time."""

    type: Literal["level"] = "level"
    i_over_n_db: Decibels
    percent: Percent

    def _limits(self, setting: Setting) -> list[Limit]:
        return [
            LevelLimit(self.i_over_n_db, self.percent / 100, p) for p in self._parts(setting.whole)
        ]
