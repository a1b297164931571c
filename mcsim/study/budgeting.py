"""Run a study within its time budget, and say in the result what that cut short."""

from dataclasses import replace
from typing import TYPE_CHECKING

from mcsim.analyses.study import Study
from mcsim.base.errors import StudyError
from mcsim.engine.budget import OutOfTime
from mcsim.engine.settings import RunSettings, sample_limit, shortfall_note
from mcsim.engine.workers import Workers
from mcsim.study.kinds import compute_result

if TYPE_CHECKING:
    import xarray as xr

BUDGET_KEY = ("run", "max_seconds")
_CUT = {
    "pilot": "the pilot run",
    "analytic": "the analytic method's lattice",
    "simulated": "the simulation",
}


def compute_in_time(study: Study, workers: Workers) -> tuple["xr.Dataset", list[str]]:
    """Return what `compute_result` does, within the workers' budget if the study asks for one.

    Such a result has the variable `cut_short`, and a warning if that is true. Where there is no
    time for the pilot run, the simulation samples evenly, which needs none.
    """
    from mcsim.margins.variables import variable

    settings = study.run
    if settings.max_seconds is None:
        return compute_result(study, workers)
    if not workers.budget.is_limited:
        problem = "does not suit a search, whose runs must be alike; limit run.max_samples instead"
        raise StudyError(problem, BUDGET_KEY)
    cuts, is_made_even = set[str](), False
    workers = replace(workers, budget=replace(workers.budget, cuts=cuts))
    try:
        result, warnings = compute_result(study, workers)
    except OutOfTime:
        even, is_made_even = settings.model_copy(update={"importance_sampling": False}), True
        # Even samples must not be added to weighted ones from a checkpoint.
        result, warnings = compute_result(
            study.model_copy(update={"run": even}), replace(workers, checkpoint=None)
        )
    if "note" in result and int(result.samples) < sample_limit(settings):
        notes = [str(note) for note in result.note.values]
        if any(shortfall_note(settings) in note for note in notes):
            cuts.add("simulated")  # perhaps at an earlier point, whose samples this one shares
            own = _shortfall_note(settings, int(result.samples))
            notes = [note.replace(shortfall_note(settings), own) for note in notes]
            result["note"] = variable("criterion", notes, "1", result.note.long_name)
    result["cut_short"] = variable((), bool(cuts), "1", "the time budget stopped some of the work")
    return result, [*warnings, _warning(settings, cuts, is_made_even)] if cuts else warnings


def _shortfall_note(settings: RunSettings, samples: int) -> str:
    return (
        f"The budget of max_seconds = {settings.max_seconds:g} stopped sampling at {samples:,} "
        f"samples, short of +/-{settings.precision_db:g} dB; raise it to narrow the interval."
    )


def _warning(settings: RunSettings, cuts: set[str], is_made_even: bool) -> str:
    """Return the warning that says what the budget cut short, and how to repeat the result."""
    *others, last = (words for stage, words in _CUT.items() if stage in cuts)
    what = f"{', '.join(others)} and {last}" if others else last
    gone = "run.max_seconds" + " and run.max_samples" * bool(settings.max_samples)
    return (
        f"The budget of max_seconds = {settings.max_seconds:g} cut short {what}, so the numbers "
        f"depend on this machine's speed. To repeat the simulated margins exactly, remove {gone}, "
        "and set run.samples to the result's number of samples"
        + " and run.importance_sampling to false" * is_made_even
        + "."
    )
