"""One line for each value that is too large to show: masks, element sets, filings and tables."""

from collections.abc import Callable, Mapping
from datetime import UTC, datetime, timedelta
from typing import Any

from mcsim.base.labels import is_number
from mcsim.base.phrases import counted
from mcsim.wording.vocabulary import Scope, digest_of, name_of, number, span

_MOST_MASKS = 6
_ANGLES = {
    "alpha_deltaLongitude": "alpha and difference in longitude",
    "azimuth_elevation": "azimuth and elevation",
}
# An element set's epoch counts days from here.
_EPOCH_ZERO = datetime(1949, 12, 31, tzinfo=UTC)


def lowered(name: str) -> str:
    """Return a name as it reads inside a sentence. An abbreviation keeps its capitals."""
    is_word = name[1:2].islower() or name.startswith(("E.i.r.p.", "R.m.s."))
    return name[0].lower() + name[1:] if is_word and not name.startswith("Earth") else name


def columns_text(scope: Scope, columns: Mapping[str, list[Any]]) -> str:
    """Return the number of a table's rows, the range of each column, and its fingerprint."""
    rows = counted(max(map(len, columns.values())), "row")
    spans = [
        f"{lowered(name_of(scope, key))} {span(key, values)}"
        for key, values in columns.items()
        if values and all(map(is_number, values))
    ]
    return "; ".join([rows, *spans, digest_of(columns)])


def _masks(masks: Mapping[str, Any]) -> str:
    tables = masks["tables"]
    lines = [
        f"mask {own['mask_id']} for {_band([own])}, in {number(own['bandwidth_khz'])} kHz, by "
        f"{_ANGLES[own['type']]}, fingerprint {own['sha256'][:12]}"
        for own in tables
    ]
    if len(tables) > _MOST_MASKS:
        prints = digest_of([own["sha256"] for own in tables])
        lines = [f"{len(tables):,} masks within {_band(tables)}, {prints}"]
    if rows := masks.get("operating_rows"):
        lines.append(f"operating parameters: {_operating({'rows': rows})}")
    return "; ".join(lines)


def _band(tables: list[Any]) -> str:
    return span("mhz", [own[end] for own in tables for end in ("low_mhz", "high_mhz")])


def _operating(sets: Mapping[str, Any]) -> str:
    rows = sets["rows"]
    parts = [f"{counted(len(rows), 'set')} for {_band(rows)}"]
    for key, name, unit in (
        ("exclusions", "exclusion angle", "deg"),
        ("elevations", "least elevation", "deg"),
        ("co_frequency", "satellites serving a place", ""),
        ("durations", "shortest tracking", "s"),
    ):
        if values := [row[-1] for own in rows for row in own[key]]:
            parts.append(f"{name} {span(unit, values)}")
    return ", ".join([*parts, digest_of(rows)])


def _elements(elements: Mapping[str, Any]) -> str:
    _, epochs, motions, _, inclinations, *_ = zip(*elements["sets"], strict=True)
    ends = (f"{_EPOCH_ZERO + timedelta(end(epochs)):%Y-%m-%d}" for end in (min, max))
    return (
        f"{counted(len(epochs), 'satellite')}; epochs {' to '.join(dict.fromkeys(ends))}; "
        f"inclination {span('deg', inclinations)}; {span('', motions)} revolutions a day; "
        f"{digest_of(elements['sets'])}"
    )


def _planes(rows: list[Any]) -> str:
    _, satellites, _, inclinations, apogees, perigees, *_ = zip(*rows, strict=True)
    return (
        f"{counted(len(rows), 'plane')} with {counted(sum(satellites), 'satellite')}; altitude "
        f"{span('km', apogees + perigees)}; inclination {span('deg', inclinations)}; "
        f"{digest_of(rows)}"
    )


def _rows(rows: list[Any]) -> str:
    return f"{counted(len(rows), 'row')}; {digest_of(rows)}"


def _distribution(keys: Mapping[str, Any]) -> str:
    given = [
        f"{key} = {number(each) if is_number(each) else each}"
        for key, each in keys.items()
        if key != "name"
    ]
    return ", ".join([str(keys.get("name")), *given])


SUMMARIES: dict[tuple[str, str], Callable[[Any], str]] = {
    ("constellation", "pfd_mask"): _masks,
    ("system", "pfd_mask"): _masks,
    ("system", "operating_parameters"): _operating,
    **{(scope, "elements"): _elements for scope in ("constellation", "tracking", "system")},
    ("filing", "planes"): _planes,
    ("filing", "phases"): _rows,
    ("filing", "mask_links"): _rows,
    ("links", "rows"): _rows,
    ("scipy", "distribution"): _distribution,
}
"""The function that sums up a key's whole value, by the key's scope and name."""
