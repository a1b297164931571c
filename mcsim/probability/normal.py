"""The normal distribution's inverse tail, without the slow import of scipy.stats."""

import numpy as np

from mcsim.base.arrays import Floats

# Half the width of a 95 % interval, in standard errors.
SCORE_95 = 1.959963984540054


def normal_score(fraction: Floats) -> Floats:
    """The standard score exceeded for `fraction` of the time; -inf from 1 upwards."""
    from scipy.special import ndtri

    return np.asarray(-ndtri(np.minimum(fraction, 1.0)))
