"""The simulation's own random search for the worst places, a check on the branch and bound."""

import math
from collections.abc import Mapping

import numpy as np

from mcsim.analyses.noise_rise.field import Points
from mcsim.analyses.noise_rise.limits import Load, all_loads, falling
from mcsim.analyses.noise_rise.model import Model
from mcsim.analyses.noise_rise.rings import rings_of
from mcsim.analyses.noise_rise.satellite import highest_latitude_deg
from mcsim.analyses.noise_rise.search import under_orbit
from mcsim.base.arrays import Floats
from mcsim.engine.chunks import Chunk

_DEVICES, _STARTS = 4096, 600
_LEADERS, _STEPS_OF_EACH = 8, 6
_STRIDES_DEG = 4 * 0.6 ** np.arange(10)


def scout(model: Model, loads: Mapping[str, Load], seed: int) -> Floats:
    """Return a row for each limit: the latitude and longitude where its load was found highest.

    The loads are those from a sample of the devices. The search starts from random places under the
    orbit, and from places at which a sampled device is received most strongly. The best places then
    take random steps that shrink. The main run draws other devices, so a place that wins here by
    luck does not bias its margin.
    """
    rng, reach_deg = Chunk(seed, 0, _DEVICES).stream("scout"), highest_latitude_deg(model.satellite)
    # Systematic sampling, so that the towns keep their proportions.
    devices = model.patches.places_deg(rng, (np.arange(_DEVICES) + rng.random()) / _DEVICES)
    distinct, counts = np.unique(devices, axis=0, return_counts=True)
    points, rings = Points(distinct, counts.astype(float)), rings_of(model, 1)

    best_rad = 2 * np.arcsin(rings.step * rings.terms.argmax(axis=0) / 2)
    heard = _moved(rng, rng.choice(devices, 2 * _STARTS), rng.choice(best_rad, 2 * _STARTS))
    anywhere = rng.uniform([-reach_deg, -180], [reach_deg, 180], (_STARTS, 2))
    places = np.unique(under_orbit(np.r_[heard, anywhere], reach_deg).round(6), axis=0)
    places = under_orbit(places, reach_deg)
    found = all_loads(loads, points.total(rings, places))
    for stride_deg in _STRIDES_DEG:
        leaders = np.unique([falling(own)[:_LEADERS] for own in found.T if own.any()]).astype(int)
        if not len(leaders):
            break
        starts = np.repeat(places[leaders], _STEPS_OF_EACH, axis=0)
        strides_rad = math.radians(stride_deg) * rng.random(len(starts))
        steps = under_orbit(_moved(rng, starts, strides_rad), reach_deg)
        places = np.r_[places[leaders], steps]
        found = np.r_[found[leaders], all_loads(loads, points.total(rings, steps))]
    return np.asarray(places[[falling(own)[0] for own in found.T]])


def _moved(rng: np.random.Generator, places_deg: Floats, angles_rad: Floats) -> Floats:
    """Return each place moved by its angle along a great circle, in a random direction."""
    latitudes, bearings = np.radians(places_deg[:, 0]), rng.uniform(0, math.tau, len(places_deg))
    north, east = np.sin(angles_rad) * np.cos(bearings), np.sin(angles_rad) * np.sin(bearings)
    up = np.sin(latitudes) * np.cos(angles_rad) + np.cos(latitudes) * north
    out = np.cos(latitudes) * np.cos(angles_rad) - np.sin(latitudes) * north
    turned_deg = np.degrees(np.arctan2(east, out))
    north_deg = np.degrees(np.arctan2(up, np.hypot(out, east)))
    return np.column_stack([north_deg, places_deg[:, 1] + turned_deg])
