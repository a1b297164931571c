"""The numbers in a table's cells, as spreadsheets and people write them."""

import math
import re
from datetime import UTC, datetime

from mcsim.base.errors import StudyError
from mcsim.base.messages import shown

TIME = "time_s"
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?", re.ASCII)
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_DASHES = dict.fromkeys(map(ord, "\N{MINUS SIGN}\N{EN DASH}\N{HYPHEN}"), "-")
_SUFFIXES = {"percent": "%", "db": "db", "dbi": "dbi", "deg": "°"}
_GAPS = {"", "nan", "na", "n/a", "#n/a", "null"}


class Numbers:
    """Reads one table's cells. A comma marks decimals only if some cell leaves no doubt of it."""

    def __init__(self, *, allow_gaps: bool) -> None:
        self.allow_gaps = allow_gaps
        self.has_decimal_comma = False
        self._doubt = ""

    def read(self, cell: str, key: str, line: int) -> float:
        unit = _SUFFIXES.get(key.rpartition("_")[2], "")
        text = cell.translate(_DASHES).lower().removesuffix(unit).strip()
        if self.allow_gaps and text in _GAPS and key != TIME:
            return math.nan
        if _THOUSANDS.fullmatch(text):
            self._doubt = self._doubt or f"line {line}: the comma in {shown(cell)}"
        elif "," in text:
            self.has_decimal_comma = True
        try:
            if _NUMBER.fullmatch(text) and math.isfinite(value := float(text.replace(",", "."))):
                return value
            if key == TIME:
                return seconds(cell)
        except (ValueError, OverflowError):
            pass
        found = shown(cell) if cell else "empty"
        raise StudyError(f"line {line}: {key} is {found}; give a number, or remove the row")

    def finish(self) -> None:
        if self._doubt and not self.has_decimal_comma:
            raise StudyError(
                f"{self._doubt} could mark decimals or thousands; write decimals with a point"
            )


def seconds(timestamp: str) -> float:
    """An ISO 8601 time, in UTC unless it says otherwise, as seconds from 1970."""
    moment = datetime.fromisoformat(timestamp.strip())
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
