"""Recommendation ITU-R P.841: from the worst month to the average year."""

import math

import numpy as np

# The global values.
_Q1, _BETA = 2.85, 0.13
_LARGEST_RATIO = 12


def annual_percent(worst_month_percent: float) -> float:
    """Equations 4 and 5. The ratio of the two is a power law between each pair of corners."""
    annual = np.array([(_Q1 / _LARGEST_RATIO) ** (1 / _BETA), 3, 30, 100])
    worst = annual * [_LARGEST_RATIO, _Q1 * 3**-_BETA, _Q1 * 3**-_BETA, 1]
    if worst_month_percent <= worst[0]:
        return worst_month_percent / _LARGEST_RATIO
    return math.exp(np.interp(math.log(worst_month_percent), np.log(worst), np.log(annual)))
