"""Findings as paragraphs and tables of plain text, for a terminal or a page to lay out."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple, SupportsFloat

import numpy as np


class Table(NamedTuple):
    """A table of text. The columns whose indices are in `left` align left, and the rest right."""

    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    left: tuple[int, ...] = (0,)


class Heading(str):
    """A subheading among blocks. It is text, so a layout without headings shows it as a line."""

    __slots__ = ()


class Command(str):
    """Text to paste into a shell, which a layout must neither break nor change."""

    __slots__ = ()


Blocks = Iterator[str | Table]
VERDICT_HEADINGS = ("verdict", "verified")


def figures(value: SupportsFloat, digits: int = 4) -> str:
    """Format a number to `digits` significant figures, with no exponent. NaN gives "-"."""
    if math.isnan(value):
        return "-"
    return np.format_float_positional(float(value) + 0.0, digits, fractional=False, trim="-")


def fixed(value: SupportsFloat, decimals: int = 2, sign: str = "") -> str:
    """Format a number to fixed decimals. NaN gives "-", and `sign="+"` marks positive ones."""
    return "-" if math.isnan(value) else f"{float(value):{sign}z.{decimals}f}"


def outwards(value: SupportsFloat, direction: int, decimals: int = 2, sign: str = "+") -> str:
    """Format one end of an interval, rounded up if `direction` is 1 and down if it is -1.

    Rounding outwards keeps an interval from looking narrower than it is.
    """
    number, scale = float(value), 10**decimals
    if math.isfinite(number):
        number = direction * math.ceil(round(direction * number * scale, 6)) / scale
    return fixed(number, decimals, sign)


def interval(low: SupportsFloat, high: SupportsFloat, decimals: int = 2, sign: str = "+") -> str:
    """Format an interval as "low to high", with both ends rounded outwards."""
    return f"{outwards(low, -1, decimals, sign)} to {outwards(high, 1, decimals, sign)}"
