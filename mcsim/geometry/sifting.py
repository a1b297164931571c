"""The quick way from circular shells to a downlink's interference, in one kernel.

Most visible satellites are too low to serve, and count only through the sum of their side lobes.
This kernel takes a few snapshots at a time through every step, while they are in the processor's
fastest cache. It keeps only that sum and the satellites that may serve.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mcsim.base.arrays import Floats, Ints
from mcsim.base.compiled import compiled
from mcsim.geometry.moments import Terminal
from mcsim.orbits.circular import CircularSkies, Placing, place
from mcsim.orbits.eligibility import Rule, high_and_clear, rule_of
from mcsim.orbits.selection import Pool, sum_between
from mcsim.orbits.sky import BATCH_SATELLITES, Sky, Space, empty_sky, normalise
from mcsim.radio.gain_table import gains_towards

# The number of the entry that stands for all of a snapshot's satellites that cannot serve.
THE_REST = -1
_SATELLITES_AT_ONCE = 2**11


class Dish(NamedTuple):
    """What turns a satellite's direction and range into linear I/N.

    That is `scale` times the gain from a `GainTable`'s `entries` and `caps`, and over the square of
    the range in km if `is_by_range`.
    """

    entries: NDArray[np.float32]
    caps: NDArray[np.uint32]
    scale: float
    is_by_range: bool


def sifted(
    skies: CircularSkies, terminal: Terminal, dish: Dish, boresights: Floats
) -> Iterator[tuple[slice, Sky, Floats, Pool]]:
    """Yield each batch's rows, sky, linear I/N from each entry of that sky, and pool.

    A snapshot's entries are the satellites that the terminal may use, and then one numbered
    `THE_REST`. That has the I/N of all the others. The sky holds what a selection needs, which is
    numbers and elevations; its directions and ranges are NaN. `boresights` has a local unit vector
    for each snapshot, or one for all. Each batch overwrites the last.
    """
    count, room = len(skies.angles), _SATELLITES_AT_ONCE + skies.satellites
    rule = rule_of(terminal.site, terminal.min_elevation_deg, terminal.gso_avoidance_deg)
    whole = empty_sky(_SATELLITES_AT_ONCE, room)
    # The last few snapshots may pass the batch's size, and each adds an entry for the rest.
    size = BATCH_SATELLITES + room + _SATELLITES_AT_ONCE
    start, number = np.zeros((2, size + 1), dtype=np.int64)
    (sines, power), unknown = np.empty((2, size)), np.broadcast_to(np.nan, size)
    kept, done = Sky(start, number, unknown, unknown, unknown, unknown, sines), 0
    while done < count:
        axes = boresights[done:] if len(boresights) > 1 else boresights
        filled = _sift(
            skies.placing,
            skies.angles[done:],
            rule,
            dish,
            axes,
            whole,
            (start, number, sines, power),
        )
        sky = kept.first(filled)
        pool = Pool(sky.start, sky.number != THE_REST, terminal.serving)
        yield slice(done, done + filled), sky, power[: len(sky.number)], pool
        done += filled


@compiled
def _sift(
    placing: Placing,
    angles: Floats,
    rule: Rule,
    dish: Dish,
    axes: Floats,
    whole: Sky,
    kept: tuple[Ints, Ints, Floats, Floats],
) -> int:
    """Fill `kept` from the first snapshot on; return how many snapshots fitted.

    `whole` is room for all the visible satellites of a few snapshots.
    """
    start, number, x, y, z, ranges, sines = whole
    kept_start, kept_number, kept_sines, kept_power = kept
    space, listed = Space(start, number, x, y, z), np.empty(len(x) + 1, np.uint64)
    _, _, up_x, up_z = placing.site
    index, done, count = np.uint64, 0, 0
    while done < len(angles) and count < BATCH_SATELLITES:
        filled = place(placing, angles[done : done + len(start) - 1], space, _SATELLITES_AT_ONCE)
        seen = start[filled]
        xs, own_axes = x[:seen], axes[done : done + filled] if len(axes) > 1 else axes
        normalise(xs, y, z, ranges, sines, up_x, up_z)
        power = gains_towards(dish.entries, dish.caps, start, xs, y, z, own_axes, dish.scale)
        for i in range(seen if dish.is_by_range else 0):
            power[i] /= ranges[i] * ranges[i]
        flags = high_and_clear(xs, y, z, sines, rule)
        for snapshot in range(filled):
            first, end, found = start[snapshot], start[snapshot + 1], 0
            for own in range(index(first), index(end)):
                listed[index(found)] = own
                found += flags[own]
            for k in range(found):
                own, to = listed[k], index(count + k)
                kept_number[to], kept_sines[to] = number[own], sines[own]
                kept_power[to], power[own] = power[own], 0.0
            to, count, done = index(count + found), count + found + 1, done + 1
            kept_number[to], kept_power[to] = THE_REST, sum_between(power, first, end)
            kept_sines[to], kept_start[done] = np.nan, count
    return done
