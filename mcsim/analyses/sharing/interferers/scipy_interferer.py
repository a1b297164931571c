"""An interferer given as a scipy distribution."""

from typing import Literal

import numpy as np

from mcsim.analyses.sharing.interferers.statistical import StatisticalInterferer, law_breaks
from mcsim.base.arrays import Floats
from mcsim.base.described import described
from mcsim.probability.scipy_keys import ScipyDistribution, ScipyKeys, tabulated


class ScipyInterferer(ScipyKeys, StatisticalInterferer):
    """An interferer whose I/N in dB follows a distribution from `scipy.stats`."""

    type: Literal["scipy"] = described(
        "The name that chooses this type in a study file.", default="scipy"
    )
    distribution: ScipyDistribution = described(
        'The distribution of I/N in dB: a table such as `{ name = "norm", loc = -15, scale = 2 '
        "}`, or a frozen scipy distribution."
    )

    def exceeded_db(self, percent: Floats) -> Floats:
        """Return the I/N in dB that one network exceeds for each percentage of the time."""
        return tabulated(self).level(np.divide(percent, 100))


@law_breaks.register
def _scipy_interferer_breaks(interferer: ScipyInterferer) -> Floats:
    return tabulated(interferer).breaks()
