"""Stratified uniform numbers, for samples that each take several draws."""

from typing import NamedTuple, Protocol

import numpy as np

from mcsim.base.arrays import Floats


class Uniforms(Protocol):
    """A source of numbers that are uniform from 0 to 1, such as a NumPy generator."""

    def random(self, size: int, /) -> Floats: ...


class Strata(NamedTuple):
    """Uniform numbers in runs of `draws`, with one in each of that many equal strata.

    Each number is uniform by itself, and independent of those from other calls. So the draws at
    any one place in the runs are a plain random sample, and the mean of a run is a better one.
    """

    rng: np.random.Generator
    draws: int

    def random(self, size: int, /) -> Floats:
        """Return `size` numbers, which must be a whole number of runs."""
        if self.draws == 1:
            return self.rng.random(size)
        # A new order for each call keeps two calls' strata from moving in step.
        found = (
            self.rng.random((size // self.draws, 1)) + self.rng.permutation(self.draws) / self.draws
        )
        return np.asarray(found - np.floor(found)).ravel()
