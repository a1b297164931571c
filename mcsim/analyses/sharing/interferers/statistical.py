"""An interferer that is known by its distribution alone."""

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
    """`count` equal, independent networks. For your own, subclass this and write `exceeded_db`."""

    count: Annotated[Count, Field(ge=1, le=1000)] = described(
        "The number of equal, independent networks.", default=1
    )

    def exceeded_db(self, percent: Floats) -> Floats:
        """The I/N that one network exceeds for each percentage of the time; -inf for none."""
        raise StudyError(f"{type(self).__name__} has no exceeded_db(percent); write that method")


@singledispatch
def law_of(interferer: StatisticalInterferer) -> Law:
    return Given(interferer.exceeded_db, _STRONGEST_DB, law_breaks(interferer))


@singledispatch
def law_breaks(interferer: StatisticalInterferer) -> Floats:
    return np.zeros(0)


@copies_of.register
def _statistical_interferer_copies(interferer: StatisticalInterferer) -> int:
    return interferer.count
