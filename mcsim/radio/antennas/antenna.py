"""What every antenna pattern offers."""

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
    """A pattern that is the same all round its boresight. Subclass it for your own."""

    @abstractmethod
    def off_axis_gain_dbi(self, angle_deg: Floats, frequency_ghz: float) -> Floats:
        """The gain at each angle from 0 to 180 degrees."""

    def check(self, frequency_ghz: float) -> list[str]:
        """Raise `StudyError` where the pattern is not defined; return any warnings."""
        return []


class Dish(Antenna):
    diameter_m: Annotated[Number, Field(gt=0, le=500)] = described("The diameter of the dish.")

    def _wavelengths(self, frequency_ghz: float) -> float:
        """D / lambda."""
        return self.diameter_m / wavelength_m(frequency_ghz)

    def _check_wavelengths(self, frequency_ghz: float, fewest: float, pattern: str) -> None:
        if self._wavelengths(frequency_ghz) < fewest:
            least_m = math.ceil(fewest * wavelength_m(frequency_ghz) * 1000) / 1000
            raise StudyError(
                f"{pattern} starts at {fewest:g} wavelengths; at {frequency_ghz:g} GHz "
                f"give at least {least_m:g} m, not {self.diameter_m:g}",
                ("diameter_m",),
            )

    def _check_peak(self, frequency_ghz: float, peak_dbi: float, lobe_dbi: float) -> None:
        perfect_dbi = 20 * math.log10(math.pi * self._wavelengths(frequency_ghz))
        if not lobe_dbi < peak_dbi <= perfect_dbi:
            raise StudyError(
                f"must lie between the first side lobe ({lobe_dbi:.1f} dBi) and a perfect "
                f"{self.diameter_m:g} m dish at {frequency_ghz:g} GHz ({perfect_dbi:.1f} dBi), "
                f"not {peak_dbi:g}",
                ("gain_dbi",),
            )


def outside_band(pattern: str, frequency_ghz: float, low_ghz: float, high_ghz: float) -> list[str]:
    if low_ghz <= frequency_ghz <= high_ghz:
        return []
    return [
        f"The {pattern} pattern is meant for {low_ghz:g} to {high_ghz:g} GHz, "
        f"and is used here at {frequency_ghz:g} GHz."
    ]


def main_lobe_dbi(angle_deg: Floats, wavelengths: float, peak_dbi: float) -> Floats:
    return peak_dbi - 0.0025 * (wavelengths * angle_deg) ** 2


def dish_gain_dbi(
    angle_deg: Floats,
    wavelengths: float,
    peak_dbi: float,
    first_lobe: tuple[float, float],
    far_lobes: list[tuple[Flags, Floats | float]],
    back_dbi: float,
) -> Floats:
    """The shape that ITU-R earth-station patterns share.

    A parabola falls to the first side lobe, given as its gain and the angle where it ends. Then
    the first of `far_lobes` whose condition holds applies, and `back_dbi` where none does.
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
    """log10, kept finite on the boresight, where the main lobe applies instead."""
    return np.asarray(np.log10(np.maximum(angle_deg, 1e-12)))
