"""An interferer of one level."""

import math
from typing import Literal

import numpy as np

from mcsim.analyses.sharing.interferers.statistical import StatisticalInterferer
from mcsim.base.described import described
from mcsim.base.keys import Decibels
from mcsim.probability.law import Fixed, Law, LogTable
from mcsim.probability.rows import TimePercent


class ConstantInterferer(StatisticalInterferer):
    """At `i_over_n_db` for `percent` of the time, and absent for the rest."""

    type: Literal["constant"] = described(
        "The name that chooses this type in a study file.", default="constant"
    )
    i_over_n_db: Decibels = described("The I/N while the interferer is present.")
    percent: TimePercent = described(
        "The share of the time for which it is present.", default=100.0
    )

    def _law(self) -> Law:
        if self.percent == 100:
            return Fixed(self.i_over_n_db)
        return LogTable(np.array([self.i_over_n_db]), np.array([self.percent / 100]), -math.inf)
