"""The worst sub-satellite point for each limit, by branch and bound."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from mcsim.analyses.noise_rise.bounds import Ceiling
from mcsim.analyses.noise_rise.field import Field
from mcsim.analyses.noise_rise.limits import Load, all_loads, falling
from mcsim.analyses.noise_rise.model import Model
from mcsim.analyses.noise_rise.satellite import highest_latitude_deg
from mcsim.base.arrays import Floats
from mcsim.base.decibels import from_db, to_db

_FIRST_BOX_DEG, _SMALLEST_BOX_DEG = 12.0, 1e-5
# The search gives up after this many boxes, or this many points summed: some seconds' work.
_MOST_BOXES, _MOST_WORK = 400_000, 2e9
# In each round, each limit's load is computed at the centres of its most promising new boxes.
_VISITS = 16
_FEWEST_SPLITS = 64
_ZOOM, _ZOOM_SPANS_DEG = np.linspace(-1, 1, 5), 0.5 ** np.arange(1, 11)


@dataclass(frozen=True)
class Worst:
    """What the search of a `field` found, with a row or a value for each limit.

    `places_deg` has the latitude and longitude of the worst sub-satellite point found, and `loads`
    has the load there. `ceilings` has an upper bound on the load anywhere under the orbit.
    """

    field: Field
    places_deg: Floats
    loads: Floats
    ceilings: Floats

    @property
    def gaps_db(self) -> Floats:
        """By how many dB each limit's load could be higher at a place that was not visited.

        The gap is infinite where no load was found, but the bound allows for one.
        """
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.where(self.ceilings > self.loads, to_db(self.ceilings / self.loads), 0.0)

    def busiest_deg(self, channels: int) -> Floats:
        """Return the latitude and longitude at which dT/T is highest in any channel.

        `channels` is the number of the satellite's channels, whose limits come first.
        """
        return np.asarray(self.places_deg[falling(self.loads[:channels])[0]])

    def or_at(self, places_deg: Floats, found: Floats, least_db: float = 5e-7) -> "Worst":
        """Return a copy in which each limit moves to the worst of `places_deg`, if that is worse.

        `found` has the loads by place and limit. A limit moves only if its load would rise by more
        than `least_db`.
        """
        rows = np.array([falling(own)[0] for own in found.T])
        highest = found[rows, np.arange(len(rows))]
        is_worse = highest > self.loads * from_db(least_db)
        return replace(
            self,
            places_deg=np.where(is_worse[:, None], places_deg[rows], self.places_deg),
            loads=np.where(is_worse, highest, self.loads),
        )


def nodes(latitudes_deg: Floats, longitudes_deg: Floats) -> Floats:
    """Return a row for every pair of a latitude and a longitude. The longitude varies fastest."""
    return np.stack(np.meshgrid(latitudes_deg, longitudes_deg, indexing="ij"), -1).reshape(-1, 2)


def under_orbit(places_deg: Floats, reach_deg: float) -> Floats:
    """Return the nearest places that the satellite passes over, in rows like those given.

    Latitudes are clipped to `reach_deg` north and south, and longitudes wrapped to -180 to 180.
    """
    latitudes, longitudes = places_deg.T
    latitudes = np.clip(latitudes, -reach_deg, reach_deg)
    return np.column_stack([latitudes, (longitudes + 180) % 360 - 180])


def search(model: Model, loads: Mapping[str, Load], tolerance_db: float) -> Worst:
    """Return each limit's worst place under the orbit, to within `tolerance_db` of its load.

    The band of latitudes under the orbit is cut into boxes. A load never falls as a term rises, so
    upper bounds on a box's terms give upper bounds on its loads. Boxes whose bound is above the
    worst load yet found, by more than the tolerance, are split, and the others are dropped. If the
    budget of work runs out first, the ceilings still hold, but the gaps are wider than the
    tolerance.
    """
    field, reach_deg, none = (
        Field(model),
        highest_latitude_deg(model.satellite),
        np.zeros(len(loads)),
    )
    ceiling, worst = (
        Ceiling(field, model.patches),
        Worst(field, np.zeros((len(loads), 2)), none, none),
    )
    boxes, visited = _first_boxes(reach_deg), 0
    waiting, tops, settled = np.empty((0, 5)), np.empty((0, len(loads))), none
    while len(boxes):
        bounded, visited = ceiling.over(boxes[:, :2], boxes[:, 2:]), visited + len(boxes)
        highest = all_loads(loads, bounded.top)
        likeliest = boxes[np.unique([falling(own)[:_VISITS] for own in highest.T]), :2]
        worst = worst.or_at(likeliest, all_loads(loads, field.at(likeliest)))
        waiting = np.r_[waiting, np.c_[boxes, bounded.east_share]]
        tops = np.r_[tops, highest]

        with np.errstate(over="ignore"):
            excess = np.max(tops / np.maximum(worst.loads, 1e-300), axis=1)
        is_open = (excess > from_db(tolerance_db)) & (waiting[:, 2:4].max(1) > _SMALLEST_BOX_DEG)
        is_open &= visited < _MOST_BOXES and ceiling.work < _MOST_WORK
        settled = np.maximum(settled, tops[~is_open].max(axis=0, initial=0))
        order = np.flatnonzero(is_open)[
            np.argsort(-np.log(excess[is_open]).round(7), kind="stable")
        ]
        now, later = np.split(order, [max(len(order) // 2, _FEWEST_SPLITS)])
        boxes, waiting, tops = _split(waiting[now]), waiting[later], tops[later]
    return replace(_polished(worst, loads, reach_deg), ceilings=settled)


def _first_boxes(reach_deg: float) -> Floats:
    """Return boxes that cover all longitudes, and latitudes to `reach_deg` north and south.

    A box is a row of its centre's latitude and longitude, half its height and half its width, all
    in degrees.
    """
    rows, columns = max(math.ceil(2 * reach_deg / _FIRST_BOX_DEG), 1), round(360 / _FIRST_BOX_DEG)
    latitudes = np.linspace(-reach_deg, reach_deg, 2 * rows + 1)[1::2]
    centres = nodes(latitudes, np.linspace(-180, 180, 2 * columns + 1)[1::2])
    return np.hstack([centres, np.tile([reach_deg / rows, 180 / columns], (len(centres), 1))])


def _split(boxes: Floats) -> Floats:
    """Return the boxes halved in height, in width or in both, whichever loosens their bounds.

    The boxes that come in have a fifth column, the `east_share` of `Bounded`. Those returned do
    not.
    """
    for axis in (0, 1):
        is_cut = (boxes[:, 4] if axis else 1 - boxes[:, 4]) > 0.3
        # A side that has shrunk to nothing leaves the other to be cut.
        is_cut |= boxes[:, 3 - axis] <= _SMALLEST_BOX_DEG
        is_cut &= boxes[:, 2 + axis] > _SMALLEST_BOX_DEG
        first, second = boxes[is_cut], boxes[is_cut]
        for half, side in ((first, -1), (second, 1)):
            half[:, 2 + axis] /= 2
            half[:, axis] += side * half[:, 2 + axis]
        boxes = np.r_[boxes[~is_cut], first, second]
    return boxes[:, :4]


def _polished(worst: Worst, loads: Mapping[str, Load], reach_deg: float) -> Worst:
    """Refine each worst place on ever finer grids, since the boxes locate it only roughly."""
    for span in _ZOOM_SPANS_DEG if worst.loads.any() else ():
        starts = np.unique(worst.places_deg[worst.loads > 0], axis=0)
        places = (starts[:, None] + span * nodes(_ZOOM, _ZOOM)).reshape(-1, 2)
        places = np.unique(under_orbit(places, reach_deg), axis=0)
        worst = worst.or_at(places, all_loads(loads, worst.field.at(places)))
    return worst
