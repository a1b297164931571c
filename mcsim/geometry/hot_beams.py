"""Find the beams that would interfere most, which importance sampling makes more often.

Each station has at most one such hot beam. Any rule for finding it keeps the estimate unbiased,
provided that its satellite is eligible, and that the rule does not look at the stations' choices.
"""

import math

import numpy as np

from mcsim.base.arrays import Floats, Ints, Vector
from mcsim.base.compiled import compiled, inlined
from mcsim.geometry.beam_power import SCALE, beam_power
from mcsim.geometry.turn import Turn, rank
from mcsim.orbits.earth import EARTH_RADIUS_KM
from mcsim.orbits.region import is_eligible

# A station's hot beam goes to the first that it may use of this many most promising satellites.
_TRIES = 4
# On an uplink, satellites are looked for this far beyond the avoidance angle.
_SPREAD_RAD = math.radians(10)
# A beam is strong if it has this share of the strongest one's power.
_STRONG = 0.01
_LEAST_CHANCE = 1e-5


@compiled
def find_hot_beams(
    turn: Turn, queue: Ints, first: int, end: int, hot: Ints, chances: Floats
) -> None:
    """Write the hot satellite of each station in `queue`, and its chance of being made to try it.

    The chances add up to 1 at most. The snapshot's satellites are the columns `first` to `end - 1`
    of `turn.places`.
    """
    region, places, (paths, gains, is_pfd, is_uplink, _), first_path, _, _, _ = turn
    stations = region.stations
    if is_uplink:
        _nearest_their_lines(turn, queue, hot)
    else:
        _nearest_the_beam(turn, queue, first, end, hot)
    strongest, total = 1e-300, 1e-300
    for t in queue:
        j, power = hot[t], 0.0
        if j >= 0:
            x, y = places[0, j] - stations[t, 0], places[1, j] - stations[t, 1]
            path, z = first_path + t if is_uplink else j, places[2, j] - stations[t, 2]
            power = beam_power(paths, gains, is_pfd, path, x, y, z)
        chances[t], strongest = power, max(strongest, power)
    # Each station's share of the power, and of its root among the strong. The roots serve the
    # commoner levels, which the second or third strongest beam reaches too.
    roots = 0.0
    for t in queue:
        chances[t] /= strongest
        total, roots = total + chances[t], roots + _root_if_strong(chances[t])
    for t in queue:
        chance = (chances[t] / total + _root_if_strong(chances[t]) / max(roots, 1)) / 2
        chances[t] = chance if chance >= _LEAST_CHANCE else 0.0


@inlined
def _root_if_strong(power: float) -> float:
    return math.sqrt(power) if power > _STRONG else 0.0


@compiled
def _nearest_the_beam(turn: Turn, queue: Ints, first: int, end: int, hot: Ints) -> None:
    """On a downlink, give each station the satellite that the victim hears best, or else -1."""
    region, places, coupling, _, _, _, _ = turn
    stations, limits = region.stations, (region.sin_min_elevation, region.cos_avoidance)
    merits = coupling.paths[first:end, SCALE].copy().view(np.int64)
    hot[:] = -1
    for _ in range(min(_TRIES, end - first)):
        j, is_left = first + rank(merits, end - first), False
        for t in queue:
            if hot[t] < 0:
                may_use = is_eligible(stations, limits, t, places[0, j], places[1, j], places[2, j])
                hot[t], is_left = j if may_use else -1, is_left | (not may_use)
        if not is_left:
            break


@compiled
def _nearest_their_lines(turn: Turn, queue: Ints, hot: Ints) -> None:
    """On an uplink, give each station the satellite nearest its line to the victim, or else -1."""
    region, places, coupling, first_path, _, _, spans = turn
    stations, limits = region.stations, (region.sin_min_elevation, region.cos_avoidance)
    paths, near, merits = coupling.paths, np.empty(spans[-1], np.int64), np.empty(spans[-1])
    counts, bits = np.full(len(spans), -1), merits.view(np.int64)
    for t in queue:
        tile, path, hot[t] = region.tile_of[t], first_path + t, -1
        if counts[tile] < 0:
            counts[tile] = _shortlist(turn, t, near)
        first, count = spans[tile + 1], counts[tile]
        own, line = _three(stations, t), _three(paths, path)
        for place in range(count):
            ahead, squared = _along(places, near[np.uint64(first + place)], own, line)
            merits[place] = ahead * abs(ahead) / squared
        for _ in range(_TRIES):
            best = rank(bits, count)
            if best < 0:
                break
            j = near[first + best]
            if is_eligible(stations, limits, t, places[0, j], places[1, j], places[2, j]):
                hot[t] = j
                break


@inlined
def _shortlist(turn: Turn, station: int, near: Ints) -> int:
    """List the satellites near the lines of a station's tile, at its span of `near`; count them.

    The tile's lines are taken to be parallel to this station's.
    """
    region, places, coupling, first_path, _, listed, spans = turn
    tile, line = region.tile_of[station], _three(coupling.paths, first_path + station)
    x, y, z = _three(region.tiles, tile)
    centre = EARTH_RADIUS_KM * x, EARTH_RADIUS_KM * y, EARTH_RADIUS_KM * z
    radius_km = EARTH_RADIUS_KM * region.tiles[tile, 4]
    spread = math.sqrt(1 - region.cos_avoidance**2) + _SPREAD_RAD
    first, count = spans[tile + 1], 0
    for place in range(first, spans[tile + 2]):
        ahead, squared = _along(places, listed[place], centre, line)
        near[first + count] = listed[place]
        count += squared - ahead**2 <= (radius_km + spread * ahead) ** 2
    return count


@inlined
def _along(places: Floats, satellite: int, site: Vector, line: Vector) -> tuple[float, float]:
    """Return how far a satellite is along a line from a site, and its squared range, in km."""
    j = np.uint64(satellite)
    x, y, z = places[0, j] - site[0], places[1, j] - site[1], places[2, j] - site[2]
    return x * line[0] + y * line[1] + z * line[2], x * x + y * y + z * z


@inlined
def _three(rows: Floats, row: int) -> Vector:
    return rows[row, 0], rows[row, 1], rows[row, 2]
