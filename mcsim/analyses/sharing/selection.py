"""Choose the satellites that serve a site, and add up each snapshot's power."""

from typing import NamedTuple

import numpy as np

from mcsim.base.arrays import Flags, Floats, Ints
from mcsim.base.compiled import compiled


class Offer(NamedTuple):
    """Snapshot k has satellites `start[k]` to `start[k + 1]`.

    Up to `serving` eligible ones give their whole `power`, and the others `sidelobe` times it.
    """

    start: Ints
    power: Floats
    is_eligible: Flags
    serving: int
    sidelobe: float


@compiled
def by_merit(offer: Offer, merit: Floats) -> Floats:
    """The total when those of highest merit serve."""
    totals = np.empty(len(offer.start) - 1)
    pool = np.empty(len(offer.power) + 1, dtype=np.int64)
    for snapshot in range(len(totals)):
        count, background = _gather(offer, snapshot, pool)
        if offer.serving < count:
            for place in range(offer.serving):
                best = place
                for other in range(place + 1, count):
                    if merit[pool[other]] > merit[pool[best]]:
                        best = other
                pool[place], pool[best] = pool[best], pool[place]
        totals[snapshot] = background + _served(offer, pool, 0, count)
    return totals


@compiled
def at_random(offer: Offer, seeds: Ints) -> Floats:
    """The total when any of the eligible are as likely to serve as any others."""
    totals = np.empty(len(offer.start) - 1)
    pool = np.empty(len(offer.power) + 1, dtype=np.int64)
    for snapshot in range(len(totals)):
        count, background = _gather(offer, snapshot, pool)
        for place in range(min(offer.serving, count - 1)):
            pick = place + int(_uniform(seeds[snapshot], place) * (count - place))
            pool[place], pool[pick] = pool[pick], pool[place]
        totals[snapshot] = background + _served(offer, pool, 0, count)
    return totals


@compiled
def every_choice(
    offer: Offer, weights: Floats, indices: Ints, steps: Floats
) -> tuple[Floats, Floats]:
    """A random selection with no draws: each snapshot's weight is shared among several totals.

    The eligible stand in a ring, and each run of `serving` neighbours gives one total, which is
    exact for one serving satellite. For more, the ring's order comes from lattice point
    `indices[snapshot]`, so that every set is as common as any other.
    """
    totals = np.empty(len(offer.power) + len(weights))
    shares = np.empty(len(totals))
    pool = np.empty(len(offer.power) + 1, dtype=np.int64)
    filled = 0
    for snapshot in range(len(weights)):
        count, background = _gather(offer, snapshot, pool)
        if 1 < offer.serving < count:
            for place in range(count - 1):
                turns = (indices[snapshot] + 0.5) * steps[place]
                pick = place + int((turns - np.floor(turns)) * (count - place))
                pool[place], pool[pick] = pool[pick], pool[place]
        choices = count if offer.serving < count else 1
        for first in range(choices):
            totals[filled] = background + _served(offer, pool, first, count)
            shares[filled] = weights[snapshot] / choices
            filled += 1
    return totals[:filled], shares[:filled]


@compiled
def _gather(offer: Offer, snapshot: int, pool: Ints) -> tuple[int, float]:
    """List the eligible in `pool`. Return their number, and the power if none served."""
    count, total = 0, 0.0
    for satellite in range(np.uint64(offer.start[snapshot]), np.uint64(offer.start[snapshot + 1])):
        total += offer.power[satellite]
        pool[np.uint64(count)] = satellite
        count += offer.is_eligible[satellite]
    return count, total * offer.sidelobe


@compiled
def _served(offer: Offer, pool: Ints, first: int, count: int) -> float:
    """What serving adds, for the run of `pool` that starts at `first` and wraps at `count`."""
    total = 0.0
    for place in range(first, first + min(offer.serving, count)):
        total += offer.power[pool[place if place < count else place - count]]
    return total * (1 - offer.sidelobe)


@compiled
def _uniform(seed: int, position: int) -> float:
    """Draw number `position` of the SplitMix64 stream that starts at `seed`, in [0, 1)."""
    bits = np.uint64(seed) + np.uint64(position + 1) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float((bits ^ (bits >> np.uint64(31))) >> np.uint64(11)) * 2.0**-53
