"""An interferer as one receiver sees it."""

from abc import ABC, abstractmethod

import numpy as np

from mcsim.base.arrays import Floats
from mcsim.base.decibels import from_db
from mcsim.engine.workers import Workers
from mcsim.probability.distribution import Distribution
from mcsim.probability.lattice import Quadrature
from mcsim.probability.law import Fixed, Law
from mcsim.probability.tilt import Tilt


class Source(ABC):
    """Workers get a copy."""

    @abstractmethod
    def sample(self, rng: np.random.Generator, count: int, tilt: Tilt) -> tuple[Floats, Floats]:
        """Independent draws of linear I/N, and weights that undo any leaning to the tail."""

    @abstractmethod
    def distribution(self, points: int, workers: Workers) -> Distribution | Quadrature:
        """I/N in dB with no random draws: exact, or by quadrature over `points` points."""


class LawSource(Source):
    """I/N in dB that follows a law."""

    def __init__(self, law: Law) -> None:
        self._law = law

    def sample(self, rng: np.random.Generator, count: int, tilt: Tilt) -> tuple[Floats, Floats]:
        fractions, weights = draw_for(self._law, rng, count, tilt)
        return from_db(self._law.level(fractions)), weights

    def distribution(self, points: int, workers: Workers) -> Distribution:
        return self._law.distribution


def draw_for(law: Law, rng: np.random.Generator, count: int, tilt: Tilt) -> tuple[Floats, Floats]:
    """Fractions of time and their weights. A fixed level has no tail, so it needs no weights."""
    if isinstance(law, Fixed):
        return np.full(count, 0.5), np.ones(count)
    return tilt.draw(rng, count)
