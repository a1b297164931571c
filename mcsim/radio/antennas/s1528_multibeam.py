"""Recommendation ITU-R S.1528, recommends 1.2: a non-GSO satellite's circular beam."""

from typing import Literal

import numpy as np

from mcsim.base.arrays import Floats
from mcsim.base.described import described
from mcsim.radio.antennas.antenna import log_angle
from mcsim.radio.antennas.beam import Beam

# The off-axis angles at which the lobes end, in half-beamwidths.
_MAIN_LOBE_END, _NEAR_LOBES_END = 2.58, 6.32


class S1528Antenna(Beam):
    """A non-GSO satellite's circular beam, by ITU-R S.1528, recommends 1.2.

    The Recommendation calls the near side-lobe level LN. The far side lobes fall to 0 dBi.
    """

    pattern: Literal["S.1528-1.2"] = described(
        "The name that chooses this pattern in a study file.", default="S.1528-1.2"
    )
    near_sidelobe_db: Literal[-15, -20, -25, -30] = described(
        "The level of the near side lobes, relative to the peak.", default=-20
    )

    def check(self, frequency_ghz: float) -> list[str]:
        return self._check_gain(self.near_sidelobe_db, 0)

    def off_axis_gain_dbi(self, angle_deg: Floats, frequency_ghz: float) -> Floats:
        halves, near_dbi = 2 * angle_deg / self.beamwidth_deg, self.gain_dbi + self.near_sidelobe_db
        back_dbi = max(15 + self.near_sidelobe_db + self.gain_dbi / 4, 0)
        return np.select(
            [angle_deg > 90, halves <= _MAIN_LOBE_END, halves <= _NEAR_LOBES_END],
            [back_dbi, self.gain_dbi - 3 * halves**1.5, near_dbi],
            np.maximum(near_dbi - 25 * log_angle(halves / _NEAR_LOBES_END), 0),
        )
