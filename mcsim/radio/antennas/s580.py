"""Recommendation ITU-R S.580-6: the design objective for an earth station's side lobes."""

from typing import Literal

import numpy as np

from mcsim.base.arrays import Floats
from mcsim.base.described import described
from mcsim.radio.antennas.antenna import log_angle
from mcsim.radio.antennas.envelope import EnvelopeDish
from mcsim.radio.antennas.s465 import s465_dbi

_FEWEST_WAVELENGTHS = 50


class S580Antenna(EnvelopeDish):
    """The earth-station design objective of ITU-R S.580-6, for dishes of 50 wavelengths or more.

    The side lobes follow 29 - 25 log(phi) dBi out to 20 degrees, are -3.5 dBi out to 26.3 degrees,
    and follow S.465 beyond. The Recommendation gives no main lobe, so Appendix 8's is used.
    """

    pattern: Literal["S.580"] = described(
        "The name that chooses this pattern in a study file.", default="S.580"
    )

    def check(self, frequency_ghz: float) -> list[str]:
        self._check_size(frequency_ghz, _FEWEST_WAVELENGTHS, self.pattern)
        return []

    def _envelope_dbi(self, angle_deg: Floats) -> Floats:
        near = 29 - 25 * log_angle(angle_deg)
        return np.select([angle_deg <= 20, angle_deg <= 26.3], [near, -3.5], s465_dbi(angle_deg))
