"""The loss on the way out of a building."""

from functools import singledispatch
from typing import Annotated, Literal

import numpy as np
from pydantic import Field, SerializeAsAny

from mcsim.base.arrays import Floats
from mcsim.base.decibels import from_db
from mcsim.base.described import described
from mcsim.base.keys import Keys, Number, Share, one_of
from mcsim.itu.p2109 import entry_loss_db


class Building(Keys):
    """A model of the loss on the way out of a building."""


@singledispatch
def leak_moment(
    building: Building, frequency_ghz: float, elevation_deg: Floats, order: int
) -> Floats:
    """Return the mean fraction of the power that leaves a building towards each elevation.

    The mean is over buildings, and is of the linear fraction raised to the power `order`.
    """
    raise NotImplementedError(type(building).__name__)


@singledispatch
def draw_leaks(
    building: Building, rng: np.random.Generator, frequency_ghz: float, elevation_deg: Floats
) -> Floats:
    """Draw a building for each elevation, and return the fraction of power that it lets out."""
    raise NotImplementedError(type(building).__name__)


class FixedBuilding(Building):
    """A building loss that is the same for every building, elevation and frequency."""

    model: Literal["fixed"] = described(
        "The name that chooses this model in a study file.", default="fixed"
    )
    loss_db: Annotated[Number, Field(ge=0, le=200)] = described(
        "The loss on the way out of any building."
    )


@leak_moment.register
def _fixed_building_moment(
    building: FixedBuilding, frequency_ghz: float, elevation_deg: Floats, order: int
) -> Floats:
    return np.full(len(elevation_deg), from_db(-order * building.loss_db))


@draw_leaks.register
def _fixed_building_draw(
    building: FixedBuilding, rng: np.random.Generator, frequency_ghz: float, elevation_deg: Floats
) -> Floats:
    return leak_moment(building, frequency_ghz, elevation_deg, 1)


class P2109Building(Building):
    """The building entry loss of ITU-R P.2109, for traditional and thermally efficient buildings.

    The loss is random from one building to the next, and depends on the frequency and the
    elevation.
    """

    model: Literal["P.2109"] = described(
        "The name that chooses this model in a study file.", default="P.2109"
    )
    efficient_percent: Share = described(
        "The share of buildings that are thermally efficient. The rest are traditional.",
        default=0.0,
    )


@leak_moment.register
def _p2109_building_moment(
    building: P2109Building, frequency_ghz: float, elevation_deg: Floats, order: int
) -> Floats:
    """Integrate over the loss's distribution, on a grid of standard normal scores."""
    scores = np.linspace(-9, 9, 181)
    weights = np.exp(-(scores**2) / 2)
    total, share = np.zeros(len(elevation_deg)), building.efficient_percent / 100
    for is_efficient, part in ((False, 1 - share), (True, share)):
        loss_db = entry_loss_db(
            frequency_ghz, scores, elevation_deg[:, None], is_efficient=is_efficient
        )
        total += part * np.average(from_db(-order * loss_db), axis=1, weights=weights)
    return total


@draw_leaks.register
def _p2109_building_draw(
    building: P2109Building, rng: np.random.Generator, frequency_ghz: float, elevation_deg: Floats
) -> Floats:
    loss_db = np.empty(len(elevation_deg))
    kinds = rng.random(len(loss_db)) < building.efficient_percent / 100
    for is_efficient in (False, True):
        own = elevation_deg[kinds == is_efficient]
        loss_db[kinds == is_efficient] = entry_loss_db(
            frequency_ghz, rng.standard_normal(len(own)), own, is_efficient=is_efficient
        )
    return from_db(-loss_db)


AnyBuilding = Annotated[SerializeAsAny[Building], one_of("model", P2109Building, FixedBuilding)]
