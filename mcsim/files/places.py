"""Read places on the Earth from a table, a GeoJSON file or a KML file."""

import re
from collections.abc import Sequence
from functools import partial
from itertools import islice
from pathlib import Path

from mcsim.base.errors import StudyError
from mcsim.base.messages import shown
from mcsim.base.phrases import listed, numbered
from mcsim.files.asides import Asides
from mcsim.files.coordinates import (
    LATITUDE,
    LETTERS,
    LONGITUDE,
    Angle,
    hemisphere_letter,
    parse_angle,
    sexagesimal,
    signed_degrees,
)
from mcsim.files.headings import Headings, find_columns, no_header
from mcsim.files.map_points import read_map_points
from mcsim.files.notes import Notes
from mcsim.files.open_table import OpenTable, note_range, open_table
from mcsim.files.place_headings import BOTH, find_places, heading_letter, is_latitude_first
from mcsim.files.place_neighbours import PART, settle_neighbours
from mcsim.files.read_table import MOST_ROWS
from mcsim.files.rows import Row

_WKT = re.compile(r"(?i)(?:srid=4326;)?point ?z? ?\( ?(\S+) (\S+?)(?: \S+)? ?\)")
_ABOUT_SIGNS = re.compile(
    r"(?i)(?=.*\b(west|south)(wards?|ern)?\b)(?=.*\b(positive|deg|degrees|l(at|ong)itudes?)\b)|"
    r"[^\d]*(°|\bdeg(rees)?\b) ?[WS]\b|\W*(north|south)\W+west\W*$|\W*south\W+east\W*$"
)
_OTHER_UNIT = re.compile(r"(?<![a-z])(rad(ians?)?|gons?|grads|gradians?|co.?lat\w*)(?![a-z])")


def read_places(
    path: Path, notes: Notes, others: Headings | None = None
) -> dict[str, dict[str, float]]:
    """Return each place's keys, by where it stands in the file, such as "line 4".

    The keys are `latitude_deg`, north-positive, `longitude_deg`, east-positive, and the numbers
    that `others` names. Raises `StudyError` for a coordinate that could be read in two ways.
    """
    others = others or {}
    if (points := read_map_points(path, notes, others)) is not None:
        return points

    def find(cells: Sequence[str]) -> dict[str, int] | None:
        places, more = find_places(cells), find_columns(cells, others)
        return places | more if places and more is not None else None

    wanted: Headings = {LATITUDE: ("lat",), LONGITUDE: ("lon", "long"), **others}
    with open_table(path, find, partial(no_header, headings=wanted), notes) as table:
        places = table.layout.places
        table.asides = Asides([place for key, place in places.items() if " " not in key])
        rows = list(islice(table.rows(), MOST_ROWS + 1))
        columns = _pairs(table, rows) if BOTH in places else _axes(table, rows)
        for key in others:
            columns[key] = [table.numbers.read(cells[places[key]], key, at) for at, cells in rows]
        table.finish(len(rows), MOST_ROWS)
    for key, values in columns.items():
        used = [at for own, at in places.items() if own.split()[0] == key] or [places[BOTH]]
        headings = (table.layout.headings[at] or f"column {at + 1}" for at in used)
        note_range(notes, key, listed(map(shown, headings)), values)
    for where, lines in (("above", table.layout.titles), ("below", table.asides.comments)):
        for text in filter(_ABOUT_SIGNS.match, lines):
            notes.warn(
                f"the line {shown(text)} {where} the header is not used: a coordinate with no "
                "letter is north or east if it is positive, unless its heading says otherwise"
            )
    by_row = zip(rows, zip(*columns.values(), strict=True), strict=True)
    return {f"line {line}": dict(zip(columns, own, strict=True)) for (line, _), own in by_row}


class CoordinateColumn:
    """Parses the cells of one column of latitudes or longitudes, as its heading says to."""

    def __init__(self, key: str, heading: str) -> None:
        self._key, self._letter = key, heading_letter(heading, key)
        text = heading.lower()
        if unit := _OTHER_UNIT.search(text):
            name = "radians" if unit[0].startswith("rad") else unit[0]
            raise StudyError(f"has {key} in {name}; convert it to degrees north or east")
        self._is_packed = bool(re.search("d+m+s+", text.replace("dms", "")))
        self._expects_parts = bool(re.search(r"dms|ddm|d[.,]m", text))
        self._heading = heading

    def angle(self, cell: str) -> Angle:
        angle = parse_angle(cell, self._key, is_packed=self._is_packed)
        if self._expects_parts and not angle.is_sexagesimal and angle.size % 1:
            raise StudyError(
                f"{self._key} is {shown(cell)} under the heading {shown(self._heading)}, and could "
                "be decimal degrees or not; put spaces between its parts, or mend the heading"
            )
        return angle

    def degrees(self, angle: Angle) -> float:
        return signed_degrees(angle, self._key, self._letter)


def _axes(table: OpenTable, rows: list[Row]) -> dict[str, list[float]]:
    settle_neighbours(table, rows)
    return {key: _axis(table, rows, key) for key in (LATITUDE, LONGITUDE)}


def _axis(table: OpenTable, rows: list[Row], key: str) -> list[float]:
    places, axis = table.layout.places, CoordinateColumn(key, table.heading(key))
    parts = [places.get(f"{key} {part}") for part in ("minutes", "seconds")]
    side = places.get(f"{key} hemisphere")
    found, bare, letters = [], [], set()
    for line, cells in rows:
        try:
            angle = axis.angle(cells[places[key]])
            if any(at is not None and cells[at] for at in parts):
                angle = _with_parts(angle, key, cells[places[key]], cells, parts)
            if side is not None:
                angle = _with_letter(angle, key, cells[side])
            found.append(axis.degrees(angle))
        except StudyError as error:
            raise StudyError(f"line {line}: {error}") from None
        letters.add(angle.letter)
        if not angle.letter and found[-1] > 0:
            bare.append(line)
    if bare and LETTERS[key][1] in letters:
        table.notes.warn(
            f"{key} has no hemisphere on {numbered('line', bare)}, though other lines have one, "
            f"and is taken as {LETTERS[key][0]} there"
        )
    return found


def _with_parts(
    angle: Angle, key: str, degrees: str, cells: list[str], parts: list[int | None]
) -> Angle:
    """Add the minutes and seconds of other cells. A minus sign must come before any figure."""
    texts = [cells[at] or "0" if at is not None else "0" for at in parts]
    whole = " ".join([degrees, *texts])
    matches = [PART.fullmatch(text.replace("\N{MINUS SIGN}", "-")) for text in texts]
    numbers = [each[1] for each in matches if each]
    if len(numbers) < 2 or angle.is_sexagesimal or not angle.size <= 360:
        raise StudyError(f"{key} is {shown(whole)}; give a number for each of its parts")
    size = sexagesimal(whole, key, f"{float(angle.size):.12f}", *(n.lstrip("-") for n in numbers))
    has_minus = angle.has_minus or any(each.startswith("-") for each in numbers)
    if has_minus and not angle.has_minus and angle.size:
        raise StudyError(f"{key} is {shown(whole)}; put the minus sign on the degrees")
    return Angle(size, has_minus, angle.letter, True)


def _with_letter(angle: Angle, key: str, cell: str) -> Angle:
    """Add the hemisphere of another cell, which may repeat what a minus sign says."""
    positive, negative = LETTERS[key]
    letter = {"+": positive, "-": negative}.get(cell) or hemisphere_letter(cell)
    if not cell and (angle.letter or angle.has_minus or not angle.size):
        return angle
    if not letter or angle.letter not in ("", letter):
        raise StudyError(
            f"the hemisphere of {key} is {shown(cell) if cell else 'empty'}; give {positive} or "
            f"{negative}, once"
        )
    return angle._replace(letter=letter, has_minus=angle.has_minus and letter != negative)


def _pairs(table: OpenTable, rows: list[Row]) -> dict[str, list[float]]:
    place, order = table.layout.places[BOTH], is_latitude_first(table.heading(BOTH))
    columns: dict[str, list[float]] = {LATITUDE: [], LONGITUDE: []}
    axes = {key: CoordinateColumn(key, table.heading(BOTH)) for key in columns}
    for line, cells in rows:
        try:
            for key, text in zip(columns, _halves(cells[place], order), strict=True):
                columns[key].append(axes[key].degrees(axes[key].angle(text)))
        except StudyError as error:
            raise StudyError(f"line {line}: {error}") from None
    return columns


def _halves(cell: str, is_latitude_first: bool | None) -> tuple[str, str]:
    """Split a cell into its latitude and its longitude. Letters settle the order, if it has any."""
    if point := _WKT.fullmatch(cell):
        return point[2], point[1]
    text = cell[:200].strip("()[] ")
    lettered = r"([NSEW][^NSEW]+?|[^NSEW]+[NSEW])[,;/ ]*([NSEW][^NSEW]+|[^NSEW,;/ ][^NSEW]*[NSEW])"
    if found := re.fullmatch(lettered, text):
        return (found[1], found[2]) if re.search("[NS]", found[1]) else (found[2], found[1])
    halves = re.split(r" ?[;/] ?|, |(?<=\d),(?=-)", text)
    halves = halves if len(halves) == 2 else text.split("," if text.count(",") == 1 else None)
    if len(halves) != 2 or is_latitude_first is None:
        raise StudyError(
            f"{shown(cell)} does not show which is the latitude and which the longitude; write it "
            "like 42.25 N, 6.5 W, or give each a column"
        )
    first, second = (half.strip() for half in halves)
    return (first, second) if is_latitude_first else (second, first)
