"""Importance sampling of a law's deep tail."""

import math
from typing import NamedTuple

import numpy as np

from mcsim.base.arrays import Floats
from mcsim.probability.law import Fixed, Law

# Drawing three quarters of all samples evenly keeps every weight near 4 / 3 or below.
DEEP_SHARE = 0.25


class Tilt(NamedTuple):
    """Spread a `share` of the draws over the decades of time down to the fraction `floor`."""

    floor: float
    share: float = DEEP_SHARE

    def draw_for(self, law: Law, rng: np.random.Generator, count: int) -> tuple[Floats, Floats]:
        """A fixed level has no tail, so it needs no weights."""
        if isinstance(law, Fixed):
            return np.full(count, 0.5), np.ones(count)
        return self.draw(rng, count)

    def draw(self, rng: np.random.Generator, count: int) -> tuple[Floats, Floats]:
        """Fractions of time and their weights; never 0 or 1, where a level may be infinite."""
        draws = rng.random(count)
        span = math.log1p(1 / self.floor)
        fractions = (draws - self.share) / (1 - self.share)
        is_deep = draws < self.share
        fractions[is_deep] = self.floor * np.expm1(span * draws[is_deep] / self.share)
        fractions = np.clip(fractions, 2.0**-54, 1 - 2.0**-53)
        return fractions, 1 / (1 - self.share + self.share / (span * (fractions + self.floor)))
