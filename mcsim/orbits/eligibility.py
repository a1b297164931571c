"""Which visible satellites may serve a site: high enough, and clear of the GSO arc."""

import math
from functools import lru_cache
from typing import Any, NamedTuple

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


class Rule(NamedTuple):
    """The limits on the satellites that one site may use, in the form that kernels take."""

    sin_min_elevation: float
    cos_avoidance: float
    arc: Arc
    band: Band


# No unit vector is in this band.
_NO_BAND = Band(0.0, 1.0, 2.0, 2.0, 2.0, 2.0, 2.0)


def eligible(sky: Sky, site: Site, min_elevation_deg: float, avoidance_deg: float) -> Flags:
    """Flag the satellites at or above the minimum elevation and outside the GSO avoidance angle.

    The angle is measured at the site, to the nearest point of the visible GSO arc. A site so near a
    pole that it cannot see the arc avoids nothing.
    """
    rule = rule_of(site, min_elevation_deg, avoidance_deg)
    if rule.band is _NO_BAND:
        return sky.sin_elevation >= rule.sin_min_elevation
    return high_and_clear(sky.x, sky.y, sky.z, sky.sin_elevation, rule)


@lru_cache(maxsize=16)
def rule_of(site: Site, min_elevation_deg: float, avoidance_deg: float) -> Rule:
    """Return the limits that `eligible` applies."""
    lowest, avoidance = math.sin(math.radians(min_elevation_deg)), math.radians(avoidance_deg)
    if avoidance > 0 and (arc := visible_arc(site)):
        return Rule(lowest, math.cos(avoidance), arc, band_of(arc, avoidance))
    return Rule(lowest, 1.0, Arc(0.0, 0.0, 0.0), _NO_BAND)


def angle_to_arc_deg(sky: Sky, site: Site) -> Floats:
    """Return the angle at the site from each satellite to the nearest point of the visible GSO arc.

    The angle is 180 degrees if the site cannot see the arc.
    """
    if arc := visible_arc(site):
        angles = _arc_cosines(sky.x, sky.y, sky.z, arc)
        np.arccos(angles, out=angles)
        angles *= 180 / math.pi
        return angles
    return np.full(len(sky.x), 180.0)


def visible_arc(site: Site) -> Arc | None:
    """Return the GSO arc as the site sees it, or None if all of it is below the horizon."""
    horizon_km, highest_km = float(site.position @ site.up), GSO_RADIUS_KM * site.up[0]
    if highest_km <= horizon_km:
        return None
    return Arc(site.position[0], site.position[2], horizon_km / highest_km)


def band_of(arc: Arc, avoidance: float) -> Band:
    """Return the band of the sky that is within `avoidance` radians of the visible arc."""
    cosines = np.linspace(arc.end_cos, 1.0, 17)
    squared = GSO_RADIUS_KM**2 + arc.site_x**2 + arc.site_z**2
    nearness = 1 / np.sqrt(squared - 2 * GSO_RADIUS_KM * arc.site_x * cosines)
    xs, zs = (GSO_RADIUS_KM * cosines - arc.site_x) * nearness, -arc.site_z * nearness
    tilt = math.atan2(zs[0] - zs[-1], xs[-1] - xs[0])
    offsets = np.arcsin(xs * math.sin(tilt) + zs * math.cos(tilt))
    low, high = offsets.min() - _SLACK_RAD, offsets.max() + _SLACK_RAD
    ends = (low - avoidance, high + avoidance, high - avoidance, low + avoidance)
    first, last, surely_first, surely_last = (
        math.sin(min(max(end, -math.pi / 2), math.pi / 2)) for end in ends
    )
    return Band(
        math.sin(tilt), math.cos(tilt), first, last, surely_first, surely_last, math.sin(avoidance)
    )


@compiled
def high_and_clear(x: Floats, y: Floats, z: Floats, sines: Floats, rule: Rule) -> Flags:
    """Flag the local unit vectors that meet the rule, given the sines of their elevations."""
    least, most, arc, band = rule
    axis_x, axis_z, first, last, surely_first, surely_last, lowest = band
    flags, words = np.empty(len(x), np.bool_), np.zeros(len(x) // 8 + 1, np.int64)
    is_unsure = words.view(np.bool_)
    for i in range(len(x)):
        side, sine = x[i] * axis_x + z[i] * axis_z, sines[i]
        flag = (sine >= least) & ((side <= surely_first) | (side >= surely_last) | (sine <= lowest))
        flags[i], is_unsure[i] = flag, flag & (side >= first) & (side <= last)
    # Few are left unsure, so look for them eight at a time.
    for word in range(len(words)):
        if words[word]:
            for i in range(8 * word, 8 * word + 8):
                if is_unsure[i]:
                    flags[i] = arc_cosine(x[i], y[i], z[i], arc) <= most
    return flags


@compiled
def _arc_cosines(xs: Floats, ys: Floats, zs: Floats, arc: Arc) -> Floats:
    """Return the cosine of the least angle from each local unit vector to the visible arc."""
    pulls, cosines, single = np.empty(len(xs), np.float32), np.empty(len(xs)), np.float32
    site_x, site_z, end_cos, end_sin, one, tiny = exact = _terms(arc)
    rough = (
        single(site_x),
        single(site_z),
        single(end_cos),
        single(end_sin),
        single(one),
        single(tiny),
    )
    # The early rounds only find the nearest point, where an error hardly changes the angle, so they
    # can use single precision, whose roots and quotients are several times as fast.
    for k in range(len(xs)):
        x, y, z = single(xs[k]), single(ys[k]), single(zs[k])
        pulls[k] = _closer(x, y, z, rough, _first_pull(x, y, z, rough))[1]
    for _ in range(_ROUNDS - 2):
        for k in range(len(xs)):
            pulls[k] = _closer(single(xs[k]), single(ys[k]), single(zs[k]), rough, pulls[k])[1]
    for k in range(len(xs)):
        cosine = _closer(xs[k], ys[k], zs[k], exact, np.float64(pulls[k]))[0]
        cosines[k] = 1.0 if cosine > 1 else cosine
    return cosines


@compiled
def arc_cosine(x: float, y: float, z: float, arc: Arc) -> float:
    """Return the cosine of the least angle from one local unit vector to the visible arc."""
    terms = _terms(arc)
    cosine, pull = 0.0, _first_pull(x, y, z, terms)
    for _ in range(_ROUNDS):
        cosine, pull = _closer(x, y, z, terms, pull)
    return cosine


@inlined
def _terms(arc: Arc) -> tuple[float, ...]:
    """Return the site's x and z in the arc's radii, its end's cosine and sine, 1, and almost 0.

    The last two let `_closer` keep to the precision of its arguments.
    """
    site_x, site_z, end_cos = arc
    end_sin = math.sqrt(1 - end_cos * end_cos)
    return site_x / GSO_RADIUS_KM, site_z / GSO_RADIUS_KM, end_cos, end_sin, 1.0, 1e-30


@inlined
def _first_pull(x: Any, y: Any, z: Any, terms: tuple[Any, ...]) -> Any:
    return math.sqrt(x * x + y * y) - z * terms[1]


@inlined
def _closer(x: Any, y: Any, z: Any, terms: tuple[Any, ...], pull: Any) -> tuple[Any, Any]:
    """Return the cosine of the angle to a point of the arc, and a better `pull` for the next round.

    The angle is least where tan(longitude) = y / (x + site_x * pull), the pull being the angle's
    cosine over the range. This is one round of fixed-point iteration.
    """
    site_x, site_z, end_cos, end_sin, one, tiny = terms
    towards_x, y = x + site_x * pull, abs(y)
    scale = one / math.sqrt(towards_x * towards_x + y * y + tiny)
    is_past_end = towards_x * scale < end_cos
    c = end_cos if is_past_end else towards_x * scale
    s = end_sin if is_past_end else y * scale
    nearness = one / math.sqrt(one + site_x * site_x + site_z * site_z - (site_x + site_x) * c)
    cosine = (x * (c - site_x) + y * s - z * site_z) * nearness
    return cosine, cosine * nearness
