"""Judge limits by stepping through time, which feeds both methods."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import xarray as xr

from mcsim.analyses.epfd.judging import Judged, case_at, judged_from
from mcsim.analyses.epfd.running import TYPICAL
from mcsim.analyses.epfd.stepping_clock import run_of
from mcsim.analyses.epfd.stepping_course import Course, Tally
from mcsim.analyses.epfd.study import EpfdStudy, systems_of
from mcsim.analyses.epfd.trial import Trial
from mcsim.engine.workers import Progress, Workers
from mcsim.geometry.emitter import Emitter
from mcsim.geometry.epfd.dishes import Dishes, Pointed
from mcsim.geometry.epfd.emitter import EpfdEmitter
from mcsim.geometry.epfd.place import Place
from mcsim.geometry.epfd.source import Listener
from mcsim.geometry.quadrature import Group
from mcsim.geometry.scene import Scene
from mcsim.geometry.timeline import Timeline
from mcsim.margins.analytic import analyse_stepped
from mcsim.margins.case import Case
from mcsim.margins.findings import Findings
from mcsim.margins.reasons.explain import explain, explain_top
from mcsim.margins.simulated import Simulated
from mcsim.margins.stepped import Stepped
from mcsim.margins.variables import variable
from mcsim.orbits.clock import Period
from mcsim.orbits.earth import Site, Station, site_of
from mcsim.orbits.filing.fleet import filing_fleet
from mcsim.probability.events import Rises
from mcsim.probability.histogram import HIGHEST

STAGE = "stepping"
_SHARED = "Both methods use the same steps, so their agreement is no check on the run."


class _OnEllipsoid(Place):
    """A place whose station stands on WGS-84, as it must under element sets."""

    @property
    def site(self) -> Site:
        keys = {"latitude_deg": self.latitude_deg, "longitude_deg": self.longitude_deg}
        return site_of(Station.model_validate(keys), on_wgs84=True)


def judge_all_in_time(
    study: EpfdStudy, tasks: Sequence[tuple[Trial, Place]], workers: Workers
) -> list[Judged]:
    """Judge each trial at its place, in order, and share each one's steps among the workers.

    Use this in place of `judge_all`. It reports progress in steps through all the tasks, so one
    call should have them all, and its checkpoint also holds a limit that is partly done.
    """
    assert study.time
    steps = [run_of(study.time, trial).steps for trial, _ in tasks]
    found = workers.resumed(f"{STAGE} limits", list[Judged]())
    for index in range(len(found), len(tasks)):
        report = partial(_report, workers.progress, sum(steps[:index]), steps[index], sum(steps))
        found = [*found, judge_in_time(study, *tasks[index], replace(workers, progress=report))]
        workers.keep(f"{STAGE} limits", found)
        # The finished run's histograms are dropped, or the checkpoint would grow with every limit.
        if workers.checkpoint:
            workers.checkpoint.keep(STAGE + _name(*tasks[index]), None)
    return found


def rehearse(study: EpfdStudy, trials: Sequence[Trial], places: int, workers: Workers) -> None:
    """In a dry run, report the pace of the steps that will judge each trial at so many places.

    Call this before a search for the places, since a dry run may end within that search.
    """
    if not (study.time and workers.budget.is_limited):
        return
    whole = places * sum(run_of(study.time, trial).steps for trial in trials)
    course = course_of(study, trials[0], TYPICAL)
    workers.progress(STAGE, 0, whole)
    for task in course.tasks[:3]:
        course.counted(task)
        _report(workers.progress, 0, course.steps, whole, STAGE, task + 1, len(course.tasks))


def _name(trial: Trial, place: Place) -> str:
    return f" {trial.name} {[float(each) for each in place]}"


def _report(
    progress: Progress, before: int, own: int, whole: int, stage: str, done: int, expected: int
) -> None:
    progress(stage, before + own * done // expected, whole)


def judge_in_time(study: EpfdStudy, trial: Trial, place: Place, workers: Workers) -> Judged:
    """Judge the part of a limit that allows some time, over the steps of the study's `[time]`.

    With a tracking time, the margin and the curves are those of the worst series of windows, and
    the greatest epfd is that of any series.
    """
    course = course_of(study, trial, place)
    name, start = _name(trial, place), [Tally()] * course.starts.shape[1]
    tallies = workers.fold(STAGE, course.counted, course.tasks, start, course.added, name)

    case = case_at(trial, place)
    emitters: dict[str, Emitter] = dict(
        zip(trial.sources, map(EpfdEmitter.at, course.systems), strict=True)
    )
    scene = Scene(place.site, place.target, emitters, dict.fromkeys(emitters, trial.offset_db))
    case = replace(case, scenes=[scene], is_weighted=False)
    worst = tallies[0]
    if len(tallies) > 1:
        worst = min(tallies, key=lambda each: _margin_db(case, each))
    findings = _findings(case, course, worst._replace(kept=tallies[0].kept))
    found = judged_from(trial, place, findings, course.steps)
    # Who serves in a tracking window cannot be told from one step alone.
    can_replay = all(each.length == 1 for each in course.windows)
    (reason,) = explain(findings, 0, course.steps, can_replay=can_replay).values()
    remarks = (found.margin.remark, _SHARED * found.margin.is_simulated, _on_windows(course))
    return found._replace(
        margin=replace(found.margin, remark=" ".join(filter(None, remarks))),
        step_s=course.step_s,
        run_peak_db=max(float(each.whole.bins[:, HIGHEST].max()) for each in tallies),
        reason=reason,
        run_peak_reason=explain_top(findings, can_replay=can_replay),
    )


def course_of(study: EpfdStudy, trial: Trial, place: Place) -> Course:
    """Return the run of a trial at a place, in a study that has `[time]`."""
    assert study.time
    run, dishes = run_of(study.time, trial), Dishes([(trial.antenna, trial.frequency_ghz)])
    if any(system.elements for system in systems_of(study).values()):
        place = _OnEllipsoid(*place)
    systems, filings = [], {str(key[-1]): each.filing for key, each in systems_of(study).items()}
    for name, source in trial.sources.items():
        kept = source
        if filing := filings[name]:  # its nodes cross their range of station keeping in each run
            kept = replace(source, fleet=filing_fleet(filing, Period(0, run.duration_s))[0])
        systems.append(Pointed(dishes, Listener(kept, place.site), place.boresight))
    return Course(tuple(systems), trial.offset_db, run.step_s, run.steps)


def _groups(case: Case) -> list[Group]:
    """Return the keys under which the analytic method looks for a run's one histogram."""
    names = tuple(case.scenes[0].emitters)
    return [Group(names), Group(names, 0)]


def _margin_db(case: Case, tally: Tally) -> float:
    analytic = analyse_stepped(case, dict.fromkeys(_groups(case), tally.whole))
    return min(case.least(analytic.margins_db).values())


def _findings(case: Case, course: Course, tally: Tally) -> Findings:
    """Return what both methods make of one series' steps."""
    counted = dict.fromkeys(_groups(case), tally.whole)
    batches = [{case.whole: each} for each in tally.batches()]
    simulated = Simulated.of(case, {case.whole: tally.whole}, batches)  # type: ignore[arg-type]
    timeline = Timeline(case.scenes[0], course.step_s, course.steps, course.step_s, 0)
    stepped = Stepped(timeline, simulated, counted, Rises.of(np.zeros(0)), {}, tally.kept)
    return Findings(case, analyse_stepped(case, counted), simulated, stepped)


def _on_windows(course: Course) -> str:
    """Return a sentence on the series of tracking windows, or "" if there is only one."""
    taken, every = course.starts.shape[1], max(each.series for each in course.windows)
    if every == 1:
        return ""
    which = f"all {every}" if taken == every else f"{taken} of the {every:,}"
    return f"This is the worst of {which} series of tracking windows."


def run_variables(found: Sequence[Judged]) -> dict[str, xr.Variable]:
    """Return each limit's time step and number of steps, and the greatest epfd that its run met."""
    by, steps = "criterion", np.array([each.samples for each in found], dtype=np.int64)
    peaks_db = [each.run_peak_db for each in found]
    return {
        "step_s": variable(by, [each.step_s for each in found], "s", "time step"),
        "steps": variable(by, steps, "1", "number of time steps"),
        "run_peak_epfd_db": variable(by, peaks_db, "dB(W/m^2)", "greatest epfd met in the run"),
    }


def too_short_note(study: EpfdStudy) -> str:
    """Return the note for a margin whose interval is wider than the study asks."""
    return f"The run is too short for +/-{study.run.precision_db:g} dB; lengthen it in [time]."
