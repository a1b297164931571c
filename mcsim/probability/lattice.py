"""Evenly spread points of the unit cube, for quadrature in any number of dimensions."""

import math
from collections.abc import Sequence
from functools import cache

import numpy as np

from mcsim.base.arrays import Floats, Ints

# Every eighth point of a lattice forms a smaller lattice, called a replica. The scatter among the
# eight replicas measures the error of the quadrature.
REPLICAS = 8
# Within a replica the second coordinate steps by the golden ratio, which spreads points best.
_GOLDEN = (3 + (math.sqrt(5) - 1) / 2) / REPLICAS
# Student's t for seven degrees of freedom. Refining stops when the scatter happens to look small,
# so it takes an interval of 98 % to cover the truth in 95 %.
_STUDENT_98 = 2.998
# Interleaved replicas would share their errors in many dimensions, and their scatter would hide
# those. So each takes its coordinates beyond the second from a distant part of the sequence, at
# these offsets.
_FAR_STARTS = np.array([0, 14142135, 27182818, 31415926, 46692016, 57721566, 69314718, 83462684])


def quadrature_error(whole: float, replicas: Sequence[float]) -> float:
    """Return the error of a value from a whole lattice, given the same value from each replica.

    The error is the half-width of a 98 % interval from the replicas' scatter, plus the gap between
    their mean and the whole, which shows any bias that falls with the number of points. It is 0 if
    all the values are equal, and otherwise infinite if any is not finite.
    """
    if len({whole, *replicas}) == 1:
        return 0.0
    if not np.isfinite([whole, *replicas]).all():
        return math.inf
    scatter = _STUDENT_98 * float(np.std(replicas, ddof=1)) / math.sqrt(len(replicas))
    return scatter + abs(float(np.mean(replicas)) - whole)


def set_apart(indices: Ints) -> Ints:
    """Return the indices of points, each moved by its replica's offset along the sequence.

    A point takes its coordinates beyond the second from that place in the sequence.
    """
    return np.asarray(indices + _FAR_STARTS[indices % REPLICAS])


@cache
def irrational_steps(count: int) -> Floats:
    """Return `count` steps in (0, 1) with no rational relation among them, one for a dimension.

    The first comes from the golden ratio, and the rest from the square roots of primes.
    """
    limit = 20 * count + 20  # holds `count` primes for any count up to 10^7
    is_prime = np.ones(limit, dtype=bool)
    is_prime[[0, 1, 5]] = False  # the golden ratio stands for the root of 5
    for factor in range(2, math.isqrt(limit) + 1):
        is_prime[factor * factor :: factor] = False
    return np.append(_GOLDEN, np.sqrt(np.flatnonzero(is_prime)[: count - 1]) % 1)


def lattice(indices: Ints, size: int | None, dimensions: int) -> Floats:
    """Return the points `indices` of a Kronecker lattice of `size` points in the unit cube.

    Each row is a point, with `dimensions` coordinates, which must be at least two. The first
    coordinate is evenly spaced, and each of the others advances by an irrational step, modulo 1.
    With no `size` the first does so too, and the lattice can be extended without end.
    """
    if size is None:
        return np.ascontiguousarray(lattice(indices, 1, dimensions + 1)[:, 1:])
    centres, steps = indices + 0.5, irrational_steps(dimensions - 1)
    others = np.outer(set_apart(indices) + 0.5, steps)
    others[:, 0] = centres * steps[0]
    return np.column_stack([centres / size, others - np.floor(others)])
