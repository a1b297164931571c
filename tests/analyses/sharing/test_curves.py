"""Masks and epfd limits hold along the whole curve, not only at listed points."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import mcsim
from mcsim.analyses.sharing.case import case_of
from mcsim.engine.workers import Workers
from mcsim.margins.simulated import simulate
from tests.support import STUDIES, TRAPS, margins, run_file, sharing

HIGH_LATITUDE = TRAPS / "epfd-high-latitude.toml"
# The level is -20 - 5 log(percent), so a stretch of 0.25 dB is 12 % more time.
LINE = {"i_over_n_db": [-25, -5], "percent": [10, 0.001], "between_rows": True}


@settings(max_examples=8)
@given(st.floats(-2.9, 0.9))
def test_an_on_off_interferer_is_held_to_the_line_at_its_own_time(exponent):
    interferer = mcsim.ConstantInterferer(i_over_n_db=-30, percent=10**exponent)
    result = sharing({"i": interferer}, {"m": mcsim.Mask(**LINE)}, 20_000)
    assert margins(result, "analytic")["m"] == pytest.approx(10 - 5 * exponent, abs=1e-5)
    assert result.criterion_limit.item() == pytest.approx(-20 - 5 * exponent, abs=0.005)


def test_the_interval_closes_on_a_margin_that_is_set_between_listed_points():
    interferer = mcsim.ConstantInterferer(i_over_n_db=-30, percent=0.61)
    case = mcsim.SharingStudy(interferers={"i": interferer}, criteria={"m": mcsim.Mask(**LINE)})
    case, covered = case_of(case), 0
    for seed in range(10):
        settings = mcsim.RunSettings(seed=seed, precision_db=0.08, max_samples=10**6)
        margin = simulate(case, settings, Workers(1))[0].margin_db(case.criteria["m"])
        covered += margin.low <= 10 - 5 * math.log10(0.61) <= margin.high
        assert margin.half_width <= 0.08
    assert covered >= 9


def test_the_interval_covers_an_interferer_that_lies_on_the_whole_curve():
    table = mcsim.TableInterferer(i_over_n_db=[-30, 0], percent=[100, 0.0001])
    case = case_of(mcsim.SharingStudy(interferers={"i": table}, criteria={"m": mcsim.Mask(**LINE)}))
    runs = (
        simulate(case, mcsim.RunSettings(seed=seed, samples=30_000), Workers(1))[0]
        for seed in range(20)
    )
    found = [each.margin_db(case.criteria["m"]) for each in runs]
    assert sum(each.low <= 0 <= each.high for each in found) >= 19


def test_a_smooth_distribution_touches_the_line_where_a_dense_search_says():
    percent = np.geomspace(10, 0.001, 100_001)
    expected = np.min(-20 - 5 * np.log10(percent) - stats.norm(-40, 6).isf(percent / 100))
    result = sharing({"i": stats.norm(-40, 6)}, {"m": mcsim.Mask(**LINE)})
    assert margins(result, "analytic")["m"] == pytest.approx(expected, abs=0.001)


@pytest.mark.parametrize("percent", [0.1, 0.31, 0.7])
def test_a_derived_mask_is_straight_in_degradation(percent):
    # Example 1 of S.1323: 0.04827 % at 2.5 dB, and 0.28325 % for each dB below.
    loss_db = 2.5 - (percent - 0.04827) / 0.28325
    interferer = mcsim.ConstantInterferer(i_over_n_db=0, percent=percent)
    mask = mcsim.DerivedMask(allowance=STUDIES / "s1323-a1.toml")
    found = margins(sharing({"i": interferer}, {"m": mask}, 20_000), "analytic")["m"]
    assert found == pytest.approx(10 * math.log10(10 ** (loss_db / 10) - 0.94), abs=0.002)


def test_the_stretch_that_ends_at_100_percent_is_checked():
    result = run_file(TRAPS / "epfd-last-segment.toml")
    assert list(margins(result, "analytic").values()) == pytest.approx([-14.31] * 2, abs=0.05)
    assert list(result.verdict) == ["fail", "fail"]


def test_table_22_1a_is_stricter_at_high_latitudes():
    result = run_file(HIGH_LATITUDE)
    assert result.margin_db.values[0] == pytest.approx([-3.27] * 2, abs=0.05)
    assert result.verdict == "fail"


@pytest.mark.parametrize(
    ("diameter_m", "latitude_deg", "ceiling"),
    [
        (1.2, 57.5, -160),
        (3, -61.5, -163.4),
        (10, 63.75, -165.3125),
        (3, 70, -165.3),
        (0.6, 70, -160),
    ],
)
def test_the_limit_by_latitude(diameter_m, latitude_deg, ceiling):
    changes = {"victim.station.latitude_deg": latitude_deg, "victim.antenna.diameter_m": diameter_m}
    last = case_of(mcsim.load_study(HIGH_LATITUDE, changes)).criteria["epfd"][-1]
    assert last.terms.convert(last.level_db) == pytest.approx(ceiling, abs=0.005)
