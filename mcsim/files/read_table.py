"""Read users' tables, from delimited text or xlsx workbooks, as columns or as rows."""

from collections.abc import Collection
from functools import partial
from itertools import islice
from pathlib import Path

import numpy as np

from mcsim.base.arrays import Floats
from mcsim.base.errors import StudyError
from mcsim.files.cells import Numbers
from mcsim.files.header_row import Complaint, Finder, opened
from mcsim.files.headings import Headings, find_columns, no_header

_MOST_RECORDS = 100_000


def read_columns(
    path: Path, headings: Headings, *, most_rows: int = 10**6, allow_gaps: bool = False
) -> dict[str, Floats]:
    """Read a table of numbers, and return one array for each key of `headings`.

    Other columns, a title and a row of units are skipped. With `allow_gaps` a missing number is
    NaN. A column `time_s` may hold ISO 8601 times, which become seconds since 1970. Raises
    `StudyError` for a bad cell, or for a table with no rows or more than `most_rows`.
    """
    numbers, table, rows = Numbers(allow_gaps=allow_gaps), np.empty((0, len(headings))), 0
    with opened(path, *_by_headings(headings)) as (layout, lines):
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
    """Read a table of up to 100,000 rows, and return each row's values by its line number.

    The columns in `words` stay text, and the rest must be numbers. A key in `optional` is left out
    of a row if its column is absent or its cell is empty.
    """
    numbers = Numbers(allow_gaps=False)
    with opened(path, *_by_headings(headings, optional)) as (layout, lines):
        rows = {
            line: {
                key: cell if key in words else numbers.read(cell, key, line)
                for key, cell in cells.items()
                if cell or key not in optional
            }
            for line, cells in islice(layout.cells(lines, layout.line, words), _MOST_RECORDS + 1)
        }
        layout.finish(numbers, len(rows), _MOST_RECORDS)
    return rows


def read_any(
    path: Path, find: Finder, words: Collection[str], most_rows: int
) -> list[dict[str, float | str]]:
    """Read a table whose columns are not known beforehand, and return its rows in order.

    The header is the first row that `find` accepts. A cell becomes an int or a float if it holds a
    number and its column is not in `words`. Any other cell stays text.
    """

    def no_keys(start: str) -> StudyError:
        return StudyError("has no header row of keys; name the columns like victim.frequency_ghz")

    numbers = Numbers(allow_gaps=False)
    with opened(path, find, no_keys) as (layout, lines):
        rows = [
            {
                key: cell if key in words else numbers.read_any(cell, key, line)
                for key, cell in cells.items()
            }
            for line, cells in islice(layout.cells(lines, layout.line, words), most_rows + 1)
        ]
        layout.finish(numbers, len(rows), most_rows)
    return rows


def _by_headings(headings: Headings, optional: Collection[str] = ()) -> tuple[Finder, Complaint]:
    """Return the `find` and `complain` arguments of `opened` for a table with these headings."""
    needed = {key: others for key, others in headings.items() if key not in optional}
    return partial(find_columns, headings=headings, optional=optional), partial(
        no_header, headings=needed
    )
