"""A limit on I/N."""

from typing import Literal

from mcsim.analyses.sharing.criteria.criterion import Criterion
from mcsim.analyses.sharing.limits import LevelLimit, Limit
from mcsim.base.keys import Decibels, Percent


class Level(Criterion):
    """I/N exceeds `i_over_n_db` for at most `percent` of the time."""

    type: Literal["level"] = "level"
    i_over_n_db: Decibels
    percent: Percent

    def _limits(self, clear_sky_cn_db: float | None) -> list[Limit]:
        return [LevelLimit(self.i_over_n_db, self.percent / 100)]
