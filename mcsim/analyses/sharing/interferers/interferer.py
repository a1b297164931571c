"""What every interferer offers."""

from abc import ABC, abstractmethod

import numpy as np

from mcsim.analyses.sharing.victim import Receiver
from mcsim.base.arrays import Floats
from mcsim.base.keys import Keys
from mcsim.engine.workers import Workers
from mcsim.probability.distribution import Distribution
from mcsim.probability.lattice import Quadrature


class Source(ABC):
    """An interferer as one receiver sees it. Workers get a copy."""

    @abstractmethod
    def sample(self, rng: np.random.Generator, count: int) -> Floats:
        """Independent draws of linear I/N."""

    @abstractmethod
    def distribution(self, points: int, workers: Workers) -> Distribution | Quadrature:
        """I/N in dB with no random draws: exact, or by quadrature over `points` points."""


class Interferer(Keys):
    @abstractmethod
    def _source(self, receiver: Receiver) -> Source: ...
