"""Small studies that each need one estimator, with their true margins, to measure coverage.

Each function takes the limit's fraction of the time, and returns a study and its margin in dB.
"""

import math

import numpy as np
from scipy import integrate, optimize, stats

import mcsim
from mcsim.analyses.sharing.case import case_of
from mcsim.engine.workers import Workers
from mcsim.margins.analytic import analyse
from mcsim.margins.simulated import simulate

EARTH_KM, HEIGHT_KM = 6378.145, 8000
POLAR = {"altitude_km": HEIGHT_KM, "inclination_deg": 90, "planes": 1, "per_plane": 1}
# The I/N in dB at 12 GHz and 200 K, from -130 dB(W/m^2) in 1 MHz into an isotropic antenna.
ISOTROPIC_DB = -130 - 43.0394 + 145.5889
OVERHEAD = {
    "frequency_ghz": 12,
    "noise_temperature_k": 200,
    "station": {"latitude_deg": 0, "longitude_deg": 20},
    "satellite": {"longitude_deg": 20},
}


class Cone(mcsim.Antenna):
    def off_axis_gain_dbi(self, angle_deg, frequency_ghz):
        return np.maximum(50 - 20 * np.log10(1 + angle_deg / 0.05), -20)


def _time_within(central):
    """A polar satellite is at cos(central) = cos(latitude) cos(longitude), and both are uniform."""
    latitudes = central * np.sin(np.linspace(0, math.pi / 2, 2001))
    sines = (np.sin(central) ** 2 - np.sin(latitudes) ** 2).clip(0) / np.cos(latitudes) ** 2
    # It comes by going north and going south.
    return 2 * integrate.trapezoid(np.arcsin(np.sqrt(sines)), latitudes) / math.pi**2


CENTRALS = np.geomspace(1e-7, math.acos(EARTH_KM / (EARTH_KM + HEIGHT_KM)), 600)
TIMES = np.array([_time_within(each) for each in CENTRALS])


def zenith_deg(fraction):
    """The angle from the zenith within which a polar satellite is, for a station on the equator."""
    central = np.exp(np.interp(np.log(fraction), np.log(TIMES), np.log(CENTRALS)))
    radius = EARTH_KM + HEIGHT_KM
    return np.degrees(np.arctan2(radius * np.sin(central), radius * np.cos(central) - EARTH_KM))


def lone_db(fraction):
    """The I/N that one polar satellite exceeds in a `Cone` that looks up from the equator."""
    return ISOTROPIC_DB + Cone().off_axis_gain_dbi(zenith_deg(fraction), 12)


def lone(**keys):
    keys = {"shells": [POLAR], "pfd_dbw_m2_mhz": -130, "sidelobe_db": 0} | keys
    return mcsim.Constellation(selection="highest", **keys)


def with_level(fraction, interferers, victim):
    criteria = {"c": mcsim.Level(i_over_n_db=0, percent=100 * fraction)}
    return mcsim.SharingStudy(victim=victim, interferers=interferers, criteria=criteria)


def by_quadrature(study):
    (margin_db,) = analyse(case_of(study), 0.01, Workers(1)).margins_db.values()
    return study, margin_db


def lone_satellite(fraction):
    return with_level(fraction, {"i": lone()}, OVERHEAD | {"antenna": Cone()}), -lone_db(fraction)


def deep_fade(fraction):
    """A steady interferer takes the link out where the fade is 1 dB short of its threshold."""
    fade = stats.lognorm(1.0, scale=0.3)
    criterion = mcsim.Objective(degradation_db=fade.isf(fraction) + 1, percent=100 * fraction)
    study = mcsim.SharingStudy(
        fade=mcsim.LognormalFade(median_db=0.3, sigma=1.0),
        interferers={"i": mcsim.ConstantInterferer(i_over_n_db=0)},
        criteria={"c": criterion},
    )
    return study, 10 * math.log10(10**0.1 - 1)


def added_outage(fraction):
    """The lone satellite adds to a fade. The truth is an integral over its time near the beam."""
    fade = stats.lognorm(1.0, scale=0.3)
    threshold_db, times = fade.isf(10 * fraction), np.geomspace(1e-14, TIMES[-1], 20_001)

    def added(rise_db):
        room_db = threshold_db - 10 * np.log10(1 + 10 ** ((lone_db(times) + rise_db) / 10))
        return integrate.trapezoid(fade.sf(room_db) - 10 * fraction, times) - fraction

    limit = mcsim.AddedUnavailability(degradation_db=threshold_db, percent=100 * fraction)
    study = mcsim.SharingStudy(
        victim=OVERHEAD | {"antenna": Cone()},
        fade=mcsim.LognormalFade(median_db=0.3, sigma=1.0),
        interferers={"i": lone()},
        criteria={"c": limit},
    )
    return study, optimize.brentq(added, -40, 60)


def throughput(fraction):
    """The lone satellite costs a modem some throughput. The truth is by convolution."""
    study = mcsim.SharingStudy(
        victim=OVERHEAD | {"antenna": Cone(), "clear_sky_cn_db": 12},
        fade=mcsim.LognormalFade(median_db=0.3, sigma=1.0),
        interferers={"i": lone()},
        criteria={"c": mcsim.Throughput(percent=100 * fraction)},
    )
    return by_quadrature(study)


def four_systems(fraction):
    """Independent systems, whose snapshots are paired. The truth is by convolution."""
    systems = {str(k): lone(pfd_dbw_m2_mhz=-130 - k) for k in range(4)}
    return by_quadrature(with_level(fraction, systems, OVERHEAD | {"antenna": Cone()}))


def pfd_table(fraction):
    """The pfd rises by 1 dB for each degree towards the zenith, which takes a pilot run."""
    table = {"against": "elevation", "angle_deg": [0, 90], "pfd_dbw_m2_mhz": [-220, -130]}
    study = with_level(
        fraction,
        {"i": lone(pfd_dbw_m2_mhz=None, pfd_table=table)},
        OVERHEAD | {"antenna": {"pattern": "isotropic"}},
    )
    return study, zenith_deg(fraction) - ISOTROPIC_DB


def ellipse(fraction):
    """A low perigee passes through the beam, and the truth is by quadrature."""
    shell = POLAR | {"altitude_km": 600, "apogee_km": 9000, "perigee_deg": 0}
    shell |= {"inclination_deg": 50, "planes": 2}
    system = lone(shells=[shell], pfd_dbw_m2_mhz=None, eirp_dbw_mhz=10)
    return by_quadrature(with_level(fraction, {"i": system}, OVERHEAD | {"antenna": Cone()}))


def many_stations(fraction):
    """Twelve stations transmit to satellites at random. The truth is by quadrature."""
    stations = [{"latitude_deg": k - 6, "longitude_deg": 20 + k % 3} for k in range(12)]
    shell = POLAR | {"planes": 4, "per_plane": 6}
    system = mcsim.Constellation(
        shells=[shell], stations=stations, eirp_dbw_mhz=30, antenna=Cone(), selection="random"
    )
    victim = OVERHEAD | {"direction": "uplink", "antenna": {"pattern": "isotropic"}}
    return by_quadrature(with_level(fraction, {"i": system}, victim))


def coverage(study, truth_db, samples, seeds=200):
    """How many seeds' intervals cover the truth, and their median half-width in dB."""
    case = case_of(study)
    settings = (mcsim.RunSettings(seed=seed, samples=samples) for seed in range(seeds))
    found = [simulate(case, each, Workers(1))[0].margin_db(case.limits) for each in settings]
    _, low, high = np.transpose(found)
    return int(np.sum((low <= truth_db) & (truth_db <= high))), np.median(high - low) / 2
