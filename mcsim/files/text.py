"""Read text files in whichever common encoding they were saved."""

import codecs
import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TextIO

from mcsim.base.errors import StudyError, reason_of
from mcsim.base.messages import UNREADABLE
from mcsim.files.gzipped import is_archive, open_unpacked

_LARGEST_TEXT_MB = 64
# The start of a file decides its encoding.
_SAMPLE_BYTES = 16 * 2**20
# Signs that text is not Windows-1252: three bytes above 127 in a row, as in non-Latin scripts; a
# two-byte UTF-8 sequence; or one of the five bytes that Windows-1252 does not assign.
_NOT_WINDOWS_1252 = re.compile(rb"[\x80-\xff]{3}|[\xc2\xc3][\x80-\xbf]|[\x81\x8d\x8f\x90\x9d]")


def read_text(path: Path) -> str:
    """Return the text of a file of at most 64 MB, decoded as `open_text` does."""
    with open_text(path, _LARGEST_TEXT_MB) as file:
        return file.read()


@contextmanager
def open_text(path: Path, largest_mb: int) -> Iterator[TextIO]:
    """Open a text file in UTF-8, UTF-16 or Windows-1252, with every line end read as `\\n`.

    Any other code page cannot be identified, so its non-ASCII letters become `UNREADABLE`, which
    does no harm in a comment or a title row. A file that is missing, binary or larger than
    `largest_mb` raises `StudyError`. A `StudyError` raised inside the block is given the file's
    name. A gzipped file is unpacked, and `largest_mb` then bounds its text.
    """
    with reading(path), open_unpacked(path, largest_mb) as file:
        encoding, errors = _encoding(file.read(_SAMPLE_BYTES))
        file.seek(0)
        try:
            with io.TextIOWrapper(file, encoding, errors) as text:
                yield text
        except UnicodeDecodeError:
            raise StudyError("is in an unknown encoding; save it as UTF-8") from None


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Turn an `OSError` or a `StudyError` inside the block into a `StudyError` naming `path`."""
    try:
        yield
    except OSError as error:
        problem = f"cannot be read ({reason_of(error)}); check the path"
        raise StudyError(problem, (), str(path)) from None
    except StudyError as error:
        raise error.in_file(path) from None


def _encoding(start: bytes) -> tuple[str, str]:
    """Guess a file's encoding from its first bytes, and return it with a codec error handler."""
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16", "strict"
    if b"\0" in start:
        for name, pattern in (("utf-16-le", rb"([^\0]\0){4}"), ("utf-16-be", rb"(\0[^\0]){4}")):
            if re.match(pattern, start):
                return name, "strict"
        if is_archive(start):
            raise StudyError(
                "is not a text file, but an archive or a workbook; unpack it, or save it as text"
            )
        raise StudyError("is not a text file; check the path, or save it as UTF-8")
    try:
        codecs.utf_8_decode(start, "strict", len(start) < _SAMPLE_BYTES)
    except UnicodeDecodeError:
        return (
            ("ascii", "mcsim-code-page")
            if _NOT_WINDOWS_1252.search(start)
            else ("cp1252", "strict")
        )
    return "utf-8-sig", "strict"


def _in_any_code_page(error: UnicodeError) -> tuple[str, int]:
    """Decode a run of non-ASCII bytes in an unknown code page, as a codec error handler.

    A lone en dash, no-break space or degree sign is kept, since Windows code pages share those
    bytes. Any other run becomes one `UNREADABLE`.
    """
    assert isinstance(error, UnicodeDecodeError)
    end = error.end
    while end < len(error.object) and error.object[end] > 127:
        end += 1
    run = error.object[error.start : end]
    return run.decode("cp1252") if run in (b"\x96", b"\xa0", b"\xb0") else UNREADABLE, end


codecs.register_error("mcsim-code-page", _in_any_code_page)
