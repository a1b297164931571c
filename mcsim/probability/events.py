"""Events in a time series: the spells that it spends above a level, and how often they start."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import gammaincinv

from mcsim.base.arrays import Flags, Floats, Ints
from mcsim.probability.estimate import Estimate
from mcsim.probability.histogram import BIN_DB, HIGHEST, Histogram


def runs(is_on: Flags, first_step: int) -> Ints:
    """Return a row for each unbroken run of True: its first step, and the step after its last.

    Steps are numbered so that `is_on[0]` is `first_step`.
    """
    changes = np.flatnonzero(np.diff(is_on, prepend=False, append=False))
    return first_step + changes.astype(np.int64).reshape(-1, 2)


@dataclass(frozen=True, eq=False)
class Rises:
    """Histograms of the levels at which each rising step of a time series starts and ends.

    The number of upward crossings of a level is the number of ends above it less the number of
    starts above it, so the two histograms count the events at every level at once.
    """

    starts: Histogram
    ends: Histogram

    @classmethod
    def of(cls, levels_db: Floats) -> "Rises":
        """Count the rising steps of a series of levels in dB."""
        is_rise = levels_db[1:] > levels_db[:-1]
        return cls(Histogram.of(levels_db[:-1][is_rise]), Histogram.of(levels_db[1:][is_rise]))

    def __add__(self, other: "Rises") -> "Rises":
        return Rises(self.starts + other.starts, self.ends + other.ends)

    def level(self, expected: float, risk: float) -> Estimate:
        """Return the level in dB above which a run this long averages at most `expected` events.

        The interval takes events to be a Poisson process, and each end is wrong with a chance of
        `risk`. The value is NaN if `expected` is below 1, and the upper end is +inf if even a run
        with no event could not show so low a rate. All three are -inf for a series that never
        rises.
        """
        if not self.ends.count:
            return Estimate(-math.inf, -math.inf, -math.inf)
        peaks_db = self.ends.occupied()[:, HIGHEST]
        edges_db = np.ceil(peaks_db / BIN_DB - 1) * BIN_DB
        above = [
            each.distribution().exceedance(edges_db) * each.count
            for each in (self.ends, self.starts)
        ]
        counts = np.maximum(np.round(above[0] - above[1]), 1)

        def highest(is_too_many: Flags) -> float:
            return float(peaks_db[is_too_many].max(initial=-math.inf))

        is_bounded = -math.log(risk) <= expected  # even with no event at all
        return Estimate(
            highest(counts > expected) if expected >= 1 else math.nan,
            highest(gammaincinv(counts, risk) > expected),
            highest(gammaincinv(counts + 1, 1 - risk) > expected) if is_bounded else math.inf,
        )
