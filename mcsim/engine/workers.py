"""Hand tasks to joblib, and take their results back in order."""

import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import joblib
from joblib.externals.loky import get_reusable_executor

_Task = TypeVar("_Task")
_Result = TypeVar("_Result")

_SECONDS_TO_START = 1.5

Progress = Callable[[str, int, int], None]
"""Called with a stage's name, the work done, and the work that it is now expected to take."""


def _silent(stage: str, done: int, expected: int) -> None:
    """Progress that nobody watches."""


@dataclass(frozen=True)
class Workers:
    """`jobs` processes, or one for each core, on whichever backend joblib is set to use."""

    jobs: int | None = None
    progress: Progress = _silent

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
        # Memory-mapped arguments are read-only, for which numba would compile each kernel again.
        parallel = joblib.Parallel(self.jobs or -1, return_as="generator", max_nbytes=None)
        results: Iterator[_Result] = parallel(joblib.delayed(function)(task) for task in tasks)
        return results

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

    def counted(self, stage: str, results: Iterable[_Result], expected: int) -> Iterator[_Result]:
        """Pass results through, and report each as progress."""
        self.progress(stage, 0, expected)
        for done, result in enumerate(results, start=1):
            self.progress(stage, done, expected)
            yield result
