"""A piece of a limit curve, and how far a distribution of levels stays under it."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mcsim.base.arrays import Floats
from mcsim.probability.distribution import TIE_RATIO


class Point(NamedTuple):
    """A level in dB, and the fraction of the time for which it may be exceeded."""

    level_db: float
    fraction: float


@dataclass(frozen=True)
class Stretch:
    """The curve between two points, straight in dB against the logarithm of the time."""

    common: Point
    rare: Point

    def level_db(self, fractions: Floats) -> Floats:
        """The level that may be exceeded for each of `fractions`, which lie between the ends."""
        ends = np.log([self.rare.fraction, self.common.fraction])
        levels_db = [self.rare.level_db, self.common.level_db]
        return np.asarray(np.interp(np.log(fractions), ends, levels_db))

    def nearest(self, levels_db: Floats, fractions: Floats) -> tuple[float, Point]:
        """The least dB by which a distribution's corners lie under the stretch, and where that is.

        The distribution is at or above `levels_db[k]` for `fractions[k]` of the time. The gap is
        +inf where no corner's time lies within the stretch.
        """
        # A corner that is level with an end, to rounding, belongs to the rarer stretch.
        fractions = fractions / TIE_RATIO
        inside = (fractions > self.rare.fraction) & (fractions < self.common.fraction)
        inside &= levels_db > -math.inf
        if not inside.any():
            return math.inf, self.rare
        allowed_db = self.level_db(fractions[inside])
        least = int(np.argmin(gaps_db := allowed_db - levels_db[inside]))
        return float(gaps_db[least]), Point(
            float(allowed_db[least]), float(fractions[inside][least])
        )
