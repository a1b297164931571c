"""A link's performance objective."""

from typing import Literal

from mcsim.analyses.sharing.criteria.criterion import Criterion, limits_of
from mcsim.analyses.sharing.setting import Setting
from mcsim.base.described import described
from mcsim.itu.p841 import worst_month_percent
from mcsim.link.threshold import (
    Threshold,
    TimeAllowance,
    allowed_degradation_db,
    percent_of_year,
)
from mcsim.margins.comparison import OF_TIME, Terms
from mcsim.margins.limits import Limit, OutageLimit


class Objective(Threshold, TimeAllowance, Criterion):
    """The criterion that the link is in outage for at most `percent` of the time.

    With x the fade, y the degradation from interference and z the threshold, all in dB, the link is
    in outage while x + y >= z. The outage that the fade causes by itself counts too.
    """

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
            terms=outage_terms("unavailability", threshold),
        )
    ]


def outage_terms(name: str, allowance: TimeAllowance) -> Terms:
    """Return the terms of a time in outage, which is of the worst month if its allowance is."""
    if allowance.worst_month:
        return Terms(name, "% of the worst month", worst_month_percent)
    return Terms(name, OF_TIME)
