"""A link's performance objective."""

from typing import Literal

from mcsim.analyses.sharing.criteria.criterion import Criterion, allowed_degradation_db
from mcsim.analyses.sharing.limits import Limit, OutageLimit
from mcsim.base.keys import Decibels, Percent


class Objective(Criterion):
    """Fade and interference bring C/(N+I) to `cn_db` or below for at most `percent` of the time."""

    type: Literal["objective"] = "objective"
    cn_db: Decibels
    percent: Percent

    def _limits(self, clear_sky_cn_db: float | None) -> list[Limit]:
        level_db = allowed_degradation_db(clear_sky_cn_db, self.cn_db)
        return [OutageLimit(level_db, self.percent / 100, is_added=False)]
