"""A result's findings as plain data."""

import math
from typing import Any

import xarray as xr

_OF_A_CRITERION = """
    margin_db margin_low_db margin_high_db analytic_error_db verdict precision_met methods_agree
    note fade_outage_percent spare_percent added_percent added_low_percent added_high_percent
    verified
"""
_OF_A_RUN = """
    unserved_percent unserved_low_percent unserved_high_percent step_s duration_s event_level_db
    event_count event_mean_s event_longest_s event_mean_spacing_s event_least_spacing_s
"""
_OF_A_SHAPE = "networks edges_db percent_per_db top_percent mask_has_ceiling"
_OF_A_MASK = """
    mask_percent mask_total mask_total_db mask_short_term mask_short_term_db mask_degradation_db
    mask_objective mask_exponent
"""


def summary(result: xr.Dataset) -> dict[str, Any]:
    """Ready for strict JSON: infinities are "inf" and "-inf", and a missing estimate is None."""
    findings = {
        "title": result.attrs["title"],
        "kind": result.attrs["kind"],
        "seed": int(result.attrs["seed"]),
        "samples": int(result.samples),
        "criteria": {
            str(name): _values(result.sel(criterion=name), _OF_A_CRITERION)
            for name in (result.criterion.values if "criterion" in result.coords else [])
        },
        "warnings": result.warnings.item().splitlines(),
        **_values(result, _OF_A_RUN),
    }
    if result.attrs["kind"] == "allowance":
        findings |= {"methodology": result.attrs["methodology"], **_values(result, _OF_A_SHAPE)}
        findings["masks"] = {
            str(link): _values(result.sel(link=link), _OF_A_MASK) for link in result.link.values
        }
    return findings


def has_passed(result: xr.Dataset) -> bool:
    """Every verdict is pass, and every derived mask is verified."""
    passes = bool((result.verdict == "pass").all()) if "verdict" in result else True
    return passes and (bool(result.verified.all()) if "verified" in result else True)


def _values(result: xr.Dataset, names: str) -> dict[str, Any]:
    return {name: _plain(result[name]) for name in names.split() if name in result}


def _plain(values: xr.DataArray) -> Any:
    if values.dims == ("method",):
        return {each.method.item(): _plain(each) for each in values}
    if values.ndim:
        return [_plain(each) for each in values]
    value = values.item()
    if not isinstance(value, float) or math.isfinite(value):
        return value
    return None if math.isnan(value) else str(value)
