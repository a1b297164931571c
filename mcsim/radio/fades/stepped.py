"""A fade with a stepped density, as in Recommendation ITU-R S.1323."""

from typing import Literal

from mcsim.base.described import described
from mcsim.probability.steps import Steps, stepped_law
from mcsim.radio.fades.fade import Fade, attenuation_of
from mcsim.radio.fades.fading import Attenuation
from mcsim.radio.path import SlantPath


class SteppedFade(Steps, Fade):
    """A fade with a stepped probability density, the form that ITU-R S.1323's examples use.

    The density is flat between each pair of edges, with a point mass at the last edge. For the rest
    of the time the attenuation is 0 dB.
    """

    model: Literal["stepped"] = described(
        "The name that chooses this model in a study file.", default="stepped"
    )


@attenuation_of.register
def _stepped_fade_attenuation(fade: SteppedFade, path: SlantPath) -> Attenuation:
    # The point mass at the last edge stands for every deeper fade, so nothing is known beyond it.
    steps = stepped_law(fade)
    covered = (steps.fractions[-1], 1.0) if fade.top_percent else None
    return Attenuation(steps, [], covered, "the stepped fade")
