import math

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, signal, stats

import mcsim
from mcsim.engine.sampling import add_up
from mcsim.orbits.earth import site_of
from mcsim.orbits.holding import holds, passes
from mcsim.orbits.shell import angle_rates, eccentricity_of, repeat_cycle, semi_major_axis_km
from mcsim.orbits.shell_fleet import ShellFleet
from mcsim.probability.estimate import Tail
from mcsim.probability.events import Rises, runs
from mcsim.probability.histogram import Histogram
from tests.strategies import seeds
from tests.support import (
    EQUATOR,
    KU_SHELL,
    STUDIES,
    equator_i_over_n_db,
    margins,
    refusal,
    run_file,
)

MOLNIYA = {
    "altitude_km": 600,
    "apogee_km": 39_750,
    "perigee_deg": 270,
    "inclination_deg": 63.4,
    "planes": 1,
    "per_plane": 1,
}
STEPPED = {"run.samples": None, "time": {"days": 2}}


def test_j2_makes_a_known_orbit_sun_synchronous():
    shell = mcsim.Shell(altitude_km=800, inclination_deg=98.603, planes=1, per_plane=1)
    assert math.degrees(angle_rates(shell).node + 7.2921159e-5) * 86_400 == pytest.approx(
        360 / 365.2422, rel=0.001
    )


@pytest.mark.parametrize("tilt", [40, 63.4])
def test_an_elliptical_orbit_drifts_as_an_integration_with_j2_does(tilt):
    shell = mcsim.Shell(**MOLNIYA | {"apogee_km": 8000, "inclination_deg": tilt, "perigee_deg": 0})
    mu, earth, j2 = 398_600.4418, 6378.145, 1.08263e-3

    def pull(_, state):
        r = np.linalg.norm(state[:3])
        flattening = 1.5 * j2 * (earth / r) ** 2 * (np.array([1, 1, 3]) - 5 * (state[2] / r) ** 2)
        return np.append(state[3:], -mu * state[:3] / r**3 * (1 + flattening))

    def angles(state):
        momentum = np.cross(state[:3], state[3:])
        to_perigee = np.cross(state[3:], momentum) / mu - state[:3] / np.linalg.norm(state[:3])
        node = np.arctan2(momentum[0], -momentum[1])
        along = to_perigee @ [np.cos(node), np.sin(node), 0]
        return node, np.arctan2(to_perigee[2] / math.sin(math.radians(tilt)), along)

    speed = math.sqrt(mu * (1 + eccentricity_of(shell)) / (earth + 600))
    start = [
        earth + 600,
        0,
        0,
        0,
        speed * math.cos(math.radians(tilt)),
        speed * math.sin(math.radians(tilt)),
    ]
    times = np.linspace(0, 4 * 86_400, 2000)
    path = integrate.solve_ivp(
        pull, times[[0, -1]], start, "DOP853", times, rtol=1e-9, atol=1e-9
    ).y.T
    node, perigee = np.polyfit(times, [angles(state) for state in path], 1)[0]
    rates = angle_rates(shell)
    assert node == pytest.approx(rates.node + 7.2921159e-5, rel=0.01)
    assert perigee == pytest.approx(rates.perigee, abs=0.02 * abs(node))


@given(st.floats(0, 2 * math.pi), st.floats(600, 90_000))
def test_elliptical_positions_solve_keplers_equation(eccentric, apogee_km):
    shell = mcsim.Shell(**MOLNIYA | {"apogee_km": apogee_km})
    a, e, tilt = semi_major_axis_km(shell), eccentricity_of(shell), math.radians(63.4)
    ahead, aside = a * (math.cos(eccentric) - e), a * math.sqrt(1 - e * e) * math.sin(eccentric)
    expected = np.array([aside, -ahead * math.cos(tilt), -ahead * math.sin(tilt)])
    below = {
        "latitude_deg": math.degrees(math.asin(expected[2] / np.linalg.norm(expected))),
        "longitude_deg": math.degrees(math.atan2(expected[1], expected[0])),
    }
    site, state = (
        site_of(mcsim.Station(**below)),
        [[[eccentric - e * math.sin(eccentric), 0, 1.5 * math.pi]]],
    )
    ((_, sky),) = ShellFleet([shell]).skies(np.array(state), site)
    np.testing.assert_allclose(sky.places(site), [expected], atol=1e-3)


SHELLS = {
    "circular": {
        "altitude_km": 1100,
        "inclination_deg": 55,
        "planes": 12,
        "per_plane": 15,
        "phasing": 5,
    },
    "elliptical": MOLNIYA | {"apogee_km": 7000, "planes": 3, "per_plane": 4, "phasing": 1},
}


@pytest.mark.parametrize(("name", "rule"), [("circular", "random"), ("elliptical", "highest")])
def test_a_shell_through_time_and_in_snapshots_agree_within_their_intervals(name, rule):
    changes = {"interferers.leo.shells": [SHELLS[name]], "interferers.leo.selection": rule}
    changes |= {"criteria.short-term.percent": 0.2, "criteria.availability": None}
    snapshots = run_file(KU_SHELL, changes | {"run": {"samples": 500_000, "precision_db": 1}})
    stepped = run_file(KU_SHELL, changes | {"time": {"days": 20, "step_s": 1.7}})
    assert (stepped.margin_low_db <= snapshots.margin_high_db).all()
    assert (snapshots.margin_low_db <= stepped.margin_high_db).all()
    assert (stepped.margin_high_db - stepped.margin_low_db < 2).all()
    assert stepped.methods_agree.all()


def test_events_of_an_equatorial_ring_come_like_clockwork():
    level = equator_i_over_n_db(0.01)
    result = run_file(EQUATOR, STEPPED | {"time.event_i_over_n_db": [level, 50]})
    motion = math.sqrt(398_600.4418 / 7378.145**3) * (
        1 + 3 * 1.08263e-3 * (6378.145 / 7378.145) ** 2
    )
    spacing = 2 * math.pi / (motion - 7.2921159e-5) / 10
    events, none = result.isel(event_level_db=0), result.isel(event_level_db=1)
    assert events.event_count == pytest.approx(2 * 86_400 / spacing, abs=1.5)
    assert events.event_mean_spacing_s == pytest.approx(spacing, rel=1e-4)
    assert events.event_mean_s == pytest.approx(0.01 * spacing, rel=0.01)
    assert events.event_longest_s <= 0.01 * spacing + result.step_s
    assert (none.event_count, np.isnan(none.event_mean_s)) == (0, True)
    # Eight steps or more cross the 2.9 degree beam, at 0.42 degrees a second.
    assert 0.5 < result.step_s < 2.9 / 0.42 / 8


def test_loss_of_synchronisation_is_judged_by_how_often_it_happens():
    def sync(days):
        return {"type": "S.1323-sync", "degradation_db": 10 * math.log10(2), "days": days}

    result = run_file(
        EQUATOR,
        STEPPED | {"criteria": {"daily": sync(0.5), "any": sync(0.001), "yearly": sync(365)}},
    )
    # Every pass goes through the boresight, 128 times a day.
    found = margins(result, "simulated")
    assert found["daily"] == pytest.approx(-equator_i_over_n_db(0), abs=0.01)
    assert found["any"] > 100
    assert np.isnan([found["yearly"], *margins(result, "analytic").values()]).all()
    assert list(result.verdict) == ["fail", "pass", "fail"]
    daily = result.sel(criterion="daily")
    assert daily.criterion_found.values[1] == pytest.approx(equator_i_over_n_db(0), abs=0.01)
    assert daily.criterion_limit == pytest.approx(0, abs=1e-3)


def test_no_event_in_a_short_run_is_no_pass():
    criteria = {"a": {"type": "S.1323-sync", "degradation_db": 30, "days": 1}}
    result = run_file(EQUATOR, STEPPED | {"criteria": criteria})
    assert result.verdict == "undecided"
    assert "at least 3.69 days" in result.note.item()


@given(seeds, st.integers(1, 20))
def test_rises_count_the_events_at_every_level(seed, allowed):
    series = np.append(-np.inf, np.random.default_rng(seed).normal(0, 5, 200).round(1))
    level = (Rises.of(series[:77]) + Rises.of(series[76:])).level(allowed + 0.5, 0.025)
    too_many = [each for each in series[1:] if len(runs(series >= each, 0)) > allowed]
    assert level.value == max(too_many)
    assert level.low <= level.value <= level.high


def test_intervals_allow_for_correlation_between_steps():
    def covers(seed, is_batched):
        noise = np.random.default_rng(seed).normal(size=42_000)
        series = signal.lfilter([math.sqrt(1 - 0.98**2)], [1, -0.98], noise)[2000:]
        batches = [Histogram.of(part) for part in np.split(series, 20)]
        total = add_up({0: each} for each in batches)[0]
        level = Tail(total, batches if is_batched else ()).level(0.05)
        return level.low <= stats.norm.isf(0.05) <= level.high

    covered = sum(covers(seed, True) for seed in range(200))
    print(f"{covered} of 200")
    assert 180 <= covered <= 198
    assert sum(covers(seed, False) for seed in range(50)) < 25


@given(seeds, st.integers(1, 3))
def test_longest_hold_matches_a_step_by_step_twin(seed, antennas):
    rng = np.random.default_rng(seed)
    is_eligible = np.repeat(rng.random((30, 5)) < 0.5, rng.integers(1, 4, 30), axis=0)
    steps, numbers = np.nonzero(is_eligible)
    found = np.zeros_like(is_eligible)
    for number, first, end in holds(passes(numbers, steps, steps + 1), antennas):
        found[first:end, number] = True
    held = []
    for step, row in enumerate(is_eligible):
        left = np.cumprod(is_eligible[step:], axis=0).sum(axis=0)
        held = [each for each in held if row[each]]
        free = sorted(set(np.flatnonzero(row)) - set(held), key=lambda each: (-left[each], each))
        held += free[: antennas - len(held)]
        assert sorted(held) == list(np.flatnonzero(found[step]))


def test_longest_hold_keeps_a_satellite_down_to_the_least_elevation():
    ring = [{"altitude_km": 1000, "inclination_deg": 0, "planes": 1, "per_plane": 60}]
    changes = {"interferers.ring.shells": ring, "interferers.ring.min_elevation_deg": 20}
    changes |= STEPPED | {"time.event_i_over_n_db": [0]}
    highest = run_file(EQUATOR, changes)
    held = run_file(EQUATOR, changes | {"interferers.ring.selection": "longest-hold"})
    # A pass spans 31.3 degrees of orbit and satellites are 6 apart, so every fifth is used.
    assert highest.event_count / held.event_count == pytest.approx(5, rel=0.01)


def test_a_stepped_run_is_the_same_for_any_jobs():
    changes = {
        "time": {"hours": 3, "event_i_over_n_db": [-15]},
        "interferers.later.selection": "random",
    }
    changes |= {"victim.tracking.selection": "longest-hold", "fade": {"model": "none"}}
    path = STUDIES / "ngso-fcc.toml"
    xr.testing.assert_identical(run_file(path, changes, jobs=1), run_file(path, changes, jobs=2))


@pytest.mark.parametrize(
    ("shell", "repeat"),
    [
        ({"altitude_km": 20_183, "inclination_deg": 55}, (2, 1)),  # like GPS
        (MOLNIYA, (2, 1)),
        ({"altitude_km": 35_786, "inclination_deg": 0}, (1, 1)),
        ({"altitude_km": 8062, "inclination_deg": 0}, None),
        ({"altitude_km": 550, "inclination_deg": 53}, None),
    ],
)
def test_a_repeating_ground_track_is_found(shell, repeat):
    assert repeat_cycle(mcsim.Shell(**{"planes": 1, "per_plane": 1} | shell)) == repeat


def test_a_repeating_track_warns_in_snapshots_and_a_long_step_in_time():
    changes = {"interferers.ring.shells": [MOLNIYA], "run.precision_db": 10}
    assert (
        "repeats its ground track (2 orbits in 1 days)"
        in run_file(EQUATOR, changes).warnings.item()
    )
    warnings = run_file(EQUATOR, changes | STEPPED | {"time.step_s": 60}).warnings.item()
    assert "can miss peaks" in warnings
    assert "ground track" not in warnings


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"time": {"days": 1}}, "run: gives a number of samples"),
        (STEPPED | {"time.hours": 1}, "gives both days and hours"),
        (STEPPED | {"time.step_s": 10_000}, "time: makes 17 steps"),
        (STEPPED | {"time.start": "2026-01-01"}, "applies to orbital elements only"),
        (STEPPED | {"time.start": "soon"}, "must be a time such as"),
        (STEPPED | {"interferers.ring": {"type": "constant", "i_over_n_db": 0}}, "has no orbits"),
        ({"interferers.ring.selection": "longest-hold"}, "needs time stepping"),
        ({"interferers.ring.shells[0].node_deg": 5}, "shells[0].node_deg: needs time stepping"),
        (
            {"interferers.ring.shells[0].apogee_km": 5000},
            "needs apogee_km and perigee_deg together",
        ),
        ({"interferers.ring.shells[0].apogee_km": 500}, "must be at least altitude_km"),
        ({"criteria.a": {"type": "S.1323-sync", "cn_db": 5, "days": 1}}, "time: is missing"),
    ],
)
def test_faults(changes, words):
    assert words in refusal(EQUATOR, changes)
