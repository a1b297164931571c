"""Means and proportions of independent samples, with 95 % intervals: value, low end and top."""

import numpy as np
from scipy.special import betaincinv, stdtrit

from mcsim.base.arrays import Floats
from mcsim.probability.estimate import RISK


def mean_of(samples: Floats) -> Floats:
    """Along the first axis, by Student's t."""
    with np.errstate(invalid="ignore"):  # an infinite sample leaves no mean
        error = samples.std(axis=0, ddof=1) / np.sqrt(len(samples))
        reach = stdtrit(len(samples) - 1, 1 - RISK) * error
        return np.asarray(samples.mean(axis=0) + np.multiply.outer([0, -1, 1], reach))


def proportion(hits: Floats, trials: Floats) -> Floats:
    """Clopper and Pearson's. With no hits the value is NaN, and with no trials so are its ends."""
    misses = trials - hits
    low = np.where(hits > 0, betaincinv(hits, misses + 1, RISK), 0.0)
    high = np.where(misses > 0, betaincinv(hits + 1, misses, 1 - RISK), 1.0)
    value = np.where(hits > 0, hits / np.maximum(trials, 1), np.nan)
    return np.where(trials > 0, [value, low, high], np.nan)
