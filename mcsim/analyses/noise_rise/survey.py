"""The analytic side: a world map, and on it the worst point for each limit."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

import numpy as np

from mcsim.analyses.noise_rise.field import Field
from mcsim.analyses.noise_rise.limits import Load
from mcsim.analyses.noise_rise.model import Model
from mcsim.base.arrays import Floats, Ints

MAP_STEP_DEG = 2.0
LATITUDES_DEG = np.arange(-90, 91, MAP_STEP_DEG)
LONGITUDES_DEG = np.arange(-180, 180, MAP_STEP_DEG)
_MAP_COARSENESS = 2.5
# The search starts from the map's highest peaks, and closes in on each by thirds.
_MOST_STARTS, _LOWEST_START, _ZOOMS = 6, 0.6, 5
_ZOOM = np.linspace(-1, 1, 7)


@dataclass(frozen=True)
class Survey:
    """`world` has terms by latitude and longitude. Each limit has a place, and its load there."""

    field: Field
    world: Floats
    worst_deg: Floats
    loads: Floats
    channels: int

    @property
    def busiest_deg(self) -> Floats:
        """Where dT/T is highest in any channel."""
        return np.asarray(self.worst_deg[_highest(self.loads[: self.channels])[0]])


def at_own_places(loads: Mapping[str, Load], field: Field, places_deg: Floats) -> Floats:
    terms = field.at(places_deg)
    return np.array([load(terms)[index] for index, load in enumerate(loads.values())])


def _nodes(latitudes_deg: Floats, longitudes_deg: Floats) -> Floats:
    return np.stack(np.meshgrid(latitudes_deg, longitudes_deg, indexing="ij"), -1).reshape(-1, 2)


def survey(model: Model, loads: Mapping[str, Load]) -> Survey:
    field, rough = Field(model), Field(model, _MAP_COARSENESS, is_merged=True)
    reach_deg = model.satellite._reach_deg

    def mapped(latitudes_deg: Floats) -> Floats:
        terms = rough.at(_nodes(latitudes_deg, LONGITUDES_DEG))
        return terms.reshape(len(latitudes_deg), len(LONGITUDES_DEG), -1)

    world, is_inside = mapped(LATITUDES_DEG), np.abs(LATITUDES_DEG) < reach_deg
    south, north = mapped(np.array([-reach_deg, reach_deg]))
    under_orbit = np.concatenate([[south], world[is_inside], [north]])
    nodes = _nodes(np.r_[-reach_deg, LATITUDES_DEG[is_inside], reach_deg], LONGITUDES_DEG)

    @cache  # channels that hear the same mix of devices take the same path
    def around(latitude: float, longitude: float, span: float) -> tuple[Floats, Floats]:
        latitudes = np.unique(np.clip(latitude + span * _ZOOM, -reach_deg, reach_deg))
        places = _nodes(latitudes, (longitude + span * _ZOOM + 180) % 360 - 180)
        return places, field.at(places)

    def climb(load: Load, place: Floats) -> tuple[float, float, float]:
        for zoom in range(_ZOOMS):
            places, terms = around(*place, MAP_STEP_DEG / 3**zoom)
            found = load(terms)
            place = places[_highest(found)[0]]
        return float(np.float32(found.max())), place[0], place[1]

    worst = []
    for load in loads.values():
        starts = nodes[_peaks(load(under_orbit))]
        worst.append(max(climb(load, start) for start in starts)[1:] if len(starts) else (0.0, 0.0))
    worst_deg, channels = np.array(worst), len(model.satellite.channels_mhz)
    return Survey(field, world, worst_deg, at_own_places(loads, field, worst_deg), channels)


def _highest(loads: Floats) -> Ints:
    """In falling order. Single precision keeps rounding error from deciding a tie."""
    return np.argsort(-(loads / max(loads.max(), 1e-300)).astype(np.float32), kind="stable")


def _peaks(loads: Floats) -> Ints:
    padded = np.pad(loads, ((1, 1), (0, 0)))
    shifted = [
        np.roll(padded, (down, along), (0, 1))[1:-1] for down in (-1, 0, 1) for along in (-1, 0, 1)
    ]
    is_peak = (loads >= np.max(shifted, axis=0) * (1 - 1e-9)) & (
        loads > _LOWEST_START * loads.max()
    )
    order = _highest(loads.ravel())
    return np.asarray(order[is_peak.ravel()[order]][:_MOST_STARTS])
