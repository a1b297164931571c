"""Give many stations their satellites, in one snapshot after another, and add up the beams."""

from typing import NamedTuple

import numpy as np

from mcsim.base.arrays import Flags, Floats, Ints
from mcsim.base.compiled import compiled
from mcsim.geometry.beam_power import SCALE, Coupling, beam_power
from mcsim.geometry.hot_beams import find_hot_beams
from mcsim.geometry.moments import Chance
from mcsim.geometry.turn import EVERY, RANDOM, Turn, count_eligible, pass_over_full, rank, ranks_by
from mcsim.orbits.neighbours import Neighbours, flag_neighbours
from mcsim.orbits.region import Region, is_eligible, list_tiles
from mcsim.orbits.selection import scrambled, uniform

# Each kind of random choice in a snapshot has its own stream of numbers.
_ACTIVITY, _ORDER, _PICKS, _FAVOUR, _PRIORITY, _FIRST_PICKS = range(6)
_WAVES = 8
# Several weaker beams together can match a hot one, so a fifth of the snapshots force none.
_MOST_SHARE = 0.8


class Rules(NamedTuple):
    """How the stations share the satellites and the frequency.

    Each station has something to send for the fraction `activity` of the time, and then takes up
    to `serving` satellites by `selection`, which is one of the codes in `turn`. A satellite has at
    most `most_beams` beams, or any number if that is 0. A station that is served silences its
    `neighbours`. Importance sampling favours only the stations that `may_be_hot`.
    """

    selection: int
    serving: int
    activity: float
    most_beams: int
    neighbours: Neighbours
    may_be_hot: Flags


@compiled
def add_beams(
    region: Region,
    rules: Rules,
    start: Ints,
    places: Floats,
    coupling: Coupling,
    chance: Chance,
    record: Ints,
) -> Floats:
    """Return, for each satellite, the linear I/N of all the beams between it and the stations.

    Snapshot k's satellites are the columns `start[k]:start[k + 1]` of `places`, whose rows are x,
    y, z and the satellite's number. Importance sampling multiplies `chance.weights` in place.
    Each beam's station and column go into a row of `record`, for as long as it has room.
    """
    stations, count = region.stations, len(region.stations)
    summed, loads = np.zeros(places.shape[1]), np.zeros(places.shape[1], dtype=np.int64)
    listed, spans = np.empty(0, dtype=np.int64), np.zeros(len(region.tiles) + 2, dtype=np.int64)
    queue, hot, chances = np.empty(count + 1, np.int64), np.full(count, -1), np.zeros(count)
    beams = np.empty((2 * count, 2), dtype=np.int64)
    (paths, gains, is_pfd, is_uplink, stride), recorded = coupling, 0
    for row in range(len(start) - 1):
        seed, first, end = chance.seeds[row], start[row], start[row + 1]
        listed = list_tiles(region, places, first, end, listed, spans)
        own = queue[: _line_up(rules, seed, queue)]
        if is_uplink and not rules.most_beams and not len(rules.neighbours.runs):
            own = own[paths[row * stride + own, SCALE] > 0]  # the others can change nothing
        turn = Turn(region, places, coupling, row * stride, own, listed, spans)
        if rules.selection == RANDOM:
            share, forced = min(chance.shares[row], _MOST_SHARE), -1
            if share:
                chances[:] = 0
                find_hot_beams(turn, own[rules.may_be_hot[own]], first, end, hot, chances)
                forced = (
                    -1
                    if chance.is_even[row]
                    else _drawn(own, chances, uniform(seed, _FAVOUR) / share)
                )
            beams, made, ratio = _at_random(turn, rules, seed, hot, chances, forced, loads, beams)
            chance.weights[row] /= 1 - share + share * ratio
        else:
            beams, made = _by_merit(turn, rules, scrambled(seed, _PRIORITY), loads, beams)
        for beam in range(made):
            t, j = np.uint64(beams[beam, 0]), np.uint64(beams[beam, 1])
            x, y = places[0, j] - stations[t, 0], places[1, j] - stations[t, 1]
            z = places[2, j] - stations[t, 2]
            path = row * stride + beams[beam, 0] if is_uplink else beams[beam, 1]
            summed[j] += beam_power(paths, gains, is_pfd, path, x, y, z)
        for beam in range(min(made, len(record) - recorded)):
            record[recorded, 0], record[recorded, 1] = beams[beam, 0], beams[beam, 1]
            recorded += 1
    return summed


@compiled
def _line_up(rules: Rules, seed: int, queue: Ints) -> int:
    """Write the active stations into `queue` in the order in which they choose; return how many.

    The order is random if it matters, which is when beams are capped or cells are kept apart.
    """
    count, stream = len(queue) - 1, scrambled(seed, _ACTIVITY)
    active = 0
    for station in range(count):
        queue[active] = station
        active += rules.activity >= 1 or uniform(stream, station) < rules.activity
    if rules.most_beams or len(rules.neighbours.runs):
        stream = scrambled(seed, _ORDER)
        for place in range(active - 1):
            other = place + int(uniform(stream, place) * (active - place))
            queue[place], queue[other] = queue[other], queue[place]
    return active


@compiled
def _drawn(queue: Ints, chances: Floats, draw: float) -> int:
    """Return the station whose chance a uniform draw falls on, or -1 if it is beyond them all."""
    for t in queue:
        draw -= chances[t]
        if draw < 0:
            return int(t)
    return -1


@compiled
def _at_random(
    turn: Turn,
    rules: Rules,
    seed: int,
    hot: Ints,
    chances: Floats,
    forced: int,
    loads: Ints,
    beams: Ints,
) -> tuple[Ints, int, float]:
    """Let each station draw satellites until it has enough that are eligible and not full.

    The station `forced`, if any, takes its `hot` satellite unless that is full. In a tilted
    snapshot each station is the forced one with its entry of `chances`. Return the beams as rows of
    station and satellite, how many there are, and how many times as likely these choices are in a
    tilted snapshot as in an even one.
    """
    region, places, _, _, queue, listed, spans = turn
    stations, tile_of = region.stations, region.tile_of
    limits = region.sin_min_elevation, region.cos_avoidance
    serving, most, neighbours = rules.serving, rules.most_beams or len(stations), rules.neighbours
    is_silenced, has_spacing = np.zeros(len(stations), dtype=np.bool_), len(neighbours.runs) > 0
    stream, draws, made, ratio = scrambled(seed, _PICKS), 0, 0, 1.0
    beams = _with_room(beams, len(queue) * min(serving, np.diff(spans[1:]).max()))
    first_picks, firsts = _first_picks(turn, scrambled(seed, _FIRST_PICKS)), spans[1:].copy()
    for t in queue:
        if has_spacing and is_silenced[neighbours.places[t]]:
            continue
        tile, before, is_hit = tile_of[t], made, False
        pick = first_pick = hot[t] if t == forced else first_picks[t]
        place, end, is_favoured = firsts[tile], spans[tile + 2], chances[t] > 0
        if rules.most_beams:
            place = firsts[tile] = pass_over_full(listed, place, end, loads, most)
            pick = -1 if pick < 0 or loads[pick] == most else pick
            is_favoured = is_favoured and loads[hot[t]] < most
        while made - before < serving and (pick >= 0 or place < end):
            if pick < 0:
                # A step of Fisher and Yates's shuffle, so that no satellite is drawn twice.
                other = np.uint64(place + int(uniform(stream, draws) * (end - place)))
                pick, listed[other] = listed[other], listed[np.uint64(place)]
                listed[np.uint64(place)], place, draws = pick, place + 1, draws + 1
                j = np.uint64(pick)
                x, y, z = places[0, j], places[1, j], places[2, j]
                if pick == first_pick or not is_eligible(stations, limits, t, x, y, z):
                    pick = -1
                    continue
            beams[made, 0], beams[made, 1], is_hit = t, pick, is_hit | (pick == hot[t])
            loads[pick], made, pick = loads[pick] + 1, made + 1, -1
        if is_favoured:
            choices = max(count_eligible(turn, t, firsts[tile]), serving) if is_hit else 0
            ratio += chances[t] * (choices / serving - 1)
        if has_spacing and made > before:
            flag_neighbours(neighbours, t, is_silenced)
    return beams, made, ratio


@compiled
def _first_picks(turn: Turn, stream: int) -> Ints:
    """Return an eligible satellite at random for nearly every active station, and -1 for the rest.

    All the stations draw, and then those that missed draw again. No draw waits for the outcome of
    the one before, which makes this several times as fast as one station after another.
    """
    region, places, _, _, queue, listed, spans = turn
    stations, tile_of = region.stations, region.tile_of
    limits = region.sin_min_elevation, region.cos_avoidance
    picks, waiting, count = np.full(len(stations), -1), np.empty(len(queue) + 1, np.int64), 0
    for t in queue:
        waiting[count] = t
        count += spans[tile_of[t] + 2] > spans[tile_of[t] + 1]
    drawn = np.empty(count, np.int64)
    for _wave in range(_WAVES):
        stream, left = scrambled(stream, -2), 0
        for i in range(count):
            tile = np.uint64(tile_of[np.uint64(waiting[i])] + 1)
            first, end = spans[tile], spans[tile + np.uint64(1)]
            drawn[i] = listed[np.uint64(first + int(uniform(stream, i) * (end - first)))]
        for i in range(count):
            t, j = waiting[i], np.uint64(drawn[i])
            may_use = is_eligible(stations, limits, t, places[0, j], places[1, j], places[2, j])
            picks[np.uint64(t)], waiting[np.uint64(left)] = (drawn[i] + 1) * may_use - 1, t
            left += 1 - may_use
        count = left
    return picks


@compiled
def _by_merit(turn: Turn, rules: Rules, seed: int, loads: Ints, beams: Ints) -> tuple[Ints, int]:
    """Let each station take the best satellites that are eligible and not full.

    Return the beams as rows of station and satellite, and how many there are.
    """
    region, places, _, _, queue, listed, spans = turn
    stations, tile_of = region.stations, region.tile_of
    limits = region.sin_min_elevation, region.cos_avoidance
    longest, firsts, neighbours = np.diff(spans[1:]).max(), spans[1:].copy(), rules.neighbours
    serving = longest if rules.selection == EVERY else min(rules.serving, longest)
    beams, merits, made = _with_room(beams, len(queue) * serving), np.empty(longest), 0
    is_silenced, bits = np.zeros(len(stations), dtype=np.bool_), merits.view(np.int64)
    for t in queue:
        if is_silenced[neighbours.places[t]]:
            continue
        tile, before = tile_of[t], made
        first, end = firsts[tile], spans[tile + 2]
        if rules.most_beams:
            first = firsts[tile] = pass_over_full(listed, first, end, loads, rules.most_beams)
        count = end - first
        if serving < count:
            ranks_by(rules.selection, turn, t, first, seed, merits)
        for step in range(count):
            place = rank(bits, count) if serving < count else step
            if place < 0:
                break
            j = listed[first + place]
            x, y, z = places[0, j], places[1, j], places[2, j]
            if is_eligible(stations, limits, t, x, y, z):
                beams[made, 0], beams[made, 1] = t, j
                loads[j], made = loads[j] + 1, made + 1
                if made - before == serving:
                    break
        if made > before:
            flag_neighbours(neighbours, t, is_silenced)
    return beams, made


@compiled
def _with_room(beams: Ints, rows: int) -> Ints:
    """Return `beams`, or an empty array in its place if it has too few rows."""
    return beams if len(beams) > rows else np.empty((2 * rows + 1, 2), dtype=np.int64)
