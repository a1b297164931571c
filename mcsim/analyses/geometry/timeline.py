"""A scene stepped through time."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import pairwise

import numpy as np

from mcsim.analyses.geometry.aim import Tracker
from mcsim.analyses.geometry.moments import Steps
from mcsim.analyses.geometry.scene import Scene
from mcsim.base.arrays import Ints
from mcsim.engine.workers import Workers
from mcsim.orbits.holding import holds, passes

# The run is cut into this many stretches, whose scatter measures the correlation between steps.
BATCHES = 20
_MOST_STEPS_AT_ONCE = 2**15


@dataclass(frozen=True, eq=False)
class Timeline:
    scene: Scene
    step_s: float
    steps: int
    reselect_s: float
    seed: int
    held: Mapping[int, Ints] = field(default_factory=dict)

    def spans(self) -> list[tuple[int, range]]:
        """Runs of steps that are small enough to work on at once, each with its batch."""
        longest_s = min(fleet.longest_span_s for fleet in self.scene.fleets)
        size = max(int(min(longest_s / self.step_s, _MOST_STEPS_AT_ONCE)), 32)
        ends = [self.steps * batch // BATCHES for batch in range(BATCHES + 1)]
        return [
            (batch, range(first, min(first + size, end)))
            for batch, (start, end) in enumerate(pairwise(ends))
            for first in range(start, end, size)
        ]

    def moments(self, span: range) -> Steps:
        steps = np.arange(span.start, span.stop, dtype=np.int64)
        times_s = steps.astype(np.float64) * self.step_s
        views = {fleet: fleet.at_times(times_s) for fleet in self.scene.fleets}
        salt = np.random.default_rng(self.seed).integers(2**62)
        spells = (times_s // max(self.reselect_s, self.step_s / 2)).astype(np.int64) ^ salt
        return Steps(
            len(steps), views, self.scene.slots, np.ones(len(steps)), steps, spells, self.held
        )

    def scheduled(self, workers: Workers) -> "Timeline":
        """Longest-hold tracking looks ahead, so a run of its own finds the passes first."""
        holders = [one for _, one in self.scene.users if one.selection == "longest-hold"]
        if not holders:
            return self
        spans = [span for _, span in self.spans()]
        work, none = partial(_passes, self), list[list[Ints]]()
        found = workers.fold("passes", work, spans, none, lambda own, _, more: [*own, more])
        held = {}
        for terminal, pieces in zip(holders, zip(*found, strict=True), strict=True):
            rows = holds(passes(*np.concatenate(pieces).T), terminal.serving)
            held[self.scene.slots[terminal]] = rows[np.lexsort((rows[:, 1], rows[:, 0]))]
        return replace(self, held=held)


def _passes(timeline: Timeline, span: range) -> list[Ints]:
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


def beam_crossing_s(scene: Scene) -> float:
    """The least time that a satellite can take to cross the -3 dB width of a beam."""
    own_rad_s = scene.aim.fleet.fastest_rad_s if isinstance(scene.aim, Tracker) else 0.0
    crossings = [math.inf]
    for emitter in scene.emitters.values():
        beams = [gain for gain in (emitter.receiver.gain, emitter.antenna) if gain]
        if turning_rad_s := own_rad_s + emitter.fleet.fastest_rad_s:
            crossings.append(2 * min(beam.half_beamwidth_rad for beam in beams) / turning_rad_s)
    return min(crossings)
