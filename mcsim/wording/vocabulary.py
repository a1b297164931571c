"""The names of keys, their units and the words for their values. The words are in `names.toml`."""

import hashlib
import json
import tomllib
from collections.abc import Mapping, Sequence
from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np

from mcsim.base.labels import is_number, label_of, stem_of, unit_of
from mcsim.base.origins import TAGS

Scope = tuple[str, ...]
"""The headings of `names.toml` under which to look for a table's keys, in order."""

MOST_LISTED = 12
_LONGEST_TEXT = 200
_PLURALS = (" days", " hours")
# Tables that take the same keys as another.
_ALIKE = {"systems": "system", "uplink_fade": "fade"}
_SIDES = {"latitude": "NS", "south": "NS", "north": "NS"}
_SIDES |= dict.fromkeys(("longitude", "west", "east", "gso_west", "gso_east"), "EW")


@cache
def _words() -> dict[str, Any]:
    return tomllib.loads(files("mcsim.wording").joinpath("names.toml").read_text(encoding="utf-8"))


def scope_of(holder: str, table: Mapping[str, Any]) -> Scope:
    """Return the scope of a table that stands under the key `holder`."""
    tags = [table[tag] for tag in TAGS[1:] if isinstance(table.get(tag), str)]
    return (*tags, f"{table['kind']}-study" if "kind" in table else _ALIKE.get(holder, holder))


def listed_name(scope: Scope, key: str) -> str | None:
    """Return the name of a key, or None if it has none."""
    names = _words()["names"]
    return next((names[own][key] for own in (*scope, "any") if key in names.get(own, ())), None)


def name_of(scope: Scope, key: str) -> str:
    """Return the name of a key. That of a user's own model is made from the key itself."""
    return listed_name(scope, key) or stem_of(key).replace("_", " ").capitalize()


def listed_choice(key: str, value: str) -> str | None:
    """Return the words for a value that is one of a key's choices, or None if it has none."""
    found: str | None = _words()["choices"].get(key, {}).get(value)
    return found


def unset_of(scope: Scope, table: Mapping[str, Any]) -> dict[str, Any]:
    """Return what holds for each optional key that a table leaves out, where that needs saying."""
    return {
        key: value
        for own in scope
        for key, (value, *unless) in _words()["unset"].get(own, {}).items()
        if not any(each in table for each in (key, *unless))
    }


def unit_after(key: str) -> str:
    """Return what follows a number of that key, such as " GHz" or "°"."""
    unit = "s" if key == "max_seconds" else unit_of(key).replace("^2", "²")
    return {"1": "", "degrees": "°", "1/km²": " per km²"}.get(unit, f" {unit}")


def number(value: float, digits: int = 10) -> str:
    """Return a number as it was written, with no exponent unless it is very small or large."""
    if isinstance(value, int) or (value.is_integer() and abs(value) < 1e15):
        return f"{int(value):,}" if abs(value) >= 10_000 else str(int(value))
    if 1e-7 <= abs(value) < 1e15:
        return np.format_float_positional(value, digits, fractional=False, trim="-")
    return f"{value:.{digits}g}"


def value_text(key: str, value: Any, digits: int = 10) -> str:
    """Return the value of a key in words, with its unit. A long list is summarised."""
    if isinstance(value, bool):
        return listed_choice(key, str(value).lower()) or ("yes" if value else "no")
    if isinstance(value, str):
        cut = value[:_LONGEST_TEXT] + "..." * (len(value) > _LONGEST_TEXT)
        return listed_choice(key, value) or cut
    if is_number(value):
        if key == "seed" or key.endswith("_id"):
            return str(value)
        if value and (sides := _SIDES.get(stem_of(key))) and key.endswith("_deg"):
            return f"{number(abs(value), digits)}° {sides[value < 0]}"
        if key.endswith("ber"):
            return np.format_float_scientific(value, trim="-", exp_digits=1)
        unit = unit_after(key)
        return number(value, digits) + (unit[:-1] if value == 1 and unit in _PLURALS else unit)
    if isinstance(value, list):
        return _list_text(key, value)
    if isinstance(value, dict) and set(value) <= {"min", "max"}:
        if value.get("min") == value.get("max") and value:
            return value_text(key, value["min"])
        ends = {"min": "at least", "max": "at most"}
        bounds = [
            f"{ends[end]} {value_text(key, at)}" for end, at in value.items() if at or end == "max"
        ]
        return " and ".join(bounds) or "free"
    return value_text(key, label_of(value))


def span(key: str, values: Sequence[float]) -> str:
    """Return the range of some numbers, such as "10.7 to 12.7 GHz"."""
    low, high = (value_text(key, end(values), 6) for end in (min, max))
    unit = unit_after(key)
    return low if low == high else f"{low.removesuffix(unit) if ' ' in unit else low} to {high}"


def digest_of(value: Any) -> str:
    """Return words that tell a summarised table from any other, such as "fingerprint 0a1b..."."""
    return f"fingerprint {hashlib.sha256(json.dumps(value).encode()).hexdigest()[:12]}"


def _list_text(key: str, values: list[Any]) -> str:
    are_numbers = all(map(is_number, values))
    if len(values) > MOST_LISTED:
        what = span(key, values) if are_numbers else f"{_list_text(key, values[:3])} and others"
        return f"{len(values):,} values: {what}; {digest_of(values)}"
    texts = [value_text(key, each) for each in values]
    if are_numbers and " " in (unit := unit_after(key)):
        texts[:-1] = [each.removesuffix(unit) for each in texts[:-1]]
    return ("; " if any("," in each for each in texts) else ", ").join(texts) or "none"
