"""A key's values and unit, as the labels of a result."""

import json
import re
from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any

from pydantic_core import to_jsonable_python

from mcsim.base.identity import identity_or_unique

_DIGEST = re.compile(r', "python_digest": "\w+"')

# The first that fits counts.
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
    name = re.sub(r"\[\d+\]", "", dotted_key).rpartition(".")[2]
    return next((unit for end, unit in _UNITS.items() if f"_{name}".endswith(f"_{end}")), "1")


def stem_of(key: str) -> str:
    """Without its unit, unless that is a percentage, which tells two columns apart."""
    ends = (f"_{end}" for end in _UNITS if "percent" not in end)
    return next((key.removesuffix(end) for end in ends if key.endswith(end)), key)


def is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def label_of(value: Any) -> str:
    """A value as text, which is the same in every run."""
    if isinstance(value, str):
        return value
    if is_number(value):
        return f"{value:.15g}" if isinstance(value, float) else str(value)
    if hasattr(value, "isf") or hasattr(value, "iccdf"):
        return _described(value)
    return _DIGEST.sub("", _as_json(value, _described))


def labels_of(values: Sequence[Any]) -> list[str]:
    """A label for each value. Python objects that differ but read alike get their position too."""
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
    """A frozen scipy distribution as its call, and any other object without its address."""
    if hasattr(value, "dist") and hasattr(value, "kwds"):
        given = [*map(str, value.args), *(f"{key}={each}" for key, each in value.kwds.items())]
        return f"{value.dist.name}({', '.join(given)})"
    text = str(value)
    return type(value).__name__ if " at 0x" in text else " ".join(text.split())
