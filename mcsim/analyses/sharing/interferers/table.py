"""An interferer given as a table of exceedances."""

import math
from typing import ClassVar, Literal, Self

from pydantic import model_validator

from mcsim.analyses.sharing.headings import I_OVER_N_HEADINGS
from mcsim.analyses.sharing.interferers.statistical import StatisticalInterferer
from mcsim.base.headings import Headings
from mcsim.base.keys import Decibels
from mcsim.base.tabled import Tabled
from mcsim.probability.law import Law, LogTable
from mcsim.probability.rows import TimePercent, exceedance_rows


class TableInterferer(Tabled, StatisticalInterferer):
    """I/N exceeds `i_over_n_db[k]` for `percent[k]` of the time, and is absent for the rest."""

    _headings: ClassVar[Headings] = I_OVER_N_HEADINGS

    type: Literal["table"] = "table"
    i_over_n_db: tuple[Decibels, ...]
    percent: tuple[TimePercent, ...]

    @model_validator(mode="after")
    def _check_rows(self) -> Self:
        self._law()
        return self

    def _law(self) -> Law:
        return LogTable(*exceedance_rows("i_over_n_db", self.i_over_n_db, self.percent), -math.inf)
