"""Any antenna's gain, tabulated so that kernels need no inverse cosine."""

import math
from functools import cache, cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mcsim.base.arrays import Floats, Ints
from mcsim.base.compiled import compiled, inlined
from mcsim.base.decibels import from_db
from mcsim.base.errors import StudyError
from mcsim.radio.antennas.antenna import Antenna
from mcsim.radio.spikes import spikes_rad

# Enough steps to stay within 0.01 dB at the corner where a main lobe meets its first side lobe.
_STEPS = 2**16
# So few look-ups at a time keep their working in the fastest cache.
_AT_ONCE = 512
# A block of the table has 2 to the power of this many entries.
_BLOCK_BITS = 7


class GainTable:
    """An antenna's linear gain at one frequency, tabulated for fast look-up.

    The table is indexed by the chord between two unit vectors, the boresight and the direction of
    interest, which is 2 sin(off-axis angle / 2). Its entries are evenly spaced in the square root
    of the chord, so they are densest in the main lobe.

    `peak` is the greatest linear gain, found at `peak_angle_deg`, and `on_axis` is the linear gain
    on the boresight. `half_beamwidth_rad` is the smallest off-axis angle at which the gain is more
    than 3 dB from the on-axis gain, or pi if there is none.
    """

    def __init__(self, antenna: Antenna, frequency_ghz: float) -> None:
        angles_rad = _angles_rad()
        gain_dbi = np.asarray(antenna.off_axis_gain_dbi(np.degrees(angles_rad), frequency_ghz))
        if gain_dbi.shape != angles_rad.shape or not np.all(gain_dbi <= 300):
            raise StudyError("the antenna must give one gain, and no NaN, for each angle")
        # The last entry is repeated, so that 180 degrees has a neighbour to interpolate to.
        self.entries = from_db(np.append(gain_dbi, gain_dbi[-1])).astype(np.float32)
        self.peak, self.on_axis = float(self.entries.max()), float(self.entries[0])
        self.peak_angle_deg = math.degrees(angles_rad[np.argmax(gain_dbi)])
        is_outside = np.abs(gain_dbi - gain_dbi[0]) > 3
        self.half_beamwidth_rad = float(angles_rad[is_outside].min(initial=math.pi))

    @cached_property
    def has_far_lobe(self) -> bool:
        """Whether, beyond 10 degrees off axis, the gain climbs by more than 10 dB after a dip."""
        far = self.entries[:-1][_angles_rad() > math.radians(10)]
        return bool(np.any(far > 10 * np.minimum.accumulate(far)))

    @cached_property
    def smallest_ring_sr(self) -> float:
        """The solid angle of the smallest spike beyond the main lobe, or infinity for none.

        A pattern counts as having none unless it climbs by more than 10 dB after a dip.
        """
        gain = self.entries[:-1].astype(float)
        first, last = spikes_rad(_angles_rad(), gain)
        is_ring = (first > 0) & np.any(gain > 10 * np.minimum.accumulate(gain))
        return math.tau * float((np.cos(first) - np.cos(last))[is_ring].min(initial=math.inf))

    @cached_property
    def caps(self) -> NDArray[np.uint32]:
        """For each block of entries, the last that a look-up within the block need read.

        If the gain is flat all through the block, that is where the flat stretch begins. Most
        satellites are in a pattern's flat back lobes, so this keeps their look-ups in the cache.
        """
        is_new = np.append(True, self.entries[1:] != self.entries[:-1])
        begins = np.maximum.accumulate(np.arange(len(is_new)) * is_new)
        firsts = np.arange(0, _STEPS + 1, 1 << _BLOCK_BITS)
        own = begins[np.minimum(firsts + (1 << _BLOCK_BITS), _STEPS + 1)]
        return np.where(own <= firsts, own, _STEPS).astype(np.uint32)

    def at(self, squared_chords: Floats) -> Floats:
        """Return the linear gain for each squared chord, from 0 on axis to 4 straight behind."""
        return _look_up(self.entries, squared_chords)

    def towards(
        self, start: Ints, paths: tuple[Floats, Floats, Floats], axes: Floats, scale: float
    ) -> Floats:
        """Return `scale` times the linear gain along each unit vector, given their x, y and z.

        Those at `start[k]:start[k + 1]` have their boresight along `axes[k]`, unless `axes` has a
        single row for them all.
        """
        return gains_towards(self.entries, self.caps, start, *paths, axes, scale)

    def between(self, first: Floats, second: Floats) -> Floats:
        """Return the linear gain towards each row of `first`, with the boresight along `second`.

        The rows are unit vectors, in arrays of shape (n, 3). The result has shape (n,).
        """
        apart = first - second
        return self.at(np.einsum("ij,ij->i", apart, apart))


@cache
def _angles_rad() -> Floats:
    """Return the off-axis angle of each entry of a gain table, from 0 to pi."""
    return 2 * np.arcsin(np.linspace(0, 1, _STEPS + 1) ** 2)


@compiled
def _look_up(table: NDArray[np.float32], squared_chords: Floats) -> Floats:
    """Interpolate a gain table linearly at each squared chord, holding its last entry beyond 4."""
    count = len(squared_chords)
    gain, parts, steps = np.empty(count), np.empty(count, np.float32), np.empty(count, np.uint32)
    # Two passes, because the square roots vectorise and the look-ups do not.
    for i in range(count):
        steps[i], parts[i] = _place_of(squared_chords[i])
    for i in range(count):
        gain[i] = _between(table, steps[i], parts[i])
    return gain


@compiled
def gains_towards(
    table: NDArray[np.float32],
    caps: NDArray[np.uint32],
    start: Ints,
    x: Floats,
    y: Floats,
    z: Floats,
    axes: Floats,
    scale: float,
) -> Floats:
    """Do `GainTable.towards` for a kernel that has a table's `entries` and `caps`."""
    gain, pairs = np.empty(len(x)), np.empty(2 * _AT_ONCE, np.float32)
    parts, steps = np.empty(_AT_ONCE, np.float32), np.empty(_AT_ONCE, np.uint32)
    for row in range(len(axes)):
        axis_x, axis_y, axis_z = axes[row, 0], axes[row, 1], axes[row, 2]
        end = len(x) if len(axes) == 1 else start[row + 1]
        for first in range(start[row], end, _AT_ONCE):
            count = _AT_ONCE if end - first > _AT_ONCE else end - first
            for k in range(count):
                i = np.uint64(first + k)
                squared = (x[i] - axis_x) ** 2 + (y[i] - axis_y) ** 2 + (z[i] - axis_z) ** 2
                steps[k], parts[k] = _place_of(squared)
            # Only this pass cannot use vectors, so it does nothing but fetch.
            for k in range(count):
                step, cap = steps[k], caps[np.uint64(steps[k] >> _BLOCK_BITS)]
                own = np.uint64(step if step < cap else cap)
                pairs[2 * k], pairs[2 * k + 1] = table[own], table[own + np.uint64(1)]
            for k in range(count):
                low, high = pairs[2 * k], pairs[2 * k + 1]
                gain[np.uint64(first + k)] = scale * (low + parts[k] * (high - low))
    return gain


@inlined
def gain_at(entries: NDArray[np.float32], squared_chord: float) -> Any:
    """Return the linear gain at one squared chord, for a kernel that has a table's `entries`."""
    step, part = _place_of(squared_chord)
    return _between(entries, step, part)


@inlined
def _place_of(squared_chord: float) -> tuple[Any, Any]:
    """Return the entry at or before a squared chord, and the share of the way to the next."""
    most = np.float32(_STEPS)
    place = most * np.sqrt(np.sqrt(np.float32(squared_chord) * np.float32(0.25)))
    # A NaN goes into the share, and never into the index.
    step = np.floor(place if place < most else most)
    return np.uint32(step), np.float32(0) if place > most else place - step


@inlined
def _between(table: NDArray[np.float32], step: Any, part: Any) -> Any:
    own = np.uint64(step)
    return table[own] + part * (table[own + np.uint64(1)] - table[own])
