"""A fade given as a scipy distribution."""

from typing import Literal

import numpy as np

from mcsim.base.arrays import Floats
from mcsim.base.described import described
from mcsim.probability.scipy_keys import ScipyDistribution, ScipyKeys, tabulated
from mcsim.radio.fades.fade import Fade, fade_breaks


class ScipyFade(ScipyKeys, Fade):
    """A fade whose attenuation in dB follows a distribution from `scipy.stats`."""

    model: Literal["scipy"] = described(
        "The name that chooses this model in a study file.", default="scipy"
    )
    distribution: ScipyDistribution = described(
        'The distribution of the attenuation in dB: a table such as `{ name = "gamma", a = 0.5, '
        "scale = 2 }`, or a frozen scipy distribution."
    )

    def exceeded_db(self, percent: Floats) -> Floats:
        return tabulated(self).level(np.divide(percent, 100))


@fade_breaks.register
def _scipy_fade_breaks(fade: ScipyFade) -> Floats:
    return tabulated(fade).breaks()
