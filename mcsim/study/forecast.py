"""How long a run will take, from a short trial."""

import time
import uuid
from dataclasses import replace

from mcsim.analyses.study import Study
from mcsim.engine.memo import forget
from mcsim.engine.workers import Workers
from mcsim.study.kinds import compute_result
from mcsim.study.sweep.running import grouped
from mcsim.study.sweep.sweep import Sweep, points_of

_TRIAL_S = 3.0
# Before the stopping rule's first look, nothing is known of how many samples it will take.
_FEWEST_DONE = {"simulated": 2**16 + 1, "stepping": 3}


class _Enough(Exception):
    def __init__(self, seconds: float) -> None:
        self.seconds = seconds


def forecast_s(study: Study | Sweep, jobs: int) -> float:
    """It takes every point to be as slow as the first."""
    points = points_of(study)
    groups = grouped(points, range(len(points)))
    workers = Workers(1, token=uuid.uuid4().hex)
    try:
        _trial(points[0], Workers(1), 0)  # loads libraries, and compiles
        first_s, is_whole = _trial(points[0], workers, _TRIAL_S)
        next_s = first_s
        if len(groups[0]) > 1 and is_whole:
            next_s, _ = _trial(points[groups[0][1]], workers, _TRIAL_S)
    finally:
        forget()
    return (len(groups) * first_s + (len(points) - len(groups)) * next_s) / jobs


def _trial(study: Study, workers: Workers, most_s: float) -> tuple[float, bool]:
    """The seconds that it takes, and whether it ran to its end."""
    started, stages = time.perf_counter(), dict[str, float]()

    def watch(stage: str, done: int, expected: int) -> None:
        now = time.perf_counter()
        spent = now - stages.setdefault(stage, now)
        if spent > most_s and done >= _FEWEST_DONE.get(stage, expected + 1):
            raise _Enough(now - started + spent * (expected - done) / done)

    try:
        compute_result(study, replace(workers, progress=watch))
    except _Enough as enough:
        return enough.seconds, False
    return time.perf_counter() - started, True
