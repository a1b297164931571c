"""A result's findings as plain data."""

import math
from functools import reduce
from operator import getitem
from typing import Any

import numpy as np
import xarray as xr

from mcsim.report.links import has_links, link_counts, ranked
from mcsim.report.margins import rows_of
from mcsim.report.points import swept
from mcsim.report.reasons.shares import by_label

# For each dimension whose entries have names, the key that lists them.
_GROUPS = {
    "criterion": "criteria",
    "link": "links",
    "channel": "channels",
    "case": "cases",
    "interferer": "interferers",
    "cure": "cures",
}
# Dimensions short enough to print. The rest are curves, which stay in the result.
_SHORT = {"method", "point", "edge", "step", "event_level_db", "term"}
# The ends of the names of variables that give each criterion a value for each of some labels.
_REASONS = ("share_percent", "binding_event")


def summary(result: xr.Dataset) -> dict[str, Any]:
    """Return a result's findings, without its curves, as the data that `--json` prints.

    It is valid as strict JSON: infinities are "inf" and "-inf", and a missing estimate is None.
    """
    if dims := swept(result):
        return _as_arrays(result, "sweep", dims)
    if has_links(result):
        return _of_links(result)
    if "site_status" in result:
        return _as_arrays(result, "map", ["latitude_deg", "longitude_deg"])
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
        own = [name for name in names if long[name] == {dimension}]
        if dimension in result.coords and (own or dimension != "interferer"):
            findings[key] = _by_label(result, dimension, own)
    for name in (each for each in names if each.endswith(_REASONS) and "criterion" in long[each]):
        for label, one in rows_of(result[[name]], "criterion"):
            own_lines = by_label(one, name).items()
            findings["criteria"][label][name] = {key: strict(value) for key, value in own_lines}
    return findings


def _by_label(result: xr.Dataset, dimension: str, names: list[str]) -> dict[str, Any]:
    """Return the named variables at each entry of a dimension, under that entry's label."""
    return {
        str(label): {name: _plain(result[name].isel({dimension: index})) for name in names}
        for index, label in enumerate(result[dimension].values)
    }


def _of_links(result: xr.Dataset) -> dict[str, Any]:
    """Return the summary of a table of links. A link lists only the criteria that apply to it."""
    arrays = {
        (str(name), each.dims): strict(each.values.tolist())
        for name, each in result.variables.items()
        if name not in result.dims and set(each.dims) <= {"link", "criterion", "method"}
    }

    def entry(dims: tuple[str, ...], *index: int) -> dict[str, Any]:
        found = {}
        for (name, own), values in arrays.items():
            if own in (dims, (*dims, "method")):
                value = reduce(getitem, index, values)
                methods = () if own == dims else result.method.values.tolist()
                found[name] = dict(zip(methods, value, strict=True)) if methods else value
        return found

    names = result.link.values.tolist()
    cures = [str(name) for name, each in result.data_vars.items() if each.dims == ("cure",)]
    criteria = result.criterion.values.tolist() if "verdict" in result else []
    links: dict[str, Any] = {
        name: entry(("link",), k) | {"criteria": {}} for k, name in enumerate(names)
    }
    for link, own in np.argwhere(result.verdict.values != "").tolist() if criteria else ():
        links[names[link]]["criteria"][criteria[own]] = entry(("link", "criterion"), link, own)
    return {
        "title": result.attrs["title"],
        "kind": result.attrs["kind"],
        "seed": int(result.attrs["seed"]),
        "link_counts": link_counts(result),
        "worst_first": [names[link] for link, _ in ranked(result)],
        "links": links,
        **({"cures": _by_label(result, "cure", cures)} if cures else {}),
        **entry(()),
        "warnings": result.warnings.item().splitlines(),
    }


def _as_arrays(result: xr.Dataset, key: str, dims: list[str]) -> dict[str, Any]:
    """Return a sweep's or a map's summary: each variable's `dims` and nested lists of `values`."""
    kept = {*dims, *_SHORT, *_GROUPS}
    return {
        "title": result.attrs["title"],
        "kind": result.attrs["kind"],
        "seed": int(result.attrs["seed"]),
        key: dims,
        "variables": {
            str(name): {"dims": list(each.dims), "values": strict(each.values.tolist())}
            for name, each in result.variables.items()
            if set(each.dims) <= kept and name != "warnings"
        },
        "warnings": result.warnings.item().splitlines(),
    }


def has_failures(result: xr.Dataset) -> bool:
    """Whether any point, link or site raised an error. A verdict of fail is none."""
    if "places_failed" in result and (result.places_failed > 0).any():
        return True
    names = ("failure", "link_failure", "site_failure")
    return any((result[name] != "").any() for name in names if name in result)


def has_passed(result: xr.Dataset) -> bool:
    """Whether every verdict is pass and every derived mask is verified.

    It is True if there are none, and False if a point, a link or a site could not be judged.
    """
    if has_failures(result):
        return False
    passes = bool(result.verdict.isin(["pass", ""]).all()) if "verdict" in result else True
    return passes and (bool(result.verified.all()) if "verified" in result else True)


def _plain(values: xr.DataArray) -> Any:
    """Return an array as nested lists, with a last dimension of methods or terms as a dict."""
    if values.dims in (("method",), ("term",)):
        return {each[values.dims[0]].item(): _plain(each) for each in values}
    if values.ndim:
        return [_plain(each) for each in values]
    return strict(values.item())


def strict(value: Any) -> Any:
    """Return a value or nested list for strict JSON, with NaN as None and infinities as text."""
    if isinstance(value, list):
        return list(map(strict, value))
    if not isinstance(value, float) or math.isfinite(value):
        return value
    return None if math.isnan(value) else str(value)
