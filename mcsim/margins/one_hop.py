"""A link of one hop."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial

import numpy as np

from mcsim.base.arrays import Floats, Ints
from mcsim.base.decibels import degradation_db, from_db
from mcsim.margins.channel import (
    Channel,
    Faded,
    Interference,
    Mixture,
    Outage,
    Split,
    capped,
    on_a_step,
    with_spread,
)
from mcsim.margins.limits import OutageLimit, Part
from mcsim.probability.convolution import convolve
from mcsim.probability.distribution import Distribution
from mcsim.probability.strata import Uniforms
from mcsim.probability.tilt import Tilt
from mcsim.radio.fades.fading import Fading, out_of_range

# The middles of a class's quarters, in class widths from its own middle. None of them is 0, so a
# step in the fade moves in every quarter.
_QUARTERS = (-3 / 8, -1 / 8, 1 / 8, 3 / 8)


class OneHop(Channel):
    """A channel with one fade, which all the interference meets at one receiver.

    `fades[state]` applies while the victim is in that class of elevation. There is only one if the
    fade does not depend on the elevation.
    """

    def __init__(self, fades: Sequence[Fading], whole: Part) -> None:
        self._fades = fades
        self._split: dict[tuple[OutageLimit, int, int], Split] = {}
        self._times: dict[tuple[int, float], float] = {}
        self.parts = (whole,)
        self.is_shared = fades[0].is_shared
        self.warnings = list(dict.fromkeys(w for fade in fades for w in fade.attenuation.warnings))

    def __getstate__(self) -> dict[str, object]:
        return {**vars(self), "_split": {}}  # workers have no use for the analytic method's cache

    def draw(
        self,
        rng: Uniforms,
        tilt: Tilt,
        powers: Mapping[Part, Floats],
        states: Ints,
        limits: Sequence[OutageLimit],
    ) -> Faded:
        fade_db, weights = np.empty((2, len(states)))
        power = powers[self.parts[0]].copy()
        for fade, rows, (fractions, own) in self._fractions(rng, tilt, states, limits):
            fade_db[rows], weights[rows] = fade.level(fractions), own
            if fade.is_shared:
                power[rows] *= from_db(-fade.relief_db(fractions))
        return Faded(fade_db, power, weights)

    def draw_rain(
        self, rng: Uniforms, tilt: Tilt, states: Ints, limits: Sequence[OutageLimit]
    ) -> Floats:
        rain_db = np.empty(len(states))
        for fade, rows, (fractions, _) in self._fractions(rng, tilt, states, limits):
            rain_db[rows] = fade.rain_db(fractions)
        return rain_db

    def _fractions(
        self, rng: Uniforms, tilt: Tilt, states: Ints, limits: Sequence[OutageLimit]
    ) -> Iterator[tuple[Fading, Ints | slice, tuple[Floats, Floats]]]:
        """Yield each class's fade and samples, and their fractions of the time with weights."""
        levels_db = dict.fromkeys(limit.level_db for limit in limits if limit.spread is None)
        for state, fade in enumerate(self._fades):
            rows = np.flatnonzero(states == state) if len(self._fades) > 1 else slice(None)
            marks = tuple(self._time_at_least(state, level_db) for level_db in levels_db)
            yield fade, rows, tilt.draw_for(fade.attenuation.law, rng, len(states[rows]), marks)

    def certain_outage(self, limit: OutageLimit) -> float | None:
        is_known = len(self._fades) == 1 and limit.spread is None
        return self._time_at_least(0, limit.level_db) if is_known else None

    def _time_at_least(self, state: int, level_db: float) -> float:
        """Return P(fade >= level_db) in a class of elevation, cached because the search is slow."""
        if (state, level_db) not in self._times:
            self._times[state, level_db] = self._fades[state].time_at_least(level_db)
        return self._times[state, level_db]

    def has_grid(self, limit: OutageLimit) -> bool:
        return limit.spread is not None

    def with_finer_classes(self, edges_deg: Floats) -> "OneHop | None":
        if len(self._fades) == 1:
            return None
        return InQuarters(self._fades, self.parts[0], edges_deg, self._with_path)

    def outage(self, limit: OutageLimit, interference: Interference) -> Outage:
        terms = [
            (share, interference.states[state][1], fade)
            for state in interference.states
            for share, fade in self._within(state, limit, interference)
        ]

        def added(rise_db: float) -> float:
            return sum(share * fade.added(power, rise_db) for share, power, fade in terms)

        return Outage(sum(share * fade.alone for share, _, fade in terms), added)

    def curves(self, interference: Interference, end_db: float) -> tuple[Mixture, Mixture]:
        alone, total = [], []
        for state, (share, power) in interference.states.items():
            fade = capped(self._with_path(self._fades[state].distribution, state, end_db), end_db)
            alone.append((share, fade))
            total.append((share, convolve(fade, capped(power.mapped(degradation_db), end_db))))
        return alone, total

    def out_of_range(self, limit: OutageLimit) -> list[str]:
        found = out_of_range(self._fades, limit.room_db, None if limit.spread else limit.fraction)
        return found + on_a_step([fade.distribution for fade in self._fades], limit.level_db, limit)

    def _within(
        self, state: int, limit: OutageLimit, interference: Interference
    ) -> list[tuple[float, Split]]:
        """Return the fades within a class of elevation, each after its share of the served time.

        Each is split at the limit's level. Here a class has one fade; `InQuarters` gives four.
        """
        if (key := (limit, state, self.coarseness)) not in self._split:
            loss = self._with_path(self._fades[state].distribution, state, limit.level_db + 1)
            self._split[key] = Split.of(with_spread(loss, limit, self.coarseness), limit)
        return [(interference.states[state][0], self._split[key])]

    def _with_path(self, fade: Distribution, state: int, end_db: float) -> Distribution:
        """Return the whole loss of C/N in a class, which holds up to `end_db`: here, its fade."""
        return fade


class InQuarters(OneHop):
    """A one-hop channel with each class of elevation cut in four, to measure the classes' error.

    A quarter's share of the time and the depth of its fade are interpolated from the three nearest
    classes. `with_path` is that of the channel itself. Where `fades` goes through the classes once
    for each height of orbit, each height is interpolated on its own.
    """

    def __init__(
        self,
        fades: Sequence[Fading],
        whole: Part,
        edges_deg: Floats,
        with_path: Callable[[Distribution, int, float], Distribution],
    ) -> None:
        super().__init__(fades, whole)
        self._classes, self._lengthened = len(edges_deg) - 1, with_path
        self._widths_deg = np.resize(np.diff(edges_deg), len(fades))
        self._middles_deg = np.resize(edges_deg[:-1], len(fades)) + self._widths_deg / 2

    def _within(
        self, state: int, limit: OutageLimit, interference: Interference
    ) -> list[tuple[float, Split]]:
        lowest = state - state % self._classes
        first = max(min(state - 1, lowest + self._classes - 3), lowest)
        near = range(first, min(first + 3, lowest + self._classes))
        offsets = (self._middles_deg[near] - self._middles_deg[state]) / self._widths_deg[state]

        def in_quarters(values: Floats) -> Floats:
            curve = np.polyfit(offsets, values, len(near) - 1)
            ratios = np.polyval(curve, _QUARTERS) / max(values[state - first], 1e-300)
            return np.clip(ratios, 0.01, 2)

        share, own = interference.states[state][0], self._fades[state].distribution
        shares = np.array([interference.states.get(each, (0.0,))[0] for each in near])
        times = in_quarters(shares / self._widths_deg[near])
        # The fades are compared at about the time for which this one reaches the threshold.
        reached = self._lengthened(own, state, limit.level_db + 1).at_least(limit.level_db)
        fraction = np.array([np.clip(reached, 1e-3 * limit.fraction, 0.5)])
        levels_db = np.concatenate([self._fades[each].level(fraction) for each in near])
        scales = in_quarters(levels_db) if levels_db.all() else np.ones(len(_QUARTERS))
        fades = (own.mapped(partial(np.multiply, scale)) for scale in scales)
        losses = (self._lengthened(fade, state, limit.level_db + 1) for fade in fades)
        return [
            (share * time / times.sum(), Split.of(loss, limit))
            for time, loss in zip(times, losses, strict=True)
        ]
