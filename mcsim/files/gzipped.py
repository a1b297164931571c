"""Open a file that may be gzipped, with a limit on what it unpacks to."""

import gzip
import io
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from mcsim.base.errors import StudyError

_START = b"\x1f\x8b"


@contextmanager
def open_unpacked(path: Path, largest_mb: int) -> Iterator[io.BufferedReader]:
    """Open a file for reading bytes, and unpack it on the way if it is gzipped.

    Raises `StudyError` if it is over `largest_mb`, packed or unpacked, or if its gzip is damaged.
    """
    with path.open("rb") as file:
        if not path.is_file() or path.stat().st_size > largest_mb * 2**20:
            raise StudyError(f"is not a file of at most {largest_mb:,} MB; check the path")
        if not file.peek(2).startswith(_START):
            yield file
            return
        with gzip.GzipFile(fileobj=file) as packed:
            yield io.BufferedReader(_Unpacking(packed, largest_mb), 2**16)


def is_archive(start: bytes) -> bool:
    """Whether a file's first bytes are those of zip, tar or another packing that is not opened."""
    starts = (b"PK\3\4", _START, b"7z\xbc\xaf", b"BZh", b"\xfd7zXZ")
    return start.startswith(starts) or start[257:262] == b"ustar"


def unpacked_name(path: Path) -> Path:
    """Return a path without its .gz, by which the files that go with it are named."""
    return path.with_suffix("") if path.suffix.lower() == ".gz" else path


class _Unpacking(io.RawIOBase):
    """Counts the bytes as they are unpacked, because the size that gzip states can be wrong."""

    def __init__(self, packed: gzip.GzipFile, largest_mb: int) -> None:
        self._packed, self._largest_mb = packed, largest_mb

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        return self._packed.seek(offset, whence)

    def readinto(self, buffer: Any) -> int:
        try:
            count = self._packed.readinto(buffer)
        except (gzip.BadGzipFile, zlib.error, EOFError):
            raise StudyError("is gzipped, but damaged or cut short; fetch it again") from None
        if self._packed.tell() > self._largest_mb * 2**20:
            raise StudyError(f"unpacks to over {self._largest_mb:,} MB; give a smaller file")
        return count
