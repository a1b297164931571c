import json
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, optimize

import mcsim
from mcsim.analyses.sharing.case import case_of
from mcsim.engine.workers import Workers
from mcsim.margins.simulated import simulate
from mcsim.margins.verdicts import Margin, margin_variables
from mcsim.probability.estimate import Estimate
from tests import twin
from tests.support import DATA, EQUATOR, STUDIES, equator_i_over_n_db, margins, run_file

REFERENCE = json.loads((DATA / "reference-margins.json").read_text())


@pytest.fixture(scope="module")
def truth():
    """The margins of equator.toml by integration. Its fade exceeds x for 0.1 * 10^(-x/3)."""
    antenna = mcsim.load_study(EQUATOR).victim.antenna
    radius = 6378.145 + 1000
    served = math.radians(30) - math.asin(6378.145 / radius * math.sin(math.radians(30)))
    central = np.linspace(0, served, 200_001)
    off_axis = np.degrees(np.arctan2(radius * np.sin(central), radius * np.cos(central) - 6378.145))
    gain = twin.gain_dbi(antenna, 12, off_axis)
    levels = equator_i_over_n_db(0) + gain - gain[0]
    alone = 0.1 * 10 ** (-8 / 3)

    def added(rise):
        room = 8 - 10 * np.log10(1 + 10 ** ((levels + rise) / 10))
        outage = np.where(room > 0, 0.1 * 10 ** (-room / 3), 1)
        return integrate.trapezoid(outage - alone, central) / (math.pi / 10)

    return {
        "level": -equator_i_over_n_db(0.01),
        "objective": optimize.brentq(lambda rise: added(rise) + alone - 0.0003, -20, 20),
        "added": optimize.brentq(lambda rise: added(rise) - 0.00002, -20, 20),
    }


def test_the_analytic_margins_match_the_closed_form(truth):
    assert margins(run_file(EQUATOR), "analytic") == pytest.approx(truth, abs=0.005)


@pytest.mark.parametrize("run", [{"samples": 100_000}, {"precision_db": 0.7}], ids=str)
def test_intervals_cover_the_closed_form_90_to_99_percent_of_the_time(truth, run):
    case = case_of(mcsim.load_study(EQUATOR))
    covered = dict.fromkeys(truth, 0)
    for seed in range(200):
        simulated, _ = simulate(case, mcsim.RunSettings(seed=seed, **run), Workers(1))
        for name, limits in case.criteria.items():
            margin = simulated.margin_db(limits)
            covered[name] += margin.low <= truth[name] <= margin.high
    print(covered)
    assert all(180 <= count <= 198 for count in covered.values()), covered


@pytest.mark.parametrize("name", ["ku-shell", "ka-rare", "mega", "one-link", "molniya"])
def test_reference_studies_match_an_independent_program(name):
    result = run_file(STUDIES / f"{name}.toml")
    expected, tolerance = REFERENCE["margin_db"][name], REFERENCE["tolerance_db"]
    assert result.precision_met.all()
    for method in ("analytic", "simulated"):
        found = margins(result, method)
        assert {key: found[key] for key in expected} == pytest.approx(expected, abs=tolerance)


@pytest.mark.parametrize(("name", "samples"), [("uplink-1000", 30_000), ("beams-300", 60_000)])
def test_a_short_run_of_many_stations_holds_the_independent_programs_margins(name, samples):
    case = case_of(mcsim.load_study(STUDIES / f"{name}.toml"))
    found, _ = simulate(case, mcsim.RunSettings(samples=samples), Workers(1))
    for key, expected_db in REFERENCE["margin_db"][name].items():
        _, low, high = found.margin_db(case.criteria[key], risk=0.005)
        assert low - 0.05 <= expected_db <= high + 0.05 < low + 3


@pytest.fixture(scope="module")
def inclined():
    changes = {"victim.station.latitude_deg": 30, "interferers.ring.min_elevation_deg": 10}
    changes["interferers.ring.shells"] = [
        {"altitude_km": 1200, "inclination_deg": 55, "planes": 6, "per_plane": 8, "phasing": 1}
    ]
    changes |= {"interferers.ring.gso_avoidance_deg": 2, "run.precision_db": 10}
    changes |= {"victim.satellite.longitude_deg": 35}
    return changes, run_file(EQUATOR, changes)


@settings(max_examples=6)
@given(st.floats(-30, 30))
def test_a_db_more_power_is_a_db_less_margin(inclined, rise):
    changes, before = inclined
    after = run_file(EQUATOR, {**changes, "interferers.ring.pfd_dbw_m2_mhz": -130 + rise})
    for name in ("margin_db", "margin_low_db", "margin_high_db"):
        # The bins of 0.005 dB stay where they are while the samples move.
        np.testing.assert_allclose(after[name], before[name] - rise, atol=0.005)


@settings(max_examples=6)
@given(st.sampled_from([170, 180, -180]) | st.floats(-180, 360))
def test_moving_station_and_satellite_together_changes_nothing(inclined, longitude):
    changes, before = inclined
    moved = {"victim.station.longitude_deg": longitude}
    moved["victim.satellite.longitude_deg"] = (longitude + 15 + 180) % 360 - 180
    np.testing.assert_allclose(run_file(EQUATOR, changes | moved).margin_db, before.margin_db)


def test_two_systems_are_convolved_and_simulated_alike():
    ring = mcsim.load_study(EQUATOR).interferers["ring"]
    changes = {"interferers.second": ring, "run.samples": 1_000_000}
    result = run_file(EQUATOR, changes)
    # Three 95 % intervals miss together too often to assert; the note goes by 99.9 %.
    assert not result.note.str.contains("more than chance").any()
    # Two rings exceed a level about twice as often as one.
    assert margins(result, "analytic")["level"] == pytest.approx(
        -equator_i_over_n_db(0.005), abs=0.1
    )


def test_margins_without_bound_are_put_in_words():
    changes = {"criteria.level.percent": 50, "interferers.ring.shells[0].per_plane": 1}
    result = run_file(EQUATOR, {**changes, "criteria.objective.percent": 0.01})
    never, always = result.sel(criterion="level"), result.sel(criterion="objective")
    assert list(never.margin_db) == [math.inf] * 2
    assert (never.verdict, never.precision_met) == ("pass", True)
    assert "No power breaks" in never.note.item()
    assert list(always.margin_db) == [-math.inf] * 2
    assert always.verdict == "fail"
    assert "fade alone" in always.note.item()


def test_a_shell_that_never_rises_breaks_nothing():
    result = run_file(EQUATOR, {"victim.station.latitude_deg": 60, "run.samples": 400_000})
    assert (result.margin_db == math.inf).all()
    assert (result.verdict == "pass").all()


def test_too_few_samples_give_a_bound_and_no_pass():
    changes = {"criteria.level.percent": 1e-5, "criteria.level.i_over_n_db": 50}
    row = run_file(EQUATOR, changes).sel(criterion="level")
    assert np.isnan(row.margin_db.sel({"method": "simulated"}))
    assert (row.margin_low_db, row.verdict) == (-math.inf, "undecided")
    assert "gives a bound" in row.note.item()


@pytest.mark.parametrize(
    ("analytic", "interval", "verdict", "words"),
    [
        (0.05, (0, 0.1), "pass", ""),
        (-0.05, (-0.1, 0), "undecided", ""),
        (0.03, (-0.11, -0.01), "fail", "another seed"),
        (3.0, (1, 1.1), "pass", "more than chance"),
    ],
)
def test_verdicts_and_disagreement(analytic, interval, verdict, words):
    low, high = interval
    margin = Margin(analytic, 0, Estimate(low, low, high), Estimate(low, low - 0.05, high + 0.05))
    row = margin_variables({"one": margin}, 0.1, "", 1).sel(criterion="one")
    assert (row.verdict, row.methods_agree) == (verdict, not words)
    assert words in row.note.item()
