"""One pass through time, which feeds both methods and finds the events."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from mcsim.base.arrays import Floats, Ints
from mcsim.base.decibels import from_db, to_db
from mcsim.engine.chunks import Chunk
from mcsim.engine.memo import remembered
from mcsim.engine.sampling import add_up
from mcsim.engine.workers import Workers
from mcsim.geometry.aim import NO_SATELLITE
from mcsim.geometry.quadrature import Tallies, tally
from mcsim.geometry.scene import Seen
from mcsim.geometry.timeline import BATCHES, Timeline
from mcsim.margins.case import Case
from mcsim.margins.draws import Histograms, Streams, count_block, degradation, pieces
from mcsim.margins.limits import OutageLimit
from mcsim.margins.simulated import Simulated
from mcsim.orbits.holding import passes
from mcsim.probability.events import Rises, runs
from mcsim.probability.law import Fixed
from mcsim.probability.reservoir import Reservoir

# Fades are cheap beside geometry, so a short run draws several for each step.
_FEWEST_FADES, _MOST_FADES_PER_STEP = 4_000_000, 64


@dataclass(frozen=True)
class Stepped:
    """What a run through time found.

    `simulated` has the simulation's estimates, and `tallies` the scene's histograms of I/N for the
    analytic method. `rises` counts upward crossings of every level. `events[level_db]` has a row
    for each spell above that I/N: its first step, and the step after its last. `kept` is
    a weighted sample of the steps, with the linear I/N of each of the scene's emitters at each.
    """

    timeline: Timeline
    simulated: Simulated
    tallies: Tallies
    rises: Rises
    events: dict[float, Ints]
    kept: Reservoir


class _Piece(NamedTuple):
    """What one task's span of steps gave. `events` has an array for each event level."""

    histograms: Histograms
    tallies: Tallies
    rises: Rises
    events: list[Ints]
    kept: Reservoir


class _Total(NamedTuple):
    """The pieces so far: histograms for each batch, and each piece's events for each level."""

    batches: list[Histograms]
    tallies: Tallies
    rises: Rises
    events: list[list[Ints]]
    kept: Reservoir


_Task = tuple[int, tuple[int, range]]
"""A task's index, then the batch that it belongs to and its span of steps."""


def step_through(
    case: Case, timeline: Timeline, levels_db: Sequence[float], workers: Workers
) -> Stepped:
    """Step a case's scene through a timeline, and find the events above each I/N in `levels_db`."""
    timeline = timeline.scheduled(workers)

    def add(total: _Total, task: _Task, piece: _Piece) -> _Total:
        batches, batch = list(total.batches), task[1][0]
        batches[batch] = add_up([batches[batch], piece.histograms])
        events = [[*own, more] for own, more in zip(total.events, piece.events, strict=True)]
        tallies = add_up([total.tallies, piece.tallies])
        return _Total(batches, tallies, total.rises + piece.rises, events, total.kept + piece.kept)

    work, tasks = partial(_step, case, timeline, levels_db), list(enumerate(timeline.spans()))
    start = _Total([{}] * BATCHES, {}, Rises.of(np.zeros(0)), [[] for _ in levels_db], Reservoir())
    batches, tallies, rises, events, kept = workers.fold("stepping", work, tasks, start, add)
    joined = {level_db: _joined(found) for level_db, found in zip(levels_db, events, strict=True)}
    simulated = Simulated.of(case, add_up(batches), batches)
    return Stepped(timeline, simulated, tallies, rises, joined, kept)


def _joined(pieces: list[Ints]) -> Ints:
    """Return the events of all the pieces, joining any that run on from one piece into the next."""
    firsts, ends = np.concatenate(pieces).T
    return passes(np.zeros_like(firsts), firsts, ends)[:, 1:]


def _step(case: Case, timeline: Timeline, levels_db: Sequence[float], task: _Task) -> _Piece:
    """Compute one task's steps, draw their laws and fades, and count the results."""
    (index, (_, span)), scene = task, timeline.scene
    # The step before the span is computed too, to see whether the span's first step is a rise.
    before = min(span.start, 1)
    steps, key = range(span.start - before, span.stop), scene.key and f"{scene.key} {timeline.seed}"
    wider = scene.scaled(
        remembered("steps", key, steps, lambda: scene.at_unit.see(timeline.moments(steps)))
    )
    series_db = np.append([-math.inf] * (1 - before), _series_db(case, wider))
    seen = wider.only(slice(before, None))
    repeats = 1
    if any(isinstance(limit, OutageLimit) for limit in case.limits):
        repeats = min(math.ceil(_FEWEST_FADES / timeline.steps), _MOST_FADES_PER_STEP)
    streams, counted = Streams(Chunk(timeline.seed, index, len(span))), Histograms()
    for rows in pieces(len(span), repeats):
        own = seen.only(rows).repeated(repeats)
        block, faded = count_block(case, streams, own, repeats, is_stepped=True)
        counted = add_up([counted, block | degradation(case, [faded])])
    return _Piece(
        counted,
        tally(seen, case.groups(timeline.scene)),
        Rises.of(series_db),
        [runs(series_db[1:] > level_db, span.start) for level_db in levels_db],
        _kept(case, seen, span),
    )


def _kept(case: Case, seen: Seen, span: range) -> Reservoir:
    """Return a sample of the steps with a satellite, which has all levels of each part's I/N."""
    served, none = np.flatnonzero(seen.states != NO_SATELLITE), np.zeros(len(span))
    sums = [sum(map(seen.powers.__getitem__, own), none) for own in case.groups(case.scenes[0])]
    values = np.array([seen.states, *seen.powers.values()])
    return Reservoir.of(span.start + served, to_db(sums)[:, served], values[:, served])


def _series_db(case: Case, seen: Seen) -> Floats:
    """Return the clear-sky I/N in dB at each step, which is -inf while there is no satellite.

    It sums the emitters and the constant laws. Random laws have no course in time, and are left
    out.
    """
    total = sum(seen.powers.values(), np.zeros(len(seen.states)))
    for name, copies in case.whole:
        if isinstance(law := case.laws.get(name), Fixed):
            total += copies * from_db(law.level(np.zeros(1)))
    return to_db(total * (seen.states != NO_SATELLITE))
