"""Estimate how long a run will take, from a short trial."""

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
# The progress that a stage must report before its time is extrapolated. Until the stopping rule
# has first been checked, the number of samples that a simulation will need is unknown.
_FEWEST_DONE = {"simulated": 2**16 + 1, "stepping": 3}


class _Enough(Exception):
    """Raised to end a trial early. `seconds` is the extrapolated time of the whole run."""

    def __init__(self, seconds: float) -> None:
        self.seconds = seconds


def forecast_s(study: Study | Sweep, jobs: int) -> float:
    """Return the estimated seconds that a study or a sweep takes with `jobs` processes.

    The first point is timed for a few seconds, and every point that needs its own geometry is taken
    to be as slow. Points that share a geometry are timed from a second trial, if the first ran to
    its end. The work is assumed to divide evenly among the processes.
    """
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
    """Run a study, and return the seconds that it takes and whether it ran to its end.

    Once a simulation or time-stepping stage has lasted `most_s`, the run is abandoned and its time
    is extrapolated.
    """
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
