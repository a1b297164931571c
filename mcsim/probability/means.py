"""Means and proportions of independent samples, with 95 % confidence intervals."""

import numpy as np
from scipy.special import betaincinv, stdtrit

from mcsim.base.arrays import Floats
from mcsim.probability.estimate import RISK


def mean_of(samples: Floats) -> Floats:
    """Return the mean along the first axis, and the ends of its 95 % interval by Student's t.

    The first axis of the result holds the mean, the low end and the high end.
    """
    with np.errstate(invalid="ignore"):  # an infinite sample leaves no mean
        error = samples.std(axis=0, ddof=1) / np.sqrt(len(samples))
        reach = stdtrit(len(samples) - 1, 1 - RISK) * error
        return np.asarray(samples.mean(axis=0) + np.multiply.outer([0, -1, 1], reach))


def proportion(hits: Floats, trials: Floats) -> Floats:
    """Return `hits / trials`, and the ends of its 95 % Clopper-Pearson interval.

    The first axis of the result holds the value, the low end and the high end. With no hits the
    value is NaN, and with no trials all three are.
    """
    misses = trials - hits
    low = np.where(hits > 0, betaincinv(hits, misses + 1, RISK), 0.0)
    high = np.where(misses > 0, betaincinv(hits + 1, misses, 1 - RISK), 1.0)
    value = np.where(hits > 0, hits / np.maximum(trials, 1), np.nan)
    return np.where(trials > 0, [value, low, high], np.nan)
