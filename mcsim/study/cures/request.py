"""Whether a study is one for which cures can be sought."""

from mcsim.analyses.study import Study
from mcsim.base.errors import StudyError
from mcsim.study.budgeting import BUDGET_KEY
from mcsim.study.cures.remedies import remedies_of
from mcsim.study.sweep.sweep import Sweep


def curable(study: Study | Sweep) -> Study:
    """Return the study, or raise `StudyError` if no cures can be sought for it."""
    if isinstance(study, Sweep):
        problem = "has many points, and cures are sought for one study; remove it with --set sweep="
        raise StudyError(f"{problem}, and set the values of the point to cure", ("sweep",))
    if not remedies_of(study):
        raise StudyError(
            f"a {study.kind} study has no interferer whose power or angles could be changed, so "
            "there is nothing to cure; run it without asking for cures"
        )
    if study.run.max_seconds is not None:
        problem = (
            "does not suit cures, whose runs must be repeatable; limit run.max_samples instead"
        )
        raise StudyError(problem, BUDGET_KEY)
    return study
