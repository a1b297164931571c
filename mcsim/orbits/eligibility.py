"""Which visible satellites may serve a site: high enough, and clear of the GSO arc."""

import math
from typing import NamedTuple

import numpy as np

from mcsim.base.arrays import Flags, Floats
from mcsim.base.compiled import compiled
from mcsim.orbits.earth import GSO_RADIUS_KM, Site
from mcsim.orbits.sky import Sky


class _Arc(NamedTuple):
    """The part of the GSO arc that a site sees.

    `site_x` and `site_z` are the site's local position in km. `end_cos` is the cosine of the
    difference in longitude at which the arc meets the horizon.
    """

    site_x: float
    site_z: float
    end_cos: float


def eligible(sky: Sky, site: Site, min_elevation_deg: float, avoidance_deg: float) -> Flags:
    """Flag the satellites at or above the minimum elevation and outside the GSO avoidance angle.

    The angle is measured at the site, to the nearest point of the visible GSO arc. A site so near a
    pole that it cannot see the arc avoids nothing.
    """
    flags = sky.sin_elevation >= math.sin(math.radians(min_elevation_deg))
    if avoidance_deg > 0 and (arc := _visible_arc(site)):
        _clear_near_arc(sky, arc, math.radians(avoidance_deg), flags)
    return flags


def angle_to_arc_deg(sky: Sky, site: Site) -> Floats:
    """Return the angle at the site from each satellite to the nearest point of the visible GSO arc.

    The angle is 180 degrees if the site cannot see the arc.
    """
    if arc := _visible_arc(site):
        return np.degrees(np.arccos(np.minimum(_arc_cosines(sky.x, sky.y, sky.z, arc), 1)))
    return np.full(len(sky.x), 180.0)


def _visible_arc(site: Site) -> _Arc | None:
    """Return the GSO arc as the site sees it, or None if all of it is below the horizon."""
    horizon_km, highest_km = float(site.position @ site.up), GSO_RADIUS_KM * site.up[0]
    if highest_km <= horizon_km:
        return None
    return _Arc(site.position[0], site.position[2], horizon_km / highest_km)


@compiled
def _nearness(arc: _Arc, cos_longitude: float) -> float:
    """Return the inverse range, in 1/km, to the arc at a longitude counted from the site's."""
    squared = GSO_RADIUS_KM**2 + arc.site_x**2 + arc.site_z**2
    return 1 / math.sqrt(squared - 2 * GSO_RADIUS_KM * arc.site_x * cos_longitude)


@compiled
def _clear_near_arc(sky: Sky, arc: _Arc, avoidance: float, flags: Flags) -> None:
    """Clear the flags of the satellites that are within `avoidance` radians of the visible arc."""
    # The arc keeps to a narrow band of declination, which rules most satellites out at once.
    middle = math.asin(-arc.site_z * _nearness(arc, 1.0))
    ends = math.asin(-arc.site_z * _nearness(arc, arc.end_cos))
    lowest_z = math.sin(max(min(middle, ends) - avoidance, -math.pi / 2))
    highest_z = math.sin(min(max(middle, ends) + avoidance, math.pi / 2))
    near, count = np.empty(len(flags) + 1, dtype=np.uint64), 0
    for i in range(len(flags)):
        near[np.uint64(count)] = i
        count += flags[i] & (sky.z[i] >= lowest_z) & (sky.z[i] <= highest_z)
    xs, ys, zs = np.empty(count), np.empty(count), np.empty(count)
    for k in range(count):
        xs[k], ys[k], zs[k] = sky.x[near[k]], sky.y[near[k]], sky.z[near[k]]
    cosines, cos_avoidance = _arc_cosines(xs, ys, zs, arc), math.cos(avoidance)
    for k in range(count):
        flags[near[k]] = cosines[k] <= cos_avoidance


@compiled
def _arc_cosines(xs: Floats, ys: Floats, zs: Floats, arc: _Arc) -> Floats:
    """Return the cosine of the least angle from each local unit vector to the visible arc."""
    # The angle is least where tan(longitude) = y / (x + site_x * cos(angle) / range),
    # which three rounds of fixed-point iteration solve.
    site_x, site_z, end_cos = arc
    end_sin = math.sqrt(1 - end_cos**2)
    pulls, cosines = np.empty(len(xs)), np.empty(len(xs))
    for k in range(len(xs)):
        pulls[k] = (
            math.sqrt(xs[k] ** 2 + ys[k] ** 2) - zs[k] * site_z / GSO_RADIUS_KM
        ) / GSO_RADIUS_KM
    for _ in range(3):
        for k in range(len(xs)):
            x, y, z = xs[k], abs(ys[k]), zs[k]
            towards_x = x + site_x * pulls[k]
            scale = 1 / math.sqrt(towards_x * towards_x + y * y + 1e-300)
            is_past_end = towards_x * scale < end_cos
            c = end_cos if is_past_end else towards_x * scale
            s = end_sin if is_past_end else y * scale
            nearness = _nearness(arc, c)
            cosines[k] = (GSO_RADIUS_KM * (x * c + y * s) - x * site_x - z * site_z) * nearness
            pulls[k] = cosines[k] * nearness
    return cosines
