"""Upper bounds on the terms over a whole box of sub-satellite points.

With the satellite over p, a term is F(p) = sum over places x of n K(d(p, x)). Here n is the number
of devices at x, d is the chord between the two points, and K is one device's term (see `rings`).
Two bounds hold for every point q of a box with centre p and radius r, and the lower one is taken.

1. No device comes nearer or goes further by more than r. So F(q) is at most the same sum with the
   highest K within r of each distance.
2. Moving the satellite is the same as turning the ground under it, which changes the density that
   it sees only where the edge of a patch sweeps past. For a turn about the axis w, F changes at
   the rate w . T, where T is the sum over the pieces of the edges of K, times the step in density,
   times the piece as a vector. Within the box, T differs from T(p) by at most the same sum over
   the pieces' lengths, with the most that K can change within r. Any q is reached from p by a turn
   along the meridian and then one about the Earth's axis, which sweeps only the meridians' edges.

The first suits towns. The second suits even regions, where the first would need millions of boxes.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from mcsim.analyses.noise_rise.field import Field, Points
from mcsim.analyses.noise_rise.patches import Patches
from mcsim.analyses.noise_rise.rings import Rings
from mcsim.base.arrays import Floats
from mcsim.orbits.earth import EARTH_RADIUS_KM, verticals

# Radii are rounded up to this many sizes for each doubling, so that boxes can share a table of K.
_STEPS_IN_AN_OCTAVE = 4
# Where the second bound is within this share of F(p), the first is not worth its cost.
_TIGHT = 0.05


class Bounded(NamedTuple):
    """Upper bounds on the terms, in `top`, with a row for each box.

    `east_share` is the fraction of each bound's looseness that is due to the box's width and not
    its height. The search uses it to choose which side to halve.
    """

    top: Floats
    east_share: Floats


class Ceiling:
    """Computes upper bounds on a `Field` over boxes, given the patches that the field was cut from.

    The module's second bound is used only for patches that have a size and few edges. `work` counts
    the points summed so far, for the search's budget.
    """

    def __init__(self, field: Field, patches: Patches) -> None:
        self._field, self.work = field, 0
        self._lengths: list[Points] = []
        if not patches.height_deg:
            return
        places, vectors = _edges(patches.occupied(), field.cell_deg)
        if len(places) > len(field.points) / 2:  # too many edges to repay the second bound
            return

        def above_zero(weights: Floats) -> Points:
            return Points(places[weights > 0], weights[weights > 0])

        self._lengths = [
            above_zero(np.linalg.norm(vectors, axis=1)),
            above_zero(np.abs(vectors[:, 2])),
        ]
        self._signed = [(above_zero(axis), above_zero(-axis)) for axis in vectors.T]

    def over(self, centres_deg: Floats, halves_deg: Floats) -> Bounded:
        """Return the upper bounds over boxes.

        `centres_deg` has a row of latitude and longitude for each box, and `halves_deg` a row of
        half its height and half its width.
        """
        field, (north, east) = self._field, np.radians(halves_deg).T
        across = east * np.cos(np.maximum(np.radians(np.abs(centres_deg[:, 0])) - north, 0))
        radii, east_share = np.hypot(north, across), across / (across + north)
        if not self._lengths:
            top = self._within(field.points, field.rings.highest_within, centres_deg, radii)
            return Bounded(top, east_share)

        rates = self._steepest(centres_deg, radii)
        northwards, eastwards = north[:, None] * rates[0], east[:, None] * rates[1]
        centre, swept = self._total(field.points, field.rings, centres_deg), northwards + eastwards
        is_loose, top = np.any(swept > _TIGHT * centre, axis=1), np.full(centre.shape, math.inf)
        top[is_loose] = self._within(
            field.points, field.rings.highest_within, centres_deg[is_loose], radii[is_loose]
        )
        shares = (eastwards / np.maximum(swept, 1e-300)).mean(axis=1)
        is_better = np.any(centre + swept < top, axis=1)
        return Bounded(np.minimum(top, centre + swept), np.where(is_better, shares, east_share))

    def _steepest(self, centres_deg: Floats, radii: Floats) -> tuple[Floats, Floats]:
        """Return the most that the terms change per radian of latitude, and of longitude.

        Both arrays are by box and term, and hold within `radii` radians of each box's centre.
        """
        rings = self._field.rings
        x, y, z = (
            self._total(plus, rings, centres_deg) - self._total(minus, rings, centres_deg)
            for plus, minus in self._signed
        )
        radii = radii + math.radians(self._field.cell_deg) / 2  # a point stands for a whole piece
        of_all, of_meridians = (
            self._within(each, rings.change_within, centres_deg, radii) for each in self._lengths
        )
        longitudes = np.radians(centres_deg[:, 1:])
        northwards = x * np.sin(longitudes) - y * np.cos(longitudes)
        return np.abs(northwards) + of_all, np.abs(z) + of_meridians

    def _within(
        self, points: Points, table: Callable[[float], Rings], centres_deg: Floats, radii: Floats
    ) -> Floats:
        """Return the points' summed terms at each centre, from the rings that suit its radius.

        `table` makes those rings from a radius in radians.
        """
        sizes = np.ceil(_STEPS_IN_AN_OCTAVE * np.log2(radii))
        found = np.zeros((len(radii), self._field.rings.terms.shape[1]))
        for size in np.unique(sizes) if len(points) else ():
            rings = table(2 ** (size / _STEPS_IN_AN_OCTAVE))
            found[sizes == size] = self._total(points, rings, centres_deg[sizes == size])
        return found

    def _total(self, points: Points, rings: Rings, centres_deg: Floats) -> Floats:
        """Return `points.total` at each centre, and add its cost to `work`."""
        self.work += len(points) * len(centres_deg)
        return points.total(rings, centres_deg)


def _edges(patches: Patches, longest_deg: float) -> tuple[Floats, Floats]:
    """Cut the patches' edges into pieces, of at most `longest_deg`, for the second bound.

    Returns a row for each piece in two arrays: the latitude and longitude of its middle, and its
    vector times the step in density across it. The vectors run anticlockwise round a patch on the
    unit sphere, and densities are per steradian. An edge with no step is left out.
    """
    density = patches.devices / patches.areas_km2() * EARTH_RADIUS_KM**2
    sides_deg, places, vectors = np.array([patches.height_deg, patches.width_deg]), [], []
    for axis, sense in ((0, 1), (1, -1)):  # the edges along parallels, and then along meridians
        offset = np.eye(2)[axis] * sides_deg / 2
        middles = np.r_[patches.centres_deg - offset, patches.centres_deg + offset]
        # Where two patches share an edge, only the difference of their densities is left.
        north, east = np.rint(1e6 * middles).astype(np.int64).T
        keys = 360 * 10**6 * north + east % (360 * 10**6)
        _, firsts, which = np.unique(keys, return_index=True, return_inverse=True)
        steps = sense * np.bincount(which, np.r_[density, -density])
        is_step = np.abs(steps) > 1e-6 * np.bincount(which, np.r_[density, density])

        count = math.ceil(sides_deg[1 - axis] / longest_deg)
        along = np.outer(np.linspace(-0.5, 0.5, count + 1), np.eye(2)[1 - axis] * sides_deg)
        ends = middles[firsts[is_step], None] + along
        ends[..., 0] = np.clip(ends[..., 0], -90, 90)
        pieces = np.diff(verticals(ends.reshape(-1, 2)).reshape(-1, count + 1, 3), axis=1)
        places.append(((ends[:, 1:] + ends[:, :-1]) / 2).reshape(-1, 2))
        vectors.append((steps[is_step, None, None] * pieces).reshape(-1, 3))
    return np.concatenate(places), np.concatenate(vectors)
