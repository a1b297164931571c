"""A key's values and unit, as the labels of a result."""

import json
import re
from typing import Any

from pydantic_core import to_jsonable_python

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
    if isinstance(value, str):
        return value
    if is_number(value):
        return f"{value:.15g}" if isinstance(value, float) else str(value)
    plain = to_jsonable_python(value, exclude_none=True, fallback=str, inf_nan_mode="strings")
    return json.dumps(plain, ensure_ascii=False)
