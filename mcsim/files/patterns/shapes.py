"""What a file of levels against angles holds, before it is folded into one curve."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mcsim.base.arrays import Floats
from mcsim.base.decibels import from_db, to_db

DIPOLE_DBI = 2.15
# The lowest level that a key in dB takes. Programs write a null as this or less.
NULL_DB = -300.0
# With fewer planes than this, a file is a set of cuts and does not map the sphere.
LEAST_PLANES_OF_A_MESH = 8


class Cut(NamedTuple):
    """Levels in dB along one plane, at angles in degrees that never fall."""

    name: str
    angles: Floats
    levels: Floats


class Mesh(NamedTuple):
    """Gains in dB over a part of the sphere.

    `directions` has a unit vector in each row, with z where the file's angles are 0. Each of
    `lines` holds the indices of points that follow each other along a row or a column.
    """

    name: str
    directions: Floats
    levels: Floats
    lines: list[NDArray[np.intp]]


class Pattern(NamedTuple):
    """A file's cuts or meshes. `is_relative` says that their gains are not in dBi.

    `is_table` is false for a program's own format, which a user cannot be asked to extend.
    """

    parts: Sequence[Cut | Mesh]
    is_relative: bool = False
    is_table: bool = False


def rising_cut(name: str, angles: Floats, levels: Floats) -> Cut:
    """Return a cut from rows whose angles rise or fall."""
    order = -1 if angles[0] > angles[-1] else 1
    return Cut(name, angles[::order], levels[::order])


def mesh_of(name: str, first: Floats, second: Floats, directions: Floats, levels: Floats) -> Mesh:
    """Return a mesh whose lines join the points that share a `first` or a `second` coordinate."""
    lines = []
    for held, moving in ((first, second), (second, first)):
        order = np.lexsort((moving, held))
        lines += np.split(order, np.flatnonzero(np.diff(held[order])) + 1)
    return Mesh(name, directions, levels, lines)


def polar_directions(theta_deg: Floats, phi_deg: Floats) -> Floats:
    """Return the unit vectors that are `theta_deg` from z, and `phi_deg` round it."""
    theta, phi = np.radians(theta_deg), np.radians(phi_deg)
    return np.stack([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)], -1)


def az_el_directions(azimuth_deg: Floats, elevation_deg: Floats) -> Floats:
    """Return the unit vectors at these azimuths and elevations, which are both 0 along z."""
    az, el = np.radians(azimuth_deg), np.radians(elevation_deg)
    return np.stack([np.sin(az) * np.cos(el), np.sin(el), np.cos(az) * np.cos(el)], -1)


def polar_parts(name: str, theta: Floats, phi: Floats, levels: Floats) -> Sequence[Cut | Mesh]:
    """Return gains at polar angles as a mesh or, if they lie in few planes, as a cut for each."""
    planes = np.unique(phi)
    if len(planes) >= LEAST_PLANES_OF_A_MESH:
        return [mesh_of(name, phi, theta, polar_directions(theta, phi), levels)]
    order = np.argsort(theta, kind="stable")
    rows = {plane: order[phi[order] == plane] for plane in planes}
    return [
        Cut(f"{name} phi = {plane:g}".strip(), theta[own], levels[own])
        for plane, own in rows.items()
    ]


def mean_gain_db(angles: Floats, gains: Floats) -> float:
    """Return the mean gain over all directions of a pattern that is the same all round its axis.

    It is 0 dBi for an antenna that radiates all its power. The rising off-axis `angles` run from 0
    to 180 degrees.
    """
    within_rows = np.linspace(0, len(angles) - 1, max(2**15, 4 * len(angles)))
    fine = np.union1d(np.interp(within_rows, np.arange(len(angles)), angles), np.arange(721) / 4)
    rings = from_db(np.interp(fine, angles, gains)) * np.sin(np.radians(fine))
    return float(to_db(np.trapezoid(rings, np.radians(fine)) / 2))
