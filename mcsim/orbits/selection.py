"""Choose the satellites that serve a site, and add up each snapshot's power."""

from typing import NamedTuple

import numpy as np

from mcsim.base.arrays import Flags, Floats, Ints
from mcsim.base.compiled import compiled


class Pool(NamedTuple):
    """Of snapshot k's satellites, `start[k]` to `start[k + 1]`, up to `serving` eligible serve."""

    start: Ints
    is_eligible: Flags
    serving: int


@compiled
def by_merit(pool: Pool, merit: Floats) -> Flags:
    """Those of highest merit serve."""
    serves = np.zeros(len(merit), dtype=np.bool_)
    listed = np.empty(len(merit) + 1, dtype=np.int64)
    for snapshot in range(len(pool.start) - 1):
        count = _list_eligible(pool, snapshot, listed)
        for place in range(min(pool.serving, count)):
            best = place
            for other in range(place + 1, count if pool.serving < count else 0):
                if merit[listed[other]] > merit[listed[best]]:
                    best = other
            listed[place], listed[best] = listed[best], listed[place]
            serves[listed[place]] = True
    return serves


@compiled
def at_random(pool: Pool, keys: Ints, steps: Floats) -> Flags:
    """Any of the eligible are as likely to serve as any others.

    Each snapshot's key is a seed; or, where there are `steps`, the index of a lattice point.
    """
    serves = np.zeros(len(pool.is_eligible), dtype=np.bool_)
    listed = np.empty(len(serves) + 1, dtype=np.int64)
    for snapshot in range(len(keys)):
        count = _list_eligible(pool, snapshot, listed)
        if pool.serving < count:
            _shuffle(listed, count, pool.serving, keys[snapshot], steps)
        for place in range(min(pool.serving, count)):
            serves[listed[place]] = True
    return serves


@compiled
def totals(start: Ints, power: Floats, serves: Flags, sidelobe: float) -> Floats:
    """Those that serve give their whole power, and the others `sidelobe` times it."""
    found = np.empty(len(start) - 1)
    for snapshot in range(len(found)):
        total = 0.0
        for i in range(np.uint64(start[snapshot]), np.uint64(start[snapshot + 1])):
            total += power[i] * (1.0 if serves[i] else sidelobe)
        found[snapshot] = total
    return found


@compiled
def every_choice(pool: Pool, power: Floats, indices: Ints, steps: Floats) -> tuple[Floats, Ints]:
    """A random selection with no draws: the power served in several equally likely choices.

    The eligible stand in a ring, and each run of `serving` neighbours is one choice, which is exact
    for one serving satellite. For more, the ring's order comes from lattice point
    `indices[snapshot]`, so that every set is as common as any other. Returns the powers, end to
    end, and how many each snapshot has.
    """
    served, choices = np.empty(len(power) + len(indices)), np.ones(len(indices), dtype=np.int64)
    listed = np.empty(len(power) + 1, dtype=np.int64)
    filled = 0
    for snapshot in range(len(indices)):
        count = _list_eligible(pool, snapshot, listed)
        if pool.serving < count:
            choices[snapshot] = count
            if pool.serving > 1:
                _shuffle(listed, count, count - 1, indices[snapshot], steps)
        for first in range(choices[snapshot]):
            total = 0.0
            for place in range(first, first + min(pool.serving, count)):
                total += power[listed[place if place < count else place - count]]
            served[filled] = total
            filled += 1
    return served[:filled], choices


@compiled
def priorities(numbers: Ints, keys: Ints) -> Floats:
    """A merit that looks random, and stays the same for a satellite while its key does."""
    found = np.empty(len(numbers))
    for i in range(len(numbers)):
        found[i] = _uniform(int(_uniform(keys[i], 0) * 2.0**53), numbers[i])
    return found


@compiled
def _list_eligible(pool: Pool, snapshot: int, listed: Ints) -> int:
    count = 0
    for satellite in range(np.uint64(pool.start[snapshot]), np.uint64(pool.start[snapshot + 1])):
        listed[np.uint64(count)] = satellite
        count += pool.is_eligible[satellite]
    return count


@compiled
def _shuffle(listed: Ints, count: int, places: int, key: int, steps: Floats) -> None:
    """Fisher and Yates's shuffle, as far as the first `places`."""
    for place in range(places):
        turns = (key + 0.5) * steps[place] if len(steps) else _uniform(key, place)
        pick = place + int((turns - np.floor(turns)) * (count - place))
        listed[place], listed[pick] = listed[pick], listed[place]


@compiled
def _uniform(seed: int, position: int) -> float:
    """Draw number `position` of the SplitMix64 stream that starts at `seed`, in [0, 1)."""
    bits = np.uint64(seed) + np.uint64(position + 1) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float((bits ^ (bits >> np.uint64(31))) >> np.uint64(11)) * 2.0**-53
