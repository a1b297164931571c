"""Interferers that are given by their distribution of I/N, and need no geometry."""

from functools import singledispatch
from typing import Annotated

import numpy as np
from pydantic import Field

from mcsim.analyses.sharing.interferers.interferer import Interferer, copies_of
from mcsim.base.arrays import Floats
from mcsim.base.described import described
from mcsim.base.errors import StudyError
from mcsim.base.keys import Count
from mcsim.probability.law import Given, Law

_STRONGEST_DB = 300.0


class StatisticalInterferer(Interferer):
    """The base class of interferers that are given by their distribution of I/N.

    One interferer stands for `count` equal, independent networks, whose powers add. For a
    distribution of your own, subclass this and write `exceeded_db`.
    """

    count: Annotated[Count, Field(ge=1, le=1000)] = described(
        "The number of equal, independent networks.", default=1
    )

    def exceeded_db(self, percent: Floats) -> Floats:
        """Return the I/N in dB that one network exceeds for each percentage of the time.

        The result must have the shape of `percent`, hold no NaN, and never rise with the
        percentage. Give -inf where there is no interference. The method is called for percentages
        from about 1e-12 to 99.9999999, and levels above 300 dB count as 300 dB.
        """
        raise StudyError(f"{type(self).__name__} has no exceeded_db(percent); write that method")


@singledispatch
def law_of(interferer: StatisticalInterferer) -> Law:
    """Return the distribution of one network's I/N in dB, against the noise of its own hop."""
    return Given(interferer.exceeded_db, _STRONGEST_DB, law_breaks(interferer))


@singledispatch
def law_breaks(interferer: StatisticalInterferer) -> Floats:
    """Return the fractions of time at which the level exceeded bends or jumps; none by default."""
    return np.zeros(0)


@copies_of.register
def _statistical_interferer_copies(interferer: StatisticalInterferer) -> int:
    return interferer.count
