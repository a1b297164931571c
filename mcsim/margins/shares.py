"""The variables that say whose power it is, for studies whose powers are known outright."""

from collections.abc import Sequence

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from mcsim.margins.variables import variable

HOPS = ("uplink", "downlink")


def share_variable(dim: str, powers: ArrayLike) -> xr.Variable:
    """Return linear `powers`, by criterion and `dim`, as percentages of each criterion's sum.

    A criterion that meets no power has no shares, which is NaN.
    """
    own = np.asarray(powers, float)
    total = own.sum(axis=1, keepdims=True)
    percent = np.divide(100 * own, total, np.full(own.shape, np.nan), where=total > 0)
    meaning = f"share of the power where the criterion binds, by {dim}"
    return variable(("criterion", dim), percent, "%", meaning)


def split_variables(dim: str, labels: Sequence[str], powers: ArrayLike) -> dict[str, xr.Variable]:
    """Return `<dim>_share_percent` and its labels, or `share_percent` for the interferers."""
    name = "share_percent" if dim == "interferer" else f"{dim}_share_percent"
    return {name: share_variable(dim, powers), dim: variable(dim, np.array(labels, str), "1", dim)}
