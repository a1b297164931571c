"""Annexes 1 to 3 of S.1427-1: how a satellite's radiometer readings become I/N, and their errors.

Each frame has two readings of each channel. `signal` is S, the power from the antenna. `second` is
R, a reference source, in the switch design of Annex 2. In the coupler design of Annex 3 it is Y,
the antenna's power with a calibration signal added.

Channels 1 to 8 lie along the last axis. Channels 1 and 2 are free of interference, and the noise of
the measured channels, 4 to 8, is extrapolated from them. Equation numbers are S.1427-1's.
"""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from mcsim.base.arrays import Floats

Design = Literal["switch", "coupler"]
CHANNELS = np.arange(1, 9)
MEASURED = CHANNELS[3:]
# What is read in the second half of a frame.
SECOND = {"switch": "R", "coupler": "Y"}


def thermal_error(bandwidth_hz: float, time_s: ArrayLike) -> Floats:
    """Return the relative r.m.s. error of noise integrated for `time_s`: equations 1 and 8."""
    return np.asarray(1 / np.sqrt(np.multiply(bandwidth_hz, time_s)))


def printed_quantiser_error(bits: int) -> float:
    """Return the relative r.m.s. error of quantising a reading at half scale, by equation 9.

    That equation takes the error as 0.707 of a step, where a real converter's is 0.289.
    """
    return float(2 ** (0.5 - bits))


def calibration(signal: Floats, second: Floats, design: Design) -> Floats:
    """Return the divisor of S: R for a switch, or C = Y - S for a coupler (equation 11)."""
    return second if design == "switch" else second - signal


def lever(signal: Floats, second: Floats, design: Design) -> Floats:
    """Return the factor from a relative error in `signal / second` to that in X = S/R or Z = S/C.

    It is 1 for a switch and Y/C for a coupler. Annex 3 takes S and C as independent, and so
    understates the coupler's error.
    """
    return second / calibration(signal, second, design)


def noise_parts(first: Floats, second: Floats, channel: ArrayLike) -> tuple[Floats, Floats]:
    """Return the two terms whose sum is a channel's noise, extrapolated from channels 1 and 2.

    Here `first` and `second` are the levels of channels 1 and 2, and `channel` counts from 1. The
    straight line through them is equations 3 and 4, or 14 and 15 for a coupler.
    """
    return -np.subtract(channel, 2) * first, np.subtract(channel, 1) * second


def i_over_n(signal: Floats, second: Floats, design: Design) -> Floats:
    """Return the linear I/N of channels 4 to 8, by equation 7, or 18 for a coupler.

    The last axis goes from 8 channels to 5. Errors in the readings can make the I/N negative.
    """
    ratio = signal / calibration(signal, second, design)
    return np.asarray(ratio[..., 3:] / np.add(*noise_parts(*_clean(ratio), MEASURED)) - 1)


def gain_per_k(signal: Floats, second: Floats, reference_k: float) -> Floats:
    """Return a coupler channel's gain in counts per kelvin, by equation 12.

    `reference_k` is C0, the level of the calibration signal where it is injected.
    """
    return calibration(signal, second, "coupler") / reference_k


def level_k(signal: Floats, second: Floats, reference_k: float) -> Floats:
    """Return a coupler's noise plus interference in kelvin at the antenna's output: equation 13."""
    return signal / gain_per_k(signal, second, reference_k)


def interference_k(signal: Floats, second: Floats, reference_k: float) -> Floats:
    """Return the interference in kelvin that a coupler finds in channels 4 to 8: equation 16."""
    levels_k = level_k(signal, second, reference_k)
    return np.asarray(levels_k[..., 3:] - np.add(*noise_parts(*_clean(levels_k), MEASURED)))


def noise_weights(ratio: Floats) -> tuple[Floats, Floats]:
    """Return the weights of channels 1 and 2 in the noise estimate of each of channels 4 to 8.

    `ratio` is X = S/R or Z = S/C for all eight channels. The two weights add up to 1, and channel
    1's is negative, because the noise is extrapolated.
    """
    first, second = noise_parts(*_clean(ratio), MEASURED)
    return first / (first + second), second / (first + second)


def noise_variance(ratio: Floats, variance: Floats) -> Floats:
    """Return the relative variance of the noise estimate of each of channels 4 to 8.

    `ratio` is X = S/R or Z = S/C for all eight channels, and `variance` is its relative variance.
    Adding the measured channel's own variance gives equation 10, or 19 for a coupler.
    """
    first, second = noise_weights(ratio)
    return np.asarray(first**2 * variance[..., :1] + second**2 * variance[..., 1:2])


def _clean(values: Floats) -> tuple[Floats, Floats]:
    """Return the values of channels 1 and 2, each with a last axis of length 1."""
    return values[..., :1], values[..., 1:2]
