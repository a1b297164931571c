"""Parse the lines of numbers in the text files that antenna programs write."""

import math
import re
from collections.abc import Sequence

import numpy as np

from mcsim.base.arrays import Floats
from mcsim.base.errors import StudyError
from mcsim.base.messages import shown

Line = tuple[int, str]
"""A line's number, counted from 1, and its text."""

# Fortran writes D for E, and drops the letter from an exponent of three digits.
_FORTRAN_EXPONENT = re.compile(r"(?<=[\d.])(?:[dD]|(?=[-+]\d{3}(?!\S)))")


def filled_lines(text: str) -> list[Line]:
    """Return the lines that are not empty, without the spaces round them."""
    lines = enumerate(text.replace("\x1a", "").replace("\N{MINUS SIGN}", "-").split("\n"), start=1)
    return [(number, bare) for number, line in lines if (bare := line.strip())]


def numbers_in(text: str) -> list[float]:
    """Return a line's finite numbers, or an empty list if it holds anything else.

    Spaces or commas part them. Where spaces do, a comma between digits marks decimals.
    """
    try:
        found = [float(each) for each in text.split()]
    except ValueError:
        if re.search(r"\d\s+[-+.\d]", text) and "." not in text:
            text = re.sub(r"(?<=\d),(?=\d)", ".", text)
        cells = _FORTRAN_EXPONENT.sub("E", text).replace(",", " ").split()
        try:
            found = [float(each) for each in cells]
        except ValueError:
            return []
    return found if all(map(math.isfinite, found)) and "_" not in text else []


def number_rows(lines: Sequence[Line], width: int, meaning: str) -> Floats:
    """Return lines of `width` numbers as an array. `meaning` names the numbers, for a message."""
    rows = []
    for number, text in lines:
        rows.append(numbers_in(text))
        if len(rows[-1]) != width:
            raise StudyError(f"line {number} is {shown(text)}; give {width} numbers, {meaning}")
        if max(map(abs, rows[-1])) > 1e100:
            raise StudyError(f"line {number} has a number that is far too large; mend it")
    return np.reshape(rows, (-1, width))
