"""Reading text as people save it, and writing files whole or not at all."""

import codecs
import os
import re
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from mcsim.base.errors import StudyError

_LARGEST_TEXT_BYTES = 64 * 2**20
# Other scripts run high bytes together, UTF-8 pairs them, and five are not assigned at all.
_NOT_WINDOWS_1252 = re.compile(rb"[\x80-\xff]{3}|[\xc2\xc3][\x80-\xbf]|[\x81\x8d\x8f\x90\x9d]")


def read_text(path: Path) -> str:
    """UTF-8, UTF-16 with a byte-order mark, or else Windows-1252; line ends become `\\n`."""
    try:
        with path.open("rb") as file:
            raw = file.read(_LARGEST_TEXT_BYTES + 1)
    except OSError as error:
        problem = f"cannot be read ({_reason(error)}); check the path"
        raise StudyError(problem, (), str(path)) from None
    if len(raw) > _LARGEST_TEXT_BYTES:
        raise StudyError("is larger than 64 MB; check that it is the right file", (), str(path))
    try:
        return _decode(raw).replace("\r\n", "\n").replace("\r", "\n")
    except StudyError as error:
        raise error.in_file(path) from None


def _decode(raw: bytes) -> str:
    is_utf16 = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    if b"\0" in raw and not is_utf16:
        raise StudyError("is not a text file; check the path, or save it as UTF-8")
    try:
        return raw.decode("utf-16" if is_utf16 else "utf-8-sig")
    except UnicodeDecodeError as error:
        if is_utf16 or _NOT_WINDOWS_1252.search(raw):
            line = raw.count(b"\n", 0, error.start) + 1
            raise StudyError(f"line {line} is in an unknown encoding; save it as UTF-8") from None
    return raw.decode("cp1252")


def check_writable(path: Path) -> None:
    """Find out before a long run, not after it, that its result has nowhere to go."""
    with _explained(path):
        if path.exists() and not path.is_file():
            raise StudyError("is not a file; give a file name such as result.nc", (), str(path))
        nearest = next(folder for folder in path.absolute().parents if folder.exists())
        tempfile.TemporaryFile(dir=nearest).close()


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
        problem = f"cannot be written ({_reason(error)}); choose another place"
        raise StudyError(problem, (), str(path)) from None
