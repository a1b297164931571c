"""The constellation model in plain NumPy: every satellite, in Earth-fixed axes, and no tables.

It shares no code with the kernels, and reads only the study's keys.
"""

from itertools import combinations, product

import numpy as np

EARTH_KM, GSO_KM = 6378.145, 42164.2


def unit(vectors):
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def on_sphere(radius, latitude, longitude):
    x, y = np.cos(latitude) * np.cos(longitude), np.cos(latitude) * np.sin(longitude)
    return radius * np.stack(np.broadcast_arrays(x, y, np.sin(latitude)), axis=-1)


def site(station):
    return on_sphere(EARTH_KM, *np.radians([station.latitude_deg, station.longitude_deg]))


def angle_deg(first, second):
    return np.degrees(2 * np.arcsin(np.minimum(np.linalg.norm(first - second, axis=-1) / 2, 1)))


def positions(shell, along, turn):
    """Every satellite of a shell, for each pair of offsets."""
    plane, slot = np.divmod(np.arange(shell.planes * shell.per_plane), shell.per_plane)
    node = np.radians(plane * shell.node_spread_deg / shell.planes) + turn[:, None]
    u = 2 * np.pi * (slot + plane * shell.phasing / shell.planes) / shell.per_plane + along[:, None]
    tilt = np.radians(shell.inclination_deg)
    cos_u, sin_u, cos_node, sin_node = np.cos(u), np.sin(u), np.cos(node), np.sin(node)
    x = cos_node * cos_u - sin_node * sin_u * np.cos(tilt)
    y = sin_node * cos_u + cos_node * sin_u * np.cos(tilt)
    return (EARTH_KM + shell.altitude_km) * np.stack([x, y, sin_u * np.sin(tilt)], axis=-1)


def angle_to_arc_deg(station, directions):
    """The least angle to the visible GSO arc, by narrowing a search along it."""
    latitude, longitude = np.radians([station.latitude_deg, station.longitude_deg])
    if GSO_KM * np.cos(latitude) <= EARTH_KM:
        return np.full(len(directions), np.inf)
    end = np.arccos(EARTH_KM / (GSO_KM * np.cos(latitude)))
    best, width = np.zeros((len(directions), 1)), end
    for _ in range(8):
        tried = np.clip(best + np.linspace(-width, width, 9), -end, end)
        arc = unit(on_sphere(GSO_KM, 0.0, longitude + tried) - site(station))
        angles = angle_deg(arc, directions[:, None])
        best = np.take_along_axis(tried, angles.argmin(axis=1)[:, None], axis=1)
        width /= 4
    return angles.min(axis=1)


def gain_dbi(antenna, frequency_ghz, phi):
    q = antenna.diameter_m * frequency_ghz / 0.299792458
    log = np.log10(np.maximum(phi, 1e-9))
    g1, phi_r = -1 + 15 * np.log10(q), 15.85 * q**-0.6
    if antenna.pattern == "S.1323":
        peak, far = antenna.gain_dbi, np.where(phi < 36.3, 29 - 25 * log, -10)
    elif q > 100:
        peak = 20 * np.log10(q) + 8.4
        far = np.where(phi < 10, 29 - 25 * log, 34 - 30 * log)
        far = np.where(phi < 34.1, far, np.where((phi >= 80) & (phi < 120), -7, -12))
    else:
        peak, g1, phi_r = 20 * np.log10(q) + 7.7, 29 - 25 * np.log10(95 / q), 95 / q
        back = np.where(phi <= 120, -4, -9) if q > 25 else -5
        far = np.where(phi < 33.1, 29 - 25 * log, np.where(phi <= 80, -9, back))
    in_main_lobe = phi < 20 / q * np.sqrt(peak - g1)
    return np.where(in_main_lobe, peak - 0.0025 * (q * phi) ** 2, np.where(phi < phi_r, g1, far))


def i_over_n(victim, system, offsets, rng=None):
    """Linear I/N for `offsets[snapshot, shell]`: argument of latitude, and node from Greenwich."""
    here = site(victim.station)
    shells = [positions(shell, *offsets[:, k].T) for k, shell in enumerate(system.shells)]
    paths = np.concatenate(shells, axis=1) - here
    snapshot, satellite = np.nonzero(paths @ here >= 0)
    paths = paths[snapshot, satellite]
    directions = unit(paths)

    elevation = 90 - angle_deg(directions, unit(here))
    is_eligible = elevation >= system.min_elevation_deg
    if system.gso_avoidance_deg:
        clearance = angle_to_arc_deg(victim.station, directions[is_eligible])
        is_eligible[is_eligible] = clearance >= system.gso_avoidance_deg

    if system.pfd_dbw_m2_mhz is None:
        pfd_db = system.eirp_dbw_mhz - 10 * np.log10(4 * np.pi * np.sum((1e3 * paths) ** 2, axis=1))
    else:
        pfd_db = system.pfd_dbw_m2_mhz
    boresight = unit(on_sphere(GSO_KM, 0.0, np.radians(victim.satellite.longitude_deg)) - here)
    gain_db = gain_dbi(victim.antenna, victim.frequency_ghz, angle_deg(directions, boresight))
    aperture = (0.299792458 / victim.frequency_ghz) ** 2 / (4 * np.pi)
    noise = 1.380649e-23 * victim.noise_temperature_k * 1e6
    power = 10 ** ((pfd_db + gain_db) / 10) * aperture / noise

    merit = {"highest": elevation, "worst": power}.get(system.selection)
    merit = rng.random(len(power)) if merit is None else merit
    order = np.lexsort((-merit, ~is_eligible, snapshot))
    rank = np.empty(len(order), dtype=int)
    rank[order] = np.arange(len(order)) - np.searchsorted(snapshot, snapshot[order])
    serves = is_eligible & (rank < system.co_frequency)
    power = np.where(serves, power, power * 10 ** (system.sidelobe_db / 10))
    return np.bincount(snapshot, power, len(offsets))


def table_fade_db(fade, rng, count):
    percent = 100 * (1 - rng.random(count))
    return np.interp(
        np.log(percent), np.log(fade.percent[::-1]), fade.degradation_db[::-1], right=0
    )


def elevation_deg(station, place):
    return 90 - angle_deg(unit(place - site(station)), unit(site(station)))


def table_gain(antenna, origin, axis_end, other_end):
    angle = angle_deg(unit(axis_end - origin), unit(other_end - origin))
    return 10 ** (np.interp(angle, antenna.angle_deg, antenna.gain_dbi) / 10)


def any_link(victim, target, system, satellites):
    """Linear I/N in one snapshot, satellite by satellite, with antennas given as tables."""
    here, centre = site(victim.station), np.zeros(3)

    def pfd(origin, own_end, end, axis_end=None):
        """At `end`, from a transmitter that serves `own_end` and points at it, or at `axis_end`."""
        if table := system.pfd_table:
            angle = elevation_deg(victim.station, origin)
            if table.against == "gso-arc":
                angle = angle_to_arc_deg(victim.station, unit(origin - here)[None])[0]
            return 10 ** (np.interp(angle, table.angle_deg, table.pfd_dbw_m2_mhz) / 10)
        if system.eirp_dbw_mhz is None:
            eirp = (
                10 ** (system.pfd_dbw_m2_mhz / 10) * 4e6 * np.pi * np.sum((own_end - origin) ** 2)
            )
        else:
            eirp = 10 ** (system.eirp_dbw_mhz / 10)
        gain = table_gain(system.antenna, origin, own_end if axis_end is None else axis_end, end)
        gains_dbi = system.antenna.gain_dbi
        stated_dbi = gains_dbi[0] if system.eirp_dbw_mhz is None else max(gains_dbi)
        return eirp * gain / 10 ** (stated_dbi / 10) / (4e6 * np.pi * np.sum((end - origin) ** 2))

    def heard(satellite, station):
        if victim.direction == "uplink":
            gain = table_gain(
                victim.antenna, target, centre if victim.beam == "nadir" else here, site(station)
            )
            return (
                (elevation_deg(station, target) >= 0) * pfd(site(station), satellite, target) * gain
            )
        flux = pfd(satellite, site(station), here, centre if system.beam == "nadir" else None)
        return (
            (elevation_deg(victim.station, satellite) >= 0)
            * flux
            * table_gain(victim.antenna, here, target, satellite)
        )

    sidelobe = 0 if system.sidelobe_db is None else 10 ** (system.sidelobe_db / 10)
    floors = np.array([sidelobe * heard(satellite, victim.station) for satellite in satellites])
    choices = []  # for each station, every set of beams that it may get
    for station in system.stations or [victim.station]:
        clearance = angle_to_arc_deg(station, unit(satellites - site(station)))
        elevations = elevation_deg(station, satellites)
        is_eligible = elevations >= system.min_elevation_deg
        is_eligible &= clearance >= system.gso_avoidance_deg
        ranked = [k for k in np.argsort(-elevations) if is_eligible[k]]
        powers = {k: heard(satellites[k], station) for k in ranked}
        sets = list(combinations(ranked, min(system.co_frequency, len(ranked))))
        sets = sets[:1] if system.selection == "highest" else sets
        choices.append(np.zeros((len(sets), len(satellites))))
        for beams, chosen in zip(choices[-1], sets, strict=True):
            beams[list(chosen)] = [powers[k] for k in chosen]
    total = max(np.maximum(floors, sum(beams)).sum() for beams in product(*choices))
    aperture = (0.299792458 / victim.frequency_ghz) ** 2 / (4 * np.pi)
    return total * aperture / (1.380649e-23 * victim.noise_temperature_k * 1e6)
