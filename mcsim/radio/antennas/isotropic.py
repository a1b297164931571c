"""An isotropic antenna."""

from typing import Literal

import numpy as np

from mcsim.base.arrays import Floats
from mcsim.base.described import described
from mcsim.base.keys import Decibels
from mcsim.radio.antennas.antenna import Antenna


class IsotropicAntenna(Antenna):
    """An antenna with the same gain in every direction and at every frequency."""

    pattern: Literal["isotropic"] = described(
        "The name that chooses this pattern in a study file.", default="isotropic"
    )
    gain_dbi: Decibels = described("The gain in every direction.", default=0.0)

    def off_axis_gain_dbi(self, angle_deg: Floats, frequency_ghz: float) -> Floats:
        return np.full(np.shape(angle_deg), self.gain_dbi)
