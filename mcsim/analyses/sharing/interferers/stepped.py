"""An interferer with a stepped density of degradation, as in Recommendation ITU-R S.1323."""

from typing import Literal

from mcsim.analyses.sharing.interferers.statistical import StatisticalInterferer, law_of
from mcsim.base.decibels import i_over_n_for_db
from mcsim.base.described import described
from mcsim.probability.law import Law, Mapped
from mcsim.probability.steps import Steps, stepped_law


class SteppedInterferer(Steps, StatisticalInterferer):
    """An interferer with a stepped probability density, the form that ITU-R S.1323 uses.

    The steps are in dB of degradation, 10 log(1 + I/N), and not in dB of I/N.
    """

    type: Literal["stepped"] = described(
        "The name that chooses this type in a study file.", default="stepped"
    )


@law_of.register
def _stepped_interferer_law(interferer: SteppedInterferer) -> Law:
    return Mapped(stepped_law(interferer), i_over_n_for_db)
