"""An interferer whose I/N is normal in dB."""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from mcsim.analyses.sharing.interferers.statistical import StatisticalInterferer, law_breaks
from mcsim.base.arrays import Floats
from mcsim.base.described import described
from mcsim.base.keys import Decibels, Number
from mcsim.probability.normal import normal_score
from mcsim.probability.rows import TimePercent


class LognormalInterferer(StatisticalInterferer):
    """An interferer whose I/N is normal in dB while it is present, for `percent` of the time."""

    type: Literal["lognormal"] = described(
        "The name that chooses this type in a study file.", default="lognormal"
    )
    median_i_over_n_db: Decibels = described("The median I/N while the interferer is present.")
    sigma_db: Annotated[Number, Field(gt=0, le=30)] = described(
        "The standard deviation of I/N while it is present."
    )
    percent: TimePercent = described(
        "The share of the time for which it is present.", default=100.0
    )

    def exceeded_db(self, percent: Floats) -> Floats:
        """Return the I/N in dB that one network exceeds for each percentage of the time.

        The level is -inf for percentages beyond the time for which the interferer is present.
        """
        return self.median_i_over_n_db + self.sigma_db * normal_score(percent / self.percent)


@law_breaks.register
def _lognormal_interferer_breaks(interferer: LognormalInterferer) -> Floats:
    return np.array([interferer.percent / 100])
