"""The simulated side: devices drawn one by one, each standing for its share of them all."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from mcsim.analyses.noise_rise.limits import Load
from mcsim.analyses.noise_rise.model import Model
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


def simulate(
    model: Model,
    places_deg: Floats,
    watched: Sequence[tuple[int, Load]],
    settings: RunSettings,
    workers: Workers,
) -> Sums:
    """Until each of the `watched` loads is known well enough at its place."""

    def half_width_db(total: Mapping[str, Sums]) -> float:
        return max((total[_KEY].margin_db(*each).half_width for each in watched), default=0)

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
        paths = satellite._paths(cosines[cosines >= math.cos(satellite._horizon_rad)])
        watts = [
            each._draw(rng, satellite._frequency_ghz, paths.elevation_deg) for each in model.classes
        ]
        terms = everyone * model.terms(paths, watts)
        sums.append(terms.sum(axis=0))
        products.append(np.einsum("ni,nj->ij", terms, terms))
    return Sums(count, np.array(sums), np.array(products))
