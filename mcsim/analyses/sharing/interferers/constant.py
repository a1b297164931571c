"""An interferer that has one level of I/N whenever it is present."""

import math
from typing import Literal

import numpy as np

from mcsim.analyses.sharing.interferers.statistical import StatisticalInterferer, law_of
from mcsim.base.described import described
from mcsim.base.keys import Decibels
from mcsim.probability.law import Fixed, Law, LogTable
from mcsim.probability.rows import TimePercent


class ConstantInterferer(StatisticalInterferer):
    """An interferer with one level of I/N for `percent` of the time, and absent for the rest."""

    type: Literal["constant"] = described(
        "The name that chooses this type in a study file.", default="constant"
    )
    i_over_n_db: Decibels = described("The I/N while the interferer is present.")
    percent: TimePercent = described(
        "The share of the time for which it is present.", default=100.0
    )


@law_of.register
def _constant_interferer_law(interferer: ConstantInterferer) -> Law:
    if interferer.percent == 100:
        return Fixed(interferer.i_over_n_db)
    return LogTable(
        np.array([interferer.i_over_n_db]), np.array([interferer.percent / 100]), -math.inf
    )
