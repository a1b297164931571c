"""Recommends 3.1 of ITU-R S.1323 (1997): interference may take a tenth of an objective's time."""

import math
from typing import Literal

from mcsim.analyses.allowance.scope import frequency_warnings
from mcsim.analyses.sharing.criteria.criterion import (
    Criterion,
    criterion_warnings,
    limits_of,
    source_of,
)
from mcsim.analyses.sharing.criteria.long_term import ROUNDING_RATIO, fade_percent, lowered_states
from mcsim.analyses.sharing.setting import Setting
from mcsim.base.described import described
from mcsim.itu.s1323.shares import INTERFERENCE_TIME_SHARE, LONGEST_SHORT_TERM_PERCENT
from mcsim.link.threshold import (
    Threshold,
    TimeAllowance,
    allowed_degradation_db,
    percent_of_year,
)
from mcsim.margins.comparison import Terms
from mcsim.margins.limits import Limit, OutageLimit


class S1323Time(Threshold, TimeAllowance, Criterion):
    """The criterion that interference adds at most a tenth of the outage that an objective allows.

    This is recommends 3.1 of ITU-R S.1323 (1997). The threshold and `percent` are the objective's
    own, so give the whole percentage and not a tenth of it.
    """

    type: Literal["S.1323-time"] = described(
        "The name that chooses this type in a study file.", default="S.1323-time"
    )
    recommends: Literal["3.1"] = described(
        "The recommends of S.1323 that this criterion follows.", default="3.1"
    )


@limits_of.register
def _s1323_time_limits(threshold: S1323Time, setting: Setting) -> list[Limit]:
    fraction = INTERFERENCE_TIME_SHARE * percent_of_year(threshold) / 100
    # The tenth is taken of the year's percentage, which must not be read as the worst month's.
    terms = Terms("added unavailability", "% of the year") if threshold.worst_month else None
    room_db = allowed_degradation_db(threshold, setting.victim)
    return [OutageLimit(room_db, fraction, is_added=True, terms=terms)]


@criterion_warnings.register
def _s1323_time_warnings(threshold: S1323Time, setting: Setting) -> list[str]:
    found = frequency_warnings(setting.victim)
    if threshold.percent > LONGEST_SHORT_TERM_PERCENT:
        found.append(
            f"applies recommends 3.1 at {threshold.percent:g} % of the time; by Note 12 it is for "
            f"objectives of {LONGEST_SHORT_TERM_PERCENT:g} % or less."
        )
    # The hops fade independently, and either can take the link down alone.
    states = lowered_states(allowed_degradation_db(threshold, setting.victim), setting.victim)
    alone = 100 * (1 - math.prod(1 - fade_percent(state, setting) / 100 for state in states))
    most = (1 - INTERFERENCE_TIME_SHARE) * percent_of_year(threshold)
    if alone > most * ROUNDING_RATIO:
        found.append(
            f"counts added outage only. The fade alone takes at least {alone:.4g} % of the "
            f"year, where equation 6a leaves it {most:.4g} %, so the objective can fail while "
            "this criterion passes."
        )
    return found


@source_of.register
def _s1323_time_source(criterion: S1323Time) -> str:
    return f"ITU-R S.1323 (1997), recommends {criterion.recommends}"
