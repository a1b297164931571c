"""The margin of a sum in which each interferer has its own weight, and some have a cap."""

import math
from collections.abc import Sequence
from functools import cache, reduce
from typing import NamedTuple

import numpy as np

from mcsim.base.decibels import from_db, to_db
from mcsim.probability.convolution import STEP_DB, add_copies, add_powers
from mcsim.probability.crossing import crossing
from mcsim.probability.distribution import TIE_DB, Distribution

# A sum that stays under its limit with its faintest level this far above it never passes it.
_BEYOND_DB = 60.0
# How far the convolution's grid can move the level of a sum.
_SMEAR_DB = 2 * STEP_DB
# Blends are first tried this far apart, and the step is then halved round the worst.
_BLEND_STEPS, _MOST_HALVINGS, _MOST_ROUNDS = 8, 40, 20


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
        return max(_summed(terms, rise_db).level(fraction) - level_db - TIE_DB, -_BEYOND_DB)

    levels_db = np.concatenate([edge for term in terms for edge in term.power.pieces()[:2]])
    levels_db = levels_db[np.isfinite(levels_db)]
    if not len(levels_db) or excess_db(high_db := level_db - levels_db.min() + _BEYOND_DB) <= 0:
        return math.inf
    return crossing(excess_db, level_db - levels_db.max() - _BEYOND_DB, high_db, 2e-7)


def margin_bounds_db(
    terms: Sequence[Term], level_db: float, fraction: float, margin_db: float
) -> tuple[float, float]:
    """Return the lowest and the highest margin that the grid's error allows for.

    Capped terms do not rise with the rest, so a small error in the sum can be a large one here.
    """
    if not _is_on_grid(terms):
        return margin_db, margin_db

    def bound_db(side: int) -> float:
        near_db = margin_db + side * 1.5 * _SMEAR_DB
        if math.isfinite(near_db):
            excess_db = _summed(terms, near_db).level(fraction) - level_db
            if side * excess_db >= _SMEAR_DB:
                return near_db
        return sum_margin_db(terms, level_db + side * _SMEAR_DB, fraction)

    return bound_db(-1), bound_db(1)


def worse_blend(
    terms: Sequence[Term], other_db: Sequence[float], level_db: float, fraction: float, at_db: float
) -> tuple[float, list[Term]] | None:
    """Return the margin and terms of the worst blend of two weightings, if it is below `at_db`.

    The second weighting raises each term by its `other_db`, and a blend is linear in power. With
    a cap, or with terms that vary, a blend can be worse than both of its ends.
    """
    found, least_db = None, STEP_DB / 5 if _is_on_grid(terms) else 1e-7

    def blend(share: float) -> list[Term]:
        gains_db = to_db(1 + share * (from_db(other_db) - 1))
        return [
            term._replace(power=term.power.shifted(float(gain_db)))
            for term, gain_db in zip(terms, gains_db, strict=True)
        ]

    @cache
    def excess_db(share: float, rise_db: float) -> float:
        return _summed(blend(share), rise_db).level(fraction) - level_db

    for _ in range(_MOST_ROUNDS if math.isfinite(at_db) else 0):
        shares, step = np.linspace(0, 1, _BLEND_STEPS + 1).tolist(), 1 / _BLEND_STEPS
        for _ in range(_MOST_HALVINGS):
            excesses_db = [excess_db(share, at_db) for share in shares]
            worst, step = shares[int(np.argmax(excesses_db))], step / 2
            if max(excesses_db) - min(excesses_db) < least_db:
                break
            shares = [worst, max(worst - step, 0), min(worst + step, 1)]
        if excess_db(worst, at_db) <= least_db or worst in (0, 1):
            break
        at_db = sum_margin_db(blend(worst), level_db, fraction)
        found = at_db, blend(worst)
    return found


def _summed(terms: Sequence[Term], rise_db: float) -> Distribution:
    def counted(term: Term) -> Distribution:
        one = term.power.mapped(lambda own_db: np.minimum(own_db + rise_db, term.cap_db))
        return add_copies(one, term.copies)

    return reduce(add_powers, map(counted, terms))


def _is_on_grid(terms: Sequence[Term]) -> bool:
    """Return whether the sum is more than a few exact levels."""
    return any(len(term.power.low) for term in terms) or bool(
        len(_summed([Term(term.power, term.copies) for term in terms], 0).low)
    )
