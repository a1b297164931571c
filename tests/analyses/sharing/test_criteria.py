import json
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
from tests.support import EQUATOR, STUDIES, margins, refusal, run_file, run_quietly, sharing

EXAMPLE = STUDIES / "s1323-a1.toml"


def steady(level, **keys):
    return mcsim.ConstantInterferer(i_over_n_db=level, **keys)


def both(result):
    """Each criterion's margin, where the two methods give the same."""
    assert margins(result, "simulated") == pytest.approx(margins(result, "analytic"), abs=1e-5)
    return margins(result, "analytic")


@pytest.mark.parametrize(
    ("interferer", "level"),
    [
        (mcsim.TableInterferer(i_over_n_db=[-20, 0], percent=[10, 0.001]), -10),
        (
            mcsim.SteppedInterferer(edges_db=[0, 4], percent_per_db=[0.05], top_percent=0.05),
            -0.0206,
        ),
        (mcsim.LognormalInterferer(median_i_over_n_db=-20, sigma_db=4), -20 + 4 * 3.09023),
        (mcsim.LognormalInterferer(median_i_over_n_db=-7, sigma_db=4, percent=0.2), -7),
        (steady(-3, percent=0.2), -3),
        (stats.expon(-30, 2), -30 + 2 * math.log(1000)),
    ],
)
def test_each_interferer_exceeds_its_closed_form_level_one_time_in_a_thousand(interferer, level):
    result = sharing({"i": interferer}, {"a": mcsim.Level(i_over_n_db=0, percent=0.1)})
    assert margins(result, "analytic")["a"] == pytest.approx(-level, abs=0.001)
    assert result.margin_low_db - 1e-4 <= -level <= result.margin_high_db + 1e-4


@settings(max_examples=10)
@given(st.integers(2, 30), st.floats(5, 60))
def test_equal_on_off_networks_add_up_binomially(count, percent):
    result = sharing(
        {"i": steady(-10, percent=percent, count=count)},
        {"a": mcsim.Level(i_over_n_db=0, percent=1)},
        1000,
    )
    active = stats.binom(count, percent / 100).isf(0.01)
    assert margins(result, "analytic")["a"] == pytest.approx(10 - 10 * math.log10(active), abs=1e-5)


def test_exponential_powers_add_up_to_a_gamma_by_both_methods():
    class Rayleigh(mcsim.StatisticalInterferer):
        def exceeded_db(self, percent):
            return 10 * np.log10(np.log(100 / percent))

    interferers = {"three": Rayleigh(count=3), "two": Rayleigh(count=2)}
    result = sharing(interferers, {"a": mcsim.Level(i_over_n_db=0, percent=0.01)}, 1_000_000)
    expected = -10 * math.log10(stats.gamma(5).isf(1e-4))
    assert margins(result, "analytic")["a"] == pytest.approx(expected, abs=0.002)
    assert result.margin_low_db <= expected <= result.margin_high_db


@pytest.mark.parametrize("percent", [0.5, 99.9])
def test_weighted_intervals_on_interferers_cover_90_to_99_percent_of_the_time(percent):
    interferer = mcsim.LognormalInterferer(median_i_over_n_db=0, sigma_db=5)
    criteria = {"a": mcsim.Level(i_over_n_db=0, percent=percent)}
    case = case_of(mcsim.SharingStudy(interferers={"i": interferer}, criteria=criteria))
    runs = (
        simulate(case, mcsim.RunSettings(seed=seed, samples=30_000), Workers(1))
        for seed in range(200)
    )
    found = [simulated.margin_db(case.criteria["a"]) for simulated, _ in runs]
    assert (
        180
        <= sum(each.low <= -5 * stats.norm.isf(percent / 100) <= each.high for each in found)
        <= 198
    )


def test_a_distribution_beside_a_constellation():
    alone = margins(run_file(EQUATOR), "analytic")["level"]
    result = run_file(EQUATOR, {"interferers.floor": steady(3), "run.samples": 500_000})
    expected = -10 * math.log10(10 ** (-alone / 10) + 10**0.3)
    assert margins(result, "analytic")["level"] == pytest.approx(expected, abs=0.005)
    assert result.methods_agree.all()


def test_the_recommends_by_name_for_the_aggregate_and_for_single_entries():
    interferers = {"gso": steady(-20, count=4), "other-gso": steady(-17), "leo": steady(-10)}
    criteria = {
        name: mcsim.S1323Noise(recommends=name, interferers=["gso", "other-gso"])
        for name in ("1.1", "1.2", "2")
    }
    criteria["4"] = mcsim.S1323Noise(recommends="4")
    criteria["4-together"] = mcsim.S1323Noise(recommends="4", single_entry=False)
    gso = 0.04 + 10**-1.7
    ratios = [0.25 / gso, 0.2 / gso, 0.06 / 10**-1.7, 0.06 / 0.1, 0.06 / (gso + 0.1)]
    result = sharing(interferers, criteria, 1000)
    assert list(both(result).values()) == pytest.approx(10 * np.log10(ratios))
    assert "from other-gso" in result.criterion_quantity.sel(criterion="2").item()
    assert list(result.verdict) == ["pass", "pass", "pass", "fail", "fail"]


def test_recommends_3_1_is_a_tenth_of_the_time_and_a_ber_is_its_cn():
    # On this curve -ln(BER) doubles every 2 dB.
    curve = {"cn_db": [4, 8], "ber": [1e-3, 1e-12]}
    named = {"type": "S.1323-time", "ber": 1e-6, "percent": 0.02}
    found = margins(
        run_file(EQUATOR, {"victim.ber_curve": curve, "criteria.named": named}), "analytic"
    )
    assert found["named"] == pytest.approx(found["added"])


def test_a_mask_takes_its_least_margin_and_names_that_point():
    mask = mcsim.Mask(i_over_n_db=[-30, -12, -8, 0], percent=[100, 1, 0.1, 0.001])
    result = sharing(
        {"i": mcsim.TableInterferer(i_over_n_db=[-20, 0], percent=[10, 0.001])}, {"m": mask}
    )
    assert result.limit_margin_db[:, 0].values == pytest.approx([3, 2, 0], abs=0.001)
    assert list(result.limit_binds) == [False, False, True]
    assert result.criterion_quantity.item() == "I/N exceeded for 0.001 % of the time"
    assert result.criterion_limit.item() == 0


def test_a_level_that_may_never_be_exceeded_is_checked_at_a_stated_time():
    mask = mcsim.Mask(i_over_n_db=[-3], percent=[0], never_percent=0.01)
    result = sharing({"i": steady(-5)}, {"m": mask})
    assert both(result) == {"m": 2}
    assert "checked at never_percent = 0.01 %" in result.warnings.item()


@pytest.mark.parametrize("name", ["a1", "a1-two-networks", "a3", "a4-ka1"])
@pytest.mark.parametrize("form", ["stepped", "table"])
def test_an_interferer_on_the_derived_mask_has_a_margin_of_zero(name, form):
    path = STUDIES / f"s1323-{name}.toml"
    mask = run_file(path, {"run.samples": 10})
    if form == "stepped":
        keys = {
            key: mask[key].values.tolist() for key in ("edges_db", "percent_per_db", "top_percent")
        }
        interferer = mcsim.SteppedInterferer(**keys, count=mask.networks.item())
    else:
        interferer = mcsim.TableInterferer(
            i_over_n_db=mask.mask_total_db[0].values, percent=mask.mask_percent.values
        )
    criterion = mcsim.DerivedMask(allowance=path, includes_long_term=form == "table")
    result = sharing({"i": interferer}, {"m": criterion})
    assert margins(result, "analytic")["m"] == pytest.approx(0, abs=0.001)
    assert result.margin_low_db <= 0 <= result.margin_high_db + 0.005


def test_interference_cannot_hide_between_the_points_of_a_derived_mask():
    # Just under the 1.5 dB point for the time allowed at 0 dB, which the printed points would pass.
    hiding = steady(-3.3, percent=0.75)
    result = sharing({"i": hiding}, {"m": mcsim.DerivedMask(allowance=EXAMPLE)})
    assert result.verdict == "fail"


@pytest.mark.parametrize("top_db", [3, 5.5])
def test_a_mask_whose_steps_end_below_the_objective_allows_nothing_above_them(top_db):
    allowance = mcsim.MethodologyA(
        fade=mcsim.LognormalFade(median_db=0.3, sigma=0.8, percent=10),
        objectives={"a": {"degradation_db": 6, "percent": 0.1}},
        shape={"edges_db": [0, top_db], "above_db": top_db},
    )
    result = sharing({"i": steady(30, percent=0.3)}, {"m": mcsim.DerivedMask(allowance=allowance)})
    assert result.verdict == "fail"
    assert margins(result, "analytic")["m"] == pytest.approx(
        10 * math.log10(10 ** (top_db / 10) - 0.94) - 30
    )


def test_faint_steady_interference_breaks_the_short_term_mask():
    criterion = mcsim.DerivedMask(allowance=EXAMPLE, includes_long_term=False)
    assert sharing({"i": steady(-12.3)}, {"m": criterion}).verdict == "fail"


def test_a_methodology_c_mask_is_for_the_aggregate_on_the_downlink():
    criterion = mcsim.DerivedMask(allowance=STUDIES / "s1323-c4.toml", link="downlink")
    result = sharing({"i": steady(-10, count=2)}, {"m": criterion})
    assert both(result)["m"] == pytest.approx(10 * math.log10((2.4 * 1.2**0.4 - 2) / 0.2))


def test_a_result_holds_the_files_that_its_study_read(tmp_path, monkeypatch):
    study = mcsim.load_study(
        STUDIES / "ka-rain-check.toml", {"run.samples": 200_000, "run.precision_db": 1}
    )
    result = run_quietly(study)
    monkeypatch.chdir(tmp_path)
    again = run_quietly(mcsim.SharingStudy(**json.loads(result.attrs["study"])))
    # The second study gives every key itself, so its origins alone differ.
    assert again.assign_attrs(study_origins=result.study_origins).identical(result)


def derived(name, **keys):
    return {
        "criteria.m": {"type": "derived-mask", "allowance": str(STUDIES / f"{name}.toml"), **keys}
    }


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"criteria.level.interferers": ["rign"]}, 'is not an interferer; did you mean "ring"?'),
        ({"criteria.objective.ber": 1e-6}, "gives both cn_db and ber"),
        (
            {"criteria.added": {"type": "objective", "ber": 1e-6, "percent": 1}},
            "needs victim.ber_curve",
        ),
        (
            {"criteria.m": {"type": "mask", "i_over_n_db": [0, 1], "percent": [1, 2]}},
            "percent: rises",
        ),
        ({"criteria.m": {"type": "mask", "i_over_n_db": [0], "percent": [100]}}, "limits nothing"),
        (
            {"criteria.m": {"type": "S.1323-noise", "recommends": "3"}},
            'must be "1.1", "1.2", "2" or "4"',
        ),
        (derived("ku-shell"), 'ku-shell.toml: is not a study of kind = "allowance"'),
        (
            derived("s1323-b1") | {"interferers.more": steady(0)},
            "for 1 network(s), and 2 are checked",
        ),
        (derived("s1323-c1"), 'link: is missing; give "uplink" or "downlink"'),
        (
            derived("s1323-c4", link="uplink")
            | {
                "victim.direction": "uplink",
                "interferers": {"a": steady(0)},
                "criteria.objective": None,
            },
            "allows this link no interference",
        ),
        (derived("nothing"), "nothing.toml: cannot be read"),
        (derived("s1323-c5", includes_long_term=False), "includes_long_term: must stay true"),
        (
            {"interferers.ring": {"type": "constant", "i_over_n_db": 0, "count": 0}},
            "must be at least 1",
        ),
    ],
)
def test_faults(changes, words):
    assert words in refusal(EQUATOR, changes)
