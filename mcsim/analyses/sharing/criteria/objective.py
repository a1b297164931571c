"""A link's performance objective."""

from typing import Literal

from mcsim.analyses.margins.limits import Limit, OutageLimit
from mcsim.analyses.sharing.criteria.criterion import Criterion
from mcsim.analyses.sharing.setting import Setting
from mcsim.analyses.threshold import Threshold, TimeAllowance
from mcsim.base.described import described


class Objective(Threshold, TimeAllowance, Criterion):
    """Fade and interference take the link to its threshold for at most `percent` of the time."""

    type: Literal["objective"] = described(
        "The name that chooses this type in a study file.", default="objective"
    )

    def _limits(self, setting: Setting) -> list[Limit]:
        return [
            OutageLimit(self._level_db(setting.victim), self._annual_percent / 100, is_added=False)
        ]
