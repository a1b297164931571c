"""Find narrow spikes in a power that depends on an angle, which a pilot run could miss."""

import math

import numpy as np

from mcsim.base.arrays import Floats

# A spike is this many times the mean power within one of these angles of it.
_TIMES_THE_MEAN, _AROUND_RAD = 4, (math.radians(3), math.radians(15))
# A low spike is this many times the power at this angle to either side of it.
_TIMES_THE_SIDES, _SIDE_RAD = 1.02, math.radians(0.5)


def spikes_rad(
    angles_rad: Floats, power: Floats, *, has_low: bool = False
) -> tuple[Floats, Floats]:
    """Return the first and the last angle of each spike. The angles rise, and power is linear.

    With `has_low`, a very narrow spike counts even if it is only 0.1 dB high.
    """
    sums = np.append(0, np.cumsum(np.diff(angles_rad) * (power[1:] + power[:-1]) / 2))
    is_spike = np.zeros(len(power), dtype=bool)
    for around in _AROUND_RAD:
        low, high = (np.clip(angles_rad + each, 0, angles_rad[-1]) for each in (-around, around))
        mean = (np.interp(high, angles_rad, sums) - np.interp(low, angles_rad, sums)) / (high - low)
        # Rounding in the sums would make spikes of a pattern's deepest nulls.
        is_spike |= power > _TIMES_THE_MEAN * mean + 1e-12 * power.max()
    if has_low:
        # Beyond either end the angle runs back again, as it does over the zenith.
        end = angles_rad[-1]
        sides = (np.abs(angles_rad - _SIDE_RAD), end - np.abs(end - angles_rad - _SIDE_RAD))
        is_spike |= power > _TIMES_THE_SIDES * np.interp(sides, angles_rad, power).max(axis=0)
    firsts, ends = np.flatnonzero(np.diff(is_spike, prepend=False, append=False)).reshape(-1, 2).T
    return angles_rad[np.maximum(firsts - 1, 0)], angles_rad[np.minimum(ends, len(power) - 1)]
