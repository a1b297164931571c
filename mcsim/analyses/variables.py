"""Labelled variables of a result."""

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from mcsim.base.arrays import Floats

METHODS = ["analytic", "simulated"]


def variable(dims: str | tuple[str, ...], data: ArrayLike, units: str, name: str) -> xr.Variable:
    return xr.Variable(dims, data, {"units": units, "long_name": name})


def rounded(levels_db: ArrayLike) -> Floats:
    """To a millionth of a dB, so that rounding error cannot fail a link that is on its limit."""
    return np.asarray(np.round(np.asarray(levels_db, dtype=float), 6) + 0.0)
