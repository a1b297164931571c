"""Recommends 3.2 of ITU-R S.1323 (1997): loss of synchronisation at most once in so many days."""

from typing import Annotated, Literal

from pydantic import Field

from mcsim.analyses.allowance.scope import frequency_warnings
from mcsim.analyses.sharing.criteria.criterion import (
    Criterion,
    criterion_warnings,
    limits_of,
    source_of,
)
from mcsim.analyses.sharing.setting import Setting
from mcsim.base.decibels import i_over_n_for_db
from mcsim.base.described import described
from mcsim.base.keys import Number
from mcsim.link.threshold import Threshold, allowed_degradation_db, check_steady_carrier
from mcsim.margins.limits import EventLimit, Limit


class S1323Sync(Threshold, Criterion):
    """The criterion that interference breaks the link's synchronisation at most once in `days`.

    This is recommends 3.2 of ITU-R S.1323 (1997). Synchronisation is lost each time that
    interference alone, in clear sky, takes the link past the threshold. The study needs `[time]`.
    """

    type: Literal["S.1323-sync"] = described(
        "The name that chooses this type in a study file.", default="S.1323-sync"
    )
    recommends: Literal["3.2"] = described(
        "The recommends of S.1323 that this criterion follows.", default="3.2"
    )
    days: Annotated[Number, Field(gt=0)] = described(
        "The time in which interference may cross the threshold once."
    )


@limits_of.register
def _s1323_sync_limits(threshold: S1323Sync, setting: Setting) -> list[Limit]:
    check_steady_carrier(setting.victim)
    return [
        EventLimit(
            float(i_over_n_for_db(allowed_degradation_db(threshold, setting.victim))),
            threshold.days,
        )
    ]


@criterion_warnings.register
def _s1323_sync_warnings(threshold: S1323Sync, setting: Setting) -> list[str]:
    return frequency_warnings(setting.victim)


@source_of.register
def _s1323_sync_source(criterion: S1323Sync) -> str:
    return f"ITU-R S.1323 (1997), recommends {criterion.recommends}"
