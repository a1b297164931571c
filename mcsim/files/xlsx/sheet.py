"""A sheet as lines of tab-separated text, and what there is to say of the table in it."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, repeat

from mcsim.base.errors import StudyError
from mcsim.base.labels import unit_of
from mcsim.base.messages import shown
from mcsim.base.phrases import listed, numbered
from mcsim.files.header_row import Finder, Layout, find_layout
from mcsim.files.headings import check_unit
from mcsim.files.notes import Notes
from mcsim.files.xlsx.archive import TOO_PACKED
from mcsim.files.xlsx.book import Book, Tab
from mcsim.files.xlsx.grid import UNCALCULATED, Cell, Grid, Span, letters
from mcsim.files.xlsx.merges import MergedRow, merged
from mcsim.files.xlsx.number_formats import as_text, words_shown
from mcsim.files.xlsx.stacked_header import stacked_layout

_NAMES = ("", "name")
# A column with no heading may hold the minutes, seconds or hemisphere of the one before.
_MOST_UNHEADED = 3
_MOST_UNUSED = 256
# One long string may be shared by any number of cells.
_MOST_GROWTH, _SMALL_TEXT = 50, 2**24
_RECALCULATE = (
    "open the workbook in a spreadsheet program, recalculate it (Ctrl+Alt+F9 in Excel, "
    "Ctrl+Shift+F9 in LibreOffice) and save it"
)
_WARNINGS = {
    "hidden": "hidden or filtered rows count like the others ({}); delete any that should not",
    "struck": "cells that are struck through count like the others ({}); delete any row that "
    "should not",
    "stale": "the workbook was saved without being calculated, so the stored results of some "
    "formulas may be wrong ({}); " + _RECALCULATE,
    "zero": "every formula gives 0 ({}), as when LibreOffice saves formulas that were never "
    "calculated; if that is wrong, " + _RECALCULATE,
    "covered": "values that are hidden under a merged cell are not used ({})",
    "shared": "a number of devices that is merged down several rows counts in full on each ({}); "
    "if it is their total, divide it among them",
    "beside": "the cells to the right of the table are not used ({})",
}


class Sheet:
    """One sheet, of which `start` has the first `most_titles` lines. A line is a row of the sheet.

    A reader calls `find`, then `lines` with the layout, `check` for each row that counts, and
    `report`.
    """

    def __init__(self, book: Book, tab: Tab, most_titles: int) -> None:
        self.name, self.is_hidden, self._book = tab.name, tab.is_hidden, book
        self._grid = Grid(book, tab.part)
        self._room = _SMALL_TEXT + _MOST_GROWTH * book.archive.size
        self._keys: dict[int, str] = {}
        self._faults: dict[int, str] = {}
        self._found: dict[str, dict[object, None]] = defaultdict(dict)
        self._rest: Iterator[MergedRow] = merged(self._grid.rows(), self._grid.merges)
        self._first: list[MergedRow] = []
        for row in self._rest:
            if row.number > most_titles:
                self._rest = chain([row], self._rest)
                break
            self._first.append(row)
        self.start = ["\n"] * max((row.number for row in self._first), default=0)
        for row in self._first:
            self.start[row.number - 1] = self._line(row.cells, max(row.cells) + 1)

    def find(self, find: Finder) -> Layout | None:
        """Return the layout of the header that `find` accepts, or None."""
        try:
            layout = find_layout(self.start, find, "\t")
        except StudyError:
            is_merged = any(span.right > span.left for row in self._first for span in row.spans)
            if not (layout := stacked_layout(self._first, find, None) if is_merged else None):
                raise
        else:
            layout = stacked_layout(self._first, find, layout) or layout
        if not layout:
            return None
        # A stray word in a far column of the header must not make every row that long.
        near = layout.headings[: max(layout.places.values()) + _MOST_UNUSED]
        width = max(at for at, each in enumerate(near) if each or at in layout.places.values()) + 1
        below = {at for row in self._first if row.number > layout.line for at in row.cells}
        more = max((n + 1 for n in range(_MOST_UNHEADED) if width + n in below), default=0)
        return replace(layout, headings=near[:width] + ("",) * more)

    def refuse_uncalculated_start(self) -> None:
        """Raise `StudyError` if a row has only formulas with no value, as a header might."""
        for row in self._first:
            if all(cell.value == UNCALCULATED for cell in row.cells.values()):
                raise StudyError(_uncalculated(f"{letters(min(row.cells))}{row.number}"))

    def lines(self, layout: Layout) -> Iterator[str]:
        """Yield the lines below the header."""
        self._keys = {place: key for key, place in layout.places.items()}
        done, width = layout.line, len(layout.headings)
        for row in chain(self._first, self._rest):
            if row.number > layout.line:
                yield from repeat("\n", row.number - done - 1)
                self._spread(row, layout)
                self._inspect(row, width)
                yield self._line(row.cells, width)
                done = row.number
        for span in self._grid.uncalculated_arrays:
            has_several = span.bottom > span.top or span.right > span.left
            is_used = any(span.left <= column <= span.right for column in self._keys)
            if has_several and is_used and span.bottom > layout.line:
                raise StudyError(_uncalculated(f"{letters(span.left)}{span.top}"))

    def check(self, line: int) -> None:
        """Raise `StudyError` if a row that counts has a cell that cannot be trusted."""
        if line in self._faults:
            raise StudyError(self._faults[line])

    def report(self, layout: Layout, notes: Notes) -> None:
        if merges := self._found.pop("merged", None):
            notes.say(f"a merged value counts in each of its cells: {listed(merges)}")
        for kind, places in self._found.items():
            where = numbered("line", places) if kind == "hidden" else listed(places)
            notes.warn(_WARNINGS[kind].format(where))
        for is_used in (True, False):
            hidden = [
                shown(heading) if heading else letters(column)
                for column, heading in enumerate(layout.headings)
                if (column in layout.places.values()) == is_used
                and any(column in each for each in self._grid.hidden_columns)
            ]
            if hidden and is_used:
                notes.warn(f"hidden columns are used like the others ({listed(hidden)})")
            elif hidden:
                notes.say(f"hidden columns that are not used: {listed(hidden)}")

    def _spread(self, row: MergedRow, layout: Layout) -> None:
        """Copy each merged value across to the columns that are used."""
        for span in row.spans:
            cell, own = row.cells[span.left], self._keys.get(span.left, "")
            reached = [span.left] if own and span.top < row.number else []
            # A name or a footnote may run on over the other columns, but is not their value.
            if own not in _NAMES or not isinstance(cell.value, str) or cell.value == UNCALCULATED:
                for column, key in self._keys.items():
                    is_part = " " in key and key.split()[0] == own.partition(" ")[0]
                    if span.left < column <= span.right and key not in _NAMES and not is_part:
                        row.cells[column] = cell
                        reached.append(column)
            if reached:
                self._found["merged"][_name(span)] = None
            if span.top < row.number and any(self._keys[at] == "devices" for at in reached):
                self._found["shared"][_name(span)] = None
        for column, cell in row.covered.items():
            if column in self._keys and cell != row.cells.get(column):
                self._found["covered"][f"{letters(column)}{row.number}"] = None

    def _inspect(self, row: MergedRow, width: int) -> None:
        """Record what a reader of the row's text could not see."""
        if row.is_hidden and min(row.cells) < width:
            self._found["hidden"][row.number] = None
        for column, cell in list(row.cells.items()):
            key = self._keys.get(column)
            is_plain = cell.code == "General" and not cell.doubt
            if column < width and (is_plain or (key is None and "struck" not in cell.doubt)):
                continue
            place = f"{letters(column)}{row.number}"
            if column >= width:
                self._found["beside"][place] = None
            elif key is not None and (fault := _fault(cell, key, place)):
                self._faults.setdefault(row.number, fault)
                row.cells[column] = Cell("=faulty")  # lest a block of plain numbers skip `check`
            elif cell.doubt:
                self._found[cell.doubt.removeprefix("part ")][place] = None

    def _line(self, cells: dict[int, Cell], width: int) -> str:
        fields, from_1904 = [""] * width, self._book.counts_from_1904
        for column, (value, code, _) in cells.items():
            if column >= width:
                continue
            if not isinstance(value, str):
                value = as_text(value, code, self._keys.get(column, ""), counts_from_1904=from_1904)
            fields[column] = '"' + value.replace('"', '""') + '"' if '"' in value else value
        self._room -= sum(map(len, fields))
        if self._room < 0:
            raise StudyError(TOO_PACKED)
        return "\t".join(fields) + "\n"


def _fault(cell: Cell, key: str, place: str) -> str:
    """Return why a cell of the column `key` cannot be used, or ""."""
    if cell.value == UNCALCULATED:
        return _uncalculated(place)
    if cell.doubt == "part struck" and key not in _NAMES:
        return f"cell {place} is partly struck through; delete the part that does not count"
    if not isinstance(cell.value, str) and unit_of(key) not in ("", "1"):
        try:
            check_unit(key, words := words_shown(cell.value, cell.code))
        except StudyError:
            return (
                f"cell {place} is formatted to show {shown(words.strip())}, which is not the unit "
                f"of {key}; convert it, or mend the format"
            )
    return ""


def _uncalculated(place: str) -> str:
    return f"cell {place} is a formula that was never calculated; {_RECALCULATE}"


def _name(span: Span) -> str:
    return f"{letters(span.left)}{span.top}:{letters(span.right)}{span.bottom}"
