"""The tail of a sum of two independent levels, from every pair of their samples."""

import math
from collections.abc import Callable, Sequence
from functools import cache

import numpy as np

from mcsim.base.arrays import Floats
from mcsim.probability.crossing import crossing
from mcsim.probability.distribution import TIE_DB, TIE_RATIO, sums_from_top
from mcsim.probability.estimate import RISK, Estimate, Tail, beta_quantile
from mcsim.probability.histogram import BIN_DB

# Levels are searched for within this many dB of zero, and found to within the second figure.
_WIDEST_DB, _WITHIN_DB = 1000.0, 2e-7
# The square of Student's quantile over the normal one, for a variance from about a dozen sets.
_FOR_FEW_SETS = 1.3


class Partners:
    """Independent sets of draws of a level, each of which is spread evenly over its distribution.

    Each set is given as levels in dB and their weights, which are scaled to add up to 1. The sets'
    scatter measures the error that they bring.
    """

    def __init__(self, sets: Sequence[tuple[Floats, Floats]]) -> None:
        levels_db = np.concatenate([own for own, _ in sets])
        weights = np.concatenate([own / (own.sum() or 1) / len(sets) for _, own in sets])
        origins = np.arange(len(sets)).repeat([len(own) for own, _ in sets])
        order = np.argsort(levels_db, kind="stable")
        self._levels_db, self._weights = levels_db[order], weights[order]
        self._origins, self._sets = origins[order], len(sets)
        self._above = sums_from_top(self._weights)

    @property
    def nbytes(self) -> int:
        return 4 * self._levels_db.nbytes

    def chance_above(self, levels_db: Floats) -> Floats:
        """Return the chance that a draw is above each level."""
        return np.asarray(self._above[np.searchsorted(self._levels_db, levels_db, "right")])

    def variance(self, levels_db: Floats, masses: Floats) -> float:
        """Return the variance of the sum of `masses` times `chance_above(levels_db)`."""
        firsts = np.searchsorted(self._levels_db, levels_db, "right")
        met = np.cumsum(np.bincount(firsts, masses, len(self._above)))[:-1]
        each = np.bincount(self._origins, met * self._weights, self._sets)
        return float(np.var(each, ddof=1)) * self._sets


class AllPairs:
    """The complementary distribution of X + Y, where every sample of X meets all the draws of Y.

    `tail` is that of X, whose samples must each be a single draw. A sample at x counts its weight
    times the chance that Y is above the level less x. The bounds are those of `Tail`, with the
    variance of the partners added. X must never be +inf, and the sum is -inf wherever X is.
    """

    def __init__(self, tail: Tail, partners: Partners) -> None:
        self._bins, self._partners, self._count = tail.finite_bins(), partners, tail.count
        self._levels: dict[tuple[float, float, float], Estimate] = {}

    def fraction(self, level_db: float, risk: float = RISK) -> Estimate:
        """Return P(X + Y > level) with its interval. The value is NaN if no pair exceeded it."""
        level_db += TIE_DB
        scatter = self._scatter(level_db)
        bounds = (self._bound(level_db, side, risk, scatter) for side in (-1, 1))
        return Estimate(self._mean(level_db) or math.nan, *bounds)

    def level(self, fraction: float, low_risk: float = RISK, high_risk: float = RISK) -> Estimate:
        """Return the level in dB that is exceeded for `fraction` of the time, as `Tail.level`."""
        if (asked := (fraction, low_risk, high_risk)) not in self._levels:
            self._levels[asked] = self._level(fraction * TIE_RATIO, low_risk, high_risk)
        return self._levels[asked]

    def _level(self, limit: float, low_risk: float, high_risk: float) -> Estimate:
        value = _falls_to(limit, self._mean, self._bins.lowest.max(initial=0.0))
        near_db = value if math.isfinite(value) else 0.0
        # The value may sit on a point mass, whose error counts on one side of it alone.
        below, above = (self._scatter(near_db + each) for each in (-BIN_DB, BIN_DB))
        low = _falls_to(limit, lambda db: self._bound(db, -1, low_risk, below), near_db)
        high = _falls_to(limit, lambda db: self._bound(db, 1, high_risk, above), near_db)
        low, high = min(low, value), max(high, value)
        if high == math.inf > value and self._bins.weights[-1:].sum() > limit * self._count:
            value = math.nan  # the largest sample says nothing of how far the tail goes on
        return Estimate(value, low, high)

    def _chances(self, level_db: float, side: int = 0) -> Floats:
        """Return the chance that each bin passes a level, from its lower end, middle or top."""
        lowest, highest = self._bins.lowest, self._bins.highest
        own_db = highest if side > 0 else lowest if side else (lowest + highest) / 2
        return self._partners.chance_above(level_db - own_db[::-1])[::-1]

    def _mean(self, level_db: float) -> float:
        return float(np.sum(self._bins.weights * self._chances(level_db))) / max(self._count, 1)

    def _scatter(self, level_db: float) -> float:
        """Return the relative variance that the partners bring to the time above a level."""
        masses = self._bins.weights / max(self._count, 1)
        variance = self._partners.variance(level_db - self._bins.highest, masses)
        return (
            _FOR_FEW_SETS
            * variance
            / max(float(np.sum(masses * self._chances(level_db, 1))) ** 2, 1e-300)
        )

    def _bound(self, level_db: float, side: int, risk: float, scatter: float) -> float:
        """Return the lower bound on the time above a level if `side` is -1, or the upper if +1."""
        bins, chances, count = self._bins, self._chances(level_db, side), self._count + 1
        extra = 0.0
        if side > 0:
            # The imagined sample lies where it would count most, which may be above every bin.
            most = float(self._partners.chance_above(np.array(-math.inf)))
            extra = max(float((bins.unseen[:-1] * chances).max(initial=0)), bins.unseen[-1] * most)
        mean = (float(np.sum(bins.weights * chances)) + extra) / count
        variance = (float(np.sum(bins.squares * chances**2)) + extra**2) / count - mean**2
        variance += count * scatter * mean**2
        return float(beta_quantile(mean, variance, count, 1 - risk if side > 0 else risk))


def _falls_to(limit: float, falling: Callable[[float], float], near_db: float) -> float:
    """Return the lowest level at which a falling time is at most `limit`, which may be infinite."""

    @cache
    def spare(level_db: float) -> float:
        return math.log(max(limit, 1e-300) / (falling(level_db) + 1e-305))

    is_higher, step_db, last_db = spare(near_db) <= 0, 0.1, near_db
    while step_db < 8 * _WIDEST_DB:
        next_db = near_db + (step_db if is_higher else -step_db)
        if (spare(next_db) > 0) == is_higher:
            return crossing(spare, min(last_db, next_db), max(last_db, next_db), _WITHIN_DB)
        step_db, last_db = 8 * step_db, next_db
    return math.inf if is_higher else -math.inf
