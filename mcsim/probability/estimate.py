"""Exceedances and levels, with confidence intervals, from a weighted histogram."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import betaincinv, ndtri, stdtrit

from mcsim.base.arrays import Floats, Ints
from mcsim.probability.distribution import TIE_DB, TIE_RATIO, sums_from_top
from mcsim.probability.histogram import HIGHEST, LOWEST, SQUARED, WEIGHT, Histogram

# The chance that the truth lies beyond one end of a 95 % interval.
RISK = 0.025
_BATCHES_FOR_A_CLUSTER = 5
_SAMPLES_NEARBY, _TIMES_LONGER = 30, 4


class Estimate(NamedTuple):
    """`value` is NaN where the samples give only a bound."""

    value: float
    low: float
    high: float

    @property
    def half_width(self) -> float:
        return 0.0 if self.low == self.high else (self.high - self.low) / 2


class Tail:
    """What the samples say about how often each level is exceeded.

    Bounds come from a beta distribution with the mean and variance of the samples plus one more:
    a miss for the lower bound, and a hit of the heaviest weight for the upper. With equal weights
    these are Clopper and Pearson's exact bounds.

    Where sampling `is_focused` on every cause of high levels, an unseen hit would weigh what the
    samples near its level do, and so that weight stands for the heaviest.
    """

    def __init__(
        self, histogram: Histogram, batches: Sequence[Histogram] = (), *, is_focused: bool = False
    ) -> None:
        """Samples that follow each other in time are correlated; `batches` measure by how much."""
        self._histogram, self._batches = histogram, batches
        self._levels: dict[tuple[float, float, float], Estimate] = {}
        self._corners: dict[tuple[int, float], tuple[Floats, Floats]] = {}
        rows = histogram.occupied()
        scale = histogram.count / histogram.weight if histogram.is_subset and len(rows) else 1.0
        self._count = histogram.count
        self._lowest, self._highest = rows[:, LOWEST], rows[:, HIGHEST]
        self._weight = scale * sums_from_top(rows[:, WEIGHT])
        self._squared = scale**2 * sums_from_top(rows[:, SQUARED])
        self._unseen = np.full(len(self._weight), scale * histogram.heaviest or 1.0)
        if is_focused and len(rows):
            self._unseen = self._weights_nearby()
        self._clustering = np.ones(len(self._weight))
        if batches and len(rows):
            self._clustering = self._measure_clustering(scale)

    @cached_property
    def _mirrored(self) -> "Tail":
        """Of -X. Weights add up to 1 only on average, so the rarer side must be the one counted."""
        return Tail(self._histogram.mirrored(), [each.mirrored() for each in self._batches])

    def _weights_nearby(self) -> Floats:
        """From each bin up, the typical weight in a tail that is longer, and holds many samples."""
        typical = self._squared[:-1] / self._weight[:-1]
        last = np.flatnonzero(self._weight[:-1] >= _SAMPLES_NEARBY * typical).max(initial=0)
        longer = np.searchsorted(-self._weight, -_TIMES_LONGER * self._weight, side="right") - 1
        return np.asarray(typical[np.clip(longer, 0, last)])

    def _measure_clustering(self, scale: float) -> Floats:
        """From each bin up, how many samples are worth one independent sample."""
        sums = []
        for batch in self._batches:
            rows = batch.occupied()
            first = np.searchsorted(rows[:, HIGHEST], np.append(self._lowest, np.inf))
            sums.append(scale * sums_from_top(rows[:, WEIGHT])[first])
            sums[-1][-1] = 0
        shares = np.array([[batch.count / self._count] for batch in self._batches])
        scatter = np.sum((sums - shares * self._weight) ** 2, axis=0) * len(sums) / (len(sums) - 1)
        independent = self._squared - self._weight**2 / self._count
        ratio = np.divide(scatter, independent, out=np.ones(len(scatter)), where=independent > 1e-6)
        # Where few batches reach, an unseen event is taken to be as long as the last that many saw.
        common = np.flatnonzero(np.count_nonzero(sums, axis=0) >= _BATCHES_FOR_A_CLUSTER)
        last = common[-1] if len(common) else int(np.argmax(ratio))
        ratio[last:] = np.maximum(ratio[last:], ratio[last])
        return np.asarray(np.maximum(ratio, 1))

    def level(self, fraction: float, low_risk: float = RISK, high_risk: float = RISK) -> Estimate:
        """The level exceeded for `fraction` of the time. Each end is wrong with its own risk."""
        # The points of a sweep over power all ask the same.
        if (asked := (fraction, low_risk, high_risk)) not in self._levels:
            self._levels[asked] = self._level(*asked)
        return self._levels[asked]

    def _level(self, fraction: float, low_risk: float, high_risk: float) -> Estimate:
        if not self._count:
            return Estimate(math.nan, -math.inf, math.inf)
        if fraction > 0.5:
            value, low, high = self._mirrored.level(1 - fraction, high_risk, low_risk)
            return Estimate(-value, -high, -low)
        limit = fraction * TIE_RATIO
        bins = range(len(self._lowest))
        low = bisect_left(bins, True, key=lambda k: bool(self._lower(k + 1, low_risk) <= limit))
        high = bisect_left(bins, True, key=lambda k: bool(self._upper(k + 1, high_risk) <= limit))
        middle = int(np.argmax(self._weight[1:] <= limit * self._count))
        is_unbounded = high == len(bins)
        value, top = float(self._lowest[middle]), float(self._highest[middle])
        if is_unbounded and middle == bins[-1] and top < math.inf:
            value = math.nan  # the largest sample says nothing of how far the tail goes on
        elif top > value:
            with_bin, without = self._weight[middle : middle + 2]
            share = (with_bin - fraction * self._count) / (with_bin - without)
            value += min(float(share), 1.0) * (top - value)
        return Estimate(
            value,
            float(self._lowest[min(low, middle)]),
            math.inf if is_unbounded else float(self._highest[max(high, middle)]),
        )

    def curve(self, levels_db: Floats, risk: float = RISK) -> tuple[Floats, Floats, Floats]:
        """P(X > level) at bin edges, with its bounds; NaN where no sample got that far."""
        first = np.searchsorted(self._highest, levels_db + TIE_DB, side="right")
        mirrored, found = len(self._highest) - first, np.empty((3, len(first)))
        is_rare = self._weight[first] <= self._weight[0] - self._weight[first]
        found[:, is_rare] = self.from_bin(first[is_rare], risk)
        if not is_rare.all():
            found[:, ~is_rare] = 1 - self._mirrored.from_bin(mirrored[~is_rare], risk)[[0, 2, 1]]
        seen, low, high = found
        return np.where(seen > 0, seen, np.nan), low, high

    def corners(self, side: int = 0, risk: float = RISK) -> tuple[Floats, Floats]:
        """Each bin's level, and the time at or above it.

        With `side` -1 or +1 the time is its lower or upper bound, which is wrong at any one level
        with `risk`. The upper bound takes a bin's samples to lie at its top.
        """
        if (side, risk) not in self._corners:
            first = np.arange(len(self._lowest))
            is_rare = self._weight[first] <= self._weight[0] - self._weight[first]
            times = np.empty(len(first))
            times[is_rare] = self.time_from(first[is_rare], side, risk)
            if not is_rare.all():
                below = len(first) - first[~is_rare]
                times[~is_rare] = 1 - self._mirrored.time_from(below, -side, risk)
            self._corners[side, risk] = (self._highest if side > 0 else self._lowest), times
        return self._corners[side, risk]

    def fraction(self, level_db: float, risk: float = RISK) -> Estimate:
        """P(X > level), to the nearest bin."""
        return Estimate(*(float(each[0]) for each in self.curve(np.array([level_db]), risk)))

    def from_bin(self, first: Ints, risk: float) -> Floats:
        return np.array([self.time_from(first, side, risk) for side in (0, -1, 1)])

    def time_from(self, first: Ints, side: int, risk: float) -> Floats:
        if side:
            return self._upper(first, risk) if side > 0 else self._lower(first, risk)
        return self._weight[first] / max(self._count, 1)

    def _lower(self, first: int | Ints, risk: float) -> Floats:
        return self._bound(first, 0.0, risk)

    def _upper(self, first: int | Ints, risk: float) -> Floats:
        return self._bound(first, self._unseen[first], 1 - risk)

    def _bound(self, first: int | Ints, extra: float | Floats, quantile: float) -> Floats:
        worth = 1 / self._clustering[first]
        if self._batches:  # the clustering is itself an estimate
            worth = worth * (ndtri(quantile) / stdtrit(len(self._batches) - 1, quantile)) ** 2
        count = worth * self._count + 1
        mean = (worth * self._weight[first] + extra) / count
        hits = worth * self._squared[first] + extra**2
        variance = hits / count - mean**2
        if self._histogram.is_subset:  # a ratio, whose divisor is as uncertain as the misses are
            misses = worth * (self._squared[0] - self._squared[first]) + (extra == 0)
            variance = ((1 - mean) ** 2 * hits + mean**2 * misses) / count
        is_open = (mean > 0) & (mean < 1) & (variance > 0)
        with np.errstate(divide="ignore", invalid="ignore"):
            effective = count * mean * (1 - mean) / variance
            bound = betaincinv(mean * effective, (1 - mean) * effective, quantile)
        return np.where(is_open, bound, np.minimum(mean, 1))
