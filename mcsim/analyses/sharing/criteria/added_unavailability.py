"""A limit on the outage that interference adds to the fade's own."""

from typing import Literal

from mcsim.analyses.sharing.criteria.criterion import Criterion, allowed_degradation_db
from mcsim.analyses.sharing.limits import Limit, OutageLimit
from mcsim.base.keys import Decibels, Percent


class AddedUnavailability(Criterion):
    """Interference adds at most `percent` of all time to the time spent at or below `cn_db`."""

    type: Literal["added-unavailability"] = "added-unavailability"
    cn_db: Decibels
    percent: Percent

    def _limits(self, clear_sky_cn_db: float | None) -> list[Limit]:
        level_db = allowed_degradation_db(clear_sky_cn_db, self.cn_db)
        return [OutageLimit(level_db, self.percent / 100, is_added=True)]
