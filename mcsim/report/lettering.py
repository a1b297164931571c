"""Fit users' text to the room that a plot has for it."""

import unicodedata
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

# Sizes of type, in points.
SMALL, USUAL, LARGE = 9.0, 10.0, 12.0
_GAP = "\N{HORIZONTAL ELLIPSIS}"


@contextmanager
def any_script() -> Iterator[None]:
    """Pass over letters that the font lacks. They show as boxes, which is warning enough."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


def width_pt(text: str, size: float = USUAL) -> float:
    """Return the width in points of the longest line of `text`."""
    return size * max(sum(map(_width_em, line)) for line in text.split("\n"))


def fitted(text: str, room_pt: float, size: float = USUAL, lines: int = 1) -> str:
    """Return `text` broken into at most `lines` lines, each at most `room_pt` points wide.

    Text that is still too long loses the start of its last line. Its end is kept, because names
    that start alike often differ only there.
    """
    rest, found = " ".join(text.split()), list[str]()
    while len(found) < lines - 1 and (count := _count(rest, room_pt / size)) < len(rest):
        gap = max(rest.rfind(each, 0, count) for each in " /._-") + 1
        count = gap if gap > count / 2 else count
        found.append(rest[:count].rstrip())
        rest = rest[count:].lstrip()
    if width_pt(rest, size) > room_pt:
        room_em = room_pt / size - _width_em(_GAP)
        start = "" if found else rest[: _count(rest, room_em / 2)]
        end = _count(rest[::-1], room_em - width_pt(start, 1))
        rest = f"{start}{_GAP}{rest[-end:]}"
    return "\n".join([*found, rest])


def _count(text: str, room_em: float) -> int:
    """Return how many letters from the start of `text` fit, which is at least one."""
    for count, letter in enumerate(text):
        if (room_em := room_em - _width_em(letter)) < 0:
            return max(count, 1)
    return len(text)


@cache
def _width_em(letter: str) -> float:
    # Between two bars, since a space has no width of its own.
    with any_script():
        wide, bare = (
            text_to_path.get_text_width_height_descent(each, FontProperties(size=100), False)[0]
            for each in (f"|{letter}|", "||")
        )
    # A browser draws these with another font, in which they are square.
    return max(float(wide - bare) / 100, float(unicodedata.east_asian_width(letter) in "WF"))
