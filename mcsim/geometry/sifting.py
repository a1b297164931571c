"""The quick way from circular shells to a downlink's interference, in one kernel.

Most visible satellites are too low to serve, and count only through the sum of their side lobes.
This kernel takes a few snapshots at a time through every step, while they are in the processor's
fastest cache. It keeps only that sum and the satellites that may serve.
"""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mcsim.base.arrays import Floats, Ints
from mcsim.base.compiled import compiled, inlined
from mcsim.geometry.moments import Terminal
from mcsim.orbits.circular import CircularSkies, Placing, place
from mcsim.orbits.eligibility import Rule, high_and_clear, rule_of
from mcsim.orbits.selection import Pool, sum_between
from mcsim.orbits.sky import BATCH_SATELLITES, Sky, Space, empty_sky, normalise
from mcsim.radio.gain_table import GainTable, gains_towards

# The number of the entry that stands for all of a snapshot's satellites that cannot serve.
THE_REST = -1
_SATELLITES_AT_ONCE = 2**11


class Dishes(NamedTuple):
    """What turns a satellite's direction and range into linear I/N, at each of some antennas.

    That is `scale` times the gain from a `GainTable`'s `entries` and `caps`, which have a row for
    each antenna, and over the square of the range in km if `is_by_range`.
    """

    entries: NDArray[np.float32]
    caps: NDArray[np.uint32]
    scale: float
    is_by_range: bool

    @classmethod
    def of(cls, gains: Sequence[GainTable], scale: float, *, is_by_range: bool) -> "Dishes":
        tables = np.stack([each.entries for each in gains])
        return cls(tables, np.stack([each.caps for each in gains]), scale, is_by_range)


def sifted(
    skies: CircularSkies, terminal: Terminal, dishes: Dishes, boresights: Floats
) -> Iterator[tuple[slice, Sky, Floats, Pool]]:
    """Yield each batch's rows, sky, each dish's linear I/N from each entry of it, and pool.

    A snapshot's entries are the satellites that the terminal may use, and then one numbered
    `THE_REST`. That has the I/N of all the others. The sky holds what a selection needs, which is
    numbers and elevations; its directions and ranges are NaN. For each dish, `boresights` has a
    local unit vector for each snapshot, or one for all. Each batch overwrites the last.
    """
    count, room = len(skies.angles), _SATELLITES_AT_ONCE + skies.satellites
    rule = rule_of(terminal.site, terminal.min_elevation_deg, terminal.gso_avoidance_deg)
    whole = empty_sky(_SATELLITES_AT_ONCE, room)
    # The last few snapshots may pass the batch's size, and each adds an entry for the rest.
    size = BATCH_SATELLITES + room + _SATELLITES_AT_ONCE
    start, number = np.zeros((2, size + 1), dtype=np.int64)
    sines, unknown = np.empty(size), np.broadcast_to(np.nan, size)
    power = np.empty((len(boresights), size))
    kept, done = Sky(start, number, unknown, unknown, unknown, unknown, sines), 0
    while done < count:
        axes = np.ascontiguousarray(boresights[:, done:]) if boresights.shape[1] > 1 else boresights
        filled = _sift(
            skies.placing,
            skies.angles[done:],
            rule,
            dishes,
            axes,
            whole,
            (start, number, sines, power),
        )
        sky = kept.first(filled)
        pool = Pool(sky.start, sky.number != THE_REST, terminal.serving)
        yield slice(done, done + filled), sky, power[:, : len(sky.number)], pool
        done += filled


@compiled
def _sift(
    placing: Placing,
    angles: Floats,
    rule: Rule,
    dishes: Dishes,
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
    (_, _, up_x, up_z), (entries, caps, scale, is_by_range) = placing.site, dishes
    index, done, count = np.uint64, 0, 0
    while done < len(angles) and count < BATCH_SATELLITES:
        filled = place(placing, angles[done : done + len(start) - 1], space, _SATELLITES_AT_ONCE)
        seen, listed_in_all = start[filled], 0
        xs = x[:seen]
        normalise(xs, y, z, ranges, sines, up_x, up_z)
        flags = high_and_clear(xs, y, z, sines, rule)
        for snapshot in range(filled):
            before = listed_in_all
            for own in range(index(start[snapshot]), index(start[snapshot + 1])):
                listed[index(listed_in_all)] = own
                listed_in_all += flags[own]
            for k in range(before, listed_in_all):
                own, to = listed[index(k)], index(count + k + snapshot)
                kept_number[to], kept_sines[to] = number[own], sines[own]
            to = index(count + listed_in_all + snapshot)
            kept_number[to], kept_sines[to] = THE_REST, np.nan
            kept_start[done + snapshot + 1] = count + listed_in_all + snapshot + 1
        for dish in range(len(entries)):
            own_axes = axes[dish][done : done + filled] if axes.shape[1] > 1 else axes[dish]
            power = gains_towards(entries[dish], caps[dish], start, xs, y, z, own_axes, scale)
            for i in range(seen if is_by_range else 0):
                power[i] /= ranges[i] * ranges[i]
            _keep(power, start[: filled + 1], listed, kept_start[done:], kept_power[dish])
        done, count = done + filled, count + listed_in_all + filled
    return done


@inlined
def _keep(power: Floats, start: Ints, listed: Any, kept_start: Ints, kept: Floats) -> None:
    """Copy each snapshot's `listed` powers into `kept`, followed by the sum of its others."""
    for snapshot in range(len(start) - 1):
        rest, shift = kept_start[snapshot + 1] - 1, kept_start[0] + snapshot
        for to in range(kept_start[snapshot], rest):
            own = listed[np.uint64(to - shift)]
            kept[np.uint64(to)], power[own] = power[own], 0.0
        kept[np.uint64(rest)] = sum_between(power, start[snapshot], start[snapshot + 1])
