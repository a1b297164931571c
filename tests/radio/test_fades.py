import csv
import json
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, optimize, stats

import mcsim
from mcsim.itu.p841 import annual_percent
from mcsim.link.faded import fading
from mcsim.radio.fades import climate
from mcsim.radio.fades.editions import pinned_itur
from tests.support import (
    EQUATOR,
    ROOT,
    STUDIES,
    fade_db,
    margins,
    refusal,
    run_file,
    run_quietly,
    sharing,
)

VALIDATION = ROOT.parent / "shared" / "data" / "p618-13-rain-validation.csv"
RAIN = STUDIES / "ka-rain-mask.toml"
PERCENT = np.geomspace(1e-5, 99, 400)
# Exceeds x dB for 10^(1 - x/5) % of the time.
TABLE = {"degradation_db": [0, 30], "percent": [10, 1e-5]}
STEADY = {"steady": mcsim.ConstantInterferer(i_over_n_db=-6)}


def at(latitude, longitude, frequency):
    station = {"latitude_deg": latitude, "longitude_deg": longitude}
    return {"station": station, "frequency_ghz": frequency}


def rain(elevation, **keys):
    return mcsim.P618Fade(elevation_deg=elevation, **({"polarisation": "circular"} | keys))


@pytest.mark.skipif(not VALIDATION.exists(), reason="Study Group 3's examples are not at hand")
def test_rain_matches_the_64_validation_examples_from_the_site_alone():
    rows = list(csv.DictReader(VALIDATION.read_text(encoding="latin-1").splitlines()))[1:]
    errors = []
    for row in rows:
        latitude, longitude, frequency, elevation, tilt, percent, expected = (
            float(row[key]) for key in ("lat", "lon", "f", "el", "tau", "p", "A_rain")
        )
        fade = mcsim.P618Fade(elevation_deg=elevation, tilt_deg=tilt)
        errors.append(abs(fade_db(fade, percent, **at(latitude, longitude, frequency)) - expected))
    print(f"largest error {max(errors):.4f} dB")
    assert len(errors) == 64
    assert max(errors) < 0.02


@pytest.mark.parametrize("percent", [0.0013, 0.037, 0.6, 4.4])
def test_the_whole_atmosphere_matches_itur_between_the_tables_rows(percent):
    fade = rain(35, polarisation="vertical", gas=True, cloud=True, scintillation=True)
    found = fade_db(fade, percent, **at(40, -4, 20), antenna=mcsim.S1428Antenna(diameter_m=1.2))
    import itur  # after mcsim has, which keeps it from changing NumPy's settings

    expected = itur.atmospheric_attenuation_slant_path(40, -4, 20, 35, percent, 1.2, tau=90)
    assert found == pytest.approx(expected.value, abs=0.005)


def test_tropical_rain_at_40_ghz_is_monotonic_and_keeps_its_value_at_0_01_percent():
    levels = fade_db(rain(15), PERCENT, **at(1.3, 103.8, 40))
    link = climate.Link(1.3, 103.8, 40, 15, None, 1)
    anchor, hump, end = climate.rain_db(link, np.array([0.01, 0.005, 0.001]), 45, None)
    assert hump > anchor > end == pytest.approx(157.6, abs=0.05)
    assert np.all(np.diff(levels) <= 0)
    assert levels[0] == pytest.approx(anchor)


@pytest.mark.parametrize(
    ("site", "keys", "deepest"),
    [
        ((23, 25), {}, 0),  # the Sahara
        ((-24.5, -69.5), {}, 2.22),  # the Atacama
        ((40, -4), {"height_km": 6}, 0),  # above the rain
        ((40, -4), {"rain_rate_mm_h": 0}, 0),
    ],
)
def test_dry_sites_have_sound_distributions(site, keys, deepest):
    distribution = fading(rain(40, **keys), mcsim.Victim(**at(*site, 20))).distribution
    assert distribution.mass == pytest.approx(1)
    assert distribution.level(1e-9) == pytest.approx(deepest, abs=0.01)
    assert distribution.level(0.5) == 0


@pytest.mark.parametrize(
    ("site", "level", "percent", "words"),
    [
        ((40, -4, 20), 10, 0.1, ""),
        ((40, -4, 20), 40, 0.0005, "0.001 % of the time; no fade is taken to be deeper"),
        ((1.3, 103.8, 40), 10, 8, "commoner than 5 % of the time"),
    ],
)
def test_a_result_says_when_it_leans_on_percentages_outside_the_model(site, level, percent, words):
    criteria = {"a": mcsim.Objective(degradation_db=level, percent=percent)}
    found = sharing(STEADY, criteria, 1000, victim=at(*site), fade=rain(30)).warnings.item()
    assert words in found
    assert bool(found) == bool(words)


def test_the_elevation_comes_from_the_victims_geometry():
    victim = at(0, 10, 20) | {"satellite": {"longitude_deg": 70}}
    elevation = math.degrees(math.atan2(0.5 - 6378.145 / 42164.2, math.sqrt(0.75)))
    found = fade_db(mcsim.P618Fade(polarisation="circular"), 0.1, **victim)
    assert found == pytest.approx(fade_db(rain(elevation), 0.1, **at(0, 10, 20)))


def test_sky_noise_adds_what_a_warm_attenuator_radiates():
    found = fade_db(mcsim.TableFade(**TABLE, sky_noise=True), [50, 0.1], noise_temperature_k=100)
    assert found == pytest.approx([0, 10 + 10 * math.log10((100 + 0.9 * (275 - 2.7)) / 100)])


def test_power_control_holds_the_link_at_its_threshold():
    # Example 3 of S.1323: 5 dB of control from 12 dB on holds the link there 0.051 % of the time.
    fade = mcsim.SteppedFade(
        edges_db=[0, 6, 8, 11, 17, 27],
        percent_per_db=[0.382, 0.189, 0.076, 0.0102, 0.00234],
        top_percent=0.0096,
        power_control={"threshold_db": 12, "range_db": 5},
    )
    distribution = fading(fade, mcsim.Victim()).distribution
    assert 100 * distribution.exceedance(12) == pytest.approx(0.033)
    assert 100 * distribution.at_least(12) == pytest.approx(0.033 + 0.051)
    assert distribution.level(1e-9) == 22


def test_diversity_gain_at_a_point_worked_out_from_the_formulas():
    # At 10 dB: a = 6.5058, b = 0.37295, and G = 6.3496 * 0.60653 * 1.18 * 1.18.
    fade = mcsim.TableFade(
        **TABLE, elevation_deg=30, diversity={"separation_km": 10, "baseline_deg": 90}
    )
    assert fade_db(fade, 0.1, frequency_ghz=20) == pytest.approx(10 - 5.3625, abs=0.001)


@given(
    st.floats(0, 100),
    st.floats(0, 90),
    st.floats(4, 50),
    st.floats(0, 20),
    st.floats(0, 20),
    st.booleans(),
)
def test_any_mix_of_effects_gives_a_distribution(
    distance, elevation, frequency, start, span, noise
):
    fade = mcsim.LognormalFade(
        median_db=1,
        sigma=0.5,
        percent=8,
        elevation_deg=elevation,
        sky_noise=noise,
        diversity={"separation_km": distance, "baseline_deg": 90},
        power_control={"threshold_db": start, "range_db": span},
    )
    law = fading(fade, mcsim.Victim(frequency_ghz=frequency, noise_temperature_k=200))
    levels = law.level(PERCENT / 100)
    assert np.all(np.diff(levels) <= 1e-12)
    assert levels.min() >= 0
    assert law.distribution.mass == pytest.approx(1)
    assert [law.distribution.level(p / 100) for p in PERCENT] == pytest.approx(levels, abs=0.002)


def test_lognormal_and_scipy_fades_meet_the_same_closed_form():
    frozen = stats.lognorm(1.2, scale=0.3)
    criteria = {"a": mcsim.Objective(degradation_db=12, percent=0.2)}
    expected = 10 * math.log10(10 ** ((12 - frozen.isf(0.002)) / 10) - 1) + 6
    in_file = {"model": "scipy", "distribution": {"name": "lognorm", "s": 1.2, "scale": 0.3}}
    for fade in (frozen, in_file, mcsim.LognormalFade(median_db=0.3, sigma=1.2)):
        result = sharing(STEADY, criteria, fade=fade)
        assert margins(result, "analytic")["a"] == pytest.approx(expected, abs=0.002)
        assert result.margin_low_db <= expected <= result.margin_high_db
    stored = json.loads(sharing(STEADY, criteria, 10, fade=frozen).attrs["study"])
    assert mcsim.SharingStudy(**stored).fade.distribution.isf(0.002) == frozen.isf(0.002)


@pytest.mark.parametrize(
    ("frozen", "words"),
    [
        (stats.norm(1, 1), "negative for part of the time"),
        (stats.poisson(0.5), ""),
        (stats.rv_histogram(([5, 3, 1], [0.0, 1, 2, 4]), density=False), ""),
    ],
)
def test_other_scipy_distributions_stand_as_fades(frozen, words):
    result = sharing(STEADY, {"a": mcsim.Objective(degradation_db=5, percent=3)}, fade=frozen)
    expected = 10 * math.log10(10 ** ((5 - frozen.isf(0.03)) / 10) - 1) + 6
    assert margins(result, "analytic")["a"] == pytest.approx(expected, abs=0.002)
    assert words in result.warnings.item()


def test_a_users_own_fade_runs_and_a_broken_one_is_refused():
    class Decades(mcsim.Fade):
        db_per_decade: float

        def exceeded_db(self, percent):
            return self.db_per_decade * np.log10(100 / percent)

    assert fade_db(Decades(db_per_decade=3), 0.1) == pytest.approx(9)
    with pytest.raises(mcsim.StudyError, match="fade: gives levels that rise"):
        fade_db(Decades(db_per_decade=-3), 0.1)


def test_a_shared_fade_is_simulated_and_independence_is_shown_to_be_conservative():
    interferer = stats.norm(-8, 3)
    fade = mcsim.TableFade(**TABLE, shared=True, sky_noise=True)
    criteria = {"a": mcsim.AddedUnavailability(degradation_db=8, percent=0.1)}
    result = sharing(
        {"i": interferer}, criteria, 1_000_000, fade=fade, victim={"noise_temperature_k": 300}
    )

    def room(attenuation):
        """The clear-sky I/N that takes C/(N + I) down by 8 dB, with C and I both faded."""
        loss = 10 ** (attenuation / 10)
        return 10**0.8 - loss * (1 + 272.3 / 300 * (1 - 1 / loss))

    def added(rise):
        def in_rain(attenuation):
            density = 0.1 * math.log(10) / 5 * 10 ** (-attenuation / 5)
            return density * interferer.sf(10 * math.log10(room(attenuation)) - rise)

        wet = integrate.quad(in_rain, 0, optimize.brentq(room, 0, 8))[0]
        return wet + 0.9 * interferer.sf(10 * math.log10(room(0)) - rise)

    expected = optimize.brentq(lambda rise: added(rise) - 0.001, -10, 20)
    assert result.margin_low_db <= expected <= result.margin_high_db
    assert margins(result, "analytic")["a"] < result.margin_low_db
    assert "conservative by" in result.note.item()


@given(st.floats(2e-4, 7.4))
def test_the_worst_month_follows_the_global_power_law(worst):
    assert annual_percent(worst) == pytest.approx((worst / 2.85) ** (1 / 0.87))
    assert annual_percent(worst) == pytest.approx(0.30 * worst**1.15, rel=0.01)


def test_the_worst_month_beyond_the_power_law():
    found = [annual_percent(worst) for worst in (1e-5, 24.707, 99.99999)]
    assert found == pytest.approx([1e-5 / 12, 10, 100], rel=1e-4)


def test_a_worst_month_objective_is_the_annual_one_that_it_converts_to():
    monthly = {"criteria.objective.percent": 0.2, "criteria.objective.worst_month": True}
    yearly = {"criteria.objective.percent": (0.2 / 2.85) ** (1 / 0.87)}
    assert margins(run_file(EQUATOR, monthly), "analytic") == pytest.approx(
        margins(run_file(EQUATOR, yearly), "analytic")
    )


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"victim.frequency_ghz": 70}, "fade: P.618 covers 1 to 55 GHz, not 70"),
        ({"victim.satellite": None}, "fade: needs fade.elevation_deg or victim.satellite"),
        ({"victim.noise_temperature_k": None}, "fade.sky_noise: needs victim.noise_temperature_k"),
        ({"fade.polarisation": None}, "needs one of polarisation or tilt_deg"),
        ({"fade.polarization": "vertical"}, 'did you mean "polarisation"?'),
        ({"fade.gas": True, "fade.elevation_deg": 3}, "fade.gas: is modelled from 5 degrees"),
        ({"fade.scintillation": True, "victim.antenna": None}, "add dish_m"),
        ({"fade.sky_noise": "yes"}, "must be true or false"),
        ({"fade.power_control": {"threshold_db": 1}}, "power_control.range_db: is missing"),
        (
            {"fade": {"model": "stepped", "edges_db": [0, 5], "percent_per_db": [30]}},
            "add up to 150 %",
        ),
        (
            {"fade": {"model": "stepped", "edges_db": [0, 5], "percent_per_db": []}},
            "0 entries for 1",
        ),
        (
            {"fade": {"model": "stepped", "edges_db": [5, 0], "percent_per_db": [1]}},
            "edges that rise",
        ),
        ({"fade": {"model": "scipy", "distribution": {"name": "lognrm"}}}, 'mean "lognorm"?'),
        (
            {"fade": {"model": "scipy", "distribution": {"name": "describe"}}},
            "is not a scipy.stats",
        ),
        (
            {"fade": {"model": "scipy", "distribution": {"name": "gamma"}}},
            "takes the numbers a, loc",
        ),
        ({"fade": stats.norm(0, -1)}, "gives NaN"),
        ({"fade": stats.gamma}, "must be a frozen"),
    ],
)
def test_faults(changes, words):
    assert words in refusal(RAIN, changes)


@pytest.mark.parametrize(("percent", "is_warned"), [(0.99, False), (1, True), (1.01, True)])
def test_a_limit_on_a_tables_commonest_row_is_warned_of(percent, is_warned):
    """There the fade is 1 dB or none, and the verdict turns on which."""
    study = mcsim.SharingStudy(
        fade={"model": "table", "degradation_db": [1, 5, 20], "percent": [1, 0.1, 0.001]},
        interferers={"a": {"type": "constant", "i_over_n_db": 11.2}},
        criteria={"a": {"type": "objective", "degradation_db": 12, "percent": percent}},
        run={"samples": 20_000},
    )
    assert ("leans on fades commoner than 1 %" in run_quietly(study).warnings.item()) == is_warned


@pytest.mark.parametrize("latitude_deg", [-50, -36, 3, 35.9])
@pytest.mark.parametrize("elevation_deg", [3, 25, 25.1, 80])
def test_rain_is_scaled_to_other_percentages_as_itur_scales_it(latitude_deg, elevation_deg):
    link, percent = climate.Link(latitude_deg, 30, 20, elevation_deg, 0.1, 1), [0.001, 0.3, 1, 5]
    with pinned_itur() as itur:
        expected_db = itur.rain_attenuation(*link[:5], percent, 60, 45).value
    assert climate.rain_db(link, np.array(percent), 45, 60) == pytest.approx(expected_db, abs=1e-6)
