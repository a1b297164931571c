"""Cut the lines of a table into cells."""

import csv
import re
import unicodedata
from collections.abc import Iterable, Iterator

SPACES = " "
# A word or a quoted phrase, with any unit in brackets that follows it.
_WORD = re.compile(r'"[^"]*"(?!\S)|[^\s(\[]+(?:\s*[(\[][^)\]]*[)\]])?(?!\S)|\S+')
_GAP = re.compile(r"\s{2,}|\t")

Row = tuple[int, list[str]]
"""A row's line number, counted from 1, and its cells."""


def cut(lines: Iterable[str], delimiter: str, before: int = 0, width: int = 0) -> Iterator[Row]:
    """Yield each row that is not empty. `before` is the number of lines above `lines`.

    With the delimiter `SPACES`, wide gaps part the cells, so that a cell may hold several words.
    If that does not give `width` cells, or more than one where `width` is 0, every space does.
    """
    if delimiter == SPACES:
        for number, line in enumerate(lines, before + 1):
            if line := unicodedata.normalize("NFKC", line).strip():
                cells = _GAP.split(line)
                yield number, cells if len(cells) == (width or max(len(cells), 2)) else words(line)
        return
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    for raw in reader:
        cells = [unicodedata.normalize("NFKC", cell).strip() for cell in raw]
        if any(cells):
            yield before + reader.line_num, cells


def words(line: str) -> list[str]:
    """Return the cells of a line in which every space parts two cells."""
    found = _WORD.findall(line) if len(line) < 10_000 else line.split()
    return [each[1:-1] if each[0] == each[-1] == '"' else each for each in found]
