"""Importance sampling of a law's deep tail."""

import math

import numpy as np

from mcsim.base.arrays import Floats

# The share drawn evenly keeps every weight below 1 / 0.75.
_EVEN_SHARE = 0.75


def even_fractions(rng: np.random.Generator, count: int) -> Floats:
    """Uniform draws that are never 0 or 1, where a law's level may be infinite."""
    return np.maximum(rng.random(count), 2.0**-54)


def tilted_fractions(rng: np.random.Generator, count: int, floor: float) -> tuple[Floats, Floats]:
    """Fractions of time, a quarter of them spread over the decades down to `floor`, and weights."""
    draws = even_fractions(rng, count)
    span = math.log1p(1 / floor)
    deep = floor * np.expm1(span * (1 - draws) / (1 - _EVEN_SHARE))
    fractions = np.minimum(np.where(draws < _EVEN_SHARE, draws / _EVEN_SHARE, deep), 1 - 2.0**-53)
    density = _EVEN_SHARE + (1 - _EVEN_SHARE) / (span * (fractions + floor))
    return fractions, 1 / density
