"""Annexes 1 to 3: ground processing and its errors. Channels 1 to 8 lie along the last axis."""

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
    """Equations 1 and 8, relative to the temperature."""
    return np.asarray(1 / np.sqrt(np.multiply(bandwidth_hz, time_s)))


def printed_quantiser_error(bits: int) -> float:
    """Equation 9, relative: 0.707 of a step at half scale, where a real converter has 0.289."""
    return float(2 ** (0.5 - bits))


def calibration(signal: Floats, second: Floats, design: Design) -> Floats:
    """R, or equation 11."""
    return second if design == "switch" else second - signal


def lever(signal: Floats, second: Floats, design: Design) -> Floats:
    """By how much an error in the ratio of a frame's two readings grows in X or Z.

    Annex 3 takes S and C as independent, and so leaves part of this out.
    """
    return second / calibration(signal, second, design)


def noise_parts(first: Floats, second: Floats, channel: ArrayLike) -> tuple[Floats, Floats]:
    """Equations 3 and 4, or 14 and 15: a channel's noise, as the parts from channels 1 and 2."""
    return -np.subtract(channel, 2) * first, np.subtract(channel, 1) * second


def i_over_n(signal: Floats, second: Floats, design: Design) -> Floats:
    """Equation 7 or 18, for channels 4 to 8."""
    ratio = signal / calibration(signal, second, design)
    return np.asarray(ratio[..., 3:] / np.add(*noise_parts(*_clean(ratio), MEASURED)) - 1)


def gain_per_k(signal: Floats, second: Floats, reference_k: float) -> Floats:
    """Equation 12: a coupler's counts for each kelvin, given the level C0 that it injects."""
    return calibration(signal, second, "coupler") / reference_k


def level_k(signal: Floats, second: Floats, reference_k: float) -> Floats:
    """Equation 13: the noise and the interference together, at the antenna's output."""
    return signal / gain_per_k(signal, second, reference_k)


def interference_k(signal: Floats, second: Floats, reference_k: float) -> Floats:
    """Equation 16, for channels 4 to 8."""
    levels_k = level_k(signal, second, reference_k)
    return np.asarray(levels_k[..., 3:] - np.add(*noise_parts(*_clean(levels_k), MEASURED)))


def noise_weights(ratio: Floats) -> tuple[Floats, Floats]:
    """The shares of channels 1 and 2 in each measured channel's noise. They add up to 1."""
    first, second = noise_parts(*_clean(ratio), MEASURED)
    return first / (first + second), second / (first + second)


def noise_variance(ratio: Floats, variance: Floats) -> Floats:
    """Of each measured channel's noise, from that of X or Z; both are relative.

    With the channel's own added, this is equation 10 or 19.
    """
    first, second = noise_weights(ratio)
    return np.asarray(first**2 * variance[..., :1] + second**2 * variance[..., 1:2])


def _clean(values: Floats) -> tuple[Floats, Floats]:
    return values[..., :1], values[..., 1:2]
