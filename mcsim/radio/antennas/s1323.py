"""Recommendation ITU-R S.1323 (1997), recommends 6: a GSO earth station facing non-GSO sources."""

import math
from typing import Literal

from mcsim.base.arrays import Floats
from mcsim.base.errors import StudyError
from mcsim.base.keys import Decibels
from mcsim.radio.antennas.antenna import Dish, dish_gain_dbi, log_angle

_HIGHEST_GHZ = 30.0


class S1323Antenna(Dish):
    """`gain_dbi` is the peak gain."""

    pattern: Literal["S.1323"] = "S.1323"
    gain_dbi: Decibels

    def check(self, frequency_ghz: float) -> list[str]:
        q = self.wavelengths(frequency_ghz)
        first_lobe_dbi, first_lobe_end_deg = _first_lobe(q)
        warnings = check_peak(self, self.gain_dbi, first_lobe_dbi, frequency_ghz)
        if 20 / q * math.sqrt(self.gain_dbi - first_lobe_dbi) > first_lobe_end_deg:
            warnings.append(
                f"At {q:.0f} wavelengths the S.1323 pattern's main lobe runs past its first side "
                "lobe, so the gain steps down where the main lobe ends. S.1428 suits small dishes."
            )
        return warnings

    def off_axis_gain_dbi(self, angle_deg: Floats, frequency_ghz: float) -> Floats:
        q = self.wavelengths(frequency_ghz)
        side_lobes = (angle_deg < 36.3, 29 - 25 * log_angle(angle_deg))
        return dish_gain_dbi(angle_deg, q, self.gain_dbi, _first_lobe(q), [side_lobes], -10.0)


def check_peak(dish: Dish, gain_dbi: float, lobe_dbi: float, frequency_ghz: float) -> list[str]:
    """What both of the Recommendation's patterns ask of the peak gain and the frequency."""
    perfect_dbi = 20 * math.log10(math.pi * dish.wavelengths(frequency_ghz))
    if not lobe_dbi < gain_dbi <= perfect_dbi:
        raise StudyError(
            f"must lie between the first side lobe ({lobe_dbi:.1f} dBi) and a perfect "
            f"{dish.diameter_m:g} m dish at {frequency_ghz:g} GHz ({perfect_dbi:.1f} dBi), "
            f"not {gain_dbi:g}",
            ("gain_dbi",),
        )
    if frequency_ghz <= _HIGHEST_GHZ:
        return []
    return [
        f"S.1323 covers up to {_HIGHEST_GHZ:g} GHz; its antenna pattern is used here at "
        f"{frequency_ghz:g} GHz."
    ]


def _first_lobe(wavelengths: float) -> tuple[float, float]:
    return -1 + 15 * math.log10(wavelengths), 15.85 * wavelengths**-0.6
