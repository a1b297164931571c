"""A carrier that follows the range, against rings of satellites that pass through the zenith."""

import math

import numpy as np
import pytest
from scipy.optimize import brentq

import mcsim
from tests.support import margins, sharing

EARTH_KM, SATELLITES = 6378.145, 12
# 20 dBW over 1,000 km at 12 GHz, into 5 dB(1/K) and 1 MHz.
ZENITH_DB = 20 - (92.4478 + 20 * math.log10(12 * 1000)) + 5 + 228.5992 - 60
BUDGET = {"eirp_dbw": 20, "g_over_t_db_k": 5, "follows_range": True}
STEADY = {"i": mcsim.ConstantInterferer(i_over_n_db=-10)}
NO_FADE = {"model": "none"}
# At the zenith this fade is exceeded for 10^(-x / 2) of the time.
RAIN = {"model": "table", "degradation_db": [0, 20], "percent": [100, 1e-8]}
MODES = {"cn_db": [10, 14.3, 17.1], "efficiency": [1, 2, 3]}


def ring(altitude_km, **keys):
    own = {"inclination_deg": 0, "planes": 1, "per_plane": SATELLITES}
    return {"altitude_km": altitude_km} | own | keys


def victim(*heights_km, **keys):
    shells = [ring(each) for each in heights_km]
    return {
        "frequency_ghz": 12,
        "bandwidth_mhz": 1,
        "station": {"latitude_deg": 0, "longitude_deg": 0},
        "tracking": {"shells": shells, "selection": "highest", "min_elevation_deg": 15},
        "budget": BUDGET,
    } | keys


def sight(height_km, share):
    """The loss beyond 1,000 km and the elevation's sine, a `share` of the way to a handover."""
    central, radius_km = np.multiply(share, math.pi / SATELLITES), EARTH_KM + height_km
    up_km, along_km = radius_km * np.cos(central) - EARTH_KM, radius_km * np.sin(central)
    range_km = np.hypot(up_km, along_km)
    return 20 * np.log10(range_km / 1000), up_km / range_km


def two_rings():
    """The same for the higher of two rings' satellites, over an even grid of their two angles."""
    low_db, low = sight(1000, (np.arange(701) + 0.5) / 701)
    high_db, high = sight(1400, (np.arange(499) + 0.5) / 499)
    is_low = low[:, None] > high
    return np.where(is_low, low_db[:, None], high_db), np.maximum(low[:, None], high)


def assert_margin(result, expected_db):
    own = result.sel(criterion="a")
    assert own.margin_low_db <= expected_db <= own.margin_high_db
    assert margins(result, "analytic")["a"] == pytest.approx(expected_db, abs=0.05)
    assert margins(result, "simulated")["a"] == pytest.approx(expected_db, abs=0.15)


def judged(criterion, heights_km, fade):
    return sharing(STEADY, {"a": criterion}, victim=victim(*heights_km), fade=fade, run={})


def test_an_objective_binds_at_the_range_that_its_percentage_reaches():
    result = judged(mcsim.Objective(cn_db=11, percent=20), [1000], NO_FADE)
    room_db = ZENITH_DB - 11 - sight(1000, 0.8)[0]
    assert_margin(result, 10 * math.log10(10 ** (room_db / 10) - 1) + 10)
    lines = result.budget_db.sel(hop="downlink").to_series()
    assert lines["cn_db"] == pytest.approx(ZENITH_DB, abs=1e-3)
    # By the law of sines, 15 degrees of elevation is 2,408.9 km away.
    assert lines["longest_range_cn_db"] == pytest.approx(ZENITH_DB - 7.636, abs=2e-3)


def test_two_heights_and_a_fade_that_follows_the_elevation():
    loss_db, sine = two_rings()

    def outage(rise_db):
        room_db = ZENITH_DB - 5 - loss_db - 10 * math.log10(1 + 10 ** (rise_db / 10 - 1))
        return np.mean(10 ** (-np.maximum(room_db, 0) * sine / 2))

    criterion = mcsim.AddedUnavailability(cn_db=5, percent=0.3)
    result = judged(criterion, [1400, 1000], RAIN | {"reference_elevation_deg": 90})
    assert_margin(result, brentq(lambda rise: outage(rise) - outage(-300) - 0.003, -20, 30))


def test_weak_interference_costs_throughput_where_the_range_takes_the_carrier_past_a_mode():
    cn_db = ZENITH_DB - sight(1000, (np.arange(200_000) + 0.5) / 200_000)[0]

    def carried(rise_db):
        seen_db = cn_db - 10 * math.log10(1 + 10 ** (rise_db / 10 - 1))
        return np.searchsorted(MODES["cn_db"], seen_db).mean()

    # The loss of C/N at the limit, 0.04 dB, is less than a class is wide.
    result = judged(mcsim.Throughput(percent=0.5, modes=MODES), [1000], NO_FADE)
    assert_margin(result, brentq(lambda rise: 1 - carried(rise) / carried(-300) - 0.005, -30, 20))


@pytest.mark.parametrize("longitude_deg", [8, 33])
def test_the_stated_error_covers_interference_that_comes_at_one_elevation(longitude_deg):
    def zenith_deg(radius_km, central):
        east_km, up_km = radius_km * np.sin(central), radius_km * np.cos(central) - EARTH_KM
        return np.degrees(np.arctan2(east_km, up_km))

    shares, dish = (np.arange(400_000) + 0.5) / 200_000 - 1, mcsim.S1428Antenna(diameter_m=3)
    own_deg = zenith_deg(EARTH_KM + 1000, shares * math.pi / SATELLITES)
    off_axis_deg = np.abs(own_deg - zenith_deg(42_164.2, math.radians(longitude_deg)))
    # An isotropic aperture at 12 GHz is -43.039 dB(m^2), and 200 K in 1 MHz are -145.589 dBW.
    i_over_n_db = -140 + dish.off_axis_gain_dbi(off_axis_deg, 12) - 43.039 + 145.589
    budget = {"eirp_dbw": -2, "follows_range": True}
    gso = {"type": "gso", "satellite": {"longitude_deg": longitude_deg}, "pfd_dbw_m2_mhz": -140}
    own = victim(1000, antenna=dish, noise_temperature_k=200, budget=budget)
    criteria = {"a": mcsim.Objective(cn_db=10, percent=0.1)}
    result = sharing({"i": gso}, criteria, victim=own, fade=NO_FADE, run={})
    room_db = result.clear_sky_cn_db.item() - 10 - sight(1000, shares)[0]
    expected_db = np.quantile(10 * np.log10(10 ** (room_db / 10) - 1) - i_over_n_db, 0.001)
    assert abs(margins(result, "analytic")["a"] - expected_db) < result.analytic_error_db < 0.1


def test_a_steady_carrier_is_that_of_the_longest_range():
    steady = victim(1000, 700, budget=BUDGET | {"follows_range": False})
    result = sharing(STEADY, {"a": mcsim.Level(i_over_n_db=0, percent=1)}, 2000, victim=steady)
    assert result.clear_sky_cn_db == pytest.approx(ZENITH_DB - 7.636, abs=2e-3)


def test_a_threshold_that_the_range_alone_can_cross_gets_a_warning():
    criteria = {"a": mcsim.Objective(cn_db=14, percent=40)}
    result = sharing(STEADY, criteria, 2000, victim=victim(1000), fade=NO_FADE)
    assert f"misses by {14 - ZENITH_DB + 7.636:.2f} dB at the longest" in result.warnings.item()


def tracking(*shells):
    return {"tracking": {"shells": list(shells), "selection": "highest"}}


OVAL = tracking(ring(1000, apogee_km=2000, perigee_deg=0))
LEVEL = mcsim.Level(i_over_n_db=0, percent=1)


@pytest.mark.parametrize(
    ("keys", "criterion", "message"),
    [
        (OVAL, LEVEL, "follows_range: is for circular shells, not for elliptical"),
        (OVAL | {"budget": BUDGET | {"follows_range": False}}, LEVEL, "needs range_km"),
        (tracking(*map(ring, range(1000, 1009))), LEVEL, "up to 8 altitudes"),
        ({"tracking": None}, LEVEL, "follows_range: is for a victim that tracks"),
        ({"direction": "uplink", "beam": "nadir"}, LEVEL, "with a steered antenna"),
        ({"budget": BUDGET | {"range_km": 900}}, LEVEL, "both follows_range and range_km"),
        ({}, mcsim.Objective(degradation_db=3, percent=1), "give the threshold as cn_db"),
        ({}, mcsim.CarrierToInterference(c_over_i_db=20, percent=1), r'use type = "C/\(N\+I\)"'),
        ({}, mcsim.S1323Sync(cn_db=5, days=1), "needs one C/N in clear sky"),
    ],
)
def test_what_needs_another_range_or_a_steady_carrier_is_refused(keys, criterion, message):
    with pytest.raises(mcsim.StudyError, match=message):
        sharing(STEADY, {"a": criterion}, victim=victim(1000, **keys), fade=NO_FADE)


def test_an_allowance_study_refuses_it():
    objectives = {"a": {"cn_db": 5, "percent": 0.1}}
    with pytest.raises(mcsim.StudyError, match="victim: needs one C/N in clear sky"):
        mcsim.MethodologyB(victim=victim(1000), objectives=objectives)
