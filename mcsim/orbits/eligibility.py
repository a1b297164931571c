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
    near, count = np.empty(len(flags) + 1, dtype=np.uint64), 0
    for i in range(len(flags)):
        near[np.uint64(count)] = i
        count += flags[i] & (sky.z[i] >= lowest_z) & (sky.z[i] <= highest_z)
    xs, ys, zs = np.empty(count), np.empty(count), np.empty(count)
    for k in range(count):
        xs[k], ys[k], zs[k] = sky.x[near[k]], sky.y[near[k]], sky.z[near[k]]

    # The angle is least where tan(longitude) = y / (x + station_x * cos(angle) / range).
    pulls, cos_angles = np.full(count, 1 / GSO_RADIUS_KM), np.empty(count)
    for _ in range(3):
        for k in range(count):
            x, y, z = xs[k], ys[k], zs[k]
            towards_x = x + station_x * pulls[k]
            scale = 1 / math.sqrt(towards_x * towards_x + y * y + 1e-300)
            is_past_end = towards_x * scale < end_cos
            c = end_cos if is_past_end else towards_x * scale
            s = end_sin if is_past_end else abs(y) * scale
            nearness = 1 / math.sqrt(_range_squared(c, station_x))
            reach = GSO_RADIUS_KM * (x * c + abs(y) * s) - x * station_x - z * station_z
            cos_angles[k] = reach * nearness
            pulls[k] = cos_angles[k] * nearness
    cos_avoidance = math.cos(avoidance)
    for k in range(count):
        flags[near[k]] = cos_angles[k] <= cos_avoidance
