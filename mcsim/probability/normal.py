"""The normal distribution's inverse tail, without the slow import of scipy.stats."""

import numpy as np

from mcsim.base.arrays import Floats

# Half the width of a 95 % interval, in standard errors.
SCORE_95 = 1.959963984540054


def normal_score(fraction: Floats) -> Floats:
    """Return the value that a standard normal variable exceeds for each `fraction` of the time.

    It is +inf for a fraction of 0, and -inf for 1 or more.
    """
    from scipy.special import ndtri

    return np.asarray(-ndtri(np.minimum(fraction, 1.0)))
