"""A result's findings as plain data."""

import math
from typing import Any

import xarray as xr

# For each dimension whose entries have names, the key that lists them.
_GROUPS = {
    "criterion": "criteria",
    "link": "links",
    "channel": "channels",
    "case": "cases",
    "interferer": "interferers",
}
# Dimensions short enough to print. The rest are curves, which stay in the result.
_SHORT = {"method", "point", "edge", "step", "event_level_db", "term"}


def summary(result: xr.Dataset) -> dict[str, Any]:
    """Ready for strict JSON: infinities are "inf" and "-inf", and a missing estimate is None."""
    names = [str(name) for name in result.variables if name not in (*_GROUPS, "method")]
    long = {name: set(result[name].dims) - _SHORT for name in names}
    findings = {
        **{
            key: result.attrs[key]
            for key in ("title", "kind", "methodology", "design")
            if key in result.attrs
        },
        "seed": int(result.attrs["seed"]),
        "criteria": {},
        **{name: _plain(result[name]) for name in names if not long[name]},
        "warnings": result.warnings.item().splitlines(),
    }
    for dimension, key in _GROUPS.items():
        if dimension in result.coords:
            own = [name for name in names if long[name] == {dimension}]
            findings[key] = {
                str(label): {name: _plain(result[name].isel({dimension: index})) for name in own}
                for index, label in enumerate(result[dimension].values)
            }
    return findings


def has_passed(result: xr.Dataset) -> bool:
    """Every verdict is pass, and every derived mask is verified."""
    passes = bool((result.verdict == "pass").all()) if "verdict" in result else True
    return passes and (bool(result.verified.all()) if "verified" in result else True)


def _plain(values: xr.DataArray) -> Any:
    if values.dims in (("method",), ("term",)):
        return {each[values.dims[0]].item(): _plain(each) for each in values}
    if values.ndim:
        return [_plain(each) for each in values]
    value = values.item()
    if not isinstance(value, float) or math.isfinite(value):
        return value
    return None if math.isnan(value) else str(value)
