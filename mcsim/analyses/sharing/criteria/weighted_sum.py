"""The analytic margin of a sum of interferers that have unequal weights, or caps on their I/N."""

import math
from collections.abc import Sequence
from functools import cache, reduce
from typing import NamedTuple

import numpy as np

from mcsim.base.decibels import from_db, to_db
from mcsim.probability.convolution import STEP_DB, add_copies, add_powers
from mcsim.probability.crossing import crossing
from mcsim.probability.distribution import TIE_DB, Distribution

# If the sum still meets its limit when its faintest level is raised this far above that limit, no
# rise will break it.
_BEYOND_DB = 60.0
# How far the convolution's grid can move the level of a sum.
_SMEAR_DB = 2 * STEP_DB
# The search for the worst blend starts with 8 equal steps, and then halves the step around the
# worst.
_BLEND_STEPS, _MOST_HALVINGS, _MOST_ROUNDS = 8, 40, 20
# A rise that is small, but well above the grid's step.
_NUDGE_DB = 0.5


class Term(NamedTuple):
    """One term of a sum: `copies` independent interferers, each with `power` as its I/N in dB.

    Any weight is already in `power`. At each moment a copy counts for no more than `cap_db`.
    """

    power: Distribution
    copies: int
    cap_db: float = math.inf


def sum_margin_db(terms: Sequence[Term], level_db: float, fraction: float) -> float:
    """Return the dB by which all terms may rise until the sum exceeds `level_db` for too long.

    The sum may exceed that level for `fraction` of the time. The caps do not rise with the terms.
    The margin is negative if the limit is already broken, and +inf if no rise breaks it.
    """

    def excess_db(rise_db: float) -> float:
        return max(_summed(terms, rise_db).level(fraction) - level_db - TIE_DB, -_BEYOND_DB)

    levels_db = np.concatenate([edge for term in terms for edge in term.power.pieces()[:2]])
    levels_db = levels_db[np.isfinite(levels_db)]
    if not len(levels_db) or excess_db(high_db := level_db - levels_db.min() + _BEYOND_DB) <= 0:
        return math.inf
    return crossing(excess_db, level_db - levels_db.max() - _BEYOND_DB, high_db, 2e-7)


def sum_level_db(terms: Sequence[Term], fraction: float) -> float:
    """Return the level in dB that the sum exceeds for `fraction` of the time."""
    return _summed(terms, 0.0).level(fraction)


def margin_bounds_db(
    terms: Sequence[Term], level_db: float, fraction: float, margin_db: float
) -> tuple[float, float]:
    """Return the lowest and the highest that `margin_db` can truly be, given the grid's error.

    Both equal `margin_db` if the sum is exact. Capped terms do not rise with the rest, so a small
    error in the sum can be a large one in the margin.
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


def shares_at(terms: Sequence[Term], fraction: float, margin_db: float) -> list[float]:
    """Return each term's fraction of the sum at its limit, or an empty list if it has no margin.

    That is how much the sum's level grows when the term, and its cap, alone grow a little.
    """
    if not math.isfinite(margin_db):
        return []

    def level(raised: Term | None) -> float:
        own = [
            Term(term.power.shifted(_NUDGE_DB), term.copies, term.cap_db + _NUDGE_DB)
            if term is raised
            else term
            for term in terms
        ]
        return float(from_db(_summed(own, margin_db).level(fraction)))

    rises = np.maximum(np.array(list(map(level, terms))) - level(None), 0)
    return list(rises / rises.sum()) if rises.any() else []


def worse_blend(
    terms: Sequence[Term], other_db: Sequence[float], level_db: float, fraction: float, at_db: float
) -> tuple[float, list[Term]] | None:
    """Return the margin and terms of the worst blend of two weightings, if it is below `at_db`.

    `terms` have the first weighting, and the second raises each term by its entry in `other_db`. A
    blend is a weighted mean of the two in linear power. With a cap, or with terms that vary, it can
    be worse than both. `at_db` is the lesser margin of the two weightings. The result is None if no
    blend is found to be worse, or if `at_db` is infinite.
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
    """Return the distribution of the sum's I/N in dB, with each term raised and then capped."""

    def counted(term: Term) -> Distribution:
        one = term.power.mapped(lambda own_db: np.minimum(own_db + rise_db, term.cap_db))
        return add_copies(one, term.copies)

    return reduce(add_powers, map(counted, terms))


def _is_on_grid(terms: Sequence[Term]) -> bool:
    """Return whether the sum is convolved on a grid, and is not just a few exact levels."""
    return any(len(term.power.low) for term in terms) or bool(
        len(_summed([Term(term.power, term.copies) for term in terms], 0).low)
    )
