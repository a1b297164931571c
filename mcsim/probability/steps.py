"""The keys of a stepped density, which fades and interferers share."""

from itertools import pairwise
from typing import Annotated, Self

import numpy as np
from pydantic import AfterValidator, Field, model_validator

from mcsim.base.accepted import Numbers
from mcsim.base.described import described
from mcsim.base.errors import StudyError
from mcsim.base.keys import Keys, Number
from mcsim.probability.distribution import TIE_RATIO
from mcsim.probability.law import Stepped


def _rising(edges: tuple[float, ...]) -> tuple[float, ...]:
    for edge, following in pairwise(edges):
        if following <= edge:
            raise StudyError(f"goes from {edge:g} to {following:g}; give edges that rise")
    return edges


Edges = Annotated[
    tuple[Annotated[Number, Field(ge=0, le=200)], ...], Field(min_length=1), AfterValidator(_rising)
]
Share = Annotated[Number, Field(ge=0)]


class Steps(Keys):
    """A degradation with a flat density between edges, and masses at 0 dB and the last edge."""

    edges_db: Numbers[Edges] = described("The edges of the steps of degradation, in rising order.")
    percent_per_db: Numbers[tuple[Share, ...]] = described(
        "The flat density between each pair of edges."
    )
    top_percent: Share = described(
        "The time spent exactly at the last edge. The remaining time is at 0 dB.", default=0.0
    )

    @model_validator(mode="after")
    def _check_steps(self) -> Self:
        check_step_count(len(self.percent_per_db), len(self.edges_db) - 1)
        total = stepped_law(self).fractions[0]
        if total > TIE_RATIO:
            problem = f"and top_percent add up to {100 * total:g} % of the time; keep it within 100"
            raise StudyError(problem, ("percent_per_db",))
        return self


def stepped_law(steps: Steps) -> Stepped:
    """Return the law of the degradation in dB that the keys describe."""
    densities = np.array(steps.percent_per_db, dtype=float) / 100
    return Stepped(np.array(steps.edges_db), densities, steps.top_percent / 100)


def check_step_count(entries: int, steps: int) -> None:
    """Raise `StudyError` unless `percent_per_db` has one entry for each step."""
    if entries != steps:
        problem = f"has {entries} entries for {steps} steps; give one for each pair of edges"
        raise StudyError(problem, ("percent_per_db",))
