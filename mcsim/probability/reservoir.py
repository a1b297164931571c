"""A small weighted sample of a long series, which keeps its rare levels as well as its common."""

from dataclasses import dataclass, field

import numpy as np

from mcsim.base.arrays import Flags, Floats, Ints

_BINS_PER_DB, _LOWEST_DB, _BINS = 2, -350, 1000
# About this many steps are kept from each bin.
_EACH = 100


@dataclass(frozen=True, eq=False)
class Reservoir:
    """Some steps of one or more series of levels, with values that go with those steps.

    Each series is sorted into bins of 0.5 dB, and `counts[series, bin]` counts all its steps. A
    step is kept with the chance that leaves about 100 in its emptiest bin. Its number alone settles
    that draw, so the sum of reservoirs is the same however the steps were divided among them.
    """

    steps: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    bins: Ints = field(default_factory=lambda: np.zeros((0, 0), np.int64))
    values: Floats = field(default_factory=lambda: np.zeros((0, 0)))
    counts: Ints = field(default_factory=lambda: np.zeros((0, _BINS), np.int64))

    @classmethod
    def of(cls, steps: Ints, levels_db: Floats, values: Floats) -> "Reservoir":
        """Sample some steps, given `levels_db[series, step]` and `values[row, step]`."""
        bins = np.clip((levels_db - _LOWEST_DB) * _BINS_PER_DB, 0, _BINS - 1).astype(np.int64)
        counts = np.array([np.bincount(own, minlength=_BINS) for own in bins])
        return _thinned(cls(steps, bins, values, counts))

    def __add__(self, other: "Reservoir") -> "Reservoir":
        if not (len(self.counts) and len(other.counts)):
            return self if len(self.counts) else other
        steps, bins = np.append(self.steps, other.steps), np.hstack([self.bins, other.bins])
        values = np.hstack([self.values, other.values])
        return _thinned(Reservoir(steps, bins, values, self.counts + other.counts))

    @property
    def weights(self) -> Floats:
        """How many of the series' steps each kept step stands for."""
        fewest = np.take_along_axis(self.counts, self.bins, axis=1).min(axis=0)
        return np.asarray(np.maximum(fewest / _EACH, 1))


def _thinned(whole: Reservoir) -> Reservoir:
    kept: Flags = _uniform(whole.steps) * whole.weights < 1
    return Reservoir(whole.steps[kept], whole.bins[:, kept], whole.values[:, kept], whole.counts)


def _uniform(steps: Ints) -> Floats:
    """Return a number from 0 to 1 for each step. A hash has no period that an orbit could meet."""
    mixed = steps.astype(np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    mixed = (mixed ^ (mixed >> np.uint64(31))) * np.uint64(0xBF58476D1CE4E5B9)
    return np.asarray((mixed >> np.uint64(11)) * 2.0**-53)
