"""The places that a search may try: the sites of a region, each with the GSO longitudes in view.

Angles are in degrees. Longitudes run on past 180, so that a range which crosses the date line is
one interval. A place's offset is the longitude of its satellite less that of its site.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mcsim.base.arrays import Floats
from mcsim.orbits.earth import EARTH_RADIUS_KM, GSO_RADIUS_KM
from mcsim.orbits.layouts.areas import Area, Box

# Places are rounded, so that one which is reached in two ways is judged once.
_DECIMALS = 6
# A place is kept this far inside the least elevation, which rounding would otherwise break.
_INSET_DEG = 1e-5


class Place(NamedTuple):
    """A victim's site and the longitude of its GSO satellite, which is 0 if it has none."""

    latitude: float
    longitude: float
    gso: float

    @property
    def offset(self) -> float:
        """How far east of the site the satellite is, from -180 to 180."""
        return wrapped(self.gso - self.longitude)


@dataclass(frozen=True)
class Space:
    """The sites of `area`, each with the satellites of `arc` that are at `min_elevation` or more.

    `arc` is the western and eastern ends of a range of GSO longitudes, or None for a victim with no
    GSO satellite. If the space `is_symmetric`, all places with one latitude and one offset have the
    same margins, and one of them stands for the rest.
    """

    area: Area
    arc: tuple[float, float] | None
    min_elevation: float
    is_symmetric: bool

    @cached_property
    def latitudes(self) -> tuple[float, float] | None:
        """The lowest and highest latitudes that have a place, or None if the space is empty."""
        south, north = self._latitude_limits
        rows = np.linspace(south, north, 721).tolist() if south <= north else []
        seen = [each for each in rows if self._has_place(each)]
        return (seen[0], seen[-1]) if seen else None

    def nearest(self, latitude: float, longitude: float, gso: float) -> Place | None:
        """Return the place in the space that is nearest to the one given, or None if none is near.

        Only the region's edge and the satellite's horizon move the latitude, since sites at one
        latitude share their work.
        """
        south, north = self._latitude_limits
        latitude = round(min(max(latitude, south), north), _DECIMALS) + 0.0
        row, reach = self.row(latitude), self.reach(latitude)
        if self.arc is None:
            longitude, gso = sum(row) / 2 if self.is_symmetric else _into(longitude, *row), 0.0
        elif self.is_symmetric:
            longitude, gso = _with_offset(_within(gso - longitude, reach), row, self.arc)
        else:
            longitude, gso = _into(longitude, *row), _into(gso, *self.arc)
            gso = _into(longitude + _within(gso - longitude, reach), *self.arc)
            longitude = _into(gso - _within(gso - longitude, reach), *row)
        if abs(wrapped(gso - longitude)) > reach + _INSET_DEG / 2:
            return None
        return Place(latitude, round(longitude, _DECIMALS) + 0.0, round(gso, _DECIMALS) + 0.0)

    def row(self, latitude: float) -> tuple[float, float]:
        """Return the western and eastern ends of the region at a latitude."""
        if isinstance(area := self.area, Box):
            return area.west_deg, area.west_deg + area.width_deg
        own, centre, radius = np.radians([latitude, area.latitude_deg, area.reach_deg])
        across = math.cos(radius) - math.sin(own) * math.sin(centre)
        half = _arc_cosine(across / (math.cos(own) * math.cos(centre)))
        return area.longitude_deg - half, area.longitude_deg + half

    def reach(self, latitude: float) -> float:
        """Return the greatest offset at which a site at this latitude may use a satellite."""
        if self.arc is None:
            return 180.0
        return max(other_leg(apart_at(self.min_elevation), latitude) - _INSET_DEG, 0.0)

    @cached_property
    def _latitude_limits(self) -> tuple[float, float]:
        most = apart_at(self.min_elevation) - _INSET_DEG if self.arc else 90.0
        return max(self.area.bounds.south_deg, -most), min(self.area.bounds.north_deg, most)

    def _has_place(self, latitude: float) -> bool:
        middle, ends = sum(self.row(latitude)) / 2, self.arc or (0.0, 0.0)
        return any(self.nearest(latitude, middle, gso) for gso in (middle, *ends))


def wrapped(longitude: float) -> float:
    """Return the same longitude, from -180 up to 180."""
    return longitude if -180 <= longitude < 180 else round((longitude + 180) % 360 - 180, 11)


def ticks(low: float, high: float, step: float) -> list[float]:
    """Return both ends of a range, and the multiples of `step` that lie well inside it."""
    inner = np.arange(math.ceil(low / step + 0.05), math.floor(high / step - 0.05) + 1) * step
    return list(dict.fromkeys([low, *inner.tolist(), high]))


def apart_at(elevation: float) -> float:
    """Return the angle at the Earth's centre between a GSO satellite and a site at `elevation`."""
    ratio = EARTH_RADIUS_KM / GSO_RADIUS_KM
    return _arc_cosine(ratio * math.cos(math.radians(elevation))) - elevation


def apart_of(place: Place) -> float:
    """Return the angle at the Earth's centre between a place's site and its satellite."""
    return _arc_cosine(math.prod(np.cos(np.radians([place.latitude, place.offset]))))


def other_leg(apart: float, leg: float) -> float:
    """Return the offset at the latitude `leg` that puts a site `apart` from its satellite.

    Given an offset as `leg`, it returns the latitude. It is 0 if `leg` is already too long.
    """
    return _arc_cosine(math.cos(math.radians(apart)) / math.cos(math.radians(leg)))


def gso_elevation(latitudes: Floats | float, offsets: Floats | float) -> Floats:
    """Return the elevation of a GSO satellite, which is negative below the horizon."""
    cosine = np.cos(np.radians(latitudes)) * np.cos(np.radians(offsets))
    rise = cosine - EARTH_RADIUS_KM / GSO_RADIUS_KM
    return np.asarray(np.degrees(np.arctan2(rise, np.sqrt(1 - cosine**2))))


def _arc_cosine(cosine: float) -> float:
    return math.degrees(math.acos(min(max(cosine, -1), 1)))


def _within(offset: float, reach: float) -> float:
    return min(max(wrapped(offset), -reach), reach)


def _into(longitude: float, west: float, east: float) -> float:
    """Return the nearest longitude from `west` to `east`, going either way round the Earth."""
    middle = (west + east) / 2
    return min(max(middle + wrapped(longitude - middle), west), east)


def _with_offset(
    offset: float, row: tuple[float, float], arc: tuple[float, float]
) -> tuple[float, float]:
    """Return a site in `row` and a satellite in `arc` whose offset is as near as can be."""
    least, most = arc[0] - row[1], arc[1] - row[0]
    share = (_into(offset, least, most) - least) / (most - least) if most > least else 0.0
    return row[1] - share * (row[1] - row[0]), arc[0] + share * (arc[1] - arc[0])
