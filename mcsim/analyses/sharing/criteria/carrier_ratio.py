"""Limits on the wanted carrier's ratio to the interference: C/I and C/(N+I)."""

from typing import Literal

from mcsim.analyses.sharing.criteria.criterion import Criterion, Scoped, counted_parts, limits_of
from mcsim.analyses.sharing.criteria.objective import outage_terms
from mcsim.analyses.sharing.setting import Setting
from mcsim.base.described import described
from mcsim.base.errors import under
from mcsim.base.keys import Decibels, Percent
from mcsim.link.threshold import (
    TimeAllowance,
    check_steady_carrier,
    needed_cn_db,
    percent_of_year,
    room_above_db,
)
from mcsim.margins.comparison import Terms
from mcsim.margins.limits import LevelLimit, Limit, OutageLimit


class CarrierToInterference(Scoped):
    """The criterion that clear-sky C/I is below `c_over_i_db` for at most `percent` of the time.

    Neither the fade nor the victim's internal C/I counts.
    """

    type: Literal["C/I"] = described(
        "The name that chooses this type in a study file.", default="C/I"
    )
    c_over_i_db: Decibels = described("The level of C/I in clear sky.")
    percent: Percent = described("The time for which C/I may be below that level.")


@limits_of.register
def _c_over_i_limits(criterion: CarrierToInterference, setting: Setting) -> list[Limit]:
    check_steady_carrier(setting.victim, 'use type = "C/(N+I)"')
    # Rounded so that an I/N that is exactly on the limit stays there.
    level_db = round(needed_cn_db(setting.victim) - criterion.c_over_i_db, 9)
    terms = Terms.ratio("C/I", needed_cn_db(setting.victim))
    return [
        LevelLimit(level_db, criterion.percent / 100, part, terms)
        for part in counted_parts(criterion, setting.whole)
    ]


class CarrierToNoiseAndInterference(TimeAllowance, Criterion):
    """The criterion that C/(N+I) is at or below a level for at most `percent` of the time.

    As in an objective, the fade, the victim's internal C/I and all the interferers count.
    """

    type: Literal["C/(N+I)"] = described(
        "The name that chooses this type in a study file.", default="C/(N+I)"
    )
    c_over_n_plus_i_db: Decibels = described(
        "The level of C/(N+I), with the fade and any internal C/I."
    )


@limits_of.register
def _c_over_n_plus_i_limits(
    criterion: CarrierToNoiseAndInterference, setting: Setting
) -> list[Limit]:
    needed_cn_db(setting.victim)
    with under("c_over_n_plus_i_db"):
        room_db = room_above_db(criterion.c_over_n_plus_i_db, setting.victim)
    name = f"time with C/(N+I) at or below {criterion.c_over_n_plus_i_db:g} dB"
    fraction, terms = percent_of_year(criterion) / 100, outage_terms(name, criterion)
    return [OutageLimit(room_db, fraction, is_added=False, terms=terms)]
