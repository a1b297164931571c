"""Estimate how long a run will take, from a short trial."""

import time
import uuid
from dataclasses import replace
from functools import partial

from mcsim.analyses.study import Study
from mcsim.base.compiled import on_first_compiling
from mcsim.engine.budget import Budget, Clock
from mcsim.engine.memo import forget
from mcsim.engine.pace import Paces
from mcsim.engine.settings import RunSettings
from mcsim.engine.workers import Workers
from mcsim.margins.analytic import refine
from mcsim.margins.case import Case
from mcsim.margins.lattices import NoTimeForPilots
from mcsim.margins.simulated import sample_case
from mcsim.study.kinds import compute_result
from mcsim.study.sweep.running import grouped
from mcsim.study.sweep.sweep import Sweep, points_of

_TRIAL_S = 4.0
# These stages keep to a budget, and then report the work that they would still have needed.
_BUDGETED = ("pilot", "analytic", "simulated")


class _Enough(Exception):
    """Raised to end a trial in a stage that takes no notice of a budget."""


def forecast_s(study: Study | Sweep, jobs: int, clock: Clock = time.monotonic) -> float:
    """Return the estimated seconds that a study or a sweep takes with `jobs` processes.

    The first point is tried for a few seconds, and every point that needs its own geometry is taken
    to be as slow. Points that share a geometry are timed from a second trial. The work is assumed
    to divide evenly among the processes. The study's own time budget is ignored.
    """
    points = points_of(study)
    groups = grouped(points, range(len(points)))
    compiled: list[bool] = []
    try:
        if len(points) > 1:  # only the first point loads libraries
            _trial(points[0], "", Budget.of(0, clock))
        while True:
            compiled.clear()
            on_first_compiling(partial(compiled.append, True))
            token = uuid.uuid4().hex
            spent_s, left_s = _trial(points[0], token, Budget.of(_TRIAL_S, clock))
            if not compiled:  # or else the trial timed the compiler
                break
        if len(points) == 1:
            return spent_s + left_s / jobs
        first_s = next_s = spent_s + left_s
        if len(groups[0]) > 1:
            next_s = sum(_trial(points[groups[0][1]], token, Budget.of(_TRIAL_S, clock)))
    finally:
        forget()
    return (len(groups) * first_s + (len(points) - len(groups)) * next_s) / jobs


def _trial(study: Study, token: str, budget: Budget) -> tuple[float, float]:
    """Run a study on one core within `budget`, and return the seconds spent and those to come."""
    started, paces = budget.clock(), Paces(budget.clock)
    pilots: list[float] = []

    def watch(stage: str, done: int, expected: int) -> None:
        paces(stage, done, expected)
        if stage == "pilot":
            pilots.append(budget.clock())
        if stage not in _BUDGETED and budget.is_spent and paces[stage].is_known:
            raise _Enough

    workers, pilots_s = Workers(1, watch, token=token, budget=budget), 0.0
    try:
        compute_result(study, workers)
    except _Enough:
        pass
    except NoTimeForPilots as short:
        spent_s = budget.clock() - pilots[0]
        whole_s = (spent_s + paces["pilot"].left_s) * len(short.case.scenes) / (short.finished + 1)
        pilots_s = 2 * whole_s - spent_s  # each method has its own
        _without_pilots(short.case, study.run, workers)
    paces.pop("pilot", None)  # a pilot may end before its last round
    return budget.clock() - started, pilots_s + paces.left_s


def _without_pilots(case: Case, settings: RunSettings, workers: Workers) -> None:
    """Try both methods on a case as it is, so that they report how much work they need."""
    case = replace(case, key="", scenes=[replace(scene, key="") for scene in case.scenes])
    refine(case, case.scenes, settings.precision_db, workers.within(0.5))
    sample_case(case, settings, workers)
