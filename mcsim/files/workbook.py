"""The sheets of an xlsx workbook, as lines of tab-separated text."""

import warnings
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from datetime import datetime
from decimal import Decimal
from pathlib import Path
from typing import Any

from mcsim.base.errors import StudyError
from mcsim.files.text import reading

# A workbook that unpacks to more than the first size is streamed, not held in memory. Its merged
# cells, and formulas that have no stored value, then read as empty.
_LARGEST_HELD_MB, _LARGEST_UNPACKED_MB = 20, 1024
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


def is_workbook(path: Path) -> bool:
    """Whether a file is a zip archive, as xlsx is. An xls or encrypted one raises `StudyError`."""
    with reading(path):
        if not path.is_file():
            return False
        with path.open("rb") as file:
            start = file.read(4)
        if start == _OLD_EXCEL:
            raise StudyError("is an xls workbook, or has a password; save it as xlsx or CSV")
    return start == b"PK\x03\x04"


@contextmanager
def open_sheets(path: Path) -> Iterator[dict[str, Iterator[str]]]:
    """Open a workbook, and yield the tab-separated lines of each visible sheet, by its name.

    A formula reads as its stored value. A `StudyError` raised inside the block is given the file's
    name.
    """
    from openpyxl import load_workbook

    with reading(path), ExitStack() as stack, warnings.catch_warnings(action="ignore"):
        with _explained():
            with zipfile.ZipFile(path) as packed:
                size_mb = sum(each.file_size for each in packed.infolist()) / 2**20
            if size_mb > _LARGEST_UNPACKED_MB:
                raise StudyError(f"unpacks to more than {_LARGEST_UNPACKED_MB} MB; save it as CSV")
            is_large = size_mb > _LARGEST_HELD_MB
            file = stack.enter_context(path.open("rb"))
            book = stack.enter_context(
                closing(load_workbook(file, read_only=is_large, data_only=True))
            )
            for sheet in () if is_large else load_workbook(file).worksheets:
                _fill_false_blanks(book[sheet.title], sheet)
        yield {
            each.title: _lines(each) for each in book.worksheets if each.sheet_state == "visible"
        }


def _fill_false_blanks(sheet: Any, with_formulas: Any) -> None:
    """Fill the cells that read as empty but are not, lest they be taken to ask for a default.

    A formula with no stored value gets text that is refused as a number. The value of a merged
    range is copied down its first column. `with_formulas` is `sheet` loaded with its formulas in
    place of their values.
    """
    for row in with_formulas.iter_rows():
        for cell in row:
            own = sheet[cell.coordinate]
            if cell.data_type == "f" and own.value is None and own.data_type != "str":
                own.value = "a formula that was never worked out"
    for merged in list(sheet.merged_cells.ranges):
        sheet.unmerge_cells(merged.coord)
        first = sheet.cell(merged.min_row, merged.min_col)
        for row in range(merged.min_row + 1, merged.max_row + 1):
            sheet.cell(row, merged.min_col, first.value).number_format = first.number_format


@contextmanager
def _explained() -> Iterator[None]:
    """Turn any failure inside the block into a `StudyError` about a damaged workbook."""
    try:
        yield
    except StudyError:
        raise
    except Exception:  # a damaged workbook fails in any of its zip, XML and style layers
        raise StudyError("cannot be read as an xlsx workbook; save it again, or as CSV") from None


def _lines(sheet: Any) -> Iterator[str]:
    with _explained():
        if sheet.parent.read_only:  # some programs state a wrong size, which would cut rows off
            sheet.reset_dimensions()
        for row in sheet.iter_rows():
            yield "\t".join(map(_text, row)) + "\n"


def _text(cell: Any) -> str:
    """Return a cell as one field of tab-separated text, with a date in ISO 8601."""
    value = cell.value
    if isinstance(value, datetime):
        return value.isoformat()
    if isinstance(value, int | float) and not isinstance(value, bool):
        # A percentage is written as the sheet shows it: a cell that shows 5 % holds 0.05.
        shown = "".join(cell.number_format.replace("\\%", "").split('"')[::2])
        return f"{Decimal(f'{value:.15g}').scaleb(2):f}%" if "%" in shown else repr(value)
    text = "" if value is None else " ".join(str(value).split())
    return '"' + text.replace('"', '""') + '"' if '"' in text else text
