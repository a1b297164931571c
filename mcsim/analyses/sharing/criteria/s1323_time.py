"""Recommends 3.1 of ITU-R S.1323: a tenth of an objective's time."""

from typing import Literal

from mcsim.analyses.margins.limits import Limit, OutageLimit
from mcsim.analyses.sharing.criteria.criterion import Criterion
from mcsim.analyses.sharing.setting import Setting
from mcsim.analyses.threshold import Threshold, TimeAllowance
from mcsim.itu.s1323.shares import INTERFERENCE_TIME_SHARE, LONGEST_SHORT_TERM_PERCENT


class S1323Time(Threshold, TimeAllowance, Criterion):
    """Interference adds at most a tenth of the `percent` that the objective allows."""

    type: Literal["S.1323-time"] = "S.1323-time"
    recommends: Literal["3.1"] = "3.1"

    def _limits(self, setting: Setting) -> list[Limit]:
        fraction = INTERFERENCE_TIME_SHARE * self._annual_percent / 100
        return [OutageLimit(self._level_db(setting.victim), fraction, is_added=True)]

    def _warnings(self, setting: Setting) -> list[str]:
        if self.percent <= LONGEST_SHORT_TERM_PERCENT:
            return []
        return [
            f"applies recommends 3.1 at {self.percent:g} % of the time; by Note 12 it is for "
            f"objectives of {LONGEST_SHORT_TERM_PERCENT:g} % or less."
        ]
