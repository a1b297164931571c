"""The one reader for users' tables of numbers, as spreadsheets and people save them."""

import csv
import re
import unicodedata
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from itertools import chain, islice
from pathlib import Path

import numpy as np

from mcsim.base.arrays import Floats
from mcsim.base.cells import TIME, Numbers, seconds
from mcsim.base.errors import StudyError
from mcsim.base.files import open_text
from mcsim.base.headings import Headings, check_unit, find_columns, is_unit, no_header

_DELIMITERS = ",;\t|"
_MOST_TITLE_LINES = 100
_LINES_AT_ONCE = 512
_LARGEST_MB = 2048
_MOST_RECORDS = 100_000
_POINT_IN_THOUSANDS = re.compile(r"(?<![:\d])[1-9]\d{0,2}\.\d{3}(?!\d)")

_Finder = Callable[[Sequence[str]], dict[str, int] | None]
_Complaint = Callable[[str], StudyError]


def read_columns(
    path: Path, headings: Headings, *, most_rows: int = 10**6, allow_gaps: bool = False
) -> dict[str, Floats]:
    """The wanted columns by key. Other columns, a title and a row of units are passed over.

    With `allow_gaps` a missing number is NaN. A column `time_s` may hold ISO 8601 times.
    """
    numbers, table, rows = Numbers(allow_gaps=allow_gaps), np.empty((0, len(headings))), 0
    with _opened(path, *_by_headings(headings)) as (layout, lines):
        for block in layout.blocks(lines, numbers):
            rows += len(block)
            if rows > most_rows:
                break
            if rows > len(table):  # in place, so that a large table is never held twice
                table.resize((rows + rows // 8, len(headings)), refcheck=False)
            table[rows - len(block) : rows] = block
        layout.finish(numbers, rows, most_rows)
    return dict(zip(headings, table[:rows].T, strict=True))


def read_rows(
    path: Path, headings: Headings, words: Collection[str] = (), optional: Collection[str] = ()
) -> dict[int, dict[str, float | str]]:
    """By line number. Columns in `words` stay text; those in `optional` may be absent or empty."""
    numbers = Numbers(allow_gaps=False)
    with _opened(path, *_by_headings(headings, optional)) as (layout, lines):
        rows = {
            line: {
                key: cell if key in words else numbers.read(cell, key, line)
                for key, cell in cells.items()
                if cell or key not in optional
            }
            for line, cells in islice(layout.cells(lines, layout.line), _MOST_RECORDS + 1)
        }
        layout.finish(numbers, len(rows), _MOST_RECORDS)
    return rows


def read_any(
    path: Path, find: _Finder, words: Collection[str], most_rows: int
) -> list[dict[str, float | str]]:
    """Under the first row that `find` takes for a header. What is no number stays text."""

    def no_keys(start: str) -> StudyError:
        return StudyError("has no header row of keys; name the columns like victim.frequency_ghz")

    numbers = Numbers(allow_gaps=False)
    with _opened(path, find, no_keys) as (layout, lines):
        rows = [
            {
                key: cell if key in words else numbers.read_any(cell, key, line)
                for key, cell in cells.items()
            }
            for line, cells in islice(layout.cells(lines, layout.line), most_rows + 1)
        ]
        layout.finish(numbers, len(rows), most_rows)
    return rows


def _by_headings(headings: Headings, optional: Collection[str] = ()) -> tuple[_Finder, _Complaint]:
    needed = {key: others for key, others in headings.items() if key not in optional}
    return partial(find_columns, headings=headings, optional=optional), partial(
        no_header, headings=needed
    )


@contextmanager
def _opened(
    path: Path, find: _Finder, complain: _Complaint
) -> Iterator[tuple["_Layout", Iterator[str]]]:
    """With the lines below the header."""
    with open_text(path, _LARGEST_MB) as file:
        try:
            start = list(islice(file, _MOST_TITLE_LINES))
            layout = _layout(start, find, complain)
            yield layout, chain(start[layout.line :], file)
        except csv.Error as error:
            raise StudyError(f"is not a table ({error}); save it as CSV") from None


@dataclass(frozen=True)
class _Layout:
    """The header ends on `line`, and has `width` cells."""

    delimiter: str
    line: int
    width: int
    places: dict[str, int]

    def blocks(self, lines: Iterator[str], numbers: Numbers) -> Iterator[Floats]:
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
        if rows > most_rows:
            raise StudyError(f"has more than {most_rows:,} rows; split it")
        if not rows:
            raise StudyError("has no rows below its header; add them")
        numbers.finish(has_semicolons=self.delimiter == ";")

    def _plain(self, lines: list[str], numbers: Numbers) -> Floats | None:
        """A hundred times as quick, for lines that hold nothing unusual."""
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
        found = [
            [numbers.read(cell, key, line) for key, cell in wanted.items()]
            for line, wanted in self.cells(lines, before)
        ]
        return np.reshape(found, (-1, len(self.places)))

    def cells(self, lines: Iterable[str], before: int) -> Iterator[tuple[int, dict[str, str]]]:
        """Each row's line, and its wanted cells."""
        for index, (line, cells) in enumerate(_rows(lines, self.delimiter, before)):
            if any(cells[self.width :]):
                raise StudyError(
                    f"line {line} has more cells than the header; write decimals with a point, "
                    "or name every column"
                )
            cells += [""] * self.width
            wanted = {key: cells[place] for key, place in self.places.items()}
            if index or before > self.line or not all(map(is_unit, wanted.values())):
                yield line, wanted
            else:
                for key, cell in wanted.items():
                    check_unit(key, cell)


def _layout(lines: list[str], find: _Finder, complain: _Complaint) -> _Layout:
    for delimiter in _DELIMITERS:
        for line, cells in _rows(lines, delimiter, 0):
            try:
                places = find(cells)
            except StudyError as error:
                raise StudyError(f"line {line} {error}") from None
            if places:
                return _Layout(delimiter, line, len(cells), places)
    raise complain("".join(lines))


def _rows(lines: Iterable[str], delimiter: str, before: int) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    for raw in reader:
        cells = [unicodedata.normalize("NFKC", cell).strip() for cell in raw]
        # A comment needs its space: a spreadsheet's "#N/A" is a missing number.
        if any(cells) and not cells[0].startswith("# "):
            yield before + reader.line_num, cells
