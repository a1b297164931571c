"""Recommendation ITU-R S.465-6: an earth station's reference pattern for coordination."""

from typing import Literal

import numpy as np

from mcsim.base.arrays import Floats
from mcsim.base.described import described
from mcsim.radio.antennas.antenna import log_angle, outside_band
from mcsim.radio.antennas.envelope import EnvelopeDish

# The text sets no size; below this the main lobe is too wide for the envelope to mean anything.
_FEWEST_WAVELENGTHS = 10


class S465Antenna(EnvelopeDish):
    """32 - 25 log(phi) to 48 degrees, then -10 dBi."""

    pattern: Literal["S.465"] = described(
        "The name that chooses this pattern in a study file.", default="S.465"
    )

    def check(self, frequency_ghz: float) -> list[str]:
        self._check_size(frequency_ghz, _FEWEST_WAVELENGTHS, self.pattern)
        return outside_band(self.pattern, frequency_ghz, 2, 31)

    def _envelope_dbi(self, angle_deg: Floats) -> Floats:
        return s465_dbi(angle_deg)


def s465_dbi(angle_deg: Floats) -> Floats:
    return np.where(angle_deg < 48, 32 - 25 * log_angle(angle_deg), -10.0)
