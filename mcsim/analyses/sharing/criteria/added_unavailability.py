"""A limit on the outage that interference adds to the fade's own."""

from typing import Literal

from mcsim.analyses.margins.limits import Limit, OutageLimit
from mcsim.analyses.sharing.criteria.criterion import Criterion
from mcsim.analyses.sharing.setting import Setting
from mcsim.analyses.threshold import Threshold
from mcsim.base.described import described
from mcsim.base.keys import Percent


class AddedUnavailability(Threshold, Criterion):
    """Interference adds at most `percent` of all time to the time spent at the threshold."""

    type: Literal["added-unavailability"] = described(
        "The name that chooses this type in a study file.", default="added-unavailability"
    )
    percent: Percent = described(
        "The most outage that interference may add to the fade's own, as a share of all time."
    )

    def _limits(self, setting: Setting) -> list[Limit]:
        return [OutageLimit(self._level_db(setting.victim), self.percent / 100, is_added=True)]
