"""A spherical Earth, and places on and above it.

Directions seen from a station are in its meridian frame: the origin at the Earth's centre, z to
the north pole, and x through the equator at the station's longitude.
"""

import math
from typing import Annotated

import numpy as np
from pydantic import Field

from mcsim.base.arrays import Floats
from mcsim.base.keys import Keys, Number

EARTH_RADIUS_KM = 6378.145
GSO_RADIUS_KM = 42164.2

_Longitude = Annotated[Number, Field(ge=-180, le=360)]


class Station(Keys):
    """A place at sea level. Longitude is east-positive."""

    latitude_deg: Annotated[Number, Field(ge=-90, le=90)]
    longitude_deg: _Longitude

    @property
    def up(self) -> Floats:
        latitude = math.radians(self.latitude_deg)
        return np.array([math.cos(latitude), 0.0, math.sin(latitude)])

    def elevation_deg(self, direction: Floats) -> float:
        return math.degrees(math.asin(min(max(float(direction @ self.up), -1), 1)))

    def point_at_radius(self, direction: Floats, radius_km: float) -> tuple[Floats, float]:
        """Where a ray from the station meets a sphere around the Earth, and how far off that is."""
        along = EARTH_RADIUS_KM * float(direction @ self.up)
        range_km = math.sqrt(along**2 + radius_km**2 - EARTH_RADIUS_KM**2) - along
        return EARTH_RADIUS_KM * self.up + range_km * direction, range_km


class GsoSatellite(Keys):
    """A geostationary satellite. Longitude is east-positive."""

    longitude_deg: _Longitude

    def direction_from(self, station: Station) -> Floats:
        east = math.radians(self.longitude_deg - station.longitude_deg)
        position = GSO_RADIUS_KM * np.array([math.cos(east), math.sin(east), 0.0])
        offset = position - EARTH_RADIUS_KM * station.up
        return np.asarray(offset / np.linalg.norm(offset))
