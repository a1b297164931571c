"""The satellites above a site's horizon, in batches of snapshots."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from mcsim.base.arrays import Flags, Floats, Ints
from mcsim.base.compiled import compiled, inlined
from mcsim.orbits.earth import Site, lengths, unit
from mcsim.orbits.lanes import LANES

# A batch of this many satellites stays in the processor's cache from one kernel to the next.
BATCH_SATELLITES = 2**15


class Sky(NamedTuple):
    """The satellites above a site's horizon in a batch of snapshots or time steps.

    Every array but `start` has one entry for each visible satellite of each snapshot, and those of
    snapshot k are at `start[k]:start[k + 1]`. `number` is the satellite's index in its fleet. `x`,
    `y` and `z` are the unit vector from the site to the satellite, in the site's local frame.
    """

    start: Ints
    number: Ints
    x: Floats
    y: Floats
    z: Floats
    range_km: Floats
    sin_elevation: Floats

    @classmethod
    def of(cls, site: Site, numbers: Ints, places: Floats) -> "Sky":
        """Return one snapshot of the satellites at some Earth-fixed places, even those that set."""
        paths = site.paths_to(places)
        x, y, z = np.ascontiguousarray(unit(paths).T)
        sines = x * site.up[0] + z * site.up[2]
        return cls(np.array([0, len(numbers)]), numbers, x, y, z, lengths(paths), sines)

    def first(self, snapshots: int) -> "Sky":
        """Return a view of that many snapshots, from the first."""
        start, number, x, y, z, ranges, sines = self
        own = slice(int(start[snapshots]))
        return Sky(
            start[: snapshots + 1], number[own], x[own], y[own], z[own], ranges[own], sines[own]
        )

    def only(self, flags: Flags) -> "Sky":
        """Return a copy that has the same snapshots, but only the flagged satellites."""
        kept = np.flatnonzero(flags)
        start = np.searchsorted(kept, self.start).astype(np.int64)
        return Sky(start, self.number[kept], *(row[kept] for row in self[2:]))

    def for_each_satellite(self, per_snapshot: Floats) -> Floats:
        """Repeat each snapshot's row for each of its satellites; leave a lone row to broadcast."""
        if len(per_snapshot) == 1:
            return per_snapshot
        return np.repeat(per_snapshot, np.diff(self.start), axis=0)

    def snapshots(self) -> Ints:
        """Return the index, within this batch, of the snapshot that each satellite belongs to."""
        return np.repeat(np.arange(len(self.start) - 1), np.diff(self.start))

    def elevations_deg(self) -> Floats:
        """Return each satellite's elevation."""
        return np.arcsin(np.minimum(self.sin_elevation, 1)) * (180 / math.pi)

    def places(self, site: Site) -> Floats:
        """Return the satellites' Earth-fixed positions in km, given the site that sees them."""
        paths = np.column_stack([self.x, self.y, self.z]) * self.range_km[:, None]
        return site.fixed(site.position + paths)

    def columns(self, site: Site) -> Floats:
        """Return a column for each satellite: its Earth-fixed x, y and z in km, and its number."""
        return _columns(self, site.position, site.longitude_rad)

    def squared_chords(self, axes: Floats) -> Floats:
        """Return the squared distance from each satellite's unit vector to an antenna's axis.

        That is 2 - 2 cos(off-axis angle), which `GainTable.at` takes. `axes` has a local unit
        vector for each snapshot, or a single row for all of them.
        """
        return _squared_chords(self, axes)


class Space(NamedTuple):
    """The buffers that a kernel fills with visible satellites, laid out like a `Sky`.

    Here `x`, `y` and `z` are in km from the site. The kernel stops after the snapshot that brings
    the count to `BATCH_SATELLITES`.
    """

    start: Ints
    number: Ints
    x: Floats
    y: Floats
    z: Floats


Batches = Iterator[tuple[slice, Sky]]
"""Pairs of a slice of the snapshots and its `Sky`. Each may overwrite the last, so copy to keep."""


def batches(fill: Callable[[int, Space], int], count: int, satellites: int, site: Site) -> Batches:
    """Yield what a site sees of a fleet of `satellites` in `count` snapshots, batch by batch.

    `fill(done, space)` writes snapshots into `space`, starting from number `done`, and returns how
    many it wrote.
    """
    room = empty_sky(count, BATCH_SATELLITES + satellites)
    space, up_x, up_z = Space(*room[:5]), float(site.up[0]), float(site.up[2])
    done = 0
    while done < count:
        filled = fill(done, space)
        sky = room.first(filled)
        normalise(sky.x, sky.y, sky.z, sky.range_km, sky.sin_elevation, up_x, up_z)
        yield slice(done, done + filled), sky
        done += filled


def empty_sky(snapshots: int, satellites: int) -> Sky:
    """Return room for that many snapshots and satellites, and for a vector's overshoot."""
    size = satellites + -satellites % LANES + LANES
    room = np.empty(5 * size + LANES)
    # The rows start on cache lines, so that no vector straddles two.
    rows = room[-room.ctypes.data // room.itemsize % LANES :][: 5 * size].reshape(5, size)
    return Sky(np.zeros(snapshots + 1, dtype=np.int64), np.empty(size, dtype=np.int64), *rows)


@inlined
def normalise(
    xs: Floats, ys: Floats, zs: Floats, ranges: Floats, sines: Floats, up_x: float, up_z: float
) -> None:
    """Scale vectors to unit length in place, and write their lengths and elevations' sines."""
    for i in range(len(xs)):
        x, y, z = xs[i], ys[i], zs[i]
        length = math.sqrt(x * x + y * y + z * z)
        scale = 1 / length
        x, y, z = x * scale, y * scale, z * scale
        xs[i], ys[i], zs[i], ranges[i], sines[i] = x, y, z, length, x * up_x + z * up_z


@compiled
def _columns(sky: Sky, position: Floats, longitude: float) -> Floats:
    _, number, x, y, z, range_km, _ = sky
    found, cos, sin = np.empty((4, len(x))), math.cos(longitude), math.sin(longitude)
    xs, ys, zs, site_x, site_z = found[0], found[1], found[2], position[0], position[2]
    for i in range(len(x)):
        ahead, aside = site_x + x[i] * range_km[i], y[i] * range_km[i]
        xs[i], ys[i] = cos * ahead - sin * aside, sin * ahead + cos * aside
        zs[i], found[3, i] = site_z + z[i] * range_km[i], number[i]
    return found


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
