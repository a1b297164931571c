"""An antenna pattern given as a table."""

from typing import ClassVar, Literal, Self

import numpy as np
from pydantic import model_validator

from mcsim.base.accepted import Numbers
from mcsim.base.arrays import Floats
from mcsim.base.described import column, described
from mcsim.base.keys import Decibels, Number
from mcsim.files.file_keys import Tabled
from mcsim.files.headings import Headings
from mcsim.radio.angle_rows import angle_rows
from mcsim.radio.antennas.antenna import Antenna


class TableAntenna(Tabled, Antenna):
    """A pattern given as a table of gain against off-axis angle, and used at every frequency."""

    _headings: ClassVar[Headings] = {
        "angle_deg": ("off-axis angle", "off-axis", "phi", "theta"),
        "gain_dbi": ("gain",),
    }

    pattern: Literal["table"] = described(
        "The name that chooses this pattern in a study file.", default="table"
    )
    angle_deg: Numbers[tuple[Number, ...]] = column(
        "The off-axis angle of each row, from 0 to 180."
    )
    gain_dbi: Numbers[tuple[Decibels, ...]] = column(
        "The gain at each angle. It is linear in dB between rows."
    )

    @model_validator(mode="after")
    def _check_rows(self) -> Self:
        self.off_axis_gain_dbi(np.zeros(1), 1.0)
        return self

    def off_axis_gain_dbi(self, angle_deg: Floats, frequency_ghz: float) -> Floats:
        rows = angle_rows(self.angle_deg, "gain_dbi", self.gain_dbi, reach_deg=180)
        return np.asarray(np.interp(angle_deg, *rows))
