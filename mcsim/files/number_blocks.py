"""Parse a long table of numbers quickly, a block of lines at a time."""

import re
from collections.abc import Iterator
from itertools import islice

import numpy as np

from mcsim.base.arrays import Floats
from mcsim.files.asides import may_hold_totals
from mcsim.files.cells import TIME, seconds
from mcsim.files.open_table import OpenTable
from mcsim.files.rows import SPACES

_LINES_AT_ONCE = 512
_POINT_IN_THOUSANDS = re.compile(r"(?<![:\d])[1-9]\d{0,2}\.\d{3}(?!\d)")


def number_blocks(table: OpenTable) -> Iterator[Floats]:
    """Yield the wanted columns of the rows below the header, in arrays of shape (rows, keys)."""
    done = table.layout.line
    while block := list(islice(table.lines, _LINES_AT_ONCE)):
        quotes = "".join(block).count('"')
        while quotes % 2 and (more := next(table.lines, "")):  # a cell with a line break in it
            block.append(more)
            quotes += more.count('"')
        plain = None if quotes or done == table.layout.line else _plain(table, block)
        yield _careful(table, block, done) if plain is None else plain
        done += len(block)


def _plain(table: OpenTable, lines: list[str]) -> Floats | None:
    """Parse a block with NumPy, which is about a hundred times as quick as `_careful`.

    Return None if the block holds anything unusual, such as a comment or a bad number.
    """
    numbers, places, width = table.numbers, table.layout.places, len(table.layout.headings)
    if (mark := table.layout.delimiter) == SPACES:
        lines = [" ".join(line.split()) + "\n" for line in lines]
    if any(line.count(mark) != width - 1 or line[0] in "#/%!" for line in lines):
        return None
    text = "".join(lines)
    if len(places) < width and ("#" in text or may_hold_totals(text)):
        return None
    if mark != "," and not numbers.trusts_points and _POINT_IN_THOUSANDS.search(text):
        return None
    if mark != "," and numbers.has_decimal_comma:
        text = text.replace(",", ".")
    if numbers.allow_gaps and (2 * mark in text or f"{mark}\n" in text):
        text = re.sub(rf"[{mark}](?=[{mark}\n])", f"{mark}nan", text)
    has_clock = TIME in places and ":" in lines[0].split(mark)[places[TIME]]
    try:
        found = np.loadtxt(
            text.split("\n"),
            delimiter=mark,
            comments=None,
            usecols=list(places.values()),
            converters={places[TIME]: seconds} if has_clock else None,
            ndmin=2,
        )
    except (ValueError, OverflowError):
        return None
    may_be_gap = [numbers.allow_gaps and key != TIME for key in places]
    return found if np.all(np.isfinite(found) | (np.isnan(found) & may_be_gap)) else None


def _careful(table: OpenTable, lines: list[str], before: int) -> Floats:
    """Parse a block cell by cell, so that an error names its line and column."""
    places = table.layout.places
    found = [
        [table.numbers.read(cells[place], key, line) for key, place in places.items()]
        for line, cells in table.rows(lines, before)
    ]
    return np.reshape(found, (-1, len(places)))
