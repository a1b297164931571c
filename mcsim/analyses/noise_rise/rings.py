"""What one device adds to the terms, tabulated on rings round the sub-satellite point."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from mcsim.analyses.noise_rise.devices import emitted_share, power_moment
from mcsim.analyses.noise_rise.model import Model
from mcsim.analyses.noise_rise.satellite import (
    ground_paths,
    horizon_angle_rad,
    middle_frequency_ghz,
)
from mcsim.base.arrays import Floats
from mcsim.base.decibels import to_db

_FEWEST_RINGS, _MOST_RINGS = 2**10, 2**16
# Rings are added until neighbours differ by no more than this, so that bounds on them are tight.
_LARGEST_STEP_DB = 0.003
_ROUND_A_PEAK = np.linspace(-1, 1, 129)


def chord(angle_rad: float) -> float:
    """Return the distance between two unit vectors at that angle, or 2 beyond 180 degrees."""
    return 2 * math.sin(min(angle_rad, math.pi) / 2)


@dataclass(frozen=True, eq=False)
class Rings:
    """A table of one device's terms against its distance from the sub-satellite point.

    Distances are chords between unit vectors from the Earth's centre. `terms` has a row for each
    ring, at chords of 0, `step`, 2 `step` and so on. The terms are linear between rings, keep their
    last value out to the chord `edge`, and are zero beyond it.
    """

    terms: Floats
    step: float
    edge: float

    def highest_within(self, distance: float) -> "Rings":
        """Return an upper bound on the terms when nadir may move by up to the chord `distance`."""
        # Chords obey the triangle inequality. The extra ring allows for the interpolation.
        wanted = min(math.ceil(distance / self.step) + 1, len(self.terms))
        terms, width = self.terms, 0
        while width < wanted:
            shift = min(width + 1, wanted - width)
            wider = terms.copy()
            np.maximum(wider[shift:], terms[:-shift], out=wider[shift:])
            np.maximum(wider[:-shift], terms[shift:], out=wider[:-shift])
            terms, width = wider, width + shift
        return Rings(terms, self.step, self.edge + distance)

    def change_within(self, distance: float) -> "Rings":
        """Return a bound on the terms' rise or fall when nadir moves by up to `distance`.

        Near the edge a device can pass below the horizon, so there the whole term can be lost.
        """
        highest = self.highest_within(distance)
        lowest = -Rings(-self.terms, self.step, self.edge).highest_within(distance).terms
        change = np.maximum(highest.terms - self.terms, self.terms - lowest)
        can_set = self.step * np.arange(len(change)) >= self.edge - distance - 2 * self.step
        change[can_set] = highest.terms[can_set]
        return Rings(change, self.step, highest.edge)

    def averaged_over(self, width_rad: float) -> "Rings":
        """Return the terms averaged by area over a band of distances that is `width_rad` wide.

        This suits a point that stands for a cell of that width. The cell then sinks below the
        horizon gradually, and cannot step over a narrow lobe. A width under two rings changes
        nothing.
        """
        if width_rad < 2 * self.step:
            return self
        edge = chord(2 * math.asin(self.edge / 2) + width_rad / 2)
        chords = np.linspace(0, edge, len(self.terms))
        angles = 2 * np.arcsin(chords / 2)
        ends = 2 * np.sin((angles + np.array([[-0.5], [0.5]]) * width_rad) / 2)
        # The area of a cap is pi times its chord squared. A cell at nadir has two sides.
        areas = (self.step * np.arange(len(self.terms))) ** 2
        parts = np.diff(areas)[:, None] * (self.terms[1:] + self.terms[:-1]) / 2
        # Summed from the horizon inwards, so that rounding does not swamp weak side lobes.
        outside = np.vstack([np.cumsum(parts[::-1], axis=0)[::-1], np.zeros(parts.shape[1])])
        sums = []
        for own in outside.T:
            inner, outer = np.interp(ends**2, areas, own)
            sums.append(np.where(ends[0] < 0, 2 * own[0] - inner, inner) - outer)
        spans = ends[1] ** 2 - ends[0] * np.abs(ends[0])
        return Rings(np.maximum(np.column_stack(sums), 0) / spans[:, None], chords[1], edge)


def one_device(model: Model, order: int) -> Callable[[Floats], Floats]:
    """Return a function that gives one device's mean terms, in a row for each chord from nadir.

    The mean is over levels of e.i.r.p., buildings and time, and is of the terms raised to the power
    `order`. Beyond the horizon, the function gives the terms at the horizon.
    """
    satellite = model.satellite
    edge = chord(horizon_angle_rad(satellite))
    # The mean over buildings is costly and smooth, so it is interpolated.
    elevations_deg = np.linspace(0, 90, 361)
    walls = [
        emitted_share(each, middle_frequency_ghz(satellite), elevations_deg, order)
        for each in model.classes
    ]

    def at(chords: Floats) -> Floats:
        paths = ground_paths(satellite, 1 - np.clip(chords, 0, edge) ** 2 / 2)
        watts = [
            power_moment(each, paths.elevation_deg, order)
            * np.interp(paths.elevation_deg, elevations_deg, leak)
            for each, leak in zip(model.classes, walls, strict=True)
        ]
        return model.terms(paths, watts, order)

    return at


@lru_cache(maxsize=2)  # a `Model` is hashed by identity
def rings_of(model: Model, order: int) -> Rings:
    """Return `one_device` tabulated from nadir to the horizon, with more rings if it is steep."""
    at, edge = one_device(model, order), chord(horizon_angle_rad(model.satellite))
    terms = at(np.linspace(0, edge, _MOST_RINGS + 1))
    steepest_db = np.abs(np.diff(to_db(np.maximum(terms, 1e-300)), axis=0)).max()
    stride = 1
    while stride < _MOST_RINGS // _FEWEST_RINGS and 2 * stride * steepest_db <= _LARGEST_STEP_DB:
        stride *= 2
    terms, step = np.ascontiguousarray(terms[::stride]), edge * stride / _MOST_RINGS
    # The tip of a sharp lobe lies between two rings, so the nearest one takes its height.
    is_peak = (terms[1:-1] > terms[:-2]) & (terms[1:-1] >= terms[2:])
    for ring in 1 + np.flatnonzero(is_peak.any(axis=1)):
        tips = at(step * (ring + _ROUND_A_PEAK)).max(axis=0)
        terms[ring] = np.where(is_peak[ring - 1], tips, terms[ring])
    return Rings(terms, step, edge)
