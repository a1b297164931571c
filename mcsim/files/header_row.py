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
Complaint = Callable[[str], StudyError]


@contextmanager
def opened(
    path: Path, find: Finder, complain: Complaint
) -> Iterator[tuple["Layout", Iterator[str]]]:
    """With the lines below the header."""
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

    def cells(
        self, lines: Iterable[str], before: int, words: Collection[str] = ()
    ) -> Iterator[tuple[int, dict[str, str]]]:
        """Each row's line, and its wanted cells."""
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
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    for raw in reader:
        cells = [unicodedata.normalize("NFKC", cell).strip() for cell in raw]
        # A comment needs its space: a spreadsheet's "#N/A" is a missing number.
        if any(cells) and not cells[0].startswith("# "):
            yield before + reader.line_num, cells
