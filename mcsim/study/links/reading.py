"""Read a table of links from a CSV file or a workbook."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

from mcsim.base.errors import StudyError
from mcsim.base.labels import is_number
from mcsim.base.messages import shown
from mcsim.files.asides import Asides
from mcsim.files.notes import Notes
from mcsim.files.open_table import OpenTable, open_table
from mcsim.files.rows import Row
from mcsim.study.key_columns import column_values, note_column
from mcsim.study.links.columns import (
    CODING,
    NAME,
    PLAIN,
    SHORT,
    advice,
    divisor_of,
    is_harmless,
    key_of,
)

MOST_LINKS = 10_000
_SWITCHES = {
    **dict.fromkeys(("yes", "y", "1", "1.0"), True),
    **dict.fromkeys(("no", "n", "0", "0.0"), False),
}


@dataclass(frozen=True)
class Origin:
    """Where a table's rows came from: the file, each row's line, and each key's heading."""

    path: Path
    lines: tuple[int, ...]
    headings: dict[str, str]


def read_links(
    path: Path, ignored: Collection[str], notes: Notes
) -> tuple[list[dict[str, Any]], Origin]:
    """Return each row's values by their short or dotted keys, and where the rows came from.

    An empty cell is left out of its row. Without a column of names, the links are numbered from 1.
    A column that is neither known, a label, nor among the `ignored` headings raises `StudyError`,
    since a misspelt heading would otherwise give every link the template's value.
    """
    with open_table(path, partial(_find_keys, ignored=ignored), _no_header, notes) as table:
        places = dict(table.layout.places)
        name = places.pop(NAME, None)
        unsummed = [at for key, at in places.items() if key.endswith(("_deg", "_ghz"))]
        table.asides = Asides(places.values(), are_cases=True, unsummed=unsummed)
        rows = list(islice(table.rows(), MOST_LINKS + 1))
        _refuse_unknown(table, rows, ignored)
        columns = {key: _values(table, key, rows) for key in places}
        spare = [at for at, heading in enumerate(table.layout.headings) if heading]
        table.finish(len(rows), MOST_LINKS, spare)
    found = []
    for index, (line, cells) in enumerate(rows):
        own = {key: values[index] for key, values in columns.items() if values[index] is not None}
        if not own:
            raise StudyError(f"line {line} gives no key of a link; fill it in, or remove it")
        label = str(index + 1) if name is None else " ".join(cells[name].split())
        found.append({NAME: label, **own})
    for key, values in columns.items():
        note_column(table, key, values)
    if name is None:
        notes.say('the links are numbered from 1; to name them, head a column "name"')
    headings = {key: table.heading(key) for key in table.layout.places}
    return found, Origin(path, tuple(line for line, _ in rows), headings)


def _values(table: OpenTable, key: str, rows: list[Row]) -> list[Any]:
    """Return a key's value in each row, or None where its cell is empty."""
    values = list(column_values(table, key, rows, PLAIN.get(key, key)))
    if key.rpartition(".")[2] == CODING:
        return [_SWITCHES.get(str(each).lower(), each) for each in values]
    if (divisor := divisor_of(table.heading(key))) != 1:
        return [
            each / divisor if is_number(each) and abs(each) < 1e300 else each for each in values
        ]
    return values


def _find_keys(cells: Sequence[str], ignored: Collection[str]) -> dict[str, int] | None:
    """Return each key's column index if `cells` is the header of a table of links, or else None."""
    if any(re.search(r"[,;\t|]\w+[_.]\w+|\w[_.]\w+[,;\t|]", cell) for cell in cells):
        return None  # a header that was cut at the wrong delimiter
    keys = [None if cell in ignored else key_of(cell) for cell in cells]
    if not set(keys) - {None, NAME} or any(re.fullmatch(r"[-+]?\d*\.\d+", c) for c in cells):
        return None
    found: dict[str, int] = {}
    meant: dict[str, int] = {}
    for place, key in enumerate(keys):
        if key is None:
            continue
        if (first := meant.setdefault(PLAIN.get(key, key), place)) != place:
            both = f"{shown(cells[first])} and {shown(cells[place])}"
            raise StudyError(f"has two columns for {PLAIN.get(key, key)}, {both}; keep one")
        found[key] = place
    return found


def _refuse_unknown(table: OpenTable, rows: list[Row], ignored: Collection[str]) -> None:
    """Refuse a column with values that mcsim does not know, and an ignored one that is absent."""
    layout = table.layout
    for heading in ignored:
        if heading not in layout.headings:
            raise StudyError(f"has no column {shown(heading)}; take it out of links.ignore")
    unknown = []
    for place, heading in enumerate(layout.headings):
        is_known = place in layout.places.values() or heading in ignored or is_harmless(heading)
        if not is_known and any(cells[place] for _, cells in rows):
            unknown.append(heading)
    if unknown:
        first, *others = unknown
        more = f". These are unknown too: {', '.join(map(shown, others[:20]))}" * bool(others)
        skipped = ", ".join(map(shown, (*ignored, first)))
        problem = (
            f"line {layout.line} has an unknown column {shown(first)}; if mcsim should not use "
            f"it, set ignore = [{skipped}] under [links]; otherwise, "
            f"{advice(first, layout.places)}{more}"
        )
        raise StudyError(problem.replace("?. These", "? These"))


def _no_header(start: str) -> StudyError:
    return StudyError(
        f"has no header row of keys; name the columns like {', '.join(SHORT[:3])} or "
        "victim.antenna.diameter_m"
    )
