"""Importance sampling of a law's deep tail."""

from typing import NamedTuple

import numpy as np

from mcsim.base.arrays import Floats
from mcsim.probability.law import Fixed, Law

# Drawing three quarters of all samples evenly keeps every weight near 4 / 3 or below.
DEEP_SHARE = 0.25
_MARKED_SHARE = 0.3


class Tilt(NamedTuple):
    """Spread a `share` of the draws over the decades of time down to the fraction `floor`."""

    floor: float
    share: float = DEEP_SHARE

    def draw_for(
        self, law: Law, rng: np.random.Generator, count: int, marks: tuple[float, ...] = ()
    ) -> tuple[Floats, Floats]:
        """Fractions of time and their weights; never 0 or 1, where a level may be infinite.

        More draws are spread likewise just above the fractions in `marks`.
        """
        if isinstance(law, Fixed):
            return np.full(count, 0.5), np.ones(count)
        draws = rng.random(count)
        marks = tuple(each for each in marks if 0 < each < 0.5) if self.share else ()
        shares = [self.share * (1 - _MARKED_SHARE * bool(marks))]
        shares += [_MARKED_SHARE / len(marks) for _ in marks]
        even = 1 - sum(shares)
        fractions, parts = draws / even, []
        for start, share, begin in zip(
            (0.0, *marks), shares, even + np.cumsum([0, *shares]), strict=False
        ):
            if share:
                span, rows = np.log1p((1 - start) / self.floor), np.flatnonzero(draws >= begin)
                fractions[rows] = start + self.floor * np.expm1(
                    span * np.minimum((draws[rows] - begin) / share, 1)
                )
                parts.append((start, share / span))
        fractions, density = np.clip(fractions, 2.0**-54, 1 - 2.0**-53), np.full(count, even)
        for start, height in parts:
            density += (fractions >= start) * height / (np.abs(fractions - start) + self.floor)
        return fractions, 1 / density
