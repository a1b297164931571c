"""The folder that a study's paths are relative to."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from mcsim.base.errors import StudyError
from mcsim.base.messages import shown

_FOLDER: ContextVar[Path | None] = ContextVar("folder", default=None)


@contextmanager
def beside(study_file: Path) -> Iterator[None]:
    token = _FOLDER.set(study_file.parent)
    try:
        yield
    finally:
        _FOLDER.reset(token)


def located(name: object) -> Path:
    """Where a file that a study names is: beside the study file, or else in the working folder."""
    if not isinstance(name, str | os.PathLike) or "\0" in str(name):
        raise StudyError(f"must be a file name in quotes, not {shown(name)}")
    return (_FOLDER.get() or Path()) / name
