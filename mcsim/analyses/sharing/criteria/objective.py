"""A link's performance objective."""

from typing import Literal

from mcsim.analyses.margins.limits import Limit, OutageLimit, Part
from mcsim.analyses.sharing.criteria.criterion import Criterion
from mcsim.analyses.threshold import Threshold, TimeAllowance
from mcsim.analyses.victim import Victim


class Objective(Threshold, TimeAllowance, Criterion):
    """Fade and interference take the link to its threshold for at most `percent` of the time."""

    type: Literal["objective"] = "objective"

    def _limits(self, victim: Victim, whole: Part) -> list[Limit]:
        return [OutageLimit(self._level_db(victim), self._annual_percent / 100, is_added=False)]
