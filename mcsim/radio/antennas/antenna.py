"""The base class of antenna patterns, and the formulas that earth-station patterns share."""

import math
from abc import abstractmethod
from typing import Annotated

import numpy as np
from pydantic import Field

from mcsim.base.arrays import Flags, Floats
from mcsim.base.described import described
from mcsim.base.errors import StudyError
from mcsim.base.keys import Keys, Number
from mcsim.radio.link import wavelength_m


class Antenna(Keys):
    """The base class of antenna patterns, whose gain depends on the off-axis angle and frequency.

    For a pattern of your own, subclass this and write `off_axis_gain_dbi`, and `check` if the
    pattern has a limited range.
    """

    @abstractmethod
    def off_axis_gain_dbi(self, angle_deg: Floats, frequency_ghz: float) -> Floats:
        """Return the gain in dBi at each off-axis angle from 0 to 180 degrees.

        The result has the shape of `angle_deg`.
        """

    def check(self, frequency_ghz: float) -> list[str]:
        """Return any warnings about using the pattern at this frequency.

        Raises `StudyError` if the pattern is not defined for the antenna's keys at this frequency.
        """
        return []


class Dish(Antenna):
    """An earth station's antenna whose pattern depends on its diameter in wavelengths."""

    diameter_m: Annotated[Number, Field(gt=0, le=500)] = described("The diameter of the dish.")

    def _wavelengths(self, frequency_ghz: float) -> float:
        """Return the diameter in wavelengths, D / lambda."""
        return self.diameter_m / wavelength_m(frequency_ghz)

    def _check_wavelengths(self, frequency_ghz: float, fewest: float, pattern: str) -> None:
        """Raise `StudyError` if the dish is less than `fewest` wavelengths across."""
        if self._wavelengths(frequency_ghz) < fewest:
            least_m = math.ceil(fewest * wavelength_m(frequency_ghz) * 1000) / 1000
            raise StudyError(
                f"{pattern} starts at {fewest:g} wavelengths; at {frequency_ghz:g} GHz "
                f"give at least {least_m:g} m, not {self.diameter_m:g}",
                ("diameter_m",),
            )

    def _check_peak(self, frequency_ghz: float, peak_dbi: float, lobe_dbi: float) -> None:
        """Raise `StudyError` unless the peak gain is one that the dish can have.

        It must be above the first side lobe, `lobe_dbi`, and at most the gain at 100 % efficiency.
        """
        perfect_dbi = 20 * math.log10(math.pi * self._wavelengths(frequency_ghz))
        if not lobe_dbi < peak_dbi <= perfect_dbi:
            raise StudyError(
                f"must lie between the first side lobe ({lobe_dbi:.1f} dBi) and a perfect "
                f"{self.diameter_m:g} m dish at {frequency_ghz:g} GHz ({perfect_dbi:.1f} dBi), "
                f"not {peak_dbi:g}",
                ("gain_dbi",),
            )


def outside_band(pattern: str, frequency_ghz: float, low_ghz: float, high_ghz: float) -> list[str]:
    """Return a list of one warning if the frequency is outside the pattern's band, else of none."""
    if low_ghz <= frequency_ghz <= high_ghz:
        return []
    return [
        f"The {pattern} pattern is meant for {low_ghz:g} to {high_ghz:g} GHz, "
        f"and is used here at {frequency_ghz:g} GHz."
    ]


def main_lobe_dbi(angle_deg: Floats, wavelengths: float, peak_dbi: float) -> Floats:
    """Return a dish's parabolic main lobe in dBi: the peak less 0.0025 (phi D / lambda)^2.

    `wavelengths` is D / lambda. The parabola has no floor, so the caller decides where it ends.
    """
    return peak_dbi - 0.0025 * (wavelengths * angle_deg) ** 2


def dish_gain_dbi(
    angle_deg: Floats,
    wavelengths: float,
    peak_dbi: float,
    first_lobe: tuple[float, float],
    far_lobes: list[tuple[Flags, Floats | float]],
    back_dbi: float,
) -> Floats:
    """Return the gain in dBi at each off-axis angle, in the form that ITU-R dish patterns share.

    The main lobe falls to a flat first side lobe, for which `first_lobe` gives the gain in dBi and
    the angle in degrees at which it ends. `far_lobes` lists pairs of a condition on the angles and
    a gain in dBi. Beyond the first side lobe the first pair whose condition holds applies, and
    `back_dbi` where none does.
    """
    first_lobe_dbi, first_lobe_end_deg = first_lobe
    main_dbi = main_lobe_dbi(angle_deg, wavelengths, peak_dbi)
    pieces: list[tuple[Flags, Floats | float]] = [
        (main_dbi > first_lobe_dbi, main_dbi),
        (angle_deg < first_lobe_end_deg, first_lobe_dbi),
        *far_lobes,
    ]
    return np.select([holds for holds, _ in pieces], [gain for _, gain in pieces], back_dbi)


def log_angle(angle_deg: Floats) -> Floats:
    """Return log10 of each angle, kept finite on the boresight, where a main lobe applies."""
    return np.asarray(np.log10(np.maximum(angle_deg, 1e-12)))
