"""The stepped density that Methodology A optimises, and the user's constraints on it.

The optimiser's unknowns are masses: the fraction of time in each step, and last the fraction at the
top edge. There are therefore as many masses as edges.
"""

from collections.abc import Mapping
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from mcsim.base.accepted import Numbers, TableOrNumber, Tables
from mcsim.base.arrays import Floats
from mcsim.base.decibels import from_db
from mcsim.base.described import described
from mcsim.base.errors import StudyError
from mcsim.base.keys import Count, Keys, Number, Switch
from mcsim.probability.steps import Edges, Share, check_step_count

_MOST_STEPS = 200


class Bounds(Keys):
    """The range within which the optimiser may choose one parameter of a `Shape`."""

    min: Share = described(
        "The least value that the optimiser may choose, in the unit of the key that it bounds.",
        default=0.0,
    )
    max: Share | None = described(
        "The greatest value that the optimiser may choose, in the unit of the key that it bounds.",
        default=None,
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.max is not None and self.max < self.min:
            raise StudyError(f"has max ({self.max:g}) below min ({self.min:g}); swap them")
        return self


def _pinned(value: object) -> object:
    """Turn a bare number into bounds that pin a parameter to it; pass a table on as it is."""
    if isinstance(value, Mapping | Bounds):
        return value
    try:
        return Bounds(min=value, max=value)  # type: ignore[arg-type]
    except StudyError as error:
        raise StudyError(f"{error.problem}; give {{}} to leave it free") from None


_Parameter = Annotated[Bounds, BeforeValidator(_pinned, json_schema_input_type=float | Bounds)]


class Shape(Keys):
    """The form of the probability density of each network's degradation, 10 log(1 + I/N).

    The density has flat steps and a point mass at the top edge, and the remaining time is at 0 dB.
    The optimiser of Methodology A chooses the heights. A number pins a parameter, and a table with
    `min` or `max` bounds it.
    """

    edges_db: Numbers[Annotated[Edges, Field(max_length=_MOST_STEPS + 1)] | None] = described(
        "The edges of the steps of degradation, from 0 up. By default there is one at 0 and one "
        "at each objective.",
        default=None,
    )
    steps: Annotated[Count, Field(ge=1, le=_MOST_STEPS)] | None = described(
        "In place of `edges_db`, the number of equal steps up to the deepest objective.",
        default=None,
    )
    percent_per_db: Tables[tuple[_Parameter, ...] | None] = described(
        "The density of each step: a number pins it, `{ min = 0.1, max = 0.3 }` bounds it, and "
        "`{}` leaves it free.",
        default=None,
    )
    top_percent: TableOrNumber[_Parameter] = described(
        "The time at the last edge, which is pinned, bounded or free like a step.",
        default_factory=Bounds,
    )
    non_rising: Switch = described(
        "Whether each step must be no higher than the one before.", default=False
    )
    maximise: Literal["time", "power"] = described(
        "What the optimiser maximises: the time with interference, as in Appendix 1 of S.1323, "
        "or its mean power.",
        default="time",
    )
    above_db: Annotated[Number, Field(ge=0)] = described(
        "The degradation from which the time or the power counts towards what the optimiser "
        "maximises.",
        default=0.0,
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.edges_db and self.steps:
            raise StudyError("gives both edges_db and steps; keep one")
        if self.edges_db and (self.edges_db[0] != 0 or len(self.edges_db) < 2):
            raise StudyError("must run from 0 to the top level, as in [0, 2.5]", ("edges_db",))
        return self


def step_edges_db(shape: Shape, objectives_db: list[float]) -> Floats:
    """Return the edges of the steps in dB of degradation, rising from 0.

    By default there is an edge at each of `objectives_db`. Raises `StudyError` if `percent_per_db`
    has not one entry for each step, or if `above_db` lies above the top edge.
    """
    if shape.steps:
        edges_db = np.linspace(0, max(objectives_db), shape.steps + 1)
    else:
        edges_db = np.unique(shape.edges_db or [0.0, *objectives_db])
    if shape.percent_per_db is not None:
        check_step_count(len(shape.percent_per_db), len(edges_db) - 1)
    if shape.above_db > edges_db[-1]:
        problem = f"must be at most the top level ({edges_db[-1]:g}), not {shape.above_db:g}"
        raise StudyError(problem, ("above_db",))
    return edges_db


def mass_bounds(shape: Shape, edges_db: Floats) -> tuple[Floats, Floats]:
    """Return the least and the greatest value of each mass, as fractions of the time.

    A mass with no upper bound gets inf. With `non_rising`, each step's least density is raised to
    that of any later step, so that the least masses keep the order themselves.
    """
    bounds = [*(shape.percent_per_db or [Bounds()] * (len(edges_db) - 1)), shape.top_percent]
    scale = np.append(np.diff(edges_db), 1) / 100
    high = [np.inf if each.max is None else each.max for each in bounds]
    low = np.array([each.min for each in bounds])
    if shape.non_rising:
        low[:-1] = np.maximum.accumulate(low[-2::-1])[::-1]
    return scale * low, scale * high


def ordering_rows(shape: Shape, edges_db: Floats) -> Floats:
    """Return a matrix whose product with the masses is the rise in density from step to step.

    The optimiser keeps each rise at or below 0. Without `non_rising` the matrix has no rows.
    """
    densities = np.eye(len(edges_db))[:-1] / np.diff(edges_db)[:, None]
    return np.diff(densities, axis=0) if shape.non_rising else densities[:0]


def worth_of_masses(shape: Shape, edges_db: Floats) -> Floats:
    """Return the weight of each mass in the sum that the optimiser maximises.

    The sum is the time with interference or the mean linear I/N, as `maximise` says. Only
    degradation from `above_db` up counts in it.
    """
    counted_db = np.maximum(edges_db, shape.above_db)
    if shape.maximise == "time":
        return np.append(np.diff(counted_db) / np.diff(edges_db), 1.0)
    integral = from_db(counted_db) * 10 / np.log(10) - counted_db
    return np.append(np.diff(integral) / np.diff(edges_db), from_db(edges_db[-1]) - 1)
