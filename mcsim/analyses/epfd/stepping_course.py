"""One limit's run through time, cut into tasks that each count the epfd at some steps."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mcsim.base.arrays import Ints
from mcsim.base.decibels import from_db, to_db
from mcsim.geometry.epfd.dishes import Pointed
from mcsim.geometry.epfd.window import Windows, block_size, blocks, tracked_epfds
from mcsim.geometry.timeline import BATCHES
from mcsim.probability.histogram import WEIGHT, Histogram
from mcsim.probability.reservoir import Reservoir

# Each series of tracking windows needs its own histograms, so no more than these are followed.
MOST_SERIES = 32
# A task takes about this long, but spans enough windows to pay for the two that it overlaps.
_TASK_NS, _WINDOWS_A_TASK = 1e8, 8


@dataclass(frozen=True, eq=False)
class Course:
    """A run of `steps` steps at one station, with a `Pointed` for each system.

    `offset_db` puts the levels in the limit's bandwidth. With a tracking time the run is counted
    once for each series of windows, from that series' own first step.
    """

    systems: tuple[Pointed, ...]
    offset_db: float
    step_s: float
    steps: int

    @cached_property
    def windows(self) -> list[Windows]:
        return [Windows.of(each, self.step_s) for each in self.systems]

    @cached_property
    def starts(self) -> Ints:
        """`[system, series]`: the first step of the first window."""
        series = min(max(each.series for each in self.windows), MOST_SERIES)
        return np.array([each.starts(series) for each in self.windows])

    @cached_property
    def tasks(self) -> range:
        """The tasks' numbers. Each of the run's `BATCHES` has as many, and none has no steps."""
        work_ns = sum(each.listener.source.fleet.work_ns for each in self.systems)
        size = max(_TASK_NS / work_ns, _WINDOWS_A_TASK * max(own.length for own in self.windows))
        return range(BATCHES * math.ceil(self.steps / BATCHES / size))

    def counted(self, task: int) -> tuple[list[Histogram], Reservoir]:
        """Return the histogram of a task's epfd in dB for each series, and steps of the first.

        The steps' values are as `kept_steps` takes them.
        """
        firsts = self.starts.max(axis=0).tolist()
        ends = ((self.steps + max(firsts)) * each // len(self.tasks) for each in (task, task + 1))
        spans = blocks(range(*ends), min(block_size(each, self.step_s) for each in self.systems))
        streams = [
            tracked_epfds(pointed, self.step_s, own.length, starts, spans)
            for pointed, own, starts in zip(self.systems, self.windows, self.starts, strict=True)
        ]
        found, kept = [_EMPTY] * len(firsts), Reservoir()
        for span, *epfds in zip(spans, *streams, strict=True):
            levels_db = to_db(np.sum(epfds, axis=0)) + self.offset_db
            for series, first in enumerate(firsts):
                own = slice(max(first - span.start, 0), max(first + self.steps - span.start, 0))
                found[series] += Histogram.of(levels_db[series, own])
                if not series:
                    steps = np.arange(span.start, span.stop)[own]
                    powers = [each[0, own] * from_db(self.offset_db) for each in epfds]
                    kept += Reservoir.of(steps, levels_db[:1, own], np.array([0 * steps, *powers]))
        return found, kept

    def added(
        self, total: list["Tally"], task: int, found: tuple[list[Histogram], Reservoir]
    ) -> list["Tally"]:
        """Return each series' tally with one more task's counts in it."""
        ends_batch = (task + 1) % (len(self.tasks) // BATCHES) == 0
        first, *others = (
            own.plus(more, ends_batch) for own, more in zip(total, found[0], strict=True)
        )
        return [first._replace(kept=total[0].kept + found[1]), *others]


_EMPTY = Histogram(0, 0.0, 0, np.array([[0.0, 0.0, 0.0, math.inf, -math.inf]] * 2))


class Tally(NamedTuple):
    """One series' steps so far: those of the finished batches in `whole`, and the rest in `open`.

    To save memory, a finished batch keeps only its histogram's `first` and its count in each bin.
    """

    whole: Histogram = _EMPTY
    open: Histogram = _EMPTY
    finished: tuple[tuple[int, NDArray[np.uint32]], ...] = ()
    kept: Reservoir = Reservoir()

    def plus(self, more: Histogram, ends_batch: bool) -> "Tally":
        batch = self.open + more
        if not ends_batch:
            return self._replace(open=batch)
        counts = batch.first, batch.bins[:, WEIGHT].astype(np.uint32)
        return Tally(self.whole + batch, _EMPTY, (*self.finished, counts))

    def batches(self) -> list[Histogram]:
        """Return the batches that have any steps, with the extremes of the whole run's bins."""
        found = []
        for first, counts in self.finished:
            if counts.any():
                rows = np.r_[0, np.arange(1, len(counts) - 1) + first - self.whole.first, -1]
                bins = self.whole.bins[rows]
                bins[:, : WEIGHT + 3] = counts[:, None]  # a weight of 1 is its own square
                found.append(Histogram(int(counts.sum()), 1.0, first, bins))
        return found
