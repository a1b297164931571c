"""Hand tasks to joblib, and take their results back in order."""

import time
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import TypeVar, cast

import joblib
from joblib.externals.loky import BrokenProcessPool, get_reusable_executor

from mcsim.base.errors import RunError
from mcsim.engine.checkpoint import Checkpoint

_Task = TypeVar("_Task")
_Result = TypeVar("_Result")
_Total = TypeVar("_Total")

_SECONDS_TO_START = 1.5

Progress = Callable[[str, int, int], None]
"""Called with a stage's name, the work done, and the work that it is now expected to take."""


def silent(stage: str, done: int, expected: int) -> None:
    """Progress that nobody watches."""


@dataclass(frozen=True)
class Workers:
    """`jobs` processes, or one for each core, on whichever backend joblib is set to use."""

    jobs: int | None = None
    progress: Progress = silent
    checkpoint: Checkpoint | None = None
    # Sets this run's work apart from that of others in the same checkpoint.
    prefix: str = ""
    # Runs with the same token, if any, may use each other's work.
    token: str = ""

    @cached_property
    def count(self) -> int:
        return int(joblib.effective_n_jobs(self.jobs or -1))

    def here(self) -> "Workers":
        """For a first round: it compiles the kernels once, and may end before workers start."""
        return replace(self, jobs=1)

    def are_worth_starting(self, seconds_of_work: float) -> bool:
        """Jobs that were asked for always are. The numbers are the same either way."""
        return self.jobs is not None or seconds_of_work > _SECONDS_TO_START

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
        # Memory-mapped arguments are read-only, for which numba would compile each kernel again.
        parallel = joblib.Parallel(self.jobs or -1, return_as="generator", max_nbytes=None)
        # Dask would scatter large arguments, and lose them with the worker that held them.
        results = parallel(joblib.delayed(partial(function, task))() for task in tasks)
        try:
            # `yield from` would close the results before the warning below can be hushed.
            for result in results:  # noqa: UP028
                yield result
        except BrokenProcessPool:
            raise RunError("A worker died, perhaps for lack of memory; try fewer --jobs") from None
        finally:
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
        found = self.checkpoint and self.checkpoint.find(self.prefix + name)
        return start if found is None else cast(_Total, found)

    def keep(self, name: str, state: object) -> None:
        if self.checkpoint:
            self.checkpoint.keep(self.prefix + name, state)

    def map_after_first(
        self, function: Callable[[_Task], _Result], tasks: Sequence[_Task]
    ) -> Iterator[_Result]:
        """The first task is done here, and the second shows whether the rest are worth workers."""
        yield from map(function, tasks[:1])
        started = time.perf_counter()
        timed = list(map(function, tasks[1:2]))
        is_long = self.are_worth_starting((time.perf_counter() - started) * len(tasks))
        yield from timed
        yield from (self if is_long else self.here()).map(function, tasks[2:])

    def dismiss(self) -> None:
        """Free the memory of the processes that joblib would keep warm for another run."""
        if self.jobs != 1:
            get_reusable_executor(reuse=True).shutdown(kill_workers=True)
