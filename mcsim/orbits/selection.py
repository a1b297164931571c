"""Choose the satellites that serve a site, and add up each snapshot's power."""

from typing import NamedTuple

import numpy as np

from mcsim.base.arrays import Flags, Floats, Ints
from mcsim.base.compiled import compiled, inlined

_LEAST_MERIT = 1e-12
_STRONGEST = 4


class Pool(NamedTuple):
    """The satellites that a site may choose from, in a batch of snapshots.

    Snapshot k's satellites are at `start[k]:start[k + 1]`, as in a `Sky`. The site uses `serving`
    of those that are eligible, or all of them if there are fewer.
    """

    start: Ints
    is_eligible: Flags
    serving: int


@compiled
def by_merit(pool: Pool, merit: Floats) -> Flags:
    """Flag the satellites that serve: in each snapshot, the eligible ones of highest `merit`."""
    serves = np.zeros(len(merit), dtype=np.bool_)
    listed = _room_to_list(pool)
    for snapshot in range(len(pool.start) - 1):
        count = _list_eligible(pool, snapshot, listed)
        _bring_forward(listed, count, pool.serving if pool.serving < count else 0, merit)
        for place in range(min(pool.serving, count)):
            serves[listed[place]] = True
    return serves


@compiled
def at_random(pool: Pool, keys: Ints, steps: Floats) -> Flags:
    """Flag the satellites that serve, chosen with equal chance among each snapshot's eligible.

    If `steps` is empty, `keys[snapshot]` is a random seed. Otherwise it is the index of a point of
    a Kronecker lattice, and `steps` has the lattice's increment for each successive pick.
    """
    serves = np.zeros(len(pool.is_eligible), dtype=np.bool_)
    listed = _room_to_list(pool)
    for snapshot in range(len(keys)):
        count = _list_eligible(pool, snapshot, listed)
        if pool.serving < count:
            _shuffle(listed, 0, count, pool.serving, keys[snapshot], steps)
        for place in range(min(pool.serving, count)):
            serves[listed[place]] = True
    return serves


@compiled
def favouring(
    pool: Pool,
    power: Floats,
    keys: Ints,
    shares: Floats,
    is_even: Flags,
    weights: Floats,
    floors: Floats,
) -> Flags:
    """Flag a random selection that is importance-sampled towards the satellites of most `power`.

    With the chance `shares[snapshot]`, one to three satellites are picked first, as a set whose
    chance is proportional to the product of their merits, a merit being the square of the power.
    All other picks are uniform. `keys` are the snapshots' seeds, and `weights` are multiplied in
    place by the likelihood ratio of the uniform selection to this mixture. A snapshot that
    `is_even` is never favoured, but gets that ratio too.

    `floors` has each snapshot's power from side lobes, whatever the selection, or is empty. The
    share falls as that outgrows the strongest satellite, since the selection then hardly matters.
    """
    serves = np.zeros(len(power), dtype=np.bool_)
    listed, most, no_steps = _room_to_list(pool), min(pool.serving, 3), np.zeros(0)
    # sums[place, k] adds up the products of merits of all sets of k in listed[place:count].
    sums, index = np.empty((len(listed), 4)), np.uint64
    for snapshot in range(len(keys)):
        count, key = _list_eligible(pool, snapshot, listed), keys[snapshot]
        if count <= pool.serving:
            for place in range(count):
                serves[listed[place]] = True
            continue
        strongest, share = 1e-300, shares[snapshot]
        for place in range(count):
            own = power[index(listed[place])]
            strongest = own if own > strongest else strongest
        if len(floors):
            share *= max(strongest / (strongest + floors[snapshot]), _LEAST_MERIT)
        scale, one, two, three = 1 / strongest, 0.0, 0.0, 0.0
        for place in range(count - 1, -1, -1):
            row = index(place)
            own = (power[index(listed[row])] * scale) ** 2 + _LEAST_MERIT
            one, two, three = one + own, two + own * one, three + own * two
            sums[row, 1], sums[row, 2], sums[row, 3] = one, two, three
        draw, taken, place = uniform(key, -2), 0, 0
        left = 1 + int(draw / share * most) if draw < share and not is_even[snapshot] else 0
        while left:
            # Draw the set's next member by inverting the cumulative sums.
            mark = uniform(key, -3 - left) * sums[place, left]
            while place < count - left and sums[index(place + 1), index(left)] > mark:
                place += 1
            listed[taken], listed[place] = listed[place], listed[taken]
            taken, place, left = taken + 1, place + 1, left - 1
        _shuffle(listed, taken, count, pool.serving, key, no_steps)
        one, two, three = 0.0, 0.0, 0.0
        for place in range(pool.serving):
            serves[index(listed[place])] = True
            own = (power[index(listed[place])] * scale) ** 2 + _LEAST_MERIT
            one, two, three = one + own, two + own * one, three + own * two
        density, sets = 0.0, 1.0
        for k in range(most):
            sets *= (count - k) / (pool.serving - k)
            density += (one, two, three)[k] / sums[0, k + 1] * sets
        weights[snapshot] /= 1 - share + share * density / most
    return serves


@compiled
def totals(start: Ints, power: Floats, serves: Flags, sidelobe: float) -> Floats:
    """Return each snapshot's total of linear `power`, scaled by `sidelobe` where not `serves`."""
    counted = np.empty(len(power))
    for i in range(len(power)):
        counted[i] = power[i] * (1.0 if serves[i] else sidelobe)
    return row_sums(start, counted)


@compiled
def row_sums(start: Ints, values: Floats) -> Floats:
    """Return the sum of `values[start[k]:start[k + 1]]` for each snapshot k."""
    found = np.empty(len(start) - 1)
    for snapshot in range(len(found)):
        found[snapshot] = sum_between(values, start[snapshot], start[snapshot + 1])
    return found


@inlined
def sum_between(values: Floats, first: int, end: int) -> float:
    """Sum `values[first:end]` in four running totals, so that the additions can overlap."""
    a = b = c = d = 0.0
    for i in range(first, end - 3, 4):
        a, b = a + values[np.uint64(i)], b + values[np.uint64(i + 1)]
        c, d = c + values[np.uint64(i + 2)], d + values[np.uint64(i + 3)]
    for i in range(end - (end - first) % 4, end):
        a += values[np.uint64(i)]
    return a + b + c + d


@compiled
def every_choice(
    pool: Pool, power: Floats, indices: Ints, steps: Floats
) -> tuple[Floats, Floats, Ints]:
    """Enumerate the outcomes of a uniform random selection, for quadrature.

    Every way to take some of a snapshot's four strongest eligible satellites is listed with its
    exact probability. Any others that serve beside them are picked by lattice point
    `indices[snapshot]`, whose increments are `steps`. Return each outcome's total serving power,
    each outcome's probability, and the number of outcomes in each snapshot.
    """
    most = _STRONGEST
    room = len(indices) * (most + 1 if pool.serving == 1 else 2**most)
    served, chances, choices = (
        np.empty(room),
        np.empty(room),
        np.empty(len(indices), dtype=np.int64),
    )
    listed, filled = _room_to_list(pool), 0
    # By the number of the strongest that are taken: the others' power, and each way's chance.
    others, ways = np.empty(most + 1), np.empty(most + 1)
    for snapshot in range(len(indices)):
        count, first = _list_eligible(pool, snapshot, listed), filled
        serving = min(pool.serving, count)
        few = 0 if serving == count else min(most, count)
        _bring_forward(listed, count, few if few < count else 0, power)
        own = min(serving, count - few)
        _shuffle(listed, few, count, few + own if few else 0, indices[snapshot], steps)
        for taken in range(min(few, serving) + 1):
            others[taken], ways[taken] = 0.0, 1.0
            for place in range(min(serving - taken, own)):
                others[taken] += power[listed[few + place]]
            for place in range(few):
                left = serving - place if place < taken else count - serving - place + taken
                ways[taken] *= max(left, 0) / (count - place)
        for way in range(few + 1 if serving == 1 else 2**few):
            bits, taken, total = (1 << way) >> 1 if serving == 1 else way, 0, 0.0
            for place in range(few):
                taken, total = (
                    taken + (bits >> place & 1),
                    total + (bits >> place & 1) * power[listed[place]],
                )
            if taken <= serving and ways[taken]:
                served[filled], chances[filled] = total + others[taken], ways[taken]
                filled += 1
        choices[snapshot] = filled - first
    return served[:filled], chances[:filled], choices


@inlined
def _bring_forward(listed: Ints, count: int, places: int, merit: Floats) -> None:
    """Move the satellites of highest merit in `listed[:count]` to its first `places` entries."""
    for place in range(places):
        best, highest = place, merit[np.uint64(listed[place])]
        for other in range(place + 1, count):
            own = merit[np.uint64(listed[np.uint64(other)])]
            best, highest = (other, own) if own > highest else (best, highest)
        listed[place], listed[best] = listed[best], listed[place]


@compiled
def priorities(numbers: Ints, keys: Ints) -> Floats:
    """Return a pseudo-random merit in [0, 1) that depends only on a satellite's number and key."""
    found = np.empty(len(numbers))
    for i in range(len(numbers)):
        found[i] = uniform(scrambled(keys[i], 0), numbers[i])
    return found


@compiled
def _room_to_list(pool: Pool) -> Ints:
    """Return an empty array with more entries than any one snapshot has satellites."""
    most = 0
    for snapshot in range(len(pool.start) - 1):
        most = max(most, pool.start[snapshot + 1] - pool.start[snapshot])
    return np.empty(most + 1, dtype=np.int64)


@inlined
def _list_eligible(pool: Pool, snapshot: int, listed: Ints) -> int:
    """Write the indices of a snapshot's eligible satellites into `listed`; return how many."""
    count = 0
    for satellite in range(np.uint64(pool.start[snapshot]), np.uint64(pool.start[snapshot + 1])):
        listed[np.uint64(count)] = satellite
        count += pool.is_eligible[satellite]
    return count


@inlined
def _shuffle(listed: Ints, first: int, count: int, end: int, key: int, steps: Floats) -> None:
    """Fill `listed[first:end]` with picks from `listed[first:count]`, by Fisher and Yates's method.

    `key` is a random seed, or the index of a lattice point if there are `steps`.
    """
    for place in range(first, end):
        turns = (key + 0.5) * steps[place - first] if len(steps) else uniform(key, place)
        pick = place + int((turns - np.floor(turns)) * (count - place))
        listed[place], listed[pick] = listed[pick], listed[place]


@compiled
def uniform(seed: int, position: int) -> float:
    """Draw number `position` of the SplitMix64 stream that starts at `seed`, in [0, 1)."""
    return scrambled(seed, position) * 2.0**-53


@compiled
def scrambled(seed: int, position: int) -> int:
    """Return the 53 bits of that same number, which can seed a stream of their own."""
    bits = np.uint64(seed) + np.uint64(position + 1) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(11))  # type: ignore[return-value]
