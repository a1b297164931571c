"""Find attributes under the names that publishers give them, which may not be CF's."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

_MARK = re.compile(r"no ?data ?(values?|vals?)?|(fill|missing) ?(data ?)?(values?|val)?")
# Each pattern, with the CF attribute that it resembles and that attribute's default.
_PACKING = {
    r"(data ?)?(scales?|scaling) ?(factor)?|slope|multiplier": ("scale_factor", 1),
    r"(add ?|data ?)?offsets?|intercept": ("add_offset", 0),
}
_REMARK = re.compile(r"(tifftag )?(title|comments?|description|documentname|summary|notes?)")


def attribute(attributes: Mapping[Any, Any], *names: str) -> str:
    """Return the first of the attributes `names` that is given, in any case and with any `_`."""
    bare = {str(key).lower().replace("_", ""): each for key, each in attributes.items()}
    found = (str(bare.get(name.replace("_", ""), "")).strip() for name in names)
    return next(filter(None, found), "")


def remarks_in(*tables: Mapping[Any, Any]) -> tuple[str, ...]:
    """Return the titles, comments and other free text in several tables of attributes."""
    return tuple(str(own[key]) for own in tables for key in own if _is_like(key, _REMARK))


def foreign_marks(attributes: Mapping[Any, Any]) -> dict[str, float]:
    """Return the marks of empty cells in attributes such as `nodata`, by the attribute's name.

    A mark of 0 is left out, because such a cell is empty as it is.
    """
    found = {str(key): _number(each) for key, each in attributes.items() if _is_like(key, _MARK)}
    return {key: each for key, each in found.items() if each}


def foreign_packing(attributes: Mapping[Any, Any]) -> dict[str, float]:
    """Return attributes such as `Slope` that would change the values, were they to be applied."""
    found: dict[str, float] = {}
    for pattern, (own, default) in _PACKING.items():
        used = _number(attributes.get(own, default))
        for key, each in attributes.items():
            if _is_like(key, pattern) and (number := _number(each)) is not None:
                is_same = used is not None and np.isclose(number, used, atol=0)
                found |= {} if is_same or number == default else {str(key): number}
    return found


def _is_like(key: object, pattern: str | re.Pattern[str]) -> bool:
    return bool(re.fullmatch(pattern, str(key).lower().replace("_", " ").strip()))


def _number(value: Any) -> float | None:
    try:
        number = float(np.ravel(value)[0])
    except (ValueError, TypeError, IndexError):
        return None
    return number if np.isfinite(number) else None
