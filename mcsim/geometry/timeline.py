"""A scene stepped through time."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import pairwise

import numpy as np

from mcsim.base.arrays import Ints
from mcsim.engine.workers import Workers
from mcsim.geometry.aim import Tracker
from mcsim.geometry.moments import Steps, Terminal
from mcsim.geometry.scene import Scene
from mcsim.orbits.earth import DAY_S
from mcsim.orbits.fleet import Fleet
from mcsim.orbits.holding import holds, passes

# The run is cut into this many stretches, whose scatter measures the correlation between steps.
BATCHES = 20
_MOST_STEPS_AT_ONCE = 2**15
# With this many steps across a beam, a pass through its axis is seen within 0.05 dB of its peak.
_STEPS_PER_CROSSING = 8
_LONGEST_STEP_S = 10.0
# Past the run's end, passes are followed for up to a day, in strides that grow by this ratio.
_LOOK_AHEAD_S, _STRIDE_RATIO, _STRIDES_AT_ONCE = DAY_S, 1.003, 100


@dataclass(frozen=True, eq=False)
class Timeline:
    """A scene on a clock of `steps` time steps, `step_s` apart.

    Random selections are drawn from `seed`, afresh every `reselect_s`. `held` maps the slot of each
    longest-hold terminal to its schedule, and is filled in by `scheduled`.
    """

    scene: Scene
    step_s: float
    steps: int
    reselect_s: float
    seed: int
    held: Mapping[int, Ints] = field(default_factory=dict)

    def spans(self) -> list[tuple[int, range]]:
        """Split the run into ranges of steps small enough to compute at once.

        Each range lies within one of the run's `BATCHES` stretches, and comes after its index.
        """
        longest_s = min(fleet.longest_span_s for fleet in self.scene.fleets)
        size = max(int(min(longest_s / self.step_s, _MOST_STEPS_AT_ONCE)), 32)
        ends = [self.steps * batch // BATCHES for batch in range(BATCHES + 1)]
        return [
            (batch, range(first, min(first + size, end)))
            for batch, (start, end) in enumerate(pairwise(ends))
            for first in range(start, end, size)
        ]

    def moments(self, span: range | Ints) -> Steps:
        """Place the fleets at some rising steps. A step is the same whichever others it is with."""
        steps = (
            np.arange(span.start, span.stop, dtype=np.int64) if isinstance(span, range) else span
        )
        times_s = steps.astype(np.float64) * self.step_s
        views = {fleet: fleet.at_times(times_s) for fleet in self.scene.fleets}
        salt = np.random.default_rng(self.seed).integers(2**62)
        spells = (times_s // max(self.reselect_s, self.step_s / 2)).astype(np.int64) ^ salt
        return Steps(
            len(steps), views, self.scene.slots, np.ones(len(steps)), steps, spells, self.held
        )

    def scheduled(self, workers: Workers) -> "Timeline":
        """Return the timeline with a schedule for each longest-hold terminal, if it has any.

        That selection must know when each pass ends, so the whole run is stepped through first.
        """
        holders = [user for user in self.scene.users if user[1].selection == "longest-hold"]
        if not holders:
            return self
        spans = [span for _, span in self.spans()]
        work, none = partial(_passes, self), list[list[Ints]]()
        found = workers.fold("passes", work, spans, none, lambda own, _, more: [*own, more])
        held = {}
        for (fleet, terminal), pieces in zip(holders, zip(*found, strict=True), strict=True):
            rows = passes(*np.concatenate(pieces).T)
            is_cut = rows[:, 2] == self.steps
            rows[is_cut, 2] = _ends_after_run(self, fleet, terminal, rows[is_cut, 0])
            rows = holds(rows, terminal.serving)
            held[self.scene.slots[terminal]] = rows[np.lexsort((rows[:, 1], rows[:, 0]))]
        return replace(self, held=held)


def _passes(timeline: Timeline, span: range) -> list[Ints]:
    """Return the eligible passes within a range of steps, for each longest-hold terminal."""
    moments, found = timeline.moments(span), []
    for fleet, terminal in timeline.scene.users:
        if terminal.selection == "longest-hold":
            pieces = []
            for rows, whole_sky in moments.views[fleet](terminal.site):
                sky = whole_sky.only(terminal.pool(whole_sky).is_eligible)
                steps = moments.steps[rows][sky.snapshots()]
                pieces.append(passes(sky.number, steps, steps + 1))
            found.append(passes(*np.concatenate(pieces).T))
    return found


def _ends_after_run(timeline: Timeline, fleet: Fleet, terminal: Terminal, numbers: Ints) -> Ints:
    """Return the step at which each satellite that is eligible at the run's end ceases to be.

    `numbers` are those satellites, in increasing order. The search coarsens with time and stops a
    day past the end. Without it all these passes would seem to end together, and the terminal would
    take the lowest-numbered satellite.
    """
    most = math.ceil(_LOOK_AHEAD_S / timeline.step_s)
    powers = np.arange(math.log(most + 1) / math.log(_STRIDE_RATIO))
    ahead = timeline.steps - 1 + np.unique((_STRIDE_RATIO**powers).astype(np.int64))
    never = timeline.steps + most
    ends = np.full(len(numbers), never)
    for first in range(0, len(ahead), _STRIDES_AT_ONCE):
        if np.all(ends < never):
            break
        steps = ahead[first : first + _STRIDES_AT_ONCE]
        times_s = steps.astype(np.float64) * timeline.step_s
        for rows, whole_sky in fleet.at_times(times_s)(terminal.site):
            sky = whole_sky.only(terminal.pool(whole_sky).is_eligible)
            sky = sky.only(np.isin(sky.number, numbers))
            lost_at = np.repeat(steps[rows, None], len(numbers), axis=1)
            lost_at[sky.snapshots(), np.searchsorted(numbers, sky.number)] = never
            ends = np.minimum(ends, lost_at.min(axis=0))
    return ends


def fine_step_s(scene: Scene) -> float:
    """Return the default time step: an eighth of the quickest crossing of a beam, or at most 10 s.

    It is rounded down to two significant digits.
    """
    step_s = min(beam_crossing_s(scene) / _STEPS_PER_CROSSING, _LONGEST_STEP_S)
    digit = 10.0 ** (math.floor(math.log10(step_s)) - 1)
    return round(math.floor(step_s / digit + 1e-9) * digit, 12)


def beam_crossing_s(scene: Scene) -> float:
    """Return the least time for a satellite to cross a -3 dB beam; infinite if nothing moves."""
    own_rad_s = scene.aim.fleet.fastest_rad_s if isinstance(scene.aim, Tracker) else 0.0
    crossings = [math.inf]
    for emitter in scene.emitters.values():
        beams = [gain for gain in (emitter.receiver.gain, emitter.antenna) if gain]
        if turning_rad_s := own_rad_s + emitter.fleet.fastest_rad_s:
            crossings.append(2 * min(beam.half_beamwidth_rad for beam in beams) / turning_rad_s)
    return min(crossings)
