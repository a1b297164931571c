"""Cut a shell's states into cells that are small where a satellite is near a boresight."""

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
    """Rectangles that tile the unit square of anomaly and node, as rows of corners and sizes."""

    corners: Floats
    sizes: Floats
    # In the equator's plane, a turn of the node does what this many of the anomaly do. The cells
    # are then strips that slant so that no satellite moves along them.
    slant: float = 0.0

    def place(self, points: Floats, share: float) -> tuple[Floats, Floats]:
        """Crowd points of the unit square into the cells, and give the weights that undo that.

        A `share` of the square is dealt equally among the cells, and the rest by their area.
        """
        area = self.sizes.prod(axis=1)
        area /= area.sum()
        dealt = (1 - share) * area + share / len(area)
        starts = np.cumsum(dealt) - dealt
        cell = np.maximum(np.searchsorted(starts, points[:, 0], side="right") - 1, 0)
        # A lattice can keep step with a row of like cells, and then errs alike in all of them,
        # which its replicas cannot see. So each cell turns it by an amount of its own.
        turns = points[:, 1] + (np.arange(len(area)) ** 2 * math.sqrt(2) % 1)[cell]
        within = np.column_stack([(points[:, 0] - starts[cell]) / dealt[cell], turns % 1])
        placed = self.corners[cell] + within * self.sizes[cell]
        placed[:, 0] = (placed[:, 0] - self.slant * (placed[:, 1] - 0.5)) % 1
        return placed, (area / dealt)[cell]


def refine(
    shell: Shell, site: Site, boresight: Floats, finest_rad: float, turn_rad: float
) -> Cells:
    """Halve each cell until it is smaller than its nearest satellite's distance from the beam.

    `finest_rad` is the angle at the site below which nothing needs resolving. Nodes count from
    `turn_rad` east of the site's meridian.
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
    """The angle at the Earth's centre between `target` and the satellite nearest to it."""
    inclination = math.radians(shell.inclination_deg)
    nodes = offsets[:, 1:] + plane_nodes_rad(shell)
    a = target[0] * np.cos(nodes) + target[1] * np.sin(nodes)
    across = target[1] * np.cos(nodes) - target[0] * np.sin(nodes)
    b = across * math.cos(inclination) + target[2] * math.sin(inclination)
    slots = (np.arctan2(b, a) - offsets[:, :1] - plane_leads_rad(shell)) / slot_spacing_rad(shell)
    cosines = np.hypot(a, b) * np.cos((slots - slots.round()) * slot_spacing_rad(shell))
    return np.asarray(np.arccos(np.clip(cosines.max(axis=1), -1, 1)))
