"""Weighted histograms of levels, whose size does not grow with the number of samples."""

import math
from dataclasses import dataclass

import numpy as np

from mcsim.base.arrays import Floats, Ints
from mcsim.base.compiled import compiled
from mcsim.probability.distribution import TIE_DB, Distribution

BIN_DB = 0.005
# Finite levels beyond plus or minus this share the outermost finite bins.
_WIDEST_DB = 400.0
# The columns of `Histogram.bins`.
WEIGHT, SQUARED, SQUARED_UP, LOWEST, HIGHEST = range(5)
_EMPTY_BIN = (0.0, 0.0, 0.0, math.inf, -math.inf)


@dataclass(frozen=True, eq=False)
class Histogram:
    """Weighted samples of a level, in bins of `BIN_DB`. Adding two histograms pools their samples.

    Samples are independent, but one may be spread over several draws that depend on each other,
    such as the fades of one snapshot. `count` is the number of samples, and `heaviest` the largest
    weight of a whole sample.

    Each row of `bins` holds a bin's weight, and its lowest and highest draw, which keep point
    masses at their exact levels. The first row is for -inf and the last for +inf; row 1 starts at
    `first * BIN_DB`. Summed from any row to the last, the column `SQUARED` gives the sum over the
    samples of the square of each one's weight in those rows. `SQUARED_UP` does the same from the
    first row.
    """

    count: int
    heaviest: float
    first: int
    bins: Floats
    # Whether the samples were selected from a larger set. Their weights then need not average 1, so
    # estimates divide by the total weight in place of the count.
    is_subset: bool = False

    @classmethod
    def of(
        cls, levels_db: Floats, weights: Floats | None = None, *, is_subset: bool = False
    ) -> "Histogram":
        """Count levels in dB, each with a weight of 1 by default. A NaN raises `ValueError`.

        If the arrays have two axes, each row is one sample, and is the mean of the draws in it.
        """
        if np.isnan(levels_db).any():
            raise ValueError("a sampled level is NaN")
        weights = np.ones(levels_db.shape) if weights is None else weights
        draws = math.prod(levels_db.shape[1:])
        first, bins, heaviest = _count(levels_db.ravel(), weights.ravel(), draws)
        return cls(len(levels_db), heaviest, first, bins, is_subset)

    def __add__(self, other: "Histogram") -> "Histogram":
        spans = [(one.first, one.first + len(one.bins) - 2) for one in (self, other)]
        spans = [span for span in spans if span[1] > span[0]] or spans[:1]
        first, end = min(span[0] for span in spans), max(span[1] for span in spans)
        bins = self._widened(first, end)
        _add_rows(bins, other.bins, other.first - first)
        return Histogram(
            self.count + other.count,
            max(self.heaviest, other.heaviest),
            first,
            bins,
            self.is_subset,
        )

    def _widened(self, first: int, end: int) -> Floats:
        """Return a copy of `bins` whose finite levels run from bin `first` to just before `end`."""
        bins, finite = np.empty((end - first + 2, len(_EMPTY_BIN))), self.bins[1:-1]
        start = 1 + (self.first - first if len(finite) else 0)
        stop = start + len(finite)
        bins[0], bins[start:stop], bins[-1] = self.bins[0], finite, self.bins[-1]
        bins[1:start] = bins[stop:-1] = _EMPTY_BIN
        return bins

    @property
    def nbytes(self) -> int:
        return self.bins.nbytes

    @property
    def weight(self) -> float:
        """The sum of all the samples' weights."""
        return float(self.bins[:, WEIGHT].sum())

    def mirrored(self) -> "Histogram":
        """Return the histogram of the same samples with their signs changed."""
        bins = self.bins[::-1, [WEIGHT, SQUARED_UP, SQUARED, HIGHEST, LOWEST]] * [1, 1, 1, -1, -1]
        return Histogram(
            self.count, self.heaviest, 2 - self.first - len(bins), bins, self.is_subset
        )

    def occupied(self) -> Floats:
        """Return the rows of `bins` that hold any weight, lowest first."""
        return np.asarray(self.bins[self.bins[:, WEIGHT] > 0])

    def distribution(self) -> Distribution:
        """Return the samples as a distribution of unit mass, flat between each bin's extremes."""
        rows = self.occupied()
        mass = rows[:, WEIGHT] / rows[:, WEIGHT].sum()
        return Distribution.from_pieces(rows[:, LOWEST], rows[:, HIGHEST], mass)


@compiled
def _bin_of(level_db: float) -> int:
    # A point mass on an edge does not exceed it, and so belongs to the bin below.
    return math.floor(min(max(level_db - TIE_DB, -_WIDEST_DB), _WIDEST_DB) * (1 / BIN_DB))


@compiled
def _count(levels_db: Floats, weights: Floats, draws: int) -> tuple[int, Floats, float]:
    """Return the `first`, `bins` and `heaviest` of a histogram that just spans the finite levels.

    Each run of `draws` entries is one sample. A draw of no weight leaves no trace in the bins.
    """
    lowest, highest = math.inf, -math.inf
    for level in levels_db:
        if math.isfinite(level):
            lowest, highest = min(lowest, level), max(highest, level)
    first = _bin_of(lowest)
    bins = np.empty((max(_bin_of(highest) - first + 1, 0) + 2, 5))
    for row in range(len(bins)):
        for column in range(5):
            bins[row, column] = _EMPTY_BIN[column]
    rows = np.empty(len(levels_db), dtype=np.int64)
    for i in range(len(rows)):
        level = levels_db[i]
        end = 0 if level < 0 else len(bins) - 1
        rows[i] = _bin_of(level) - first + 1 if math.isfinite(level) else end
    above, whole = _weights_above(rows, weights, draws)
    share = 1 / draws
    for i in range(len(rows)):
        row, weight, level = rows[i], weights[i] * share, levels_db[i]
        if weight > 0:
            over = above[i] * share
            under = max(whole[i] * share - over - weight, 0.0)
            bins[row, WEIGHT] += weight
            bins[row, SQUARED] += weight * (weight + 2 * over)
            bins[row, SQUARED_UP] += weight * (weight + 2 * under)
            bins[row, LOWEST] = min(bins[row, LOWEST], level)
            bins[row, HIGHEST] = max(bins[row, HIGHEST], level)
    return first, bins, whole.max() * share if len(whole) else 0.0


@compiled
def _weights_above(rows: Ints, weights: Floats, draws: int) -> tuple[Floats, Floats]:
    """Return, for each draw, the weight of its sample's draws in higher rows, and of them all.

    Of two draws in one row, the later counts as the higher.
    """
    above = np.zeros(len(rows))
    if draws == 1:
        return above, weights
    whole, size = np.empty(len(rows)), np.uint64(draws)
    # Comparing every pair vectorises, and is faster than sorting so few.
    for start in range(np.uint64(0), np.uint64(len(rows)), size):
        total = 0.0
        for k in range(start, start + size):
            row, weight = rows[k], weights[k]
            total += weight
            for j in range(start, start + size):
                above[j] += weight if row + (k > j) > rows[j] else 0.0
        whole[start : start + size] = total
    return above, whole


@compiled
def _add_rows(total: Floats, bins: Floats, shift: int) -> None:
    """Add `bins` into `total`, moving the rows of finite levels up by `shift`."""
    for source in range(len(bins)):
        if bins[source, WEIGHT] == 0:  # most rows of a wide histogram are empty
            continue
        row = source + shift
        if source == 0:
            row = 0
        elif source == len(bins) - 1:
            row = len(total) - 1
        total[row, WEIGHT] += bins[source, WEIGHT]
        total[row, SQUARED] += bins[source, SQUARED]
        total[row, SQUARED_UP] += bins[source, SQUARED_UP]
        total[row, LOWEST] = min(total[row, LOWEST], bins[source, LOWEST])
        total[row, HIGHEST] = max(total[row, HIGHEST], bins[source, HIGHEST])
