"""Recognise a workbook, and find the one sheet of it that has a table."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from mcsim.base.errors import StudyError
from mcsim.base.messages import shown
from mcsim.base.phrases import listed
from mcsim.files.header_row import Finder, Layout
from mcsim.files.notes import Notes
from mcsim.files.text import reading
from mcsim.files.xlsx.book import Book
from mcsim.files.xlsx.sheet import Sheet

# Excel keeps both an xls workbook and an encrypted xlsx one in a compound file.
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")
_AS_MARKUP = re.compile(rb"(?s)\W{0,9}<.*(office:spreadsheet|office:excel|opendocument:xmlns)")
_MOST_BYTES_SEARCHED = 2**26


def is_workbook(path: Path) -> bool:
    """Whether a file is a zip archive, as xlsx is. Any other workbook raises `StudyError`."""
    with reading(path):
        if not path.is_file():
            return False
        with path.open("rb") as file:
            start = file.read(2048)
            if start.startswith(_COMPOUND_FILE):
                if _ENCRYPTED in start + file.read(_MOST_BYTES_SEARCHED):
                    raise StudyError("is encrypted; save it without a password, as xlsx or CSV")
                raise StudyError("is an xls workbook, or has a password; save it as xlsx or CSV")
        if _AS_MARKUP.match(start):
            raise StudyError("is a workbook in XML or HTML; save it as xlsx or CSV")
    return start.startswith(b"PK\x03\x04")


@contextmanager
def open_sheet(
    path: Path, find: Finder, complain: Callable[[str], StudyError], notes: Notes, most_titles: int
) -> Iterator[tuple[Sheet, Layout]]:
    """Yield the one visible sheet with a header that `find` accepts, and that header's layout.

    Without one, the error from `complain` is raised. A `StudyError` raised inside the block is
    given the file's name.
    """
    with reading(path), path.open("rb") as file:
        book = Book(file)
        sheets = [Sheet(book, tab, most_titles) for tab in book.tabs]
        visible = [each for each in sheets if not each.is_hidden]
        found = [(each, own) for each in visible if (own := _layout(each, find, len(visible)))]
        hidden = [shown(each.name) for each in sheets if each.is_hidden and _has_table(each, find)]
        if len(found) > 1:
            names = listed(each.name for each, _ in found)
            raise StudyError(f"has such a table in sheets {names}; keep one, or hide the others")
        if not found and hidden:
            raise StudyError(f"has such a table only in the hidden sheet {hidden[0]}; unhide it")
        if not found:
            for each in visible:
                each.refuse_uncalculated_start()
            raise complain("".join(line for each in visible for line in each.start))
        ((sheet, layout),) = found
        notes.say(f"the sheet {shown(sheet.name)}")
        if others := [each for each in sheets if each is not sheet and each.start]:
            names = listed(shown(each.name) + " (hidden)" * each.is_hidden for each in others)
            notes.say(f"other sheets passed over: {names}")
        if hidden:
            notes.warn(f"hidden sheets with such a table are left out ({listed(hidden)})")
        yield sheet, layout


def _layout(sheet: Sheet, find: Finder, sheets: int) -> Layout | None:
    try:
        return sheet.find(find)
    except StudyError as error:
        raise StudyError(f"sheet {shown(sheet.name)}, " * (sheets > 1) + error.problem) from None


def _has_table(sheet: Sheet, find: Finder) -> bool:
    try:
        return sheet.find(find) is not None
    except StudyError:  # a faulty header is a header still
        return True
