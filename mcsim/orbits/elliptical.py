"""The visible satellites of elliptical shells, by solving Kepler's equation for each."""

import math
from collections.abc import Sequence

import numpy as np

from mcsim.base.arrays import Floats
from mcsim.base.compiled import compiled
from mcsim.orbits.earth import Site
from mcsim.orbits.shell import (
    Shell,
    eccentricity_of,
    plane_leads_rad,
    plane_nodes_rad,
    satellite_count,
    semi_major_axis_km,
)
from mcsim.orbits.sky import BATCH_SATELLITES, Batches, Space, batches


def elliptical_skies(shells: Sequence[Shell], site: Site, angles: Floats) -> Batches:
    """Yield the satellites of shells of any eccentricity that are above a site's horizon.

    `angles[snapshot, shell]` is the mean anomaly, the node and the perigee in radians, with the
    node counted from the site's meridian.
    """
    planes = np.array(
        [
            (
                index,
                shell.per_plane,
                semi_major_axis_km(shell),
                eccentricity_of(shell),
                tilt,
                node,
                lead,
            )
            for index, shell in enumerate(shells)
            for tilt in [math.radians(shell.inclination_deg)]
            for node, lead in zip(plane_nodes_rad(shell), plane_leads_rad(shell), strict=True)
        ]
    )

    def fill(done: int, space: Space) -> int:
        return _place(planes, angles[done:], site.position, site.up, space)

    return batches(fill, len(angles), sum(satellite_count(shell) for shell in shells), site)


@compiled
def _eccentric_anomaly(mean: float, eccentricity: float) -> float:
    """Solve Kepler's equation for the eccentric anomaly, given the mean anomaly in radians."""
    mean %= math.tau
    # From this start Newton's method converges for any ellipse.
    anomaly = mean + math.copysign(0.85 * eccentricity, math.pi - mean)
    for _ in range(30):
        step = anomaly - eccentricity * math.sin(anomaly) - mean
        step /= 1 - eccentricity * math.cos(anomaly)
        anomaly -= step
        if abs(step) < 1e-7:
            break
    return anomaly


@compiled
def _place(planes: Floats, angles: Floats, position: Floats, up: Floats, space: Space) -> int:
    """Write each snapshot's visible satellites into `space`; return how many snapshots fitted."""
    seen = 0
    for snapshot in range(len(angles)):
        number = 0
        for shell, per_plane, axis, eccentricity, tilt, first_node, lead in planes:
            anomaly, node, perigee = angles[snapshot, int(shell)]
            cos_node, sin_node = math.cos(node + first_node), math.sin(node + first_node)
            cos_perigee, sin_perigee = math.cos(perigee), math.sin(perigee)
            cos_tilt, sin_tilt = math.cos(tilt), math.sin(tilt)
            minor = axis * math.sqrt(1 - eccentricity**2)
            for slot in range(int(per_plane)):
                angle = _eccentric_anomaly(
                    anomaly + lead + math.tau * slot / per_plane, eccentricity
                )
                ahead, aside = axis * (math.cos(angle) - eccentricity), minor * math.sin(angle)
                to_node = ahead * cos_perigee - aside * sin_perigee
                across = ahead * sin_perigee + aside * cos_perigee
                x = to_node * cos_node - across * cos_tilt * sin_node - position[0]
                y = to_node * sin_node + across * cos_tilt * cos_node
                z = across * sin_tilt - position[2]
                space.x[seen], space.y[seen], space.z[seen], space.number[seen] = x, y, z, number
                seen += x * up[0] + z * up[2] >= 0
                number += 1
        space.start[snapshot + 1] = seen
        if seen >= BATCH_SATELLITES:
            return snapshot + 1
    return len(angles)
