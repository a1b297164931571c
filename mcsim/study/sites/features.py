"""Find, in a study's keys, the features at which its margins may peak narrowly."""

import math
from collections import Counter
from collections.abc import Iterator

import numpy as np

from mcsim.analyses.sharing.interferers.gso import GsoNetwork
from mcsim.analyses.sharing.study import SharingStudy, networks_of
from mcsim.orbits.earth import DAY_S, EARTH_RADIUS_KM, GRAVITY_KM3_S2
from mcsim.orbits.shell import eccentricity_of, is_eccentric, semi_major_axis_km
from mcsim.orbits.system import System
from mcsim.study.sites.space import Space, gso_elevation
from mcsim.study.sites.terrain import SCAN, Rim, Terrain, zeros

# Each seed costs a whole study. The search says so when it leaves stations out.
MOST_STATIONS, _MOST_ORBITS = 50, 12


def terrain_of(study: SharingStudy, space: Space, step: float) -> Terrain:
    """Return the terrain that a study's networks make of a space."""
    networks = networks_of(study).values()
    systems = [each for each in networks if isinstance(each, System)]
    rims = [
        Rim(sign * min(inclination, 180 - inclination), radius_km)
        for system in systems
        for inclination, radius_km in _turning_points(system)
        for sign in (1, -1)
    ]
    stations = stations_within(study, space)
    pointing = study.victim.pointing
    return Terrain(
        space,
        step,
        rims=tuple(dict.fromkeys(rims)),
        edges=tuple({each.min_elevation_deg for each in systems}),
        fringes=tuple(dict.fromkeys(own for each in systems for own in _fringes(each))),
        stations=tuple(stations[:: -(-len(stations) // MOST_STATIONS) or 1]),
        satellites=tuple(e.satellite.longitude_deg for e in networks if isinstance(e, GsoNetwork)),
        aim=(pointing.azimuth_deg, pointing.elevation_deg) if pointing else (0.0, 90.0),
    )


def stations_within(study: SharingStudy, space: Space) -> list[tuple[float, float]]:
    """Return the latitude and longitude of each listed station that stands in the region."""
    sites = [
        (station.latitude_deg, station.longitude_deg)
        for network in networks_of(study).values()
        for station in network.stations or ()
    ]
    is_inside = space.area.holds(np.reshape(sites, (-1, 2)))
    return list(dict.fromkeys(site for site, own in zip(sites, is_inside, strict=True) if own))


def _fringes(system: System) -> Iterator[float]:
    """Yield the northern latitudes beyond which a terminal can no longer use each shell's rim.

    The rim, seen towards the equator, sinks there below the least elevation or into the band that
    is avoided round the GSO arc.
    """
    lowest, avoided = system.min_elevation_deg, gso_elevation(SCAN, 0) + system.gso_avoidance_deg
    for inclination, radius_km in _turning_points(system):
        apart = np.radians(SCAN - min(inclination, 180 - inclination))
        rise = np.cos(apart) - EARTH_RADIUS_KM / radius_km
        elevations = np.degrees(np.arctan2(rise, np.sin(apart)))
        for limit in (lowest, np.maximum(avoided, lowest))[: 1 + bool(system.gso_avoidance_deg)]:
            found = zeros(np.where(apart > 0, elevations, 180) - limit)
            yield from (round(latitude, 1) for latitude in found if latitude > 0)


def _turning_points(system: System) -> Iterator[tuple[float, float]]:
    """Yield each orbit's inclination, with the radii at which it may reach that latitude."""
    for shell in system.shells or ():
        axis_km, eccentricity = semi_major_axis_km(shell), eccentricity_of(shell)
        # An ellipse turns at one radius in the north and at another in the south.
        lean = eccentricity * math.sin(math.radians(shell.perigee_deg or 0)) * is_eccentric(shell)
        for sign in (1, -1):
            yield shell.inclination_deg, axis_km * (1 - eccentricity**2) / (1 + sign * lean)
    # The sets of a file are taken as shells, the fullest first.
    orbits = Counter(
        (round(each.inclination_deg, 1), round(each.revolutions_per_day, 1))
        for each in (system.elements.sets if system.elements else ())
    )
    for (inclination, revolutions), _ in orbits.most_common(_MOST_ORBITS):
        rate = math.tau * max(revolutions, 0.05) / DAY_S
        yield inclination, (GRAVITY_KM3_S2 / rate**2) ** (1 / 3)
