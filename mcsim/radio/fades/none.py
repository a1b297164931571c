"""A link that does not fade."""

from typing import Literal

from mcsim.base.described import described
from mcsim.probability.law import Fixed
from mcsim.radio.fades.fade import Fade, attenuation_of
from mcsim.radio.fades.fading import Attenuation
from mcsim.radio.path import SlantPath


class NoFade(Fade):
    """A path in clear sky all the time, whose attenuation is always 0 dB."""

    model: Literal["none"] = described(
        "The name that chooses this model in a study file.", default="none"
    )


@attenuation_of.register
def _no_fade_attenuation(fade: NoFade, path: SlantPath) -> Attenuation:
    return Attenuation(Fixed(0.0))
