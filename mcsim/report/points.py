"""Finding one's way round a sweep's result."""

import numpy as np
import xarray as xr

from mcsim.base.errors import StudyError
from mcsim.base.labels import label_of
from mcsim.base.messages import nearest, shown

# What a sweep shows of a result: the first of these that it has.
_HEADLINES = ("mask_total_db", "margin_db", "level_dbw", "error_percent")


def swept(result: xr.Dataset) -> list[str]:
    return list(map(str, result.failure.dims)) if "failure" in result else []


def headline(result: xr.Dataset) -> xr.DataArray | None:
    return next((result[name] for name in _HEADLINES if name in result), None)


def best_guess(result: xr.Dataset, name: str) -> xr.DataArray:
    """The simulated value, or the analytic one where there is none."""
    values = result[name]
    if "method" not in values.dims:
        return values
    return values.isel({"method": -1}, drop=True).fillna(values.isel({"method": 0}, drop=True))


def only(result: xr.Dataset, criterion: str | None) -> xr.Dataset:
    if criterion is None:
        return result
    if criterion not in (names := result.criterion.values.tolist() if "verdict" in result else []):
        raise StudyError(f"{shown(criterion)} is not a criterion; {nearest(criterion, names)}")
    return result.sel(criterion=[criterion])


def worst_place(result: xr.Dataset) -> dict[str, int]:
    """The point with the least margin."""
    least = best_guess(result, "margin_db").fillna(np.inf).min("criterion")
    ranked = least.clip(max=1e300).where(result.failure == "", np.inf).transpose(*swept(result))
    indices = np.unravel_index(np.argmin(ranked.values), ranked.shape)
    return dict(zip(swept(result), map(int, indices), strict=True))


def short_name(result: xr.Dataset, dim: str) -> str:
    """A swept key's last part, where that tells it from the other dimensions."""
    ends = [str(each).rpartition(".")[2] for each in {*result.dims, *result.coords}]
    return end if ends.count(end := dim.rpartition(".")[2]) == 1 else dim


def keys_along(result: xr.Dataset, dim: str) -> list[str]:
    """A swept dimension, and the keys that move with it. A case's name stands for its keys."""
    own = [str(name) for name, each in result.coords.items() if each.dims == (dim,) and name != dim]
    return [dim] if dim.removeprefix("sweep.") == "case" else [dim, *sorted(own)]


def place_label(result: xr.Dataset, place: dict[str, int]) -> str:
    return ", ".join(
        f"{short_name(result, key)} = {label_of(result[key].values[index].item())}"
        for dim, index in place.items()
        for key in keys_along(result, dim)
    )


def point_of(result: xr.Dataset, place: dict[str, int]) -> xr.Dataset:
    """As a result of its own, without the entries that only other points have."""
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
