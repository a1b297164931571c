"""Shares against closed forms, and against what a change of one interferer does to the margin."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import mcsim
from tests.geometry.crowds import SHELL, SMOOTH, stations_at, system_of, victim_of
from tests.margins.reasons import BOTH_WAYS
from tests.support import EQUATOR, KU_SHELL, STUDIES, run_file, run_quietly, sharing

LEVEL = mcsim.Level(i_over_n_db=-6, percent=1)
RAIN = mcsim.TableFade(degradation_db=[0, 10], percent=[10, 0.01])


def shares(result, variable="share_percent", criterion=0):
    return result[variable].isel(criterion=criterion).to_series().to_dict()


@settings(max_examples=10)
@given(st.lists(st.tuples(st.floats(-30, 0), st.integers(1, 3)), min_size=1, max_size=4))
def test_constant_interferers_share_by_their_powers(levels):
    own = {
        f"i{k}": mcsim.ConstantInterferer(i_over_n_db=level_db, count=copies)
        for k, (level_db, copies) in enumerate(levels)
    }
    powers = np.array([copies * 10 ** (level_db / 10) for level_db, copies in levels])
    result = sharing(own, {"a": LEVEL}, samples=2000)
    np.testing.assert_allclose(result.share_percent[0], 100 * powers / powers.sum(), atol=1e-5)


def test_a_rare_burst_does_not_take_the_blame_for_a_common_level():
    own = {
        "steady": mcsim.ConstantInterferer(i_over_n_db=-10),
        "burst": mcsim.TableInterferer(i_over_n_db=[20, 30], percent=[0.1, 0.01]),
    }
    criteria = {"common": LEVEL, "rare": mcsim.Level(i_over_n_db=0, percent=0.03)}
    result = sharing(own, criteria, samples=100_000)
    # The burst has most of the mean power, and yet it sets only the rare level.
    assert shares(result)["steady"] == pytest.approx(100)
    assert shares(result, criterion=1)["burst"] > 99.9


def test_only_those_that_a_criterion_counts_have_a_share():
    own = {name: mcsim.ConstantInterferer(i_over_n_db=-10 - k) for k, name in enumerate("abc")}
    scoped = mcsim.Level(i_over_n_db=-6, percent=1, interferers=["b"])
    assert shares(sharing(own, {"a": scoped}, samples=2000)) == {"a": 0, "b": 100, "c": 0}


def two_lognormals(up_db):
    own = {
        "a": mcsim.LognormalInterferer(median_i_over_n_db=-14 + up_db, sigma_db=2),
        "b": mcsim.LognormalInterferer(median_i_over_n_db=-20, sigma_db=5),
    }
    criteria = {
        "level": LEVEL,
        "added": mcsim.AddedUnavailability(cn_db=10, percent=0.05),
        "throughput": mcsim.Throughput(percent=2),
    }
    victim = mcsim.Victim(clear_sky_cn_db=14)
    return mcsim.SharingStudy(
        victim=victim, fade=RAIN, interferers=own, criteria=criteria, run={"samples": 200_000}
    )


def bent_pipe(up_db):
    own = {
        "a": {
            "type": "lognormal",
            "hop": "uplink",
            "median_i_over_n_db": -8 + up_db,
            "sigma_db": 2,
        },
        "b": {"type": "lognormal", "hop": "downlink", "median_i_over_n_db": -14, "sigma_db": 3},
    }
    criteria = {"added": {"type": "added-unavailability", "cn_db": 8, "percent": 0.01}}
    keys = {"interferers": own, "criteria": criteria, "run.samples": 300_000}
    return mcsim.load_study(STUDIES / "bent-pipe.toml", keys)


def shell_and_lognormal(up_db):
    system = system_of("downlink", None, eirp_dbw_mhz=15 + up_db, selection="highest")
    own = {"a": system, "b": mcsim.LognormalInterferer(median_i_over_n_db=-10, sigma_db=3)}
    return mcsim.SharingStudy(
        victim=victim_of("downlink"),
        interferers=own,
        criteria={"a": LEVEL},
        run={"samples": 100_000, "precision_db": 0.1},
    )


@pytest.mark.parametrize("study_at", [two_lognormals, bent_pipe, shell_and_lognormal])
def test_a_share_is_the_margin_lost_for_each_db_of_that_interferer(study_at):
    lower, middle, higher = (run_quietly(study_at(up_db)) for up_db in (-0.5, 0, 0.5))
    slopes = 100 * (lower.analytic_margin_db - higher.analytic_margin_db)
    assert ((slopes > 10) & (slopes < 90)).all()
    assert (middle.share_error_percent < 12).all()
    assert (
        abs(middle.share_percent.sel(interferer="a") - slopes) < middle.share_error_percent
    ).all()


def test_the_share_of_rain_is_that_of_the_density_at_the_threshold():
    own = {"a": mcsim.LognormalInterferer(median_i_over_n_db=-10, sigma_db=4)}
    criteria = {"a": mcsim.AddedUnavailability(cn_db=10, percent=0.5)}
    result = sharing(own, criteria, victim=mcsim.Victim(clear_sky_cn_db=14), fade=RAIN)
    fractions = (np.arange(200_000) + 0.5) / 200_000
    fade_db = np.maximum(10 * np.log10(0.1 / fractions) / 3, 0)
    fade_db = fade_db[fade_db < 4]
    needed_db = 10 * np.log10(10 ** ((4 - fade_db) / 10) - 1)
    density = stats.norm(-10 + float(result.analytic_margin_db[0]), 4).pdf(needed_db)
    expected = 100 * density[fade_db > 0.5].sum() / density.sum()
    assert 20 < expected < 80
    error = float(result.split_error_percent[0])
    assert error < 8
    assert shares(result, "weather_share_percent")["rain"] == pytest.approx(expected, abs=error)


@pytest.mark.parametrize("seed", [1, 10])
def test_the_share_of_rain_where_the_levels_of_clear_sky_end_at_an_avoidance_zone(seed):
    result = run_file(KU_SHELL, {"run.seed": seed})
    fade, percents = mcsim.load_study(KU_SHELL).fade, np.geomspace(5, 0.001, 50_001)
    fade_db = np.append(0, np.interp(-np.log(percents), -np.log(fade.percent), fade.degradation_db))
    times = np.append(95, -np.gradient(percents))[fade_db < 6]
    fade_db = fade_db[fade_db < 6]
    needed_db = 10 * np.log10(10 ** ((6 - fade_db) / 10) - 1) - result.analytic_margin_db.values[0]
    curve = result.i_over_n_db, result.i_over_n_percent[:, 0]
    density = times * (np.interp(needed_db - 0.05, *curve) - np.interp(needed_db + 0.05, *curve))
    expected = 100 * density[fade_db > 0.5].sum() / density.sum()
    assert shares(result, "weather_share_percent")["rain"] == pytest.approx(expected, abs=5)


def test_stations_share_by_the_gain_that_the_victim_has_towards_them():
    stations = stations_at([(30, 0), (30, 20)])  # either side of both satellites
    system = mcsim.GsoNetwork(
        satellite={"longitude_deg": 10}, eirp_dbw_mhz=10, antenna=SMOOTH, stations=stations
    )
    result = sharing({"i": system}, {"a": LEVEL}, 2000, victim=victim_of("uplink"))
    (near, far), labels = result.station_share_percent.values[0], result.station.values.tolist()
    assert labels == ["i: station at 30 N, 0 E", "i: station at 30 N, 20 E"]
    radius_km, latitude, apart = 6378.145, np.radians(30), np.radians(10)
    half_km = radius_km * np.cos(latitude) * np.sin(apart)
    squared = radius_km**2 + 42164.2**2 - 2 * radius_km * 42164.2 * np.cos(latitude) * np.cos(apart)
    off_axis_deg = 2 * np.degrees(np.arcsin(half_km / np.sqrt(squared)))
    assert 10 * np.log10(near / far) == pytest.approx(2 * off_axis_deg, abs=0.01)


def test_a_shell_that_never_rises_has_no_share():
    hidden = SHELL.model_copy(update={"altitude_km": 300, "inclination_deg": 1})
    system = system_of("downlink", None, shells=[hidden, SHELL], selection="highest")
    result = sharing({"i": system}, {"a": LEVEL}, 10_000, victim=victim_of("downlink"))
    assert shares(result, "shell_share_percent") == {
        "i: shell 1 (300 km, 1 degrees)": 0,
        "i: shell 2 (1,500 km, 60 degrees)": 100,
    }


@pytest.mark.parametrize("keys", BOTH_WAYS)
def test_a_pass_through_the_beam_enters_the_main_lobe_only_at_rare_levels(keys):
    # The dish's main beam ends 3.2 degrees off axis, which the ring reaches for 2.4 % of the time.
    criteria = {
        f"at {each}": {"type": "level", "i_over_n_db": 0, "percent": each} for each in (0.5, 10)
    }
    result = run_file(
        EQUATOR,
        {
            "criteria": criteria,
        }
        | keys,
    )
    assert result.receive_lobe_share_percent.sel(receive_lobe="main beam").values.tolist() == [
        100,
        0,
    ]


def test_an_infinite_margin_has_no_shares():
    own = {"a": mcsim.TableInterferer(i_over_n_db=[0, 5], percent=[0.1, 0.01])}
    result = sharing(own, {"a": LEVEL}, samples=10_000)
    assert result.analytic_margin_db.item() == np.inf
    assert result.share_percent.isnull().all()


def test_a_weighted_sum_shares_by_what_each_entry_counts_for():
    own = {name: mcsim.ConstantInterferer(i_over_n_db=db) for name, db in (("a", -5), ("b", -10))}
    criterion = mcsim.S1323Noise(recommends="1.1", agreed_percent={"a": 50})
    result = sharing(own, {"noise": criterion}, samples=2000)
    # The agreed entry counts for 6 % of the noise, and the other may rise to the rest of the 25.
    assert shares(result) == pytest.approx({"a": 24, "b": 76}, abs=0.01)


def test_a_margin_on_a_step_owes_nothing_to_a_step_beside_it():
    own = {
        "a": mcsim.ConstantInterferer(i_over_n_db=-10, percent=0.1),
        "b": mcsim.ConstantInterferer(i_over_n_db=-10.4, percent=0.3),
    }
    criteria = {"a": mcsim.Level(i_over_n_db=-6, percent=0.2)}
    result = sharing(own, criteria, run={"samples": 20_000, "seed": 2})
    assert shares(result) == {"a": 0, "b": 100}


def test_the_error_covers_the_bend_at_the_end_of_a_table():
    def run(up_db):
        own = {
            "a": mcsim.TableInterferer(i_over_n_db=[up_db - 20, up_db - 5], percent=[10, 0.01]),
            "b": mcsim.LognormalInterferer(median_i_over_n_db=-20, sigma_db=4),
        }
        return sharing(own, {"a": mcsim.Level(i_over_n_db=-6, percent=0.01)}, samples=65_536)

    lower, middle, higher = map(run, (-0.05, 0, 0.05))
    slope = 1000 * (lower.analytic_margin_db - higher.analytic_margin_db).item()
    assert shares(middle)["a"] == pytest.approx(slope, abs=middle.share_error_percent.item())


@pytest.mark.parametrize(
    ("fade", "rain"),
    [
        # A loss of 2 dB is always there, as from gas, and it rains for 0.1 % of the time.
        (mcsim.TableFade(degradation_db=[2, 2.01, 9], percent=[100, 0.1, 0.001]), 0),
        # It always rains but for 1 % of the time, and power control makes up for all of it.
        (
            mcsim.TableFade(
                degradation_db=[1, 3], percent=[99, 0.001], power_control={"range_db": 5}
            ),
            99,
        ),
    ],
)
def test_rain_is_neither_a_steady_loss_nor_hidden_by_power_control(fade, rain):
    own = {"a": mcsim.LognormalInterferer(median_i_over_n_db=-10, sigma_db=4)}
    criteria = {"a": mcsim.AddedUnavailability(cn_db=10, percent=10)}
    result = sharing(own, criteria, 50_000, victim=mcsim.Victim(clear_sky_cn_db=14), fade=fade)
    assert shares(result, "weather_share_percent")["rain"] == pytest.approx(rain, abs=3)


def test_a_random_law_takes_no_blame_for_events_which_leave_it_out():
    own = {
        "leo": system_of("downlink", None, selection="highest", eirp_dbw_mhz=25),
        "law": mcsim.LognormalInterferer(median_i_over_n_db=-5, sigma_db=4),
    }
    study = mcsim.SharingStudy(
        victim=victim_of("downlink", clear_sky_cn_db=14),
        interferers=own,
        criteria={"a": {"type": "S.1323-sync", "cn_db": 6, "days": 0.02}},
        time={"hours": 6, "step_s": 5},
    )
    assert shares(run_quietly(study)) == {"leo": 100, "law": 0}


def test_the_event_of_interferers_that_take_turns_has_the_main_one_at_its_turn():
    burst = mcsim.TableInterferer(i_over_n_db=[-30, -29, -1, 1], percent=[100, 1, 0.9, 0.01])
    result = sharing(dict.fromkeys("abcd", burst), {"a": LEVEL}, samples=50_000)
    lines = shares(result, "binding_event")
    assert lines["path_i_over_n_db"] == pytest.approx(lines["i_over_n_db"], abs=0.1)
