"""Importance sampling of a law's deep tail."""

from typing import NamedTuple

import numpy as np

from mcsim.base.arrays import Floats
from mcsim.probability.law import Fixed, Law
from mcsim.probability.strata import Uniforms

# The share of draws that goes to the deep tail. With the rest uniform, no weight is above 4 / 3.
DEEP_SHARE = 0.25
# The share of draws that goes to the marks, if there are any. Weights then reach about 2.
_MARKED_SHARE = 0.3


class Tilt(NamedTuple):
    """A proposal for importance sampling, which draws small fractions of the time more often.

    A `share` of the draws has a density proportional to 1 / (fraction + `floor`), which gives each
    decade of time down to `floor` about as many. The rest are uniform. A share of 0 is plain
    Monte-Carlo sampling.
    """

    floor: float
    share: float = DEEP_SHARE

    def draw_for(
        self, law: Law, rng: Uniforms, count: int, marks: tuple[float, ...] = ()
    ) -> tuple[Floats, Floats]:
        """Return `count` fractions of the time at which to evaluate `law`, and their weights.

        A weight is the likelihood ratio of the uniform density to the proposal. A fraction is never
        0 or 1, where a level may be infinite. A `Fixed` law uses no random numbers.

        `marks` are the fractions at which the law reaches a threshold. More draws are crowded just
        above each, where the level falls just short of the threshold.
        """
        if isinstance(law, Fixed):
            return np.full(count, 0.5), np.ones(count)
        draws = rng.random(count)
        marks = tuple(each for each in marks if 0 < each < 1) if self.share else ()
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
