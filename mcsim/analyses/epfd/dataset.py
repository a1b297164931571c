"""Run an examination of epfd, and gather its result and its warnings."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import xarray as xr

from mcsim.analyses.epfd.judging import Judged, judge_at
from mcsim.analyses.epfd.peaks import with_peak
from mcsim.analyses.epfd.pfd_limits import with_pfd_limits
from mcsim.analyses.epfd.reasons import epfd_reasons
from mcsim.analyses.epfd.running import judge_all, rehearse_judging
from mcsim.analyses.epfd.stepping import judge_all_in_time, rehearse, run_variables, too_short_note
from mcsim.analyses.epfd.stepping_track import on_track
from mcsim.analyses.epfd.stepping_warnings import motion_warnings
from mcsim.analyses.epfd.study import EpfdStudy, place_of, plan_of
from mcsim.analyses.epfd.trial import Trial
from mcsim.analyses.epfd.variables import curve_variables, limit_variables, place_variables
from mcsim.analyses.epfd.worst import at_worst_places
from mcsim.engine.settings import RunSettings, shortfall_note
from mcsim.engine.workers import Workers
from mcsim.geometry.epfd.place import Place
from mcsim.margins.variables import variable
from mcsim.margins.verdicts import margin_variables

# A process gets its own copy of the masks with every task, so larger ones are shared by threads.
_MOST_CELLS_TO_COPY = 10**6


def compute(study: EpfdStudy, workers: Workers) -> tuple[xr.Dataset, list[str]]:
    """Judge each limit at the study's victim, or else where its margin is least."""
    trials, systems, warnings = plan_of(study)
    warnings += motion_warnings(study, trials)
    masks = {mask for system in systems.values() for mask in system.users}
    if sum(grid.pfd_db.size for mask in masks for grid in mask.grids) > _MOST_CELLS_TO_COPY:
        workers = replace(workers, prefers_threads=True)
    if study.victim:
        tasks = [(each, place_of(study.victim)) for each in trials]
        found, variables = judge_each(study, workers, tasks), dict[str, xr.Variable]()
    else:
        if study.time:
            rehearse(study, trials, 2, workers)
        else:
            rehearse_judging(partial(_in_snapshots, study.run), trials, 2, workers)
        judge = partial(judge_each, study, workers)
        found, variables, doubts = at_worst_places(trials, judge, study.run, workers)
        warnings += doubts
    shortfall = too_short_note(study) if study.time else shortfall_note(study.run)
    margins = {trial.name: each.margin for trial, each in zip(trials, found, strict=True)}
    samples = np.array([each.samples for each in found], dtype=np.int64)
    result = margin_variables(margins, study.run.precision_db, shortfall, samples.sum())
    result = result.assign(variables | (run_variables(found) if study.time else {}))
    result["limit_samples"] = variable("criterion", samples, "1", "samples for this limit")
    result = result.assign(limit_variables(trials, found)).assign(curve_variables(trials, found))
    result = result.assign(place_variables("worst", [each.place for each in found], "as judged"))
    result = result.assign(epfd_reasons(trials, [each.reason for each in found]))
    if study.pfd_limits:
        result = with_pfd_limits(result, systems)
    return result, [*warnings, *dict.fromkeys(w for each in found for w in each.warnings)]


def judge_each(
    study: EpfdStudy, workers: Workers, tasks: Sequence[tuple[Trial, Place]]
) -> list[Judged]:
    """Judge each trial at its place, in snapshots or through time."""
    if not study.time:
        return judge_all(partial(_in_snapshots, study.run), tasks, workers)
    if not study.victim:
        tasks = [(trial, on_track(trial, place)) for trial, place in tasks]
    both = zip(tasks, judge_all_in_time(study, tasks, workers), strict=True)
    return [with_peak(trial, each, study.run.precision_db) for (trial, _), each in both]


def _in_snapshots(settings: RunSettings, trial: Trial, place: Place, workers: Workers) -> Judged:
    return with_peak(trial, judge_at(settings, trial, place, workers), settings.precision_db)
