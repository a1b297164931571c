"""A satellite's circular beam."""

import math
from typing import Annotated

from pydantic import Field

from mcsim.base.described import described
from mcsim.base.errors import StudyError
from mcsim.base.keys import Number
from mcsim.radio.antennas.antenna import Antenna

# The square degrees in a sphere, divided by pi / 4, since a round beam covers pi / 4 beamwidth^2.
_WHOLE_SPHERE = 52_525


class Beam(Antenna):
    """The base class of satellite patterns that are set by a peak gain and a beamwidth."""

    gain_dbi: Annotated[Number, Field(gt=0, le=70)] = described("The gain on the beam's axis.")
    beamwidth_deg: Annotated[Number, Field(ge=0.05, le=120)] = described(
        "The beam's full width at -3 dB."
    )

    def _check_gain(self, lobe_db: float, floor_dbi: float) -> list[str]:
        """Return a warning if the peak gain is more than a beam of this width can have.

        Raises `StudyError` if the near side lobes, at `lobe_db` relative to the peak, would lie
        below the pattern's lowest gain, `floor_dbi`.
        """
        if self.gain_dbi + lobe_db < floor_dbi:
            raise StudyError(
                f"puts the near side lobes under the pattern's floor of {floor_dbi:g} dBi; give at "
                f"least {floor_dbi - lobe_db:g}, or the pattern as a table",
                ("gain_dbi",),
            )
        most_dbi = 10 * math.log10(_WHOLE_SPHERE / self.beamwidth_deg**2)
        if self.gain_dbi <= most_dbi:
            return []
        return [
            f"A round beam {self.beamwidth_deg:g} degrees wide has at most {most_dbi:.1f} dBi; "
            f"the {self.gain_dbi:g} dBi that is given radiates more than it is fed."
        ]
