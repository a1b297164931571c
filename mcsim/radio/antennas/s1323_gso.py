"""Recommendation ITU-R S.1323 (1997), recommends 6: a GSO earth station facing GSO sources."""

from typing import Literal

import numpy as np

from mcsim.base.arrays import Floats
from mcsim.base.described import described
from mcsim.base.keys import Decibels
from mcsim.radio.antennas.antenna import Dish, log_angle, main_lobe_dbi, outside_band
from mcsim.radio.antennas.s1323 import BAND_GHZ

_AT_ONE_DEGREE_DBI = 32.0


class S1323GsoAntenna(Dish):
    """A GSO earth station's pattern for GSO interference: ITU-R S.1323 (1997), recommends 6.

    The gain is 32 - 25 log(phi) dBi from 1 to 48 degrees, and then -10 dBi. The Recommendation
    gives nothing within 1 degree of the axis, so there a parabolic main lobe falls from the peak to
    a floor of 32 dBi.
    """

    pattern: Literal["S.1323-GSO"] = described(
        "The name that chooses this pattern in a study file.", default="S.1323-GSO"
    )
    gain_dbi: Decibels = described(
        "The peak gain, between the first side lobe and that of a perfect dish."
    )

    def check(self, frequency_ghz: float) -> list[str]:
        self._check_peak(frequency_ghz, self.gain_dbi, _AT_ONE_DEGREE_DBI)
        warnings = outside_band(self.pattern, frequency_ghz, *BAND_GHZ)
        if self._main_lobe_dbi(np.ones(1), frequency_ghz) > _AT_ONE_DEGREE_DBI:
            warnings.append(
                "This dish's main lobe runs past 1 degree, where the S.1323-GSO pattern steps down "
                "to its side-lobe envelope and so understates the gain."
            )
        return warnings

    def off_axis_gain_dbi(self, angle_deg: Floats, frequency_ghz: float) -> Floats:
        inside = np.maximum(self._main_lobe_dbi(angle_deg, frequency_ghz), _AT_ONE_DEGREE_DBI)
        side_lobes = _AT_ONE_DEGREE_DBI - 25 * log_angle(angle_deg)
        return np.select([angle_deg < 1, angle_deg < 48], [inside, side_lobes], -10.0)

    def _main_lobe_dbi(self, angle_deg: Floats, frequency_ghz: float) -> Floats:
        return main_lobe_dbi(angle_deg, self._wavelengths(frequency_ghz), self.gain_dbi)
