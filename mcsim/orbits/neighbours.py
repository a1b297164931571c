"""Find the stations that are near one another, in time and memory that grow with their number.

The stations are sorted into cubes as wide as the distance, so that only those in the 27 cubes
round a station need be measured.
"""

import math
from typing import NamedTuple

import numpy as np

from mcsim.base.arrays import Flags, Floats, Ints
from mcsim.base.compiled import inlined
from mcsim.orbits.earth import EARTH_RADIUS_KM

# Smaller cubes would be too many to number in 64 bits.
_LEAST_SIDE = 1e-5


class Neighbours(NamedTuple):
    """Stations in the order of their cubes. Station k has the place `places[k]` in that order.

    `directions` has a column for each place. Two stations are neighbours if the squared distance
    between their columns is less than `squared_chord`. Station k's neighbours all lie in the rows
    `starts[k]:starts[k + 1]` of `runs`, each of which is a first place and the one after the last.
    """

    places: Ints
    directions: Floats
    squared_chord: float
    starts: Ints
    runs: Ints


def neighbours_of(verticals: Floats, distance_km: float) -> Neighbours:
    """Return the stations that are less than `distance_km` from each, along the ground.

    `verticals` has a unit vector for each station. The distance is thus that between latitudes and
    longitudes on the sphere, as in a layout of cells, even for stations on the WGS-84 ellipsoid.
    """
    # Stations that are the distance apart, give or take rounding, are not neighbours.
    chord = 2 * math.sin(min(distance_km / EARTH_RADIUS_KM, math.pi) / 2) * (1 - 5e-10)
    side = max(chord, _LEAST_SIDE)
    across = int(2 / side) + 4
    cubes = ((verticals + 1) / side + 1).astype(np.int64) @ [across**2, across, 1]
    order = np.argsort(cubes, kind="stable")
    # Three cubes in a row along z have consecutive numbers, and so make one run.
    rows = cubes[:, None] + [across * (across * x + y) for x in (-1, 0, 1) for y in (-1, 0, 1)]
    runs = np.searchsorted(cubes[order], rows[..., None] + [-1, 2])
    is_kept = (runs[..., 1] > runs[..., 0]) & (chord > 0)
    starts = np.append(0, np.cumsum(is_kept.sum(axis=1)))
    directions = np.ascontiguousarray(verticals[order].T)
    return Neighbours(np.argsort(order), directions, chord**2, starts, runs[is_kept])


@inlined
def flag_neighbours(neighbours: Neighbours, station: int, flags: Flags) -> None:
    """Set the flags of a station and of its neighbours. `flags` has one for each place."""
    places, directions, squared_chord, starts, runs = neighbours
    own = places[station]
    x, y, z = directions[0, own], directions[1, own], directions[2, own]
    for run in range(starts[station], starts[station + 1]):
        for k in range(np.uint64(runs[run, 0]), np.uint64(runs[run, 1])):
            dx, dy, dz = directions[0, k] - x, directions[1, k] - y, directions[2, k] - z
            flags[k] |= dx * dx + dy * dy + dz * dz < squared_chord
