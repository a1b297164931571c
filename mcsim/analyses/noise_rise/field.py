"""The mean terms at any sub-satellite point, by quadrature over the ground."""

import math

import numpy as np

from mcsim.analyses.noise_rise.model import Model
from mcsim.analyses.noise_rise.rings import Rings, one_device, rings_of
from mcsim.analyses.noise_rise.satellite import footprint_radius_deg
from mcsim.base.arrays import Floats, Ints
from mcsim.base.compiled import compiled
from mcsim.orbits.earth import verticals

_LARGEST_CELL_DEG, _CELLS_IN_FOOTPRINT = 0.5, 16
# A small deployment is cut more finely than its antenna asks for, since that costs little.
_FEWEST_CELLS = 4000
# `Points.misread` looks at no more points than this.
_MOST_REREAD = 50_000


class Points:
    """Weights, such as numbers of devices, at rows of latitude and longitude in degrees.

    The points are kept sorted by latitude, so that a sum can skip those too far north or south.
    """

    def __init__(self, places_deg: Floats, weights: Floats) -> None:
        by_latitude = np.argsort(places_deg[:, 0], kind="stable")
        self._vectors = np.ascontiguousarray(verticals(places_deg[by_latitude]).T)
        self._weights = weights[by_latitude]

    def __len__(self) -> int:
        return len(self._weights)

    def total(self, rings: Rings, places_deg: Floats) -> Floats:
        """Return the sum over the points of each one's weight times its terms in `rings`.

        `places_deg` has rows of the latitude and longitude of the sub-satellite point, and the
        result has a row of terms for each. Points beyond the rings' edge add nothing.
        """
        reach_deg = math.degrees(2 * math.asin(min(rings.edge / 2, 1))) * np.array([-1.001, 1.001])
        bounds = np.sin(np.radians(np.clip(places_deg[:, :1] + reach_deg, -90, 90)))
        spans = np.searchsorted(self._vectors[2], bounds + np.array([-1e-12, 1e-12]))
        return _sum(
            self._vectors,
            self._weights,
            verticals(places_deg),
            spans.astype(np.int64),
            1 - rings.edge**2 / 2,
            rings.step,
            rings.terms,
        )

    def misread(self, model: Model, places_deg: Floats) -> Floats:
        """Return the error from interpolating between rings, by sub-satellite point and term.

        The error is the sum of the points' exact terms, less the sum of their interpolated ones.
        """
        rings, exact = rings_of(model, 1), one_device(model, 1)
        # Over very many points the errors average out, so an evenly spaced sample will do.
        stride = math.ceil(len(self) / _MOST_REREAD)
        vectors, weights = self._vectors[:, ::stride], stride * self._weights[::stride]
        nodes, found = rings.step * np.arange(len(rings.terms)), []
        for nadir in verticals(places_deg):
            chords = np.linalg.norm(vectors - nadir[:, None], axis=0)
            chords, seen = chords[chords <= rings.edge], weights[chords <= rings.edge]
            read = np.column_stack([np.interp(chords, nodes, own) for own in rings.terms.T])
            found.append(np.einsum("p,pt->t", seen, exact(chords) - read))
        return np.array(found)


class Field:
    """The mean terms of all the devices, as a function of the sub-satellite point.

    The patches are cut into cells of at most `cell_deg` on a side, which are small against the
    antenna's footprint. Each cell is one of `points`, and `rings` holds a device's terms averaged
    across the width of a cell.

    `coarseness` multiplies the size of the cells. With `is_merged`, towns and much smaller cells
    are merged into cells of the usual size, which is quicker and rougher. With `order` 2, the field
    is the sum of the devices' mean squares, from which the variance follows.
    """

    def __init__(
        self, model: Model, coarseness: float = 1, *, is_merged: bool = False, order: int = 1
    ) -> None:
        patches = model.patches.occupied()
        usual_deg = min(
            _LARGEST_CELL_DEG, footprint_radius_deg(model.satellite) / _CELLS_IN_FOOTPRINT
        )
        short_deg, long_deg = sorted((patches.height_deg, patches.width_deg))
        each = len(patches.devices) / _FEWEST_CELLS
        fine_deg = max(math.sqrt(short_deg * long_deg * each), long_deg * each)
        self.cell_deg = coarseness * min(usual_deg, fine_deg, long_deg)
        cells = patches.cut(self.cell_deg)
        blur_deg = min(cells.height_deg, cells.width_deg)
        if is_merged and blur_deg < coarseness * usual_deg / 2:
            blur_deg = blur_deg and coarseness * usual_deg
            cells = cells.merged(coarseness * usual_deg)
        elif self.cell_deg > long_deg:  # a whole patch cannot grow, so only its blur does
            blur_deg *= self.cell_deg / long_deg
        self.points = Points(cells.centres_deg, cells.devices)
        self.rings = rings_of(model, order).averaged_over(math.radians(blur_deg))

    def at(self, places_deg: Floats) -> Floats:
        """Return a row of terms for each row of a sub-satellite point's latitude and longitude."""
        return self.points.total(self.rings, places_deg)


@compiled
def _sum(
    vectors: Floats,
    weights: Floats,
    nadirs: Floats,
    spans: Ints,
    least_cosine: float,
    step: float,
    rings: Floats,
) -> Floats:
    """Return the weighted sum of the points' terms, with a row for each of `nadirs`.

    `vectors` has a column for each point, and `nadirs` a row for each sub-satellite point; both are
    unit vectors. A nadir's row of `spans` is the range of points to look at, and a point counts if
    the cosine of its angle from that nadir is at least `least_cosine`. The weights are first
    gathered by ring, so that more classes of device cost little more.
    """
    x, y, z, last = vectors[0], vectors[1], vectors[2], len(rings) - 1
    terms = np.zeros((len(nadirs), rings.shape[1]))
    counts, used = np.zeros((last, 2)), np.empty(last + 1, np.int64)
    for place in range(len(nadirs)):
        nadir_x, nadir_y, nadir_z = nadirs[place, 0], nadirs[place, 1], nadirs[place, 2]
        filled = 0
        for i in range(np.uint64(spans[place, 0]), np.uint64(spans[place, 1])):
            cosine = x[i] * nadir_x + y[i] * nadir_y + z[i] * nadir_z
            if cosine >= least_cosine and weights[i] > 0:
                out = min(math.sqrt(max(2 - 2 * cosine, 0.0)) / step, last)
                ring = min(int(out), last - 1)
                used[filled] = ring
                filled += counts[ring, 0] == 0
                counts[ring, 0] += weights[i]
                counts[ring, 1] += weights[i] * (out - ring)
        for ring in used[:filled]:
            inner, outer = counts[ring, 0] - counts[ring, 1], counts[ring, 1]
            counts[ring, 0] = counts[ring, 1] = 0
            for term in range(rings.shape[1]):
                terms[place, term] += inner * rings[ring, term] + outer * rings[ring + 1, term]
    return terms
