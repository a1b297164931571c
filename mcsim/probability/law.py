"""A random level, defined by the level that it exceeds for each fraction of the time."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mcsim.base.arrays import Floats
from mcsim.base.errors import StudyError
from mcsim.probability.distribution import TIE_DB, Distribution, sums_from_top

# Fractions from 1e-14 to 1 - 1e-9, evenly spaced in log-odds: the odds change by 1 % in a step.
_FRACTIONS = 1 / (1 + np.exp(-np.arange(-32.3, 20.8, 0.01)))
_WIDEST_CELL_DB = 0.02
_MOST_HALVINGS = 24
# A relative change of a fraction that is enough to step off a jump, and too little to move a level.
_NUDGE = 1e-14


class Law(ABC):
    """The probability law of a level in dB, given by its inverse complementary distribution.

    A subclass need only define `level`, which serves both methods. The simulation calls it at
    random fractions of the time, and the analytic method cuts it into the cells of `distribution`.
    """

    @abstractmethod
    def level(self, fraction: Floats) -> Floats:
        """Return the level in dB that is exceeded for each `fraction` of the time, in (0, 1).

        The level must never rise as the fraction grows.
        """

    def breaks(self) -> Floats:
        """Return the fractions of the time at which `level` bends or jumps.

        `distribution` puts the edge of a cell at each, so a point mass that ends there is exact.
        """
        return np.zeros(0)

    def time_at_least(self, level_db: float) -> float:
        """Return P(X >= level_db) to floating-point precision, by a search on `level` itself."""
        low, high = 2.0**-54, 1 - 2.0**-53
        for _ in range(8):
            fractions = np.geomspace(low, high, 257)
            reached = int(np.sum(self.level(fractions) >= level_db - TIE_DB))
            if reached in (0, len(fractions)):
                return (low if low > 2.0**-54 else 0.0) if reached == 0 else high
            low, high = fractions[reached - 1 : reached + 1].tolist()
        return low

    def shifted(self, offset_db: float) -> "Law":
        """Return the law of this level plus `offset_db`."""
        return Mapped(self, lambda level_db: level_db + offset_db) if offset_db else self

    def __getstate__(self) -> dict[str, object]:
        """Leave out the cached `distribution`, which is large and can be computed again."""
        return {name: value for name, value in vars(self).items() if name != "distribution"}

    @cached_property
    def distribution(self) -> Distribution:
        """The law as atoms and flat cells, for convolution.

        Cells are halved until each is nearly straight and at most 0.02 dB wide. The rarest 1e-14
        and the commonest 1e-9 of the time become atoms at the two ends.
        """
        breaks = self.breaks()
        edges = np.union1d(_FRACTIONS, breaks[(breaks > 0) & (breaks < 1)])
        for _ in range(_MOST_HALVINGS):
            low, high = self._ends(edges)
            middles = (edges[:-1] + edges[1:]) / 2
            with np.errstate(invalid="ignore"):  # -inf less -inf is NaN, which is not coarse
                width = high - low
                is_bent = np.abs(self.level(middles) - (low + high) / 2) > width / 20 + TIE_DB
            is_coarse = is_bent | (width > _WIDEST_CELL_DB)
            if not is_coarse.any():
                break
            edges = np.union1d(edges, middles[is_coarse])
        low, high = self._ends(edges)
        return Distribution.from_pieces(
            np.concatenate([high[:1], low, low[-1:]]),
            np.concatenate([high[:1], high, low[-1:]]),
            np.diff(edges, prepend=0, append=1),
        )

    def _ends(self, edges: Floats) -> tuple[Floats, Floats]:
        """Return the lowest and the highest level in each cell between the fractions `edges`."""
        middles = (edges[:-1] + edges[1:]) / 2
        return (
            self.level(np.maximum(edges[1:] * (1 - _NUDGE), middles)),
            self.level(np.minimum(edges[:-1] * (1 + _NUDGE), middles)),
        )


class LogTable(Law):
    """A table in which `levels[k]` dB is exceeded for `fractions[k]` of the time.

    Levels rise, and between rows the logarithm of the fraction is linear in dB. The last row's time
    is all spent at the last level. The time beyond the first row's fraction is spent at `rest_db`.
    """

    def __init__(self, levels: Floats, fractions: Floats, rest_db: float) -> None:
        self._levels = levels
        self._fractions = fractions
        self._rest_db = rest_db

    def level(self, fraction: Floats) -> Floats:
        return np.asarray(
            np.interp(-np.log(fraction), -np.log(self._fractions), self._levels, left=self._rest_db)
        )

    def breaks(self) -> Floats:
        return self._fractions


class Fixed(Law):
    """A level that never changes."""

    def __init__(self, level_db: float) -> None:
        self._level_db = level_db

    def level(self, fraction: Floats) -> Floats:
        return np.full(np.shape(fraction), self._level_db)

    def shifted(self, offset_db: float) -> Law:
        return Fixed(self._level_db + offset_db)


@dataclass(frozen=True)
class Piecewise(Law):
    """A law whose `levels` in dB are linear between rows of rising `fractions` of the time.

    Beyond either end it keeps that end's level. It is hashed and compared by value, so that a limit
    that holds one can be a dictionary's key.
    """

    fractions: tuple[float, ...]
    levels: tuple[float, ...]

    def level(self, fraction: Floats) -> Floats:
        return np.asarray(np.interp(fraction, self.fractions, self.levels))

    def breaks(self) -> Floats:
        return np.array(self.fractions)


class Stepped(Law):
    """A stepped density of degradation, as in the examples of ITU-R S.1323 (1997), Methodology A.

    `densities[k]` is the fraction of the time per dB between `edges[k]` and `edges[k + 1]`. The
    fraction `top` is spent exactly at the last edge, and the remaining time at 0 dB.
    """

    def __init__(self, edges: Floats, densities: Floats, top: float) -> None:
        self.edges = edges
        self.densities = densities
        # The fraction of the time at or above each edge.
        self.fractions = top + sums_from_top(densities * np.diff(edges))

    def level(self, fraction: Floats) -> Floats:
        return np.asarray(np.interp(fraction, self.fractions[::-1], self.edges[::-1], right=0.0))

    def breaks(self) -> Floats:
        return self.fractions


class Mapped(Law):
    """The law of `rising(X)`, where X follows the law `inner` and `rising` never falls."""

    def __init__(self, inner: Law, rising: Callable[[Floats], Floats]) -> None:
        self._inner = inner
        self._rising = rising

    def level(self, fraction: Floats) -> Floats:
        return self._rising(self._inner.level(fraction))

    def breaks(self) -> Floats:
        return self._inner.breaks()


class Given(Law):
    """A law from a function, perhaps a user's, of the level exceeded for each percentage of time.

    It raises `StudyError` if the function gives NaN, the wrong shape, or levels that rise with the
    percentage. Levels are capped at `highest_db`, because heavy tails reach powers that no cell or
    float can hold, and those below `-highest_db` become -inf. The function is called only within
    the range of percentages that was checked, since inverses tend to give NaN further out.
    """

    def __init__(
        self, exceeded_db: Callable[[Floats], Floats], highest_db: float, breaks: Floats
    ) -> None:
        self._exceeded_db = exceeded_db
        self._highest_db = highest_db
        self._breaks = breaks
        levels = self.level(_FRACTIONS)
        if np.any(levels[1:] > levels[:-1] + 1e-6):
            raise StudyError("gives levels that rise with the percentage; give the level exceeded")

    def level(self, fraction: Floats) -> Floats:
        percent = 100 * np.clip(fraction, _FRACTIONS[0], _FRACTIONS[-1])
        levels = np.minimum(self._exceeded_db(percent), self._highest_db, dtype=float)
        if levels.shape != percent.shape or np.isnan(levels).any():
            raise StudyError("must give one level, and no NaN, for each percentage of time")
        return np.where(levels < -self._highest_db, -np.inf, levels)

    def breaks(self) -> Floats:
        return self._breaks
