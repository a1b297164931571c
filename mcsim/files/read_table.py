"""Read users' tables, from delimited text or xlsx workbooks, as columns or as rows."""

from collections.abc import Collection
from contextlib import AbstractContextManager
from functools import partial
from itertools import islice
from pathlib import Path

import numpy as np

from mcsim.base.arrays import Floats
from mcsim.base.messages import shown
from mcsim.files.asides import Asides
from mcsim.files.headings import Headings, find_columns, no_header
from mcsim.files.notes import Notes
from mcsim.files.number_blocks import number_blocks
from mcsim.files.open_table import OpenTable, note_range, open_table

MOST_ROWS = 10**6
_MOST_RECORDS = 100_000


def open_by_headings(
    path: Path, headings: Headings, notes: Notes, optional: Collection[str] = ()
) -> AbstractContextManager[OpenTable]:
    """Open the table whose header has a column for each key that is not `optional`."""
    needed = {key: others for key, others in headings.items() if key not in optional}
    find = partial(find_columns, headings=headings, optional=optional)
    return open_table(path, find, partial(no_header, headings=needed), notes)


def read_columns(
    path: Path,
    headings: Headings,
    notes: Notes,
    *,
    most_rows: int = MOST_ROWS,
    allow_gaps: bool = False,
    harmless: Collection[str] = (),
) -> dict[str, Floats]:
    """Read a table of numbers, and return one array for each key of `headings`.

    With `allow_gaps` a missing number is NaN. A column `time_s` may hold ISO 8601 times, which
    become seconds since 1970. Other columns are named in `notes`, with a warning unless they hold
    labels or their heading starts with a word in `harmless`. Raises `StudyError` for a bad cell, or
    for a table with no rows or more than `most_rows`.
    """
    found, rows = np.empty((0, len(headings))), 0
    with open_by_headings(path, headings, notes) as table:
        table.numbers.allow_gaps = allow_gaps
        for block in number_blocks(table):
            rows += len(block)
            if rows > most_rows:
                break
            if rows > len(found):  # in place, so that a large table is never held twice
                found.resize((rows + rows // 8, len(headings)), refcheck=False)
            found[rows - len(block) : rows] = block
        starts = [name.upper().partition(" ")[0] for name in table.layout.headings]
        table.finish(rows, most_rows, [at for at, each in enumerate(starts) if each in harmless])
    columns = dict(zip(headings, found[:rows].T, strict=True))
    for key, column in columns.items():
        note_range(notes, key, shown(table.heading(key)), column)
    return columns


def read_rows(
    path: Path, notes: Notes, headings: Headings, optional: Collection[str] = ()
) -> dict[str, dict[str, float | str]]:
    """Read a table of up to 100,000 rows, and return each row's values by its line, as "line 4".

    The column `name` stays text, and the rest must be numbers. A key in `optional` is left out of a
    row if its column is absent or its cell is empty.
    """
    with open_by_headings(path, headings, notes, optional) as table:
        places = table.layout.places
        numeric = {key: place for key, place in places.items() if key != "name"}
        table.asides = Asides([place for key, place in numeric.items() if key not in optional])
        rows = {
            f"line {line}": {
                key: table.numbers.read(cells[place], key, line) if key in numeric else cells[place]
                for key, place in places.items()
                if cells[place] or key not in optional
            }
            for line, cells in islice(table.rows(), _MOST_RECORDS + 1)
        }
        table.finish(len(rows), _MOST_RECORDS)
    for key in numeric:
        values = [float(row.get(key, "nan")) for row in rows.values()]
        note_range(notes, key, shown(table.heading(key)), values)
    return rows
