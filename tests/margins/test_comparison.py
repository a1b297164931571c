"""Each criterion's limit and value found, against closed forms."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import norm

from mcsim.itu.p841 import annual_percent, worst_month_percent
from mcsim.testing import strategies
from tests.support import EQUATOR, equator_i_over_n_db, run_file, sharing

VICTIM = {"clear_sky_cn_db": 20, "noise_temperature_k": 300}
# This fade is above x dB for 10^(-x / 5) of the time.
FADE = {"model": "table", "degradation_db": [0, 20], "percent": [100, 0.01]}
LOGNORMAL = {"type": "lognormal", "median_i_over_n_db": -15, "sigma_db": 3}


def db(ratio):
    return 10 * math.log10(ratio)


def level_db(percent):
    return -15 + 3 * norm.isf(percent / 100)


def assert_compared(result, name, bound, limit, unit, found, **tolerance):
    own = result.sel(criterion=name)
    assert (own.criterion_bound.item(), own.criterion_unit.item()) == (bound, unit)
    assert own.criterion_limit.item() == pytest.approx(limit)
    analytic, simulated = own.criterion_found.values
    assert analytic == pytest.approx(found, rel=2e-3, abs=0.005 * unit.startswith("dB"))
    assert simulated == pytest.approx(found, **tolerance)


def test_limits_on_a_level_are_in_their_own_units():
    criteria = {
        "level": {"type": "level", "i_over_n_db": -10, "percent": 1},
        "mask": {"type": "mask", "i_over_n_db": [-10, -9, 5], "percent": [20, 0.5, 0.01]},
        "ratio": {"type": "C/I", "c_over_i_db": 25, "percent": 1},
        "noise": {"type": "S.1323-noise", "recommends": "2"},
        "sa": {"type": "SA.1160", "row": "readout-26"},
    }
    result = sharing({"i": LOGNORMAL}, criteria, 50_000, victim=VICTIM)
    assert_compared(result, "level", "at most", -10, "dB", level_db(1), abs=0.1)
    assert_compared(result, "mask", "at most", -9, "dB", level_db(0.5), abs=0.1)
    assert_compared(result, "ratio", "at least", 25, "dB", 20 - level_db(1), abs=0.1)
    share = 100 * 10 ** (level_db(20) / 10)
    assert_compared(result, "noise", "at most", 6, "% of the noise", share, rel=0.02)
    power_dbw = level_db(20) + db(1.380649e-23 * 300 * 10e6)
    assert_compared(result, "sa/long-term", "at most", -131.7, "dBW", power_dbw, abs=0.1)
    assert result.criterion_quantity.values[1:3].tolist() == [
        "I/N exceeded for 0.5 % of the time",
        "C/I kept for all but 1 % of the time",
    ]
    assert result.criterion_source.values[2:5].tolist() == [
        "the study's own",
        "ITU-R S.1323 (1997), recommends 2",
        "ITU-R SA.1160-2, Table 1",
    ]


def test_limits_on_outage_and_throughput_are_percentages():
    ten = {"degradation_db": 10}
    modes = {"cn_db": [5, 15], "efficiency": [1, 2]}
    criteria = {
        "objective": {"type": "objective", "percent": 2, **ten},
        "month": {"type": "objective", "percent": 2, "worst_month": True, **ten},
        "cni": {"type": "C/(N+I)", "c_over_n_plus_i_db": 10, "percent": 2},
        "added": {"type": "added-unavailability", "percent": 0.1, **ten},
        "tenth": {"type": "S.1323-time", "percent": 0.5, **ten},
        "rate": {"type": "throughput", "percent": 3, "modes": modes},
    }
    one_db = {"type": "constant", "i_over_n_db": db(10**0.1 - 1)}
    result = sharing({"i": one_db}, criteria, 100_000, victim=VICTIM, fade=FADE)
    out, time = 100 * 10 ** (-9 / 5), "% of the time"
    assert_compared(result, "objective", "at most", 2, time, out, rel=0.05)
    assert_compared(result, "cni", "at most", 2, time, out, rel=0.05)
    # Equation 2 of P.841, with its global constants.
    assert_compared(
        result, "month", "at most", 2, "% of the worst month", 2.85 * out**0.87, rel=0.05
    )
    assert_compared(result, "added", "at most", 0.1, time, out - 1, rel=0.05)
    assert_compared(result, "tenth", "at most", 0.05, time, out - 1, rel=0.05)
    alone, hit = (2 - 10 ** (-(15 - y) / 5) - 10 ** (-(5 - y) / 5) for y in (0, 1))
    assert_compared(result, "rate", "at most", 3, "%", 100 * (1 - hit / alone), rel=0.05)


@given(st.floats(1e-8, 100))
def test_the_worst_month_converts_both_ways(percent):
    assert worst_month_percent(annual_percent(percent)) == pytest.approx(percent)


def test_a_weighted_sum_is_a_share_of_the_noise():
    interferers = {
        name: {"type": "constant", "i_over_n_db": db(share)}
        for name, share in (("near", 0.09), ("rest", 0.05))
    }
    criterion = {"type": "S.1323-noise", "recommends": "1.1", "agreed_percent": {"near": 10}}
    result = sharing(interferers, {"c": criterion}, 1000)
    assert result.criterion_limit.values.tolist() == [25, 10]
    # The agreed entry counts for 6 % in the sum, and in full on its own.
    assert result.criterion_found.values[:, 0] == pytest.approx([11, 9])


def test_a_curve_that_binds_on_a_step_is_read_on_that_step_by_both_methods():
    table = {"type": "table", "i_over_n_db": [-5], "percent": [1]}
    mask = {"type": "mask", "i_over_n_db": [-10, 0], "percent": [7, 0.1], "between_rows": True}
    for seed in range(4):
        result = sharing({"i": table}, {"a": mask}, run={"samples": 5000, "seed": seed})
        limit_db = -10 * math.log(10) / math.log(70)
        assert_compared(result, "a", "at most", limit_db, "dB", -5, abs=0.01)


def test_infinite_margins_have_honest_values():
    rare = {"type": "table", "i_over_n_db": [0, 5], "percent": [0.1, 0.01]}
    criteria = {
        "never": {"type": "level", "i_over_n_db": -10, "percent": 20},
        "always": {"type": "objective", "degradation_db": 10, "percent": 0.5},
    }
    result = sharing({"i": rare}, criteria, 5000, fade=FADE)
    assert result.margin_db.values[:, 0].tolist() == [math.inf, -math.inf]
    assert result.criterion_found.values[0].tolist() == [-math.inf] * 2
    assert 1 < result.criterion_found.values[1, 0] < 1.1


def test_epfd_and_the_fccs_rules_under_satellites():
    mask = {"epfd_dbw_m2": [-150], "not_exceeded_percent": [99], "bandwidth_khz": 40}
    criteria = {
        "epfd": {"type": "epfd", "mask": mask},
        "fcc": {"type": "FCC", "order": "26-26", "cn_db": 6, "adaptive_coding": False},
    }
    result = run_file(EQUATOR, {"criteria": criteria})
    epfd = -130 + db(0.04) + equator_i_over_n_db(0.01) - equator_i_over_n_db(0)
    assert_compared(result, "epfd", "at most", -150, "dB(W/m^2)", epfd, abs=0.3)
    assert result.criterion_limit.values[1:].tolist() == [-10.5, 0.1, 3]
    assert set(result.criterion_source.values[1:]) == {"FCC 26-26"}
    arc = result.sel(criterion="fcc/arc-avoidance")
    assert (arc.criterion_bound, arc.criterion_found[0], arc.verdict) == ("at least", 0, "fail")


@settings(max_examples=8)
@given(
    strategies.interferers(),
    strategies.fades(),
    st.floats(-25, 5),
    st.floats(-2, 1.3).map(lambda exponent: 10**exponent),
)
def test_a_value_is_beyond_its_limit_exactly_when_the_margin_is_negative(
    interferer, fade, level, percent
):
    threshold = {"degradation_db": 8, "percent": percent}
    rows = {"i_over_n_db": [level, level + 6], "percent": [2 * percent, percent / 20]}
    criteria = {
        "level": {"type": "level", "i_over_n_db": level, "percent": percent},
        "curve": {"type": "mask", **rows, "between_rows": True},
        "ratio": {"type": "C/I", "c_over_i_db": 20 - level, "percent": percent},
        "noise": {"type": "S.1323-noise", "recommends": "1.1", "percent": percent},
        "objective": {"type": "objective", **threshold, "worst_month": True},
        "added": {"type": "added-unavailability", **threshold},
        "rate": {"type": "throughput", "percent": percent},
    }
    result = sharing({"i": interferer}, criteria, 1000, victim=VICTIM, fade=fade)
    margins_db = result.margin_db.values[:, 0]
    room = result.criterion_limit.values - result.criterion_found.values[:, 0]
    room[result.criterion_bound.values == "at least"] *= -1
    # Both are rounded to a millionth, which may leave one of them at zero.
    is_clear = np.abs(margins_db) > 1e-5
    assert ((room < 0) == (margins_db < 0))[is_clear].all()
    assert room[:3] == pytest.approx(margins_db[:3], abs=2e-6)


def test_a_source_says_where_the_study_departs_from_it():
    noise = {"type": "S.1323-noise", "recommends": "1.2"}
    criteria = {
        "sum": noise | {"agreed_percent": {"i": 12}},
        "each": noise | {"single_entry": True},
    }
    result = sharing({"i": LOGNORMAL}, criteria, 1000)
    assert [each.partition("recommends ")[2] for each in result.criterion_source.values] == [
        "1.2 and Note 6, with the study's own shares",
        "2 and Note 6, with the study's own shares",
        "1.2, but applied to each network alone",
    ]


def test_a_tenth_of_a_worst_months_allowance_is_said_to_be_of_the_year():
    time = {"type": "S.1323-time", "cn_db": 10, "percent": 0.3, "worst_month": True}
    result = sharing({"i": LOGNORMAL}, {"a": time}, 1000, victim=VICTIM, fade=FADE)
    assert result.criterion_unit.item() == "% of the year"
    assert result.criterion_limit.item() == pytest.approx((0.3 / 2.85) ** (1 / 0.87) / 10)


def test_a_mask_that_fails_only_in_the_simulation_shows_the_row_that_fails():
    """Both rows pass by a hair, the first by less, and with this seed chance fails the second."""
    mask = {"type": "mask", "i_over_n_db": [-19.99, -10.68], "percent": [50, 1]}
    law = LOGNORMAL | {"median_i_over_n_db": -20, "sigma_db": 4}
    run = {"samples": 3000, "seed": 54, "importance_sampling": False}
    result = sharing({"a": law}, {"m": mask}, run=run)
    assert result.verdict.item() == "fail"
    analytic, simulated = result.criterion_found.values[0]
    assert analytic < result.criterion_limit.item() == -10.68 < simulated
