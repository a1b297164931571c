"""Run a study."""

import numbers
import warnings
from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from mcsim.analyses.study import Study
from mcsim.base.errors import StudyError, StudyWarning
from mcsim.engine.budget import Budget
from mcsim.engine.workers import Workers
from mcsim.study.budgeting import BUDGET_KEY, compute_in_time
from mcsim.study.by_method import with_each_method
from mcsim.study.cures.request import curable
from mcsim.study.provenance import provenance
from mcsim.study.sweep.sweep import Sweep, grid_of, points_of

if TYPE_CHECKING:
    import xarray as xr


def run(
    study: Study | Sweep,
    *,
    jobs: int | None = None,
    cure: bool = False,
    sweep: Mapping[str, Any] | None = None,
    progress: bool = False,
) -> "xr.Dataset":
    """Run a study or a sweep, and return its result as an `xarray.Dataset`.

    `jobs` is the number of processes, by default one for each core. The numbers do not depend on
    it, unless `run.max_seconds` cuts the run short. Each of the result's warnings is also issued as
    a `StudyWarning`, and so is a margin that misses the requested precision or on which the two
    methods disagree.

    With `cure`, a study that does not pass is run again with changes to its interferers' power,
    avoidance angles and least elevations, and the result's `cure_*` variables give the least change
    of each that makes every criterion pass. Interrupting that search returns the result so far.

    `sweep` maps dotted keys to lists, ranges or arrays of values, as in
    `{"victim.frequency_ghz": [11, 12]}`, and is short for running `Sweep(study, sweep)`. With
    `progress`, a bar shows the time left in a terminal or in Jupyter.
    """
    if not isinstance(study, Study | Sweep):
        raise TypeError(f"run takes a study, not {type(study).__name__}; call load_study first")
    if sweep is not None:
        study = Sweep(study, sweep)  # type: ignore[arg-type]  # it refuses a sweep in words
    to_cure = curable(study) if cure else None
    workers = replace(workers_for(jobs), budget=Budget.of(budget_s(study)))
    with ExitStack() as stack:
        if progress:
            from mcsim.study.watching import watched

            workers = replace(workers, progress=stack.enter_context(watched(workers.budget)))
        result = compute(study, workers)
        if to_cure:
            from mcsim.study.cures.dataset import with_cures

            result = with_cures(to_cure, result, workers)
    if to_cure and result.cure_status == "interrupted":
        warnings.warn("The search for cures was interrupted.", StudyWarning, stacklevel=2)
    for message in [*result.warnings.item().splitlines(), *doubts(result)]:
        warnings.warn(message, StudyWarning, stacklevel=2)
    return result


def workers_for(jobs: int | None) -> Workers:
    """Return `Workers` for a user's `jobs`, which must be None or a whole number from 1."""
    if jobs is not None and (not isinstance(jobs, numbers.Integral) or jobs < 1):
        raise StudyError(f"must be a whole number from 1, or None, not {jobs!r}", ("jobs",))
    return Workers(jobs)


def budget_s(study: Study | Sweep) -> float | None:
    """Return the seconds that the whole run may take, or None if it has no budget.

    It raises `StudyError` for a run that could not keep to its budget.
    """
    points = points_of(study)
    if all(point.run.max_seconds is None for point in points):
        return None
    if len({point.run.max_seconds for point in points}) > 1:
        raise StudyError(
            "is for the whole sweep, so cannot be swept; give it once, in [run]", BUDGET_KEY
        )
    if any(getattr(point, "time", None) for point in points):
        problem = "cannot cut a run through time short; remove it, and shorten the run in [time]"
        raise StudyError(problem, BUDGET_KEY)
    return points[0].run.max_seconds


def compute(study: Study | Sweep, workers: Workers) -> "xr.Dataset":
    """Return the result of a study or a sweep, with its warnings stored in it but not issued.

    If the study has a time budget, the workers must carry it.
    """
    from mcsim.margins.variables import variable

    if isinstance(study, Sweep):
        from mcsim.study.sweep.running import run_points

        grid = grid_of(study)
        result, messages = run_points(grid.axes, grid.points, grid.place, workers)
        messages = [*grid.axes[0].file_warnings, *messages]
    else:
        result, messages = compute_in_time(study, workers)
    result["warnings"] = variable((), "\n".join(messages), "1", "warnings, one to a line")
    return with_each_method(result).assign_attrs(provenance(study))


def doubts(result: "xr.Dataset") -> list[str]:
    """Return a line for each criterion whose margin is imprecise or differs between the methods.

    In a sweep, the line is the note of the first point at which that is so.
    """
    if "note" not in result:
        return []
    notes = result.note.where(~(result.precision_met & result.methods_agree), "")
    by_name = zip(result.criterion.values, notes.transpose("criterion", ...).values, strict=True)
    return [
        f"{name}: {next(filter(None, own))}" for name, each in by_name if any(own := np.ravel(each))
    ]
