"""Recommendation ITU-R S.2131: spectral efficiency under adaptive coding and modulation."""

import numpy as np

from mcsim.base.arrays import Floats

LOWEST_CN_DB, HIGHEST_CN_DB = -8.9, 25.02


def efficiency(cn_db: Floats) -> Floats:
    """Return the spectral efficiency in bit/s/Hz at each C/(N+I) in dB.

    It is 0 below -8.9 dB, and rises no further above 25.02 dB.
    """
    g = np.minimum(cn_db, HIGHEST_CN_DB)
    return np.select(
        [g < LOWEST_CN_DB, g < -2.5, g < 0],
        [0.0, 0.376643 + 0.030337 * g, 0.5933 + 0.1415 * g + 0.0096 * g**2],
        0.5933 + 0.1388 * g + 0.003 * g**2,
    )
