"""How fades and interference together degrade a link, for either method."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from mcsim.base.arrays import Floats, Ints
from mcsim.base.decibels import degradation_db
from mcsim.margins.limits import OutageLimit, Part
from mcsim.probability.convolution import convolve, sum_at_least
from mcsim.probability.distribution import Distribution
from mcsim.probability.tilt import Tilt

Mixture = list[tuple[float, Distribution]]
# A fade that sits on a threshold is worth a warning from this share of the time allowed.
_NOTABLE_SHARE = 0.01


@dataclass(frozen=True)
class Interference:
    """Analytic I/N: of each part, and of the whole in each of the victim's states."""

    parts: dict[Part, Distribution]
    states: dict[int, tuple[float, Distribution]]
    unserved: float = 0.0


class Outage(NamedTuple):
    """The time out from fades alone, and the time added for a rise of the interference in dB."""

    alone: float
    added: Callable[[float], float]


class Faded(NamedTuple):
    """Draws of S.1323's x in dB and of its I/N, linear, with their weights."""

    fade_db: Floats
    power: Floats
    weights: Floats


class Channel(ABC):
    # The parts of the interference that it tells apart.
    parts: tuple[Part, ...]
    is_shared: bool
    warnings: list[str]
    coarseness = 1

    @abstractmethod
    def draw(
        self,
        rng: np.random.Generator,
        tilt: Tilt,
        powers: Mapping[Part, Floats],
        states: Ints,
        limits: Sequence[OutageLimit],
    ) -> Faded:
        """Fades that leave little room under the `limits` may be drawn more often."""

    def certain_outage(self, limit: OutageLimit) -> float | None:
        """The time in which the fade alone reaches the limit's level, where its law gives that."""
        return None

    @abstractmethod
    def has_grid(self, limit: OutageLimit) -> bool:
        """Whether `outage` puts degradations on a grid for this limit."""

    def coarser(self) -> Self:
        """The same channel, with grids half as fine."""
        other = copy.copy(self)
        other.coarseness = 2 * self.coarseness
        return other

    def with_finer_classes(self, edges_deg: Floats) -> "Channel | None":
        """An estimate of the channel with narrower classes of elevation; None if it has none."""
        return None

    @abstractmethod
    def outage(self, limit: OutageLimit, interference: Interference) -> Outage: ...

    @abstractmethod
    def curves(self, interference: Interference, end_db: float) -> tuple[Mixture, Mixture]:
        """The degradation from fades alone and with interference, up to `end_db`."""

    @abstractmethod
    def out_of_range(self, limit: OutageLimit) -> list[str]:
        """How the limit leans on percentages that a fade's model does not cover."""


def capped(distribution: Distribution, end_db: float) -> Distribution:
    """Keeps grids small where a tail has no end."""
    return distribution.mapped(lambda level_db: np.minimum(level_db, end_db))


def with_spread(fade: Distribution, limit: OutageLimit, coarseness: int) -> Distribution:
    if limit.spread is None:
        return fade
    # Levels that are shrunk for the sum meet a grid that is as many times coarser.
    terms = capped(fade, limit.level_db + 1), limit.spread.distribution
    total = convolve(*(each.mapped(lambda db: db / coarseness) for each in terms), is_last=True)
    return total.mapped(lambda db: db * coarseness)


class Split(NamedTuple):
    """A fade's time: out by itself, out under any interference, and with room left."""

    level_db: float
    alone: float
    edge: float
    survivable: Distribution

    @classmethod
    def of(cls, fade: Distribution, limit: OutageLimit) -> "Split":
        """For a fade `with_spread`. A mode that is met exactly works, until any interference."""
        level_db = limit.level_db
        alone = (fade.exceedance if limit.spread else fade.at_least)(level_db)
        edge = fade.exactly(level_db) if limit.spread else 0.0
        return cls(level_db, float(alone), edge, fade.below(level_db))

    def added(self, power: Distribution, rise_db: float) -> float:
        """The outage that this I/N adds, found with no difference of two nearly equal tails."""
        loss = power.mapped(lambda level_db: degradation_db(level_db + rise_db))
        return sum_at_least(self.survivable, loss, self.level_db) + self.edge * power.presence


def on_a_step(fades: Sequence[Distribution], level_db: float, limit: OutageLimit) -> list[str]:
    """A warning where a fade stays at `level_db`, which takes the link just to the threshold."""
    tied = max(fade.exactly(level_db) for fade in fades)
    if limit.spread or not limit.is_added or tied <= _NOTABLE_SHARE * limit.fraction:
        return []
    return [
        f"has its threshold exactly on a fade of {level_db:g} dB that lasts {100 * tied:.3g} % of "
        "the time. That time counts as out already; under a slightly higher threshold, any "
        "interference would add all of it."
    ]
