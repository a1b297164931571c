"""Recommendation ITU-R P.841: from the worst month to the average year."""

import math

import numpy as np

# The Recommendation's values of Q1 and beta for global planning.
_Q1, _BETA = 2.85, 0.13
_LARGEST_RATIO = 12
# The ends of the pieces of the conversion, in percent of the year and of the worst month.
_ANNUAL = np.array([(_Q1 / _LARGEST_RATIO) ** (1 / _BETA), 3, 30, 100])
_WORST = _ANNUAL * [_LARGEST_RATIO, _Q1 * 3**-_BETA, _Q1 * 3**-_BETA, 1]


def annual_percent(worst_month_percent: float) -> float:
    """Return the percentage of an average year that matches a percentage of the worst month.

    It follows equations 4 and 5 of P.841. The ratio of the two percentages is 12 for the rarest
    events and falls to 1 at 100 %. It is a power law piece by piece, so interpolating between the
    pieces' ends on logarithmic scales is exact.
    """
    if worst_month_percent <= _WORST[0]:
        return worst_month_percent / _LARGEST_RATIO
    return math.exp(np.interp(math.log(worst_month_percent), np.log(_WORST), np.log(_ANNUAL)))


def worst_month_percent(percent: float) -> float:
    """Return the percentage of the worst month that matches a `percent` of an average year."""
    if percent <= _ANNUAL[0]:
        return percent * _LARGEST_RATIO
    return math.exp(np.interp(math.log(percent), np.log(_ANNUAL), np.log(_WORST)))
