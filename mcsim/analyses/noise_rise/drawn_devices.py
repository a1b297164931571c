"""The simulation of a noise-rise study.

A sample is one device drawn at random, with its terms multiplied by the number of devices. The mean
over samples then estimates the terms of all the devices, at a cost that their number does not
affect.
"""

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
# The relative step of the finite differences that give a load's slopes.
_NUDGE = 1e-6
_KEY = "terms"


@dataclass(frozen=True, eq=False)
class Sums:
    """The sums over `count` samples, from which means and standard errors follow.

    `terms` is by sub-satellite point and term. `products` sums the product of every pair of terms,
    and is by point, term and term. A device below the horizon is a sample of zero.
    """

    count: int
    terms: Floats
    products: Floats

    def __add__(self, other: "Sums") -> "Sums":
        return Sums(
            self.count + other.count, self.terms + other.terms, self.products + other.products
        )

    @property
    def mean(self) -> Floats:
        """The estimate of the terms of all the devices, by sub-satellite point and term."""
        return self.terms / self.count

    def error(self, weights: Floats) -> Floats:
        """Return the standard error of the mean terms' sum with `weights`, for each point."""
        squares = np.einsum("i,pij,j->p", weights, self.products, weights) / self.count
        variance = squares - np.einsum("pi,i->p", self.mean, weights) ** 2
        return np.asarray(np.sqrt(np.maximum(variance, 0) / max(self.count - 1, 1)))

    def margin_db(self, place: int, load: Load, risk: float = RISK) -> Estimate:
        """Return a limit's margin at the point in row `place`, with its confidence interval.

        The load's standard error comes from its slopes against the terms (the delta method), and
        each end of the interval is wrong with the chance `risk`. If the load is zero, or rests on
        too few devices, the margin is NaN and its interval is unbounded.
        """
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
    """One limit that the simulation follows, at the two places that may be its worst.

    `place` is the one from the branch and bound, and `rival` the one from the simulation's own
    search; both are rows of `Sums`. At a place that neither search visited, the load may be up to
    `gap_db` higher.
    """

    load: Load
    place: int
    rival: int
    gap_db: float

    def worst_place(self, sums: Sums) -> int:
        """Return `rival` if it is surely the worse place, and otherwise `place`.

        It is surely worse if the two intervals do not overlap, or if it alone has any load. Always
        taking the worse estimate would bias the margin where the two places are alike.
        """
        own, other = (sums.margin_db(row, self.load) for row in (self.place, self.rival))
        is_heard, is_rival_heard = self.load(sums.mean[[self.place, self.rival]]) > 0
        return self.rival if other.high < own.low or is_rival_heard > is_heard else self.place

    def margin_db(self, sums: Sums, risk: float = RISK) -> Estimate:
        """Return the margin at the worst place, with its low end lowered by the search's gap."""
        value, low, high = sums.margin_db(self.worst_place(sums), self.load, risk)
        return Estimate(value, low - self.gap_db, high)

    def half_width_db(self, sums: Sums, precision_db: float) -> float:
        """Return the half-width of the margin's interval, for the rule that stops sampling.

        A gap above `precision_db` is left out, since more samples would not narrow it.
        """
        sampled_db = sums.margin_db(self.worst_place(sums), self.load).half_width
        return sampled_db + (self.gap_db / 2 if self.gap_db <= precision_db else 0)


def simulate(
    model: Model,
    places_deg: Floats,
    watched: Sequence[Watch],
    settings: RunSettings,
    workers: Workers,
) -> Sums:
    """Draw devices, and return their sums for a satellite over each row of `places_deg`.

    Sampling goes on until every margin in `watched` is as precise as `settings` asks, or until the
    number of samples that it allows is reached.
    """

    def half_width_db(total: Mapping[str, Sums]) -> float:
        widths_db = (each.half_width_db(total[_KEY], settings.precision_db) for each in watched)
        return max(widths_db, default=0)

    sample = partial(_sample, model, verticals(places_deg))
    return sample_until_precise(sample, half_width_db, settings, workers)[0][_KEY]


def _sample(model: Model, nadirs: Floats, chunk: Chunk) -> dict[str, Sums]:
    """Return the sums over one chunk of samples, in the mapping that the engine adds up."""
    rng = chunk.stream("devices")
    return add_up({_KEY: _block(model, nadirs, rng, count)} for count in chunk.blocks())


def _block(model: Model, nadirs: Floats, rng: np.random.Generator, count: int) -> Sums:
    """Draw the places of `count` devices, and return their sums for each of `nadirs`.

    Every nadir, a unit vector, sees the same places, but their powers are drawn anew for each.
    """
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
