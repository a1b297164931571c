"""Recommendation ITU-R S.465-6: an earth station's reference pattern for coordination."""

from typing import Literal

import numpy as np

from mcsim.base.arrays import Floats
from mcsim.base.described import described
from mcsim.radio.antennas.antenna import log_angle, outside_band
from mcsim.radio.antennas.envelope import EnvelopeDish

# S.465 sets no least size, but below this the main lobe is too wide for the envelope to be of use.
_FEWEST_WAVELENGTHS = 10


class S465Antenna(EnvelopeDish):
    """The earth-station reference pattern of ITU-R S.465-6, for 2 to 31 GHz.

    The side lobes follow 32 - 25 log(phi) dBi out to 48 degrees, and are -10 dBi beyond. The
    Recommendation gives no main lobe, so Appendix 8's is used. The dish must be at least 10
    wavelengths across.
    """

    pattern: Literal["S.465"] = described(
        "The name that chooses this pattern in a study file.", default="S.465"
    )

    def check(self, frequency_ghz: float) -> list[str]:
        self._check_size(frequency_ghz, _FEWEST_WAVELENGTHS, self.pattern)
        return outside_band(self.pattern, frequency_ghz, 2, 31)

    def _envelope_dbi(self, angle_deg: Floats) -> Floats:
        return s465_dbi(angle_deg)


def s465_dbi(angle_deg: Floats) -> Floats:
    """Return the side-lobe envelope of S.465-6 in dBi, at each off-axis angle."""
    return np.where(angle_deg < 48, 32 - 25 * log_angle(angle_deg), -10.0)
