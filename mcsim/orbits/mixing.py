"""Whether a run through time is long enough to forget how its shells began.

Change that is slower than the whole run leaves no trace in the scatter that sets its intervals.
"""

import math

import numpy as np

from mcsim.orbits.earth import EARTH_RADIUS_KM
from mcsim.orbits.shell import Shell

_MOST_CROSSINGS = 2_000_000


def realigning_s(one: Shell, other: Shell) -> float:
    """How long two shells take to slide through every alignment of planes and of satellites."""
    (along, node), (other_along, other_node) = _pace(one), _pace(other)
    slides = [(min(one._spacing_rad, other._spacing_rad), along - other_along)]
    if not (_is_equatorial(one) or _is_equatorial(other)):
        planes_rad = min(math.radians(each.node_spread_deg) / each.planes for each in (one, other))
        slides.append((planes_rad, node - other_node))
    return max(angle / abs(rate) if rate else math.inf for angle, rate in slides)


def widest_gap_km(shell: Shell, duration_s: float) -> float:
    """Between neighbouring ground tracks at the equator."""
    if _is_equatorial(shell):
        return 0.0
    along, node = _pace(shell)
    orbits = min(duration_s * along / math.tau, _MOST_CROSSINGS / shell._satellites)
    slots = np.arange(1, max(int(orbits * shell.per_plane), 1) + 1) * shell._spacing_rad
    times_s = (slots - shell._leads_rad[:, None]) / along
    longitudes = np.sort((shell._nodes_rad[:, None] + node * times_s).ravel() % math.tau)
    return EARTH_RADIUS_KM * float(np.diff(longitudes, append=longitudes[0] + math.tau).max())


def _pace(shell: Shell) -> tuple[float, float]:
    anomaly, node, perigee = shell._rates
    return anomaly + perigee, node


def _is_equatorial(shell: Shell) -> bool:
    return shell.inclination_deg in (0, 180)
