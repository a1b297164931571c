"""Cut the lines of a table into cells."""

import csv
import re
import unicodedata
from collections.abc import Iterable, Iterator

from mcsim.base.errors import StudyError

SPACES = " "
# A word or a quoted phrase, with any unit in brackets that follows it.
_WORD = re.compile(r'"[^"]*"(?!\S)|[^\s(\[]+(?:\s*[(\[][^)\]]*[)\]])?(?!\S)|\S+')
_GAP = re.compile(r"\s{2,}|\t")
_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺"
SUPERSCRIPTS = str.maketrans("0123456789-+\N{MINUS SIGN}", _RAISED + "⁻")
_RAISED_DEGREE = re.compile(f"(?<=[0-9])⁰(?![{_RAISED}])")
_RAISED_START = re.compile(rf"(?<![^0-9\s.])(?=[{_RAISED}])")
_NUMBER = re.compile(r"\s*[-+]?[\d.,]+\s*")

Row = tuple[int, list[str]]
"""A row's line number, counted from 1, and its cells."""


def cut(lines: Iterable[str], delimiter: str, before: int = 0, width: int = 0) -> Iterator[Row]:
    """Yield each row that is not empty. `before` is the number of lines above `lines`.

    With the delimiter `SPACES`, wide gaps part the cells, so that a cell may hold several words.
    If that does not give `width` cells, or more than one where `width` is 0, every space does.
    """
    if delimiter == SPACES:
        for number, line in enumerate(lines, before + 1):
            if line := _plain(line):
                cells = _GAP.split(line)
                yield number, cells if len(cells) == (width or max(len(cells), 2)) else words(line)
        return
    reader, last = csv.reader(lines, delimiter=delimiter, skipinitialspace=True), before
    for raw in reader:
        cells, first, last = list(map(_plain, raw)), last + 1, before + reader.line_num
        if width and last > first and _holds_rows(raw, delimiter, width):
            raise StudyError(
                f"line {first} opens a quotation mark that takes in the rows down to line {last}; "
                "close it, or remove it"
            )
        if any(cells):
            yield last, cells


def _plain(text: str) -> str:
    """Return a text in plain characters. A footnote's raised figure stays apart from a number."""
    if not text.isascii():
        text = _RAISED_START.sub("^", _RAISED_DEGREE.sub("°", text))
    return unicodedata.normalize("NFKC", text).strip()


def _holds_rows(cells: list[str], delimiter: str, width: int) -> bool:
    """Whether a line within a quoted cell has as many cells as a row, with numbers among them."""
    lines = (line for cell in cells if "\n" in cell for line in cell.split("\n"))
    rows = (line.split(delimiter) for line in lines)
    return any(
        len(row) >= width
        and sum(bool(_NUMBER.fullmatch(each)) for each in row) >= min(2, width - 1)
        for row in rows
    )


def words(line: str) -> list[str]:
    """Return the cells of a line in which every space parts two cells."""
    found = _WORD.findall(line) if len(line) < 10_000 else line.split()
    return [each[1:-1] if each[0] == each[-1] == '"' else each for each in found]
