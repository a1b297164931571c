"""Stream the cells of one sheet, a row at a time. Rows count from 1, and columns from 0."""

import re
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from mcsim.base.errors import StudyError
from mcsim.files.xlsx.archive import DAMAGED, Attributes, explained, is_on
from mcsim.files.xlsx.book import Book, Strings, one_line
from mcsim.files.xlsx.number_formats import from_iso

UNCALCULATED = "=uncalculated"
"""Stands for the value of a formula that has none."""

_MOST_ROWS, _MOST_COLUMNS = 2**20, 2**14
_MERGE = re.compile(rb"""mergeCell\s+ref\s*=\s*["']([$\w:]{2,30})["']""")
_RESULT = re.compile(rb"f>\s*<(?:\w+:)?v>(?!0(?:\.0)?<)[^<]+<")
_END_OF_ROWS = re.compile(rb"</(?:\w+:)?sheetData>")
_STARTS_OF_VALUES = (b"<v", b"<is", b"<f", b":v", b":is", b":f")
_ZEROS = ("", "0", "0.0")
_OVERLAP, _SPARE_CHUNKS = 256, 16


class Cell(NamedTuple):
    """A cell that is not empty. `code` is its number format.

    `doubt` is "", "struck" (through), "part struck", "stale" for a formula's result that may be out
    of date, or "zero" for a 0 that LibreOffice may have kept in place of a formula's result.
    """

    value: str | float
    code: str = ""
    doubt: str = ""


class Span(NamedTuple):
    """A range of cells, with both of its ends."""

    top: int
    left: int
    bottom: int
    right: int


class GridRow(NamedTuple):
    number: int
    cells: dict[int, Cell]
    is_hidden: bool


class Grid(Strings):
    """The cells of a sheet. Its stated size is not used, because programs often state it wrongly.

    `hidden_columns` and `uncalculated_arrays` fill as the rows are read.
    """

    def __init__(self, book: Book, part: str) -> None:
        super().__init__()
        self._book, self._part = book, part
        self.merges: list[Span] = []
        self.hidden_columns: list[range] = []
        self.uncalculated_arrays: list[Span] = []
        self.has_results = False
        self._last_chunk: int | None = None
        with explained():
            self._survey()
        self._done: list[GridRow] = []
        self._row, self._column = GridRow(0, {}, False), -1
        self._cell: Attributes = {}
        self._formula: Attributes | None = None
        self._value: str | None = None

    def rows(self) -> Iterator[GridRow]:
        """Yield the rows that have a value."""
        for chunks in self._book.archive.feed(self._part, self):
            done, self._done = self._done, []
            yield from done
            if self._last_chunk and chunks > self._last_chunk + _SPARE_CHUNKS:
                if "row" in self.path and self._row.cells:
                    yield self._row
                return

    def _survey(self) -> None:
        """Search the bytes for what must be known before the first row, which is quick.

        Merged ranges are listed after the rows. Formatting may fill a million rows after the last
        value, and those need not be parsed.
        """
        merges, tail, last = set(), b"", 0
        for number, chunk in enumerate(self._book.archive.chunks(self._part), start=1):
            text = tail + chunk.replace(b"\0", b"")  # UTF-16 then reads as ASCII
            tail = text[-_OVERLAP:]
            merges.update(_MERGE.findall(text))
            end = _END_OF_ROWS.search(text) if b"sheetData" in text else None
            cells = text[: end.start()] if end else text
            if any(each in cells for each in _STARTS_OF_VALUES):
                last = number
                self.has_results = self.has_results or bool(_RESULT.search(text))
            if end:
                self._last_chunk = last
        if not re.search(rb"worksheet>\s*$", tail):  # it was cut short, as parsing will find
            self._last_chunk = None
        self.merges = sorted(_span(each.decode()) for each in merges)

    def start(self, tag: str, attributes: Attributes) -> None:
        if tag == "c":
            self._cell, self._formula, self._value = attributes, None, None
            place = attributes.get("r")
            self._column = _column(place.rstrip("0123456789")) if place else self._column + 1
        elif tag == "v":
            pass
        elif tag == "f":
            self._formula = attributes
        elif tag == "row" and self.path[-1] == "sheetData":
            number = int(attributes.get("r", self._row.number + 1))
            if not self._row.number < number <= _MOST_ROWS:
                raise StudyError(DAMAGED)
            is_hidden = is_on(attributes.get("hidden")) or not float(attributes.get("ht") or 1)
            self._row, self._column = GridRow(number, {}, is_hidden), -1
        elif tag == "col" and self.path[-1] == "cols":
            if is_on(attributes.get("hidden")) or not float(attributes.get("width") or 1):
                first, last = int(attributes["min"]), int(attributes["max"])
                self.hidden_columns.append(range(first - 1, last))
        else:
            super().start(tag, attributes)

    def end(self, tag: str) -> None:
        if tag == "v":
            self._value = "".join(self.texts)
        elif tag == "c":
            if self._column >= _MOST_COLUMNS:
                raise StudyError(DAMAGED)
            is_filled = self._value or self.found or self._formula is not None
            if is_filled and (cell := self._finished()).value != "":
                self._row.cells[self._column] = cell
        elif tag == "row":
            if self._row.cells and self.path[-1] == "sheetData":
                self._done.append(self._row)
        else:
            super().end(tag)

    def _finished(self) -> Cell:
        kind, stored = self._cell.get("t", "n"), self._value or ""
        code, is_struck = self._book.styles.get(self._cell.get("s", "0"), ("General", False))
        doubt = "struck" if is_struck else ""
        if self._formula is not None and not self.found:
            if self._is_uncalculated(kind):
                if self._formula.get("t") == "array" and "ref" in self._formula:
                    self.uncalculated_arrays.append(_span(self._formula["ref"]))
                return Cell(UNCALCULATED)
            doubt = self._doubt_of_result() or doubt
        if self.found or kind == "s":
            words, struck = self.found.pop() if self.found else self._book.strings[int(stored)]
            if True in struck:
                doubt = "part struck" if False in struck and not is_struck else "struck"
            return Cell(words, code, doubt)
        if kind == "n":
            is_whole = len(stored) < 20 and stored.lstrip("-").isdigit()
            return Cell(int(stored) if is_whole else float(stored), code, doubt)
        if kind == "d":
            return Cell(from_iso(stored), code, doubt)
        return Cell(str(is_on(stored)) if kind == "b" else one_line(stored), code, doubt)

    def _is_uncalculated(self, kind: str) -> bool:
        """XlsxWriter stores 0 for every formula, and marks the book to be calculated on opening."""
        if self._value is None or (not self._value and kind != "str"):
            return True
        return self._book.may_be_stale and not self.has_results and self._value in _ZEROS

    def _doubt_of_result(self) -> str:
        book, is_zero = self._book, self._value in _ZEROS
        if book.may_be_stale:  # XlsxWriter edits no file, so it keeps no result of an older one
            return "stale" if is_zero or book.writer != "XlsxWriter" else ""
        return "zero" if book.writer == "LibreOffice" and is_zero and not self.has_results else ""


def letters(column: int) -> str:
    """Return a column's letters, such as "AB"."""
    rest, last = divmod(column, 26)
    return (letters(rest - 1) if rest else "") + chr(ord("A") + last)


@cache
def _column(name: str) -> int:
    if not re.fullmatch("[A-Z]{1,3}", own := name.replace("$", "").upper()):
        raise StudyError(DAMAGED)
    return sum((ord(each) - ord("A") + 1) * 26**at for at, each in enumerate(own[::-1])) - 1


def _span(text: str) -> Span:
    ends = re.findall(r"([A-Za-z]+)\$?(\d+)", text[:30])
    rows, columns = [int(row) for _, row in ends], [_column(name) for name, _ in ends]
    return Span(min(rows), min(columns), max(rows), max(columns))
