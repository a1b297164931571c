"""Read two-line element sets (TLEs), with the irregularities of real catalogues and filings."""

import re
from datetime import datetime
from functools import cache

from mcsim.base.errors import StudyError
from mcsim.base.messages import shown
from mcsim.base.phrases import counted, numbered
from mcsim.files.notes import Notes
from mcsim.orbits.element_set import (
    ElementSet,
    Entry,
    catalogue_number,
    check_ephemeris_type,
    epoch_days,
)
from mcsim.orbits.tle_lines import fields_of

ONE_FORM = "give all the sets of a file in one form"
_PLAIN = {"\N{NO-BREAK SPACE}": " ", "\t": " ", "\N{MINUS SIGN}": "-", "\N{EN DASH}": "-"}
_COMMENT = re.compile(r"#|//|[;%!*]|COMMENT\b")
_CUT_SHORT = re.compile(r"[12] \w\d{4}")
_NUMBERED_NAME = re.compile(r"[12] +[^\W\d]{2}")
# An epoch and a derivative, or an eccentricity between two angles.
_HIDDEN_ELEMENTS = re.compile(r"\d{5}\.\d{8} +[-+0]?\.\d{8}|\.\d{4} +\d{7} +\d{1,3}\.\d{4}")
# An OMM's mean anomaly in KVN, JSON or XML, or an epoch and six numbers in a row of CSV.
_OMM_ELEMENTS = re.compile(
    r'MEAN.?ANOMALY(\s*=|"\s*:|>)\s*"?[-\d.]|:\d\d[.\d]*Z?"?([,;| ]"?[-+\d.E]++"?){6}', re.I
)
# A comment, or the start, stop and step of a run, as in the test cases that come with SGP4.
_AFTER_THE_LINE = re.compile(r"(?<=.{45}) +(#|//).*|(?<=.{63})( +-?\d+\.\d*){3}$")
_IMPLIED_POINT = re.compile(r"([-+]?\d+)([-+ ]\d+)")
# A satellite's name may also start with "1 " or "2 ", but is seldom this long.
_SHORTEST_LINE = 30
_LENGTH_WITH_CHECKSUM = 69
_LONGEST_LINE = 200
_CHECKSUM_VALUES = bytes(
    int(each) if each in "0123456789" else each == "-" for each in map(chr, range(256))
)


def parse_tle(text: str, notes: Notes) -> list[Entry]:
    """Return the element sets in a TLE file's text, of which there may be none.

    Sets with a wrong checksum are kept, and counted in one warning. A malformed or unpaired line,
    or an element out of range, raises `StudyError` with the line's number.
    """
    lines = _element_lines(text, notes)
    entries, wrong = [], []
    for index in range(0, len(lines), 2):
        at, first, name = lines[index]
        second_at, second, _ = lines[index + 1] if index + 1 < len(lines) else (at + 1, "", "")
        places = f"line {at}", f"line {second_at}", f"lines {at} and {second_at}"
        entries.append(tle_entry(first, second, name, places))
        if not (checksum_holds(first) and checksum_holds(second)):
            wrong.append(entries[-1])
    warn_of_checksums(wrong, len(entries), notes)
    return entries


def warn_of_checksums(wrong: list[Entry], total: int, notes: Notes) -> None:
    if wrong:
        notes.warn(
            f"{len(wrong):,} of {total:,} element sets fail their checksum, the first at "
            f"{wrong[0].where}; they are used as they are"
        )


def tle_entry(first: str, second: str, name: str, places: tuple[str, str, str]) -> Entry:
    """Build a set from its lines. `places` says where the first, the second and the pair stand."""
    number, designator, year, day, _, _, drag, kind, issue = _fields(first, 1, places[0])
    again, tilt, node, eccentricity, perigee, anomaly, motion, _ = _fields(second, 2, places[1])
    check_ephemeris_type(kind, f"{places[0]}: the ephemeris type")
    try:
        own = catalogue_number(number or "0")
        if own != catalogue_number(again or "0"):
            raise StudyError(
                f"the two lines are of different satellites, {number} and {again}; a line is "
                "missing, or a catalogue number is wrong"
            )
        days = float(day.replace(" ", "0"))
        if days >= 367:
            raise StudyError(f"the epoch is on day {days:g} of its year; mend or remove this set")
        elements = ElementSet(
            own,
            _new_year(int(year)) + days - 1,
            float(motion),
            float(eccentricity) if "." in eccentricity else int(eccentricity or 0) / 1e7,
            float(tilt),
            float(node),
            float(perigee),
            float(anomaly),
            _drag(drag),
        ).checked()
    except StudyError as error:
        raise StudyError(f"{places[2]}: {error.problem}") from None
    count = issue.strip()[: -1 if len(first) >= _LENGTH_WITH_CHECKSUM else None]
    order = "", int(count) if count.isdecimal() else 0
    return Entry(elements, places[0], name, designator.strip(), order, kind, bool(drag))


def checksum_holds(line: str) -> bool:
    """Whether a line's checksum is right. A line too short to have one passes."""
    # A number of over five digits makes the line longer.
    extra = len(line[2:12].split(" ")[0].rstrip("UCSucs")) - 5 if line[7:8].isdigit() else 0
    if len(line) < _LENGTH_WITH_CHECKSUM + max(extra, 0):
        return True
    return line[-1] == str(sum(line[:-1].encode(errors="ignore").translate(_CHECKSUM_VALUES)) % 10)


def _element_lines(text: str, notes: Notes) -> list[tuple[int, str, str]]:
    """Return each element line with its number in the file and the name above it, if any."""
    for odd, plain in _PLAIN.items():
        text = text.replace(odd, plain)
    lines, hidden, comments, name, name_at = [], [], 0, "", 0
    # Files that were joined end to end may have a byte-order mark on any line.
    for at, whole in enumerate(text.replace("\ufeff", "").split("\n"), 1):
        line = whole.strip()[:_LONGEST_LINE]
        if _is_element_line(line):
            if len(line) > _LENGTH_WITH_CHECKSUM or "#" in line:
                line = _AFTER_THE_LINE.sub("", line)
            lines.append((at, line, name))
            name = ""
        elif _HIDDEN_ELEMENTS.search(line):
            hidden.append(at)
            name = ""
        elif _COMMENT.match(line):
            comments += 1
        elif lines and _OMM_ELEMENTS.search(whole):
            raise StudyError(f"has an OMM on line {at}, among TLEs; {ONE_FORM}")
        elif line:
            name, name_at = line, at
    if lines and name and _is_cut_short(name, lines[-2:][0][2]):
        notes.warn(
            f"no elements follow {shown(name)} on line {name_at}; check that the file is not cut "
            "short"
        )
    if hidden and not lines:
        raise StudyError(
            f"line {hidden[0]} holds elements, but does not start with 1 or 2; give each line of "
            "a set on its own, with nothing before it"
        )
    if hidden:
        notes.warn(
            f"the elements on {numbered('line', hidden)} stand behind a comment mark or other "
            "text, and are left out; start a line with its 1 or 2 to count it"
        )
    if comments:
        notes.say(f"{counted(comments, 'comment')} passed over")
    return lines


def _is_cut_short(last_line: str, last_name: str) -> bool:
    """Whether a file's last line starts a set, unlike a footer: as its line 1, or like a name."""
    is_like_name = bool(last_name) and last_name.startswith(last_line[:4])
    return is_like_name or bool(re.fullmatch(r"1( +\w{1,4})?", last_line))


def _is_element_line(line: str) -> bool:
    """Whether a line is meant as line 1 or 2 of an element set, even if it is cut short."""
    if line[:2] not in ("1 ", "2 "):
        return False
    if len(line) < _SHORTEST_LINE:
        return bool(_CUT_SHORT.match(line))
    return not _NUMBERED_NAME.match(line) or bool(_HIDDEN_ELEMENTS.search(line))


def _fields(line: str, which: int, where: str) -> list[str]:
    try:
        return fields_of(line, which)
    except StudyError as error:
        raise StudyError(
            f"{where} should be line {which} of an element set, but {error.problem}; "
            "mend or remove the set"
        ) from None


@cache
def _new_year(year: int) -> float:
    """Return the start of a two-digit year, from 1957 to 2056, in SGP4's count of days."""
    return epoch_days(datetime(year + (2000 if year < 57 else 1900), 1, 1))


def _drag(text: str) -> float:
    """Read B*, in which "12345-3" stands for 0.12345e-3. A blank gives 0."""
    if found := _IMPLIED_POINT.fullmatch(re.sub(r"^([-+]) +", r"\1", text)):
        return float(int(found[1]) / 1e5 * 10 ** int(found[2]))
    return float(re.sub(r"(?<=\d)[EeDd]?([-+])", r"e\1", text) or 0)
