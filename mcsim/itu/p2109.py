"""Recommendation ITU-R P.2109: building entry loss, from 0.08 to 100 GHz."""

import math

import numpy as np
from numpy.typing import ArrayLike

from mcsim.base.arrays import Floats
from mcsim.base.decibels import power_sum_db

FREQUENCIES_GHZ = (0.08, 100.0)
# The coefficients r to z of Table 1, for traditional and for thermally efficient buildings.
_TRADITIONAL = (12.64, 3.72, 0.96, 9.6, 2.0, 9.1, -3.0, 4.5, -2.0)
_EFFICIENT = (28.19, -3.0, 8.48, 13.5, 3.8, 27.8, -2.9, 9.4, -2.1)
_DB_PER_DEG = 0.212
_LEAST_DB = -3.0


def entry_loss_db(
    frequency_ghz: float, score: ArrayLike, elevation_deg: ArrayLike, *, is_efficient: bool
) -> Floats:
    """Return the building entry loss in dB, by equation 1 of P.2109.

    `score` is the standard normal quantile of the probability that the loss is not exceeded, so 0
    gives the median. `elevation_deg` is that of the path at the building's face. `is_efficient`
    chooses a thermally efficient building over a traditional one. The frequency is not checked.
    """
    r, s, t, u, v, w, x, y, z = _EFFICIENT if is_efficient else _TRADITIONAL
    decades = math.log10(frequency_ghz)
    median_db = r + s * decades + t * decades**2 + _DB_PER_DEG * np.abs(elevation_deg)
    first_db = median_db + np.multiply(score, u + v * decades)
    second_db = w + x * decades + np.multiply(score, y + z * decades)
    return power_sum_db(first_db, power_sum_db(second_db, _LEAST_DB))
