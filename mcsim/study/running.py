"""Run a study."""

import numbers
import warnings
from typing import TYPE_CHECKING

from mcsim.analyses.study import Study
from mcsim.base.errors import StudyError, StudyWarning
from mcsim.engine.workers import Workers
from mcsim.study.provenance import provenance

if TYPE_CHECKING:
    import xarray as xr


def run(study: Study, *, jobs: int | None = None) -> "xr.Dataset":
    """Compute a study's result with `jobs` processes, by default one for each core.

    The numbers do not depend on `jobs`. What the result warns of is also raised as a
    `StudyWarning`, as is a margin that is less precise than was asked or that the methods dispute.
    """
    if not isinstance(study, Study):
        raise TypeError(f"run takes a study, not {type(study).__name__}; call load_study first")
    if jobs is not None and (not isinstance(jobs, numbers.Integral) or jobs < 1):
        raise StudyError(f"must be a whole number from 1, or None, not {jobs!r}", ("jobs",))
    result = compute(study, Workers(jobs))
    for message in [*result.warnings.item().splitlines(), *_doubts(result)]:
        warnings.warn(message, StudyWarning, stacklevel=2)
    return result


def compute(study: Study, workers: Workers) -> "xr.Dataset":
    from mcsim.analyses.variables import variable

    result, messages = study._compute(workers)
    result["warnings"] = variable((), "\n".join(messages), "1", "warnings, one to a line")
    return result.assign_attrs(provenance(study))


def _doubts(result: "xr.Dataset") -> list[str]:
    if "note" not in result:
        return []
    notes = result.note[~(result.precision_met & result.methods_agree)]
    return [f"{note.criterion.item()}: {note.item()}" for note in notes]
