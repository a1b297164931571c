"""Read a sweep's cases from a table with a dotted key over each column and a case in each row."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any, get_origin

from mcsim.base.described import key_names
from mcsim.base.errors import StudyError, dotted
from mcsim.base.keys import Keys
from mcsim.base.labels import is_number, unit_of
from mcsim.base.messages import shown
from mcsim.files.asides import Asides
from mcsim.files.coordinates import LETTERS
from mcsim.files.headings import REMARKS
from mcsim.files.notes import Notes, listed, numbered
from mcsim.files.open_table import OpenTable, note_range, open_table
from mcsim.files.places import CoordinateColumn
from mcsim.files.rows import Row
from mcsim.study.kinds import STUDIES
from mcsim.study.overrides import is_key, key_path, parse_value

_NAME = ""
_NAME_HEADINGS = ("name", "case", "case name", "case_name", "scenario")
_UNIT = re.compile(r"\s+\([^,;|\t]*\)$|\s+\[[^,;|\t]*\]$")
_DEGREES = re.compile(
    r"(?i)(°|deg|degrees)?[ _]?([nsew]|north|south|east|west)?|dms|decimal degrees"
)
_SWITCHES = {"true": True, "false": False}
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
        columns = {key: list(_values(table, key, rows)) for key in places}
        if name is not None and _ends_in_sums(rows, name, columns):
            table.asides.add("total", rows[-1][0], next(filter(None, rows.pop()[1])))
            columns = {key: values[:-1] for key, values in columns.items()}
        table.finish(len(rows), most)
    for key, values in columns.items():
        given, heading = [each for each in values if each is not None], shown(table.heading(key))
        if all(is_number(each) and abs(each) < 1e300 for each in given):
            note_range(notes, key, heading, given)
        else:
            notes.say(f"{key} from {heading}: {listed(dict.fromkeys(map(shown, given)))}")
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


def _values(table: OpenTable, key: str, rows: list[Row]) -> Iterator[Any]:
    """Yield a key's value in each row: None if empty, else a number, a bool, TOML or plain text."""
    place, axis = table.layout.places[key], key.rpartition(".")[2]
    unit = _UNIT.search(table.heading(key))
    coordinates = CoordinateColumn(axis, unit[0] if unit else "") if axis in LETTERS else None
    for line, cells in rows:
        cell = table.numbers.read_any(cells[place], key, line)
        if coordinates and cells[place]:
            try:
                degrees = coordinates.degrees(coordinates.angle(cells[place]))
            except StudyError as error:
                raise StudyError(f"line {line}: {error}") from None
            yield cell if cell == degrees else degrees  # a whole number stays one in a label
        elif isinstance(cell, str):
            yield _SWITCHES.get(cell.lower(), parse_value(cell)) if cell else None
        else:
            yield cell


def _find_keys(cells: Sequence[str], study: object) -> dict[str, int] | None:
    """Return each dotted key's column index if `cells` is a header of study keys, or else None."""
    tops = {key for each in STUDIES for key in each.model_fields}
    named = {
        place: "name" if cell.lower() in _NAME_HEADINGS else _UNIT.sub("", cell)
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
        _NAME if cell.lower() in _NAME_HEADINGS else _spelt(cell, study): place
        for place, cell in named.items()
    }
    for key, place in found.items():
        unit = own[0].strip()[1:-1].strip() if (own := _UNIT.search(cells[place])) else ""
        is_degrees = key.rpartition(".")[2] in LETTERS and _DEGREES.fullmatch(unit)
        known = ("", unit_of(key).lower(), key.rpartition("_")[2], "°" * key.endswith("_deg"))
        if key != _NAME and unit.lower() not in known and not is_degrees:
            raise StudyError(f"has {key} in {unit}; convert it, or mend the heading")
    if len(found) < len(named):
        raise StudyError("has a column twice; keep one")
    return found


def _spelt(heading: str, holder: object) -> str:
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
