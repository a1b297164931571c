"""Hand tasks to joblib, and take their results back in order."""

import multiprocessing
import sys
import time
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from multiprocessing import resource_tracker
from typing import TypeVar, cast

import joblib
from joblib.externals.loky import BrokenProcessPool, get_reusable_executor
from joblib.externals.loky.backend import resource_tracker as loky_tracker
from joblib.parallel import LokyBackend, get_active_backend

from mcsim.base.errors import RunError
from mcsim.base.interrupts import uninterrupted
from mcsim.engine.checkpoint import Checkpoint

_Task = TypeVar("_Task")
_Result = TypeVar("_Result")
_Total = TypeVar("_Total")

_SECONDS_FOR_THREADS, _SECONDS_FOR_PROCESSES = 0.1, 8.0
_MOST_THREADS = 4

Progress = Callable[[str, int, int], None]
"""Called with a stage's name, the work done, and the work that it is now expected to take."""


def silent(stage: str, done: int, expected: int) -> None:
    """Progress that nobody watches."""


@dataclass(frozen=True)
class Workers:
    """`jobs` of them, or one for each core, on whichever backend joblib is set to use."""

    jobs: int | None = None
    progress: Progress = silent
    checkpoint: Checkpoint | None = None
    # In a sweep, each point's unfinished work takes the place of the last one's.
    point: int | None = None
    # Runs with the same token, if any, may use each other's work.
    token: str = ""
    prefers_threads: bool = False

    @cached_property
    def count(self) -> int:
        return int(joblib.effective_n_jobs(self.jobs or -1))

    def for_work(self, seconds: float) -> "Workers":
        """Those worth starting for that much work on arrays. The numbers are the same either way.

        Threads start at once and share their memory, but many of them wait for each other.
        """
        if seconds < _SECONDS_FOR_THREADS or self.count == 1:
            return replace(self, jobs=1)
        most_s = _SECONDS_FOR_PROCESSES * (1 if self.count > _MOST_THREADS else 10)
        return replace(self, prefers_threads=seconds < most_s)

    def map(
        self, function: Callable[[_Task], _Result], tasks: Iterable[_Task]
    ) -> Iterator[_Result]:
        """Results in the order of `tasks`."""
        if self.jobs == 1:
            return map(function, tasks)
        return self._in_parallel(function, tasks)

    def _in_parallel(
        self, function: Callable[[_Task], _Result], tasks: Iterable[_Task]
    ) -> Iterator[_Result]:
        prefer = "threads" if self.prefers_threads else None
        # Memory-mapped arguments are read-only, for which numba would compile each kernel again.
        parallel = joblib.Parallel(
            self.jobs or -1, return_as="generator", max_nbytes=None, prefer=prefer
        )
        if self.count > 1 and isinstance(get_active_backend(prefer=prefer)[0], LokyBackend):
            _start_trackers()
        results = None
        try:
            # A terminal sends Ctrl-C to the workers too, and one that is starting or idle would
            # print a traceback. These never get it; this process stops them.
            with uninterrupted():
                # Dask would scatter large arguments, and lose them with the worker that held them.
                results = parallel(joblib.delayed(partial(function, task))() for task in tasks)
            # `yield from` would close the results before the warning below can be hushed.
            for result in results:  # noqa: UP028
                yield result
        except BrokenProcessPool:
            raise RunError("A worker died, perhaps for lack of memory; try fewer --jobs") from None
        finally:
            if results is not None:
                with warnings.catch_warnings(action="ignore"):  # that an interrupt cancelled tasks
                    results.close()

    def fold(
        self,
        stage: str,
        function: Callable[[_Task], _Result],
        tasks: Sequence[_Task],
        total: _Total,
        add: Callable[[_Total, _Task, _Result], _Total],
        name: str = "",
    ) -> _Total:
        """Add up the results in order, from any checkpoint. `add` must leave `total` as it is."""
        done, total = self.resumed(stage + name, (0, total))
        self.progress(stage, done, len(tasks))
        rest = tasks[done:]
        for task, result in zip(rest, self.map_after_first(function, rest), strict=True):
            done, total = done + 1, add(total, task, result)
            self.keep(stage + name, (done, total))
            self.progress(stage, done, len(tasks))
        return total

    def resumed(self, name: str, start: _Total) -> _Total:
        found = self.checkpoint and self.checkpoint.find(name)
        return cast(_Total, found[1]) if found and found[0] == self.point else start

    def keep(self, name: str, state: object) -> None:
        if self.checkpoint:
            self.checkpoint.keep(name, (self.point, state))

    def map_after_first(
        self, function: Callable[[_Task], _Result], tasks: Sequence[_Task]
    ) -> Iterator[_Result]:
        """The first task is done here, and the second shows what the rest are worth."""
        seconds = 0.0
        for task in tasks[:2]:
            started = time.perf_counter()
            result = function(task)
            seconds = (time.perf_counter() - started) * (len(tasks) - 2)
            yield result
        yield from self.for_work(seconds).map(function, tasks[2:])

    def dismiss(self) -> None:
        """Free the memory of the processes that joblib would keep warm for another run."""
        if multiprocessing.active_children():
            get_reusable_executor(reuse=True).shutdown(kill_workers=True)


def _start_trackers() -> None:
    """Start the two processes that track loky's semaphores, unless they are running.

    Starting one unblocks Ctrl-C in this thread, so it must not happen while the workers start.
    """
    if sys.platform != "win32":
        for tracker in (resource_tracker, loky_tracker):
            with uninterrupted():
                tracker.ensure_running()
