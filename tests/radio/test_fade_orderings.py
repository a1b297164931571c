"""What physics demands of every fade, and of diversity in particular."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import mcsim
from mcsim.link.faded import fading
from tests.support import STUDIES, TRAPS, fade_db, margins, run_file, sharing

PERCENT = np.geomspace(1e-5, 99, 300)
LINK = {"frequency_ghz": 20, "noise_temperature_k": 200}
DELHI = {**LINK, "station": {"latitude_deg": 28.717, "longitude_deg": 77.3}}
SITES = {"separation_km": 10, "baseline_deg": 90}
# Each model, with every depth multiplied by its argument.
MODELS = [
    lambda k: {"model": "table", "degradation_db": [k, 4 * k, 9 * k], "percent": [5, 0.1, 0.001]},
    lambda k: {"model": "table", "degradation_db": [k, 9 * k], "percent": [100, 0.001]},
    lambda k: {"model": "lognormal", "median_db": 0.3 * k, "sigma": 1, "percent": 8},
    lambda k: {"model": "stepped", "edges_db": [0, 3 * k], "percent_per_db": [0.2 / k]},
    lambda k: {"model": "scipy", "distribution": stats.expon(scale=0.4 * k)},
]
models, scales = st.sampled_from(MODELS), st.floats(0.2, 2)
controls = st.fixed_dictionaries({"threshold_db": st.floats(0, 5), "range_db": st.floats(0, 9)})
sites = st.fixed_dictionaries({"separation_km": st.floats(0, 20), "baseline_deg": st.floats(0, 90)})
effects = st.fixed_dictionaries(
    {"reference_elevation_deg": st.just(40), "elevation_deg": st.floats(15, 90)},
    optional={"sky_noise": st.just(True), "power_control": controls, "diversity": sites},
)
INTERFERER = {"a": {"type": "lognormal", "median_i_over_n_db": -12, "sigma_db": 4}}
OBJECTIVE = {"a": mcsim.Objective(degradation_db=9, percent=0.3)}


def loss_db(keys):
    study = mcsim.SharingStudy(victim=LINK, fade=keys, interferers=INTERFERER, criteria=OBJECTIVE)
    return fading(study.fade, study.victim).level(PERCENT / 100)


def rain(**keys):
    return mcsim.P618Fade(**({"polarisation": "circular", "elevation_deg": 30} | keys))


@settings(max_examples=10)
@given(models, scales, st.floats(1.01, 2), effects)
def test_a_deeper_fade_never_improves_a_margin(model, scale, deeper, more):
    first, second = (
        sharing(INTERFERER, OBJECTIVE, 20_000, victim=LINK, fade=model(each) | more)
        for each in (scale, scale * deeper)
    )
    assert margins(second, "analytic")["a"] <= margins(first, "analytic")["a"] + 0.002
    assert second.margin_low_db <= first.margin_high_db


@given(models, scales, effects, st.floats(0, 30))
def test_effects_at_their_neutral_values_change_nothing(model, scale, more, threshold_db):
    neutral = {
        "diversity": {"separation_km": 0},
        "power_control": {"threshold_db": threshold_db, "range_db": 0},
    }
    keys = model(scale) | more
    assert loss_db(neutral | keys) == pytest.approx(loss_db(keys), abs=1e-9)
    level = {"reference_elevation_deg": 33, "elevation_deg": 33}
    assert loss_db(model(scale) | level) == pytest.approx(loss_db(model(scale)), abs=1e-9)


@given(models, scales, effects, controls, sites, st.floats(0, 10))
def test_remedies_never_deepen_a_fade(model, scale, more, control, site, extra):
    keys = model(scale) | more
    wider = site | {"separation_km": site["separation_km"] + extra}
    longer = control | {"range_db": control["range_db"] + extra}
    for key, worse, better in (
        ("diversity", None, site),
        ("diversity", site, wider),
        ("power_control", None, control),
        ("power_control", control, longer),
        ("sky_noise", True, False),
    ):
        found = loss_db(keys | {key: better})
        assert np.all(found <= loss_db(keys | {key: worse}) + 1e-9), key
        assert np.all(found >= 0)
        assert np.all(np.diff(found) <= 1e-9)


@settings(max_examples=4)
@given(
    st.floats(10, 45),
    st.floats(0, 120),
    st.fixed_dictionaries({}, optional={"diversity": sites, "sky_noise": st.just(True)}),
    st.permutations(["gas", "cloud", "scintillation"]),
)
def test_more_rain_or_one_more_part_of_the_atmosphere_never_helps(frequency, rate, keys, parts):
    victim = DELHI | {"frequency_ghz": frequency, "antenna": {"pattern": "S.1428", "diameter_m": 1}}
    keys, before = keys | {"rain_rate_mm_h": rate}, 0
    for more in [{}, {"rain_rate_mm_h": rate + 10}, {parts[0]: True}, {parts[1]: True}]:
        keys |= more
        found = fade_db(rain(**keys, dish_m=keys.get("scintillation") and 1), PERCENT, **victim)
        assert np.all(found >= before - 1e-9), more
        before = found


def test_a_second_site_changes_nothing_where_it_never_rains():
    path = TRAPS / "diversity-without-rain.toml"
    two, one = run_file(path), run_file(path, {"fade.diversity": None})
    assert margins(two, "analytic")["availability"] == pytest.approx(13.66, abs=0.005)
    assert two.margin_db.values == pytest.approx(one.margin_db.values, abs=1e-6)


def test_diversity_takes_as_many_db_off_rain_with_gas_and_cloud_as_off_rain_alone():
    def gain_db(**keys):
        one, two = (rain(**keys, diversity=each) for each in (None, SITES))
        return fade_db(one, [1, 0.01], **DELHI) - fade_db(two, [1, 0.01], **DELHI)

    assert gain_db().min() > 0.5
    assert gain_db(gas=True, cloud=True) == pytest.approx(gain_db(), abs=1e-6)


def test_diversity_leaves_what_a_table_has_all_the_time():
    # Worked by hand from P.618's formulas, 10 dB of rain gains 5.3625 dB here.
    keys = {"percent": [100, 5, 0.1], "elevation_deg": 30, "diversity": SITES}
    fade = mcsim.TableFade(degradation_db=[3, 3, 13], **keys)
    assert fade_db(fade, [50, 0.1], **LINK) == pytest.approx([3, 13 - 5.3625], abs=0.001)


def test_diversity_on_a_fade_that_is_too_common_for_rain_is_warned_of():
    fade = {"model": "lognormal", "median_db": 2, "sigma": 1, "elevation_deg": 30}
    result = sharing(INTERFERER, OBJECTIVE, 100, victim=LINK, fade=fade | {"diversity": SITES})
    assert "rain alone, but this fade exceeds 2 dB for half of the time" in result.warnings.item()


@pytest.mark.parametrize(("gas", "cloud"), [(True, True), (False, True), (False, False)])
def test_gas_or_cloud_gets_a_warning_that_names_the_edition(gas, cloud):
    changes = {"fade.gas": gas, "fade.cloud": cloud, "run.samples": 100}
    found = run_file(TRAPS / "p618-gas-and-cloud.toml", changes).warnings.item()
    assert ("by P.618-13. Edition 14 is in force" in found) == (gas or cloud)


def test_scintillation_radiates_no_noise():
    keys = {"scintillation": True, "dish_m": 1}
    total_db, rain_db = (fade_db(rain(**each), 3, **DELHI) for each in (keys, {}))
    noise_db = 10 * math.log10(1 + (275 - 2.7) * (1 - 10 ** (-rain_db / 10)) / 200)
    found = fade_db(rain(**keys, sky_noise=True), 3, **DELHI)
    assert total_db > rain_db + 0.01
    assert found == pytest.approx(total_db + noise_db, abs=1e-3)


def test_a_table_that_covers_all_the_time_has_no_common_end_to_warn_of():
    result = sharing(INTERFERER, OBJECTIVE, 100, fade=MODELS[1](2))
    assert result.warnings.item() == ""


def tracking_warnings(fade):
    changes = {"fade": fade, "criteria": OBJECTIVE, "run": {"samples": 100, "precision_db": 3}}
    return run_file(STUDIES / "ngso-fcc.toml", changes).warnings.item()


def test_a_table_that_ends_too_soon_at_only_the_highest_elevations_is_warned_of():
    table = {"model": "table", "degradation_db": [0, 8.5], "percent": [5, 0.1]}
    assert "the fade table ends at" in tracking_warnings(table | {"reference_elevation_deg": 90})


def test_diversity_does_not_hide_that_a_tracking_victims_fade_ignores_the_elevation():
    assert "reference_elevation_deg would" in tracking_warnings(MODELS[0](1) | {"diversity": SITES})


@pytest.mark.parametrize("first_db", [0, 4])
def test_throughput_is_warned_of_a_table_that_starts_at_a_deep_fade(first_db):
    fade = {"model": "table", "degradation_db": [first_db, 12], "percent": [1, 0.1]}
    criteria = {"a": mcsim.Throughput(percent=3)}
    result = sharing(INTERFERER, criteria, 100, victim={"clear_sky_cn_db": 14}, fade=fade)
    assert ("commoner than 1 % of the time" in result.warnings.item()) == bool(first_db)
    assert "deeper" not in result.warnings.item()
