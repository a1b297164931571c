"""Which visible satellites may serve a site: high enough, and clear of the GSO arc."""

import math

import numpy as np

from mcsim.base.arrays import Flags
from mcsim.base.compiled import compiled
from mcsim.orbits.earth import EARTH_RADIUS_KM, GSO_RADIUS_KM, Station
from mcsim.orbits.sky import Sky


def eligible(sky: Sky, station: Station, min_elevation_deg: float, avoidance_deg: float) -> Flags:
    flags = sky.sin_elevation >= math.sin(math.radians(min_elevation_deg))
    station_x, _, station_z = EARTH_RADIUS_KM * station.up
    sees_arc = GSO_RADIUS_KM * station_x > EARTH_RADIUS_KM**2
    if avoidance_deg > 0 and sees_arc:
        _clear_near_arc(sky, station_x, station_z, math.radians(avoidance_deg), flags)
    return flags


@compiled
def _range_squared(cos_longitude: float, station_x: float) -> float:
    """From the station to the point of the arc at a longitude counted from its meridian."""
    return GSO_RADIUS_KM**2 + EARTH_RADIUS_KM**2 - 2 * GSO_RADIUS_KM * station_x * cos_longitude


@compiled
def _clear_near_arc(
    sky: Sky, station_x: float, station_z: float, avoidance: float, flags: Flags
) -> None:
    end_cos = EARTH_RADIUS_KM**2 / (GSO_RADIUS_KM * station_x)
    end_sin = math.sqrt(1 - end_cos**2)
    # The arc keeps to a narrow band of declination, which rules most satellites out at once.
    middle = math.asin(-station_z / math.sqrt(_range_squared(1.0, station_x)))
    ends = math.asin(-station_z / math.sqrt(_range_squared(end_cos, station_x)))
    lowest_z = math.sin(max(min(middle, ends) - avoidance, -math.pi / 2))
    highest_z = math.sin(min(max(middle, ends) + avoidance, math.pi / 2))
    cos_avoidance = math.cos(avoidance)
    for i in range(len(flags)):
        x, y, z = sky.x[i], sky.y[i], sky.z[i]
        if not (flags[i] & (z >= lowest_z) & (z <= highest_z)):
            continue
        # The angle is least where tan(longitude) = y / (x + station_x * cos(angle) / range).
        pull, cos_angle = 1 / GSO_RADIUS_KM, 0.0
        for _ in range(3):
            towards_x = x + station_x * pull
            length = math.sqrt(towards_x**2 + y**2) + 1e-300
            c, s = towards_x / length, y / length
            if c < end_cos:
                c, s = end_cos, math.copysign(end_sin, y)
            arc_range = np.sqrt(_range_squared(c, station_x))
            reach = GSO_RADIUS_KM * (x * c + y * s) - x * station_x - z * station_z
            cos_angle = reach / arc_range
            pull = cos_angle / arc_range
        flags[i] = cos_angle <= cos_avoidance
