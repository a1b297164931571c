"""Note 4 of ITU-R S.1323 (1997): the power that a narrow carrier takes from an uneven spectrum."""

from typing import Annotated, ClassVar, Self

import numpy as np
from pydantic import Field, model_validator

from mcsim.base.accepted import Numbers
from mcsim.base.arrays import Floats
from mcsim.base.decibels import from_db, to_db
from mcsim.base.described import column, described
from mcsim.base.errors import StudyError
from mcsim.base.keys import Number, check_same_length
from mcsim.files.file_keys import Tabled
from mcsim.files.headings import Headings

_Offset = Annotated[Number, Field(ge=-100_000, le=100_000)]
# A carrier may overhang the table by this share of its width, which is rounding error.
_OVERHANG = 1e-9


class Spectrum(Tabled):
    """An interferer's power density against frequency, in dB relative to its level in the study.

    Under Note 4 of ITU-R S.1323 (1997), the interferer counts by its mean density across the
    victim's carrier. The table must cover that carrier.
    """

    _headings: ClassVar[Headings] = {"offset_mhz": (), "density_db": ("relative density",)}

    offset_mhz: Numbers[Annotated[tuple[_Offset, ...], Field(min_length=2, max_length=2000)]] = (
        column("The frequency of each row. Two rows at one frequency make a step.")
    )
    density_db: Numbers[tuple[Annotated[Number, Field(ge=-200, le=100)], ...]] = column(
        "The power density at each frequency, relative to the level that the study gives the "
        "interferer. It is linear in dB between rows."
    )
    victim_offset_mhz: _Offset | None = described(
        "The centre of the victim's carrier. By default it lies wherever it takes in the most.",
        default=None,
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_same_length("offset_mhz", self.offset_mhz, "density_db", self.density_db)
        if np.any(np.diff(self.offset_mhz) < 0):
            raise StudyError("must rise from row to row; sort the rows", ("offset_mhz",))
        return self


def gain_db(spectrum: Spectrum, width_mhz: float) -> float:
    """Return the mean density across a carrier of that width, in dB over the interferer's level.

    The carrier is centred on `victim_offset_mhz`, or by default wherever the mean is greatest.
    Raises `StudyError` if it reaches beyond the table, since nothing is known there.
    """
    offsets, densities_db = np.array(spectrum.offset_mhz), np.array(spectrum.density_db)
    centre, slack = spectrum.victim_offset_mhz, _OVERHANG * width_mhz
    start = offsets[0] if centre is None else centre - width_mhz / 2
    if start < offsets[0] - slack or start + width_mhz > offsets[-1] + slack:
        raise StudyError(
            f"covers {offsets[0]:g} to {offsets[-1]:g} MHz, and the victim's carrier takes "
            f"{start:g} to {start + width_mhz:g}; extend the table",
            ("offset_mhz",),
        )
    starts = _likely_starts(offsets, densities_db, width_mhz) if centre is None else [start]
    most = max(_power(offsets, densities_db, each, each + width_mhz) for each in starts)
    return float(to_db(most / width_mhz))


def _power(offsets: Floats, densities_db: Floats, start: float, end: float) -> float:
    """Return the integral of the linear density from `start` to `end`, which are in MHz.

    The density is linear in dB between rows, so each piece is the integral of an exponential.
    """
    low, high = np.maximum(offsets[:-1], start), np.minimum(offsets[1:], end)
    rows = np.flatnonzero(high > low)
    slopes = np.diff(densities_db)[rows] / np.diff(offsets)[rows]
    widths = (high - low)[rows]
    first = from_db(densities_db[rows] + slopes * (low - offsets[:-1])[rows])
    growth = slopes * widths * np.log(10) / 10
    mean = np.divide(np.expm1(growth), growth, out=np.ones(len(rows)), where=growth != 0)
    return float(np.sum(first * widths * mean))


def _likely_starts(offsets: Floats, densities_db: Floats, width_mhz: float) -> list[float]:
    """Return the candidates for the lower edge, in MHz, of the carrier that takes in most power.

    At a maximum, either an edge of the carrier is on a row or the density is equal at both edges.
    """
    last = max(offsets[-1] - width_mhz, offsets[0])
    corners = np.unique(np.clip(np.append(offsets, offsets - width_mhz), offsets[0], last))
    # Between corners the difference in dB of the two edges' densities is linear, so two points give
    # its zero.
    thirds = corners[:-1] + np.diff(corners) * np.array([[1 / 3], [2 / 3]])
    upper_db, lower_db = (np.interp(thirds + at, offsets, densities_db) for at in (width_mhz, 0))
    near, far = upper_db - lower_db
    along = np.divide(near, near - far, out=np.zeros(len(near)), where=near != far)
    balanced = np.clip(thirds[0] + along * (thirds[1] - thirds[0]), corners[:-1], corners[1:])
    return [*corners, *balanced]
