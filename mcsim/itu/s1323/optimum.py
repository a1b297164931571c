"""Methodology A, Appendix 1: the most interference that meets every objective."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from mcsim.base.arrays import Floats

_MOST_STEPS = 60
# A pinned value that is copied from a printed optimum may overshoot by its last digit.
_TOLERANCE = 1e-7


class Problem(NamedTuple):
    """Maximise `worth @ masses` for `low <= masses <= high` and `order @ masses <= 0`.

    `low` keeps that order. `loads(masses)` gives values that must each stay at or below 1, and
    their gradients.
    """

    worth: Floats
    low: Floats
    high: Floats
    order: Floats
    loads: Callable[[Floats], tuple[Floats, Floats]]


def best_masses(problem: Problem) -> Floats | None:
    """By successive linear programs, each pulled back until it is feasible; None if nothing is.

    One network makes the problem linear, and one step solves it. With more, the optimum is local.
    """
    if problem.low.sum() > 1 or np.any(problem.low > problem.high * (1 + _TOLERANCE)):
        return None
    least: Floats | None = problem.low
    if problem.loads(problem.low)[0].max() > 1 + _TOLERANCE:
        # More of one mass can ease a load on a band, so the least masses may not be the safest.
        least = _linear_optimum(problem._replace(worth=-problem.worth), problem.low, np.inf)
    if least is None or problem.loads(least)[0].max() > 1 + _TOLERANCE:
        return None

    masses, reach = least, np.inf
    for _ in range(_MOST_STEPS):
        aim = _linear_optimum(problem, masses, reach)
        if aim is None or (hoped := problem.worth @ (aim - masses)) <= 1e-9 * (problem.worth @ aim):
            break
        tried = _pulled_back(problem, least, aim)
        gained, moved = problem.worth @ (tried - masses), float(np.abs(aim - masses).max())
        if gained > 0:
            masses = tried
        if gained < hoped / 4:
            reach = moved / 3
        elif gained > hoped * 3 / 4:
            reach *= 2
    return masses


def _linear_optimum(problem: Problem, masses: Floats, reach: float) -> Floats | None:
    """With the loads taken as linear, and no mass moved by more than `reach`."""
    from scipy.optimize import linprog

    loads, slopes = problem.loads(masses)
    # In these units each mass can reach about 1, which suits the solver's absolute tolerances.
    unit = 1 / np.maximum(np.abs(slopes).max(axis=0), 1)
    order, worth = problem.order * unit, problem.worth * unit
    low, high = np.maximum(problem.low, masses - reach), np.minimum(problem.high, masses + reach)
    high = np.maximum(low, high)
    found = linprog(
        -worth / np.abs(worth).max(),
        A_ub=np.vstack([slopes * unit, order / np.abs(order).max(axis=1, keepdims=True), unit]),
        b_ub=np.concatenate([1 - loads + slopes @ masses, np.zeros(len(order)), [1.0]]),
        bounds=list(zip(low / unit, high / unit, strict=True)),
        method="highs",
        options={"primal_feasibility_tolerance": _TOLERANCE},
    )
    return None if found.x is None else np.asarray(np.clip(found.x * unit, low, high))


def _pulled_back(problem: Problem, least: Floats, aim: Floats) -> Floats:
    """The point between `least` and `aim` at which the heaviest load is 1."""
    from scipy.optimize import brentq

    def excess(share: float) -> float:
        return float(problem.loads(least + share * (aim - least))[0].max()) - 1

    if excess(1) <= 1e-12:
        return aim
    if excess(0) >= 0:
        return least
    share = brentq(excess, 0, 1, xtol=1e-18, rtol=1e-12, maxiter=60, disp=False)
    return least + share * (aim - least)
