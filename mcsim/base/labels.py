"""Units from the names of keys, and text labels from their values, for use in a result."""

import json
import re
from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any

from pydantic_core import to_jsonable_python

from mcsim.base.identity import identity_or_unique

_DIGEST = re.compile(r', "python_digest": "\w+"')

# The first suffix that matches is used, so a longer one stands before any that it ends in.
_UNITS = {
    "dbw_m2_mhz": "dB(W/(m^2 MHz))",
    "dbw_mhz": "dB(W/MHz)",
    "dbw_m2": "dB(W/m^2)",
    "db_k": "dB(1/K)",
    "percent_per_db": "%/dB",
    "per_km2": "1/km^2",
    "mm_h": "mm/h",
    "deg": "degrees",
    "percent": "%",
    "dbhz": "dB(Hz)",
    **{
        unit.lower(): unit
        for unit in "dB dBi dBm dBW GHz MHz kHz Hz Mbaud km m K s ms hours days".split()  # noqa: SIM905
    },
}


def unit_of(dotted_key: str) -> str:
    """Return the unit that a key's name ends in, such as "GHz", or "1" if it ends in none."""
    name = re.sub(r"\[\d+\]", "", dotted_key).rpartition(".")[2]
    return next((unit for end, unit in _UNITS.items() if f"_{name}".endswith(f"_{end}")), "1")


def stem_of(key: str) -> str:
    """Return a key's name without its unit: `attenuation` for `attenuation_db`.

    A final `percent` stays, because it may be all that tells two columns apart.
    """
    ends = (f"_{end}" for end in _UNITS if "percent" not in end)
    return next((key.removesuffix(end) for end in ends if key.endswith(end)), key)


def is_number(value: object) -> bool:
    """Whether `value` is an int or a float, and not a bool."""
    return isinstance(value, int | float) and not isinstance(value, bool)


def label_of(value: Any) -> str:
    """Return any value as text that is the same in every run, with no address or digest in it."""
    if isinstance(value, str):
        return value
    if is_number(value):
        return f"{value:.15g}" if isinstance(value, float) else str(value)
    if hasattr(value, "isf") or hasattr(value, "iccdf"):
        return _described(value)
    return _DIGEST.sub("", _as_json(value, _described))


def labels_of(values: Sequence[Any]) -> list[str]:
    """Return a label for each value.

    Objects that differ but would share a label get their position appended, as in " #2".
    """
    labels = list(map(label_of, values))
    repeated = {label for label, count in Counter(labels).items() if count > 1}
    contents: dict[str, set[str]] = {}
    for label, value in zip(labels, values, strict=True):
        if label in repeated and not isinstance(value, str | int | float):
            contents.setdefault(label, set()).add(_as_json(value, identity_or_unique))
    return [
        f"{label} #{position}" if len(contents.get(label, ())) > 1 else label
        for position, label in enumerate(labels, start=1)
    ]


def _as_json(value: Any, fallback: Callable[[Any], str]) -> str:
    plain = to_jsonable_python(value, exclude_none=True, fallback=fallback, inf_nan_mode="strings")
    return json.dumps(plain, ensure_ascii=False)


def _described(value: Any) -> str:
    """Return a frozen scipy distribution as the call that made it, and other objects as text.

    An object whose text holds a memory address is given by its type's name.
    """
    if hasattr(value, "dist") and hasattr(value, "kwds"):
        given = [*map(str, value.args), *(f"{key}={each}" for key, each in value.kwds.items())]
        return f"{value.dist.name}({', '.join(given)})"
    text = str(value)
    return type(value).__name__ if " at 0x" in text else " ".join(text.split())
