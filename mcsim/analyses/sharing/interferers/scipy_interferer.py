"""An interferer given as a scipy distribution."""

from typing import Literal

import numpy as np

from mcsim.analyses.sharing.interferers.statistical import StatisticalInterferer
from mcsim.base.arrays import Floats
from mcsim.probability.scipy_keys import ScipyDistribution, ScipyKeys


class ScipyInterferer(ScipyKeys, StatisticalInterferer):
    """`distribution` is that of I/N in dB."""

    type: Literal["scipy"] = "scipy"
    distribution: ScipyDistribution

    def exceeded_db(self, percent: Floats) -> Floats:
        return self._levels.level(np.divide(percent, 100))

    def _breaks(self) -> Floats:
        return self._levels.breaks()
