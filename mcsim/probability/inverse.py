"""Tables of the level exceeded for each fraction of time, made from a survival function.

scipy's own inverse is no basis for this. For some families it finds a root for each value, and
for others it gives NaN or a wrong level in the deep tail.
"""

from collections.abc import Callable

import numpy as np

from mcsim.base.arrays import Flags, Floats, Ints
from mcsim.base.errors import StudyError
from mcsim.probability.distribution import sums_from_top
from mcsim.probability.law import Law

# Tables end at plus or minus this level, just beyond where fades and interferers are capped.
REACH_DB = 501.0
_RAREST, _COMMONEST = 1e-17, 1 - 1e-10
# The absolute error of a survival function that is computed as 1 - cdf.
_ROUNDING = 2e-15
# A tail that cannot be computed may be cut off once it holds less of the time than this.
_NEGLIGIBLE = 1e-9
_TOLERANCE_DB, _WIDEST_SCORE, _NARROWEST_DB = 1e-4, 0.125, 1e-12
_MOST_ROWS = 50_000


class PointMasses(Law):
    """A discrete law: each of the rising `levels_db` lasts for its fraction, in `masses`."""

    def __init__(self, levels_db: Floats, masses: Floats) -> None:
        self._levels_db = levels_db[masses > 0]
        self._above = sums_from_top(masses[masses > 0])[1:]

    def level(self, fraction: Floats) -> Floats:
        return np.asarray(self._levels_db[np.searchsorted(-self._above, np.negative(fraction))])

    def breaks(self) -> Floats:
        return self._above[(self._above > _RAREST) & (self._above < _COMMONEST)]


class Inverted(Law):
    """A law that is tabulated by inverting a survival function numerically.

    `survival` gives the fraction of the time above each of an array of levels in dB. The search
    starts from `median_db`, in steps of `spread_db`. Rows are added until interpolation in log-odds
    is within 0.0001 dB, or 0.001 % of a level beyond 10 dB.

    It raises `StudyError` if `survival` gives NaN or rises before its tail has become negligible,
    or if it is so rough that the table would pass 50,000 rows.
    """

    def __init__(
        self, survival: Callable[[Floats], Floats], median_db: float, spread_db: float
    ) -> None:
        median_db = float(np.clip(median_db, -REACH_DB, REACH_DB))
        levels_db, found = _outwards(survival, median_db, max(spread_db, 1e-6))
        fractions, is_sound = _cleaned(levels_db, found, median_db)
        cells = np.arange(len(levels_db) - 1)
        while len(cells):
            if len(levels_db) > _MOST_ROWS:
                raise StudyError("has too rough a survival function; give it as a table")
            middles_db = (levels_db[cells] + levels_db[cells + 1]) / 2
            levels_db = np.insert(levels_db, cells + 1, middles_db)
            found = np.insert(found, cells + 1, survival(middles_db))
            fractions, is_sound = _cleaned(levels_db, found, median_db)
            middles = cells + 1 + np.arange(len(cells))
            middles = middles[_is_coarse(levels_db, fractions, middles)]
            cells = np.union1d(middles - 1, middles)
        _check_tails(levels_db, fractions, is_sound, median_db)
        first = max(np.count_nonzero(fractions >= _COMMONEST) - 1, 0)
        rows = slice(first, np.count_nonzero(fractions > _RAREST) + 1)
        self._levels_db, self._fractions = levels_db[rows], fractions[rows]
        self._scores = _score(self._fractions)

    def level(self, fraction: Floats) -> Floats:
        return np.asarray(np.interp(_score(fraction), self._scores, self._levels_db))

    def breaks(self) -> Floats:
        """Return the fractions at each gap in the levels, and at both ends of each point mass."""
        steps = np.diff(self._scores)
        cells = np.flatnonzero((steps == 0) | (steps > _WIDEST_SCORE))
        found = np.union1d(self._fractions[cells], self._fractions[cells + 1])
        return found[(found > 1e-12) & (found < _COMMONEST)]


def _score(fraction: Floats) -> Floats:
    """Return the log-odds of lying below the level that is exceeded for `fraction` of the time."""
    held = np.clip(fraction, _RAREST, _COMMONEST)
    return np.asarray(np.log((1 - held) / held))


def _outwards(
    survival: Callable[[Floats], Floats], median_db: float, spread_db: float
) -> tuple[Floats, Floats]:
    """Return a first table of rising levels, and the fraction of the time above each.

    Levels lie at doubling distances on each side of the median, until the tail ends or they reach
    `REACH_DB`.
    """
    rows = {median_db: float(survival(np.array([median_db]))[0])}
    for step_db in (-spread_db, spread_db):
        while True:
            level_db = float(np.clip(median_db + step_db, -REACH_DB, REACH_DB))
            rows[level_db] = float(survival(np.array([level_db]))[0])
            is_open = rows[level_db] > _RAREST if step_db > 0 else rows[level_db] < _COMMONEST
            if not is_open or level_db == np.copysign(REACH_DB, step_db):
                break
            step_db *= 2
    levels_db, fractions = np.array(sorted(rows.items())).T
    return levels_db, fractions


def _cleaned(levels_db: Floats, found: Floats, median_db: float) -> tuple[Floats, Floats]:
    """Return the fractions `found`, made never to rise, and 1 or 0 for whether each row is sound.

    Going out from the median, a tail is cut off at the first value that is NaN or turns back. The
    rows from there on are not sound.
    """
    middle = int(np.searchsorted(levels_db, median_db))
    found = np.clip(found, _RAREST, _COMMONEST)
    fractions, is_sound = np.empty((2, len(found)))
    for side, sign, end in (
        (slice(middle, None, -1), -1, _COMMONEST),
        (slice(middle, None), 1, _RAREST),
    ):
        least = np.fmin.accumulate(sign * found[side])
        slack = 1e-6 * np.abs(least) + _ROUNDING
        is_sound[side] = np.logical_and.accumulate(sign * found[side] <= least + slack)
        fractions[side] = np.where(is_sound[side], sign * least, end)
    return fractions, is_sound


def _is_coarse(levels_db: Floats, fractions: Floats, middles: Ints) -> Flags:
    """Return whether the two cells beside each of the rows `middles` need halving again."""
    rows = np.add.outer([-1, 0, 1], middles)
    (low, middle, high), width_db = _score(fractions[rows]), np.ptp(levels_db[rows], axis=0)
    rise, bend = high - low, np.abs(middle - (low + high) / 2)
    tolerance_db = _TOLERANCE_DB * np.maximum(np.abs(levels_db[middles]) / 10, 1)
    is_rough = (rise > 2 * _WIDEST_SCORE) | (bend * width_db > tolerance_db * rise)
    # Rounding in a thin tail looks like a bend, and no halving would remove it.
    thickest = np.max(fractions[rows] * (1 - fractions[rows]), axis=0)
    is_real = np.where(rise > 2 * _WIDEST_SCORE, rise, bend) * thickest > _ROUNDING
    return np.asarray(is_rough & is_real & (width_db > _NARROWEST_DB))


def _check_tails(levels_db: Floats, fractions: Floats, is_sound: Floats, median_db: float) -> None:
    """Raise `StudyError` if a tail was cut off while it still held a notable share of the time."""
    sound = np.flatnonzero(is_sound)
    if not len(sound):
        raise StudyError(f"gives NaN at {median_db:.3g} dB; give it as a table")
    low, high = sound[[0, -1]]
    # The lowest levels matter far less to a margin than the highest.
    for row, is_cut, lost, most in (
        (high, not is_sound[-1], fractions[high], _NEGLIGIBLE),
        (low, not is_sound[0], 1 - fractions[low], 1e-5),
    ):
        if is_cut and lost > most:
            raise StudyError(
                f"has a tail that scipy cannot compute beyond {levels_db[row]:.3g} dB, which "
                f"leaves out {100 * lost:.2g} % of the time; give it as a table"
            )
