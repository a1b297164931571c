"""A density on the unit cube that is made of spots, and its fit to the samples of a pilot run."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from mcsim.base.arrays import Floats, Ints
from mcsim.base.compiled import compiled

# Spots are offered at this share of the distance to these nearest of this many rows.
_WIDTH_IN_DISTANCES, _NEIGHBOURS, _PICKED = 0.4, (2, 12), 600
_NARROWEST = 1e-9
_ROUNDS_OF_FITTING = 25
# A spot that would get less than this share of the draws is dropped, since each costs time.
_LEAST_SHARE = 5e-4


class Spots(NamedTuple):
    """A mixture of spots, each of which is concentrated in up to three coordinates of a point.

    Every array has a row for each spot. A spot is centred on `centres` in the coordinates
    `columns`, where -1 stands for none, and is uniform in the others. Coordinates wrap round at 1.
    An offset x from the centre has a density proportional to 1 / (|x| + width)^2, whose heavy tail
    makes up for a spot that is a little too small or out of place. `shares` add up to 1.
    """

    columns: Ints
    centres: Floats
    widths: Floats
    shares: Floats

    def move(self, points: Floats, draws: Floats) -> Floats:
        """Return uniform points moved into the spots, by four uniform numbers for each."""
        ends = np.cumsum(self.shares)
        spot = np.minimum(np.searchsorted(ends, draws[:, 0] * ends[-1], "right"), len(ends) - 1)
        moved, side, widths = points.copy(), 2 * draws[:, 1:] - 1, self.widths[spot]
        # This inverts the distribution of an offset, which reaches to 1/2 on either side.
        places = self.centres[spot] + side * widths / (2 * widths + 1 - np.abs(side))
        rows, axes = np.nonzero(self.columns[spot] >= 0)
        moved[rows, self.columns[spot[rows], axes]] = places[rows, axes] % 1
        return moved

    def density(self, points: Floats) -> Floats:
        """Return the density at each row of `points`, which is 1 on average."""
        return _density(self, np.ascontiguousarray(points.T))

    def only(self, rows: Ints, shares: Floats) -> "Spots":
        """Return some of the spots, with new shares in proportion to `shares`."""
        return Spots(
            self.columns[rows], self.centres[rows], self.widths[rows], shares / shares.sum()
        )


def offered_on(
    points: Floats,
    wanted: Floats,
    blocks: Sequence[Mapping[int, float]],
    count: int,
    rng: np.random.Generator,
) -> tuple[Spots, Ints]:
    """Return about `count` spots to choose from, and the row of `points` that each is centred on.

    Rows are picked in proportion to `wanted`. Each spot is in the columns of one of the `blocks`,
    which give each column's span in a common unit. A spot is round in that unit, and its width
    follows the distance to the nearest of the other rows picked.
    """
    size = min(len(points), _PICKED)
    picked = rng.choice(len(points), size, replace=False, p=wanted / wanted.sum())
    each = min(math.ceil(count / len(blocks) / len(_NEIGHBOURS)), size)
    parts = []
    for block in blocks:
        origins, spans = rng.choice(picked, each, replace=False), np.array(list(block.values()))
        own = points[:, list(block)]
        apart = np.abs(own[origins, None] - own[picked])
        ranked = np.sort((np.minimum(apart, 1 - apart) * spans).max(axis=2), axis=1)
        for neighbour in _NEIGHBOURS:
            widths = _WIDTH_IN_DISTANCES * ranked[:, min(neighbour, size - 1), None] / spans
            columns = np.tile(list(block), (each, 1))
            padded = (
                np.pad(rows, ((0, 0), (0, 3 - len(block))), constant_values=-1)
                for rows in (columns, own[origins], np.maximum(widths, _NARROWEST))
            )
            parts.append((*padded, origins))
    columns, centres, widths, origins = map(np.concatenate, zip(*parts, strict=True))
    return Spots(columns, centres, widths, np.full(len(origins), 1 / len(origins))), origins


def fitted(
    offered: Spots, origins: Ints, points: Floats, needs: Floats, rest: Floats, share: float
) -> tuple[Spots, float]:
    """Return the spots, from those `offered`, whose mixture makes an estimate least variable.

    The proposal will be q = `rest` + `share` times the spots' density, and the sum of `needs` / q
    over the pilot's `points` is the variance. It is convex in the spots' shares, which are found by
    the multiplicative steps of Kleiss and Pittau (1994). Spot k was put on the point `origins[k]`,
    and gets no credit for that point, or the smallest spots would always win. The variance that
    they reach is returned with them.
    """
    shares, variance = _fit(offered, origins, np.ascontiguousarray(points.T), needs, rest, share)
    kept = np.flatnonzero(shares >= min(_LEAST_SHARE, shares.max()))
    return offered.only(kept, shares[kept]), variance


@compiled
def _one_spot(spots: Spots, spot: int, coordinates: Floats, found: Floats) -> None:
    """Write one spot's density at each column of `coordinates` into `found`."""
    found[:] = 1.0
    height = 1.0
    for axis in range(3):
        if spots.columns[spot, axis] >= 0:
            centre, width = spots.centres[spot, axis], spots.widths[spot, axis]
            own, height = coordinates[spots.columns[spot, axis]], height * width * (width + 0.5)
            for i in range(len(found)):
                apart = abs(own[i] - centre)
                found[i] *= min(apart, 1 - apart) + width
    for i in range(len(found)):
        found[i] = height / (found[i] * found[i])


@compiled
def _density(spots: Spots, coordinates: Floats) -> Floats:
    total = np.zeros(coordinates.shape[1])
    # In pieces that stay in the processor's fastest cache while every spot is added.
    for start in range(0, len(total), 512):
        piece, own = coordinates[:, start : start + 512].copy(), total[start : start + 512]
        found = np.empty(len(own))
        for spot in range(len(spots.shares)):
            _one_spot(spots, spot, piece, found)
            for i in range(len(own)):
                own[i] += spots.shares[spot] * found[i]
    return total


@compiled
def _fit(
    spots: Spots, origins: Ints, coordinates: Floats, needs: Floats, rest: Floats, share: float
) -> tuple[Floats, float]:
    """Return the shares and variance that `fitted` describes.

    Unlike a library's threaded products, plain loops give the same bits in any process.
    """
    count, size = len(origins), len(needs)
    table, found = np.empty((count, size), np.float32), np.empty(size)
    for spot in range(count):
        _one_spot(spots, spot, coordinates, found)
        found[origins[spot]] = 0.0
        table[spot] = found
    shares, lanes = spots.shares.copy(), np.empty(16)
    for _ in range(_ROUNDS_OF_FITTING):
        alive = [spot for spot in range(count) if shares[spot] > 1e-3 / count]
        found[:] = rest
        for spot in alive:
            own, weight = table[spot], share * shares[spot]
            for i in range(size):
                found[i] += weight * own[i]
        slopes, gains = needs / (found * found), np.zeros(count)
        for spot in alive:
            own, lanes[:] = table[spot], 0.0
            for start in range(0, size - 15, 16):
                for lane in range(16):
                    lanes[lane] += own[np.uint64(start + lane)] * slopes[np.uint64(start + lane)]
            gains[spot] = np.sqrt(
                lanes.sum() + (own[size // 16 * 16 :] * slopes[size // 16 * 16 :]).sum()
            )
        if not gains.any():
            break
        shares *= gains
        shares /= shares.sum()
    return shares, float((needs / found).sum())
