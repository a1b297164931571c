"""One path's geometry as numbers to check by hand, and a network's paths in a station's sky."""

import math
from typing import NamedTuple

import numpy as np

from mcsim.base.arrays import Floats, Ints
from mcsim.base.decibels import to_db
from mcsim.geometry.epfd.angles import azimuths_deg
from mcsim.margins.reasons.splits import stations_of
from mcsim.margins.reasons.traced import Traced, spaced
from mcsim.orbits.earth import EARTH_RADIUS_KM, Site, lengths, site_at, unit
from mcsim.orbits.eligibility import angle_to_arc_deg
from mcsim.orbits.sky import Sky

SKY_POINTS = 120
# The angle to the GSO arc from a site near a pole, which sees none of it.
_NO_ARC_DEG = 180


class SkyView(NamedTuple):
    """Where a network's harmful satellites are, seen from one station.

    Each row of `points` is an azimuth and an elevation in degrees, and 1 if the satellite is in use
    or else 0. Every row stands for the same share of the power. `frame` describes the station.
    """

    points: Floats
    frame: dict[str, float]


def sky_view(traced: Traced, weights: Floats) -> SkyView:
    """Return the sky of the victim's station, or on an uplink that of the most harmful station."""
    emitter, paths = traced.emitter, traced.paths
    site, rules = emitter.receiver.site, emitter.terminals[0]
    if emitter.is_uplink:
        places, each = stations_of(traced, weights)
        site = site_at(place := places[np.argmax(each)])
        weights = weights * np.all(paths.station == place, axis=1)
    rows = spaced(weights, SKY_POINTS)
    azimuths, elevations = _direction(site, paths.satellite[rows])
    frame = {
        **_ground("", site),
        "min_elevation_deg": rules.min_elevation_deg,
        "gso_avoidance_deg": rules.gso_avoidance_deg,
    }
    if np.all(traced.target == traced.target[0]):
        (azimuth,), (elevation,) = _direction(site, traced.target[:1])
        frame |= {"target_azimuth_deg": azimuth, "target_elevation_deg": elevation}
    return SkyView(np.column_stack([azimuths, elevations, paths.is_used[rows]]), frame)


def path_lines(traced: Traced, index: int) -> dict[str, float]:
    """Return the positions, ranges, angles and gains of one path, by name.

    `level_db` is what a pfd table or mask adds to the network's stated level.
    """
    emitter, path = traced.emitter, traced.paths.only(np.array([index]))
    victim, target = emitter.receiver.site, traced.targets[[min(index, len(traced.targets) - 1)]]
    is_steered = not np.isnan(path.station).any()
    station = site_at(path.station[0]) if is_steered else victim
    viewer = station if emitter.is_uplink else victim
    (azimuth,), (elevation,) = _direction(viewer, path.satellite)
    (pointing_azimuth,), (pointing_elevation,) = _direction(victim, target)
    lines = {
        **_ground("victim_station_", victim),
        **_in_space("victim_satellite_", target[0]),
        **(_ground("station_", station) if is_steered else {}),
        **_in_space("satellite_", path.satellite[0]),
        "pointing_azimuth_deg": pointing_azimuth,
        "pointing_elevation_deg": pointing_elevation,
        "azimuth_deg": azimuth,
        "elevation_deg": elevation,
        "arc_angle_deg": angle_to_arc_deg(_sky(viewer, path.satellite), viewer)[0],
        "range_km": traced.ranges_km[index],
        "receive_off_axis_deg": _angle_deg(*emitter.arrivals(path, target)),
        "is_uplink": emitter.is_uplink,
        "is_serving": path.is_used[0],
        "level_db": to_db(traced.emissions[index] / traced.discriminations[index]),
        "transmit_discrimination_db": to_db(traced.discriminations[index]),
        "receive_gain_dbi": to_db(traced.gains[index]),
    }
    if lines["arc_angle_deg"] == _NO_ARC_DEG:
        del lines["arc_angle_deg"]
    if is_steered and not emitter.is_eirp:
        lines["own_range_km"] = lengths(path.satellite - path.station)[0]
    if is_steered or emitter.is_eirp:
        lines["spreading_db"] = to_db(traced.spreads[index])
    if emitter.is_uplink:
        towards, axis = target - path.station, path.satellite - path.station
    else:
        towards, axis = victim.place - path.satellite, np.nan_to_num(path.station) - path.satellite
    if is_steered or emitter.nadir_beam:
        lines["transmit_off_axis_deg"] = _angle_deg(unit(towards), unit(axis))
    return {name: float(value) for name, value in lines.items()}


def strongest(traced: Traced, moment: int) -> int:
    """Return the index of the strongest path at a moment, which must have one."""
    return int(np.argmax(traced.paths.power * (traced.paths.moment == moment)))


def _sky(site: Site, places: Floats) -> Sky:
    numbers: Ints = np.zeros(len(places), np.int64)
    return Sky.of(site, numbers, places)


def _direction(site: Site, places: Floats) -> tuple[Floats, Floats]:
    sky = _sky(site, places)
    return azimuths_deg(sky, site), sky.elevations_deg()


def _angle_deg(one: Floats, other: Floats) -> float:
    return math.degrees(2 * math.asin(min(lengths(one - other)[0] / 2, 1)))


def _ground(prefix: str, site: Site) -> dict[str, float]:
    return {
        f"{prefix}latitude_deg": math.degrees(math.asin(site.up[2])),
        f"{prefix}longitude_deg": math.degrees(math.remainder(site.longitude_rad, math.tau)),
    }


def _in_space(prefix: str, place: Floats) -> dict[str, float]:
    radius_km = float(lengths(place))
    return {
        f"{prefix}latitude_deg": math.degrees(math.asin(place[2] / radius_km)),
        f"{prefix}longitude_deg": math.degrees(math.atan2(place[1], place[0])),
        f"{prefix}altitude_km": radius_km - EARTH_RADIUS_KM,
    }
