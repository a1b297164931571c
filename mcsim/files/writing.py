"""Write files whole or not at all."""

import errno
import os
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from mcsim.base.errors import StudyError, reason_of


def check_writable(path: Path) -> None:
    """Raise `StudyError` if no file can be written at `path`, so that a long run fails early.

    Its folder need not exist yet, and nothing is left on the disk.
    """
    with _explained(path):
        if path.exists() and not path.is_file():
            raise StudyError("is not a file; give a file name such as result.nc", (), str(path))
        nearest = next(folder for folder in path.absolute().parents if folder.exists())
        tempfile.TemporaryFile(dir=nearest).close()


def check_new(path: Path, content: bytes = b"", *, overwrite: bool) -> None:
    """Raise `StudyError` if `path` cannot be written, or if writing would replace a file.

    Replacing is allowed with `overwrite`, or if the file already holds exactly `content`.
    """
    check_writable(path)
    if path.exists() and not overwrite:
        with _explained(path):
            if path.stat().st_size == len(content) and path.read_bytes() == content:
                return
        problem = "exists; choose another name with -o, or replace it with --overwrite"
        raise StudyError(problem, (), str(path))


def write_whole(path: Path, content: bytes | memoryview) -> None:
    """Write `content` to `path` atomically, making its folders and replacing any file there.

    A draft is written beside `path`, and renamed only once all of it is on the disk. A failure
    raises `StudyError` and leaves the old file as it was.
    """
    draft = path.with_name(f".{uuid.uuid4().hex}.part")
    with _explained(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with draft.open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    """Turn an `OSError` inside the block into a `StudyError` that says `path` cannot be written."""
    try:
        yield
    except OSError as error:
        advice = (
            "make room" if error.errno in (errno.ENOSPC, errno.EFBIG) else "choose another place"
        )
        problem = f"cannot be written ({reason_of(error)}); {advice}"
        raise StudyError(problem, (), str(path)) from None
