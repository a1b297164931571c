"""Judge, by their cells, whether the columns beside a coordinate are parts of it."""

import re

from mcsim.base.errors import StudyError
from mcsim.base.messages import shown
from mcsim.files.coordinates import LETTERS, hemisphere_letter
from mcsim.files.headings import is_label, plain_words
from mcsim.files.open_table import OpenTable
from mcsim.files.place_headings import names_axis
from mcsim.files.rows import Row

PART = re.compile(r"""(-?\d{1,3}(?:[.,]\d{0,20})?|[.,]\d{1,20}) ?(?:°|['"\N{PRIME}]*)""", re.ASCII)
"""A cell of minutes or seconds."""

# These head a height, a reference number or an azimuth as often as a hemisphere.
_VAGUE = ("h", "ref", "dir", "direction", "sign")


def settle_neighbours(table: OpenTable, rows: list[Row]) -> None:
    """Change the table's places to hold the columns that are parts of a coordinate, and no others.

    Raises `StudyError` if what may be minutes follows the degrees in a column with no heading.
    """
    for key in LETTERS:
        _release_strangers(table, rows, key)
    for key in LETTERS:
        _claim_hemisphere(table, rows, key)


def _release_strangers(table: OpenTable, rows: list[Row], key: str) -> None:
    """Give up a column such as `H` or `Min` that follows one axis only, unless its cells fit."""
    places = table.layout.places
    for part in ("hemisphere", "minutes"):
        name = f"{key} {part}"
        if name not in places or all(f"{axis} {part}" in places for axis in LETTERS):
            continue
        heading, filled = table.heading(name), _filled(rows, places[name])
        if part == "hemisphere":
            has_sides = any(cell in "+-" or hemisphere_letter(cell) for cell in filled)
            if plain_words(heading) in _VAGUE and not has_sides:
                del places[name]
        elif not names_axis(heading, key) and f"{key} seconds" not in places:
            if any(re.search(r"[.,]0*[1-9]", cell) for cell in _filled(rows, places[key])):
                del places[name]
            elif filled:
                table.notes.warn(
                    f"the column {shown(heading)} is taken as the minutes of {key}; rename it if "
                    "it is something else"
                )


def _claim_hemisphere(table: OpenTable, rows: list[Row], key: str) -> None:
    """Take a column of this axis's letters for its hemisphere, unless it may hold names."""
    places, headings = table.layout.places, table.layout.headings
    own = [at for name, at in places.items() if name.split()[0] == key]
    after, before = max(own) + 1, min(own) - 1
    for at in dict.fromkeys([after, before, *range(len(headings))]):
        if not 0 <= at < len(headings) or at in places.values():
            continue
        heading, filled = headings[at], _filled(rows, at)
        is_blank = not heading or heading.startswith("Unnamed")
        if filled and at == after and not heading and all(map(PART.fullmatch, filled)):
            raise StudyError(
                f"has numbers with no heading after {shown(table.heading(key))}; if they are "
                "minutes and seconds, head them like lat_min and lat_sec"
            )
        if not filled or not all(hemisphere_letter(cell) in LETTERS[key] for cell in filled):
            continue
        # Sites, regions and beams are often named North and South, but seldom N and S.
        are_letters = all(len(cell.strip(" .°")) == 1 for cell in filled)
        is_beside = at in (after, before)
        if names_axis(heading, key) or (is_blank and (are_letters or (is_beside and at > 0))):
            places.setdefault(f"{key} hemisphere", at)
        elif are_letters and is_beside and f"{key} hemisphere" not in places:
            if not is_label(heading):
                places[f"{key} hemisphere"] = at
            table.notes.warn(
                f"the column {shown(heading)} is {'not ' * is_label(heading)}taken as the "
                f"hemisphere of {key}; a hemisphere is best headed {'/'.join(LETTERS[key])}, and "
                "other letters kept apart from the coordinates"
            )


def _filled(rows: list[Row], place: int) -> list[str]:
    return [cells[place] for _, cells in rows if cells[place]]
