"""Labelled variables of a result."""

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from mcsim.base.arrays import Floats

METHODS = ["analytic", "simulated"]


def variable(dims: str | tuple[str, ...], data: ArrayLike, units: str, name: str) -> xr.Variable:
    """Return a variable of a result, with its `units` and with `name` as its `long_name`."""
    return xr.Variable(dims, data, {"units": units, "long_name": name})


def rounded(levels_db: ArrayLike) -> Floats:
    """Round to a millionth of a dB, so that rounding error cannot fail a link that is on its limit.

    A negative zero becomes zero.
    """
    return np.asarray(np.round(np.asarray(levels_db, dtype=float), 6) + 0.0)


def interval_variables(
    key: str, dims: str | tuple[str, ...], low: ArrayLike, high: ArrayLike, units: str, name: str
) -> dict[str, xr.Variable]:
    """Return the two variables for the ends of the 95 % interval of the variable `key`.

    Their names keep the unit last: `x_percent` gives `x_low_percent` and `x_high_percent`.
    """
    stem = key.removesuffix("_percent").removesuffix("_db")
    stem = stem.removesuffix("_dbw").removesuffix("_k")
    unit = key.removeprefix(stem)
    return {
        f"{stem}_low{unit}": variable(dims, low, units, f"{name}, low end of 95 % interval"),
        f"{stem}_high{unit}": variable(dims, high, units, f"{name}, top of 95 % interval"),
    }


def time_variables(
    stem: str, analytic: float, simulated: tuple[float, float, float], name: str
) -> dict[str, xr.Variable]:
    """Return a fraction of the time by both methods, as `<stem>_percent` and its interval.

    `simulated` is the estimate, its low end and its high end. All the inputs are fractions of 1.
    """
    key, (seen, low, high) = f"{stem}_percent", 100 * np.array(simulated)
    return {
        key: variable("method", [100 * analytic, seen], "%", name),
        **interval_variables(key, (), low, high, "%", name),
    }
