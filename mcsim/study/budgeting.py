"""Run a study within its time budget, and say in the result what that cut short."""

from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING

from mcsim.analyses.study import Study, geometry_key
from mcsim.base.errors import StudyError
from mcsim.engine.budget import OutOfTime
from mcsim.engine.memo import digest, remembered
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
    settings = study.run
    if settings.max_seconds is None:
        return compute_result(study, workers)
    if not workers.budget.is_limited:
        problem = "does not suit a search, whose runs must be alike; limit run.max_samples instead"
        raise StudyError(problem, BUDGET_KEY)
    # Points with one geometry reuse each other's work, and so inherit its cuts.
    shared = workers.token and (key := geometry_key(study)) and digest(workers.token, key)
    cuts = remembered("cuts", shared or "", (), set[str])
    workers = replace(workers, budget=replace(workers.budget, cuts=cuts))
    if "pilot" not in cuts:
        with suppress(OutOfTime):  # which adds the pilot to the cuts
            return marked(*compute_result(study, workers), settings, cuts)
    even = study.model_copy(
        update={"run": settings.model_copy(update={"importance_sampling": False})}
    )
    # Even samples must not be added to weighted ones from a checkpoint.
    return marked(*compute_result(even, replace(workers, checkpoint=None)), settings, cuts)


def marked(
    result: "xr.Dataset", warnings: list[str], settings: RunSettings, cuts: set[str]
) -> tuple["xr.Dataset", list[str]]:
    """Return a result and its warnings, changed to say which stages the budget `cuts` short."""
    from mcsim.margins.variables import variable

    if (
        "note" in result
        and not result.samples.ndim
        and int(result.samples) < sample_limit(settings)
    ):
        usual, own = shortfall_note(settings), _shortfall_note(settings, int(result.samples))
        notes = [str(note).replace(usual, own) for note in result.note.values]
        result["note"] = variable("criterion", notes, "1", result.note.long_name)
    result["cut_short"] = variable((), bool(cuts), "1", "the time budget stopped some of the work")
    if not cuts:
        return result, warnings
    return result, [*warnings, _warning(settings, cuts, has_links="link_verdict" in result)]


def _shortfall_note(settings: RunSettings, samples: int) -> str:
    return (
        f"The budget of max_seconds = {settings.max_seconds:g} stopped sampling at {samples:,} "
        f"samples, short of +/-{settings.precision_db:g} dB; raise it to narrow the interval."
    )


def _warning(settings: RunSettings, cuts: set[str], *, has_links: bool) -> str:
    """Return the warning that says what the budget cut short, and how to repeat the result."""
    *others, last = (words for stage, words in _CUT.items() if stage in cuts)
    what = f"{', '.join(others)} and {last}" if others else last
    start = (
        f"The budget of max_seconds = {settings.max_seconds:g} cut short {what}, so the numbers "
        "depend on this machine's speed."
    )
    if has_links:
        return (
            f"{start} Each link stopped at its own number of samples, so no setting repeats them "
            "all. For a result that can be repeated, remove run.max_seconds; run.max_samples or a "
            "wider run.precision_db can keep that run short."
        )
    gone = "run.max_seconds" + " and run.max_samples" * bool(settings.max_samples)
    return (
        f"{start} To repeat the simulated margins exactly, remove {gone}, "
        "and set run.samples to the result's number of samples"
        + " and run.importance_sampling to false" * ("pilot" in cuts)
        + "."
    )
