"""The margin of a sum in which each interferer has its own weight, and some have a cap."""

import math
from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from mcsim.probability.convolution import add_copies, add_powers
from mcsim.probability.crossing import crossing
from mcsim.probability.distribution import TIE_DB, Distribution

# A sum that stays under its limit with its faintest level this far above it never passes it.
_BEYOND_DB = 60.0


class Term(NamedTuple):
    """`copies` independent interferers with that I/N in dB, each counted up to `cap_db` only."""

    power: Distribution
    copies: int
    cap_db: float = math.inf


def sum_margin_db(terms: Sequence[Term], level_db: float, fraction: float) -> float:
    """Return how far every term may rise before the sum exceeds the level for `fraction` of time.

    The caps stay where they are. The margin is +inf where no rise is enough.
    """

    def excess_db(rise_db: float) -> float:
        def counted(term: Term) -> Distribution:
            one = term.power.mapped(lambda own_db: np.minimum(own_db + rise_db, term.cap_db))
            return add_copies(one, term.copies)

        found_db = reduce(add_powers, map(counted, terms)).level(fraction)
        return max(found_db - level_db - TIE_DB, -_BEYOND_DB)

    levels_db = np.concatenate([edge for term in terms for edge in term.power.pieces()[:2]])
    levels_db = levels_db[np.isfinite(levels_db)]
    if not len(levels_db) or excess_db(high_db := level_db - levels_db.min() + _BEYOND_DB) <= 0:
        return math.inf
    return crossing(excess_db, level_db - levels_db.max() - _BEYOND_DB, high_db, 2e-7)
