"""Boxes and circles on the spherical Earth. A place is a row of latitude and longitude."""

import math
from dataclasses import dataclass

import numpy as np

from mcsim.base.arrays import Flags, Floats
from mcsim.base.sphere import EARTH_RADIUS_KM, lengths, verticals

# A place on an edge is inside, however it was rounded.
_SLACK_DEG = 1e-10


@dataclass(frozen=True)
class Box:
    """The places between two parallels, and from a meridian eastwards for `width_deg`."""

    south_deg: float
    north_deg: float
    west_deg: float
    width_deg: float

    def __str__(self) -> str:
        return (
            f"a box from latitude {self.south_deg:g} to {self.north_deg:g}, and "
            f"{self.width_deg:g} degrees eastwards from longitude {self.west_deg:g}"
        )

    @property
    def area_km2(self) -> float:
        """The area on the sphere."""
        south, north = np.sin(np.radians([self.south_deg, self.north_deg]))
        return float(EARTH_RADIUS_KM**2 * math.radians(self.width_deg) * (north - south))

    @property
    def bounds(self) -> "Box":
        """The least box that holds the area."""
        return self

    @property
    def centre_deg(self) -> Floats:
        """The middle latitude and longitude, or the pole if the box is a cap round it."""
        latitude = (self.south_deg + self.north_deg) / 2
        if self.width_deg == 360 and 90 in (self.north_deg, -self.south_deg):
            latitude = math.copysign(90, latitude)
        return np.array([latitude, self.west_deg + self.width_deg / 2])

    @property
    def reach_deg(self) -> float:
        """The angle from the centre to the farthest corner."""
        corners = np.array([[self.south_deg, self.west_deg], [self.north_deg, self.west_deg]])
        return float(_apart_deg(corners, self.centre_deg).max())

    def holds(self, places_deg: Floats) -> Flags:
        """Return which places lie inside or on the edge."""
        latitudes, longitudes = places_deg.T
        east_deg = (longitudes - self.west_deg + _SLACK_DEG) % 360
        return np.asarray(
            (latitudes >= self.south_deg - _SLACK_DEG)
            & (latitudes <= self.north_deg + _SLACK_DEG)
            & (east_deg <= self.width_deg + 2 * _SLACK_DEG)
        )

    def clipped(self, cells_deg: Floats) -> Floats:
        """Cut cells down to the box. Each is a column of its south, north, west and east edges.

        A cell outside is left with no area, and one that meets both ends keeps its whole width.
        """
        south, north = np.clip(cells_deg[:2], self.south_deg, self.north_deg)
        width = cells_deg[3] - cells_deg[2]
        west = (cells_deg[2] - self.west_deg) % 360
        west -= 360 * (west >= self.width_deg)
        sides = np.array([west, west + width])
        sides = np.where(sides[1] > 360, sides, np.clip(sides, 0, self.width_deg))
        # A cell that only shares an edge may seem to overlap, by rounding.
        is_outside = np.minimum(north - south, sides[1] - sides[0]) < _SLACK_DEG
        return np.array([south, np.where(is_outside, south, north), *(sides + self.west_deg)])


@dataclass(frozen=True)
class Circle:
    """The places within `radius_km` of a centre, along the ground."""

    latitude_deg: float
    longitude_deg: float
    radius_km: float

    def __str__(self) -> str:
        return (
            f"a circle of radius {self.radius_km:,g} km about latitude {self.latitude_deg:g} and "
            f"longitude {self.longitude_deg:g}"
        )

    @property
    def area_km2(self) -> float:
        """The area on the sphere."""
        return math.pi * (2 * EARTH_RADIUS_KM * math.sin(math.radians(self.reach_deg) / 2)) ** 2

    @property
    def bounds(self) -> Box:
        """The least box that holds the area."""
        south, north = self.latitude_deg - self.reach_deg, self.latitude_deg + self.reach_deg
        if max(north, -south) >= 90:
            return Box(max(south, -90), min(north, 90), self.longitude_deg - 180, 360)
        sine = math.sin(math.radians(self.reach_deg)) / math.cos(math.radians(self.latitude_deg))
        half_deg = math.degrees(math.asin(min(sine, 1)))
        return Box(south, north, self.longitude_deg - half_deg, 2 * half_deg)

    @property
    def centre_deg(self) -> Floats:
        """The centre's latitude and longitude."""
        return np.array([self.latitude_deg, self.longitude_deg])

    @property
    def reach_deg(self) -> float:
        """The radius, as an angle at the Earth's centre."""
        return math.degrees(self.radius_km / EARTH_RADIUS_KM)

    def holds(self, places_deg: Floats) -> Flags:
        """Return which places lie inside or on the edge."""
        return _apart_deg(places_deg, self.centre_deg) <= self.reach_deg + _SLACK_DEG

    def clipped(self, cells_deg: Floats) -> Floats:
        """Cut cells down to `bounds`, and leave no area to those that miss the circle."""
        south, north, west, east = self.bounds.clipped(cells_deg)
        off_deg = np.abs(((west + east) / 2 - self.longitude_deg + 180) % 360 - 180)
        off_deg = np.maximum(off_deg - (east - west) / 2, 0)
        # A cell's nearest point is on its nearest meridian: at a corner, or at the foot of the
        # perpendicular from the centre.
        own = math.radians(self.latitude_deg)
        foot = np.degrees(np.arctan2(math.sin(own), math.cos(own) * np.cos(np.radians(off_deg))))
        meets = [
            self.holds(np.column_stack([latitudes, self.longitude_deg + off_deg]))
            for latitudes in (south, north, np.clip(foot, south, north))
        ]
        return np.array([south, np.where(np.any(meets, axis=0), north, south), west, east])


Area = Box | Circle
WORLD = Box(-90, 90, -180, 360)


def _apart_deg(places_deg: Floats, centre_deg: Floats) -> Floats:
    """Return the angle from a centre to each place, in a form that is exact when it is small."""
    places, centre = verticals(places_deg), verticals(centre_deg)
    return np.asarray(
        2 * np.degrees(np.arctan2(lengths(places - centre), lengths(places + centre)))
    )
