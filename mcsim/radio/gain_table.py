"""Any antenna's gain, tabulated so that kernels need no inverse cosine."""

import math

import numpy as np
from numpy.typing import NDArray

from mcsim.base.arrays import Floats
from mcsim.base.compiled import compiled
from mcsim.base.decibels import from_db
from mcsim.base.errors import StudyError
from mcsim.radio.antennas.antenna import Antenna

# Enough to stay within 0.01 dB at the corner where a main lobe meets its first side lobe.
_STEPS = 2**16


class GainTable:
    """Linear gain against the root of the chord from the boresight, which crowds the main lobe."""

    def __init__(self, antenna: Antenna, frequency_ghz: float) -> None:
        angles_rad = 2 * np.arcsin(np.linspace(0, 1, _STEPS + 1) ** 2)
        gain_dbi = np.asarray(antenna.off_axis_gain_dbi(np.degrees(angles_rad), frequency_ghz))
        if gain_dbi.shape != angles_rad.shape or not np.all(gain_dbi < 300):
            raise StudyError("the antenna must give one gain, and no NaN, for each angle")
        # The last entry stands twice, so that 180 degrees has a neighbour to interpolate to.
        self._gain = from_db(np.append(gain_dbi, gain_dbi[-1])).astype(np.float32)
        is_outside = gain_dbi < gain_dbi[0] - 3
        self.half_beamwidth_rad = float(angles_rad[is_outside].min(initial=math.pi))

    def towards(self, boresight: Floats, x: Floats, y: Floats, z: Floats) -> Floats:
        """The linear gain along unit vectors (x, y, z)."""
        return _look_up(self._gain, boresight, x, y, z)


@compiled
def _look_up(
    table: NDArray[np.float32], boresight: Floats, x: Floats, y: Floats, z: Floats
) -> Floats:
    gain = np.empty(len(x))
    axis_x, axis_y, axis_z = boresight[0], boresight[1], boresight[2]
    # Two passes, because the roots vectorise and the look-ups do not.
    for i in range(len(x)):
        chord = math.sqrt((x[i] - axis_x) ** 2 + (y[i] - axis_y) ** 2 + (z[i] - axis_z) ** 2)
        gain[i] = _STEPS * math.sqrt(chord / 2)
    for i in range(len(x)):
        step = np.uint32(gain[i])
        gain[i] = table[step] + (gain[i] - step) * (table[step + np.uint32(1)] - table[step])
    return gain
