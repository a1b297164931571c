"""Adaptive cells for quadrature over a shell's states, finest where a satellite is in a beam."""

import math
from dataclasses import dataclass

import numpy as np

from mcsim.base.arrays import Floats
from mcsim.orbits.earth import Site
from mcsim.orbits.shell import (
    Shell,
    angle_periods,
    is_ring,
    plane_leads_rad,
    plane_nodes_rad,
    semi_major_axis_km,
    slot_spacing_rad,
)

# Bounds on the work of refining, in cells and in cells times planes.
_MOST_CELLS = 20_000
_MOST_CELL_PLANES = 4_000_000


@dataclass(frozen=True, eq=False)
class Cells:
    """Rectangles that tile the unit square of a shell's anomaly and node.

    `corners[cell]` and `sizes[cell]` are fractions of the two angles' periods.
    """

    corners: Floats
    sizes: Floats
    # In an equatorial ring, one period of the node moves the satellites as far as this many periods
    # of the anomaly. The cells are then slanted strips, along which no satellite moves.
    slant: float = 0.0

    def place(self, points: Floats, share: float) -> tuple[Floats, Floats]:
        """Map uniform points of the unit square into the cells; return them and their weights.

        A `share` of the points is divided equally among the cells, which favours the small ones,
        and the rest in proportion to area. A point's weight is its likelihood ratio: its cell's
        share of the area over its cell's share of the points.
        """
        area = self.sizes.prod(axis=1)
        area /= area.sum()
        dealt = (1 - share) * area + share / len(area)
        starts = np.cumsum(dealt) - dealt
        cell = np.maximum(np.searchsorted(starts, points[:, 0], side="right") - 1, 0)
        # A lattice in step with a row of equal cells makes the same error in each, which the
        # scatter of its replicas would not show. So each cell shifts it by a different amount.
        turns = points[:, 1] + (np.arange(len(area)) ** 2 * math.sqrt(2) % 1)[cell]
        within = np.column_stack([(points[:, 0] - starts[cell]) / dealt[cell], turns % 1])
        placed = self.corners[cell] + within * self.sizes[cell]
        placed[:, 0] = (placed[:, 0] - self.slant * (placed[:, 1] - 0.5)) % 1
        return placed, (area / dealt)[cell]


def refine(
    shell: Shell, site: Site, boresight: Floats, finest_rad: float, turn_rad: float
) -> Cells:
    """Tile a circular shell's states with cells that shrink as a satellite nears a boresight.

    A cell is halved until the satellites move less across it than the distance from the boresight
    to the nearest of them, or until there are too many cells. `boresight` is a unit vector in the
    site's local frame, and `finest_rad` is the angle at the site below which nothing needs
    resolving. Nodes count from `turn_rad` east of the site's meridian.
    """
    point, range_km = site.point_at_radius(boresight, semi_major_axis_km(shell))
    target = point / semi_major_axis_km(shell)
    finest = finest_rad * range_km / semi_major_axis_km(shell)
    # Turning the node moves a satellite less, the nearer it is to a pole.
    stretch = np.array([1.0, 0.0 if is_ring(shell) else math.hypot(target[0], target[1])])
    most = min(_MOST_CELLS, _MOST_CELL_PLANES // shell.planes)
    periods = np.array(angle_periods(shell)[:2])
    corners, size = np.zeros((1, 2)), periods
    done: list[Cells] = []
    while len(corners):
        distance = _nearest_satellite_rad(shell, corners + size / 2 + [0, turn_rad], target)
        is_coarse = np.linalg.norm(size * stretch) > np.maximum(distance, finest)
        if sum(len(cells.corners) for cells in done) + 2 * len(corners) > most:
            is_coarse[:] = False
        done.append(Cells(corners[~is_coarse], np.tile(size, (int(np.sum(~is_coarse)), 1))))
        half = np.where(np.arange(2) == np.argmax(size * stretch), size / 2, 0)
        corners = np.concatenate([corners[is_coarse], corners[is_coarse] + half])
        size = size - half
    return Cells(
        np.concatenate([cells.corners for cells in done]) / periods,
        np.concatenate([cells.sizes for cells in done]) / periods,
        is_ring(shell) * math.cos(math.radians(shell.inclination_deg)) * periods[1] / periods[0],
    )


def _nearest_satellite_rad(shell: Shell, offsets: Floats, target: Floats) -> Floats:
    """Return the geocentric angle from the unit vector `target` to the nearest satellite.

    There is one angle for each row of `offsets`, which holds the shell's anomaly and node.
    """
    inclination = math.radians(shell.inclination_deg)
    nodes = offsets[:, 1:] + plane_nodes_rad(shell)
    a = target[0] * np.cos(nodes) + target[1] * np.sin(nodes)
    across = target[1] * np.cos(nodes) - target[0] * np.sin(nodes)
    b = across * math.cos(inclination) + target[2] * math.sin(inclination)
    slots = (np.arctan2(b, a) - offsets[:, :1] - plane_leads_rad(shell)) / slot_spacing_rad(shell)
    cosines = np.hypot(a, b) * np.cos((slots - slots.round()) * slot_spacing_rad(shell))
    return np.asarray(np.arccos(np.clip(cosines.max(axis=1), -1, 1)))
