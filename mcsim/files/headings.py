"""Find the wanted columns of a table by their headings."""

import re
from collections.abc import Collection, Mapping, Sequence
from functools import cache

from mcsim.base.errors import StudyError
from mcsim.base.labels import stem_of, unit_of
from mcsim.base.messages import nearest, shown

Headings = Mapping[str, Sequence[str | re.Pattern[str]]]
"""For each column that is wanted, its key and the other headings that it goes by.

A pattern is searched for in `plain_words` of each heading, and only if no column has been found by
name or by an earlier pattern.
"""

UNSCALED = r"(?!.*\b(log|log10|lg|x ?10*|x ?1e|10+ \d percent|1e \d+|ppm)\b)"
"""Starts a pattern that must not match a heading with a factor or a logarithm, as "BER x 1e-6"."""

# Words that a heading may carry without changing what it means.
_FILLER = {
    "db",
    "dbc",
    "deg",
    "degrees",
    "in",
    "of",
    "the",
    "time",
    "year",
    "exceeded",
    "exceedance",
}
_PERCENT_WORDS = {"percent", "percentage", "pct"}
_UNITS = {"", "percent", "dbi", "n", "e", "dbwm2mhz", "s", "counts", "mhz", "khz", "mbaud"}
_UNIT_WORDS = {
    "db": "db[cimw]?",
    "deg": "deg|degrees",
    "mhz": "mhz",
    "khz": "khz",
    "mbaud": "mbaud",
}
REMARKS = {"note", "notes", "comment", "comments", "remark", "remarks", "description"}
# The last words of the headings of columns that only name or describe a row.
_LABEL = re.compile(
    "names?|id|fid|no|nr|num|number|index|unnamed|label|code|ref|reference|source|site|station|"
    "location|place|city|town|address|state|province|region|country|ctry|adm|administration|"
    f"operator|owner|licensee|callsign|mode|modcod|modulation|fec|url|{'|'.join(REMARKS)}"
)


def find_columns(
    cells: Sequence[str], headings: Headings, optional: Collection[str] = ()
) -> dict[str, int] | None:
    """Return each key's column index if `cells` is the header row, and None if it is not.

    Case, punctuation and filler words in a heading are ignored. Keys in `optional` may have no
    column. Raises `StudyError` if a key has two columns, if a heading names the wrong unit, or if
    an optional column is absent while an unknown one is present.
    """
    names = [_name(cell) for cell in cells]
    found = {key: _places(cells, names, key, others) for key, others in headings.items()}
    found = {key: places for key, places in found.items() if places or key not in optional}
    if not all(found.values()) or len({places[0] for places in found.values()}) < len(found):
        return None
    if len(found) < len(headings):  # a misspelt heading must not pass for one that was left out
        used = {place for places in found.values() for place in places}
        for place, name in enumerate(names):
            if name and place not in used and name not in REMARKS:
                advice = nearest(cells[place], [key for key in headings if key not in found])
                raise StudyError(
                    f"has an unknown column {shown(cells[place])}; remove it, or {advice}"
                )
    for key, places in found.items():
        if len(places) > 1:
            both = " and ".join(shown(cells[place]) for place in places[:2])
            raise StudyError(f"has two columns for {key}, {both}; keep one")
        check_unit(key, cells[places[0]])
    return {key: places[0] for key, places in found.items()}


def no_header(start: str, headings: Headings) -> StudyError:
    """Return the error for a file that begins with the text `start` and has no header row."""
    names = (" and " if len(headings) < 4 else ", ").join(headings)
    for number, line in enumerate(start[:20_000].split("\n"), start=1):
        cells = re.split("[,;\t|]", line)
        own = [_name(cell) for cell in cells]
        missing = [key for key, others in headings.items() if not _places(cells, own, key, others)]
        if len(cells) > 1 and 0 < len(missing) < len(headings):
            return StudyError(
                f"has no header row with {names}: line {number} has no column that mcsim knows "
                f"for {missing[0]}; name one so"
            )
    return StudyError(f"has no header row with {names}; name the columns so")


def is_label(heading: str) -> bool:
    """Whether a heading is that of a column that only names or describes its row."""
    words = [word for word in plain_words(heading).split() if not word.isdigit()]
    return not words or bool(_LABEL.fullmatch(words[-1])) or words == ["code", "rate"]


def plain_words(heading: str) -> str:
    """Return a heading as lower-case words with one space between, and "percent" for its sign."""
    words = re.findall(r"[^\W_]+", heading[:200].lower().replace("%", " percent "))
    return " ".join("percent" if word in _PERCENT_WORDS else word for word in words)


def check_unit(key: str, label: str) -> None:
    """Raise `StudyError` if a heading or a unit cell names a unit that `key` is not in.

    Only decibels, degrees, MHz, kHz and Mbaud are recognised.
    """
    for unit, written in _UNIT_WORDS.items():
        if f"_{unit}" not in key and (
            found := re.search(rf"\b({written})\b", label, re.IGNORECASE)
        ):
            raise StudyError(f"has {key} in {found[0]}; convert it, or mend the heading")


def is_unit(key: str, cell: str) -> bool:
    """Whether a cell is empty or holds only a unit, as the cells in a row of units do."""
    return _meaning(cell) in {
        *_UNITS,
        _meaning(_unit(key)),
        _meaning(key.removeprefix(stem_of(key))),
    }


def _places(
    cells: Sequence[str], names: list[str], key: str, others: Sequence[str | re.Pattern[str]]
) -> list[int]:
    """Return the indices of the cells that could head the column `key`."""
    known = _known_names(key, tuple(each for each in others if isinstance(each, str)))
    places = [place for place, name in enumerate(names) if name in known]
    for pattern in others:
        if not places and not isinstance(pattern, str):
            # A longer cell is a title, or a whole line that was cut at the wrong delimiter.
            short = {at: cell for at, cell in enumerate(cells) if cell.count(" ") < 9}
            places = [at for at, cell in short.items() if pattern.search(plain_words(cell))]
    return places


@cache
def _known_names(key: str, others: tuple[str, ...]) -> set[str]:
    plain = (key, stem_of(key), *others)
    return {_name(f"{name} {unit}".strip()) for name in plain for unit in ("", _unit(key))}


def _unit(key: str) -> str:
    """Return the unit that a key's name ends in, or "" if it has none."""
    return "" if (unit := unit_of(key)) == "1" else unit


def _name(heading: str) -> str:
    """Return the form in which headings are compared. One of only filler words keeps them."""
    return _meaning(heading) or heading.lower()


def _meaning(heading: str) -> str:
    """Return a heading in lower case, without spaces, punctuation, filler or repeated words."""
    words = re.findall(r"[^\W_]+", heading.lower().replace("%", " percent "))
    meant = ["percent" if word in _PERCENT_WORDS else word for word in words if word not in _FILLER]
    return "".join(dict.fromkeys(meant))
