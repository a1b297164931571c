"""The visible satellites of circular shells, found by visiting only each plane's visible arc."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mcsim.base.arrays import Floats, Ints
from mcsim.base.compiled import compiled
from mcsim.orbits.earth import Site
from mcsim.orbits.shell import (
    Shell,
    plane_leads_rad,
    plane_nodes_rad,
    satellite_count,
    semi_major_axis_km,
    slot_spacing_rad,
)
from mcsim.orbits.sky import BATCH_SATELLITES, Batches, Space, batches

# More than the error of `_rough_atan2`, so that no visible satellite is missed.
_SLACK_RAD = 0.006
_single = np.float32
_Singles = NDArray[np.float32]


class _Tables(NamedTuple):
    """The shells' constants, as arrays for the kernel.

    `planes` and `slots` have a column for each plane, and for each position in a plane, of one
    shell after another. `plane_start` and `slot_start` give each shell's first column.
    """

    shells: Floats  # radius, cosine and sine of the inclination
    plane_start: Ints
    planes: Floats  # cosine and sine of the node; first satellite's anomaly, its cosine and sine
    slot_start: Ints
    slots: Floats  # cosine and sine of each satellite's angle from the first in its plane


def circular_skies(shells: Sequence[Shell], site: Site, angles: Floats) -> Batches:
    """Yield the satellites of circular shells that are above a site's horizon, in batches.

    `angles[snapshot, shell]` is the anomaly, the node and the perigee in radians, with the node
    counted from the site's meridian.
    """
    tables, satellites = _tabulate(shells), sum(satellite_count(shell) for shell in shells)

    def fill(done: int, space: Space) -> int:
        return _place(tables, angles[done:], site.position, site.up, space)

    return batches(fill, len(angles), satellites, site)


def _tabulate(shells: Sequence[Shell]) -> _Tables:
    inclinations = np.radians([shell.inclination_deg for shell in shells])
    radii = [semi_major_axis_km(shell) for shell in shells]
    nodes = np.concatenate([plane_nodes_rad(shell) for shell in shells])
    leads = np.concatenate([plane_leads_rad(shell) for shell in shells])
    slots = np.concatenate(
        [np.arange(shell.per_plane) * slot_spacing_rad(shell) for shell in shells]
    )
    return _Tables(
        np.column_stack([radii, np.cos(inclinations), np.sin(inclinations)]),
        np.cumsum([0, *(shell.planes for shell in shells)], dtype=np.int64),
        np.array([np.cos(nodes), np.sin(nodes), leads, np.cos(leads), np.sin(leads)]),
        np.cumsum([0, *(shell.per_plane for shell in shells)], dtype=np.int64),
        np.array([np.cos(slots), np.sin(slots)]),
    )


@compiled
def _rough_atan2(y: Any, x: Any) -> Any:
    """Return atan2 within 0.005 rad, with no library call, so that a loop over it vectorises."""
    ratio = min(abs(x), abs(y)) / max(abs(x), abs(y), _single(1e-30))
    angle = ratio / (_single(1) + _single(0.28086) * ratio * ratio)
    angle = _single(math.pi / 2) - angle if abs(y) > abs(x) else angle
    angle = _single(math.pi) - angle if x < _single(0) else angle
    return -angle if y < _single(0) else angle


@compiled
def _find_arcs(
    rough: _Singles,
    terms: tuple[Any, ...],
    first: int,
    end: int,
    starts: _Singles,
    counts: _Singles,
) -> None:
    """Write each plane's first slot that may be visible to `starts`, and how many to `counts`.

    This covers planes `first` to `end - 1`. A slot is a satellite's index in its plane. The arcs
    are a little too wide, and `_place` tests each satellite exactly, so single precision is enough.
    """
    turn_cos, turn_sin, up_x, rise, lean, horizon, along, per_plane = terms
    one, per_rad = _single(1), per_plane / _single(math.tau)
    # At argument of latitude u, a satellite is up where a cos u + b sin u >= horizon.
    for plane in range(np.uint64(first), np.uint64(end)):
        a = up_x * (turn_cos * rough[0, plane] - turn_sin * rough[1, plane])
        b = rise - lean * (turn_sin * rough[0, plane] + turn_cos * rough[1, plane])
        depth = _single(1 + 1e-6) - horizon / np.sqrt(a * a + b * b + _single(1e-30))
        inside = max(depth, _single(0))
        # An upper bound on acos(1 - depth), which is half of the visible arc.
        half = np.sqrt(inside + inside) * (one + _single(0.111) * inside) + _single(_SLACK_RAD)
        centre = _rough_atan2(b, a) - along - rough[2, plane]
        low, high = np.ceil((centre - half) * per_rad), np.floor((centre + half) * per_rad)
        starts[plane] = low - per_plane * np.floor(low / per_plane)
        # The bound holds up to half a circle, which only a site within the Earth can see more of.
        count = per_plane if depth > one else min(high - low + one, per_plane)
        counts[plane] = count if depth >= _single(0) else _single(0)


@compiled
def _place(tables: _Tables, angles: Floats, position: Floats, up: Floats, space: Space) -> int:
    """Write each snapshot's visible satellites into `space`; return how many snapshots fitted."""
    start, number, x, y, z = space
    node_cos, node_sin, lead = tables.planes[0], tables.planes[1], tables.planes[2]
    lead_cos, lead_sin = tables.planes[3], tables.planes[4]
    slot_cos, slot_sin = tables.slots[0], tables.slots[1]
    rough = tables.planes.astype(_single)
    first_slots, counts = np.empty(len(lead), _single), np.empty(len(lead), _single)
    station_x, station_z, up_x, up_z = position[0], position[2], up[0], up[2]
    # Unsigned indices spare numba's test for negative ones, which would stop vectorising.
    index = np.uint64
    seen = 0
    for snapshot in range(len(angles)):
        next_number = 0
        for shell in range(len(tables.shells)):
            radius = tables.shells[shell, 0]
            tilt_cos, tilt_sin = tables.shells[shell, 1], tables.shells[shell, 2]
            planes = range(index(tables.plane_start[shell]), index(tables.plane_start[shell + 1]))
            slot_start = tables.slot_start[shell]
            per_plane = tables.slot_start[shell + 1] - slot_start
            along = angles[snapshot, shell, 0] + angles[snapshot, shell, 2]
            turn = angles[snapshot, shell, 1]
            along_cos, along_sin = math.cos(along), math.sin(along)
            turn_cos, turn_sin = math.cos(turn), math.sin(turn)
            horizon = (station_x * up_x + station_z * up_z) / radius

            terms = (
                _single(turn_cos),
                _single(turn_sin),
                _single(up_x),
                _single(up_z * tilt_sin),
                _single(up_x * tilt_cos),
                _single(horizon),
                _single(along - math.tau * np.floor(along / math.tau)),
                _single(per_plane),
            )
            ends = tables.plane_start[shell], tables.plane_start[shell + 1]
            _find_arcs(rough, terms, ends[0], ends[1], first_slots, counts)

            for plane in planes:
                next_number += per_plane
                if counts[plane] < 1:
                    continue
                cos_node = turn_cos * node_cos[plane] - turn_sin * node_sin[plane]
                sin_node = turn_sin * node_cos[plane] + turn_cos * node_sin[plane]
                c = radius * (along_cos * lead_cos[plane] - along_sin * lead_sin[plane])
                s = radius * (along_sin * lead_cos[plane] + along_cos * lead_sin[plane])
                # The plane's first satellite is at p, and a quarter turn later at q.
                rise_x, rise_y = -sin_node * tilt_cos, cos_node * tilt_cos
                px, py, pz = c * cos_node + s * rise_x, c * sin_node + s * rise_y, s * tilt_sin
                qx, qy, qz = c * rise_x - s * cos_node, c * rise_y - s * sin_node, c * tilt_sin
                slot = int(first_slots[plane])
                for _ in range(int(counts[plane])):
                    c, s = slot_cos[index(slot_start + slot)], slot_sin[index(slot_start + slot)]
                    dx, dz = px * c + qx * s - station_x, pz * c + qz * s - station_z
                    x[index(seen)], y[index(seen)], z[index(seen)] = dx, py * c + qy * s, dz
                    number[index(seen)] = next_number - per_plane + slot
                    seen += dx * up_x + dz * up_z >= 0
                    slot = slot + 1 if slot + 1 < per_plane else 0
        start[snapshot + 1] = seen
        if seen >= BATCH_SATELLITES:
            return snapshot + 1
    return len(angles)
