"""The visible satellites of elliptical shells, by solving Kepler's equation for each."""

import math
from collections.abc import Sequence

import numpy as np

from mcsim.base.arrays import Floats
from mcsim.base.compiled import inlined
from mcsim.orbits.earth import Site
from mcsim.orbits.shell import (
    Shell,
    eccentricity_of,
    plane_leads_rad,
    plane_nodes_rad,
    satellite_count,
    semi_major_axis_km,
    slot_spacing_rad,
)
from mcsim.orbits.sines import cos_sin
from mcsim.orbits.sky import BATCH_SATELLITES, Batches, Space, batches

# Kepler's equation is solved for about this many satellites at once, of one or more snapshots.
_AT_ONCE = 512
# Newton's method squares its error, so after a step this small the anomaly is exact to rounding.
_LAST_STEP_RAD, _MOST_STEPS = 1e-8, 40


def elliptical_skies(shells: Sequence[Shell], site: Site, angles: Floats) -> Batches:
    """Yield the satellites of shells of any eccentricity that are above a site's horizon.

    `angles[snapshot, shell]` is the mean anomaly, the node and the perigee in radians, with the
    node counted from the site's meridian.
    """
    orbits = np.array([_orbit(shell) for shell in shells])
    nodes = np.concatenate([plane_nodes_rad(shell) for shell in shells])
    planes = np.column_stack([np.cos(nodes), np.sin(nodes)])
    leads = np.concatenate([_leads_rad(shell) for shell in shells])
    eccentricities = np.repeat(orbits[:, 2], [satellite_count(shell) for shell in shells])
    work = np.tile(eccentricities, (5, max(_AT_ONCE // len(leads), 1)))

    def fill(done: int, space: Space) -> int:
        return _place(orbits, planes, leads, work, angles[done:], site.position, site.up, space)

    return batches(fill, len(angles), len(leads), site)


def _orbit(shell: Shell) -> tuple[float, ...]:
    """Return the semi-axes, the eccentricity, the tilt's cosine and sine, and the two counts."""
    major, eccentricity = semi_major_axis_km(shell), eccentricity_of(shell)
    minor, tilt = major * math.sqrt(1 - eccentricity**2), math.radians(shell.inclination_deg)
    return major, minor, eccentricity, math.cos(tilt), math.sin(tilt), shell.planes, shell.per_plane


def _leads_rad(shell: Shell) -> Floats:
    """Return each satellite's mean anomaly, counted from that of the shell's first."""
    slots = np.arange(shell.per_plane) * slot_spacing_rad(shell)
    return (plane_leads_rad(shell)[:, None] + slots).ravel()


@inlined
def solve_kepler(work: Floats, count: int) -> None:
    """Solve Kepler's equation in the first `count` columns of `work`, which has five rows.

    Row 0 has the eccentricities, and is kept. Row 1 has the mean anomalies in radians. Rows 3 and 4
    get the cosine and sine of the eccentric anomalies. No column's result depends on the others.
    """
    eccentricities, means, anomalies, cosines, sines = work[0], work[1], work[2], work[3], work[4]
    steps = sines
    for i in range(count):
        mean = means[i] - math.tau * np.floor(means[i] * (1 / math.tau))
        # From this start Newton's method converges for any ellipse.
        anomaly = mean + math.copysign(0.85 * eccentricities[i], math.pi - mean)
        means[i], anomalies[i], steps[i] = mean, anomaly, 1.0
    for _ in range(_MOST_STEPS):
        unsettled = 0
        for i in range(count):
            anomaly, eccentricity = anomalies[i], eccentricities[i]
            cosine, sine = cos_sin(anomaly)
            step = (anomaly - eccentricity * sine - means[i]) / (1 - eccentricity * cosine)
            step = 0.0 if abs(steps[i]) < _LAST_STEP_RAD else step
            anomalies[i], steps[i] = anomaly - step, step
            unsettled += abs(step) >= _LAST_STEP_RAD
        if not unsettled:
            break
    for i in range(count):
        cosines[i], sines[i] = cos_sin(anomalies[i])


@inlined
def _place(
    orbits: Floats,
    planes: Floats,
    leads: Floats,
    work: Floats,
    angles: Floats,
    position: Floats,
    up: Floats,
    space: Space,
) -> int:
    """Write each snapshot's visible satellites into `space`; return how many snapshots fitted.

    `orbits` has a row for each shell, `planes` the cosine and sine of each node, and `leads` an
    entry for each satellite. `work` is for `solve_kepler`, and holds a whole number of snapshots.
    """
    start, numbers, xs, ys, zs = space
    site_x, site_z, up_x, up_z = position[0], position[2], up[0], up[2]
    # Unsigned indices spare numba's test for negative ones.
    index, together, seen, column = np.uint64, work.shape[1] // len(leads), 0, 0
    for snapshot in range(len(angles)):
        if snapshot % together == 0:
            solve_kepler(work, _write_means(orbits, leads, angles, snapshot, work[1]))
            column = 0
        number = first_plane = 0
        for shell in range(len(orbits)):
            major, minor, eccentricity = orbits[shell, 0], orbits[shell, 1], orbits[shell, 2]
            cos_tilt, sin_tilt = orbits[shell, 3], orbits[shell, 4]
            cos_turn, sin_turn = cos_sin(angles[snapshot, shell, 1])
            cos_perigee, sin_perigee = cos_sin(angles[snapshot, shell, 2])
            for plane in range(first_plane, first_plane + int(orbits[shell, 5])):
                cos_node = cos_turn * planes[plane, 0] - sin_turn * planes[plane, 1]
                sin_node = sin_turn * planes[plane, 0] + cos_turn * planes[plane, 1]
                for _ in range(int(orbits[shell, 6])):
                    ahead = major * (work[3, index(column)] - eccentricity)
                    aside = minor * work[4, index(column)]
                    to_node = ahead * cos_perigee - aside * sin_perigee
                    across = ahead * sin_perigee + aside * cos_perigee
                    x = to_node * cos_node - across * cos_tilt * sin_node - site_x
                    y = to_node * sin_node + across * cos_tilt * cos_node
                    z, own = across * sin_tilt - site_z, index(seen)
                    xs[own], ys[own], zs[own], numbers[own] = x, y, z, number
                    seen += x * up_x + z * up_z >= 0
                    number, column = number + 1, column + 1
            first_plane += int(orbits[shell, 5])
        start[snapshot + 1] = seen
        if seen >= BATCH_SATELLITES:
            return snapshot + 1
    return len(angles)


@inlined
def _write_means(orbits: Floats, leads: Floats, angles: Floats, first: int, means: Floats) -> int:
    """Write the mean anomalies of as many snapshots from `first` as fit; return their count."""
    column, end = 0, first + len(means) // len(leads)
    for snapshot in range(first, end if end < len(angles) else len(angles)):
        number = 0
        for shell in range(len(orbits)):
            anomaly = angles[snapshot, shell, 0]
            for _ in range(int(orbits[shell, 5] * orbits[shell, 6])):
                means[np.uint64(column)] = anomaly + leads[np.uint64(number)]
                number, column = number + 1, column + 1
    return column
