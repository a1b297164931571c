"""Where margins are known to change sharply, and the places that a search tries because of it.

Satellites linger at the highest latitude of their shell, which is called its rim here. The sites
whose line of sight passes through a rim lie on a curve, the ridge, along which interference peaks.
The peak is about as wide as the victim's beam is at the shell, so a grid steps over it.

A second peak lies just inside the fringe, which is the latitude beyond which a system serves no
one. The few satellites that a terminal there may use are all low in the sky, near the GSO arc.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np

from mcsim.base.arrays import Floats
from mcsim.orbits.earth import EARTH_RADIUS_KM, GSO_RADIUS_KM
from mcsim.study.sites.space import Place, Space, apart_at, apart_of, other_leg, ticks, wrapped

# A search's steps in latitude, longitude and GSO longitude, and which of them a move takes.
Steps = tuple[float, float, float]
LATITUDE, LONGITUDE, GSO = range(3)

# The first step across a narrow peak. A longer one would leave the peak before it was explored.
_NARROW_DEG = 0.2
# Within this angle of a ridge or of an edge in elevation, a search also moves along it.
_NEAR_DEG = 1.5
# How far inside a fringe the seeds lie. The more time a criterion allows, the deeper is its peak.
_INSIDE_DEG = (0.1, 0.5, 1.2)
SCAN = np.linspace(-90, 90, 1801)


class Rim(NamedTuple):
    """The circle at which a shell's satellites turn: its latitude, and its distance in km."""

    latitude: float
    radius_km: float


class Family(NamedTuple):
    """Places that are compared with each other to find peaks, and the first steps from a peak."""

    places: list[Place]
    steps: Steps


@dataclass(frozen=True)
class Terrain:
    """A space, with the features that a grid of `step` degrees over it could miss.

    `edges` are the elevations at which interference starts or stops, and `fringes` the northern
    latitudes. `stations` are the latitudes and longitudes of the interferers' listed stations, and
    `satellites` the longitudes of their GSO satellites. `aim` is the azimuth and elevation of a
    victim with no GSO satellite.
    """

    space: Space
    step: float
    rims: tuple[Rim, ...] = ()
    edges: tuple[float, ...] = ()
    fringes: tuple[float, ...] = ()
    stations: tuple[tuple[float, float], ...] = ()
    satellites: tuple[float, ...] = ()
    aim: tuple[float, float] = (0.0, 90.0)

    def grid(self) -> Family:
        """Return the grid, whose points beyond the region or the horizon are moved to the edge."""
        points = product(self._latitudes, self._columns)
        half = self.step / 2
        return Family(self._settled((row, *column) for row, column in points), (half, half, half))

    def seeds(self) -> list[Family]:
        """Return the places on each ridge and fringe, at listed stations, and under satellites."""
        half, narrow = self.step / 2, min(_NARROW_DEG, self.step / 2)
        found = [Family(self._ridge(rim), (narrow, half, half)) for rim in self.rims]
        south, north = self.space.latitudes or (0, 0)
        for fringe, sign in product(self.fringes, (1, -1)):
            rows = [round(sign * (fringe - inside), 1) for inside in _INSIDE_DEG]
            points = ((row, *own) for row in rows if south < row < north for own in self._columns)
            found.append(Family(self._settled(points), (narrow, half, half)))
        at_stations = ((*site, gso) for site in self.stations for gso in self._arc_ticks)
        found.append(Family(self._settled(at_stations), (narrow, narrow, half)))
        if len(self._arc_ticks) > 1:
            for gso in self.satellites:
                under = self._settled(product(self._latitudes, self._longitudes, [gso]))
                own = [each for each in under if abs(wrapped(each.gso - gso)) < 1e-5]
                found.append(Family(own, (half, half, narrow)))
        return [each for each in found if each.places]

    def moves(self, place: Place, steps: Steps) -> dict[Place, int]:
        """Return the places one step from `place`, each with the axis whose step leads there."""
        found: dict[Place, int] = {}
        for sign in (-1, 1):
            for axis, point in self._straight(place, *(sign * step for step in steps)):
                if moved := self.space.nearest(*point):
                    for each in (moved, *self._settled(self._curved(place, moved, axis))):
                        found.setdefault(each, axis)
        found.pop(place, None)
        return found

    def crossing(self, latitude: Floats | float, offset: Floats | float, rim: Rim) -> Floats:
        """Return the latitude at which the line of sight crosses the sphere of a rim."""
        sin, cos = np.sin(np.radians(latitude)), np.cos(np.radians(latitude))
        # These are the parts of the line's unit vector along the vertical and the polar axis.
        if self.space.arc:
            ratio, cosine = GSO_RADIUS_KM / EARTH_RADIUS_KM, cos * np.cos(np.radians(offset))
            length = np.sqrt(1 + ratio**2 - 2 * ratio * cosine)
            up, north = (ratio * cosine - 1) / length, -sin / length
        else:
            azimuth, elevation = np.radians(self.aim)
            up = np.sin(elevation)
            north = np.cos(elevation) * np.cos(azimuth) * cos + up * sin
        radius = rim.radius_km / EARTH_RADIUS_KM
        distance = np.sqrt(up**2 + radius**2 - 1) - up
        return np.asarray(np.degrees(np.arcsin(np.clip((sin + distance * north) / radius, -1, 1))))

    @property
    def _latitudes(self) -> list[float]:
        return ticks(*self.space.latitudes, self.step) if self.space.latitudes else []

    @property
    def _longitudes(self) -> list[float]:
        bounds = self.space.area.bounds
        return ticks(bounds.west_deg, bounds.west_deg + bounds.width_deg, self.step)

    @property
    def _arc_ticks(self) -> list[float]:
        return ticks(*(self.space.arc or (0.0, 0.0)), self.step)

    @property
    def _columns(self) -> list[tuple[float, float]]:
        """The grid's pairs of longitude and GSO longitude. With symmetry, one for each offset."""
        sites, arc = self._longitudes, self._arc_ticks
        if not self.space.is_symmetric:
            return list(product(sites, arc))
        offsets = ticks(arc[0] - sites[-1], arc[-1] - sites[0], self.step)
        return [(0.0, wrapped(offset)) for offset in offsets]

    def _settled(self, points: Iterable[tuple[float, float, float]]) -> list[Place]:
        return list(dict.fromkeys(filter(None, (self.space.nearest(*each) for each in points))))

    def _ridge(self, rim: Rim) -> list[Place]:
        """Return the places at which a ridge crosses the grid's columns and rows."""
        points, columns = [], self._columns
        offsets = {wrapped(gso - longitude) for longitude, gso in columns}
        rows = {own: zeros(self.crossing(SCAN, own, rim) - rim.latitude) for own in offsets}
        for longitude, gso in columns:
            points += [(row, longitude, gso) for row in rows[wrapped(gso - longitude)]]
        for row in self._latitudes if self.space.arc else ():
            for offset in zeros(self.crossing(row, SCAN, rim) - rim.latitude):
                points += [(row, gso - offset, gso) for gso in self._arc_ticks]
        return [
            place
            for place in self._settled(points)
            if abs(self.crossing(place.latitude, place.offset, rim) - rim.latitude) < 0.02
        ]

    def _straight(
        self, place: Place, north: float, east: float, along: float
    ) -> Iterator[tuple[int, tuple[float, float, float]]]:
        latitude, longitude, gso = place
        yield LATITUDE, (latitude + north, longitude, gso)
        yield GSO, (latitude, longitude, gso + along)
        if not self.space.is_symmetric:
            yield LONGITUDE, (latitude, longitude + east, gso)
            yield LONGITUDE, (latitude, longitude + east, gso + east)

    def _curved(
        self, place: Place, moved: Place, axis: int
    ) -> Iterator[tuple[float, float, float]]:
        """Yield a move bent to follow any ridge or edge that is near, which it would else leave."""
        if self.space.arc is None:
            return
        apart, edges = apart_of(place), (*self.edges, self.space.min_elevation)
        is_on_edge = any(abs(apart - apart_at(edge)) < _NEAR_DEG for edge in edges)
        if axis == LATITUDE and is_on_edge:
            offset = math.copysign(other_leg(apart, moved.latitude), place.offset)
            yield moved.latitude, moved.longitude, moved.longitude + offset
            yield moved.latitude, moved.gso - offset, moved.gso
        if axis == LATITUDE or abs(moved.offset - place.offset) < 1e-5:
            return
        if is_on_edge:
            yield math.copysign(other_leg(apart, moved.offset), place.latitude), *moved[1:]
        for rim in self.rims:
            own = float(self.crossing(place.latitude, place.offset, rim))
            if abs(own - rim.latitude) < _NEAR_DEG:
                rows = zeros(self.crossing(SCAN, moved.offset, rim) - own)
                if rows:
                    yield min(rows, key=lambda row: abs(row - place.latitude)), *moved[1:]


def zeros(values: Floats) -> list[float]:
    """Return the angles of `SCAN` at which `values` change sign, to a thousandth of a degree."""
    before = np.flatnonzero((values[:-1] <= 0) != (values[1:] <= 0))
    share = values[before] / (values[before] - values[before + 1])
    return list(map(float, np.round(SCAN[before] + share * (SCAN[1] - SCAN[0]), 3)))
