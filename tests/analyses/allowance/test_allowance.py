import json
import math

import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, optimize

import mcsim
from mcsim.analyses.allowance.dataset import allowance_dataset
from mcsim.analyses.allowance.shape import worth_of_masses
from mcsim.analyses.allowance.study import derive_masks
from mcsim.engine.workers import Workers
from mcsim.itu.s1323.outage import AddedOutage
from mcsim.probability.law import Stepped
from tests.support import STUDIES, TRAPS, margins, refusal, run_file, run_quietly


def example(name):
    return STUDIES / f"s1323-{name}.toml"


def derive(name, overrides=None):
    return derive_masks(mcsim.load_study(example(name), overrides))


def alphas(name, overrides=None):
    each = derive(name, overrides).promise.each
    return [each.fractions[-1], *each.densities]


@pytest.mark.parametrize(
    ("name", "overrides", "expected", "digit"),
    [
        ("a1", {}, [0.0004827, 0.0028325], 1e-7),
        ("a1-two-networks", {}, [0.00023883, 0.00141915], 1e-8),
        ("a4-ka1", {}, [0.00003, 0.00030898], 1e-8),
        ("a4-ka2", {}, [0.00003, 0.00069519], 1e-8),
        ("a4-ka1", {"shape.top_percent": None}, [0, 0.00123457], 1e-8),
        ("a4-ka2", {"shape.top_percent": None}, [0, 0.00277778], 1e-8),
        # Without equation 86: 0.0033 = alpha_2 (0.9933 * 1 + 0.0022 * 1.5^2 / 2).
        ("a1", {"bands": False}, [0, 0.0033 / 0.995775], 1e-9),
    ],
)
def test_methodology_a_finds_the_known_optimum(name, overrides, expected, digit):
    assert alphas(name, overrides) == pytest.approx(expected, abs=digit / 2)


def outage_percent(name, level, densities, top, networks=1):
    promise = derive(name).promise
    fade, edges = promise.fade.distribution, promise.each.edges
    added, _ = AddedOutage(fade, level, edges, networks)(np.append(np.diff(edges) * densities, top))
    return 100 * (fade.at_least(level) + added)


def test_the_printed_parameters_give_the_known_outages():
    assert outage_percent("a1", 1.5, [0.00142239], 0.0002388, 2) == pytest.approx(1.00064, abs=5e-6)
    second = [
        ([3.8e-4] * 2, 5e-4),
        ([3.2e-3] * 2, 4.84e-4),
        ([4e-3, 3.6e-3], 4e-4),
        ([4e-3, 3.8e-3], 2e-4),
    ]
    found = [outage_percent("a2", 1.5, *column) for column in second]
    assert found == pytest.approx([0.688, 0.967, 0.999, 0.999], abs=5e-4)
    third = [
        ([a] * 3, 4e-5 - k * 1e-5) for k, a in enumerate([2.5e-4, 3.4e-4, 4.2e-4, 5.1e-4, 5.9e-4])
    ]
    found = [outage_percent("a3", 9.8, *column) for column in third]
    assert found == pytest.approx([0.196, 0.216, 0.233, 0.253, 0.270], abs=5e-4)
    assert [outage_percent("a3", 12, *column) for column in third] == pytest.approx(
        [0.04] * 5, abs=5e-4
    )


def test_two_busy_networks_match_a_double_integral():
    fade = Stepped(np.array([0.0, 4]), np.array([0.05]), 0.0).distribution

    def outage(second, first):
        room = 3 - 10 * math.log10(10 ** (first / 10) + 10 ** (second / 10) - 1)
        return 0.05 * (4 - room)

    def ruin(first):
        return 10 * math.log10(10**0.3 + 1 - 10 ** (first / 10))

    survivable = integrate.quad(ruin, 0, 3)[0]
    expected = (integrate.dblquad(outage, 0, 3, 0, ruin)[0] + 9 - survivable) / 9 - 0.05
    found, _ = AddedOutage(fade, 3.0, np.array([0.0, 3]), 2)(np.array([1.0, 0]))
    assert found == pytest.approx(expected, rel=1e-6)


@settings(max_examples=15)
@given(
    st.integers(1, 12), st.lists(st.floats(0.001, 0.3), min_size=3, max_size=3), st.floats(2, 20)
)
def test_the_gradient_of_the_outage_is_its_slope(networks, masses, level):
    fade = Stepped(np.array([0.0, 25]), np.array([0.002]), 0.001).distribution
    outage, masses = AddedOutage(fade, level, np.array([0.0, 1.5, 9]), networks), np.array(masses)
    slopes = [
        (outage(masses + step)[0] - outage(masses - step)[0]) / 2e-5 for step in 1e-5 * np.eye(3)
    ]
    assert outage(masses)[1] == pytest.approx(slopes, rel=1e-5, abs=1e-9)


@settings(max_examples=12)
@given(
    networks=st.integers(1, 10),
    steps=st.integers(1, 6),
    non_rising=st.booleans(),
    maximise=st.sampled_from(["time", "power"]),
    above_db=st.sampled_from([0, 5, 11, 12]),
    ease=st.sampled_from([1, 20]),
)
def test_any_derived_mask_is_full_and_is_borne_out_by_simulation(networks, ease, **shape):
    changes = {"networks": networks, "shape": shape, "run.samples": 300_000}
    changes |= {
        "objectives.ber-1e-6.percent": 0.05 * ease,
        "objectives.ber-1e-8.percent": 0.6 * ease,
    }
    result = run_file(example("a3"), changes)
    assert result.verified.all()
    used = result.added_percent.sel({"method": "analytic"}) / result.spare_percent
    assert used.max() <= 1 + 1e-7
    assert used.max() > 1 - 1e-6 or result.mask_percent[0] == pytest.approx(100)
    assert min(margins(result, "analytic").values()) > -0.05
    if shape["non_rising"]:
        assert np.all(np.diff(result.percent_per_db) <= 1e-9)


def test_a_strongly_nonlinear_optimum_matches_another_solver():
    changes = {"networks": 10, "shape": {"steps": 4, "maximise": "power"}}
    changes |= {f"objectives.ber-1e-{k}.percent": p for k, p in ((6, 0.1), (8, 2), (9, 10))}
    promise = derive("a3", changes).promise
    edges, fade = promise.each.edges, promise.fade.distribution
    worth = worth_of_masses(mcsim.load_study(example("a3"), changes).shape, edges)
    rules = [{"type": "ineq", "fun": lambda masses: 1 - masses.sum()}]
    for limit in promise.limits.values():
        outage = AddedOutage(fade, limit.level_db, edges, 10)
        rules.append({"type": "ineq", "fun": lambda m, o=outage, f=limit.fraction: 1 - o(m)[0] / f})
    other = optimize.minimize(
        lambda m: -worth @ m, np.zeros(5), bounds=[(0, 1)] * 5, constraints=rules
    )
    ours = np.append(promise.each.densities * np.diff(edges), promise.each.fractions[-1])
    assert other.success
    assert worth @ ours == pytest.approx(-other.fun, rel=1e-4)


LIGHT_RAIN = {"model": "lognormal", "median_db": 0.3, "sigma": 0.8, "percent": 10}


@pytest.mark.parametrize("fade", [LIGHT_RAIN, {"model": "none"}], ids=["rain", "clear"])
@pytest.mark.parametrize(
    ("networks", "shape", "level", "percent"),
    [(10, {"steps": 6}, 6, 0.1), (10, {}, 6, 0.1), (100, {"steps": 3}, 14, 1), (5, {}, 40, 1e-6)],
)
def test_with_nothing_pinned_there_is_always_a_full_mask(fade, networks, shape, level, percent):
    objectives = {"a": {"degradation_db": level, "percent": percent}}
    study = mcsim.MethodologyA(fade=fade, networks=networks, shape=shape, objectives=objectives)
    promise = derive_masks(study).promise
    used = promise.added["a"] / promise.limits["a"].fraction
    assert used <= 1 + 1e-6
    assert max(used, promise.each.fractions[0]) == pytest.approx(1)  # all the room, or all the time


def test_ten_networks_on_six_steps_have_a_margin_of_zero():
    result = run_file(
        example("a3"), {"networks": 10, "shape.steps": 6, "shape.top_percent": 0.0002}
    )
    assert margins(result, "analytic")["ber-1e-6"] == pytest.approx(0, abs=0.05)
    assert margins(result, "simulated")["ber-1e-6"] == pytest.approx(0, abs=0.05)


def test_a_wrong_derivation_is_not_verified():
    derived = derive("a1")
    derived.promise.added["ber-1e-8"] *= 0.9
    result = allowance_dataset(derived, mcsim.RunSettings(), Workers(1))
    assert list(result.verified) == [True, False]


def test_too_few_samples_verify_nothing_and_say_so():
    result = run_file(example("a4-ka1"), {"run.samples": 1000})
    assert not result.verified.sel(criterion="ber-1e-6")
    assert "raise run.samples" in result.warnings.item()


def test_bounds_and_aims():
    free = {"bands": False, "shape.top_percent": {"min": 0.01, "max": 0.03}}
    assert alphas("a1", free)[0] == pytest.approx(0.0001)
    assert alphas("a1", free | {"shape.above_db": 2.5})[0] == pytest.approx(0.0003)
    assert alphas("a1", {"shape.percent_per_db": [{"max": 0.1}]})[1] == pytest.approx(0.001)


def test_a_mask_that_takes_more_than_a_tenth_of_the_time_says_so():
    assert "At ber-1e-10 the mask" in derive("a1").warnings[0]
    held = derive("a1", {"objectives.ber-1e-10.added_percent": 0.1})
    assert (held.promise.added["ber-1e-10"], held.warnings) == (pytest.approx(0.001), [])


def test_methodology_b_shares_the_time_among_the_networks():
    result = run_file(example("b1"), {"networks": 4})
    assert result.mask_short_term_db.item() == pytest.approx(2.28, abs=0.005)
    assert result.mask_total.item() == pytest.approx(10**0.43 - 1 + 0.06)
    assert result.mask_percent.item() == pytest.approx(0.0025)
    assert result.verified.all()


designs = st.floats(0, 100)
shares = st.none() | st.floats(0, 1)


def ber_after(design_ber, rise):
    """Equation 91 with c = 2.5."""
    return design_ber ** (rise**-2.5)


@given(designs, designs, shares, st.floats(0.01, 0.99))
def test_a_regenerative_link_on_its_masks_has_each_objectives_ber(up, down, share, part):
    keys = {"design_noise_percent": down, "uplink_design_noise_percent": up}
    keys |= {"uplink_design_ber": part * 2e-12} | ({} if share is None else {"uplink_share": share})
    uplink, downlink = derive("c1", keys).masks
    found = ber_after(part * 2e-12, (1 + uplink.total) / (1 + up / 100))
    found += ber_after((1 - part) * 2e-12, (1 + downlink.total) / (1 + down / 100))
    np.testing.assert_allclose(found, [2e-10, 2e-8, 2e-6], rtol=1e-9)


@given(designs, designs, shares, st.floats(-20, 20))
def test_a_bent_pipe_on_its_masks_has_each_objectives_ber(up, down, share, ratio_db):
    keys = {"design_noise_percent": down, "uplink_design_noise_percent": up}
    keys |= {"up_over_down_cn_db": ratio_db} | ({} if share is None else {"uplink_share": share})
    uplink, downlink = derive("c3", keys).masks
    up_noise = 10 ** (-ratio_db / 10)  # N/C by design, where the downlink's is 1
    noise = up_noise * (1 + uplink.total) / (1 + up / 100) + (1 + downlink.total) / (1 + down / 100)
    np.testing.assert_allclose(
        ber_after(1e-12, noise / (up_noise + 1)), [1e-10, 1e-8, 1e-6], rtol=1e-9
    )
    assert min(uplink.total.min(), downlink.total.min()) >= 0


@given(designs, designs, shares, st.floats(5, 35))
def test_a_bent_pipe_victim_on_its_masks_has_each_objectives_ber(up, down, share, up_cn_db):
    victim = {"direction": "bent-pipe", "transponder": "linear", "clear_sky_cn_db": 15}
    keys = {"design_noise_percent": down, "uplink_design_noise_percent": up, "uplink_share": share}
    keys |= {"victim": victim | {"uplink": {"clear_sky_cn_db": up_cn_db}}}
    uplink, downlink = derive("c3", {key: keys[key] for key in keys if keys[key] is not None}).masks

    def noise(on_uplink, on_downlink):
        return (1 + on_uplink) / 10 ** (up_cn_db / 10) + (1 + on_downlink) / 10**1.5

    rise = noise(uplink.total, downlink.total) / noise(up / 100, down / 100)
    np.testing.assert_allclose(ber_after(1e-12, rise), [1e-10, 1e-8, 1e-6], rtol=1e-9)


def test_an_uplink_that_breaks_the_objective_fails_its_methodology_c_mask():
    result = run_file(TRAPS / "methodology-c-victim.toml", {"run.samples": 1000})
    assert margins(result, "analytic")["up"] == pytest.approx(-1.24, abs=0.005)
    assert list(result.verdict.sel(criterion=["up", "objective"])) == ["fail", "fail"]


@pytest.mark.parametrize("path", sorted(STUDIES.glob("s1323-*.toml")), ids=lambda path: path.stem)
def test_each_example_runs_is_stored_whole_and_can_be_rebuilt(path, tmp_path):
    study = mcsim.load_study(path)
    result = run_quietly(study)
    assert study.methodology == "C" or result.verified.all()
    mcsim.save(result, tmp_path / "a.nc")
    xr.testing.assert_identical(xr.load_dataset(tmp_path / "a.nc"), result)
    assert all({"units", "long_name"} <= set(each.attrs) for each in result.variables.values())
    assert type(study)(**json.loads(result.attrs["study"])) == study


@pytest.mark.parametrize(
    ("name", "changes", "words"),
    [
        (
            "a1",
            {"fade.top_percent": 0.46},
            "objectives.ber-1e-8: the fade alone breaks equation 6a",
        ),
        ("a1", {"fade.percent_per_db": [0.5]}, "objectives.ber-1e-10: the fade alone breaks"),
        (
            "a1",
            {"shape.top_percent": 0.06},
            "of outage at ber-1e-8, where there is room for 0.05 %",
        ),
        ("a1", {"shape.top_percent": 200}, "add up to 200 % of the time"),
        ("a1", {"shape.top_percent": {"min": 2, "max": 1}}, "has max (1) below min (2)"),
        ("a1", {"shape.top_percent": "free"}, "give {} to leave it free"),
        ("a1", {"shape.percent_per_db": [1, 2]}, "shape.percent_per_db: has 2 entries for 1 steps"),
        ("a1", {"shape.edges_db": [0, 1]}, "gives both edges_db and steps"),
        ("a1", {"shape": {"edges_db": [1, 2]}}, "must run from 0"),
        ("a1", {"shape.above_db": 3}, "shape.above_db: must be at most the top level (2.5)"),
        ("a1", {"objectives.ber-1e-8.percent": 0.9}, "bands: cannot hold"),
        ("a1", {"fade.shared": True}, "fade.shared: must be false"),
        ("a1", {"run.precision_db": 0.05}, "only together with max_samples"),
        ("a1", {"methodology": None}, 'methodology: is missing; add it as one of "A", "B", "C"'),
        ("a1", {"kind": None}, 'has kind = "allowance"'),
        ("a1", {"kind": "alowance"}, 'did you mean "allowance"?'),
        ("a2", {"shape.non_rising": True, "shape.percent_per_db": [0.1, 0.2]}, "loosen one"),
        ("b1", {"fade": {"model": "none"}}, "fade: unknown key"),
        ("b1", {"objectives.more": {"cn_db": 5, "percent": 1}}, "give at most 1"),
        ("c5", {"uplink_share": 0.5}, "applies to a regenerative or bent-pipe link only"),
        ("c5", {"objectives.first.ber": 1e-13}, "objectives.first.ber: must be above design_ber"),
        ("c5", {"objectives.third.percent": 2}, "objectives.third: allows a worse BER than second"),
        ("b1", {"objectives.ber-1e-5.percent": 99.9}, "for an availability of 99.9 % give 0.1"),
        ("a1", {"fade.elevation_deg": 30}, "fade.elevation_deg: has no effect"),
        ("a1", {"fade.medium_temperature_k": 290}, "no effect without sky_noise"),
        ("c1", {"uplink_design_ber": 1e-9}, "is a part of design_ber"),
        ("c6", {"exponent": 2}, "would override victim.ber_curve"),
        ("c6", {"objectives.third.ber": 1e-4}, "third.ber: 0.0001 lies outside victim.ber_curve"),
        ("c6", {"victim.ber_curve.ber[1]": 1e-5}, "give a BER that falls as C/N rises"),
    ],
)
def test_faults(name, changes, words):
    assert words in refusal(example(name), changes)
