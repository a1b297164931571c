"""The satellites above a site's horizon, in batches of snapshots."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from mcsim.base.arrays import Flags, Floats, Ints
from mcsim.base.compiled import compiled
from mcsim.orbits.earth import Site

# A batch of this many satellites stays in the processor's cache from one kernel to the next.
BATCH_SATELLITES = 2**15


class Sky(NamedTuple):
    """Snapshot k sees satellites `start[k]` to `start[k + 1]`, along local unit vectors."""

    start: Ints
    number: Ints
    x: Floats
    y: Floats
    z: Floats
    range_km: Floats
    sin_elevation: Floats

    def only(self, flags: Flags) -> "Sky":
        kept = np.flatnonzero(flags)
        start = np.searchsorted(kept, self.start).astype(np.int64)
        return Sky(start, self.number[kept], *(row[kept] for row in self[2:]))

    def for_each_satellite(self, per_snapshot: Floats) -> Floats:
        """Repeat each snapshot's row. A single row stands for every snapshot, and is left so."""
        if len(per_snapshot) == 1:
            return per_snapshot
        return np.repeat(per_snapshot, np.diff(self.start), axis=0)

    def snapshots(self) -> Ints:
        """The snapshot that each satellite belongs to."""
        return np.repeat(np.arange(len(self.start) - 1), np.diff(self.start))

    def places(self, site: Site) -> Floats:
        """Earth-fixed positions."""
        paths = np.column_stack([self.x, self.y, self.z]) * self.range_km[:, None]
        return site.fixed(site.position + paths)

    def squared_chords(self, axes: Floats) -> Floats:
        """From each snapshot's unit vector in `axes`, or from its only one."""
        return _squared_chords(self, axes)


class Space(NamedTuple):
    """Where a kernel writes vectors from the site, until it has `BATCH_SATELLITES` of them."""

    start: Ints
    number: Ints
    x: Floats
    y: Floats
    z: Floats


Batches = Iterator[tuple[slice, Sky]]
"""Each batch comes with its rows among the snapshots, and overwrites the one before."""


def batches(fill: Callable[[int, Space], int], count: int, satellites: int, site: Site) -> Batches:
    """`fill(done, space)` writes the next snapshots, and returns how many."""
    size = BATCH_SATELLITES + satellites + 1
    rows = np.empty((5, size))
    space = Space(np.zeros(count + 1, dtype=np.int64), np.empty(size, dtype=np.int64), *rows[:3])
    done = 0
    while done < count:
        filled = fill(done, space)
        seen = space.start[filled]
        sky = Sky(space.start[: filled + 1], space.number[:seen], *(row[:seen] for row in rows))
        _normalise(sky, site.up[0], site.up[2])
        yield slice(done, done + filled), sky
        done += filled


@compiled
def _normalise(sky: Sky, up_x: float, up_z: float) -> None:
    _, _, x, y, z, range_km, sin_elevation = sky
    for i in range(len(x)):
        range_km[i] = math.sqrt(x[i] * x[i] + y[i] * y[i] + z[i] * z[i])
        scale = 1 / range_km[i]
        x[i] *= scale
        y[i] *= scale
        z[i] *= scale
        sin_elevation[i] = x[i] * up_x + z[i] * up_z


@compiled
def _squared_chords(sky: Sky, axes: Floats) -> Floats:
    start, _, x, y, z, _, _ = sky
    found = np.empty(len(x))
    for row in range(len(axes)):
        axis_x, axis_y, axis_z = axes[row, 0], axes[row, 1], axes[row, 2]
        end = len(x) if len(axes) == 1 else start[row + 1]
        for i in range(np.uint64(start[row]), np.uint64(end)):
            found[i] = (x[i] - axis_x) ** 2 + (y[i] - axis_y) ** 2 + (z[i] - axis_z) ** 2
    return found
