"""A fade given as a scipy distribution."""

from typing import Literal

import numpy as np

from mcsim.base.arrays import Floats
from mcsim.probability.scipy_keys import ScipyDistribution, ScipyKeys
from mcsim.radio.fades.fade import Fade


class ScipyFade(ScipyKeys, Fade):
    """`distribution` is that of the attenuation in dB."""

    model: Literal["scipy"] = "scipy"
    distribution: ScipyDistribution

    def exceeded_db(self, percent: Floats) -> Floats:
        return self._levels.level(np.divide(percent, 100))

    def _breaks(self) -> Floats:
        return self._levels.breaks()
