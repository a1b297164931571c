"""Evenly spread points of the unit cube, for quadrature in any number of dimensions."""

import math
from collections.abc import Sequence
from functools import cache

import numpy as np

from mcsim.base.arrays import Floats, Ints

# Every eighth point of a lattice is a lattice too; the scatter of the eight measures the error.
REPLICAS = 8
# Within a replica the second coordinate steps by the golden ratio, which spreads points best.
_GOLDEN = (3 + (math.sqrt(5) - 1) / 2) / REPLICAS
# Student's t for seven degrees of freedom. Refining stops when the scatter happens to look small,
# so it takes an interval of 98 % to cover the truth in 95 %.
_STUDENT_98 = 2.998
# Replicas that lie side by side in many dimensions share their errors, and their scatter hides
# those. So each takes its further coordinates from a far stretch of the sequence, at these starts.
_FAR_STARTS = np.array([0, 14142135, 27182818, 31415926, 46692016, 57721566, 69314718, 83462684])


def quadrature_error(whole: float, replicas: Sequence[float]) -> float:
    """The error of a value from a whole lattice, given the same value from each replica.

    A bias that falls with the number of points shows as a gap between the whole and their mean.
    """
    if len({whole, *replicas}) == 1:
        return 0.0
    if not np.isfinite([whole, *replicas]).all():
        return math.inf
    scatter = _STUDENT_98 * float(np.std(replicas, ddof=1)) / math.sqrt(len(replicas))
    return scatter + abs(float(np.mean(replicas)) - whole)


def set_apart(indices: Ints) -> Ints:
    """The places in the sequence from which points take their coordinates beyond the second."""
    return np.asarray(indices + _FAR_STARTS[indices % REPLICAS])


@cache
def irrational_steps(count: int) -> Floats:
    """Steps with no rational relation among them, all but the first roots of primes."""
    limit = 20 * count + 20  # holds `count` primes for any count up to 10^7
    is_prime = np.ones(limit, dtype=bool)
    is_prime[[0, 1, 5]] = False  # the golden ratio stands for the root of 5
    for factor in range(2, math.isqrt(limit) + 1):
        is_prime[factor * factor :: factor] = False
    return np.append(_GOLDEN, np.sqrt(np.flatnonzero(is_prime)[: count - 1]) % 1)


def lattice(indices: Ints, size: int, dimensions: int) -> Floats:
    """Points `indices` of a Kronecker lattice of `size` points, one to a row."""
    centres, steps = indices + 0.5, irrational_steps(dimensions - 1)
    others = np.outer(set_apart(indices) + 0.5, steps)
    others[:, 0] = centres * steps[0]
    return np.column_stack([centres / size, others - np.floor(others)])
