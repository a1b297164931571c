"""Parse latitudes and longitudes, as decimals or as degrees, minutes and seconds."""

import re
from fractions import Fraction
from typing import NamedTuple

from mcsim.base.errors import StudyError
from mcsim.base.messages import shown

LATITUDE, LONGITUDE = "latitude_deg", "longitude_deg"
# Each axis's hemispheres, the positive one first.
LETTERS = {LATITUDE: ("N", "S"), LONGITUDE: ("E", "W")}

_PLAIN = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d{1,3})?", re.ASCII)
_N = r"\d+(?:[.,]\d*)?|[.,]\d+"
_SEXAGESIMAL = re.compile(
    rf"(?P<d>{_N}) ?(?:°|(?:°|[-:_ ]) ?(?P<m>{_N}) ?(?:'|(?:'|[-:_ ]) ?(?P<s>{_N}) ?\"?)?)?",
    re.ASCII,
)
# The ITU's own form, with the hemisphere after the degrees: 008W3000.
_LETTER_INSIDE = re.compile(r"(\d{1,3}) ?([NSEW]) ?(\d\d(?:[.,]\d+)?) ?(\d\d(?:[.,]\d+)?)?")
_WORDS = {"NORTH": "N", "SOUTH": "S", "EAST": "E", "WEST": "W"}
_SPELLINGS = (
    ("[\N{MINUS SIGN}\N{EN DASH}\N{HYPHEN}]", "-"),
    ("[\N{PRIME}\N{RIGHT SINGLE QUOTATION MARK}\N{LEFT SINGLE QUOTATION MARK}`]| \u0301", "'"),
    ("''|[\N{RIGHT DOUBLE QUOTATION MARK}\N{LEFT DOUBLE QUOTATION MARK}]", '"'),
    # A small s marks seconds only after a small m, and otherwise the south.
    (r"(?<=\d)(m ?[\d.,]+)s|(?<=\d)(M ?[\d.,]+)S", r'\1\2"'),
    (r"(?i)(?<=\d) ?(degrees?|degs?\.?|d(?![a-z]{2})|o(?=[ NSEW\d])| ?\u030a|\*)", "°"),
    (r"(?i)(?<=\d) ?(minutes?|mins?\.?|m)", "'"),
    (r"(?i)(?<=\d) ?(seconds?|secs?\.?)", '"'),
    (r"\s+", " "),
)
_COMPILED = [(re.compile(pattern), new) for pattern, new in _SPELLINGS]
_AT_THE_ENDS = re.compile(r"([NSEW]?) ?([+-]?) ?(.*?) ?([NSEW]?)\.?")
_LONGEST = 60


class Angle(NamedTuple):
    """What a cell says: its size in degrees, whether it has a minus sign, and its letter or ""."""

    size: Fraction | float
    has_minus: bool
    letter: str
    is_sexagesimal: bool = False


def hemisphere_letter(cell: str) -> str:
    """Return N, S, E or W for a cell that names a hemisphere, and "" for any other."""
    word = cell.upper().strip(" .°")
    return _WORDS.get(word, word if word in _WORDS.values() else "")


def parse_angle(cell: str, key: str, *, is_packed: bool = False) -> Angle:
    """Parse a cell of the axis `key`, or raise `StudyError`.

    Digits run together as DDMM or DDMMSS are understood if the cell has a letter, or with
    `is_packed`, which says that the cell is DDMMSS.
    """
    text = cell[: _LONGEST + 1]
    if inside := _LETTER_INSIDE.fullmatch(text.upper()):
        degrees, letter, minutes, seconds = inside.groups()
        return Angle(sexagesimal(cell, key, degrees, minutes, seconds), False, letter, True)
    if not is_packed and len(cell) <= _LONGEST and _PLAIN.fullmatch(text):
        return Angle(abs(float(text.replace(",", "."))), text[0] == "-", "")
    for pattern, new in _COMPILED:
        text = pattern.sub(new, text)
    text = re.sub("|".join(_WORDS), lambda word: _WORDS[word[0]], text.upper())
    ends = _AT_THE_ENDS.fullmatch(text.strip())
    found = ends and _SEXAGESIMAL.fullmatch(ends[3])
    if not ends or not found or (ends[1] and ends[4]) or len(cell) > _LONGEST:
        example = "42.25, or 42°15'00\" N" if key == LATITUDE else "-6.5, or 6°30'00\" W"
        raise StudyError(f"{key} is {shown(cell) if cell else 'empty'}; write it like {example}")
    letter, parts = ends[1] or ends[4], found.groups()
    if not parts[1] and (letter or is_packed):
        parts = _unpacked(parts[0], is_packed=is_packed)
    return Angle(sexagesimal(cell, key, *parts), ends[2] == "-", letter, bool(parts[1]))


def sexagesimal(cell: str, key: str, *parts: str | None) -> Fraction:
    """Return the degrees that unsigned degrees, minutes and seconds add up to, exactly.

    Raises `StudyError`, quoting `cell`, if a part is 60 or more, or follows one with decimals.
    """
    numbers = [Fraction((part or "0").replace(",", ".")) for part in parts]
    for index, number in enumerate(numbers[1:]):
        # Rounded seconds often come out as 60.
        if number > 60 or (number == 60 and index == 0 and any(numbers[2:])):
            raise StudyError(f"{key} is {shown(cell)}, with over 60 minutes or seconds; mend it")
        if number and any(each.denominator > 1 for each in numbers[: index + 1]):
            raise StudyError(
                f"{key} is {shown(cell)}, with decimals before its last part; give decimal "
                "degrees alone, or whole degrees with minutes and seconds"
            )
    return sum((number / 60**index for index, number in enumerate(numbers)), Fraction())


def signed_degrees(angle: Angle, key: str, heading_letter: str = "") -> float:
    """Return an angle in degrees north or east, or raise `StudyError` if its signs disagree.

    `heading_letter` is the hemisphere that the column's heading names, if any, with a "+" if the
    heading says that it is the positive one. A cell's own letter overrules it.
    """
    positive, negative = LETTERS[key]
    size = float(angle.size)
    if angle.letter and angle.letter not in LETTERS[key]:
        raise StudyError(
            f"{key} is marked {angle.letter}, not {positive} or {negative}; check that the "
            "columns are not swapped"
        )
    if angle.has_minus and size and (angle.letter or heading_letter) == negative:
        raise StudyError(
            f"{key} has a minus sign and is also marked {negative}, which could mean either "
            "hemisphere; keep one of the two"
        )
    if angle.has_minus and size and angle.letter:
        raise StudyError(f"{key} has a minus sign and is marked {positive}; keep one of the two")
    is_turned = (angle.letter or heading_letter[:1]) == negative
    if is_turned and key == LONGITUDE and 180 < size <= 360 and not angle.has_minus:
        return 360 - size
    return -size if size and is_turned != angle.has_minus else size


def _unpacked(text: str, *, is_packed: bool) -> tuple[str | None, ...]:
    """Split DDMM or DDMMSS, whose last part may have decimals. Fewer digits are degrees."""
    whole, mark, decimals = text.replace(",", ".").partition(".")
    whole = whole.zfill(6) if is_packed else whole
    if len(whole) < 4:
        return text, None, None
    if len(whole) < 6:
        return whole[:-2], whole[-2:] + mark + decimals, None
    return whole[:-4], whole[-4:-2], whole[-2:] + mark + decimals
