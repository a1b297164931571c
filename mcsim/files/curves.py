"""Read curves of a level against the time for which it is exceeded."""

import re
from decimal import Decimal
from itertools import islice
from pathlib import Path

from mcsim.base.errors import StudyError
from mcsim.base.messages import shown
from mcsim.base.phrases import counted
from mcsim.files.headings import UNSCALED, Headings, plain_words
from mcsim.files.notes import Notes
from mcsim.files.open_table import note_range
from mcsim.files.read_table import MOST_ROWS, open_by_headings
from mcsim.files.workbook import is_workbook

_NOT_EXCEEDED = re.compile(r"\b(no[tn] ?exceed|(?<!non )(?<!not )(?<!un )availab)")
# A percentage of the worst month, or of the time for which it rains, is not that of the year.
_YEARLY = (
    r"^(?!.*\b(month|monthly|worst|wm|rainy|conditional|min|minutes|hours?|h|s|seconds|db)\b)"
    rf"{UNSCALED}"
)
PERCENT_HEADINGS = (
    "p percent",
    re.compile(
        rf"{_YEARLY}(?!.*\b(no[tn]|never|availab|cdf|cumulative|below|less))"
        r".*(unavail|outage|exceed|\bprob|ccdf|^p$|percent.*\b(time|year)|\b(time|year).*percent)"
    ),
    re.compile(rf"{_YEARLY}.*\b(non|not|un) availab"),
    re.compile(rf"{_YEARLY}.*{_NOT_EXCEEDED.pattern}"),
)
"""The headings of the time for which a level is exceeded or, failing that, not exceeded."""


def read_exceedances(
    path: Path, headings: Headings, notes: Notes, *, may_reach_zero: bool = False
) -> dict[str, list[float]]:
    """Return a table's levels, and the `percent` of the time for which each is exceeded.

    `headings` names the level first and `percent` second. A column of availability is taken from
    100. Unless `may_reach_zero`, the rows of 0 % that end a measured curve are left out with a
    warning. Raises `StudyError` if nothing shows that the times are percentages.
    """
    level, levels, times, signs = next(iter(headings)), [], [], []
    with open_by_headings(path, headings, notes) as table:
        places, heading = table.layout.places, table.heading("percent")
        for line, cells in islice(table.rows(), MOST_ROWS + 1):
            levels.append(table.numbers.read(cells[places[level]], level, line))
            times.append(table.numbers.read(cells[places["percent"]], "percent", line))
            signs.append(cells[places["percent"]].endswith("%"))
        table.finish(len(levels), MOST_ROWS)
        if "percent" not in plain_words(heading) and not all(signs):
            raise StudyError(
                f"does not say whether {shown(heading)} is a percentage or a fraction; give "
                "percentages, and add (%) to the heading"
            )
    if any(signs) and not all(signs) and is_workbook(path):
        notes.warn(
            f"only some cells under {shown(heading)} are shown with %, and 0.01 is 1 % in those "
            "but 0.01 % in the others; give them all one format"
        )
    for title in table.layout.titles:
        if re.search(r"\bworst month", plain_words(title)):
            notes.warn(f"the line {shown(title)} is not used: percentages are of the whole year")
    source = shown(heading)
    if _NOT_EXCEEDED.search(plain_words(heading)):
        if max(times) <= 1 and not all(signs):
            raise StudyError(
                f"has at most {max(times):g} under {shown(heading)}, which looks like a fraction; "
                "give percentages, such as 99.9"
            )
        source = f"100 less {source}"
        times = [float(100 - Decimal(repr(each))) for each in times]
    if not may_reach_zero:
        levels, times = _without_zero_tail(levels, times, notes)
    note_range(notes, level, shown(table.heading(level)), levels)
    note_range(notes, "percent", source, times)
    return {level: levels, "percent": times}


def _without_zero_tail(
    levels: list[float], times: list[float], notes: Notes
) -> tuple[list[float], list[float]]:
    """A zero between other rows is kept, for the table's own check to refuse."""
    rows = list(zip(levels, times, strict=True))
    last = max((level for level, time in rows if time > 0), default=float("inf"))
    kept = [(level, time) for level, time in rows if time != 0 or level < last]
    if len(kept) < len(rows):
        notes.warn(
            f"the curve ends in {counted(len(rows) - len(kept), 'row')} of 0 %, which no "
            f"logarithmic scale holds, so it is cut at {last:g} dB"
        )
    return [level for level, _ in kept], [time for _, time in kept]
