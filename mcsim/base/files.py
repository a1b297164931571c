"""Reading text as people save it, and writing files whole or not at all."""

import codecs
import errno
import io
import os
import re
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from mcsim.base.errors import StudyError

_LARGEST_TEXT_MB = 64
# The start of a file decides its encoding.
_SAMPLE_BYTES = 16 * 2**20
# Other scripts run high bytes together, UTF-8 pairs them, and five are not assigned at all.
_NOT_WINDOWS_1252 = re.compile(rb"[\x80-\xff]{3}|[\xc2\xc3][\x80-\xbf]|[\x81\x8d\x8f\x90\x9d]")


def read_text(path: Path) -> str:
    with open_text(path, _LARGEST_TEXT_MB) as file:
        return file.read()


@contextmanager
def open_text(path: Path, largest_mb: int) -> Iterator[TextIO]:
    """UTF-8, UTF-16 with a byte-order mark, or else Windows-1252; line ends become `\\n`.

    Errors that are raised inside name the file.
    """
    with reading(path), path.open("rb") as file:
        if not path.is_file() or path.stat().st_size > largest_mb * 2**20:
            raise StudyError(f"is not a file of at most {largest_mb:,} MB; check the path")
        encoding = _encoding(file.read(_SAMPLE_BYTES))
        file.seek(0)
        try:
            with io.TextIOWrapper(file, encoding) as text:
                yield text
        except UnicodeDecodeError:
            raise StudyError("is in an unknown encoding; save it as UTF-8") from None


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Errors that are raised inside name the file."""
    try:
        yield
    except OSError as error:
        problem = f"cannot be read ({_reason(error)}); check the path"
        raise StudyError(problem, (), str(path)) from None
    except StudyError as error:
        raise error.in_file(path) from None


def _encoding(start: bytes) -> str:
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if b"\0" in start:
        raise StudyError("is not a text file; check the path, or save it as UTF-8")
    try:
        codecs.utf_8_decode(start, "strict", len(start) < _SAMPLE_BYTES)
    except UnicodeDecodeError as error:
        if _NOT_WINDOWS_1252.search(start):
            line = start.count(b"\n", 0, error.start) + 1
            raise StudyError(f"line {line} is in an unknown encoding; save it as UTF-8") from None
        return "cp1252"
    return "utf-8-sig"


def check_writable(path: Path) -> None:
    """Find out before a long run, not after it, that its result has nowhere to go."""
    with _explained(path):
        if path.exists() and not path.is_file():
            raise StudyError("is not a file; give a file name such as result.nc", (), str(path))
        nearest = next(folder for folder in path.absolute().parents if folder.exists())
        tempfile.TemporaryFile(dir=nearest).close()


def check_new(path: Path, *, overwrite: bool) -> None:
    check_writable(path)
    if path.exists() and not overwrite:
        problem = "exists; choose another name with -o, or replace it with --overwrite"
        raise StudyError(problem, (), str(path))


def write_whole(path: Path, content: bytes) -> None:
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


def _reason(error: OSError) -> str:
    return (os.strerror(error.errno) if error.errno else str(error)).lower()


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        advice = (
            "make room" if error.errno in (errno.ENOSPC, errno.EFBIG) else "choose another place"
        )
        problem = f"cannot be written ({_reason(error)}); {advice}"
        raise StudyError(problem, (), str(path)) from None
