"""Recommendation ITU-R S.1528, recommends 1.3: a LEO or MEO satellite's small antenna."""

import math
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from mcsim.base.arrays import Floats
from mcsim.base.described import described
from mcsim.base.errors import StudyError
from mcsim.base.keys import Number
from mcsim.radio.antennas.antenna import log_angle
from mcsim.radio.antennas.beam import Beam

# The level, relative to the peak, at which the main lobe meets the side lobes.
_CROSSING_DB = {"LEO": -6.75, "MEO": -12.0}
# The Recommendation's half-beamwidth is sqrt(1200) / (D / lambda), and D / lambda is under 35.
_NARROWEST_DEG = 2 * math.sqrt(1200) / 35


class S1528SmallAntenna(Beam):
    """A LEO or MEO satellite's antenna of under 35 wavelengths, by ITU-R S.1528, recommends 1.3.

    The beam must be at least 1.98 degrees wide. The Recommendation calls the far side-lobe gain LF.
    """

    pattern: Literal["S.1528-1.3"] = described(
        "The name that chooses this pattern in a study file.", default="S.1528-1.3"
    )
    orbit: Literal["LEO", "MEO"] = described("Which of the Recommendation's two forms to use.")
    far_sidelobe_dbi: Annotated[Number, Field(ge=-30, le=20)] = described(
        "The gain of the far side lobes.", default=0.0
    )

    def check(self, frequency_ghz: float) -> list[str]:
        if self.beamwidth_deg < _NARROWEST_DEG:
            raise StudyError(
                f"must be at least {_NARROWEST_DEG:.2f}, as this pattern ends at 35 wavelengths; "
                'use "S.1528-1.2" for a narrower beam',
                ("beamwidth_deg",),
            )
        return self._check_gain(_CROSSING_DB[self.orbit], self.far_sidelobe_dbi)

    def off_axis_gain_dbi(self, angle_deg: Floats, frequency_ghz: float) -> Floats:
        halves, crossing_db = 2 * angle_deg / self.beamwidth_deg, _CROSSING_DB[self.orbit]
        end = math.sqrt(-crossing_db / 3)
        side_lobes = self.gain_dbi + crossing_db - 25 * log_angle(halves / end)
        side_lobes = np.maximum(side_lobes, self.far_sidelobe_dbi)
        return np.where(halves <= end, self.gain_dbi - 3 * halves**2, side_lobes)
