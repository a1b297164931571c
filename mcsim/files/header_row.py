"""Find the header of a table, as spreadsheets, programs and people write it."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from mcsim.base.errors import StudyError
from mcsim.files.rows import SPACES, Row, cut, words

COMMENT_MARK = re.compile(r"\s*(?:#+|//|[%!]+(?=\s*[^\W\d_]{2})|--(?=\s*[^\W\d_]))\s*")
# The words of a second header row, which gives units or the parts of a coordinate.
_SUBHEADING = re.compile(
    r"""(?:[-+°'"\N{PRIME}%/()\[\].,_\s]|\b(?:deg|degs|degrees?|decimal|dd|dms|d|min|mins|minutes?|"""
    r"mm|m|sec|secs|seconds?|ss|[nsewo]|ns|ew|north|south|east|west|hem|hemisphere|dir|direction|"
    r"positive|negative|rad|radians|db[icd]?|percent|[kmg]hz|bps|bit|bits|hz|km|text|name|units?|"
    r"deg(?:rees?)?_?(?:[nsew]|north|south|east|west))\b)*",
    re.IGNORECASE,
)

Finder = Callable[[Sequence[str]], dict[str, int] | None]
"""Takes a row's cells, and returns each key's column index, or None if the row is no header."""


@dataclass(frozen=True)
class Layout:
    """How a table's lines divide into cells, and which of those cells are wanted.

    The header ends on line number `line`, counted from 1, and `titles` are the lines above it.
    `places` maps each wanted key to its index in `headings`. Where the header has a second row, a
    heading is that of the first with that of the second in brackets.
    """

    delimiter: str
    line: int
    headings: tuple[str, ...]
    places: dict[str, int]
    titles: tuple[str, ...]


def find_layout(lines: list[str], find: Finder, delimiters: str) -> Layout | None:
    """Return the layout of the first header in `lines` that `find` accepts, or None.

    A header behind a comment mark, as NumPy writes it, counts only if there is no other. Raises
    `StudyError`, with the line's number, if `find` does.
    """
    for is_comment in (False, True):
        own = [_uncommented(line) for line in lines] if is_comment else lines
        for delimiter in delimiters:
            rows = list(cut(own, delimiter))
            for index, (first, cells) in enumerate(rows):
                if _is_comment(lines[first - 1], delimiter) != is_comment:
                    continue
                below = rows[index + 1 : index + 4]
                for line, headings in _headers(first, cells, below, delimiter, own):
                    try:
                        places = find(headings)
                    except StudyError as error:
                        raise StudyError(f"line {first} {error}") from None
                    if places:
                        titles = (each.strip(f"{delimiter} \n") for each in lines[: first - 1])
                        used = _delimiter_below(delimiter, len(headings), below)
                        return Layout(used, line, (*headings,), places, (*filter(None, titles),))
    return None


def _is_comment(line: str, delimiter: str) -> bool:
    """A lone `#` is the heading of a column of row numbers, and `% time` is a heading too."""
    start = line.partition(delimiter)[0].strip() if delimiter != SPACES else line.strip()
    return bool(re.match(r"#.|//|!|%\s*(?!time|of |year|exceed|unavail|avail)\w", start, re.I))


def _uncommented(line: str) -> str:
    return re.sub(r"^\s*(#+|//|[%!]+)", "", line).lstrip(" ")


def _headers(
    line: int, cells: list[str], below: list[Row], delimiter: str, lines: list[str]
) -> Iterator[Row]:
    """Yield each header that may start with `cells`, with the line that it ends on."""
    if delimiter == SPACES:
        # Any sentence has words, so the rows below must have as many.
        for own in (cells, words(lines[line - 1])):
            nearest = (lines[at - 1] for at, _ in below)
            if any(len(row) == len(own) for _, row in cut(nearest, SPACES, 0, len(own))):
                yield line, own
        return
    if below and (joined := _joined(cells, below[0][1])):
        yield below[0][0], joined
    yield line, cells


def _joined(upper: list[str], lower: list[str]) -> list[str] | None:
    """Return the headings of a header of two rows, or None if `lower` is not part of the header."""
    width = max(len(upper), len(lower))
    upper, lower = (row + [""] * (width - len(row)) for row in (upper, lower))
    lower = ["" if cell == above else cell for above, cell in zip(upper, lower, strict=True)]
    # One word alone may be a row's name.
    if not any(lower[1:]) or not all(len(c) < 40 and _SUBHEADING.fullmatch(c) for c in lower):
        return None
    joined, last = [], ""
    for above, cell in zip(upper, lower, strict=True):
        last = above or (last if cell else "")  # one heading may span several columns
        joined.append(f"{last} ({cell.strip('()[]')})".strip() if cell.strip("()[]-") else last)
    return joined


def _delimiter_below(delimiter: str, width: int, below: list[Row]) -> str:
    """NumPy parts its cells by spaces, whatever the header that it is given."""
    is_spaced = all(
        len(cells) == 1 and re.fullmatch(rf"(?:[-+.\deE]+\s+){{{width - 1}}}[-+.\deE]+", cells[0])
        for _, cells in below
    )
    return SPACES if below and width > 1 and is_spaced else delimiter
