"""One snapshot as its stations choose in turn, and the ways in which a station ranks satellites."""

from typing import NamedTuple

import numpy as np

from mcsim.base.arrays import Floats, Ints
from mcsim.base.compiled import inlined
from mcsim.geometry.beam_power import Coupling, beam_power
from mcsim.orbits.region import Region, elevation_sine, is_eligible
from mcsim.orbits.selection import scrambled, uniform

# Ways to select. `LASTING` is at random, but in an order that stays the same for the same seed as
# satellites come and go. `EVERY` takes all that are eligible.
RANDOM, LASTING, HIGHEST, WORST, EVERY = range(5)


class Turn(NamedTuple):
    """What the stations of a region have to choose from in one snapshot.

    `places` has a column for each satellite of the batch: x, y, z and its number. On an uplink the
    stations' rows of `coupling.paths` start at `first_path`. `queue` has the active stations, and
    `listed` and `spans` are as `list_tiles` leaves them.
    """

    region: Region
    places: Floats
    coupling: Coupling
    first_path: int
    queue: Ints
    listed: Ints
    spans: Ints


@inlined
def pass_over_full(listed: Ints, first: int, end: int, loads: Ints, most: int) -> int:
    """Move the satellites that have `most` beams to the front of `listed[first:end]`.

    Return where the rest begin, so that no later station of the tile need look at the full ones.
    """
    for place in range(first, end):
        satellite = listed[np.uint64(place)]
        if loads[np.uint64(satellite)] >= most:
            listed[place], listed[first] = listed[first], satellite
            first += 1
    return first


@inlined
def ranks_by(
    selection: int, turn: Turn, station: int, first: int, seed: int, merits: Floats
) -> None:
    """Write a merit for each satellite of a station's tile, from the place `first` in `listed` on.

    One that is too low gets -1.
    """
    region, places, coupling, first_path, _, listed, spans = turn
    stations, (paths, gains, is_pfd, is_uplink, _) = region.stations, coupling
    stream = scrambled(seed, station)
    # The exact test comes later. This one only spares work, so it must let a tie through.
    lowest = region.sin_min_elevation - 1e-12
    for place in range(spans[region.tile_of[station] + 2] - first):
        satellite = listed[np.uint64(first + place)]
        j = np.uint64(satellite)
        x, y, z = places[0, j], places[1, j], places[2, j]
        sine = elevation_sine(stations, station, x, y, z)
        merit = abs(sine)
        if selection == LASTING:
            merit = uniform(stream, int(places[3, j]))
        elif selection == WORST:
            x, y, z = x - stations[station, 0], y - stations[station, 1], z - stations[station, 2]
            path = first_path + station if is_uplink else satellite
            merit = beam_power(paths, gains, is_pfd, path, x, y, z)
        merits[place] = merit if sine >= lowest else -1.0


@inlined
def rank(merits: Ints, count: int) -> int:
    """Strike out the highest of the first `count` merits; return its index, or -1 for none.

    The merits are floats viewed as integers, whose maximum vectorises. That keeps the order of
    those from 0 up, and any negative one counts as struck out.
    """
    highest = -1
    for place in range(count):
        highest = max(highest, merits[np.uint64(place)])
    for place in range(count if highest >= 0 else 0):
        if merits[np.uint64(place)] == highest:
            merits[place] = -1
            return place
    return -1


@inlined
def count_eligible(turn: Turn, station: int, first: int) -> int:
    """Return how many satellites a station may use, from the place `first` in `listed` on."""
    region, places, _, _, _, listed, spans = turn
    stations, limits = region.stations, (region.sin_min_elevation, region.cos_avoidance)
    count = 0
    for place in range(first, spans[region.tile_of[station] + 2]):
        j = np.uint64(listed[place])
        count += is_eligible(stations, limits, station, places[0, j], places[1, j], places[2, j])
    return count
