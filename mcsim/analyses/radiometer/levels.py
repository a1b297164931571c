"""The interference as an absolute level, by equations 12, 13 and 16 of S.1427-1."""

import numpy as np

from mcsim.base.arrays import Floats
from mcsim.base.decibels import to_db
from mcsim.radio.link import BOLTZMANN_J_K

NAME = "interference at the antenna's output"


def in_dbw(level_k: Floats, bandwidth_mhz: float) -> Floats:
    """Return the power k T B, in dBW, of noise temperatures in a channel of that bandwidth.

    Noise can take a reading to 0 K or below, which gives -inf.
    """
    return to_db(BOLTZMANN_J_K * np.maximum(level_k, 0) * 1e6 * bandwidth_mhz)
