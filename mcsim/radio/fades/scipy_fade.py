"""A fade given as a scipy distribution."""

from typing import Literal

from mcsim.base.arrays import Floats
from mcsim.probability.scipy_keys import ScipyDistribution, exceeded
from mcsim.radio.fades.fade import Fade


class ScipyFade(Fade):
    """`distribution` is that of the attenuation in dB."""

    model: Literal["scipy"] = "scipy"
    distribution: ScipyDistribution

    def exceeded_db(self, percent: Floats) -> Floats:
        return exceeded(self.distribution, percent)
