"""Read a sweep's cases from a table with a dotted key over each column and a case in each row."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from mcsim.base.errors import StudyError, dotted
from mcsim.base.labels import unit_of
from mcsim.files.read_table import read_any
from mcsim.study.kinds import STUDIES
from mcsim.study.overrides import is_key, key_path, parse_value

_NAME = ""
_UNIT = re.compile(r"\s+\(.*\)$")
_SWITCHES = {"true": True, "false": False}


def read_cases(path: Path, most: int) -> tuple[list[Any], dict[str, list[Any]]]:
    """Read up to `most` cases, and return their labels and each dotted key's list of values.

    A label comes from a column headed "name" or "case", and is otherwise the case's number from 1.
    An empty cell gives None.
    """
    rows = read_any(path, _find_keys, {_NAME}, most)
    columns = {key: [_value(row[key]) for row in rows] for key in rows[0] if key != _NAME}
    if _NAME not in rows[0]:
        return list(range(1, len(rows) + 1)), columns
    return [
        "".join(filter(str.isprintable, str(row[_NAME]))) or str(number)
        for number, row in enumerate(rows, start=1)
    ], columns


def _find_keys(cells: Sequence[str]) -> dict[str, int] | None:
    """Return each dotted key's column index if `cells` is a header of study keys, or else None."""
    tops = {key for study in STUDIES for key in study.model_fields}
    named = {place: _UNIT.sub("", cell) for place, cell in enumerate(cells) if cell}
    if not all(is_key(cell) and not {*",;\t|"} & {*cell} for cell in named.values()):
        return None
    if not any(str(key_path(cell)[0]).lower() in tops for cell in named.values()):
        return None
    found = {
        _NAME if cell.lower() in ("name", "case") else dotted(key_path(cell)): place
        for place, cell in named.items()
    }
    for key, place in found.items():
        unit = cells[place].removeprefix(named[place]).strip(" ()")
        if unit and unit.lower() not in (
            unit_of(key).lower(),
            key.rpartition("_")[2],
            "°" * key.endswith("_deg"),
        ):
            raise StudyError(f"has {key} in {unit}; convert it, or mend the heading")
    if len(found) < len(named):
        raise StudyError("has a column twice; keep one")
    return found


def _value(cell: float | str) -> Any:
    """Return a cell as a key's value: None if empty, else a number, a bool, TOML or plain text."""
    if not isinstance(cell, str):
        return cell
    return _SWITCHES.get(cell.lower(), parse_value(cell)) if cell else None
