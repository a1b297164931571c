"""Radio Regulations, Appendix 8, Annex III: an earth station's pattern."""

import math
from typing import Literal

from mcsim.base.arrays import Floats
from mcsim.base.described import described
from mcsim.radio.antennas.antenna import dish_gain_dbi, log_angle
from mcsim.radio.antennas.envelope import RatedDish

# Appendix 8 sets no least size, but below this the first side lobe would end beyond 48 degrees.
_FEWEST_WAVELENGTHS = 2.1


class Appendix8Antenna(RatedDish):
    """The earth-station pattern of the Radio Regulations, Appendix 8, Annex III.

    The side lobes follow 32 - 25 log(phi) dBi out to 48 degrees, and are -10 dBi beyond. For a dish
    under 100 wavelengths both are higher, by 20 - 10 log(D / lambda) dB.
    """

    pattern: Literal["Appendix 8"] = described(
        "The name that chooses this pattern in a study file.", default="Appendix 8"
    )

    def check(self, frequency_ghz: float) -> list[str]:
        self._check_wavelengths(frequency_ghz, _FEWEST_WAVELENGTHS, self.pattern)
        lobe_dbi = _first_lobe_dbi(self._wavelengths(frequency_ghz))
        self._check_peak(frequency_ghz, self._peak_dbi(frequency_ghz), lobe_dbi)
        return []

    def off_axis_gain_dbi(self, angle_deg: Floats, frequency_ghz: float) -> Floats:
        q = self._wavelengths(frequency_ghz)
        first_lobe = (_first_lobe_dbi(q), 15.85 * q**-0.6 if q >= 100 else 100 / q)
        small_db = max(20 - 10 * math.log10(q), 0)
        side_lobes = (angle_deg < 48, 32 + small_db - 25 * log_angle(angle_deg))
        peak_dbi = self._peak_dbi(frequency_ghz)
        return dish_gain_dbi(angle_deg, q, peak_dbi, first_lobe, [side_lobes], small_db - 10)


def _first_lobe_dbi(wavelengths: float) -> float:
    return 2 + 15 * math.log10(wavelengths)
