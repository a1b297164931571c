"""A non-GSO system's operating parameters, which say where and how many satellites may serve."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from mcsim.base.arrays import Floats, Ints
from mcsim.base.errors import StudyError
from mcsim.base.phrases import numbered

# The plane's number under which an exclusion angle holds for every plane that has none of its own.
ALL_PLANES = 0


class ByAngle(NamedTuple):
    """A quantity at each of some latitudes or azimuths, which rise strictly."""

    angles_deg: tuple[float, ...]
    values: tuple[float, ...]

    @classmethod
    def constant(cls, value: float) -> "ByAngle":
        """Return a quantity that is the same at every angle."""
        return cls((0.0,), (value,))


class SiteRules(NamedTuple):
    """The operating parameters at one station.

    `exclusions_deg` has an angle for each plane that was asked for. `elevations` is the least
    elevation by azimuth, from 0 to 360 degrees inclusive, and is linear between its entries.
    """

    exclusions_deg: Floats
    elevations: ByAngle
    co_frequency: int
    min_angle_deg: float
    min_duration_s: float


@dataclass(frozen=True)
class Operating:
    """One set of operating parameters, for a band. Its latitudes are those of the earth station.

    `exclusions` has the exclusion angle by latitude, for each plane by its number. `elevations` has
    pairs of a latitude, in rising order, and the least elevation there by azimuth.
    """

    exclusions: Mapping[int, ByAngle] = field(
        default_factory=lambda: {ALL_PLANES: ByAngle.constant(0.0)}
    )
    elevations: tuple[tuple[float, ByAngle], ...] = ((0.0, ByAngle.constant(0.0)),)
    co_frequency: ByAngle = field(default_factory=lambda: ByAngle.constant(1))
    durations_s: ByAngle = field(default_factory=lambda: ByAngle.constant(0.0))
    min_angle_deg: float = 0.0
    south_deg: float = -90.0
    north_deg: float = 90.0
    low_mhz: float = 0.0
    high_mhz: float = math.inf
    param_id: int = 0

    def at(self, latitude_deg: float, planes: Ints) -> SiteRules:
        """Return the parameters for a station at a latitude, with the given planes' exclusions.

        The exclusion angle is linear in latitude. The others are those of the nearest latitude,
        and half-way between two it is the southern one. The least angle between satellites is 0
        if the set has a tracking time at any latitude (S.1503, B3.3 and D5.1.4). A plane with no
        exclusion angle raises `StudyError` (B5.3).
        """
        if ALL_PLANES not in self.exclusions and (
            missing := sorted(set(map(int, planes)) - self.exclusions.keys())
        ):
            raise StudyError(
                f"operating parameters {self.param_id} have no <min_exclude> for "
                f'{numbered("plane", missing)}; add one for each, or one with c="0" for all'
            )
        tables = [
            self.exclusions.get(int(plane)) or self.exclusions[ALL_PLANES] for plane in planes
        ]
        latitudes, by_azimuth = zip(*self.elevations, strict=True)
        return SiteRules(
            np.array([np.interp(latitude_deg, *each) for each in tables]),
            _all_round(by_azimuth[_nearest(latitudes, latitude_deg)]),
            int(self.co_frequency.values[_nearest(self.co_frequency.angles_deg, latitude_deg)]),
            0.0 if any(self.durations_s.values) else self.min_angle_deg,
            self.durations_s.values[_nearest(self.durations_s.angles_deg, latitude_deg)],
        )


def _nearest(latitudes_deg: tuple[float, ...], latitude_deg: float) -> int:
    return int(np.argmin(np.abs(np.subtract(latitudes_deg, latitude_deg))))


def _all_round(by_azimuth: ByAngle) -> ByAngle:
    """Return a table by azimuth with entries at 0 and 360 degrees, joined up through north.

    A table that covers the whole circle is only cut to it. The example in B3.3 runs to 370 degrees.
    """
    azimuths, values = by_azimuth
    period = None if azimuths[0] <= 0 and azimuths[-1] >= 360 else 360
    inner = (each % period if period else each for each in azimuths)
    every = sorted({0.0, 360.0, *(each for each in inner if 0 < each < 360)})
    return ByAngle(tuple(every), tuple(np.interp(every, azimuths, values, period=period).tolist()))
