"""Write a cell's number as text, with the meaning that its number format gives it."""

import math
import operator
import re
from datetime import datetime, time, timedelta
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from mcsim.files.cells import TIME
from mcsim.files.coordinates import LETTERS, hemisphere_letter

# A quoted text, an escaped letter, padding, a colour or condition, an exponent, or one character.
_TOKEN = re.compile(r'"[^"]*"?|[\\_*].|\[[^\]]*\]|general|e[-+]|am/pm|.', re.IGNORECASE)
_CONDITION = re.compile(r"\[(<=|>=|<|>|=) ?(-?\d+\.?\d*)\]")
_TESTS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_SECONDS_IN_A_DAY = 86_400


class _Section(NamedTuple):
    """A format's section for some numbers, such as the negative ones.

    `marks` is its codes, with a space for each piece of literal text, and `words` is that text.
    """

    marks: str
    words: str
    condition: tuple[str, float] | None
    is_time: bool


def as_text(number: float, code: str, key: str, *, counts_from_1904: bool) -> str:
    """Return a number of the column `key` with all of its figures, whatever the sheet rounds.

    A cell that shows 5 % holds 0.05, and gives "5%". A date gives ISO 8601. A coordinate keeps the
    hemisphere, the minutes and the seconds that its format shows.
    """
    if code == "General" or not math.isfinite(number):
        return repr(number)
    section, shows_minus = _section(number, code)
    is_coordinate = key.rpartition(".")[2] in LETTERS
    if is_coordinate and (text := _coordinate(number, section, shows_minus)):
        return text
    if section.is_time:
        is_elapsed = "[" in section.marks
        if is_elapsed and key == TIME:
            return repr(round(number * _SECONDS_IN_A_DAY, 6))
        return _moment(number, is_elapsed, counts_from_1904)
    if "%" in section.marks:
        return f"{Decimal(f'{number:.15g}').scaleb(2):f}%"
    return repr(number)


def words_shown(number: float, code: str) -> str:
    """Return the literal text that a format puts with a number, such as a unit."""
    return _section(number, code)[0].words


def from_iso(text: str) -> str | float:
    """Return a date of a Strict workbook as text, and a time or a duration as a number of days."""
    from openpyxl.utils.datetime import from_ISO8601, to_excel

    value = from_ISO8601(text)
    if isinstance(value, time | timedelta):
        return float(to_excel(value))
    return value.isoformat() if isinstance(value, datetime) else str(value)


def _section(number: float, code: str) -> tuple[_Section, bool]:
    """Return the section that shows a number, and whether a minus sign is shown with it."""
    sections = _sections(code)
    for index, section in enumerate(sections):
        usual = (">=" if len(sections) == 2 else ">", "<", "=")[index], 0
        test, bound = section.condition or usual
        if index == len(sections) - 1 or _TESTS.get(test, operator.eq)(number, bound):
            break
    is_for_negatives = test.startswith("<") and bound <= 0
    return section, number < 0 and (not is_for_negatives or "-" in section.words)


@lru_cache(maxsize=1024)
def _sections(code: str) -> list[_Section]:
    found, marks, words, condition = [], "", "", None
    for token in [*_TOKEN.findall(code), ";"]:
        if token == ";":
            found.append(_Section(marks, words, condition, bool(re.search("[ymdhs]", marks))))
            marks, words, condition = "", "", None
        elif test := _CONDITION.fullmatch(token):
            condition = test[1], float(test[2])
        elif re.fullmatch(r"[0#?.,%/ymdhs]|\[(h+|m+|s+)\]", token, re.IGNORECASE):
            marks += token.lower()
        elif token.lower() in ("general", "e+", "e-"):
            marks += "0"
        elif token[0] not in "[_*":
            marks += " "
            words += token.strip('"') if token[0] == '"' else token.removeprefix("\\")
    return found[:3]  # the fourth is for text


def _coordinate(number: float, section: _Section, shows_minus: bool) -> str:
    """Return a coordinate as its format shows it, or "" if the format adds nothing to it."""
    letter = "".join(map(hemisphere_letter, re.findall(r"[NSEW][A-Za-z]*", section.words)))
    groups, size = re.findall(r"[0#?][0#?.,]*", section.marks), Decimal(f"{abs(number):.15g}")
    if section.is_time:
        # Typing 40:24:00 gives a duration, and people format one to show degrees.
        lead = re.match(r"[^ymdhs]*?(\[?)([hm])[^yd]*$", section.marks)
        size = round(size * _SECONDS_IN_A_DAY, 6) if size < 1000 else size
        if not lead or (not lead[1] and size >= (_SECONDS_IN_A_DAY if lead[2] == "h" else 3600)):
            return ""
        bases = [60, 60] if lead[2] == "h" else [60]
    elif "/" in section.marks or "%" in section.marks:
        return ""
    else:  # 00°00'00 shows 402400 as 40°24'00
        bases = [10 ** len(each.partition(".")[0]) for each in groups[:0:-1]]
    if not (letter or bases) or size > 10**9:
        return ""
    parts: list[Decimal] = []
    for base in bases:
        size, part = divmod(size, base)
        parts.insert(0, part)
    if shows_minus and letter in ("N", "E"):  # as under a heading of °N, where -6 is 6 S
        letter = ""
    sign = "-" if shows_minus or (number < 0 and not letter) else ""
    return f"{sign}{':'.join(f'{each:f}' for each in (size, *parts))} {letter}".strip()


def _moment(days: float, is_elapsed: bool, counts_from_1904: bool) -> str:
    from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

    try:
        value = from_excel(days, MAC_EPOCH if counts_from_1904 else WINDOWS_EPOCH, is_elapsed)
    except (OverflowError, ValueError):
        return "#VALUE!"
    return value.isoformat() if isinstance(value, datetime) else str(value)
