"""Read two-line element sets (TLEs), with the irregularities of real catalogues and filings."""

import re
from datetime import datetime

from mcsim.base.errors import StudyError
from mcsim.orbits.element_set import ElementSet, epoch_days

_ALPHA_5 = "ABCDEFGHJKLMNPQRSTUVWXYZ"
_NUMBER = r"(?P<number>[A-HJ-NP-Z]\d{4}|\d{1,9})"
_EXPONENT = r"[-+]?\d{1,6}[-+ ]\d"
# Fields are found by pattern, because a six-digit number or a lost space shifts every column.
_FIRST = re.compile(
    rf"1 +{_NUMBER}[A-Z]? .*?(?P<year>\d\d)(?P<day>[ \d]{{2}}\d\.\d+) +[-+]?\d*\.\d+ *"
    rf"{_EXPONENT} *(?P<drag>{_EXPONENT})(?: .*)?",
    re.ASCII,
)
_ANGLE = r"\d{1,3}\.\d+"
_SECOND = re.compile(
    rf"2 +{_NUMBER} +(?P<inclination>{_ANGLE}) +(?P<node>-?{_ANGLE}) +(?P<eccentricity>\d{{7}}) +"
    rf"(?P<perigee>-?{_ANGLE}) +(?P<anomaly>-?{_ANGLE}) +(?P<motion>\d{{1,2}}\.\d{{8}})[ \d]*",
    re.ASCII,
)
# A satellite's name may also start with "1 " or "2 ", but is never this long.
_SHORTEST_LINE = 30
_LENGTH_WITH_CHECKSUM = 69


def parse_tle(text: str) -> tuple[list[ElementSet], list[str]]:
    """Return the element sets in a TLE file's text, and a list of warnings.

    Lines that do not look like element lines, such as names and blank lines, are skipped, so the
    list of sets may be empty. Sets with a wrong checksum are kept, and counted in one warning. A
    malformed or unpaired line, or an element out of range, raises `StudyError` with the line
    number.
    """
    lines = [
        (at, " ".join(line.split("\N{NO-BREAK SPACE}")).strip())
        for at, line in enumerate(text.split("\n"), 1)
    ]
    lines = [(at, line) for at, line in lines if _is_element_line(line)]
    sets, wrong = [], []
    for index in range(0, len(lines), 2):
        at, first_line = lines[index]
        second_at, second_line = lines[index + 1] if index + 1 < len(lines) else (at + 1, "")
        first, second = (
            _match(_FIRST, 1, at, first_line),
            _match(_SECOND, 2, second_at, second_line),
        )
        try:
            sets.append(_element_set(first, second))
        except StudyError as error:
            raise StudyError(f"lines {at} and {second_at}: {error.problem}") from None
        if not (_checksum_holds(first) and _checksum_holds(second)):
            wrong.append(at)
    if not wrong:
        return sets, []
    return sets, [
        f"{len(wrong):,} of {len(sets):,} element sets fail their checksum, the first at line "
        f"{wrong[0]}; they are used as they are."
    ]


def _is_element_line(line: str) -> bool:
    """Whether a line is meant as line 1 or 2 of an element set, even if it is cut short."""
    return (line[:2] in ("1 ", "2 ") and len(line) >= _SHORTEST_LINE) or bool(
        re.match(r"[12] \w\d{4}", line)
    )


def _match(pattern: re.Pattern[str], which: int, at: int, line: str) -> re.Match[str]:
    """Match line `at` of the file as line `which` (1 or 2) of a set, or raise `StudyError`."""
    found = pattern.fullmatch(line[:200])
    if found is None:
        raise StudyError(
            f"line {at} should be line {which} of an element set; mend or remove the set"
        )
    return found


def _element_set(first: re.Match[str], second: re.Match[str]) -> ElementSet:
    """Build a checked element set from its two matched lines. Years run from 1957 to 2056."""
    if _number(first["number"]) != _number(second["number"]):
        raise StudyError("the two lines are of different satellites; a line is missing")
    year, day = int(first["year"]), float(first["day"].replace(" ", "0"))
    if not 0 <= day < 367:
        raise StudyError(f"the epoch is on day {day:g} of its year; mend or remove this set")
    digits, exponent = first["drag"][:-2], first["drag"][-2:]
    return ElementSet(
        _number(first["number"]),
        epoch_days(datetime(year + (2000 if year < 57 else 1900), 1, 1)) + day - 1,
        float(second["motion"]),
        int(second["eccentricity"]) / 1e7,
        float(second["inclination"]),
        float(second["node"]),
        float(second["perigee"]),
        float(second["anomaly"]),
        int(digits) / 1e5 * 10 ** int(exponent),
    ).checked()


def _number(text: str) -> int:
    """Decode a catalogue number. In the Alpha-5 form a first letter stands for 10 to 33."""
    return int(text) if text.isdigit() else (10 + _ALPHA_5.index(text[0])) * 10_000 + int(text[1:])


def _checksum_holds(found: re.Match[str]) -> bool:
    """Whether a matched line's checksum is right. A line too short to have one passes."""
    line = found.string
    if len(line) < _LENGTH_WITH_CHECKSUM + max(len(found["number"]) - 5, 0):
        return True
    total = sum(int(each) if each in "0123456789" else each == "-" for each in line[:-1])
    return line[-1] == str(total % 10)
