"""The optimisation in Appendix 1 of S.1323 (1997): the most interference within every objective.

The unknowns are probability masses: the fractions of time that one network's interference spends in
each step of its distribution.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from mcsim.base.arrays import Floats

_MOST_STEPS = 60
# A pinned value that is copied from a printed optimum may overshoot by its last digit.
_TOLERANCE = 1e-7


class Problem(NamedTuple):
    """The problem of maximising `worth @ masses`, with `low <= masses <= high`.

    The masses must also add up to at most 1, and have `order @ masses <= 0`, which `low` itself
    must satisfy. `loads(masses)` returns the fraction of each limit that the masses use up, which
    must stay at or below 1, and the gradients of those fractions, with shape (limits, masses).
    """

    worth: Floats
    low: Floats
    high: Floats
    order: Floats
    loads: Callable[[Floats], tuple[Floats, Floats]]


def best_masses(problem: Problem) -> Floats | None:
    """Return the masses that solve the problem, or None if no feasible masses are found.

    It solves successive linear programs within a trust region, and pulls each solution back until
    it is feasible. For one network the problem is linear, and one step solves it. For more, the
    optimum is a local one.
    """
    if problem.low.sum() > 1 or np.any(problem.low > problem.high * (1 + _TOLERANCE)):
        return None
    least: Floats | None = problem.low
    if problem.loads(problem.low)[0].max() > 1 + _TOLERANCE:
        # A limit on the time between two levels can be eased by more of one mass, so larger
        # masses may be feasible although the least are not.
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
    """Return the optimum with the loads linearised at `masses`, or None if there is none.

    No mass moves by more than `reach`.
    """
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
    """Return `aim` if it is feasible, or else the point on the way to it where a load reaches 1.

    The way is the straight line from `least`, which must be feasible.
    """
    from scipy.optimize import brentq

    def excess(share: float) -> float:
        return float(problem.loads(least + share * (aim - least))[0].max()) - 1

    if excess(1) <= 1e-12:
        return aim
    if excess(0) >= 0:
        return least
    share = brentq(excess, 0, 1, xtol=1e-18, rtol=1e-12, maxiter=60, disp=False)
    return least + share * (aim - least)
