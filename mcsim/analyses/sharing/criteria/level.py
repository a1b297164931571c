"""A limit on I/N."""

from typing import Literal

from mcsim.analyses.margins.limits import LevelLimit, Limit
from mcsim.analyses.sharing.criteria.criterion import Scoped
from mcsim.analyses.sharing.setting import Setting
from mcsim.base.described import described
from mcsim.base.keys import Decibels, Percent


class Level(Scoped):
    """I/N exceeds `i_over_n_db` for at most `percent` of the time."""

    type: Literal["level"] = described(
        "The name that chooses this type in a study file.", default="level"
    )
    i_over_n_db: Decibels = described("The level of I/N in clear sky.")
    percent: Percent = described("The time for which I/N may exceed that level.")

    def _limits(self, setting: Setting) -> list[Limit]:
        return [
            LevelLimit(self.i_over_n_db, self.percent / 100, p) for p in self._parts(setting.whole)
        ]
