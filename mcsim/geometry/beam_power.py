"""The I/N of one beam between a station and a satellite, in either direction."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mcsim.base.arrays import Floats, Ints, Vector
from mcsim.base.compiled import compiled, inlined
from mcsim.radio.gain_table import gain_at

# The columns of `Coupling.paths`, whose first three are a unit vector.
SCALE = 3


class Coupling(NamedTuple):
    """How the transmitters of a batch of snapshots reach the victim's receiver.

    `paths` has a row for each transmitter: the Earth-fixed unit vector upwards along the path
    between it and the victim, and the linear I/N for a gain of 1 along that path. If `is_pfd`, that
    I/N is for a beam 1 km long, and grows with the square of the length.

    On a downlink the transmitters are the batch's satellites. On an uplink they are the stations,
    and each snapshot's rows start `stride` after the last one's. `gains` has the entries of the
    transmitters' `GainTable`.
    """

    paths: Floats
    gains: NDArray[np.float32]
    is_pfd: bool
    is_uplink: bool
    stride: int


@inlined
def beam_power(
    paths: Floats, gains: NDArray[np.float32], is_pfd: bool, row: int, x: float, y: float, z: float
) -> float:
    """Return the linear I/N of a beam of the transmitter in `paths[row]`.

    `x`, `y` and `z` are the vector in km from the beam's station to its satellite.
    """
    own, squared_km = np.uint64(row), x * x + y * y + z * z
    scale = 1 / math.sqrt(squared_km)
    x, y, z = x * scale - paths[own, 0], y * scale - paths[own, 1], z * scale - paths[own, 2]
    gain = gain_at(gains, x * x + y * y + z * z)
    return float(gain * paths[own, SCALE] * (squared_km if is_pfd else 1.0))


@compiled
def paths_down(
    start: Ints, places: Floats, site: Floats, up: Floats, boresights: Floats
) -> tuple[Floats, Floats]:
    """Return the paths from the victim's station to satellites, and their squared chords off axis.

    Snapshot k's satellites are the columns `start[k]:start[k + 1]` of `places`. `boresights` has a
    row for each snapshot, or one for all. A path's scale is one over its squared length, or 0 if
    the satellite is below the horizon.
    """
    paths, chords = np.empty((places.shape[1], 4)), np.empty(places.shape[1])
    station, vertical = (site[0], site[1], site[2]), (up[0], up[1], up[2])
    for row in range(len(start) - 1):
        x, y, z = boresights[min(row, len(boresights) - 1)]
        for i in range(np.uint64(start[row]), np.uint64(start[row + 1])):
            found = _path(station, vertical, (places[0, i], places[1, i], places[2, i]), (x, y, z))
            paths[i, 0], paths[i, 1], paths[i, 2], paths[i, SCALE], chords[i] = found
    return paths, chords


@compiled
def paths_up(sites: Floats, ups: Floats, targets: Floats, axes: Floats) -> tuple[Floats, Floats]:
    """Return the paths from stations to the victim's satellite, as `paths_down` does.

    There is a path for each station, for one row of `targets` after another. `axes` are the
    victim's boresights reversed, so that they point upwards.
    """
    count = len(targets) * len(sites)
    paths, chords = np.empty((count, 4)), np.empty(count)
    for row in range(len(targets)):
        target = targets[row, 0], targets[row, 1], targets[row, 2]
        axis = axes[row, 0], axes[row, 1], axes[row, 2]
        for k in range(len(sites)):
            station, vertical = (
                (sites[k, 0], sites[k, 1], sites[k, 2]),
                (ups[k, 0], ups[k, 1], ups[k, 2]),
            )
            i, found = np.uint64(row * len(sites) + k), _path(station, vertical, target, axis)
            paths[i, 0], paths[i, 1], paths[i, 2], paths[i, SCALE], chords[i] = found
    return paths, chords


@inlined
def _path(
    site: Vector, up: Vector, satellite: Vector, axis: Vector
) -> tuple[float, float, float, float, float]:
    x, y, z = satellite[0] - site[0], satellite[1] - site[1], satellite[2] - site[2]
    scale = 1 / math.sqrt(x * x + y * y + z * z)
    x, y, z = x * scale, y * scale, z * scale
    is_up = x * up[0] + y * up[1] + z * up[2] >= 0
    return x, y, z, is_up * scale**2, (x - axis[0]) ** 2 + (y - axis[1]) ** 2 + (z - axis[2]) ** 2
