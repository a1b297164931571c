"""A fade given as a table of exceedances."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from mcsim.base.keys import Number
from mcsim.probability.law import Law, LogTable
from mcsim.probability.rows import TimePercent, exceedance_rows
from mcsim.radio.fades.fade import Fade


class TableFade(Fade):
    """The fade exceeds `degradation_db[k]` for `percent[k]` of the time."""

    model: Literal["table"] = "table"
    degradation_db: tuple[Annotated[Number, Field(ge=0, le=1000)], ...]
    percent: tuple[TimePercent, ...]

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.law()
        return self

    def law(self) -> Law:
        return LogTable(*exceedance_rows("degradation_db", self.degradation_db, self.percent), 0.0)

    def check(self, deepest_db: float) -> list[str]:
        if deepest_db <= max(self.degradation_db):
            return []
        return [
            f"A criterion looks at {deepest_db:g} dB of degradation, but the fade table ends at "
            f"{max(self.degradation_db):g} dB and no fade is taken to be deeper. Extend the table "
            "if the link fades further."
        ]
