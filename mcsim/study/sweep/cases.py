"""Read a sweep's cases from a table with a dotted key over each column and a case in each row."""

import math
import re
from collections.abc import Sequence
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

from mcsim.base.errors import StudyError
from mcsim.base.labels import is_number
from mcsim.base.phrases import numbered
from mcsim.files.asides import Asides
from mcsim.files.headings import REMARKS
from mcsim.files.notes import Notes
from mcsim.files.open_table import OpenTable, open_table
from mcsim.files.rows import Row
from mcsim.study.key_columns import (
    check_heading_unit,
    column_values,
    note_column,
    spelt,
    without_unit,
)
from mcsim.study.kinds import STUDIES
from mcsim.study.overrides import is_key, key_path

_NAME = ""
_NAME_HEADINGS = ("name", "case", "case name", "case_name", "scenario")
_BASELINE = re.compile(
    r"(?i)(?!(see|all|values?|from|per)\b).*"
    r"\b(base|baseline|reference|default|nominal|unchanged|as (is|filed))\b"
)
_LEAST_WORDS_OF_A_FOOTNOTE = 4


def read_cases(
    path: Path, most: int, notes: Notes, study: object = None
) -> tuple[list[Any], dict[str, list[Any]]]:
    """Read up to `most` cases, and return their labels and each dotted key's list of values.

    A label comes from a column headed "name" or "case", and is otherwise the case's number from 1.
    An empty cell gives None. A heading may be in any letter case, and takes the spelling of the
    names in `study`, which is a study or its keys.
    """

    def no_keys(start: str) -> StudyError:
        return StudyError("has no header row of keys; name the columns like victim.frequency_ghz")

    with open_table(path, partial(_find_keys, study=study), no_keys, notes) as table:
        places = dict(table.layout.places)
        name = places.pop(_NAME, None)
        table.asides = Asides(places.values(), are_cases=True)
        rows = _without_footnotes(table, list(islice(table.rows(), most + 1)), name)
        columns = {key: list(column_values(table, key, rows)) for key in places}
        if name is not None and _ends_in_sums(rows, name, columns):
            table.asides.add("total", rows[-1][0], next(filter(None, rows.pop()[1])))
            columns = {key: values[:-1] for key, values in columns.items()}
        table.finish(len(rows), most)
    for key, values in columns.items():
        note_column(table, key, values)
    if name is None:
        return list(range(1, len(rows) + 1)), columns
    return [
        "".join(filter(str.isprintable, cells[name])) or str(number)
        for number, (_, cells) in enumerate(rows, start=1)
    ], columns


def _without_footnotes(table: OpenTable, rows: list[Row], name: int | None) -> list[Row]:
    """Drop the lines of text that follow the last case.

    A row with only a name is the study as it stands. At the end of the table it is a footnote
    instead if it follows an empty line or is a sentence, unless it is named as a baseline is.
    """
    end = len(rows)
    while end > 1 and _is_text_alone(rows[end - 1][1], name):
        end -= 1
    kept, doubtful = rows[:end], []
    for line, cells in rows[end:]:
        text = next(filter(None, cells))
        words = len(text.split())
        is_apart = line > kept[-1][0] + 1 or words >= _LEAST_WORDS_OF_A_FOOTNOTE
        if name is not None and cells[name] and _BASELINE.match(text) and words < 6:
            kept.append((line, cells))
        elif is_apart or not any(map(str.isalnum, text)):
            table.asides.add("footnote", line, text)
        else:
            kept.append((line, cells))
            doubtful += [line] if name is not None and cells[name] else []
    if doubtful:
        table.notes.warn(
            f"no key is set on {numbered('line', doubtful)}, so that case is the study as it "
            "stands; remove it if it is a footnote"
        )
    return kept


def _ends_in_sums(rows: list[Row], name: int, columns: dict[str, list[Any]]) -> bool:
    """Whether the last row alone has no name, and holds only the sums of the rows above it."""
    if len(rows) < 3 or rows[-1][1][name] or not all(cells[name] for _, cells in rows[:-1]):
        return False
    given = [[v for v in own if v is not None] for own in columns.values() if own[-1] is not None]
    return bool(given) and all(
        len(own) > 2
        and all(is_number(each) and abs(each) < 1e300 for each in own)
        and math.isclose(sum(own[:-1]), own[-1])
        for own in given
    )


def _is_text_alone(cells: list[str], name: int | None) -> bool:
    """Whether a row has only a name, or only words that could be no key's value."""
    texts = {cell for cell in cells if cell}  # a merged cell repeats its text
    if name is not None and cells[name]:
        rest = texts - {cells[name]}
        # A sentence that has commas spills over several cells.
        return all(re.fullmatch(r"[^\W\d_]+( \w+)+\.?", each) for each in rest) and (
            not rest or len(cells[name].split()) >= _LEAST_WORDS_OF_A_FOOTNOTE
        )
    return len(texts) == 1 and bool(re.fullmatch(r"[^\W\d_]+( [\w,;:%()-]+)+\.?", texts.pop()))


def _find_keys(cells: Sequence[str], study: object) -> dict[str, int] | None:
    """Return each dotted key's column index if `cells` is a header of study keys, or else None."""
    tops = {key for each in STUDIES for key in each.model_fields}
    named = {
        place: "name" if cell.lower() in _NAME_HEADINGS else without_unit(cell)
        for place, cell in enumerate(cells)
        if cell and cell.lower() not in (*REMARKS, "#", "unnamed: 0")
    }
    if not all(is_key(cell) and not {*",;\t|"} & {*cell} for cell in named.values()):
        return None
    if not any(str(key_path(cell)[0]).lower() in tops for cell in named.values()):
        return None
    if any(re.search(r" \S+\.\S", re.sub('"[^"]*"', "", cell)) for cell in named.values()):
        return None  # several keys, with spaces between them
    found = {
        _NAME if cell.lower() in _NAME_HEADINGS else spelt(cell, study): place
        for place, cell in named.items()
    }
    for key, place in found.items():
        if key != _NAME:
            check_heading_unit(key, cells[place])
    if len(found) < len(named):
        raise StudyError("has a column twice; keep one")
    return found
