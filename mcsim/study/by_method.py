"""Give each method's margins a variable of their own."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import xarray as xr

_METHODS = ("analytic", "simulated")


def with_each_method(result: "xr.Dataset") -> "xr.Dataset":
    """Return a result with `analytic_margin_db` and `simulated_margin_db`, if it has margins.

    They are copies of the two columns of `margin_db`, which is awkward to split because xarray's
    `sel` takes `method` for an argument of its own. Call this once `margin_db` is final. A margin
    that was measured, as from telemetry, comes from neither method, so both are then NaN.
    """
    if "margin_db" not in result or "method" not in result.margin_db.indexes:
        return result
    both = result.margin_db.reindex({"method": list(_METHODS)}).variable
    columns = {}
    for index, method in enumerate(_METHODS):
        column = columns[f"{method}_margin_db"] = both.isel({"method": index}).copy()
        column.attrs, column.encoding = {"units": "dB", "long_name": f"{method} margin"}, {}
    return result.assign(columns)
