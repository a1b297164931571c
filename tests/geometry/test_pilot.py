"""The learned proposal and the pairing of scenes, against even sampling and closed forms."""

import math
from dataclasses import replace

import joblib
import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import mcsim
from mcsim.analyses.sharing.case import case_of
from mcsim.engine.workers import Workers
from mcsim.geometry import focus
from mcsim.geometry.pilot import after_pilot
from mcsim.margins import draws
from mcsim.margins.simulated import simulate
from mcsim.testing.strategies import shells, victims
from tests import estimators
from tests.estimators import ISOTROPIC_DB, OVERHEAD, lone, with_level
from tests.strategies import seeds
from tests.support import KU_SHELL, STUDIES, run_file, scene_of

LEO = "interferers.leo"
FAR_LOBE = {"angle_deg": [0, 1, 39, 40, 41, 180], "gain_dbi": [40, -9, -9, 45, -9, -9]}
NADIR = {"pattern": "S.672", "gain_dbi": 35, "beamwidth_deg": 3}
ARC = {
    "against": "gso-arc",
    "angle_deg": [0, 4, 18, 180],
    "pfd_dbw_m2_mhz": [-160, -158, -128, -128],
}
BY_EIRP = {f"{LEO}.pfd_dbw_m2_mhz": None, f"{LEO}.eirp_dbw_mhz": 10}


def totals(seen):
    return sum(seen.powers.values())


def assert_agrees_with_even_sampling(scene, count=60_000):
    rng = np.random.default_rng(1)
    even = totals(focus.sample(scene, rng, count, None))
    seen = focus.sample(scene, rng, count, focus.Focus(scene))
    for level in (-1, *np.quantile(even, [0.5, 0.9, 0.99, 0.999])):
        hits, plain = seen.weights * (totals(seen) > level), 1.0 * (even > level)
        error = math.hypot(stats.sem(hits), stats.sem(plain))
        assert abs(hits.mean() - plain.mean()) <= 3.7 * error


@pytest.mark.parametrize(
    "changes",
    [
        pytest.param({"victim.antenna": {"pattern": "table"} | FAR_LOBE}, id="far lobe"),
        pytest.param(BY_EIRP | {f"{LEO}.antenna": NADIR, f"{LEO}.beam": "nadir"}, id="nadir beam"),
        pytest.param({f"{LEO}.pfd_dbw_m2_mhz": None, f"{LEO}.pfd_table": ARC}, id="pfd table"),
        pytest.param(None, id="ellipse"),
    ],
)
def test_learned_and_even_sampling_agree(changes):
    study = mcsim.load_study(KU_SHELL if changes else STUDIES / "molniya.toml", changes)
    scene = after_pilot(case_of(study).scenes[0], 1, Workers(1))
    assert scene.spots is not None
    assert_agrees_with_even_sampling(scene)


@st.composite
def any_shells(draw):
    shell = draw(shells())
    keys = shell.model_dump(exclude_unset=True)
    if draw(st.booleans()):
        keys["apogee_km"] = min(shell.altitude_km + draw(st.floats(100, 30_000)), 45_000)
        keys["perigee_deg"] = draw(st.floats(0, 359))
        keys["inclination_deg"] = draw(st.sampled_from([63.4, shell.inclination_deg]))
    return keys


@given(victims(), st.lists(any_shells(), min_size=1, max_size=2), seeds)
def test_the_points_of_an_aimed_snapshot_give_the_same_sky(victim, own, seed):
    """The spots' density is taken at these points, so a wrong one would bias every weight."""
    scene = scene_of(victim, lone(shells=own, pfd_dbw_m2_mhz=None, eirp_dbw_mhz=0))
    rng, proposal, none = np.random.default_rng(seed), focus.Focus(scene), np.zeros(0)
    points, keys = rng.random((50, scene.dimensions)), np.arange(50)
    placed = proposal.place(points, rng.random((50, proposal.dimensions)), keys, none, 0)
    again = scene.see(scene.snapshots(placed.points(), keys, none))
    assert totals(again) == pytest.approx(totals(scene.see(placed.moments)), rel=1e-4)


def rings(*elevations_deg):
    """A pfd that is 60 dB higher within half a degree of each of these elevations."""
    edges = [each + step for each in elevations_deg for step in (-0.501, -0.5, 0.5, 0.501)]
    levels = [-190, *[-190, -130, -130, -190] * len(elevations_deg), -190]
    table = {"against": "elevation", "angle_deg": [0, *edges, 90], "pfd_dbw_m2_mhz": levels}
    system = lone(pfd_dbw_m2_mhz=None, pfd_table=table)
    return with_level(1e-3, {"i": system}, OVERHEAD | {"antenna": {"pattern": "isotropic"}})


def test_a_cause_that_the_pilot_never_saw_still_counts_in_full():
    one, both = (case_of(study).scenes[0] for study in (rings(80), rings(60, 80)))
    scene = replace(both, spots=after_pilot(one, 1, Workers(1)).spots)
    assert scene.spots is not None
    seen = focus.sample(scene, np.random.default_rng(1), 200_000, focus.Focus(scene))
    hits = seen.weights * (10 * np.log10(totals(seen) + 1e-30) > ISOTROPIC_DB - 30)
    zeniths_deg = estimators.zenith_deg(estimators.TIMES)
    within = np.interp([9.5, 10.5, 29.5, 30.5], zeniths_deg, estimators.TIMES)
    seen_time, unseen_time = np.diff(within)[::2]
    assert abs(hits.mean() - seen_time - unseen_time) < 3.5 * stats.sem(hits) < unseen_time / 4
    assert_agrees_with_even_sampling(scene)


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        pytest.param("added_outage", {"_NS_PER_DRAW": 1}, id="some fades"),
        pytest.param("added_outage", {"_NS_WORTH_ALL_FADES": 0}, id="all fades"),
        pytest.param("four_systems", {}, id="four systems"),
        pytest.param("pfd_table", {}, id="pfd table"),
    ],
)
def test_a_rare_margin_matches_its_truth(name, changes, monkeypatch):
    """`benchmarks.coverage` measures the same studies over 200 seeds."""
    for key, value in changes.items():
        monkeypatch.setattr(draws, key, value)
    study, truth_db = getattr(estimators, name)(1e-6)
    case = case_of(study)
    found, _ = simulate(case, mcsim.RunSettings(samples=60_000), Workers(1))
    margin = found.margin_db(case.limits, risk=1e-3)
    assert margin.low < truth_db < margin.high < margin.low + 0.6


@pytest.mark.parametrize("name", ["molniya", "uplink-1000", "ten-systems"])
def test_one_seed_gives_the_same_numbers_on_any_workers(name, monkeypatch):
    monkeypatch.setattr("mcsim.engine.workers._SECONDS_FOR_THREADS", 0)
    changes = {"run.precision_db": 10, "run.samples": 9000}
    if name == "uplink-1000":  # a few stations take the same path in less time
        stations = mcsim.load_study(STUDIES / f"{name}.toml").interferers["leo"].stations
        changes[f"{LEO}.stations"] = stations[::12]
    alone = run_file(STUDIES / f"{name}.toml", changes)
    with joblib.parallel_config(backend="loky"):
        xr.testing.assert_identical(run_file(STUDIES / f"{name}.toml", changes, jobs=2), alone)


@pytest.mark.parametrize(("fraction", "widest_db"), [(0.03, 0.5), (1e-5, math.inf)])
def test_intervals_hold_a_loss_of_throughput_however_small(fraction, widest_db, monkeypatch):
    monkeypatch.setattr(draws, "_NS_WORTH_ALL_FADES", 0)
    covered, width_db = estimators.coverage(*estimators.throughput(fraction), 30_000, seeds=12)
    assert covered >= 10
    assert width_db <= widest_db
