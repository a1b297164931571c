"""Open a user's table, go through its rows, and say what was used of it and what was not."""

import csv
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from itertools import chain, islice
from pathlib import Path

import numpy as np

from mcsim.base.arrays import Floats
from mcsim.base.errors import StudyError
from mcsim.base.labels import unit_of
from mcsim.base.messages import UNREADABLE, shown
from mcsim.base.phrases import counted, listed
from mcsim.files.asides import Asides
from mcsim.files.cells import Numbers
from mcsim.files.header_row import Finder, Layout, find_layout
from mcsim.files.headings import check_unit, is_label, is_unit
from mcsim.files.notes import Notes
from mcsim.files.rows import SPACES, Row, cut
from mcsim.files.text import open_text
from mcsim.files.workbook import is_workbook, open_sheet
from mcsim.files.xlsx.sheet import Sheet

# In the order in which they are tried: a comma or a space may also stand inside a heading.
_DELIMITERS = "\t;|," + SPACES
_MOST_TITLE_LINES = 100
_LARGEST_MB = 2048

Complaint = Callable[[str], StudyError]
"""Takes the first lines of a file that has no header, and returns the error to raise."""


class OpenTable:
    """A table whose header has been found, with the `lines` below it still to be read.

    A reader goes through `rows`, parses cells with `numbers`, and ends with `finish`.
    """

    def __init__(
        self, layout: Layout, lines: Iterator[str], notes: Notes, sheet: Sheet | None = None
    ) -> None:
        self.layout, self.lines, self.notes, self._sheet = layout, lines, notes, sheet
        self.numbers = Numbers(allow_gaps=False)
        self.asides = Asides(layout.places.values())
        self._filled: set[int] = set()
        self._is_at_top = True

    def heading(self, key: str) -> str:
        return self.layout.headings[self.layout.places[key]]

    def rows(self, lines: Iterable[str] | None = None, before: int = 0) -> Iterator[Row]:
        """Yield the rows of data, each with a cell for every heading.

        A row of units, comments, totals and footnotes are left out. By default the rows are all
        those below the header. `lines` may be some of them, with `before` lines of the file above.
        """
        layout, width = self.layout, len(self.layout.headings)
        source = self.lines if lines is None else lines
        for line, cells in cut(source, layout.delimiter, before or layout.line, width):
            if not self.asides.is_data(line, cells):
                continue
            if self._sheet:
                self._sheet.check(line)
            if any(cells[width:]):
                raise StudyError(
                    f"line {line} has more cells than the header; write decimals with a point, "
                    "or name every column"
                )
            is_short = layout.delimiter == SPACES and len(cells) < width
            cells = cells[:width] + [""] * (width - len(cells))
            if self._is_at_top and self._is_row_of_units(cells):
                continue
            if is_short:
                raise StudyError(
                    f"line {line} has fewer cells than the header, and spaces cannot show which "
                    "is missing; fill it in, or put commas between the cells"
                )
            if any(UNREADABLE in cells[place] for place in layout.places.values()):
                raise StudyError(f"line {line} is in an unknown encoding; save it as UTF-8")
            self._filled.update(place for place, cell in enumerate(cells) if cell)
            yield line, cells

    def finish(self, rows: int, most_rows: int, harmless: Collection[int] = ()) -> None:
        """Refuse a table with no rows, too many, or an unclear decimal mark; and write the notes.

        A column that was not used is warned of, unless it holds labels or its index is `harmless`.
        """
        if rows > most_rows:
            raise StudyError(f"has more than {most_rows:,} rows; split it")
        if not rows:
            marked = " but those behind a comment mark" * self.asides.has_rows_out_of_use
            raise StudyError(f"has no rows below its header{marked}; add them")
        self.numbers.finish(has_semicolons=self.layout.delimiter == ";")
        self.notes.say(f"{counted(rows, 'row')} below the header on line {self.layout.line}")
        if titles := self.layout.titles:
            self.notes.say(f"passed over above the header: {listed(map(shown, titles), 3)}")
        self.asides.report(self.notes)
        if self._sheet:
            self._sheet.report(self.layout, self.notes)
        unused = sorted(self._filled - {*self.layout.places.values()})
        names = {place: self.layout.headings[place] for place in unused}
        first = min(self._filled, default=0)
        labels = [
            place
            for place, name in names.items()
            if place in harmless or (is_label(name) if name else place == first)
        ]
        note_unused(
            self.notes,
            "column",
            {
                shown(name) if name else f"number {place + 1} (no heading)": place in labels
                for place, name in names.items()
            },
        )

    def _is_row_of_units(self, cells: list[str]) -> bool:
        """Whether the first row holds only units. Raises `StudyError` if one is the wrong unit."""
        self._is_at_top = False
        wanted = {key: cells[place] for key, place in self.layout.places.items()}
        texts = (cell for key, cell in wanted.items() if key in ("", "name"))
        if any(texts) or not any(wanted.values()):
            return False
        if not all(is_unit(key, cell) for key, cell in wanted.items()):
            return False
        for key, cell in wanted.items():
            check_unit(key, cell)
        return True


@contextmanager
def open_table(path: Path, find: Finder, complain: Complaint, notes: Notes) -> Iterator[OpenTable]:
    """Open a text table or a workbook at the first row, within 100 lines, that `find` accepts.

    Without such a row, the error from `complain` is raised. In a workbook, only one visible sheet
    may have one. A `StudyError` raised inside the block is given the file's name.
    """
    with ExitStack() as stack:
        try:
            if is_workbook(path):
                opened = open_sheet(path, find, complain, notes, _MOST_TITLE_LINES)
                sheet, own = stack.enter_context(opened)
                yield OpenTable(own, sheet.lines(own), notes, sheet)
                return
            lines = stack.enter_context(open_text(path, _LARGEST_MB))
            start = list(islice(lines, _MOST_TITLE_LINES))
            if not (layout := find_layout(start, find, _DELIMITERS)):
                raise complain("".join(start))
            yield OpenTable(layout, chain(start[layout.line :], lines), notes)
        except csv.Error as error:
            raise StudyError(f"is not a table ({error}); save it as CSV") from None


def note_unused(notes: Notes, noun: str, is_harmless: dict[str, bool]) -> None:
    """Name the columns or properties that were not used, with a warning for any that may matter."""
    for harmless in (True, False):
        if names := [name for name, own in is_harmless.items() if own == harmless]:
            many = noun.replace("y", "ie") + "s" if len(names) > 1 else noun
            remark = f"the {many} {listed(names, 12)} {'are' if len(names) > 1 else 'is'} not used"
            (notes.say if harmless else notes.warn)(remark)


def note_range(notes: Notes, key: str, source: str, values: Sequence[float] | Floats) -> None:
    """Say where a key's values came from, with their range and unit. NaN counts as missing."""
    values = np.asarray(values, dtype=float)
    missing = int(np.isnan(values).sum())
    span = "no values"
    if missing < len(values):
        ends = dict.fromkeys(f"{end(values):.10g}" for end in (np.nanmin, np.nanmax))
        unit = re.sub("^1$", "", unit_of(key))
        span = f"{' to '.join(ends)} {unit}".strip() + f", {missing:,} missing" * bool(missing)
    notes.say(f"{key} from {source}: {span}")
