"""Open one layer of a NetCDF variable as a raster."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from mcsim.base.arrays import Floats
from mcsim.base.errors import StudyError
from mcsim.base.messages import nearest, shown
from mcsim.base.phrases import listed
from mcsim.files.attributes import attribute, foreign_marks, remarks_in
from mcsim.files.cf_time import date_of
from mcsim.files.grids.layers import Layer, pick_layers
from mcsim.files.grids.netcdf_axes import find_axes, unpacked, words
from mcsim.files.grids.raster import Raster, rows_at_once
from mcsim.files.netcdf import open_netcdf
from mcsim.files.notes import Notes
from mcsim.files.packing import Packing

if TYPE_CHECKING:
    import xarray as xr

_MOST_LAYERS = 10**5
_PLACES = ("lat", "latitude", "lon", "longitude")


@contextmanager
def open_netcdf_grid(
    path: Path, notes: Notes, variable: str | None, layer: Layer
) -> Iterator[Raster]:
    """Open a layer of `variable`, which may be None if the file has only one grid."""
    with open_netcdf(path, raw=True) as dataset:
        values = _variable(dataset, variable, notes)
        axes = find_axes(dataset, values, notes)
        others = {
            str(name): _labels(dataset, str(name)) for name in values.dims if name not in axes
        }
        values = values.isel(picked := pick_layers(others, layer, notes))
        _check_years(attribute(values.attrs, "long_name"), picked.get("raster", 0), notes)
        # The file's own attributes can speak for the variable only if it has no other grid.
        whole = dataset.attrs if len(_grids(dataset)) == 1 else {}
        marks = {key.upper(): each for key, each in foreign_marks(whole).items()}
        packing = Packing(shown(values.name), values.dtype, marks | values.attrs)
        (by_row, latitudes), (_, longitudes) = axes.items()

        def blocks() -> Iterator[Floats]:
            rows = rows_at_once(len(longitudes.centres_deg))
            for first in range(0, values.sizes[by_row], rows):
                stored = values.variable.isel({by_row: slice(first, first + rows)}).values
                yield packing.unpack(stored if values.dims[0] == by_row else stored.T)
            packing.report(notes, "cell")

        told = [attribute(values.attrs, key) for key in ("long_name", "standard_name")]
        description = "; ".join(dict.fromkeys(str(each) for each in (*told, values.name) if each))
        units = attribute(values.attrs, "units", "unit")
        # Some publishers give the units of the axes here, so those of the file are only a remark.
        remarks = (*remarks_in(values.attrs, whole), attribute(whole, "units", "unit"))
        yield Raster(latitudes, longitudes, blocks(), units, description, remarks)


def _check_years(description: str, at: int, notes: Notes) -> None:
    """Warn of a layer past the described years, which may hold areas or codes and not people."""
    years = re.search(r"\(\d{4}(, ?\d{4})+\)", description)
    if years and at > years[0].count(","):
        notes.warn(f"layer {at + 1} may hold something else, since it is past the years {years[0]}")


def _grids(dataset: "xr.Dataset") -> list[str]:
    bounds = {str(each.attrs.get("bounds")) for each in dataset.variables.values()}
    grids = [str(key) for key, each in dataset.data_vars.items() if each.ndim > 1]
    return [key for key in grids if key not in bounds and key.lower() not in _PLACES]


def _variable(dataset: "xr.Dataset", name: str | None, notes: Notes) -> "xr.DataArray":
    if not (grids := _grids(dataset)):
        raise StudyError("has no variable by latitude and longitude, outside groups; add one")
    if name is None and len(grids) > 1:
        raise StudyError(
            f"has the grids {listed(map(shown, grids), 20)}; name one with the key variable"
        )
    if name is not None and name not in dataset.data_vars:
        advice = nearest(name, grids) + " (or leave variable out)" * (len(grids) == 1)
        raise StudyError(f"has no variable {shown(name)}; {advice}")
    name = name or grids[0]
    unused = listed(shown(key) for key in grids if key != name)
    notes.say(f"the NetCDF variable {shown(name)}" + f", and not {unused}" * bool(unused))
    if flags := dataset[name].attrs.get("ancillary_variables"):
        notes.warn(f"{shown(name)} refers to {shown(flags)}, which is not used")
    return dataset[name]


def _labels(dataset: "xr.Dataset", name: str) -> list[str]:
    """Return the dates, numbers or names along a dimension. With none, it is numbered from 1."""
    if dataset.sizes[name] > _MOST_LAYERS:
        raise StudyError(f"has over {_MOST_LAYERS:,} layers along {shown(name)}; cut one out")
    if name not in dataset.variables or (axis := dataset[name]).ndim != 1:
        return [str(at + 1) for at in range(dataset.sizes[name])]
    if axis.dtype.kind not in "iuf":
        texts = (e.decode(errors="replace") if isinstance(e, bytes) else e for e in axis.values)
        return [str(each).strip() for each in texts]
    units, calendar = words(axis, "units"), str(axis.attrs.get("calendar", "standard")).lower()
    digits = 7 if axis.dtype.str[1:] == "f4" else 15
    return [
        date_of(each, units, calendar) or f"{each:.{digits}g}" for each in unpacked(axis).tolist()
    ]
