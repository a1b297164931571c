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
    """Find out before a long run, not after it, that its result has nowhere to go."""
    with _explained(path):
        if path.exists() and not path.is_file():
            raise StudyError("is not a file; give a file name such as result.nc", (), str(path))
        nearest = next(folder for folder in path.absolute().parents if folder.exists())
        tempfile.TemporaryFile(dir=nearest).close()


def check_new(path: Path, content: bytes = b"", *, overwrite: bool) -> None:
    """A file that holds the same `content` already is no loss."""
    check_writable(path)
    if path.exists() and not overwrite:
        with _explained(path):
            if path.stat().st_size == len(content) and path.read_bytes() == content:
                return
        problem = "exists; choose another name with -o, or replace it with --overwrite"
        raise StudyError(problem, (), str(path))


def write_whole(path: Path, content: bytes | memoryview) -> None:
    """Write a draft beside `path`, and put it in place only once all of it is on the disk."""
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
    try:
        yield
    except OSError as error:
        advice = (
            "make room" if error.errno in (errno.ENOSPC, errno.EFBIG) else "choose another place"
        )
        problem = f"cannot be written ({reason_of(error)}); {advice}"
        raise StudyError(problem, (), str(path)) from None
