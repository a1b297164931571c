"""Recommendation ITU-R P.841: from the worst month to the average year."""

import math

import numpy as np

# The Recommendation's values of Q1 and beta for global planning.
_Q1, _BETA = 2.85, 0.13
_LARGEST_RATIO = 12


def annual_percent(worst_month_percent: float) -> float:
    """Return the percentage of an average year that matches a percentage of the worst month.

    It follows equations 4 and 5 of P.841. The ratio of the two percentages is 12 for the rarest
    events and falls to 1 at 100 %. It is a power law piece by piece, so interpolating between the
    pieces' ends on logarithmic scales is exact.
    """
    annual = np.array([(_Q1 / _LARGEST_RATIO) ** (1 / _BETA), 3, 30, 100])
    worst = annual * [_LARGEST_RATIO, _Q1 * 3**-_BETA, _Q1 * 3**-_BETA, 1]
    if worst_month_percent <= worst[0]:
        return worst_month_percent / _LARGEST_RATIO
    return math.exp(np.interp(math.log(worst_month_percent), np.log(worst), np.log(annual)))
