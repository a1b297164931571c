"""How often a series rises through a level."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import gammaincinv

from mcsim.base.arrays import Flags, Floats, Ints
from mcsim.probability.estimate import Estimate
from mcsim.probability.histogram import BIN_DB, HIGHEST, Histogram


def runs(is_on: Flags, first_step: int) -> Ints:
    """Rows of the first step and the end of each unbroken run."""
    changes = np.flatnonzero(np.diff(is_on, prepend=False, append=False))
    return first_step + changes.astype(np.int64).reshape(-1, 2)


@dataclass(frozen=True, eq=False)
class Rises:
    """Where each rising step of a series starts and ends, which counts events at every level."""

    starts: Histogram
    ends: Histogram

    @classmethod
    def of(cls, levels_db: Floats) -> "Rises":
        is_rise = levels_db[1:] > levels_db[:-1]
        return cls(Histogram.of(levels_db[:-1][is_rise]), Histogram.of(levels_db[1:][is_rise]))

    def __add__(self, other: "Rises") -> "Rises":
        return Rises(self.starts + other.starts, self.ends + other.ends)

    def level(self, expected: float, risk: float) -> Estimate:
        """The level from which up the series has at most `expected` events on average.

        The interval takes events to come independently of each other.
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
