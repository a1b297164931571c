"""How fades and interference together degrade a link, for either method.

The notation is that of ITU-R S.1323 (1997), Annex 1, equations 1 to 4: the fade costs x dB of C/N,
the interference costs y = 10 log(1 + I/N) dB, and the total degradation is x + y.
"""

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
from mcsim.probability.strata import Uniforms
from mcsim.probability.tilt import Tilt

# Distributions, each with the share of the time for which it applies.
Mixture = list[tuple[float, Distribution]]
# A fade that stays exactly on a threshold earns a warning above this share of the time allowed.
_NOTABLE_SHARE = 0.01


@dataclass(frozen=True)
class Interference:
    """The analytic distributions of I/N in dB, over the time in which the victim has a satellite.

    `parts` has one for each part of the interference. `states` has, for each class of the victim's
    elevation, its share of that time and the distribution of the whole I/N in it. `unserved` is the
    fraction of all the time in which the victim has no satellite.
    """

    parts: dict[Part, Distribution]
    states: dict[int, tuple[float, Distribution]]
    unserved: float = 0.0


class Outage(NamedTuple):
    """The fractions of the time for which a link is out.

    `alone` is the time out from fades alone. `added(rise_db)` is the further time out that the
    interference causes when it is raised by that many dB.
    """

    alone: float
    added: Callable[[float], float]


class Faded(NamedTuple):
    """Samples of the fade x in dB, of the linear I/N during that fade, and their weights."""

    fade_db: Floats
    power: Floats
    weights: Floats


class Channel(ABC):
    """A victim's link as the methods see it: its fades, and how they combine with interference.

    The simulation calls `draw`, and the analytic method calls `outage` and `curves`.
    """

    # The parts of the interference that enter the link separately, one for each hop.
    parts: tuple[Part, ...]
    # Whether the interference crosses the same fade as the wanted signal, on any hop.
    is_shared: bool
    warnings: list[str]
    # How many times coarser than usual the grids are.
    coarseness = 1

    @abstractmethod
    def draw(
        self,
        rng: Uniforms,
        tilt: Tilt,
        powers: Mapping[Part, Floats],
        states: Ints,
        limits: Sequence[OutageLimit],
    ) -> Faded:
        """Draw a fade for each sample, by importance sampling with the proposal `tilt`.

        `powers` has each part's linear I/N in clear sky, and `states` each sample's class of
        elevation. Fades just short of the levels of `limits` may be drawn more often. The weights
        returned are those of the fades alone.
        """

    @abstractmethod
    def draw_rain(
        self, rng: Uniforms, tilt: Tilt, states: Ints, limits: Sequence[OutageLimit]
    ) -> Floats:
        """Return the dB of rain, on the wetter hop, in the fades that `draw` gives for `rng`."""

    def certain_outage(self, limit: OutageLimit) -> float | None:
        """Return the fraction of the time in which the fade alone reaches the limit's level.

        It is None unless a single fade's law gives that time exactly.
        """
        return None

    @abstractmethod
    def has_grid(self, limit: OutageLimit) -> bool:
        """Return whether `outage` puts degradations on a grid for this limit."""

    def coarser(self) -> Self:
        """Return a copy of the channel with grids half as fine, for measuring their error."""
        other = copy.copy(self)
        other.coarseness = 2 * self.coarseness
        return other

    def with_finer_classes(self, edges_deg: Floats) -> "Channel | None":
        """Return an estimate of this channel with narrower classes of elevation than `edges_deg`.

        It serves to measure the error of the classes, and is None for a channel without them.
        """
        return None

    def with_shorter_ranges(self) -> "Channel | None":
        """Return this channel with its range off by half of what the classes of elevation allow.

        It serves to measure their error, and is None unless the carrier follows the range.
        """
        return None

    @abstractmethod
    def outage(self, limit: OutageLimit, interference: Interference) -> Outage:
        """Return the time at or beyond the limit's level, with fade and I/N independent."""

    @abstractmethod
    def curves(self, interference: Interference, end_db: float) -> tuple[Mixture, Mixture]:
        """Return the distributions of degradation in dB: from fades alone, and with interference.

        They hold only up to `end_db`, at which their terms are capped.
        """

    @abstractmethod
    def out_of_range(self, limit: OutageLimit) -> list[str]:
        """Return warnings where a limit rests on a doubtful part of a fade's model.

        That is a percentage of time that the model does not cover, or a point mass exactly on the
        threshold. Each warning is the rest of a sentence about the criterion.
        """


def capped(distribution: Distribution, end_db: float) -> Distribution:
    """Return the distribution of min(X, `end_db`), which keeps grids small for an endless tail."""
    return distribution.mapped(lambda level_db: np.minimum(level_db, end_db))


def with_spread(fade: Distribution, limit: OutageLimit, coarseness: int) -> Distribution:
    """Return the distribution of a fade plus a throughput limit's random threshold, `spread`.

    The sum is on a grid `coarseness` times coarser than usual. For any other limit the fade is
    returned unchanged.
    """
    if limit.spread is None:
        return fade
    # The convolution's grid is fixed, so the levels are shrunk before it and stretched after.
    terms = capped(fade, limit.level_db + 1), limit.spread.distribution
    total = convolve(*(each.mapped(lambda db: db / coarseness) for each in terms), is_last=True)
    return total.mapped(lambda db: db * coarseness)


class Split(NamedTuple):
    """A fade's distribution, divided at the level of degradation that takes the link out.

    `alone` is the fraction of the time in which the fade takes the link out by itself. `edge` is
    the fraction in which the link just works, so that any interference takes it out. `survivable`
    is the rest of the distribution, below `level_db`.
    """

    level_db: float
    alone: float
    edge: float
    survivable: Distribution

    @classmethod
    def of(cls, fade: Distribution, limit: OutageLimit) -> "Split":
        """Divide a fade, as `with_spread` returns it, at the limit's level.

        A fade exactly at that level is an outage. For throughput it goes to `edge` instead, because
        a modem's mode still works at exactly its own C/N.
        """
        level_db = limit.level_db
        alone = (fade.exceedance if limit.spread else fade.at_least)(level_db)
        edge = fade.exactly(level_db) if limit.spread else 0.0
        return cls(level_db, float(alone), edge, fade.below(level_db))

    def added(self, power: Distribution, rise_db: float) -> float:
        """Return the fraction of time out that an I/N of `power` dB, raised by `rise_db`, adds.

        It is summed directly, since the difference of two nearly equal tails would lose precision.
        """
        loss = power.mapped(lambda level_db: degradation_db(level_db + rise_db))
        return sum_at_least(self.survivable, loss, self.level_db) + self.edge * power.presence


def on_a_step(fades: Sequence[Distribution], level_db: float, limit: OutageLimit) -> list[str]:
    """Return a warning, in a list, if a fade has a notable point mass exactly at `level_db`.

    That level takes the link just to its threshold, where added unavailability jumps with the
    slightest change. For other kinds of limit the list is empty.
    """
    tied = max(fade.exactly(level_db) for fade in fades)
    if limit.spread or not limit.is_added or tied <= _NOTABLE_SHARE * limit.fraction:
        return []
    return [
        f"has its threshold exactly on a fade of {level_db:g} dB that lasts {100 * tied:.3g} % of "
        "the time. That time counts as out already; under a slightly higher threshold, any "
        "interference would add all of it."
    ]
