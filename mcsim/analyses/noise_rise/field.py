"""The mean terms at any sub-satellite point, by quadrature over the ground."""

import math

import numpy as np

from mcsim.analyses.noise_rise.model import Model
from mcsim.base.arrays import Floats, Ints
from mcsim.base.compiled import compiled
from mcsim.orbits.earth import verticals

_RINGS = 1024
_LARGEST_CELL_DEG, _CELLS_IN_FOOTPRINT = 0.5, 16


class Field:
    """`coarseness` multiplies the size of the cells; with `is_merged`, points share cells too."""

    def __init__(
        self, model: Model, coarseness: float = 1, *, is_merged: bool = False, order: int = 1
    ) -> None:
        satellite = model.satellite
        cell_deg = coarseness * min(
            _LARGEST_CELL_DEG, satellite._footprint_deg() / _CELLS_IN_FOOTPRINT
        )
        cells = model.patches.cut(cell_deg)
        # A cell sinks below the horizon by degrees, where a point does so at once.
        blur_rad = math.radians(min(cells.height_deg, cells.width_deg))
        if is_merged and blur_rad < math.radians(cell_deg) / 2:
            cells = cells.merged(cell_deg)
        by_latitude = np.argsort(cells.centres_deg[:, 0], kind="stable")
        self._cells = np.ascontiguousarray(verticals(cells.centres_deg[by_latitude]).T)
        self._devices = cells.devices[by_latitude]

        self._edge_rad = satellite._horizon_rad + blur_rad / 2
        cosines = 1 - (1 - math.cos(self._edge_rad)) * np.linspace(0, 1, _RINGS + 1) ** 2
        paths = satellite._paths(np.maximum(cosines, math.cos(satellite._horizon_rad)))
        watts = [
            each._moment(satellite._frequency_ghz, paths.elevation_deg, order)
            for each in model.classes
        ]
        self._rings = model.terms(paths, watts, order)
        # Much finer than a ring, a blur would only take the last ring away.
        if blur_rad > 2 * self._edge_rad / _RINGS:
            self._rings *= np.clip((self._edge_rad - np.arccos(cosines)) / blur_rad, 0, 1)[:, None]

    def at(self, places_deg: Floats) -> Floats:
        """Terms for each row of latitude and longitude."""
        reach_deg = math.degrees(self._edge_rad) * np.array([-1.001, 1.001])
        bounds = np.sin(np.radians(np.clip(places_deg[:, :1] + reach_deg, -90, 90)))
        spans = np.searchsorted(self._cells[2], bounds + np.array([-1e-12, 1e-12])).astype(np.int64)
        edge = math.cos(self._edge_rad)
        return _sum(self._cells, self._devices, verticals(places_deg), spans, edge, self._rings)


@compiled
def _sum(
    cells: Floats, devices: Floats, nadirs: Floats, spans: Ints, edge: float, rings: Floats
) -> Floats:
    """Devices are first counted into rings round nadir, so more classes cost no more."""
    x, y, z = cells[0], cells[1], cells[2]
    terms, counts = np.zeros((len(nadirs), rings.shape[1])), np.empty(_RINGS + 2)
    for place in range(len(nadirs)):
        counts[:] = 0
        nadir_x, nadir_y, nadir_z = nadirs[place, 0], nadirs[place, 1], nadirs[place, 2]
        for i in range(np.uint64(spans[place, 0]), np.uint64(spans[place, 1])):
            cosine = x[i] * nadir_x + y[i] * nadir_y + z[i] * nadir_z
            if cosine >= edge:
                out = _RINGS * math.sqrt(max(1 - cosine, 0.0) / (1 - edge))
                ring = int(out)
                counts[ring] += devices[i] * (ring + 1 - out)
                counts[ring + 1] += devices[i] * (out - ring)
        for ring in range(_RINGS + 1):
            for term in range(rings.shape[1]):
                terms[place, term] += counts[ring] * rings[ring, term]
    return terms
