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
from mcsim.probability.histogram import HIGHEST, LOWEST, SQUARED, SQUARED_UP, WEIGHT, Histogram

# The chance that the truth lies beyond one end of a 95 % interval.
RISK = 0.025
# The correlation at a level is measured only if this many batches reach that level.
_BATCHES_FOR_A_CLUSTER = 5
# An unseen sample's weight is judged from a tail that has this many effective samples, and is this
# many times as likely as the tail being bounded.
_SAMPLES_NEARBY, _TIMES_LONGER = 30, 4


class Estimate(NamedTuple):
    """A value and the ends of its confidence interval. `value` is NaN if only a bound is known."""

    value: float
    low: float
    high: float

    @property
    def half_width(self) -> float:
        return 0.0 if self.low == self.high else (self.high - self.low) / 2


class Bins(NamedTuple):
    """The occupied bins of finite levels: their extremes, weights and squared weights.

    `unseen` is the weight that an unseen sample is taken to have in each bin, and then above them.
    """

    lowest: Floats
    highest: Floats
    weights: Floats
    squares: Floats
    unseen: Floats


class Tail:
    """The complementary distribution of sampled levels, with confidence bounds.

    A bound on P(X > level) is a quantile of a beta distribution that has the mean and variance of
    the weighted samples plus one imagined sample. For the lower bound that sample is a miss (below
    the level), and for the upper it is a hit with the heaviest weight seen. With equal weights
    these are the exact Clopper-Pearson bounds.

    A `risk` is the chance that the truth lies beyond one end of an interval, so 0.025 gives a 95 %
    interval. Bins are numbered among the occupied ones only, lowest first.
    """

    def __init__(
        self, histogram: Histogram, batches: Sequence[Histogram] = (), *, is_focused: bool = False
    ) -> None:
        """Prepare the estimates from a histogram of all the samples.

        For samples that follow each other in time, `batches` are the histograms of consecutive
        parts of the run, whose scatter measures the correlation.

        Set `is_focused` if importance sampling has covered every cause of high levels. An unseen
        hit would then weigh about as much as the samples near its level, so the upper bound uses
        that weight in place of the heaviest.
        """
        self._histogram, self._batches = histogram, batches
        self._levels: dict[tuple[float, float, float], Estimate] = {}
        self._corners: dict[tuple[int, float], tuple[Floats, Floats]] = {}
        rows = histogram.occupied()
        scale = histogram.count / histogram.weight if histogram.is_subset and len(rows) else 1.0
        self._count = histogram.count
        self._lowest, self._highest = rows[:, LOWEST], rows[:, HIGHEST]
        self._weight = scale * sums_from_top(rows[:, WEIGHT])
        self._squared = scale**2 * sums_from_top(rows[:, SQUARED])
        self._squared_below = scale**2 * np.append(0, np.cumsum(rows[:, SQUARED_UP]))
        self._unseen = np.full(len(self._weight), scale * histogram.heaviest or 1.0)
        if is_focused and len(rows):
            self._unseen = self._weights_nearby()
        self._clustering = np.ones(len(self._weight))
        if batches and len(rows):
            self._clustering = self._measure_clustering(scale)

    @property
    def count(self) -> int:
        """The number of samples."""
        return self._count

    def finite_bins(self) -> Bins:
        """Return the bins above -inf, for samples that are not a subset and have one draw each."""
        rows, first = self._histogram.occupied(), int(np.sum(self._highest == -math.inf))
        columns = (rows[first:, each].copy() for each in (LOWEST, HIGHEST, WEIGHT, SQUARED))
        lowest, highest, weights, squares = columns
        return Bins(lowest, highest, weights, squares, self._unseen[first:])

    @cached_property
    def _mirrored(self) -> "Tail":
        """The tail of -X, which is used for levels that are exceeded more than half of the time.

        Weights add up to 1 only on average, so the rarer side of a level must be the one counted.
        """
        return Tail(self._histogram.mirrored(), [each.mirrored() for each in self._batches])

    def _weights_nearby(self) -> Floats:
        """Return, for the tail from each bin up, the weight that an unseen hit is taken to have.

        This is the typical weight, sum(w^2) / sum(w), in a longer tail that holds many samples.
        """
        typical = self._squared[:-1] / self._weight[:-1]
        last = np.flatnonzero(self._weight[:-1] >= _SAMPLES_NEARBY * typical).max(initial=0)
        longer = np.searchsorted(-self._weight, -_TIMES_LONGER * self._weight, side="right") - 1
        return np.asarray(typical[np.clip(longer, 0, last)])

    def _measure_clustering(self, scale: float) -> Floats:
        """Return, for the tail from each bin up, how many samples are worth one independent one.

        This is the variance by the method of batch means, over the variance that independent
        samples would give. It is at least 1.
        """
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
        # At levels that few batches reach, events are taken to last at least as long as they do at
        # the highest level that enough batches reach.
        common = np.flatnonzero(np.count_nonzero(sums, axis=0) >= _BATCHES_FOR_A_CLUSTER)
        last = common[-1] if len(common) else int(np.argmax(ratio))
        ratio[last:] = np.maximum(ratio[last:], ratio[last])
        return np.asarray(np.maximum(ratio, 1))

    def level(self, fraction: float, low_risk: float = RISK, high_risk: float = RISK) -> Estimate:
        """Return the level in dB that is exceeded for `fraction` of the time, with its interval.

        The truth lies below the interval with a chance of `low_risk`, and above it with a chance of
        `high_risk`. Where the samples are too few to bound the level, that end is infinite, and the
        value is NaN if it would rest on the outermost bin alone.
        """
        # Cached, because every point of a sweep over power asks for the same levels.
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
        """Return P(X > level) at each of `levels_db`, then its lower bounds and its upper bounds.

        A bin counts in full if any of its samples exceeds the level, so levels are best put on the
        edges of bins. The estimate is NaN at a level that no sample exceeded, but its bounds are
        not.
        """
        first = np.searchsorted(self._highest, levels_db + TIE_DB, side="right")
        mirrored, found = len(self._highest) - first, np.empty((3, len(first)))
        is_rare = self._weight[first] <= self._weight[0] - self._weight[first]
        found[:, is_rare] = self.from_bin(first[is_rare], risk)
        if not is_rare.all():
            found[:, ~is_rare] = 1 - self._mirrored.from_bin(mirrored[~is_rare], risk)[[0, 2, 1]]
        seen, low, high = found
        return np.where(seen > 0, seen, np.nan), low, high

    def corners(self, side: int = 0, risk: float = RISK) -> tuple[Floats, Floats]:
        """Return each occupied bin's level in dB, and the fraction of the time at or above it.

        With `side` -1 or +1 the fraction is its lower or upper bound, which is wrong at any one
        level with a chance of `risk`. A bin's level is its lowest sample, or for the upper bound
        its highest.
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
        """Return P(X > level) to the nearest bin. The value is NaN if no sample exceeded it."""
        return Estimate(*(float(each[0]) for each in self.curve(np.array([level_db]), risk)))

    def from_bin(self, first: Ints, risk: float) -> Floats:
        """Return three rows: the time in the bins from each `first` up, and its two bounds."""
        return np.array([self.time_from(first, side, risk) for side in (0, -1, 1)])

    def time_from(self, first: Ints, side: int, risk: float) -> Floats:
        """Return the fraction of the time in the bins from each `first` up.

        `side` is 0 for the estimate, -1 for its lower bound and +1 for its upper bound.
        """
        if side:
            return self._upper(first, risk) if side > 0 else self._lower(first, risk)
        return self._weight[first] / max(self._count, 1)

    def _lower(self, first: int | Ints, risk: float) -> Floats:
        return self._bound(first, 0.0, risk)

    def _upper(self, first: int | Ints, risk: float) -> Floats:
        return self._bound(first, self._unseen[first], 1 - risk)

    def _bound(self, first: int | Ints, extra: float | Floats, quantile: float) -> Floats:
        """Return a quantile of the beta distribution for the time in the bins from `first` up.

        `extra` is the weight of the one imagined hit, or 0 for an imagined miss.
        """
        worth = 1 / self._clustering[first]
        if self._batches:  # the clustering is itself an estimate
            worth = worth * (ndtri(quantile) / stdtrit(len(self._batches) - 1, quantile)) ** 2
        count = worth * self._count + 1
        mean = (worth * self._weight[first] + extra) / count
        hits = worth * self._squared[first] + extra**2
        variance = hits / count - mean**2
        if self._histogram.is_subset:  # a ratio, whose divisor is as uncertain as the misses are
            misses = worth * self._squared_below[first] + (extra == 0)
            # This is 0 unless a sample can have draws on both sides of the level.
            both = worth * (self._squared[0] - self._squared[first] - self._squared_below[first])
            variance = (
                (1 - mean) ** 2 * hits + mean**2 * misses - mean * (1 - mean) * both
            ) / count
        return beta_quantile(mean, variance, count, quantile)


def beta_quantile(
    mean: float | Floats, variance: float | Floats, count: float | Floats, quantile: float
) -> Floats:
    """Return a quantile of the beta distribution that fits the mean of `count` samples.

    `variance` is that of one sample. With none, or a mean outside 0 to 1, the result is the mean.
    """
    is_open = (mean > 0) & (mean < 1) & (variance > 0)
    with np.errstate(divide="ignore", invalid="ignore"):
        effective = np.divide(count * mean * (1 - mean), variance)
        bound = betaincinv(mean * effective, (1 - mean) * effective, quantile)
    return np.where(is_open, bound, np.minimum(mean, 1))
