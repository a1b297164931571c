"""The GSO positions that an earth station can see.

Annex 1 of S.1323 (1997) asks for them as input d) of Methodology A and c) of Methodology B.
"""

import math

from mcsim.orbits.earth import EARTH_RADIUS_KM, GSO_RADIUS_KM


def visible_arc_deg(latitude_deg: float, min_elevation_deg: float) -> float | None:
    """Return the span of GSO longitudes at or above an elevation, or None if there are none."""
    elevation = math.radians(min_elevation_deg)
    # The angle at the Earth's centre between the station and a satellite at that elevation.
    reach = math.acos(EARTH_RADIUS_KM / GSO_RADIUS_KM * math.cos(elevation)) - elevation
    cosine = math.cos(reach) / math.cos(math.radians(latitude_deg))
    return 2 * math.degrees(math.acos(cosine)) if cosine <= 1 else None


def most_positions(arc_deg: float | None, spacing_deg: float) -> int:
    """Return how many positions fit on an arc, starting at one end; 0 if `arc_deg` is None."""
    return 0 if arc_deg is None else math.floor(arc_deg / spacing_deg + 1e-9) + 1
