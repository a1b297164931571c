"""Conversions between linear power ratios and dB."""

import math

import numpy as np
from numpy.typing import ArrayLike

from mcsim.base.arrays import Floats

_PER_DB = math.log(10) / 10


def to_db(ratio: ArrayLike) -> Floats:
    """Return a linear power ratio in dB, as 10 log10(ratio). Zero gives -inf."""
    with np.errstate(divide="ignore"):
        return np.asarray(10 * np.log10(ratio))


def from_db(level_db: ArrayLike) -> Floats:
    """Return a level in dB as a linear power ratio. -inf gives zero."""
    return np.asarray(np.exp(np.multiply(level_db, _PER_DB)))


def power_sum_db(first_db: ArrayLike, second_db: ArrayLike) -> Floats:
    """Return the sum of two powers in dB, given each in dB. A level of -inf adds nothing."""
    logs = np.logaddexp(np.multiply(first_db, _PER_DB), np.multiply(second_db, _PER_DB))
    return np.asarray(logs / _PER_DB)


def power_difference_db(total_db: float, part_db: float) -> float:
    """Return what is left of a power without a part of it, or -inf if that is only rounding."""
    left = 1 - float(from_db(part_db - total_db))
    return total_db + float(to_db(left if left > 1e-4 else 0.0))


def degradation_db(i_over_n_db: ArrayLike) -> Floats:
    """Return the loss of C/N in dB that an I/N in dB causes: 10 log10(1 + I/N)."""
    return power_sum_db(0.0, i_over_n_db)


def i_over_n_for_db(loss_db: ArrayLike) -> Floats:
    """Return the I/N in dB that lowers C/N by `loss_db`, or -inf for a loss of 0 dB or less."""
    return to_db(np.expm1(np.maximum(loss_db, 0.0) * _PER_DB))
