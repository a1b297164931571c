"""A fade whose depth in dB is lognormal."""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from mcsim.base.arrays import Floats
from mcsim.base.described import described
from mcsim.base.keys import Number
from mcsim.probability.normal import normal_score
from mcsim.probability.rows import TimePercent
from mcsim.radio.fades.fade import Fade, fade_breaks


class LognormalFade(Fade):
    """A fade whose attenuation in dB is lognormal for part of the time, and 0 dB for the rest."""

    model: Literal["lognormal"] = described(
        "The name that chooses this model in a study file.", default="lognormal"
    )
    median_db: Annotated[Number, Field(gt=0, le=200)] = described(
        "The median attenuation while the path fades."
    )
    sigma: Annotated[Number, Field(gt=0, le=10)] = described(
        "The standard deviation of the natural logarithm of the attenuation in dB."
    )
    percent: TimePercent = described(
        "The share of the time for which the path fades.", default=100.0
    )

    def exceeded_db(self, percent: Floats) -> Floats:
        return self.median_db * np.exp(self.sigma * normal_score(percent / self.percent))


@fade_breaks.register
def _lognormal_fade_breaks(fade: LognormalFade) -> Floats:
    return np.array([fade.percent / 100])
