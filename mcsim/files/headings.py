"""Find the wanted columns of a table by their headings."""

import re
from collections.abc import Collection, Mapping, Sequence

from mcsim.base.errors import StudyError
from mcsim.base.labels import stem_of, unit_of
from mcsim.base.messages import nearest, shown

Headings = Mapping[str, Sequence[str]]
"""For each column that is wanted, its key and the other headings that it goes by."""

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
_REMARKS = {"note", "notes", "comment", "comments", "remark", "remarks"}


def find_columns(
    cells: Sequence[str], headings: Headings, optional: Collection[str] = ()
) -> dict[str, int] | None:
    """Return each key's column index if `cells` is the header row, and None if it is not.

    Case, punctuation and filler words in a heading are ignored. Keys in `optional` may have no
    column. Raises `StudyError` if a key has two columns, if a heading names the wrong unit, or if
    an optional column is absent while an unknown one is present.
    """
    names = [_name(cell) for cell in cells]
    found = {}
    for key, others in headings.items():
        plain = (key, stem_of(key), *others)
        known = {_name(f"{name} {unit}".strip()) for name in plain for unit in ("", _unit(key))}
        found[key] = [place for place, name in enumerate(names) if name in known]
    found = {key: places for key, places in found.items() if places or key not in optional}
    if not all(found.values()):
        return None
    if len(found) < len(headings):  # a misspelt heading must not pass for one that was left out
        used = {place for places in found.values() for place in places}
        for place, name in enumerate(names):
            if name and place not in used and name not in _REMARKS:
                advice = nearest(cells[place], [key for key in headings if key not in found])
                raise StudyError(
                    f"has an unknown column {shown(cells[place])}; remove it, or {advice}"
                )
    for key, places in found.items():
        if len(places) > 1:
            raise StudyError(f"has two columns for {key}; keep one")
        check_unit(key, cells[places[0]])
    return {key: places[0] for key, places in found.items()}


def no_header(start: str, headings: Headings) -> StudyError:
    """Return the error for a file that begins with the text `start` and has no header row."""
    if re.search(r"no[tn].?exceed|availab", start[:5000], re.IGNORECASE) and "percent" in headings:
        return StudyError(
            "seems to give the time that a level is not exceeded; give 100 less that, "
            'under the heading "percent"'
        )
    names = (" and " if len(headings) < 4 else ", ").join(headings)
    return StudyError(f"has no header row with {names}; name the columns so")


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
