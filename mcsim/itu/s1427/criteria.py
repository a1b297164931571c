"""The limits of recommends 2 and Note 1, and that of S.1426. Ratios are linear."""

import math

import numpy as np

from mcsim.base.arrays import Floats

NOISE_RISE_PERCENT = 3.0
CAPACITY_LOSS_PERCENT = 1.0
BAND_MHZ = (5091.0, 5250.0)


def pfd_limit_dbw_m2_mhz(altitude_km: float) -> float:
    return -124 - 20 * math.log10(altitude_km / 1414)


def capacity_loss(rises: Floats) -> Floats:
    """For each channel's rise in the link's noise, along the last axis.

    Note 1 gives no formula. Here the channels are alike and limited by power, so the capacity of
    each falls as its noise rises.
    """
    return np.asarray(np.mean(rises / (1 + rises), axis=-1))


def capacity_headroom(rises: Floats, loss: float) -> Floats:
    """The factor on `rises` that costs `loss`; inf where losing every hit channel costs less."""
    can_fail = np.mean(rises > 0, axis=-1) > loss
    some = rises[can_fail]
    factor = np.zeros(len(some))
    for _ in range(200):  # the loss is concave, so Newton's steps rise to the root
        grown = factor[:, None] * some
        step = (loss - capacity_loss(grown)) / np.mean(some / (1 + grown) ** 2, axis=-1)
        factor += step
        if np.all(step <= 1e-13 * factor):
            break
    headroom = np.full(can_fail.shape, math.inf)
    headroom[can_fail] = factor
    return headroom
