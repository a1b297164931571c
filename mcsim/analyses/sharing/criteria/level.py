"""A limit on I/N at one percentage of the time."""

from typing import Literal

from mcsim.analyses.sharing.criteria.criterion import Scoped, counted_parts, limits_of
from mcsim.analyses.sharing.setting import Setting
from mcsim.base.described import described
from mcsim.base.keys import Decibels, Percent
from mcsim.margins.limits import LevelLimit, Limit


class Level(Scoped):
    """The criterion that clear-sky I/N exceeds `i_over_n_db` for at most `percent` of the time."""

    type: Literal["level"] = described(
        "The name that chooses this type in a study file.", default="level"
    )
    i_over_n_db: Decibels = described("The level of I/N in clear sky.")
    percent: Percent = described("The time for which I/N may exceed that level.")


@limits_of.register
def _level_limits(criterion: Level, setting: Setting) -> list[Limit]:
    return [
        LevelLimit(criterion.i_over_n_db, criterion.percent / 100, p)
        for p in counted_parts(criterion, setting.whole)
    ]
