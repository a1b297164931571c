"""Findings as paragraphs and tables of plain text, for a terminal or a page to lay out."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple, SupportsFloat

import numpy as np


class Table(NamedTuple):
    """The columns in `left` hold words, and the others numbers."""

    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    left: tuple[int, ...] = (0,)


Blocks = Iterator[str | Table]
VERDICT_HEADINGS = ("verdict", "verified")


def figures(value: SupportsFloat, digits: int = 4) -> str:
    """To significant figures, with no exponent; a dash where there is no value."""
    if math.isnan(value):
        return "-"
    return np.format_float_positional(float(value) + 0.0, digits, fractional=False, trim="-")


def fixed(value: SupportsFloat, decimals: int = 2, sign: str = "") -> str:
    return "-" if math.isnan(value) else f"{float(value):{sign}z.{decimals}f}"


def outwards(value: SupportsFloat, direction: int, decimals: int = 2, sign: str = "+") -> str:
    """An interval's end, rounded so that the interval never looks narrower than it is."""
    number, scale = float(value), 10**decimals
    if math.isfinite(number):
        number = direction * math.ceil(round(direction * number * scale, 6)) / scale
    return fixed(number, decimals, sign)


def interval(low: SupportsFloat, high: SupportsFloat, decimals: int = 2, sign: str = "+") -> str:
    return f"{outwards(low, -1, decimals, sign)} to {outwards(high, 1, decimals, sign)}"
