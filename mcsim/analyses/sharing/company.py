"""Find the victims that can share a sky, and build their cases together."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from mcsim.analyses.sharing.case import case_of
from mcsim.analyses.sharing.staging import Staging
from mcsim.analyses.sharing.study import SharingStudy, staging_of
from mcsim.margins.case import Case


def companies(studies: Sequence[SharingStudy]) -> list[list[int]]:
    """Return the indices of the studies, in groups whose victims may share a sky."""
    return [[index] for index in range(len(studies))]


def cases_of(studies: Sequence[SharingStudy]) -> list[Callable[[], tuple[Staging, Case]]]:
    """Return, for each study of one company, a function that gives its staging and its case."""
    return [partial(_alone, study) for study in studies]


def _alone(study: SharingStudy) -> tuple[Staging, Case]:
    staging = staging_of(study)
    return staging, replace(case_of(study, staging), has_curves=False)
