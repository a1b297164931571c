"""A link of one hop whose carrier weakens as the range to its satellite grows."""

from collections.abc import Mapping, Sequence

import numpy as np

from mcsim.base.arrays import Floats, Ints
from mcsim.margins.channel import Channel, Faded, Interference, Split, capped, with_spread
from mcsim.margins.limits import OutageLimit, Part
from mcsim.margins.one_hop import InQuarters, OneHop
from mcsim.probability.convolution import convolve
from mcsim.probability.distribution import Distribution
from mcsim.probability.strata import Uniforms
from mcsim.probability.tilt import Tilt
from mcsim.radio.fades.fading import Fading, out_of_range


class Ranged(OneHop):
    """A channel whose loss of C/N is a fade plus the free-space loss beyond the shortest range.

    `fades` has one entry for each class of elevation, and `losses_db[height, edge]` the loss at the
    edges of those classes. A state counts the classes of one height after another.

    Within a class the loss is taken as uniform. One value for each class would leave gaps, in which
    weak interference could never carry the link across a threshold.
    """

    def __init__(self, fades: Sequence[Fading], whole: Part, losses_db: Floats) -> None:
        super().__init__([*fades] * len(losses_db), whole)
        self._losses_db, self._classes = losses_db, len(fades)
        self._least_db, self._widths_db = losses_db[:, 1:].ravel(), -np.diff(losses_db).ravel()

    def draw(
        self,
        rng: Uniforms,
        tilt: Tilt,
        powers: Mapping[Part, Floats],
        states: Ints,
        limits: Sequence[OutageLimit],
    ) -> Faded:
        faded = super().draw(rng, tilt, powers, states, limits)
        loss_db = self._least_db[states] + self._widths_db[states] * rng.random(len(states))
        return faded._replace(fade_db=faded.fade_db + loss_db)

    def certain_outage(self, limit: OutageLimit) -> None:
        return None

    def _time_at_least(self, state: int, level_db: float) -> float:
        middle_db = self._least_db[state] + self._widths_db[state] / 2
        return super()._time_at_least(state, level_db - middle_db)

    def has_grid(self, limit: OutageLimit) -> bool:
        return True

    def with_finer_classes(self, edges_deg: Floats) -> "OneHop | None":
        if all(fade is self._fades[0] for fade in self._fades):
            return None
        return InQuarters(self._fades, self.parts[0], edges_deg, self._with_path)

    def with_shorter_ranges(self) -> Channel:
        return _Shorter(self._fades[: self._classes], self.parts[0], self._losses_db)

    def out_of_range(self, limit: OutageLimit) -> list[str]:
        # The range spreads out any point mass of the fade, so none can lie on the threshold.
        room_db = max(limit.room_db - self._least_db[self._classes // 2], 0.1)
        fraction = None if limit.spread else limit.fraction
        return out_of_range(self._fades[: self._classes], room_db, fraction)

    def _with_path(self, fade: Distribution, state: int, end_db: float) -> Distribution:
        least_db, scale = self._least_db[state], self.coarseness
        path = Distribution.from_pieces([least_db], [least_db + self._widths_db[state]], [1.0])
        # The convolution's grid is fixed, so the levels are shrunk before it and stretched after.
        terms = (each.mapped(lambda db: db / scale) for each in (capped(fade, end_db), path))
        return convolve(*terms).mapped(lambda db: db * scale)


class _Shorter(Ranged):
    """A ranged channel with each class's loss moved down, to measure the error of the classes.

    Interference that comes at one elevation may meet a loss that is half a class from the mean. The
    lowest class in use may be nearly empty, and so a whole class off. The losses move by half of
    that, since the caller doubles the change.
    """

    def _within(
        self, state: int, limit: OutageLimit, interference: Interference
    ) -> list[tuple[float, Split]]:
        is_lowest = state % self._classes == 0 or state - 1 not in interference.states
        by_db = self._widths_db[state] / (2 if is_lowest else 4)
        loss = self._with_path(self._fades[state].distribution, state, limit.level_db + 1)
        loss = loss.mapped(lambda db: np.subtract(db, by_db))
        return [(interference.states[state][0], Split.of(with_spread(loss, limit, 1), limit))]
