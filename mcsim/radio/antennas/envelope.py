"""A dish whose Recommendation gives its side lobes, and leaves the peak gain to the user."""

import math
from abc import abstractmethod

import numpy as np

from mcsim.base.arrays import Floats
from mcsim.base.described import described
from mcsim.base.keys import Decibels
from mcsim.radio.antennas.antenna import Dish, main_lobe_dbi


class RatedDish(Dish):
    """A dish whose peak gain may be given, and otherwise follows from its size as in Appendix 8."""

    gain_dbi: Decibels | None = described(
        "The peak gain, between the first side lobe and that of a perfect dish. By default it is "
        "20 log(D / lambda) + 7.7.",
        default=None,
    )

    def _peak_dbi(self, frequency_ghz: float) -> float:
        if self.gain_dbi is not None:
            return self.gain_dbi
        return 20 * math.log10(self._wavelengths(frequency_ghz)) + 7.7


class EnvelopeDish(RatedDish):
    """A dish whose Recommendation gives only a side-lobe envelope, from a least off-axis angle.

    Closer to the axis than that angle, the gain is the greater of Appendix 8's main lobe and the
    envelope. The envelope is continued inwards to where a first side lobe would end, and is level
    from there to the axis.
    """

    @abstractmethod
    def _envelope_dbi(self, angle_deg: Floats) -> Floats:
        """Return the side-lobe envelope in dBi at each off-axis angle."""

    def off_axis_gain_dbi(self, angle_deg: Floats, frequency_ghz: float) -> Floats:
        q = self._wavelengths(frequency_ghz)
        envelope = self._envelope_dbi(np.maximum(angle_deg, _first_lobe_end_deg(q)))
        main = main_lobe_dbi(angle_deg, q, self._peak_dbi(frequency_ghz))
        return np.where(angle_deg < _start_deg(q), np.maximum(main, envelope), envelope)

    def _check_size(self, frequency_ghz: float, fewest_wavelengths: float, name: str) -> None:
        """Raise `StudyError` if the dish is too small, or cannot have its peak gain."""
        self._check_wavelengths(frequency_ghz, fewest_wavelengths, name)
        end_deg = _first_lobe_end_deg(self._wavelengths(frequency_ghz))
        lobe_dbi = float(self._envelope_dbi(np.array(end_deg)))
        self._check_peak(frequency_ghz, self._peak_dbi(frequency_ghz), lobe_dbi)


def _start_deg(wavelengths: float) -> float:
    """Return the least off-axis angle at which the envelope applies, given D / lambda."""
    if wavelengths >= 50:
        return max(1.0, 100 / wavelengths)
    return max(2.0, 114 * math.pow(wavelengths, -1.09))


def _first_lobe_end_deg(wavelengths: float) -> float:
    """Return 15.85 (D / lambda)^-0.6 degrees, or the envelope's least angle if that is smaller."""
    return min(15.85 * math.pow(wavelengths, -0.6), _start_deg(wavelengths))
