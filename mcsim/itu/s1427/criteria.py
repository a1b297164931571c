"""The limits of S.1427-1 on noise rise and capacity loss, and the pfd limit of S.1426.

They are in recommends 2 and Note 1. A noise rise, dT/T, is a linear ratio in these functions.
"""

import math

import numpy as np

from mcsim.base.arrays import Floats

NOISE_RISE_PERCENT = 3.0
CAPACITY_LOSS_PERCENT = 1.0
BAND_MHZ = (5091.0, 5250.0)


def pfd_limit_dbw_m2_mhz(altitude_km: float) -> float:
    """Return S.1426's limit on the aggregate pfd at a satellite, in dB(W/m^2) in 1 MHz."""
    return -124 - 20 * math.log10(altitude_km / 1414)


def capacity_loss(rises: Floats) -> Floats:
    """Return the fraction of capacity lost, given each channel's noise rise along the last axis.

    Note 1 of S.1427-1 gives no formula. Here the channels are alike and limited by power, so the
    capacity of each is inversely proportional to its noise.
    """
    return np.asarray(np.mean(rises / (1 + rises), axis=-1))


def capacity_headroom(rises: Floats, loss: float) -> Floats:
    """Return the factor by which all the noise rises can grow until the capacity loss is `loss`.

    Channels lie along the last axis, which the result drops, and `loss` is a fraction. The factor
    is inf where even the whole capacity of the channels with interference is no more than `loss`.
    """
    can_fail = np.mean(rises > 0, axis=-1) > loss
    some = rises[can_fail]
    factor = np.zeros(len(some))
    for _ in range(200):  # the loss is concave, so Newton's method converges from below
        grown = factor[:, None] * some
        step = (loss - capacity_loss(grown)) / np.mean(some / (1 + grown) ** 2, axis=-1)
        factor += step
        if np.all(step <= 1e-13 * factor):
            break
    headroom = np.full(can_fail.shape, math.inf)
    headroom[can_fail] = factor
    return headroom
