"""Range checks for the arguments of public functions."""

import numpy as np
from numpy.typing import ArrayLike

from mcsim.base.arrays import Floats
from mcsim.base.errors import StudyError


def within(name: str, values: ArrayLike, low: float = -np.inf, high: float = np.inf) -> Floats:
    """Return `values` as an array of floats, each finite and from `low` to `high` inclusive.

    Anything else raises a `StudyError` that names the argument `name`.
    """
    try:
        found = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise StudyError("must be a number, or an array of them", (name,)) from None
    if len(wrong := found[~(np.isfinite(found) & (found >= low) & (found <= high))]):
        span = f"from {low:g} to {high:g}" if high < np.inf else f"finite and at least {low:g}"
        problem = f"must be {span if low > -np.inf else 'finite'}, not {wrong[0]:g}"
        raise StudyError(problem, (name,))
    return found


def one_within(name: str, value: float, low: float = -np.inf, high: float = np.inf) -> float:
    """Return one finite number from `low` to `high` inclusive, or raise `StudyError` at `name`."""
    if (found := within(name, value, low, high)).ndim:
        raise StudyError("must be one number", (name,))
    return float(found)
