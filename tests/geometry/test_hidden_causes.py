"""A cause that neither the aim nor the pilot is sure to find must not leave a confident margin."""

import math

import numpy as np
import pytest

import mcsim
from mcsim.analyses.sharing.case import case_of
from mcsim.engine.workers import Workers
from mcsim.geometry import make_crowd, pilot
from mcsim.margins.simulated import simulate
from mcsim.radio.pfd_table import PfdTable, table_spikes
from tests.estimators import ISOTROPIC_DB, OVERHEAD, POLAR, Cone, lone, with_level

ISOTROPIC = OVERHEAD | {"antenna": {"pattern": "isotropic"}}
# The I/N in dB into an isotropic antenna, from an e.i.r.p. of 0 dB(W/MHz) at 1 km.
AT_ONE_KM_DB = ISOTROPIC_DB + 130 - 10 * math.log10(4e6 * math.pi)


def gains(*rows):
    angles_deg, gains_dbi = zip(*rows, strict=True)
    return {"pattern": "table", "angle_deg": angles_deg, "gain_dbi": gains_dbi}


def low_spike():
    """A ring of 5.5 dB lasts 6e-6 of the time, and a hump overhead draws the pilot away from it."""
    table = {
        "against": "elevation",
        "angle_deg": [0, 59.997, 59.997, 60.003, 60.003, 80, 90],
        "pfd_dbw_m2_mhz": [-131, -131, -125.5, -125.5, -131, -131, -130],
    }
    system = lone(pfd_dbw_m2_mhz=None, pfd_table=table)
    return with_level(1e-6, {"i": system}, ISOTROPIC), -ISOTROPIC_DB - 4.5


def near_spike():
    """A lobe at 8 degrees lasts 5e-5 of the time, and is beyond the aim's reach in this sky."""
    antenna = gains((0, 40), (0.05, -9), (7.995, -9), (7.996, 45), (8, 45), (8.001, -9), (180, -9))
    system = lone(shells=[POLAR | {"planes": 5, "per_plane": 10}])
    return with_level(1e-6, {"i": system}, OVERHEAD | {"antenna": antenna}), -ISOTROPIC_DB - 45


def ninth_station():
    """Eight stations have lines, but the ninth is right under the victim, and so is strongest."""
    north = {"latitude_deg": 55, "longitude_deg": 20}
    stations = [*(north | {"longitude_deg": 16 + k} for k in range(8)), OVERHEAD["station"]]
    antenna = gains((0, 50), (0.1, 50), (0.3, -10), (180, -10))
    system = mcsim.Constellation(
        shells=[POLAR], stations=stations, eirp_dbw_mhz=30, antenna=antenna, selection="highest"
    )
    victim = ISOTROPIC | {"direction": "uplink", "station": north}
    return with_level(1e-8, {"i": system}, victim), 20 * math.log10(35_786) - 30 - AT_ONE_KM_DB


def seldom_highest():
    """The highest of these satellites is below 47.02 degrees for only 1e-5 of the time."""
    table = {
        "against": "elevation",
        "angle_deg": [0, 44, 44, 47.02, 47.02, 80, 90],
        "pfd_dbw_m2_mhz": [-140, -140, -120, -120, -140, -140, -135],
    }
    shell = POLAR | {"planes": 5, "per_plane": 9, "phasing": 1}
    system = lone(shells=[shell], pfd_dbw_m2_mhz=None, pfd_table=table, sidelobe_db=-60)
    return with_level(1e-6, {"i": system}, ISOTROPIC), -ISOTROPIC_DB - 10


def low_shell():
    """A lone low satellite is in a far lobe for 3e-6 of the time, and many high ones far more."""
    antenna = gains(
        (0, 50), (0.3, -20), (39.99, -20), (40, 40), (40.05, 40), (40.06, -20), (180, -20)
    )
    shells = [POLAR | {"planes": 4, "per_plane": 5}, POLAR | {"altitude_km": 600}]
    system = lone(shells=shells, pfd_dbw_m2_mhz=None, eirp_dbw_mhz=0)
    study = with_level(1e-6, {"i": system}, OVERHEAD | {"antenna": antenna})
    return study, 20 * math.log10(761) - 40 - AT_ONE_KM_DB  # at 761 km, 40 degrees from the zenith


@pytest.mark.parametrize("make", [low_spike, near_spike, ninth_station, seldom_highest, low_shell])
def test_the_interval_holds_a_peak_that_the_run_may_miss(make, monkeypatch):
    monkeypatch.setattr(pilot, "LONGEST_ROUND", 2**13)  # only to save time
    monkeypatch.setattr(make_crowd, "_MOST_LINES", 8)  # so that nine stand for a large network
    study, truth_db = make()
    case = case_of(study)
    for seed in (2, 3, 5):
        found, _ = simulate(case, mcsim.RunSettings(seed=seed, samples=2**16), Workers(1))
        margin = found.margin_db(case.limits)
        assert margin.low - 0.01 <= truth_db <= margin.high + 0.01


def test_a_wide_beam_at_nadir_is_not_covered_before_chance_can_meet_it():
    antenna = gains((0, 25), (10.5, 25), (11, -35), (180, -35))
    keys = {"pfd_dbw_m2_mhz": None, "eirp_dbw_mhz": 0, "antenna": antenna, "beam": "nadir"}
    system = lone(shells=[POLAR | {"altitude_km": 300}], **keys)
    study = with_level(1e-6, {"i": system}, OVERHEAD | {"antenna": Cone()})
    # A polar satellite is within a small central angle c of the equator's site for c^2 / (2 pi).
    time = (300 * math.tan(math.radians(10.5)) / 6378) ** 2 / math.tau
    assert case_of(study).samples_to_cover * time > 10


def test_a_perigee_in_a_far_lobe_is_not_covered_before_chance_can_meet_it():
    """Of three million even snapshots, 30 have a satellite in this lobe within 2,500 km."""
    antenna = gains(
        (0, 50), (0.3, -20), (39.99, -20), (40, 40), (40.5, 40), (40.51, -20), (180, -20)
    )
    shell = POLAR | {"altitude_km": 500, "apogee_km": 40_000, "perigee_deg": 0, "planes": 4}
    system = lone(shells=[shell], pfd_dbw_m2_mhz=None, eirp_dbw_mhz=0)
    study = with_level(1e-6, {"i": system}, OVERHEAD | {"antenna": antenna})
    assert case_of(study).samples_to_cover * 1e-5 > 10


@pytest.mark.parametrize(("height_db", "is_spike"), [(0.2, True), (20, True), (-20, False)])
def test_a_narrow_ring_of_a_table_is_a_spike_however_low(height_db, is_spike):
    levels = [-130, -130, -130 + height_db, -130 + height_db, -130, -130]
    angles_deg = [0, 59.99, 59.9901, 60.01, 60.0101, 90]
    table = PfdTable(against="elevation", angle_deg=angles_deg, pfd_dbw_m2_mhz=levels)
    ring_sr = math.tau * np.diff(np.sin(np.radians([59.99, 60.01])))[0] if is_spike else math.inf
    assert table_spikes(table) == (pytest.approx(ring_sr, rel=0.02), math.inf)
