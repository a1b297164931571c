"""Read a table's columns that are headed by a study's keys: a sweep's cases, or its links."""

import re
from collections.abc import Iterator, Mapping
from typing import Any, get_origin

from mcsim.base.described import key_names
from mcsim.base.errors import StudyError, dotted
from mcsim.base.keys import Keys
from mcsim.base.labels import is_number, unit_of
from mcsim.base.messages import shown
from mcsim.base.phrases import listed
from mcsim.files.coordinates import LETTERS
from mcsim.files.open_table import OpenTable, note_range
from mcsim.files.places import CoordinateColumn
from mcsim.files.rows import Row
from mcsim.study.overrides import key_path, parse_value

_UNIT = re.compile(r"\s+\([^,;|\t]*\)$|\s+\[[^,;|\t]*\]$")
_DEGREES = re.compile(
    r"(?i)(°|deg|degrees)?[ _]?([nsew]|north|south|east|west)?|dms|decimal degrees"
)
_SWITCHES = {"true": True, "false": False}


def without_unit(heading: str) -> str:
    """Return a heading without the unit in brackets that it may end in."""
    return _UNIT.sub("", heading)


def check_heading_unit(key: str, heading: str) -> None:
    """Raise `StudyError` if a heading ends in a unit that the dotted `key` is not in."""
    unit = own[0].strip()[1:-1].strip() if (own := _UNIT.search(heading)) else ""
    is_degrees = key.rpartition(".")[2] in LETTERS and _DEGREES.fullmatch(unit)
    known = ("", unit_of(key).lower(), key.rpartition("_")[2], "°" * key.endswith("_deg"))
    if unit.lower() not in known and not is_degrees:
        raise StudyError(f"has {key} in {unit}; convert it, or mend the heading")


def column_values(table: OpenTable, key: str, rows: list[Row], meant: str = "") -> Iterator[Any]:
    """Yield a key's value in each row: None if empty, else a number, a bool, TOML or plain text.

    `meant` is the dotted key that a short `key` stands for.
    """
    place, axis = table.layout.places[key], (meant or key).rpartition(".")[2]
    unit = _UNIT.search(table.heading(key))
    coordinates = CoordinateColumn(axis, unit[0] if unit else "") if axis in LETTERS else None
    for line, cells in rows:
        cell = table.numbers.read_any(cells[place], key, line)
        if coordinates and cells[place]:
            try:
                degrees = coordinates.degrees(coordinates.angle(cells[place]))
            except StudyError as error:
                column = f", column {shown(table.heading(key))}" * bool(meant)
                raise StudyError(f"line {line}{column}: {error}") from None
            yield cell if cell == degrees else degrees  # a whole number stays one in a label
        elif isinstance(cell, str):
            yield _SWITCHES.get(cell.lower(), parse_value(cell)) if cell else None
        else:
            yield cell


def note_column(table: OpenTable, key: str, values: list[Any]) -> None:
    """Say which heading a key came from, with the range or the list of its values."""
    given, heading = [each for each in values if each is not None], shown(table.heading(key))
    if all(is_number(each) and abs(each) < 1e300 for each in given):
        note_range(table.notes, key, heading, given)
    else:
        table.notes.say(f"{key} from {heading}: {listed(dict.fromkeys(map(shown, given)))}")


def spelt(heading: str, holder: object) -> str:
    """Return a dotted key with its keys in lower case, and its names as the study spells them."""
    classes = list(_subclasses(Keys))
    keys = {key for cls in classes for key in key_names(cls)}
    # The keys whose entries the user names, such as `interferers`.
    named = {
        key
        for cls in classes
        for key, field in cls.model_fields.items()
        if get_origin(field.annotation) is dict
    }
    path: list[str | int] = []
    for part in key_path(heading):
        own: Any = dict(holder) if isinstance(holder, Mapping | Keys) else {}
        if isinstance(part, str) and part not in own:
            alike = [name for name in own if str(name).lower() == part.lower()]
            if len(alike) == 1:
                part = alike[0]
            elif part.lower() in keys and not (path and path[-1] in named):
                part = part.lower()
        path.append(part)
        holder = own.get(part)
    return dotted(tuple(path))


def _subclasses(cls: type[Keys]) -> Iterator[type[Keys]]:
    for each in cls.__subclasses__():
        yield each
        yield from _subclasses(each)
