"""The search for the worst place, against a plain model that visits them all."""

import math
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from scipy import optimize

import mcsim
from mcsim.analyses.noise_rise import margins as judging
from mcsim.analyses.noise_rise import search as searching
from mcsim.analyses.noise_rise.bounds import Ceiling
from mcsim.analyses.noise_rise.field import Field
from mcsim.analyses.noise_rise.limits import all_loads, load_matrix
from mcsim.analyses.noise_rise.study import model_of
from tests import noise_twin as twin
from tests.support import TRAPS, run_file

SEVEN = TRAPS / "noise-rise-seven-places.toml"
FIFTH = 4


def study_of(satellite, deployment):
    return mcsim.NoiseRiseStudy(
        satellite=satellite, deployment=deployment, devices={"a": twin.DEVICE}
    )


def table_of(towns, **keys):
    columns = zip(("latitude_deg", "longitude_deg", "devices"), towns.T.tolist(), strict=True)
    return {"model": "table", **dict(columns), **keys}


def found_for(study):
    """Channel 5's worst load, its place, and the error that the result would state."""
    model = model_of(study)
    places = judging.find_places(model, load_matrix(study.limits, model), study.run)
    error_db = places.errors_db[FIFTH] + places.worst.gaps_db[FIFTH]
    return places.worst.loads[FIFTH], places.worst.places_deg[FIFTH], error_db


def error_with_towns(seed):
    """The true error in dB, and the stated one."""
    rng = np.random.default_rng(seed)
    satellite = twin.random_satellite(rng)
    reach_deg = 90 - abs(90 - satellite["inclination_deg"])
    towns = twin.random_towns(rng, reach_deg)
    found, place, error_db = found_for(study_of(satellite, table_of(towns)))
    load = partial(twin.towns_load, satellite, towns)
    truth = max(load(*place), twin.densest(load, reach_deg, step_deg=1, kept=60))
    return abs(10 * math.log10(truth / found)) if truth or found else 0.0, error_db


def error_with_a_region(seed):
    rng = np.random.default_rng(seed)
    satellite, region = twin.random_satellite(rng), twin.random_region(rng)
    reach_deg = min(90 - abs(90 - satellite["inclination_deg"]), 89.999)
    found, place, error_db = found_for(study_of(satellite, region))

    def load(at):
        latitude_deg = np.clip(at[0], -reach_deg, reach_deg)
        return twin.region_load(satellite, region, latitude_deg, at[1], rings=3000, parallels=40)

    options = {"maxfev": 12, "initial_simplex": place + 0.3 * np.eye(3, 2)}
    truth = -optimize.minimize(
        lambda at: -load(at), place, method="Nelder-Mead", options=options
    ).fun
    return abs(10 * math.log10(truth / found)) if truth or found else 0.0, error_db


def test_the_seventh_place_is_as_bad_as_it_is_alone():
    result = run_file(SEVEN).sel(criterion="channel-5")
    last = {"latitude_deg": [21], "longitude_deg": [141], "devices": [2500], "model": "table"}
    alone = run_file(SEVEN, {"deployment": last, "run.samples": 100}).sel(criterion="channel-5")
    assert result.margin_db[0] == pytest.approx(-0.39, abs=0.005)
    assert result.margin_db[0] == pytest.approx(float(alone.margin_db[0]), abs=1e-4)
    assert result.margin_low_db < -0.39 < result.margin_high_db
    assert result.verdict == "fail"
    assert "peaks at 3.28 %, over its limit" in result.warnings.item()


@pytest.mark.parametrize(
    ("error_of", "seeds"),
    [(error_with_towns, range(10, 30)), (error_with_a_region, range(16, 24))],
    ids=["towns", "region"],
)
def test_the_stated_error_covers_the_true_one(error_of, seeds):
    true_db, stated_db = np.array([error_of(seed) for seed in seeds]).T
    assert np.all(true_db <= stated_db + 1e-6)
    assert np.all(stated_db < 0.06)


@pytest.mark.parametrize("seed", range(12))
def test_no_point_of_a_box_is_above_its_bound(seed):
    rng = np.random.default_rng(seed)
    satellite, towns = twin.random_satellite(rng), twin.random_towns(rng, 52)
    deployment = [table_of(towns), table_of(towns[:4], cell_deg=8), twin.random_region(rng)]
    model = model_of(study_of(satellite, deployment[seed % 3]))
    field = Field(model)
    centres = model.patches.places_deg(rng, rng.random(40)) + rng.normal(0, 8, (40, 2))
    halves = 10 ** rng.uniform(-1.3, 0.8, (40, 2))
    centres[:, 0] = np.clip(centres[:, 0], halves[:, 0] - 90, 90 - halves[:, 0])
    top = Ceiling(field, model.patches).over(centres, halves).top
    for corner in [(-1, -1), (-1, 1), (1, -1), (1, 1), *rng.uniform(-1, 1, (4, 2))]:
        # The sum over cells ripples about the integral, which is what the bound is for.
        ripple = 1e-9 if seed % 3 == 0 else 1e-3
        assert np.all(field.at(centres + halves * corner) <= top + ripple * top.max(axis=0))


def test_the_simulation_finds_a_place_that_the_search_missed(monkeypatch):
    def blind(model, loads, tolerance_db):
        found, origin = searching.search(model, loads, tolerance_db), np.zeros((len(loads), 2))
        there = all_loads(loads, found.field.at(origin)).diagonal()
        return replace(found, places_deg=origin, loads=there, ceilings=there)

    monkeypatch.setattr(judging, "search", blind)
    result = run_file(SEVEN).sel(criterion="channel-5")
    assert result.margin_db.values == pytest.approx(-0.39, abs=0.1)
    assert (result.worst_latitude_deg, result.worst_longitude_deg) == pytest.approx((21, 141), 0.01)
    assert result.analytic_error_db == math.inf
    assert "0.86 dB worse than the search had ruled out" in result.warnings.item()


def test_the_simulation_sees_a_place_that_the_analytic_sum_is_blind_to(monkeypatch):
    whole = Field.at
    monkeypatch.setattr(Field, "at", lambda field, at: whole(field, at) * (at[:, :1] < 10))
    monkeypatch.setattr(searching, "_MOST_BOXES", 3000)
    result = run_file(SEVEN, {"run.samples": 60_000}).sel(criterion="channel-5")
    assert result.margin_db.values == pytest.approx([0.47, -0.39], abs=0.15)
    assert result.verdict != "pass"


def test_a_search_that_is_cut_short_says_what_it_left_open(monkeypatch):
    monkeypatch.setattr(searching, "_MOST_BOXES", 1)
    antenna = {"pattern": "isotropic", "gain_dbi": 18.5}
    changes = {"satellite.antenna": antenna, "run.samples": 20_000}
    result = run_file(SEVEN, changes | {"deployment": {"model": "cities", "count": 1e4}})
    row = result.sel(criterion="channel-5")
    assert row.analytic_error_db >= row.search_gap_db > 0.5
    assert row.margin_low_db < row.margin_db[1] - row.search_gap_db
    assert "could not rule out one that is" in result.warnings.item()


def test_channels_far_apart_get_a_warning_where_the_gain_depends_on_frequency():
    antenna = {"pattern": "S.1428", "diameter_m": 1.4}
    changes = {"satellite": {"altitude_km": 35786, "antenna": antenna}, "run.samples": 100}
    changes["satellite"]["channels_mhz"] = [5180, 7000]
    drift_db = 20 * math.log10(6090 / 5180)
    assert f"by {drift_db:.2f} dB at 5,180 MHz" in run_file(SEVEN, changes).warnings.item()
