"""The interference as an absolute level, by equations 12, 13 and 16 of S.1427."""

import numpy as np

from mcsim.base.arrays import Floats
from mcsim.base.decibels import to_db
from mcsim.radio.link import BOLTZMANN_J_K

NAME = "interference at the antenna's output"


def in_dbw(level_k: Floats, bandwidth_mhz: float) -> Floats:
    """The power in one channel. Noise can take a reading to zero or below, which is -inf."""
    return to_db(BOLTZMANN_J_K * np.maximum(level_k, 0) * 1e6 * bandwidth_mhz)
