"""Sharing studies with random keys whose margins follow from formulas and plain integrals.

Each function takes a random generator, and returns a study's keys and its right margins.
"""

import math

import numpy as np
from scipy import integrate, optimize, stats

import mcsim
from tests import twin

# Exceeds x dB for 10^(1 - x/5) % of the time.
FADE = {"model": "table", "degradation_db": [0, 60], "percent": [10, 1e-11]}


def fade_reaches(level_db):
    return np.where(level_db > 0, 0.1 * 10 ** (-np.maximum(level_db, 0) / 5), 1.0)


def degradation_db(i_over_n_db):
    return 10 * np.log10(1 + 10 ** (i_over_n_db / 10))


def root(function):
    return optimize.brentq(function, -80, 80, xtol=1e-7)


class Rayleigh(mcsim.StatisticalInterferer):
    def exceeded_db(self, percent):
        return -20 + 10 * np.log10(np.log(100 / percent))


def rayleigh_sum(rng):
    """Powers that are exponential add up to a gamma variable."""
    count, percent = int(rng.integers(1, 40)), 10 ** rng.uniform(-5, 1.5)
    keys = {
        "interferers": {"a": Rayleigh(count=count)},
        "criteria": {"level": mcsim.Level(i_over_n_db=0, percent=percent)},
    }
    return keys, {"level": 20 - 10 * math.log10(stats.gamma(count).isf(percent / 100))}


def ring(rng):
    """Equatorial satellites pass through the zenith, where the dish points."""
    altitude_km, count = rng.uniform(500, 8000), int(rng.integers(8, 30))
    antenna = mcsim.S1428Antenna(diameter_m=rng.uniform(0.6, 6))
    radius = twin.EARTH_KM + altitude_km
    reach = math.radians(80) - math.asin(twin.EARTH_KM / radius * math.cos(math.radians(10)))
    central = min(reach, math.pi / count) * np.linspace(0, 1, 200_001) ** 2
    off_axis = np.arctan2(radius * np.sin(central), radius * np.cos(central) - twin.EARTH_KM)
    aperture = (0.299792458 / 12) ** 2 / (4 * math.pi)
    levels_db = twin.gain_dbi(antenna, 12, np.degrees(off_axis)) - 130
    levels_db += 10 * math.log10(aperture / (1.380649e-23 * 200 * 1e6))
    fraction, spare = 10 ** rng.uniform(-5, -1.5), 10 ** rng.uniform(-4.5, -3)

    def added(rise_db):
        outage = fade_reaches(8 - degradation_db(levels_db + rise_db)) - fade_reaches(8.0)
        return integrate.trapezoid(outage, central) * count / math.pi

    # The slightest tilt changes no margin, but makes the lattice work in two dimensions.
    shell = {"altitude_km": altitude_km, "inclination_deg": 1e-5 * (count % 2)}
    shell |= {"planes": 1, "per_plane": count}
    keys = {
        "victim": {
            "frequency_ghz": 12,
            "noise_temperature_k": 200,
            "station": {"latitude_deg": 0, "longitude_deg": 0},
            "satellite": {"longitude_deg": 0},
            "antenna": antenna,
        },
        "fade": FADE,
        "interferers": {
            "a": mcsim.Constellation(
                shells=[shell],
                pfd_dbw_m2_mhz=-130,
                sidelobe_db=-300,
                min_elevation_deg=10,
                selection="highest",
            )
        },
        "criteria": {
            "level": mcsim.Level(i_over_n_db=0, percent=100 * fraction),
            "added": mcsim.AddedUnavailability(degradation_db=8, percent=100 * spare),
        },
    }
    level_db = float(np.interp(fraction * math.pi / count, central, levels_db))
    return keys, {"level": -level_db, "added": root(lambda rise_db: added(rise_db) - spare)}


def modes(rng):
    """A steady interferer under adaptive coding, with a loss too small to drop a clear-sky mode."""
    steps_db = np.sort(rng.uniform(0, 18, int(rng.integers(2, 100))))
    gains, loss = rng.uniform(0.01, 0.3, len(steps_db)), 10 ** rng.uniform(-4.5, -2.5)

    def carried(lost_db):
        return np.sum(gains * (1 - fade_reaches(20 - steps_db - lost_db)))

    keys = {
        "victim": {"clear_sky_cn_db": 20},
        "fade": FADE,
        "interferers": {"a": mcsim.ConstantInterferer(i_over_n_db=0)},
        "criteria": {
            "throughput": mcsim.Throughput(
                percent=100 * loss,
                modes={"cn_db": steps_db.tolist(), "efficiency": np.cumsum(gains).tolist()},
            )
        },
    }
    margin_db = root(lambda rise_db: 1 - carried(degradation_db(rise_db)) / carried(0) - loss)
    return keys, {"throughput": margin_db}


def bent_pipe(rng):
    """Both hops fade and have a steady interferer, through a linear transponder."""
    share, level_db = rng.uniform(0.05, 0.95), rng.uniform(4, 20)
    up_db, down_db, growth = *rng.uniform(-15, 0, 2), 10 ** rng.uniform(-2, -0.3)
    fades_db = np.linspace(0, 60, 600_001)
    density = 0.1 * math.log(10) / 5 * 10 ** (-fades_db / 5)

    def outage(rise_db):
        up, down = (1 + 10 ** ((each + rise_db) / 10) for each in (up_db, down_db))
        own = share * up + (1 - share) * down * 10 ** (fades_db / 10)
        given = fade_reaches(level_db - 10 * np.log10(own))
        return 0.9 * given[0] + integrate.trapezoid(density * given, fades_db)

    alone = outage(-300)
    keys = {
        "victim": {
            "direction": "bent-pipe",
            "transponder": "linear",
            "uplink": {"clear_sky_cn_db": 25 - 10 * math.log10(share)},
            "clear_sky_cn_db": 25 - 10 * math.log10(1 - share),
        },
        "fade": FADE,
        "uplink_fade": FADE,
        "interferers": {
            "up": mcsim.ConstantInterferer(i_over_n_db=up_db, hop="uplink"),
            "down": mcsim.ConstantInterferer(i_over_n_db=down_db, hop="downlink"),
        },
        "criteria": {
            "added": mcsim.AddedUnavailability(
                degradation_db=level_db, percent=100 * growth * alone
            )
        },
    }
    return keys, {"added": root(lambda rise_db: outage(rise_db) - (1 + growth) * alone)}


FAMILIES = (rayleigh_sum, ring, modes, bent_pipe)
