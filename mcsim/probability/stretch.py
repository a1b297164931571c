"""A segment of a limit curve, such as a mask, and how far a distribution stays under it."""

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
    """The segment of a limit curve between two neighbouring points.

    It is straight in dB against the logarithm of the time. `common` is the end with the larger
    fraction of the time, and `rare` the end with the smaller.
    """

    common: Point
    rare: Point

    def level_db(self, fractions: Floats) -> Floats:
        """Return the level that may be exceeded for each of `fractions`, between the two ends."""
        ends = np.log([self.rare.fraction, self.common.fraction])
        levels_db = [self.rare.level_db, self.common.level_db]
        return np.asarray(np.interp(np.log(fractions), ends, levels_db))

    def nearest(self, levels_db: Floats, fractions: Floats) -> tuple[float, Point]:
        """Return a distribution's least gap in dB under the segment, and the segment's point there.

        The distribution is at or above `levels_db[k]` for `fractions[k]` of the time. Only levels
        above -inf whose fraction lies between the segment's ends count; with none, the gap is +inf.
        A negative gap means that the distribution is over the limit.
        """
        # A fraction that equals an end's, to rounding, belongs to the segment on the rarer side.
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
