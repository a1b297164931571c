"""An interferer that is known by its distribution alone."""

from typing import Annotated

import numpy as np
from pydantic import Field

from mcsim.analyses.sharing.interferers.interferer import Interferer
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

    def _law(self) -> Law:
        return Given(self.exceeded_db, _STRONGEST_DB, self._breaks())

    def _breaks(self) -> Floats:
        return np.zeros(0)

    def _copies(self) -> int:
        return self.count
