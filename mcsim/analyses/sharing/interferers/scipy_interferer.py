"""An interferer given as a scipy distribution."""

from typing import Literal

from mcsim.analyses.sharing.interferers.statistical import StatisticalInterferer
from mcsim.base.arrays import Floats
from mcsim.probability.scipy_keys import ScipyDistribution, exceeded


class ScipyInterferer(StatisticalInterferer):
    """`distribution` is that of I/N in dB."""

    type: Literal["scipy"] = "scipy"
    distribution: ScipyDistribution

    def exceeded_db(self, percent: Floats) -> Floats:
        return exceeded(self.distribution, percent)
