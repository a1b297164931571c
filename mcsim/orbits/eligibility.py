"""Which visible satellites may serve a site: high enough, and clear of the GSO arc."""

import math
from typing import NamedTuple

import numpy as np

from mcsim.base.arrays import Flags, Floats
from mcsim.base.compiled import compiled, inlined
from mcsim.orbits.earth import GSO_RADIUS_KM, Site
from mcsim.orbits.sky import Sky

_ROUNDS = 3
# More than the arc strays between the points at which `band_of` looks at it.
_SLACK_RAD = 2e-4


class Arc(NamedTuple):
    """The part of the GSO arc that a site sees.

    `site_x` and `site_z` are the site's local position in km. `end_cos` is the cosine of the
    difference in longitude at which the arc meets the horizon.
    """

    site_x: float
    site_z: float
    end_cos: float


class Band(NamedTuple):
    """A quick test of whether a direction is near the GSO arc, which decides all but a few.

    From any site the arc is nearly a circle about an axis, the local vector (`axis_x`, 0,
    `axis_z`). A unit vector is clear of the arc unless its component along that axis is from
    `first` to `last`. It is too near if that is between `surely_first` and `surely_last`, and the
    sine of its elevation is above `lowest`, so that it cannot lie beyond an end of the arc.
    """

    axis_x: float
    axis_z: float
    first: float
    last: float
    surely_first: float
    surely_last: float
    lowest: float


def eligible(sky: Sky, site: Site, min_elevation_deg: float, avoidance_deg: float) -> Flags:
    """Flag the satellites at or above the minimum elevation and outside the GSO avoidance angle.

    The angle is measured at the site, to the nearest point of the visible GSO arc. A site so near a
    pole that it cannot see the arc avoids nothing.
    """
    flags = sky.sin_elevation >= math.sin(math.radians(min_elevation_deg))
    if avoidance_deg > 0 and (arc := visible_arc(site)):
        _clear_near_arc(sky, arc, math.radians(avoidance_deg), flags)
    return flags


def angle_to_arc_deg(sky: Sky, site: Site) -> Floats:
    """Return the angle at the site from each satellite to the nearest point of the visible GSO arc.

    The angle is 180 degrees if the site cannot see the arc.
    """
    if arc := visible_arc(site):
        return np.degrees(np.arccos(np.minimum(_arc_cosines(sky.x, sky.y, sky.z, arc), 1)))
    return np.full(len(sky.x), 180.0)


def visible_arc(site: Site) -> Arc | None:
    """Return the GSO arc as the site sees it, or None if all of it is below the horizon."""
    horizon_km, highest_km = float(site.position @ site.up), GSO_RADIUS_KM * site.up[0]
    if highest_km <= horizon_km:
        return None
    return Arc(site.position[0], site.position[2], horizon_km / highest_km)


@compiled
def _nearness(arc: Arc, cos_longitude: float) -> float:
    """Return the inverse range, in 1/km, to the arc at a longitude counted from the site's."""
    squared = GSO_RADIUS_KM**2 + arc.site_x**2 + arc.site_z**2
    return 1 / math.sqrt(squared - 2 * GSO_RADIUS_KM * arc.site_x * cos_longitude)


@compiled
def band_of(arc: Arc, avoidance: float) -> Band:
    """Return the band of the sky that is within `avoidance` radians of the visible arc."""
    cosines = np.linspace(arc.end_cos, 1.0, 17)
    nearness = np.array([_nearness(arc, each) for each in cosines])
    xs, zs = (GSO_RADIUS_KM * cosines - arc.site_x) * nearness, -arc.site_z * nearness
    tilt = math.atan2(zs[0] - zs[-1], xs[-1] - xs[0])
    offsets = np.arcsin(xs * math.sin(tilt) + zs * math.cos(tilt))
    low, high = offsets.min() - _SLACK_RAD, offsets.max() + _SLACK_RAD
    ends = np.array([low - avoidance, high + avoidance, high - avoidance, low + avoidance])
    first, last, surely_first, surely_last = np.sin(np.clip(ends, -math.pi / 2, math.pi / 2))
    return Band(
        math.sin(tilt), math.cos(tilt), first, last, surely_first, surely_last, math.sin(avoidance)
    )


@compiled
def _clear_near_arc(sky: Sky, arc: Arc, avoidance: float, flags: Flags) -> None:
    """Clear the flags of the satellites that are within `avoidance` radians of the visible arc."""
    axis_x, axis_z, first, last, surely_first, surely_last, lowest = band_of(arc, avoidance)
    x, z, sines, is_unsure = sky.x, sky.z, sky.sin_elevation, np.empty(len(flags), np.bool_)
    for i in range(len(flags)):
        side = x[i] * axis_x + z[i] * axis_z
        flags[i] &= (side <= surely_first) | (side >= surely_last) | (sines[i] <= lowest)
        is_unsure[i] = flags[i] & (side >= first) & (side <= last)
    near = np.flatnonzero(is_unsure)
    count = len(near)
    xs, ys, zs = np.empty(count), np.empty(count), np.empty(count)
    for k in range(count):
        xs[k], ys[k], zs[k] = sky.x[near[k]], sky.y[near[k]], sky.z[near[k]]
    cosines, cos_avoidance = _arc_cosines(xs, ys, zs, arc), math.cos(avoidance)
    for k in range(count):
        flags[near[k]] = cosines[k] <= cos_avoidance


@compiled
def _arc_cosines(xs: Floats, ys: Floats, zs: Floats, arc: Arc) -> Floats:
    """Return the cosine of the least angle from each local unit vector to the visible arc."""
    pulls, cosines = np.empty(len(xs)), np.empty(len(xs))
    for k in range(len(xs)):
        pulls[k] = _first_pull(xs[k], ys[k], zs[k], arc)
    for _ in range(_ROUNDS):
        for k in range(len(xs)):
            cosines[k], pulls[k] = _closer(xs[k], ys[k], zs[k], arc, pulls[k])
    return cosines


@compiled
def arc_cosine(x: float, y: float, z: float, arc: Arc) -> float:
    """Return the cosine of the least angle from one local unit vector to the visible arc."""
    cosine, pull = 0.0, _first_pull(x, y, z, arc)
    for _ in range(_ROUNDS):
        cosine, pull = _closer(x, y, z, arc, pull)
    return cosine


@inlined
def _first_pull(x: float, y: float, z: float, arc: Arc) -> float:
    return (math.sqrt(x * x + y * y) - z * arc.site_z / GSO_RADIUS_KM) / GSO_RADIUS_KM


@inlined
def _closer(x: float, y: float, z: float, arc: Arc, pull: float) -> tuple[float, float]:
    """Return the cosine of the angle to a point of the arc, and a better `pull` for the next round.

    The angle is least where tan(longitude) = y / (x + site_x * pull), the pull being the angle's
    cosine over the range. This is one round of fixed-point iteration.
    """
    site_x, site_z, end_cos = arc
    towards_x, y = x + site_x * pull, abs(y)
    scale = 1 / math.sqrt(towards_x * towards_x + y * y + 1e-300)
    is_past_end = towards_x * scale < end_cos
    c = end_cos if is_past_end else towards_x * scale
    s = math.sqrt(1 - end_cos**2) if is_past_end else y * scale
    nearness = _nearness(arc, c)
    cosine = (GSO_RADIUS_KM * (x * c + y * s) - x * site_x - z * site_z) * nearness
    return cosine, cosine * nearness
