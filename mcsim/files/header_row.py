"""Find the header of a table, as spreadsheets and people save them, and cut its rows into cells."""

import csv
import re
import unicodedata
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from itertools import chain, islice, starmap
from pathlib import Path

import numpy as np

from mcsim.base.arrays import Floats
from mcsim.base.errors import StudyError
from mcsim.base.messages import UNREADABLE
from mcsim.files.cells import TIME, Numbers, seconds
from mcsim.files.headings import check_unit, is_unit
from mcsim.files.text import open_text
from mcsim.files.workbook import is_workbook, open_sheets

_DELIMITERS = ",;\t|"
_MOST_TITLE_LINES = 100
_LINES_AT_ONCE = 512
_LARGEST_MB = 2048
_POINT_IN_THOUSANDS = re.compile(r"(?<![:\d])[1-9]\d{0,2}\.\d{3}(?!\d)")

Finder = Callable[[Sequence[str]], dict[str, int] | None]
"""Takes a row's cells, and returns each key's column index, or None if the row is no header."""
Complaint = Callable[[str], StudyError]
"""Takes the first lines of a file that has no header, and returns the error to raise."""


@contextmanager
def opened(
    path: Path, find: Finder, complain: Complaint
) -> Iterator[tuple["Layout", Iterator[str]]]:
    """Open a text table or a workbook, and yield its layout and the lines below its header.

    The header is the first row that `find` accepts, within the first 100 lines. Without one, the
    error from `complain` is raised. In a workbook, only one visible sheet may have such a header. A
    `StudyError` raised inside the block is given the file's name.
    """
    with ExitStack() as stack:
        if is_workbook(path):
            sheets, delimiters = stack.enter_context(open_sheets(path)), "\t"
        else:
            sheets, delimiters = (
                {"": stack.enter_context(open_text(path, _LARGEST_MB))},
                _DELIMITERS,
            )
        try:
            starts = {name: list(islice(own, _MOST_TITLE_LINES)) for name, own in sheets.items()}
            found = {name: _layout(start, find, delimiters) for name, start in starts.items()}
            layouts = {name: layout for name, layout in found.items() if layout}
            if not layouts:
                raise complain("".join(chain(*starts.values())))
            if len(layouts) > 1:
                raise StudyError(f"has such a table in sheets {' and '.join(layouts)}; keep one")
            ((name, layout),) = layouts.items()
            yield layout, chain(starts[name][layout.line :], sheets[name])
        except csv.Error as error:
            raise StudyError(f"is not a table ({error}); save it as CSV") from None


@dataclass(frozen=True)
class Layout:
    """How a table's lines divide into cells, and which of those cells are wanted.

    The header has `width` cells and ends on line number `line`, counted from 1. `places` maps each
    wanted key to its column index, counted from 0.
    """

    delimiter: str
    line: int
    width: int
    places: dict[str, int]

    def blocks(self, lines: Iterator[str], numbers: Numbers) -> Iterator[Floats]:
        """Parse the lines below the header in blocks, and yield arrays of shape (rows, keys)."""
        done = self.line
        while block := list(islice(lines, _LINES_AT_ONCE)):
            quotes = "".join(block).count('"')
            while quotes % 2 and (more := next(lines, "")):  # a cell with a line break in it
                block.append(more)
                quotes += more.count('"')
            plain = None if quotes or done == self.line else self._plain(block, numbers)
            yield self._careful(block, done, numbers) if plain is None else plain
            done += len(block)

    def finish(self, numbers: Numbers, rows: int, most_rows: int) -> None:
        """Refuse a table that has no rows, too many rows, or an ambiguous decimal mark."""
        if rows > most_rows:
            raise StudyError(f"has more than {most_rows:,} rows; split it")
        if not rows:
            raise StudyError("has no rows below its header; add them")
        numbers.finish(has_semicolons=self.delimiter == ";")

    def _plain(self, lines: list[str], numbers: Numbers) -> Floats | None:
        """Parse a block with NumPy, which is about a hundred times as quick as `_careful`.

        Return None if the block holds anything unusual, such as a comment or a bad number.
        """
        mark = self.delimiter
        if any(line.count(mark) != self.width - 1 or line[0] == "#" for line in lines):
            return None
        text = "".join(lines)
        if mark != "," and not numbers.trusts_points and _POINT_IN_THOUSANDS.search(text):
            return None
        if mark != "," and numbers.has_decimal_comma:
            text = text.replace(",", ".")
        if numbers.allow_gaps and (2 * mark in text or f"{mark}\n" in text):
            text = re.sub(rf"[{mark}](?=[{mark}\n])", f"{mark}nan", text)
        places = list(self.places.values())
        has_clock = TIME in self.places and ":" in lines[0].split(mark)[self.places[TIME]]
        try:
            found = np.loadtxt(
                text.split("\n"),
                delimiter=mark,
                comments=None,
                usecols=places,
                converters={self.places[TIME]: seconds} if has_clock else None,
                ndmin=2,
            )
        except (ValueError, OverflowError):
            return None
        may_be_gap = [numbers.allow_gaps and key != TIME for key in self.places]
        return found if np.all(np.isfinite(found) | (np.isnan(found) & may_be_gap)) else None

    def _careful(self, lines: list[str], before: int, numbers: Numbers) -> Floats:
        """Parse a block cell by cell, so that an error names its line and column."""
        found = [
            [numbers.read(cell, key, line) for key, cell in wanted.items()]
            for line, wanted in self.cells(lines, before)
        ]
        return np.reshape(found, (-1, len(self.places)))

    def cells(
        self, lines: Iterable[str], before: int, words: Collection[str] = ()
    ) -> Iterator[tuple[int, dict[str, str]]]:
        """Yield each data row's line number, and the text of its wanted cells by key.

        `before` is the number of lines in the file above `lines`. A row of units just below the
        header is checked and skipped. A row with text in one of the `words` columns is never taken
        for a row of units.
        """
        for index, (line, cells) in enumerate(_rows(lines, self.delimiter, before)):
            if any(cells[self.width :]):
                raise StudyError(
                    f"line {line} has more cells than the header; write decimals with a point, "
                    "or name every column"
                )
            cells += [""] * self.width
            wanted = {key: cells[place] for key, place in self.places.items()}
            if (
                index
                or before > self.line
                or any(map(wanted.get, words))
                or not all(starmap(is_unit, wanted.items()))
            ):
                if UNREADABLE in "".join(wanted.values()):
                    raise StudyError(f"line {line} is in an unknown encoding; save it as UTF-8")
                yield line, wanted
            else:
                for key, cell in wanted.items():
                    check_unit(key, cell)


def _layout(lines: list[str], find: Finder, delimiters: str) -> Layout | None:
    """Try each delimiter in turn, and return the layout of the first header found, or None."""
    for delimiter in delimiters:
        for line, cells in _rows(lines, delimiter, 0):
            try:
                places = find(cells)
            except StudyError as error:
                raise StudyError(f"line {line} {error}") from None
            if places:
                return Layout(delimiter, line, len(cells), places)
    return None


def _rows(lines: Iterable[str], delimiter: str, before: int) -> Iterator[tuple[int, list[str]]]:
    """Yield each row's line number and stripped cells, skipping empty rows and comments."""
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    for raw in reader:
        cells = [unicodedata.normalize("NFKC", cell).strip() for cell in raw]
        # A comment starts with "# ", space included, as a spreadsheet's "#N/A" is a missing number.
        if any(cells) and not cells[0].startswith("# "):
            yield before + reader.line_num, cells
