"""The one reader for users' tables of numbers, as spreadsheets and people save them."""

import csv
import io
import re
import unicodedata
from collections.abc import Mapping, Sequence
from pathlib import Path

from mcsim.base.errors import StudyError
from mcsim.base.files import read_text
from mcsim.base.messages import shown

Headings = Mapping[str, Sequence[str]]
"""For each column that is wanted, its key and the other headings that it goes by."""

_Row = tuple[int, list[str]]
_DELIMITERS = ",;\t|"
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?", re.ASCII)
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_DASHES = dict.fromkeys(map(ord, "\N{MINUS SIGN}\N{EN DASH}\N{HYPHEN}"), "-")
# Words that a heading may carry without changing what it means.
_FILLER = {"db", "deg", "degrees", "in", "of", "the", "time", "year", "exceeded", "exceedance"}
_PERCENT_WORDS = {"percent", "percentage", "pct"}
_UNITS = {"", "percent", "dbi", "n", "e", "dbwm2mhz"}
_MOST_TITLE_ROWS = 50


def read_columns(path: Path, headings: Headings) -> dict[str, list[float]]:
    """The wanted columns by key. Other columns, a title and a row of units are passed over."""
    text = read_text(path)
    try:
        rows, places = _below_header(text, headings)
        return _numbers(rows, places)
    except csv.Error as error:
        raise StudyError(f"is not a table ({error}); save it as CSV", (), str(path)) from None
    except StudyError as error:
        raise error.in_file(path) from None


def _below_header(text: str, headings: Headings) -> tuple[list[_Row], dict[str, int]]:
    names = {key: {_plain(name) for name in (key, *others)} for key, others in headings.items()}
    for delimiter in _DELIMITERS:
        rows = _rows(text, delimiter)
        for index, (line, cells) in enumerate(rows[:_MOST_TITLE_ROWS]):
            plain = [_plain(cell) for cell in cells]
            found = {
                key: [k for k, name in enumerate(plain) if name in names[key]] for key in names
            }
            if all(found.values()):
                for key, places in found.items():
                    if len(places) > 1:
                        raise StudyError(f"line {line} has two columns for {key}; keep one")
                _check_widths(rows[index + 1 :], len(cells))
                return rows[index + 1 :], {key: places[0] for key, places in found.items()}
    if re.search(r"no[tn].?exceed|availab", text[:5000], re.IGNORECASE) and "percent" in headings:
        raise StudyError(
            "seems to give the time that a level is not exceeded; give 100 less that, "
            'under the heading "percent"'
        )
    raise StudyError(f"has no header row with {' and '.join(headings)}; name the columns so")


def _rows(text: str, delimiter: str) -> list[_Row]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    rows = [
        (reader.line_num, [unicodedata.normalize("NFKC", cell).strip() for cell in cells])
        for cells in reader
    ]
    # A comment needs its space: a spreadsheet's "#N/A" is a missing number.
    return [(line, cells) for line, cells in rows if any(cells) and not cells[0].startswith("# ")]


def _plain(heading: str) -> str:
    words = re.findall(r"[^\W_]+", heading.lower().replace("%", " percent "))
    meant = ["percent" if word in _PERCENT_WORDS else word for word in words if word not in _FILLER]
    return "".join(dict.fromkeys(meant))


def _check_widths(rows: list[_Row], width: int) -> None:
    for line, cells in rows:
        if any(cells[width:]):
            raise StudyError(
                f"line {line} has more cells than the header; write decimals with a point, "
                "or name every column"
            )


def _numbers(rows: list[_Row], places: dict[str, int]) -> dict[str, list[float]]:
    wanted = [
        (line, {key: cells[place] if place < len(cells) else "" for key, place in places.items()})
        for line, cells in rows
    ]
    if wanted and all(_plain(cell) in _UNITS for cell in wanted[0][1].values()):
        del wanted[0]  # units
    if not wanted:
        raise StudyError("has no rows below its header; add them")
    with_comma = [cell for _, cells in wanted for cell in cells.values() if "," in cell]
    has_decimal_comma = any(not _THOUSANDS.fullmatch(_bare(cell, "percent")) for cell in with_comma)
    return {
        key: [_number(cells[key], key, line, has_decimal_comma) for line, cells in wanted]
        for key in places
    }


def _bare(cell: str, key: str) -> str:
    unit = {"percent": "%", "db": "db", "dbi": "dbi", "deg": "°"}.get(key.rpartition("_")[2], "")
    return cell.translate(_DASHES).lower().removesuffix(unit).strip()


def _number(cell: str, key: str, line: int, has_decimal_comma: bool) -> float:
    text = _bare(cell, key)
    if not _NUMBER.fullmatch(text):
        found = shown(cell) if cell else "empty"
        raise StudyError(f"line {line}: {key} is {found}; give a number, or remove the row")
    if "," in text and not has_decimal_comma:
        raise StudyError(
            f"line {line}: the comma in {shown(cell)} could mark decimals or thousands; "
            "write decimals with a point"
        )
    return float(text.replace(",", "."))
