"""The simulated side: devices drawn one by one, each standing for its share of them all."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from mcsim.analyses.noise_rise.devices import draw_powers
from mcsim.analyses.noise_rise.limits import Load
from mcsim.analyses.noise_rise.model import Model
from mcsim.analyses.noise_rise.satellite import (
    ground_paths,
    horizon_angle_rad,
    middle_frequency_ghz,
)
from mcsim.base.arrays import Floats
from mcsim.base.decibels import to_db
from mcsim.engine.chunks import Chunk
from mcsim.engine.sampling import add_up, sample_until_precise
from mcsim.engine.settings import RunSettings
from mcsim.engine.workers import Workers
from mcsim.orbits.earth import verticals
from mcsim.probability.estimate import RISK, Estimate
from mcsim.probability.normal import normal_score

# A mean with a larger relative error rests on too few devices to be taken as normal.
_ROUGHEST = 0.15
_NUDGE = 1e-6
_KEY = "terms"


@dataclass(frozen=True, eq=False)
class Sums:
    """For each place, the sum over samples of the terms and of their products."""

    count: int
    terms: Floats
    products: Floats

    def __add__(self, other: "Sums") -> "Sums":
        return Sums(
            self.count + other.count, self.terms + other.terms, self.products + other.products
        )

    @property
    def mean(self) -> Floats:
        return self.terms / self.count

    def error(self, weights: Floats) -> Floats:
        """The standard error of `weights` times the terms, at each place."""
        squares = np.einsum("i,pij,j->p", weights, self.products, weights) / self.count
        variance = squares - np.einsum("pi,i->p", self.mean, weights) ** 2
        return np.asarray(np.sqrt(np.maximum(variance, 0) / max(self.count - 1, 1)))

    def margin_db(self, place: int, load: Load, risk: float = RISK) -> Estimate:
        mean = self.mean[place]
        value, *nudged = load(mean * (1 + _NUDGE * np.eye(len(mean) + 1, len(mean), -1)))
        slopes = np.divide(
            np.subtract(nudged, value) / _NUDGE, mean, np.zeros(len(mean)), where=mean > 0
        )
        error = self.error(slopes)[place]
        if not value or error > _ROUGHEST * value or self.count < 1 / _ROUGHEST**2:
            return Estimate(math.nan, -math.inf, math.inf)
        reach = error * normal_score(np.array(risk))
        return Estimate(*map(float, -to_db([value, value + reach, value - reach])))


@dataclass(frozen=True)
class Watch:
    """One limit, at the search's `place` and at the `rival` that the simulation's own search found.

    Both are rows of the places that are simulated. Elsewhere the load may be `gap_db` higher.
    """

    load: Load
    place: int
    rival: int
    gap_db: float

    def worst_place(self, sums: Sums) -> int:
        """The rival where it is surely worse. Taking the worse of two equals would be biased."""
        own, other = (sums.margin_db(row, self.load) for row in (self.place, self.rival))
        is_heard, is_rival_heard = self.load(sums.mean[[self.place, self.rival]]) > 0
        return self.rival if other.high < own.low or is_rival_heard > is_heard else self.place

    def margin_db(self, sums: Sums, risk: float = RISK) -> Estimate:
        """The margin at the worst place, with its low end lowered by the search's gap."""
        value, low, high = sums.margin_db(self.worst_place(sums), self.load, risk)
        return Estimate(value, low - self.gap_db, high)

    def half_width_db(self, sums: Sums, precision_db: float) -> float:
        """For the stopping rule, which leaves out a gap that no sampling could make up for."""
        sampled_db = sums.margin_db(self.worst_place(sums), self.load).half_width
        return sampled_db + (self.gap_db / 2 if self.gap_db <= precision_db else 0)


def simulate(
    model: Model,
    places_deg: Floats,
    watched: Sequence[Watch],
    settings: RunSettings,
    workers: Workers,
) -> Sums:
    """Until each of the `watched` loads is known well enough at its place."""

    def half_width_db(total: Mapping[str, Sums]) -> float:
        widths_db = (each.half_width_db(total[_KEY], settings.precision_db) for each in watched)
        return max(widths_db, default=0)

    sample = partial(_sample, model, verticals(places_deg))
    return sample_until_precise(sample, half_width_db, settings, workers)[0][_KEY]


def _sample(model: Model, nadirs: Floats, chunk: Chunk) -> dict[str, Sums]:
    rng = chunk.stream("devices")
    return add_up({_KEY: _block(model, nadirs, rng, count)} for count in chunk.blocks())


def _block(model: Model, nadirs: Floats, rng: np.random.Generator, count: int) -> Sums:
    satellite, devices = model.satellite, model.patches.draw(rng, count)
    sums, products, everyone = [], [], model.patches.count
    for nadir in nadirs:
        cosines = np.minimum(np.einsum("ij,j->i", devices, nadir), 1)
        paths = ground_paths(satellite, cosines[cosines >= math.cos(horizon_angle_rad(satellite))])
        watts = [
            draw_powers(each, rng, middle_frequency_ghz(satellite), paths.elevation_deg)
            for each in model.classes
        ]
        terms = everyone * model.terms(paths, watts)
        sums.append(terms.sum(axis=0))
        products.append(np.einsum("ni,nj->ij", terms, terms))
    return Sums(count, np.array(sums), np.array(products))
