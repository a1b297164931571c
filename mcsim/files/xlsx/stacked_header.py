"""Find a header that is stacked in several rows, as pandas writes one and as people merge one."""

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise

from mcsim.base.errors import StudyError
from mcsim.files.header_row import Finder, Layout
from mcsim.files.xlsx.merges import MergedRow

_VALUE = re.compile(r"[-+NSEW]? ?[.,]?\d")
_MOST_LEVELS = 5


def stacked_layout(rows: list[MergedRow], find: Finder, plain: Layout | None) -> Layout | None:
    """Return the layout of a stacked header among a sheet's first rows, or None.

    `plain` is the header of one or two rows that was found, if any. It stands unless the rows below
    it are plainly more of the header.
    """
    for stack in _stacks(rows):
        if plain and not stack[0].number <= plain.line < stack[-1].number:
            continue
        names = _index_names(stack, plain)
        levels = stack[:-1] if names else stack
        if len(levels) < 2 or (plain and not names and not _goes_on(levels, plain)):
            continue
        for first in range(len(levels)):
            if any(map(_is_title, levels[first:-1])):
                continue
            for headings in _headings(levels[first:], names):
                with suppress(StudyError):
                    if places := find(headings):
                        above = (row for row in rows if row.number < levels[first].number)
                        titles = (" ".join(_texts(row).values()) for row in above)
                        return Layout("\t", stack[-1].number, (*headings,), places, (*titles,))
    return None


def _texts(row: MergedRow) -> dict[int, str]:
    return {column: str(cell.value) for column, cell in sorted(row.cells.items())}


def _is_title(row: MergedRow) -> bool:
    return row.cells.keys() == {0} and not row.spans


def _stacks(rows: list[MergedRow]) -> Iterator[list[MergedRow]]:
    """Yield each run of adjacent rows of words that has a row of values next below it."""
    stack: list[MergedRow] = []
    for row in rows:
        if any(map(_VALUE.match, _texts(row).values())):
            if len(stack) > 1:
                yield stack[-_MOST_LEVELS:]
            stack = []
        else:
            stack = [*stack, row] if stack and stack[-1].number == row.number - 1 else [row]


def _index_names(stack: list[MergedRow], plain: Layout | None) -> dict[int, str]:
    """Return the names of pandas' index columns, which have a row of their own below the levels."""
    edge = max(stack[-1].cells)
    if len(stack) < 3 or any(max(row.cells) <= edge for row in stack[-3:-1]):
        return {}
    return {} if plain and min(plain.places.values()) <= edge else _texts(stack[-1])


def _goes_on(levels: list[MergedRow], plain: Layout) -> bool:
    """Whether the row below a header divides a merged heading, or shares its empty corner."""
    upper, lower = next(pair for pair in pairwise(levels) if pair[1].number > plain.line)
    if any(span.left < at <= span.right for span in upper.spans for at in lower.cells):
        return True
    # The whole keys of cases need no more, and their first values may be words.
    return not any("." in each for each in plain.headings) and (
        0 not in upper.cells and upper.cells.keys() == lower.cells.keys()
    )


def _headings(levels: list[MergedRow], names: dict[int, str]) -> Iterator[list[str]]:
    """Yield the levels joined as "Latitude (deg)", and then as the dotted keys of cases."""
    width = max(max(row.cells) for row in levels) + 1
    columns: list[list[str]] = [[] for _ in range(width)]
    for row in levels:
        texts = _texts(row)
        for span in row.spans if row is not levels[-1] else ():
            under = (at for at in levels[-1].cells if span.left <= at <= span.right)
            texts |= dict.fromkeys(under, texts[span.left])
        for column, text in texts.items():
            columns[column] += [text] * (text not in columns[column][-1:])
    for column in range(max(names, default=-1) + 1):
        columns[column] = [names[column]] if column in names else []
    yield [f"{own[0]} ({' '.join(own[1:])})" if own[1:] else "".join(own) for own in columns]
    yield [".".join(own) for own in columns]
