"""Give the cells of a merged range the value that a spreadsheet shows in them."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from mcsim.files.xlsx.grid import Cell, GridRow, Span


class MergedRow(NamedTuple):
    """A row whose merged ranges each have their value in their first column.

    `spans` has those ranges, and `covered` the cells that a range hides, by column.
    """

    number: int
    cells: dict[int, Cell]
    is_hidden: bool
    spans: list[Span]
    covered: dict[int, Cell]


def merged(rows: Iterable[GridRow], merges: list[Span]) -> Iterator[MergedRow]:
    """Copy each range's value down its first column. `merges` must be sorted.

    A row with no value of its own is only the lower half of a tall row, and is not yielded.
    """
    waiting = merges[::-1]
    active: dict[int, tuple[Span, Cell | None]] = {}
    for number, cells, is_hidden in rows:
        while waiting and waiting[-1].top <= number:
            span = waiting.pop()
            if span.bottom >= number:
                active[span.left] = span, cells.get(span.left) if span.top == number else None
        active = {left: each for left, each in active.items() if each[0].bottom >= number}
        covered = {}
        for span, _ in active.values():
            under = range(span.left + (span.top == number), span.right + 1)
            for column in [at for at in min(under, cells, key=len) if at in under and at in cells]:
                covered[column] = cells.pop(column)
        if cells:
            cells.update((left, cell) for left, (_, cell) in active.items() if cell)
            spans = [span for span, cell in active.values() if cell]
            yield MergedRow(number, cells, is_hidden, spans, covered)
