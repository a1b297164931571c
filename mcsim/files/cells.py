"""Parse the numbers in a table's cells, as spreadsheets and people write them."""

import math
import re
from datetime import UTC, datetime

from mcsim.base.errors import StudyError
from mcsim.base.messages import shown

TIME = "time_s"
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?", re.ASCII)
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_POWER_OF_TEN = re.compile(r"^(?:([\d.,]+) ?[x*\N{MULTIPLICATION SIGN}·] ?)?10\^(-\d+)$")
_DASHES = dict.fromkeys(map(ord, "\N{MINUS SIGN}\N{EN DASH}\N{HYPHEN}"), "-")
_SUFFIXES = {"percent": "%", "db": "db", "dbi": "dbi", "deg": "°"}
_GAPS = {"", "nan", "na", "n/a", "#n/a", "null"}


class Numbers:
    """Parses one table's cells, and works out whether a point or a comma marks its decimals.

    A cell such as `1,234` is ambiguous. It is read as a decimal, and `finish` refuses the table
    unless another cell, such as `0,5`, shows that commas mark decimals.
    """

    def __init__(self, *, allow_gaps: bool) -> None:
        self.allow_gaps = allow_gaps
        self._decimal_marks: set[str] = set()
        self._doubts: dict[str, str] = {}

    @property
    def has_decimal_comma(self) -> bool:
        """Whether a cell read so far has a comma that can only be a decimal mark."""
        return "," in self._decimal_marks

    @property
    def trusts_points(self) -> bool:
        """Whether the cells read so far show that points, and never commas, mark decimals."""
        return self._decimal_marks == {"."}

    def read(self, cell: str, key: str, line: int | str) -> float:
        """Return the finite number in a cell of the column `key`, or raise `StudyError`.

        The number may be followed by the column's unit, as in `5 %`. With `allow_gaps`, a cell that
        is empty or says `N/A` or the like gives NaN. The column `time_s` allows no gaps, and may
        hold ISO 8601 times. `line` is the line number, or another place, for messages.
        """
        text, where = _bare(cell, key), f"line {line}" if isinstance(line, int) else line
        if self.allow_gaps and text in _GAPS and key != TIME:
            return math.nan
        if doubtful := _THOUSANDS.fullmatch(text):
            name = "comma" if doubtful[1] == "," else "point"
            self._doubts.setdefault(doubtful[1], f"{where}: the {name} in {shown(cell)}")
        elif ":" not in text:
            self._decimal_marks.update(mark for mark in ".," if mark in text)
        try:
            if _NUMBER.fullmatch(text) and math.isfinite(value := float(text.replace(",", "."))):
                return value
            if key == TIME:
                return seconds(cell)
        except (ValueError, OverflowError):
            pass
        found = shown(cell) if cell else "empty"
        raise StudyError(f"{where}: {key} is {found}; give a number, or remove the row")

    def read_any(self, cell: str, key: str, line: int) -> float | str:
        """Return a cell as an int or a float if it holds a number, and otherwise as its text."""
        if re.fullmatch(r"[+-]?\d{1,19}", text := _bare(cell, key), re.ASCII):
            return int(text)
        return self.read(cell, key, line) if _NUMBER.fullmatch(text) else cell

    def finish(self, *, has_semicolons: bool) -> None:
        """Raise `StudyError` if, with every cell read, a mark could still mean thousands."""
        for mark, doubt in self._doubts.items():
            # Spreadsheets that write semicolons or decimal commas group thousands with a point.
            is_open = mark == "," or has_semicolons or self.has_decimal_comma
            if is_open and mark not in self._decimal_marks:
                raise StudyError(
                    f"{doubt} could mark decimals or thousands; write decimals with a point, no "
                    "mark for thousands, and commas between the cells"
                )


def _bare(cell: str, key: str) -> str:
    """Return a cell in lower case, with a plain minus sign and without its column's unit."""
    unit = _SUFFIXES.get(re.split("[._]", key)[-1], "")
    text = cell.translate(_DASHES).lower().removesuffix(unit).strip()
    # A raised figure with no minus sign may be a footnote's mark, so it is no power.
    return f"{power[1] or 1}e{power[2]}" if (power := _POWER_OF_TEN.match(text)) else text


def seconds(timestamp: str) -> float:
    """Return an ISO 8601 time as seconds since 1970. A time without a zone is taken as UTC."""
    moment = datetime.fromisoformat(timestamp.strip())
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
