"""The sites of a map."""

import math
from typing import NamedTuple

import numpy as np

from mcsim.base.arrays import Flags, Floats
from mcsim.base.errors import StudyError
from mcsim.orbits.layouts.areas import Box
from mcsim.orbits.layouts.region import area_of
from mcsim.study.sites.keys import MapGrid
from mcsim.study.sites.space import Place, gso_elevation

MOST_PLACES = 20_000


class Grid(NamedTuple):
    """A map's axes, which of its points are in the region, and which of those have a link.

    The longitudes rise from west to east, and so run on past 180 across the date line.
    """

    latitudes: Floats
    longitudes: Floats
    is_inside: Flags
    has_link: Flags
    gso: float

    @property
    def places(self) -> list[Place]:
        """The sites that have a link, row by row."""
        rows, columns = np.nonzero(self.has_link)
        sites = zip(self.latitudes[rows].tolist(), self.longitudes[columns].tolist(), strict=True)
        return [Place(*site, self.gso) for site in sites]


def grid_of(keys: MapGrid, gso: float | None) -> Grid:
    """Return the grid for a victim whose satellite is at the longitude `gso`, if it has one.

    A box's grid starts at its south-western corner and takes in all four edges. A circle's has a
    site at its centre. Raises `StudyError` if the grid has too many points.
    """
    area, step = area_of(keys.region), keys.step_deg
    box = area.bounds
    spans = [(box.south_deg, box.north_deg), (box.west_deg, box.west_deg + box.width_deg)]
    if isinstance(area, Box):
        axes = [np.append(_through(low, low, high - step / 20, step), high) for low, high in spans]
    else:
        centre = area.centre_deg
        axes = [_through(own, *span, step) for own, span in zip(centre, spans, strict=True)]
    latitudes, longitudes = (np.round(axis, 9) + 0.0 for axis in axes)
    longitudes = longitudes[longitudes < longitudes[0] + 360 - 1e-9]
    if (count := len(latitudes) * len(longitudes)) > MOST_PLACES:
        raise StudyError(
            f"makes a grid of {count:,} sites, and the limit is {MOST_PLACES:,}; raise it",
            ("step_deg",),
        )
    north, east = np.meshgrid(latitudes, longitudes, indexing="ij")
    is_inside = np.ones(north.shape, bool)
    if not isinstance(area, Box):
        is_inside = area.holds(np.column_stack([north.ravel(), east.ravel()])).reshape(north.shape)
    is_in_view = gso is None or gso_elevation(north, gso - east) >= keys.min_elevation_deg
    return Grid(latitudes, longitudes, is_inside, is_inside & is_in_view, gso or 0.0)


def _through(anchor: float, low: float, high: float, step: float) -> Floats:
    """Return the values from `low` to `high` that are whole steps from `anchor`, and it too."""
    first, last = math.ceil((low - anchor) / step), math.floor((high - anchor) / step)
    return np.asarray(anchor + step * np.arange(first, max(last, 0) + 1))
