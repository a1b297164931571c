"""A link's performance objective."""

from typing import Literal

from mcsim.analyses.sharing.criteria.criterion import Criterion, limits_of
from mcsim.analyses.sharing.setting import Setting
from mcsim.base.described import described
from mcsim.link.threshold import (
    Threshold,
    TimeAllowance,
    allowed_degradation_db,
    percent_of_year,
)
from mcsim.margins.limits import Limit, OutageLimit


class Objective(Threshold, TimeAllowance, Criterion):
    """Fade and interference take the link to its threshold for at most `percent` of the time."""

    type: Literal["objective"] = described(
        "The name that chooses this type in a study file.", default="objective"
    )


@limits_of.register
def _objective_limits(threshold: Objective, setting: Setting) -> list[Limit]:
    return [
        OutageLimit(
            allowed_degradation_db(threshold, setting.victim),
            percent_of_year(threshold) / 100,
            is_added=False,
        )
    ]
