"""Recommendation ITU-R S.1323 (1997), recommends 6: a GSO earth station facing non-GSO sources."""

import math
from typing import Literal

from mcsim.base.arrays import Floats
from mcsim.base.described import described
from mcsim.base.keys import Decibels
from mcsim.radio.antennas.antenna import Dish, dish_gain_dbi, log_angle, outside_band

BAND_GHZ = (0, 30)


class S1323Antenna(Dish):
    """A GSO earth station's pattern for non-GSO interference: ITU-R S.1323 (1997), recommends 6.

    Beyond the main lobe and the first side lobe, the gain is 29 - 25 log(phi) dBi out to 36.3
    degrees, and then -10 dBi.
    """

    pattern: Literal["S.1323"] = described(
        "The name that chooses this pattern in a study file.", default="S.1323"
    )
    gain_dbi: Decibels = described(
        "The peak gain, between the first side lobe and that of a perfect dish."
    )

    def check(self, frequency_ghz: float) -> list[str]:
        q = self._wavelengths(frequency_ghz)
        first_lobe_dbi, first_lobe_end_deg = _first_lobe(q)
        self._check_peak(frequency_ghz, self.gain_dbi, first_lobe_dbi)
        warnings = outside_band(self.pattern, frequency_ghz, *BAND_GHZ)
        if 20 / q * math.sqrt(self.gain_dbi - first_lobe_dbi) > first_lobe_end_deg:
            warnings.append(
                f"At {q:.0f} wavelengths the S.1323 pattern's main lobe runs past its first side "
                "lobe, so the gain steps down where the main lobe ends. S.1428 suits small dishes."
            )
        return warnings

    def off_axis_gain_dbi(self, angle_deg: Floats, frequency_ghz: float) -> Floats:
        q = self._wavelengths(frequency_ghz)
        side_lobes = (angle_deg < 36.3, 29 - 25 * log_angle(angle_deg))
        return dish_gain_dbi(angle_deg, q, self.gain_dbi, _first_lobe(q), [side_lobes], -10.0)


def _first_lobe(wavelengths: float) -> tuple[float, float]:
    """Return the first side lobe's gain in dBi, and the angle in degrees at which it ends."""
    return -1 + 15 * math.log10(wavelengths), 15.85 * wavelengths**-0.6
