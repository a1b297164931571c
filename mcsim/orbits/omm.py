"""Read CCSDS orbit mean-elements messages (OMMs), in CSV, JSON or XML."""

import csv
import io
import json
import re
from collections.abc import Iterator, Mapping
from datetime import datetime, timedelta
from typing import Any
from xml.etree import ElementTree

from mcsim.base.errors import StudyError
from mcsim.base.messages import shown
from mcsim.orbits.element_set import ElementSet, epoch_days

_ELEMENTS = (
    "MEAN_MOTION",
    "ECCENTRICITY",
    "INCLINATION",
    "RA_OF_ASC_NODE",
    "ARG_OF_PERICENTER",
    "MEAN_ANOMALY",
    "BSTAR",
)
# SGP4 would turn any other kind of elements into plausible, wrong positions.
_REQUIRED_IF_GIVEN = {
    "CENTER_NAME": ("EARTH",),
    "REF_FRAME": ("TEME",),
    "TIME_SYSTEM": ("UTC",),
    "MEAN_ELEMENT_THEORY": ("SGP4", "SGP/SGP4", "TLE"),
}
# Each record's place in the file, for error messages, and its fields by name.
_Records = Iterator[tuple[str, Mapping[Any, Any]]]


def is_omm(text: str) -> bool:
    """Whether a file's text is an OMM rather than TLEs, judged by a mention of MEAN_MOTION."""
    return re.search("mean.motion", text, re.IGNORECASE) is not None


def parse_omm(text: str) -> list[ElementSet]:
    """Return the element sets in a text that `is_omm` accepts, in the order of the file.

    The first character that is not blank tells XML and JSON from CSV. A record without a valid
    NORAD_CAT_ID gets a negative number of its own. A record that is incomplete, out of range or not
    meant for SGP4 raises `StudyError`, which says where in the file the record is.
    """
    read = {"<": _from_xml, "[": _from_json, "{": _from_json}.get(text.lstrip()[:1], _from_csv)
    sets: list[ElementSet] = []
    for where, record in read(text):
        fields = {
            _name(key): str(value).strip() for key, value in record.items() if value is not None
        }
        try:
            sets.append(_element_set(fields, -1 - len(sets)))
        except StudyError as error:
            raise StudyError(f"{where}: {error.problem}") from None
    return sets


def _name(key: object) -> str:
    """Spell a field's name as the standard does, so that "Mean motion" becomes MEAN_MOTION."""
    return re.sub(r"[\s-]+", "_", str(key).strip().upper())


def _from_json(text: str) -> _Records:
    """Yield the records of a JSON list, or the single record of a JSON object."""
    try:
        found = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise StudyError(f"is not valid JSON: {error}") from None
    for index, record in enumerate(found if isinstance(found, list) else [found], start=1):
        yield f"record {index}", record if isinstance(record, dict) else {}


def _from_xml(text: str) -> _Records:
    """Yield a record for each `segment` element, ignoring XML namespaces."""
    if "<!ENTITY" in text:
        raise StudyError("declares XML entities, which an OMM has no use for; remove them")
    try:
        root = ElementTree.fromstring(text.lstrip())
    except ElementTree.ParseError as error:
        raise StudyError(f"is not valid XML: {error}") from None
    segments = (each for each in root.iter() if each.tag.rpartition("}")[2] == "segment")
    for index, segment in enumerate(segments, start=1):
        yield (
            f"segment {index}",
            {each.tag.rpartition("}")[2]: each.text for each in segment.iter()},
        )


def _from_csv(text: str) -> _Records:
    """Yield the rows, other than blank ones, below the first line that names the mean motion."""
    lines = text.split("\n")
    top = next(index for index, line in enumerate(lines) if is_omm(line))
    delimiter = max(",;\t|", key=lines[top].count)
    if delimiter not in lines[top]:
        raise StudyError(
            "is an OMM in a form that mcsim does not read; save it as CSV, JSON or XML"
        )
    reader = csv.DictReader(io.StringIO("\n".join(lines[top:])), delimiter=delimiter)
    try:
        for record in reader:
            where = f"line {top + reader.line_num}"
            if any(record.pop(None, ())):
                raise StudyError(f"{where} has more cells than the header; quote names with commas")
            if any(cell and cell.strip() for cell in record.values()):
                yield where, record
    except csv.Error as error:
        raise StudyError(f"is not a table ({error}); save it as CSV") from None


def _element_set(fields: dict[str, str], unnumbered: int) -> ElementSet:
    """Build a checked element set, whose number is `unnumbered` if the record gives none."""
    for key, allowed in _REQUIRED_IF_GIVEN.items():
        if (fields.get(key) or allowed[0]).upper() not in allowed:
            raise StudyError(f"{key} is {shown(fields[key])}; mcsim reads only {allowed[0]}")
    number = fields.get("NORAD_CAT_ID", "")
    return ElementSet(
        int(float(number)) if re.fullmatch(r"[0-9]{1,9}(\.0*)?", number) else unnumbered,
        _epoch(fields.get("EPOCH", "")),
        *(_value(fields, key) for key in _ELEMENTS),
    ).checked()


def _value(fields: dict[str, str], key: str) -> float:
    """Read a field as a number, accepting a decimal comma and a typographic minus sign."""
    text = fields.get(key, "")
    try:
        return float(text.replace("\N{MINUS SIGN}", "-").replace(",", "."))
    except ValueError:
        raise StudyError(f"{key} is {shown(text) if text else 'missing'}; give a number") from None


def _epoch(text: str) -> float:
    """Convert an ISO 8601 time, by calendar date or by day of the year, to SGP4's count of days."""
    try:
        if found := re.fullmatch(r"(\d{4})-(\d{3})(T.*)", text):  # by the day of the year
            first_day = datetime.fromisoformat(f"{found[1]}-01-01{found[3]}")
            return epoch_days(first_day + timedelta(days=int(found[2]) - 1))
        return epoch_days(datetime.fromisoformat(text))
    except (ValueError, OverflowError):
        problem = f"EPOCH is {shown(text)}; write it like 2026-01-31T12:00:00"
        raise StudyError(problem) from None
