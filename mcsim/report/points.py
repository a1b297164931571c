"""Select, name and compare the points in a sweep's result."""

import numpy as np
import xarray as xr

from mcsim.base.errors import StudyError
from mcsim.base.labels import label_of
from mcsim.base.messages import nearest, shown

# The variable that a sweep lists and plots is the first of these that its result has.
_HEADLINES = ("mask_total_db", "margin_db", "level_dbw", "error_percent")


def swept(result: xr.Dataset) -> list[str]:
    """Return the names of a result's swept dimensions, which are none for a single study."""
    return list(map(str, result.failure.dims)) if "failure" in result else []


def headline(result: xr.Dataset) -> xr.DataArray | None:
    """Return the variable that best sums up a result, such as `margin_db`, or else None."""
    return next((result[name] for name in _HEADLINES if name in result), None)


def best_guess(result: xr.Dataset, name: str) -> xr.DataArray:
    """Return the variable `name` as simulated, or its analytic value where that is NaN."""
    values = result[name]
    if "method" not in values.dims:
        return values
    return values.isel({"method": -1}, drop=True).fillna(values.isel({"method": 0}, drop=True))


def only(result: xr.Dataset, criterion: str | None) -> xr.Dataset:
    """Return the result for one `criterion`, keeping that dimension; or all of it for None."""
    if criterion is None:
        return result
    if criterion not in (names := result.criterion.values.tolist() if "verdict" in result else []):
        raise StudyError(f"{shown(criterion)} is not a criterion; {nearest(criterion, names)}")
    return result.sel(criterion=[criterion])


def worst_place(result: xr.Dataset) -> dict[str, int]:
    """Return the index, along each swept dimension, of the point with the least margin.

    A point that failed is chosen only if all did.
    """
    least = best_guess(result, "margin_db").fillna(np.inf)
    least = least.min([dim for dim in least.dims if dim not in swept(result)])
    ranked = least.clip(max=1e300).where(result.failure == "", np.inf).transpose(*swept(result))
    indices = np.unravel_index(np.argmin(ranked.values), ranked.shape)
    return dict(zip(swept(result), map(int, indices), strict=True))


def short_name(result: xr.Dataset, dim: str) -> str:
    """Return the last part of a dotted key, or the whole key if that part would be ambiguous."""
    ends = [str(each).rpartition(".")[2] for each in {*result.dims, *result.coords}]
    return end if ends.count(end := dim.rpartition(".")[2]) == 1 else dim


def keys_along(result: xr.Dataset, dim: str) -> list[str]:
    """Return a dimension's name and the keys that move with it; for cases, only the name."""
    own = [str(name) for name, each in result.coords.items() if each.dims == (dim,) and name != dim]
    return [dim] if dim.removeprefix("sweep.") == "case" else [dim, *sorted(own)]


def place_label(result: xr.Dataset, place: dict[str, int]) -> str:
    """Return the swept values at the indices `place`, as "key = value, key = value"."""
    return ", ".join(
        f"{short_name(result, key)} = {label_of(result[key].values[index].item())}"
        for dim, index in place.items()
        for key in keys_along(result, dim)
    )


def point_of(result: xr.Dataset, place: dict[str, int]) -> xr.Dataset:
    """Return the point at the indices `place` as the result of a single study.

    Entries that only other points have, such as their criteria, are dropped.
    """
    point = result.isel(place).drop_vars(["failure", "point_warnings"])
    for dim in list(point.dims):
        own = [each for each in point.data_vars.values() if dim in each.dims]
        has = [
            (each != "" if each.dtype.kind == "U" else each.notnull())
            for each in own
            if each.dtype != bool
        ]
        rows = [each.any([other for other in each.dims if other != dim]).values for each in has]
        point = point.isel({dim: np.any(rows, axis=0)}) if rows else point
    return point.assign_attrs(
        {key: point[key].item() for key in ("design", "methodology") if key in point.coords}
    )
