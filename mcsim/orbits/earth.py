"""The Earth, and places on it.

Positions are Earth-fixed, in km: z to the north pole and x through Greenwich. Directions seen from
a site are in its local frame, which is the same turned so that x lies in the site's meridian.
"""

import math
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import Field

from mcsim.base.arrays import Floats
from mcsim.base.described import described
from mcsim.base.keys import Keys, Number
from mcsim.base.sphere import EARTH_RADIUS_KM as EARTH_RADIUS_KM
from mcsim.base.sphere import GSO_RADIUS_KM as GSO_RADIUS_KM
from mcsim.base.sphere import lengths as lengths
from mcsim.base.sphere import unit as unit
from mcsim.base.sphere import verticals as verticals

GRAVITY_KM3_S2 = 398_600.4418
J2 = 1.08263e-3
SPIN_RAD_S = 7.2921159e-5
DAY_S = 86_400.0
_WGS84_RADIUS_KM, _WGS84_FLATTENING = 6378.137, 1 / 298.257223563

Longitude = Annotated[Number, Field(ge=-180, le=360)]


def slant_range_km(altitude_km: float, elevation_deg: float) -> float:
    """Return the distance from the ground to a satellite at an altitude and elevation."""
    rise_km = EARTH_RADIUS_KM * math.sin(math.radians(elevation_deg))
    return math.sqrt(rise_km**2 + altitude_km * (altitude_km + 2 * EARTH_RADIUS_KM)) - rise_km


def turned(vectors: Floats, angle_rad: float | Floats) -> Floats:
    """Rotate vectors, which lie along the last axis, eastwards about the polar axis."""
    x, y, z = np.moveaxis(vectors, -1, 0)
    cos, sin = np.cos(angle_rad), np.sin(angle_rad)
    return np.stack([cos * x - sin * y, sin * x + cos * y, z], axis=-1)


@dataclass(frozen=True, eq=False)
class Site:
    """A station's place on the Earth, with the conversions to and from its local frame.

    `position`, in km from the Earth's centre, and the unit vector `up` are both in the local frame,
    so their y is 0. The frame's z is the polar axis, not the zenith.
    """

    longitude_rad: float
    position: Floats
    up: Floats

    @property
    def place(self) -> Floats:
        """The site's Earth-fixed position, in km."""
        return self.fixed(self.position)

    def fixed(self, local: Floats) -> Floats:
        """Rotate vectors from the site's local frame to the Earth-fixed one."""
        return turned(local, self.longitude_rad)

    def paths_to(self, places: Floats) -> Floats:
        """Return the vectors from the site to Earth-fixed places, in km in the local frame."""
        return turned(places, -self.longitude_rad) - self.position

    def elevation_deg(self, places: Floats) -> Floats:
        """Return the elevation of Earth-fixed places, which is negative below the horizon."""
        sines = np.einsum("...i,i->...", unit(self.paths_to(places)), self.up)
        return np.asarray(np.degrees(np.arcsin(np.clip(sines, -1, 1))))

    def direction(self, azimuth_deg: float, elevation_deg: float) -> Floats:
        """Return the local unit vector at an azimuth, from north through east, and elevation."""
        azimuth, elevation = math.radians(azimuth_deg), math.radians(elevation_deg)
        north, east = np.array([-self.up[2], 0, self.up[0]]), np.array([0.0, 1, 0])
        level = math.cos(azimuth) * north + math.sin(azimuth) * east
        return np.asarray(math.cos(elevation) * level + math.sin(elevation) * self.up)

    def point_at_radius(self, direction: Floats, radius_km: float) -> tuple[Floats, float]:
        """Return where a ray from the site meets a sphere about the Earth, and the range in km.

        The unit vector `direction` and the point are in the local frame. The sphere is centred on
        the Earth, and must enclose the site.
        """
        along = float(direction @ self.position)
        range_km = math.sqrt(along**2 + radius_km**2 - float(self.position @ self.position)) - along
        return self.position + range_km * direction, range_km


class Station(Keys):
    """The location of an earth station, which is taken to be at sea level."""

    latitude_deg: Annotated[Number, Field(ge=-90, le=90)] = described(
        "The latitude, north-positive."
    )
    longitude_deg: Longitude = described("The longitude, east-positive.")


def site_of(station: Station, *, on_wgs84: bool = False) -> Site:
    """Return a station's site on the spherical Earth, or on the WGS-84 ellipsoid."""
    latitude = math.radians(station.latitude_deg)
    up = np.array([math.cos(latitude), 0.0, math.sin(latitude)])
    position = EARTH_RADIUS_KM * up
    if on_wgs84:
        squashed = up * [1, 1, (1 - _WGS84_FLATTENING) ** 2]
        position = _WGS84_RADIUS_KM * squashed / math.sqrt(squashed @ up)
    return Site(math.radians(station.longitude_deg), position, up)


def site_at(place: Floats) -> Site:
    """Return the site at an Earth-fixed place on the sphere, or on the ellipsoid just inside it."""
    position = np.array([math.hypot(place[0], place[1]), 0.0, place[2]])
    is_on_sphere = lengths(position) > (EARTH_RADIUS_KM + _WGS84_RADIUS_KM) / 2
    squashing = 1.0 if is_on_sphere else (1 - _WGS84_FLATTENING) ** 2
    return Site(math.atan2(place[1], place[0]), position, unit(position / [1, 1, squashing]))


class GsoSatellite(Keys):
    """A geostationary satellite, which stays above one point of the equator."""

    longitude_deg: Longitude = described("The satellite's longitude, east-positive.")


def gso_place(satellite: GsoSatellite) -> Floats:
    """Return a geostationary satellite's Earth-fixed position, in km."""
    return turned(np.array([GSO_RADIUS_KM, 0.0, 0.0]), math.radians(satellite.longitude_deg))
