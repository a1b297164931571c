"""Recommendation ITU-R S.672-4, Annex 1: a GSO satellite's single-feed circular beam."""

from typing import Literal

import numpy as np

from mcsim.base.arrays import Floats
from mcsim.base.described import described
from mcsim.radio.antennas.antenna import log_angle
from mcsim.radio.antennas.beam import Beam

# The off-axis angles at which the lobes end, in half-beamwidths. The first depends on Ls.
_MAIN_LOBE_END = {-20: 2.58, -25: 2.88, -30: 3.16}
_NEAR_LOBES_END = 6.32


class S672Antenna(Beam):
    """A GSO satellite's single-feed circular beam, by ITU-R S.672-4, Annex 1.

    The Recommendation calls the near side-lobe level Ls. Its formula for the main lobe is continued
    in to the axis, and the far side lobes fall to 0 dBi.
    """

    pattern: Literal["S.672"] = described(
        "The name that chooses this pattern in a study file.", default="S.672"
    )
    near_sidelobe_db: Literal[-20, -25, -30] = described(
        "The level of the near side lobes, relative to the peak.", default=-20
    )

    def check(self, frequency_ghz: float) -> list[str]:
        return self._check_gain(self.near_sidelobe_db, 0)

    def off_axis_gain_dbi(self, angle_deg: Floats, frequency_ghz: float) -> Floats:
        halves, near_dbi = 2 * angle_deg / self.beamwidth_deg, self.gain_dbi + self.near_sidelobe_db
        return np.select(
            [halves <= _MAIN_LOBE_END[self.near_sidelobe_db], halves <= _NEAR_LOBES_END],
            [self.gain_dbi - 3 * halves**2, near_dbi],
            np.maximum(near_dbi + 20 - 25 * log_angle(halves), 0),
        )
