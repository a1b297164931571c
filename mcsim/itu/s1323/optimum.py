"""Methodology A, Appendix 1: the most interference that meets every objective."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from mcsim.base.arrays import Floats

_MOST_STEPS = 80
_FREE_STEPS = 6
# A pinned value that is copied from a printed optimum may overshoot by its last digit.
_TOLERANCE = 1e-7


class Problem(NamedTuple):
    """Maximise `worth @ masses` for `low <= masses <= high` and `order @ masses <= 0`.

    `loads(masses)` gives values that must each stay at or below 1, and their gradients.
    """

    worth: Floats
    low: Floats
    high: Floats
    order: Floats
    loads: Callable[[Floats], tuple[Floats, Floats]]


def best_masses(problem: Problem) -> Floats | None:
    """By successive linear programs; None where nothing is feasible.

    One network makes the problem linear, and one step solves it. With more, the optimum is local:
    the one that is reached from the linear solution.
    """
    from scipy.optimize import linprog

    masses = problem.low
    loads, slopes = problem.loads(masses)
    # In these units each mass can reach about 1, which suits the solver's absolute tolerances.
    unit = 1 / np.maximum(np.abs(slopes).max(axis=0), 1)
    order = problem.order * unit
    order /= np.abs(order).max(axis=1, keepdims=True)
    worth = problem.worth * unit
    reach = np.inf
    for step in range(_MOST_STEPS):
        here = masses / unit
        bounds = [
            np.maximum(problem.low / unit, here - reach),
            np.minimum(problem.high / unit, here + reach),
        ]
        found = linprog(
            -worth / worth.max(),
            A_ub=np.vstack([slopes * unit, order, unit]),
            b_ub=np.concatenate([1 - loads + slopes @ masses, np.zeros(len(order)), [1.0]]),
            bounds=list(zip(*bounds, strict=True)),
            method="highs",
            options={"primal_feasibility_tolerance": _TOLERANCE / 10},
        )
        if found.x is None:
            return None
        moved = float(np.abs(found.x - here).max())
        masses = np.clip(found.x * unit, problem.low, problem.high)
        loads, slopes = problem.loads(masses)
        if moved < _TOLERANCE / 10:
            break
        if step >= _FREE_STEPS:  # it is hopping between corners, so close in
            reach = 0.7 * moved
    return masses if loads.max() <= 1 + _TOLERANCE else None
