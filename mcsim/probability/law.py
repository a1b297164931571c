"""A random level, defined by the level that it exceeds for each fraction of the time."""

from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np

from mcsim.base.arrays import Floats
from mcsim.probability.distribution import TIE_DB, Distribution

# Fractions from 1e-14 to 1 - 1e-9, each about 1 % from the next.
_FRACTIONS = 1 / (1 + np.exp(-np.arange(-32.3, 20.8, 0.01)))
_WIDEST_CELL_DB = 0.02
_MOST_HALVINGS = 24
# Enough to step off a jump, and too little to move a level.
_NUDGE = 1e-14


class Law(ABC):
    """One function serves both methods: it is sampled as it is, and cut into cells to convolve."""

    @abstractmethod
    def level(self, fraction: Floats) -> Floats:
        """The level exceeded for each `fraction` of the time, in (0, 1). It never rises."""

    def breaks(self) -> Floats:
        """The fractions at which `level` bends or jumps. Point masses that end there are exact."""
        return np.zeros(0)

    @cached_property
    def distribution(self) -> Distribution:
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
        middles = (edges[:-1] + edges[1:]) / 2
        return (
            self.level(np.maximum(edges[1:] * (1 - _NUDGE), middles)),
            self.level(np.minimum(edges[:-1] * (1 + _NUDGE), middles)),
        )


class LogTable(Law):
    """`levels[k]` is exceeded for `fractions[k]`, with log(fraction) linear in dB between rows.

    Levels rise. The last row's time sits at the last level, and the remaining time at `rest_db`.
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
    """Always the same level."""

    def __init__(self, level_db: float) -> None:
        self._level_db = level_db

    def level(self, fraction: Floats) -> Floats:
        return np.full(np.shape(fraction), self._level_db)
