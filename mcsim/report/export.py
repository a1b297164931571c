"""A result's variables as a CSV table."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import xarray as xr

from mcsim.base.errors import StudyError
from mcsim.base.messages import nearest, shown
from mcsim.report.links import has_links
from mcsim.report.points import headline, swept

if TYPE_CHECKING:
    import pandas as pd

_MOST_ROWS = 5_000_000
_OF_A_CRITERION = (
    "baseline_percent",
    "found_percent",
    "allowed_percent",
    "margin_db",
    "margin_low_db",
    "margin_high_db",
    "verdict",
    "note",
    *(f"criterion_{key}" for key in ("quantity", "bound", "limit", "found", "unit", "source")),
)
_LAST = ("samples", "link_failure", "link_warnings", "failure", "point_warnings")


def csv_table(result: xr.Dataset, by: Sequence[str] = ()) -> str:
    """Return `table_of` a result as CSV text that is safe to open in a spreadsheet."""
    table = table_of(result, by)
    return str(table.map(_inert).rename(columns=_inert).to_csv(index=False, lineterminator="\r\n"))


def table_of(result: xr.Dataset, by: Sequence[str] = ()) -> "pd.DataFrame":
    """Return a table with a row for each swept point and each entry of the dimensions `by`.

    `by` defaults to the dimensions of the headline variable, which for margins is `criterion`. A
    table of links has by default a row for each link, with columns for each criterion. A variable
    that has any further dimension is left out, and one that depends on the method gets a column for
    each. An unknown dimension, or more than five million rows, raises `StudyError`.
    """
    # These two would repeat the columns that `margin_db` gets for each method.
    result = result.drop_vars(["analytic_margin_db", "simulated_margin_db"], errors="ignore")
    known = [str(dim) for dim in result.dims if dim not in (*swept(result), "method")]
    for dim in by:
        if dim not in known:
            raise StudyError(f"has no dimension {shown(dim)}; {nearest(dim, known)}")
    if not by and has_links(result):
        result, by = _criteria_side_by_side(result), ["link"]
    if not by and (main := headline(result)) is not None:
        by = [str(dim) for dim in main.dims if dim in known]
    dims = [*swept(result), *dict.fromkeys(by)]
    if (rows := math.prod(result.sizes[dim] for dim in dims)) > _MOST_ROWS:
        raise StudyError(f"would make {rows:,} rows; choose fewer dimensions, or use xarray")
    columns: dict[str, xr.DataArray] = {}
    for name, values in result.data_vars.items():
        own = set(values.dims) - {"method"}
        if own <= set(dims) and (own & set(by) or name == "failure" or values.dtype.kind != "U"):
            if "method" in values.dims:
                columns |= {
                    f"{name}_{m}": values.sel({"method": m}, drop=True)
                    for m in values.method.values
                }
            else:
                columns[str(name)] = values
    counted = {dim: range(1, result.sizes[dim] + 1) for dim in dims if dim not in result.coords}
    table = xr.Dataset(columns, counted).to_dataframe(dims).reset_index()
    front = [*dims, *(name for name in table.columns if name in result.coords and "link" in by)]
    return table[list(dict.fromkeys([*front, *table.columns]))]


def _criteria_side_by_side(result: xr.Dataset) -> xr.Dataset:
    """Return the links' own variables, and each criterion's under names like `NAME.margin_db`."""
    own = {
        str(name): each
        for name, each in result.data_vars.items()
        if set(each.dims) <= {*swept(result), "link", "method"} and each.ndim
    }
    columns = {"link_verdict": own.pop("link_verdict")}
    last = {name: own.pop(name) for name in _LAST if name in own}
    columns |= own
    for name in result.criterion.values.tolist() if "verdict" in result else ():
        for key in filter(result.__contains__, _OF_A_CRITERION):
            values = result[key].sel(criterion=name, drop=True)
            if not key.endswith("_percent") or values.notnull().any():
                columns[f"{name}.{key}"] = values
    return xr.Dataset(columns | last)


def _inert(cell: object) -> object:
    """Put an apostrophe before text that a spreadsheet would otherwise run as a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.lstrip().startswith(tuple("=+-@")) else cell
