"""Cut an OMM into records, from lines of `KEY = value` (KVN) or from a table (CSV)."""

import csv
import io
import re
from collections.abc import Iterator
from functools import lru_cache, partial

from mcsim.base.errors import StudyError
from mcsim.base.messages import shown
from mcsim.base.phrases import counted, listed, numbered
from mcsim.files.asides import Asides
from mcsim.files.notes import Notes
from mcsim.orbits.omm import check_unit
from mcsim.orbits.omm_fields import (
    ELEMENT_FIELDS,
    TLE_FIELDS,
    USED,
    WITH_UNIT,
    Record,
    agreed,
    field_name,
)

_COMMENT = re.compile(r"[#;%!]|//|COMMENT\b", re.IGNORECASE)
_HIDDEN_SET = re.compile(r"[#;%!/ ]+MEAN.?ANOMALY *=", re.IGNORECASE)
_BLOCK_MARK = re.compile(r"[A-Z_]+_(START|STOP)|[-=*_ ]+", re.IGNORECASE)
_IN_A_HEADER = re.compile(r"mean.?(motion|anomaly)|(line|tle).?2", re.IGNORECASE)
_ELEMENTS = frozenset(ELEMENT_FIELDS.values())


def kvn_records(text: str, notes: Notes) -> Iterator[Record]:
    """Yield a record for each message. One ends at a version line, or where a key repeats."""
    fields: dict[str, str] = {}
    lines: dict[str, int] = {}
    hidden, titles, is_started = [], [], False
    for at, line in enumerate(text.replace("\ufeff", "").split("\n"), 1):
        written, equals, value = line.partition("=")
        key = _kvn_key(written)
        if key in USED and equals and key not in fields:  # most lines
            fields[key], lines[key], is_started = value.strip(), at, True
            continue
        if not equals or key == "#" or " " in key:
            line = line.strip()
            if _HIDDEN_SET.match(line):
                hidden.append(at)
            elif not line or _COMMENT.match(line) or _BLOCK_MARK.fullmatch(line):
                pass
            elif is_started or line[:2] in ("1 ", "2 "):
                raise StudyError(
                    f"line {at} is {shown(line)}; write it as KEY = value, or start it with COMMENT"
                )
            else:
                titles.append(line)
            continue
        if key[:6].upper() == "CCSDS_" or (key in fields and key in USED):
            if key in USED and not fields.keys() >= _ELEMENTS - {"BSTAR"}:
                raise StudyError(
                    f"line {at}: {key} was given on line {lines[key]} already, in a message that "
                    "is not yet whole; remove one, or add the fields that are missing"
                )
            if key.upper().startswith("CCSDS_") and "OMM" not in key.upper():
                raise StudyError(
                    f"line {at}: {shown(key)} starts a message that is no OMM; give mean elements "
                    "for SGP4, as OMM or TLE"
                )
            if not USED.isdisjoint(fields):
                yield _kvn_record(fields, lines)
            fields, lines = {}, {}
        fields[key], lines[key], is_started = value.strip(), at, True
    if not USED.isdisjoint(fields):
        yield _kvn_record(fields, lines)
    if titles:
        notes.say(f"passed over above the first message: {listed(map(shown, titles), 3)}")
    if hidden:
        notes.warn(
            f"the elements at {numbered('line', hidden)} stand behind a comment mark, and are "
            "left out; remove the marks to count them"
        )


@lru_cache(maxsize=4096)
def _kvn_key(written: str) -> str:
    """Return the field that a line starts with. One behind a comment mark is no field."""
    return "#" if _COMMENT.match(written.lstrip()) else field_name(written)


def _kvn_record(fields: dict[str, str], lines: dict[str, int]) -> Record:
    where = f"line {next(iter(lines.values()))}"
    return Record(where, fields, partial(_kvn_place, where, lines))


def _kvn_place(start: str, lines: dict[str, int], key: str) -> str:
    return f"line {lines[key]}" if key in lines else f"the message that starts on {start}"


def csv_header(text: str, *, may_be_comment: bool) -> tuple[int, str] | None:
    """Return the index of the line that heads a table of sets, and its delimiter; or None.

    The line that names most fields is taken, because a title may name some too.
    """
    best, most = None, 1
    for index, line in enumerate(text.split("\n")):
        if _IN_A_HEADER.search(line) and (may_be_comment or not _COMMENT.match(line.strip())):
            delimiter = max(",;\t|", key=line.count)
            names = {_heading(cell)[0] for cell in line.split(delimiter)}
            count = len(names & {*_ELEMENTS, "EPOCH", *TLE_FIELDS})
            # Among TLEs, only a whole header shows that they stand in the cells of a table.
            if count > most and (may_be_comment or names >= _ELEMENTS or names >= {*TLE_FIELDS}):
                best, most = (index, delimiter), count
    return best


def csv_records(text: str, top: int, delimiter: str, notes: Notes) -> Iterator[Record]:
    """Yield a record for each row below the header, which is the line with the index `top`."""
    below = text.split("\n", top)[-1].replace("\ufeff", "")
    reader = csv.reader(io.StringIO(below), delimiter=delimiter, skipinitialspace=True)
    try:
        names = _header(next(reader), top + 1)
        asides = Asides([at for at, name in enumerate(names) if name in _ELEMENTS])
        all_asides, rows, short = [asides], 0, []
        for row in reader:
            line, cells = top + reader.line_num, [cell.strip() for cell in row]
            fields = dict(zip(names, cells, strict=False))
            if not any(cells):
                continue
            if not _is_plain(cells, fields):
                if "MEAN_MOTION" in map(field_name, cells) or cells == names:  # joined downloads
                    names = _header(cells, line)
                    asides = Asides([at for at, name in enumerate(names) if name in _ELEMENTS])
                    all_asides.append(asides)
                    continue
                if not asides.is_data(line, cells) or (not rows and _is_units(fields, line)):
                    continue
            if any(cells[len(names) :]):
                raise StudyError(
                    f"line {line} has more cells than the header; quote names with commas"
                )
            if len(fields) < len(cells):
                _join_repeats(names, cells, fields, line)
            if any(names[len(cells) :]):
                short.append(line)
            rows += 1
            yield Record(f"line {line}", fields)
    except csv.Error as error:
        raise StudyError(f"is not a table ({error}); save it as CSV") from None
    notes.say(f"{counted(rows, 'row')} below the header on line {top + 1}")
    if short:
        notes.warn(
            f"there are fewer cells than headings on {numbered('line', short)}; check that no "
            "value is cut short or in the wrong column"
        )
    for each in all_asides:
        each.report(notes)


def _join_repeats(names: list[str], cells: list[str], fields: dict[str, str], line: int) -> None:
    """Settle each field that has two columns. Raises `StudyError` if they disagree in this row."""
    for name, cell in zip(names, cells, strict=False):
        try:
            fields[name] = agreed(name, cell, fields[name])
        except StudyError:
            raise StudyError(
                f"line {line}: two columns give {name}, as {shown(cell)} and "
                f"{shown(fields[name])}; keep one"
            ) from None


def _is_plain(cells: list[str], fields: dict[str, str]) -> bool:
    """Whether a row is surely data. This spares most rows the slower look of `Asides`."""
    start = fields.get("EPOCH") or fields.get("TLE_LINE1", "")
    return start[:1].isdigit() and not cells[0].startswith(("#", "//"))


def _heading(cell: str) -> tuple[str, str]:
    """Return a heading's field, and the unit in brackets that follows it."""
    found = WITH_UNIT.fullmatch(cell.strip(' "'))
    name = field_name(found[1] if found else cell)
    return (name, found[2] if found else "") if name in USED else (cell.strip(), "")


def _header(cells: list[str], line: int) -> list[str]:
    """Return the field of each column. Raises `StudyError` for a wrong unit."""
    names: list[str] = []
    for name, unit in map(_heading, cells):
        _check_heading(name, unit, line)
        names.append(name)
    return names


def _is_units(fields: dict[str, str], line: int) -> bool:
    """Whether a row holds the columns' units. Raises `StudyError` if one is the wrong unit."""
    cells = [fields.get(name, "") for name in ELEMENT_FIELDS.values()]
    if not any(cells) or any(re.search(r"\d\d|\d[.,]", cell) for cell in cells):
        return False
    for name in ELEMENT_FIELDS.values():
        _check_heading(name, fields.get(name, "").strip("()[]-"), line)
    return True


def _check_heading(name: str, unit: str, line: int) -> None:
    if name == "EPOCH" and re.search(r"\b(TAI|TT|TDB|GPS|local)\b", unit, re.IGNORECASE):
        raise StudyError(f"line {line}: EPOCH is in {shown(unit)}; give it in UTC")
    if name in _ELEMENTS:
        try:
            check_unit(name, unit)
        except StudyError as error:
            raise StudyError(f"line {line}: {error.problem}") from None
