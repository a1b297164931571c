"""Find the columns that give a table's places, and what their headings say of them."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from mcsim.base.errors import StudyError
from mcsim.base.messages import shown
from mcsim.base.phrases import listed
from mcsim.files.coordinates import LATITUDE, LETTERS, LONGITUDE, hemisphere_letter

BOTH = "coordinates"
"""The key of a column whose cells each hold a latitude and a longitude."""

_AXES = {LATITUDE: "lat|latitude?|latitudine", LONGITUDE: "lon|long|lng|longitude?|longitudine"}
_PARTS = {
    "degrees": "d|deg|degs|degree|degrees",
    "minutes": "m|mm|min|mins|minute|minutes",
    "seconds": "ss|sec|secs|second|seconds",
    "hemisphere": "ns|ew|sn|we|h|hem|hemi|hemisphere|dir|direction|ref|card|cardinal|sign",
}
_DECIMAL = "dd|dec|decimal"
_MEANINGLESS = (
    "in|of|the|or|and|is|wgs|wgs84|84|gps|geodetic|geographic|itrf|nad83|etrs89|epsg|4326|dms|ddm|"
    "dm|d+m+s*|positive|negative|pos|neg|ve|plus|minus|[nsew]|north|south|east|west|coord|to|"
    "coordinates?|rad|radians?|0|90|180|360"
)
_OF_A_SATELLITE = re.compile(
    r"\b(sat|satellite|gso|geo|orbit|orbital|slot|nom|nominal|boresight)\b"
)
_GLUED = re.compile(
    rf"\b(lat|long?)({'|'.join(_PARTS.values())}|{_DECIMAL}|dms|[nsew]|long?|lng|lat)\b"
)
_SIDES = {
    "north": "north(ern|wards?)|nord|norte",
    "south": "south(ern|wards?)|sud|süd|sur|sul",
    "east": "east(ern|wards?)|este|leste|ost",
    "west": "west(ern|wards?|erly)|ouest|oeste|ovest",
}
# In the order in which they are replaced. A dash that parts a heading from its unit is no sign.
_SIGNS = (
    (r"^([\w .]+(?:\([^()]*\))?) - (?=[^+]*$)", r"\1 "),
    (r"\+ ?/ ?-(?! ?[NSEW]\b)|[-+] ?(?=\d)", " "),
    (r"\+(ve\b)?|> ?=? ?0|\b(pos|plus)\b", " positive "),
    (r"-ve\b|(?<![\w)])-|(?<=\w)-(?! ?[\w°(])|< ?=? ?0|\b(neg|minus)\b", " negative "),
)
_BOTH = re.compile(r"(gps |geo |site )?(coordinates|coords|position|geometry|geom|wkt|point)\b.*")


class _Column(NamedTuple):
    """`part` is "" for the degrees. `owner` has the heading's other words, such as "tx"."""

    place: int
    part: str
    owner: str
    is_decimal: bool


def find_places(cells: Sequence[str]) -> dict[str, int] | None:
    """Return the index of each column of the places, or None if `cells` is not their header.

    The keys are `latitude_deg` and `longitude_deg`, and their parts such as `latitude_deg minutes`;
    or `BOTH`. Raises `StudyError` if several columns could be meant.
    """
    names = [_words(cell) if len(cell) < 100 else [] for cell in cells]
    axes = [[key for key in _AXES if _has(name, _AXES[key])] for name in names]
    columns: dict[str, list[_Column]] = {LATITUDE: [], LONGITUDE: []}
    last = ""
    for place, (name, own) in enumerate(zip(names, axes, strict=True)):
        column = _column(place, name)
        if len(own) == 1:
            last = own[0]
        elif column.owner or own or not (column.part or name == ["s"]):
            last = ""
            continue
        # A bare "Min" or "N/S" belongs to the axis that it names, or that it follows.
        key = own[0] if own else _axis_of_letters(name) or last
        if key and not _OF_A_SATELLITE.search(column.owner):
            is_follower = not own and columns[key]
            owner = columns[key][-1].owner if is_follower else column.owner
            columns[key].append(column._replace(owner=owner))
    found = [_axis(key, own, cells, names) for key, own in columns.items()]
    if all(found):
        return found[0] | found[1]
    bare = ["".join(name).removeprefix("point").removesuffix("coord") for name in names]
    if bare.count("x") == bare.count("y") == 1:
        return {LATITUDE: bare.index("y"), LONGITUDE: bare.index("x")}
    for place, name in enumerate(names):
        is_short = len(name) < 5 and not {*",;\t|"} & {*cells[place]}
        if len(axes[place]) == 2 and (is_short or len(cells) > 1) and not _column(0, name).owner:
            return {BOTH: place}
        if is_short and _BOTH.fullmatch(" ".join(name)) and not _column(0, name[1:]).owner:
            return {BOTH: place}
    return None


def heading_letter(heading: str, key: str) -> str:
    """Return "W" or "S" if a heading counts towards the west or the south, and otherwise "".

    A "+" follows if the heading says so in terms of signs, as "west positive" does. Raises
    `StudyError` if the heading could mean either.
    """
    positive, negative = LETTERS[key]
    clauses = [_marks(each) for each in re.split(r"[,;()\[\]]", _with_signs_as_words(heading))]
    said = "".join(clauses)
    # A sign goes with the hemisphere in its own clause, as in "deg E, negative for W".
    signed = [each for each in clauses if each.strip("NSEW") and each.strip("+-")] or [said]
    signed = [each for each in signed if re.search("[-+]", each) and {*each} & {*LETTERS[key]}]
    pairs = [{*each[at : at + 2]} for each in signed for at in range(0, len(each), 2)]
    turned = {
        each in ({negative, "+"}, {positive, "-"}) for each in pairs if each & {*LETTERS[key]}
    }
    # O is the west in French and Spanish, and the east in German and Dutch.
    has_o = key == LONGITUDE and re.search(r"(?<![A-Za-z\d/])o?O(?![A-Za-z\d/])", heading)
    if len(turned) > 1 or has_o:
        raise StudyError(
            f"has {shown(heading)}, which does not show which way is positive; write "
            f"({positive} positive) or ({negative} positive) in it"
        )
    if turned:
        return f"{negative}+" * turned.pop()
    words = _words(heading)
    has_seconds = _has(words, "m|min") and "s" in words
    return negative * ({*said} & {positive, negative} == {negative} and not has_seconds)


def _with_signs_as_words(heading: str) -> str:
    text = re.sub("[\N{MINUS SIGN}\N{EN DASH}]", "-", heading[:200])
    for pattern, word in _SIGNS:
        text = re.sub(pattern, word, text, flags=re.IGNORECASE)
    return text


def _marks(text: str) -> str:
    """Return the hemispheres and signs that a text names, as in "E+W-"."""
    signs = {"positive": "+", "negative": "-"}
    return "".join(signs.get(word) or hemisphere_letter(word) for word in _words(text))


def names_axis(heading: str, key: str) -> bool:
    """Whether a heading has a word for this axis, such as "lat"."""
    return _has(_words(heading), _AXES[key])


def is_latitude_first(heading: str) -> bool | None:
    """Whether a heading names the latitude before the longitude. None if it does not name both."""
    order = [key for word in _words(heading) for key in _AXES if re.fullmatch(_AXES[key], word)]
    return order[0] == LATITUDE if len(set(order)) == 2 else None


def _words(heading: str) -> list[str]:
    text = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=GPS)(?=L)", " ", heading).lower()
    for mark, word in (("°", "deg"), ("''|\N{PRIME}{2}|\"", "sec"), ("'|\N{PRIME}", "min")):
        text = re.sub(mark, f" {word} ", text)
    text = " ".join(re.findall(r"[^\W_]+", text))
    text = re.sub(r"\b(deg|degrees)(n|e|w|north|south|east|west)\b", r"\1 \2", text)
    for side, pattern in _SIDES.items():
        text = re.sub(rf"\b({pattern})\b", side, text)
    text = re.sub(r"\b(n|north) (or )?(s|south)\b", "ns", _GLUED.sub(_unglued, text))
    return re.sub(r"\b(e|east) (or )?(w|west)\b|\bw e\b", "ew", text).split()


def _unglued(found: re.Match[str]) -> str:
    return found[0] if found[0] == "long" else f"{found[1]} {found[2]}"


def _has(name: list[str], pattern: str) -> bool:
    return any(re.fullmatch(pattern, word) for word in name)


def _column(place: int, name: list[str]) -> _Column:
    parts = [part for part, pattern in _PARTS.items() if _has(name, pattern)]
    known = "|".join([*_AXES.values(), *_PARTS.values(), _DECIMAL, _MEANINGLESS])
    owner = " ".join(word for word in name if not re.fullmatch(known, word))
    is_decimal = _has(name, _DECIMAL) and parts in ([], ["degrees"])
    # "Latitude (deg) (min)" is a heading that spans its parts, but "Latitude (deg min)" is a form.
    part = parts[0] if len(parts) == 1 and parts != ["degrees"] and not _has(name, "dd") else ""
    return _Column(place, part, owner, is_decimal)


def _axis_of_letters(name: list[str]) -> str:
    return LATITUDE if _has(name, "ns|sn") else LONGITUDE if _has(name, "ew|we") else ""


def _axis(
    key: str, columns: list[_Column], cells: Sequence[str], names: list[list[str]]
) -> dict[str, int]:
    """Choose among the columns that name one axis. Return nothing if there are none."""
    if any(each.owner == "max" for each in columns):  # the corners of a box, and no minutes
        columns = [each for each in columns if each.owner != "max" and each.part != "minutes"]
    if any(each.part == "minutes" for each in columns):
        columns = [
            each._replace(part="seconds")
            if names[each.place][-1] == "s" and not each.part
            else each
            for each in columns
        ]
    owners = {each.owner for each in columns}
    columns = [each for each in columns if not each.owner or "" not in owners]
    values = [each for each in columns if not each.part]
    if len(values) > 1 and len({each.owner for each in values}) == 1:
        if any(each.is_decimal for each in values):
            columns = values = [each for each in values if each.is_decimal]
        elif not any(each.part for each in columns):
            plain = [each for each in values if not _has(names[each.place], "dms|ddm|d+m+s*|min")]
            columns = values = plain or values
    if not values and len(columns) == 1 and columns[0].part == "hemisphere":
        return {key: columns[0].place} if _has(names[columns[0].place], _AXES[key]) else {}
    if not values:
        return {}
    if len({each.part for each in columns}) < len(columns):
        headings = listed(shown(cells[each.place]) for each in columns)
        raise StudyError(
            f"has two columns for {key}, among {headings}; keep one, or head its parts like "
            "lat_deg, lat_min, lat_sec and lat_ns"
        )
    return {f"{key} {each.part}".strip(): each.place for each in columns}
