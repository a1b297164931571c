"""A plain, slow model of the noise rise, which shares no code with the package.

One class of outdoor devices sends 1 W each into the whole of channel 5.
"""

import math

import numpy as np

RADIUS_KM = 6378.145
DEVICE = {"activity_percent": 100, "eirp_dbm": 30, "indoor_percent": 0}
DEVICE |= {"channels_mhz": [5182.73], "bandwidth_mhz": 10}
_LOAD_PER_PFD = (299.792458 / 5182.73) ** 2 / (4 * math.pi) / (1.380649e-23 * 550 * 16.5e6) / 0.03


def one_device(satellite, central_rad):
    """Its share of the 3 % limit, at each angle from nadir at the Earth's centre."""
    antenna, height_km = satellite["antenna"], RADIUS_KM + satellite["altitude_km"]
    across, down = RADIUS_KM * np.sin(central_rad), height_km - RADIUS_KM * np.cos(central_rad)
    off_axis_deg = np.degrees(np.arctan2(across, down))
    gain = 10 ** (np.interp(off_axis_deg, antenna["angle_deg"], antenna["gain_dbi"]) / 10)
    is_seen = np.cos(central_rad) >= RADIUS_KM / height_km
    return is_seen * gain / (4e6 * math.pi * (across**2 + down**2)) * _LOAD_PER_PFD


def towns_load(satellite, towns, latitude_deg, longitude_deg):
    """From rows of latitude, longitude and devices, at each sub-satellite point."""
    total, north = 0.0, np.radians(latitude_deg)
    for latitude, longitude, devices in towns:
        own, apart = math.radians(latitude), np.radians(longitude_deg - longitude)
        cosine = np.sin(north) * math.sin(own) + np.cos(north) * math.cos(own) * np.cos(apart)
        total = total + devices * one_device(satellite, np.arccos(np.clip(cosine, -1, 1)))
    return total


def region_load(satellite, region, latitude_deg, longitude_deg, rings=1500, parallels=300):
    """From an even region, at one sub-satellite point.

    Along each parallel, the part of the region within an angle of nadir has a closed form.
    """
    horizon = math.acos(RADIUS_KM / (RADIUS_KM + satellite["altitude_km"]))
    own, angles = math.radians(latitude_deg), np.linspace(0, horizon, rings + 1)[:, None]
    south = np.clip(own - angles, *np.radians([region["south_deg"], region["north_deg"]]))
    north = np.clip(own + angles, *np.radians([region["south_deg"], region["north_deg"]]))
    nodes, weights = np.polynomial.legendre.leggauss(parallels)
    rows = (south + north) / 2 + (north - south) / 2 * nodes
    cosine = (np.cos(angles) - math.sin(own) * np.sin(rows)) / (math.cos(own) * np.cos(rows))
    half = np.arccos(np.clip(cosine, -1, 1))
    west = math.radians((region["west_deg"] - longitude_deg) % 360)
    width = math.radians((region["east_deg"] - region["west_deg"]) % 360 or 360)
    inside = sum(
        np.maximum(np.minimum(half, start + width) - np.maximum(-half, start), 0)
        for start in (west - 2 * math.tau, west - math.tau, west)
    )
    areas_km2 = RADIUS_KM**2 * ((north - south) / 2 * inside * np.cos(rows)) @ weights
    fine = (np.arange(20 * rings) + 0.5) / (20 * rings) * horizon
    means = one_device(satellite, fine).reshape(rings, -1).mean(axis=1)
    return region["per_km2"] * np.diff(areas_km2) @ means


def densest(load, reach_deg, step_deg=0.25, kept=200):
    """The highest load on a dense grid under the orbit, with finer grids round its best nodes."""
    rows = np.linspace(-reach_deg, reach_deg, math.ceil(2 * reach_deg / step_deg) + 1)
    north, east = (each.ravel() for each in np.meshgrid(rows, np.arange(-180, 180, step_deg)))
    for _ in range(6):
        best = np.argsort(-load(north, east))[:kept, None]
        up, along = (each.ravel() for each in np.meshgrid(*[np.linspace(-1, 1, 7) * step_deg] * 2))
        north = np.clip(north[best] + up, -reach_deg, reach_deg).ravel()
        east, step_deg = (east[best] + along).ravel(), step_deg / 3
    return load(north, east).max()


def random_satellite(rng):
    """Any orbit, with a wide beam, a narrow one, or a far lobe that may be above the main one."""
    altitude_km = float(rng.choice([500, 1414, 8000, 35786]))
    limb_deg = math.degrees(math.asin(RADIUS_KM / (RADIUS_KM + altitude_km)))
    least_deg = math.degrees(math.atan(230 / altitude_km))
    half_deg = rng.uniform(least_deg, 1.3 * least_deg)
    lobe_deg, width_deg = rng.uniform(0.75, 0.95) * limb_deg, rng.uniform(0.003, 0.03) * limb_deg
    rows = [
        [(0, 3), (180, -3)],
        [(0, 20), (half_deg, 17), (2 * half_deg, 0), (180, -10)],
        [(0, 0), (lobe_deg - width_deg, -2), (lobe_deg, 15), (lobe_deg + width_deg, -5), (180, -5)],
    ][rng.integers(3)]
    angles, gains = np.array(rows, dtype=float).T.tolist()
    return {
        "altitude_km": altitude_km,
        "inclination_deg": float(rng.choice([0, 20, 52, 90, 128])),
        "antenna": {"pattern": "table", "angle_deg": angles, "gain_dbi": gains},
    }


def random_towns(rng, reach_deg):
    """Clusters of about one strength: at a pole, the date line, the orbit's reach, and anywhere."""
    anywhere = rng.uniform([-80, -180], [80, 180], (5, 2))
    centres = np.r_[[[90, 0], [0, 180], [-reach_deg, 40]], anywhere]
    places = centres[rng.integers(len(centres), size=14)] + rng.normal(0, 6, (14, 2))
    latitudes, longitudes = np.clip(places[:, 0], -90, 90), (places[:, 1] + 180) % 360 - 180
    return np.c_[latitudes, longitudes, rng.uniform(800, 1000, 14)]


def random_region(rng):
    """From 0.1 to 50 degrees on a side."""
    (height, width), west = 10 ** rng.uniform(-1, 1.7, 2), rng.uniform(100, 180)
    south = rng.uniform(-40, 90 - height)
    sides = {"south_deg": south, "north_deg": south + height, "west_deg": west}
    return {"model": "even", "per_km2": 0.01, "east_deg": west + width} | sides
