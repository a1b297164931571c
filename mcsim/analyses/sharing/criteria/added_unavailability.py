"""A limit on the outage that interference adds to the fade's own."""

from typing import Literal

from mcsim.analyses.sharing.criteria.criterion import Criterion, limits_of
from mcsim.analyses.sharing.setting import Setting
from mcsim.base.described import described
from mcsim.base.keys import Percent
from mcsim.link.threshold import Threshold, allowed_degradation_db
from mcsim.margins.limits import Limit, OutageLimit


class AddedUnavailability(Threshold, Criterion):
    """The criterion that interference adds at most `percent` of all time to the link's outage.

    With x the fade, y the degradation from interference and z the threshold, all in dB, it holds if
    P(x + y >= z) - P(x >= z) is at most `percent`.
    """

    type: Literal["added-unavailability"] = described(
        "The name that chooses this type in a study file.", default="added-unavailability"
    )
    percent: Percent = described(
        "The most outage that interference may add to the fade's own, as a share of all time."
    )


@limits_of.register
def _added_unavailability_limits(threshold: AddedUnavailability, setting: Setting) -> list[Limit]:
    return [
        OutageLimit(
            allowed_degradation_db(threshold, setting.victim),
            threshold.percent / 100,
            is_added=True,
        )
    ]
