"""Reading text as people save it, and writing files whole or not at all."""

import codecs
import os
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from mcsim.base.errors import StudyError

_LARGEST_TEXT_BYTES = 64 * 2**20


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
    is_utf16 = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    for encoding in ("utf-16",) if is_utf16 else ("utf-8-sig", "cp1252"):
        try:
            text = raw.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return text.replace("\r\n", "\n").replace("\r", "\n")
    raise StudyError("is not a text file; check the path, or save it as UTF-8", (), str(path))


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
