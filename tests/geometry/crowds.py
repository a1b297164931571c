"""Studies of many stations, and every outcome of one sky, listed in plain Python."""

import math
from collections import defaultdict
from itertools import combinations, permutations, product

import numpy as np

import mcsim
from tests import twin

SMOOTH = mcsim.TableAntenna(angle_deg=[0, 5, 40, 180], gain_dbi=[30, 20, 0, -10])
SHELL = mcsim.Shell(altitude_km=1500, inclination_deg=60, planes=9, per_plane=10, phasing=2)
HERE = mcsim.Station(latitude_deg=30, longitude_deg=0)
DIRECTIONS = ("uplink", "downlink")


def stations_at(places):
    return [mcsim.Station(latitude_deg=a, longitude_deg=b) for a, b in np.array(places).tolist()]


def victim_of(direction, here=HERE, **keys):
    aim = {} if "tracking" in keys else {"satellite": {"longitude_deg": here.longitude_deg + 10}}
    own = {"frequency_ghz": 12, "noise_temperature_k": 300, "antenna": SMOOTH, "station": here}
    return mcsim.Victim(**own | aim | keys, direction=direction)


def system_of(direction, stations, **keys):
    own = {
        "shells": [SHELL],
        "antenna": SMOOTH,
        "eirp_dbw_mhz": 10,
        "min_elevation_deg": 12,
        "gso_avoidance_deg": 4,
        "sidelobe_db": None if direction == "uplink" else -30,
    }
    return mcsim.Constellation(**own | keys, stations=stations)


def ground_km(one, other):
    apart_deg = twin.angle_deg(twin.unit(twin.site(one)), twin.unit(twin.site(other)))
    return twin.EARTH_KM * math.radians(apart_deg)


def beams_and_floors(victim, system, satellites):
    """The linear I/N of each station's beam with each satellite, and each satellite's floor."""
    here, is_up = twin.site(victim.station), victim.direction == "uplink"
    target = twin.on_sphere(twin.GSO_KM, 0.0, np.radians(victim.satellite.longitude_deg))
    aperture = (0.299792458 / victim.frequency_ghz) ** 2 / (4 * np.pi)
    level = 10 ** ((system.eirp_dbw_mhz - max(system.antenna.gain_dbi)) / 10) * aperture
    level /= 4e6 * np.pi * 1.380649e-23 * victim.noise_temperature_k * 1e6

    def heard(station):
        own = twin.site(station)
        if is_up:
            gain = twin.table_gain(system.antenna, own, satellites, target)
            gain *= twin.table_gain(victim.antenna, target, here, own)
            is_seen = twin.elevation_deg(station, target) >= 0
            return level * is_seen * gain / np.sum((target - own) ** 2)
        gain = twin.table_gain(system.antenna, satellites, own, here)
        gain *= twin.table_gain(victim.antenna, here, target, satellites)
        is_seen = twin.elevation_deg(victim.station, satellites) >= 0
        return level * is_seen * gain / np.sum((satellites - here) ** 2, axis=1)

    floors = heard(victim.station) * (0 if is_up else 10 ** (system.sidelobe_db / 10))
    return np.array([heard(station) for station in system.stations]), floors


def preferences(system, satellites, beams):
    """Each station's eligible satellites, the best first."""
    found = []
    for station, powers in zip(system.stations, beams, strict=True):
        elevations = twin.elevation_deg(station, satellites)
        clearance = twin.angle_to_arc_deg(station, twin.unit(satellites - twin.site(station)))
        may_use = (elevations >= system.min_elevation_deg) & (clearance >= system.gso_avoidance_deg)
        merits = powers if system.selection == "worst" else elevations
        found.append([k for k in np.argsort(-merits).tolist() if may_use[k]])
    return found


def assignments(system, ranked):
    """The chance of every set of (station, satellite) pairs, over all orders and idle stations."""
    stations, activity = system.stations, system.active_percent / 100
    most = system.max_beams_per_satellite or math.inf
    is_near = [[ground_km(a, b) < system.min_cell_spacing_km for a in stations] for b in stations]

    def options(own, pairs):
        if any(is_near[own][other] for other, _ in pairs):
            return [()]
        free = [k for k in ranked[own] if sum(k == used for _, used in pairs) < most]
        sets = list(combinations(free, min(system.co_frequency, len(free))))
        return sets if system.selection == "random" else sets[:1]

    found, orders = defaultdict(float), list(permutations(range(len(stations))))
    for order in orders:
        chances = {frozenset(): 1 / len(orders)}
        for own in order:
            earlier, chances = chances, defaultdict(float)
            for pairs, chance in earlier.items():
                if activity < 1:
                    chances[pairs] += chance * (1 - activity)
                for chosen in (sets := options(own, pairs)):
                    chances[pairs | set(product([own], chosen))] += chance * activity / len(sets)
        for pairs, chance in chances.items():
            found[pairs] += chance
    return found


def outcomes(victim, system, satellites):
    """Every linear I/N that one sky can give, in increasing order, and the chance of each."""
    beams, floors = beams_and_floors(victim, system, satellites)
    rows = []
    for pairs, chance in assignments(system, preferences(system, satellites, beams)).items():
        summed = np.zeros(len(satellites))
        for station, satellite in pairs:
            summed[satellite] += beams[station, satellite]
        rows.append((np.maximum(summed, floors).sum(), chance))
    return np.transpose(sorted(rows))
