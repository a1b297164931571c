"""The length of the wanted carrier's path, and the classes of a range that varies."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from mcsim.base.arrays import Floats
from mcsim.base.errors import StudyError
from mcsim.orbits.earth import (
    EARTH_RADIUS_KM,
    GsoSatellite,
    Station,
    gso_place,
    lengths,
    site_of,
    slant_range_km,
    unit,
)
from mcsim.orbits.shell import eccentricity_of
from mcsim.orbits.system import System

# The most by which the free-space loss changes across one class of elevation.
_CLASS_DB = 0.1
# Every height has classes of its own, and each class costs the analytic method a few megabytes. So
# the classes are widened where the range would need more than this many in all.
_MOST_HEIGHTS, _MOST_CLASSES = 8, 80


class Reach(NamedTuple):
    """The wanted carrier's path: the range in km that the budget is for, and what else is known.

    `longest_km` is NaN unless the carrier follows the range. `nadir_deg` is the station's angle
    from the satellite's nadir, if that is fixed.
    """

    range_km: float
    longest_km: float = math.nan
    nadir_deg: float | None = None


def gso_reach(station: Station, satellite: GsoSatellite) -> Reach:
    """Return the path between a station on the spherical Earth and a GSO satellite."""
    place = gso_place(satellite)
    path = place - site_of(station).place
    cosine = min(float(unit(path) @ unit(place)), 1)
    return Reach(float(lengths(path)), nadir_deg=math.degrees(math.acos(cosine)))


def tracked_reach(system: System, *, follows_range: bool) -> Reach:
    """Return the path to a tracked satellite: the longest, or if the carrier follows, the shortest.

    Raises `StudyError` unless the orbits are circular shells, whose range the elevation settles.
    """
    if not system.shells or any(map(eccentricity_of, system.shells)):
        orbits = "elliptical orbits" if system.shells else "a file of elements"
        if follows_range:
            problem = f"is for circular shells, not for {orbits}; give range_km instead"
            raise StudyError(problem, ("follows_range",))
        raise StudyError(f"needs range_km for a victim that tracks {orbits}; add it")
    heights = heights_km(system)
    longest_km = slant_range_km(heights[-1], system.min_elevation_deg)
    if follows_range and len(heights) > _MOST_HEIGHTS:
        raise StudyError(
            f"is for shells at up to {_MOST_HEIGHTS} altitudes, and victim.tracking has "
            f"{len(heights)}; remove it, or give close shells the same altitude",
            ("follows_range",),
        )
    return Reach(heights[0], longest_km) if follows_range else Reach(longest_km)


def heights_km(system: System) -> list[float]:
    """Return the distinct altitudes of a system's circular shells, from the lowest up."""
    return sorted({shell.altitude_km for shell in system.shells or ()})


def partings_km(system: System) -> tuple[float, ...]:
    """Return the distances from the Earth's centre that lie midway between those altitudes."""
    return tuple(EARTH_RADIUS_KM + sum(pair) / 2 for pair in pairwise(heights_km(system)))


def range_losses_db(system: System, elevations_deg: Floats) -> Floats:
    """Return the free-space loss beyond the shortest range's, shaped (heights, elevations)."""
    heights = heights_km(system)
    ranges_km = [[slant_range_km(each, at) for at in elevations_deg] for each in heights]
    return np.asarray(np.maximum(20 * np.log10(np.divide(ranges_km, heights[0])), 0))


def cut_by_range(system: System, edges_deg: Floats) -> Floats:
    """Cut classes of elevation into parts that each span 0.1 dB of free-space loss or less.

    The parts are wider if there would be too many. The lowest shell decides, since its range
    changes fastest.
    """
    height_km, found = heights_km(system)[0], [edges_deg[:1]]
    spans_db = -np.diff(range_losses_db(system, edges_deg[[0, -1]]))
    class_db = max(_CLASS_DB, spans_db.sum() / _MOST_CLASSES)
    for low_deg, high_deg in pairwise(edges_deg):
        far_km, near_km = (slant_range_km(height_km, each) for each in (low_deg, high_deg))
        parts = max(math.ceil(20 * math.log10(far_km / near_km) / class_db), 1)
        ranges_km = np.geomspace(far_km, near_km, parts + 1)[1:-1]
        # The law of cosines, in the triangle of the Earth's centre, the station and the satellite.
        rise_km2 = height_km * (height_km + 2 * EARTH_RADIUS_KM) - ranges_km**2
        inner_deg = np.degrees(np.arcsin(rise_km2 / (2 * EARTH_RADIUS_KM * ranges_km)))
        found.append(np.append(inner_deg, high_deg))
    return np.concatenate(found)
