"""Turn the records of CCSDS orbit mean-elements messages (OMMs) into element sets."""

import math
import re
import unicodedata
from collections.abc import Iterable
from datetime import datetime, timedelta
from functools import lru_cache

from mcsim.base.errors import StudyError
from mcsim.base.messages import shown
from mcsim.base.phrases import listed
from mcsim.files.notes import Notes
from mcsim.orbits.doubts import Doubts
from mcsim.orbits.element_set import (
    CATALOGUE_NUMBER,
    ONLY_SGP4,
    ElementSet,
    Entry,
    catalogue_number,
    check_ephemeris_type,
    epoch_days,
    out_of_range,
)
from mcsim.orbits.omm_fields import (
    ELEMENT_FIELDS,
    MAY_MATTER,
    OTHER_NAME,
    REQUIRED_IF_GIVEN,
    TLE_FIELDS,
    USED,
    WITH_UNIT,
    Record,
)
from mcsim.orbits.tle import checksum_holds, tle_entry, warn_of_checksums

_DEGREES = "deg", r"deg(rees?)?|°"
# Each field's unit, and a pattern for the ways in which it is written.
_UNITS = {
    "MEAN_MOTION": ("rev/day", r"(rev(olution)?s?|orbits?|1)(/|per)d(ay)?"),
    "ECCENTRICITY": ("no unit", r"-|1|n/a|none|unitless|dimensionless"),
    "BSTAR": ("1/ER", r"1?/(er|re|earthradi(i|us))|er(\^|\*\*)?-1"),
}
_USUAL_ENDS = {key: f"[{_UNITS.get(key, _DEGREES)[0]}]" for key in ELEMENT_FIELDS.values()}
_NUMBER = re.compile(rf"\+?({CATALOGUE_NUMBER})(?:[.,]0*)?")
_DIGIT = re.compile(r"\+?0*(\d)(?:[.,]0*)?")
_PLAIN_TYPES = (
    "-",
    "SGP",
    "NA",
    "N/A",
    "NAN",
    "NONE",
    "NULL",
    *REQUIRED_IF_GIVEN["MEAN_ELEMENT_THEORY"],
)
_TYPE_IN_LINE = re.compile(r"1 .{59} (\w) ")
_MONTH_BY_NAME = re.compile(r"(\d\d?)[ -]([A-Za-z]{3})[ -](\d{4})( .*)")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_DAY_OF_YEAR = re.compile(r"(\d{4})-(\d{3})([T ].*)?")
_NO_CLOCK = re.compile(r"\d{4}([-/]?)\d\d\1\d\d[.,\d]")
# Values that make an unknown field harmless: SGP4's own, and a web service's words for success.
_HARMLESS = ("TEME", "UTC", "SGP4", "OK", "SUCCESS", "200")


def parse_omm(records: Iterable[Record], notes: Notes) -> list[Entry]:
    """Return the element set of each record, and name the fields that were not used.

    A record without a valid NORAD_CAT_ID gets a negative number of its own. A record that is
    incomplete, out of range or not meant for SGP4 raises `StudyError`, which says where it is.
    """
    entries: list[Entry] = []
    doubts, wrong = Doubts(), []
    seen: dict[str, str] = {}
    watched: set[str] = set()
    doubtful: set[str] = set()
    for record in records:
        fields = record.fields
        if not fields.keys() <= seen.keys():
            new = [key for key in fields if key not in seen and key not in USED]
            watched.update(filter(MAY_MATTER.search, new))
            seen.update(fields)
        for key in fields.keys() & watched:
            if fields[key] and fields[key].upper() not in _HARMLESS:
                doubtful.add(key)
        try:
            entry = _entry(record, -1 - len(entries))
        except StudyError as error:
            where = record.place_of(str(error.key[0])) if record.place_of else record.where
            raise StudyError(f"{where}: {error.problem}") from None
        entries.append(entry)
        doubts.add(entry, fields)
        if _is_tle(fields) and not all(checksum_holds(fields[key]) for key in TLE_FIELDS):
            wrong.append(entry)
    warn_of_checksums(wrong, len(entries), notes)
    doubts.report(notes)
    if entries and (unstated := [key for key in REQUIRED_IF_GIVEN if key not in seen]):
        taken = (f"{key} as {REQUIRED_IF_GIVEN[key][0]}" for key in unstated)
        notes.say(f"not stated, and taken as in a TLE: {listed(taken)}")
    unused = [key for key in seen if key and key not in USED]
    if doubtful:
        notes.warn(
            f"no use is made of {listed(map(shown, sorted(doubtful)))}; every set counts, as SGP4 "
            "in TEME and UTC"
        )
    if unused:
        notes.say(f"fields that are not used: {listed(map(shown, unused), 40)}")
    return entries


def _is_tle(fields: dict[str, str]) -> bool:
    """Whether a record gives the two lines of a TLE in place of the elements."""
    return "MEAN_ANOMALY" not in fields and all(key in fields for key in TLE_FIELDS)


def _entry(record: Record, unnumbered: int) -> Entry:
    """Build a checked set. The key of a `StudyError` is the field at fault."""
    fields = record.fields
    kind = _check_theory(fields)
    name = fields.get("OBJECT_NAME") or fields.get(_name_field(tuple(fields)), "")
    if _is_tle(fields):
        try:
            first, second = (fields[key][:200] for key in TLE_FIELDS)
            entry = tle_entry(first, second, name, (*TLE_FIELDS, "its two lines"))
        except StudyError as error:
            raise error.under(TLE_FIELDS[error.problem.startswith(TLE_FIELDS[1])]) from None
        return entry._replace(where=record.where)
    number = _NUMBER.fullmatch(fields.get("NORAD_CAT_ID", ""))
    elements = ElementSet(
        catalogue_number(number[1]) if number else unnumbered,
        _epoch(fields),
        *[_value(fields, key) for key in ELEMENT_FIELDS.values()],
    )
    if fault := out_of_range(elements):
        key = ELEMENT_FIELDS.get(fault[0], "EPOCH")
        problem = "is outside the years 1950 to 2149" if key == "EPOCH" else fault[1]
        raise StudyError(f"{key} {problem}; mend or remove this set", (key,))
    count = fields.get("ELEMENT_SET_NO", "")[:9]
    issue = fields.get("CREATION_DATE", ""), int(count) if count.isdecimal() else 0
    designator = fields.get("OBJECT_ID", "")
    return Entry(elements, record.where, name, designator, issue, kind, bool(fields["BSTAR"]))


@lru_cache(maxsize=256)
def _name_field(keys: tuple[str, ...]) -> str:
    return next(filter(OTHER_NAME.fullmatch, keys), "OBJECT_NAME")


def _check_theory(fields: dict[str, str]) -> str:
    """Raise `StudyError` unless the elements are for plain SGP4. Returns the ephemeris type."""
    for key, allowed in REQUIRED_IF_GIVEN.items():
        if (given := fields.get(key)) and given.upper() not in allowed:
            advice = f"mcsim reads only {allowed[0]}, so give sets that are in it"
            advice = ONLY_SGP4 if key == "MEAN_ELEMENT_THEORY" else advice
            raise StudyError(f"{key} is {shown(given)}; {advice}", (key,))
    kind = fields.get("EPHEMERIS_TYPE", "").upper()
    if digit := _DIGIT.fullmatch(kind):
        kind = digit[1]
    elif kind in _PLAIN_TYPES:
        kind = ""
    check_ephemeris_type(kind, "EPHEMERIS_TYPE", ("EPHEMERIS_TYPE",))
    if in_line := _TYPE_IN_LINE.match(fields.get("TLE_LINE1", "")):
        check_ephemeris_type(in_line[1], "the ephemeris type in TLE_LINE1", ("TLE_LINE1",))
    for key in ("BTERM", "AGOM"):
        # A table of both kinds of set may fill these with zeros for plain SGP4.
        if fields.get(key) and (_value(fields, key) or not fields.get("BSTAR")):
            raise StudyError(f"{key} is given, which means SGP4-XP; {ONLY_SGP4}", (key,))
    return kind


def _value(fields: dict[str, str], key: str) -> float:
    """Read a field as a number, with any unit, decimal comma or Fortran exponent."""
    text = fields.get(key, "")
    try:
        value = float(text.removesuffix(_USUAL_ENDS.get(key, "")))
    except ValueError:
        if key == "BSTAR" and fields.get(key) == "":
            return 0.0
        value = _odd_value(text, key)
    if not math.isfinite(value):
        advice = "give a number, or 0 for no drag" if key == "BSTAR" else "give a number"
        raise StudyError(f"{key} is {shown(text) if text else 'missing'}; {advice}", (key,))
    return value


def _odd_value(text: str, key: str) -> float:
    """Return the number in a text that `float` refuses, or NaN if there is none."""
    if found := WITH_UNIT.fullmatch(text):
        text = found[1]
        if key in ELEMENT_FIELDS.values():
            check_unit(key, found[2])
    text = unicodedata.normalize("NFKC", text)
    text = text.replace("\N{MINUS SIGN}", "-").replace("\N{EN DASH}", "-").replace(",", ".")
    try:
        return float(text.upper().replace("D", "E"))
    except ValueError:
        return math.nan


@lru_cache
def check_unit(key: str, unit: str) -> None:
    """Raise `StudyError` unless `unit` is blank, or is the standard's unit for an element."""
    wanted, pattern = _UNITS.get(key, _DEGREES)
    if not re.fullmatch(f"|{pattern}", unit.replace(" ", ""), re.IGNORECASE):
        raise StudyError(f"{key} is in {shown(unit)}, but an OMM has {wanted}; convert it", (key,))


def _epoch(fields: dict[str, str]) -> float:
    """Convert an ISO 8601 time, or one such as "4 Mar 2026 05:06:07", to SGP4's count of days."""
    given = fields.get("EPOCH", "")
    text = given.removesuffix("[UTC]").removesuffix("UTC").removeprefix("UTC=").strip()
    try:
        if found := _DAY_OF_YEAR.fullmatch(text):
            moment = datetime.fromisoformat(f"{found[1]}-01-01{found[3] or ''}")
            moment += timedelta(days=int(found[2]) - 1)
            if moment.year != int(found[1]):
                raise ValueError
        elif found := _MONTH_BY_NAME.fullmatch(text):
            month = _MONTHS.index(found[2].lower()) + 1
            moment = datetime.fromisoformat(f"{found[3]}-{month:02}-{found[1]:0>2}{found[4]}")
        elif _NO_CLOCK.match(text):  # Python would take its last digits for a time of day
            raise ValueError
        else:
            moment = datetime.fromisoformat(text.replace("/", "-"))
        # Space-Track's older tables give the fraction of a second on its own.
        if (fraction := fields.get("EPOCH_MICROSECONDS")) and not moment.microsecond:
            moment += timedelta(microseconds=float(fraction))
        return epoch_days(moment)
    except (ValueError, OverflowError):
        problem = f"EPOCH is {shown(given) if given else 'missing'}"
        raise StudyError(f"{problem}; write it like 2026-01-31T12:00:00", ("EPOCH",)) from None
