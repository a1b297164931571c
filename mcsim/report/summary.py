"""A result's findings as plain data."""

import math
from typing import Any

import xarray as xr


def summary(result: xr.Dataset) -> dict[str, Any]:
    """Ready for strict JSON: infinities are "inf" and "-inf", and a missing estimate is None."""
    return {
        "title": result.attrs["title"],
        "kind": result.attrs["kind"],
        "seed": int(result.attrs["seed"]),
        "samples": int(result.samples),
        "criteria": {
            str(name): _criterion(result.sel(criterion=name)) for name in result.criterion.values
        },
        "warnings": result.warnings.item().splitlines(),
    }


def _criterion(row: xr.Dataset) -> dict[str, Any]:
    return {
        "margin_db": {
            str(method): _number(row.margin_db.sel({"method": method}))
            for method in row.method.values
        },
        "margin_low_db": _number(row.margin_low_db),
        "margin_high_db": _number(row.margin_high_db),
        "analytic_error_db": _number(row.analytic_error_db),
        "verdict": row.verdict.item(),
        "precision_met": bool(row.precision_met),
        "methods_agree": bool(row.methods_agree),
        "note": row.note.item(),
    }


def _number(value: xr.DataArray) -> float | str | None:
    number = float(value)
    return number if math.isfinite(number) else None if math.isnan(number) else str(number)
