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
    """Make `located` resolve paths from the folder of `study_file`, inside the block."""
    token = _FOLDER.set(study_file.parent)
    try:
        yield
    finally:
        _FOLDER.reset(token)


def located(name: object) -> Path:
    """Return the path of a file that a study names, without checking that it exists.

    A relative name starts from the study file's folder inside `beside`, and from the working folder
    otherwise. Raises `StudyError` if `name` is not a string or a path.
    """
    if not isinstance(name, str | os.PathLike) or "\0" in str(name):
        raise StudyError(f"must be a file name in quotes, not {shown(name)}")
    return (_FOLDER.get() or Path()) / name
