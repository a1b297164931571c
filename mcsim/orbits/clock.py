"""The `[time]` table, and the steps that it makes."""

from datetime import date, datetime
from typing import Annotated, Any, NamedTuple, Self

from pydantic import BeforeValidator, Field, model_validator

from mcsim.base.errors import StudyError
from mcsim.base.keys import Decibels, Keys, Number, exactly_one
from mcsim.base.messages import shown
from mcsim.orbits.earth import DAY_S

RESELECT_S = 15.0


def _as_moment(value: object) -> datetime:
    try:
        if isinstance(value, str | date):
            return datetime.fromisoformat(str(value))
    except ValueError:
        pass
    raise StudyError(f"must be a time such as 2026-01-31T12:00:00Z, not {shown(value)}")


class TimeSettings(Keys):
    """Step the orbits through time, instead of drawing snapshots."""

    days: Annotated[Number, Field(gt=0, le=36_500)] | None = None
    hours: Annotated[Number, Field(gt=0, le=876_000)] | None = None
    step_s: Annotated[Number, Field(ge=1e-4, le=86_400)] | None = None
    start: Annotated[datetime, BeforeValidator(_as_moment, json_schema_input_type=Any)] | None = (
        None
    )
    reselect_s: Annotated[Number, Field(gt=0)] = RESELECT_S
    event_i_over_n_db: Annotated[tuple[Decibels, ...], Field(max_length=100)] = ()

    @model_validator(mode="after")
    def _check(self) -> Self:
        exactly_one(self, "days", "hours")
        return self

    @property
    def _duration_s(self) -> float:
        return (self.days or 0) * DAY_S + (self.hours or 0) * 3600


class Period(NamedTuple):
    """When orbits from elements are needed: days in SGP4's count, and seconds from then on."""

    start_days: float
    duration_s: float
