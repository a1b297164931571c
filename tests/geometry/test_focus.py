"""Importance sampling, against even sampling and closed forms."""

import math
import os
import shutil
import subprocess
import sys
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import mcsim
from mcsim.analyses.sharing.case import case_of
from mcsim.engine.workers import Workers
from mcsim.geometry import focus
from mcsim.margins.analytic import analyse
from mcsim.margins.simulated import simulate
from mcsim.margins.verdicts import Margin
from mcsim.orbits import selection
from mcsim.probability.estimate import Estimate
from mcsim.probability.lattice import irrational_steps
from mcsim.testing.strategies import constellations, victims
from tests.estimators import coverage, deep_fade, lone_satellite
from tests.strategies import seeds
from tests.support import KU_SHELL, ROOT, STUDIES, run_file, scene_of

LEO = "interferers.leo"
IN_THE_CLEAR = {f"{LEO}.gso_avoidance_deg": 0, f"{LEO}.selection": "highest"}
RING = [{"altitude_km": 8000, "inclination_deg": 0, "planes": 1, "per_plane": 5}]
SPARSE = {
    "altitude_km": 900,
    "inclination_deg": 150,
    "planes": 3,
    "per_plane": 4,
    "node_spread_deg": 100,
}
NO_FADE = {"fade": {"model": "none"}}


def totals(seen):
    return sum(seen.powers.values()) * (seen.states >= 0)


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        pytest.param("ku-shell", {}, id="boresight in the avoidance zone"),
        pytest.param(
            "ku-shell", IN_THE_CLEAR | {"victim.station.latitude_deg": 53}, id="at the edge"
        ),
        pytest.param(
            "ku-shell", IN_THE_CLEAR | {"victim.station.latitude_deg": 60.7}, id="beam at the edge"
        ),
        pytest.param("ku-shell", IN_THE_CLEAR | {"victim.station.latitude_deg": 66}, id="beyond"),
        pytest.param(
            "ku-shell",
            IN_THE_CLEAR | {"victim.station.latitude_deg": 0.3, f"{LEO}.shells": RING},
            id="equatorial",
        ),
        pytest.param(
            "ku-shell", {f"{LEO}.co_frequency": 4, f"{LEO}.shells[0].planes": 60}, id="four serve"
        ),
        pytest.param(
            "ku-shell", IN_THE_CLEAR | {f"{LEO}.shells": [SPARSE, *RING]}, id="two shells"
        ),
        pytest.param("gso-uplink", {}, id="uplink"),
        pytest.param("ngso-fcc", NO_FADE, id="tracking under a constellation"),
        pytest.param("leo-a-uplink", {}, id="tracking under a GSO uplink"),
    ],
)
def test_weighted_and_even_sampling_agree(name, changes):
    scene = case_of(mcsim.load_study(STUDIES / f"{name}.toml", changes)).scenes[0]
    rng, count = np.random.default_rng(1), 150_000
    even = totals(focus.sample(scene, rng, count, None))
    seen = focus.sample(scene, rng, count, focus.Focus(scene))
    assert 0 < seen.weights.min() < 0.3 < seen.weights.max() <= 2 / 0.35 + 1e-9
    for level in (-1, *np.quantile(even, [0.5, 0.9, 0.99, 0.999])):
        hits, plain = seen.weights * (totals(seen) > level), 1.0 * (even > level)
        assert abs(hits.mean() - plain.mean()) <= 3.7 * math.hypot(
            stats.sem(hits), stats.sem(plain)
        )


@settings(max_examples=60)
@given(victims(), constellations(("highest", "random")), seeds)
def test_weights_average_one(victim, system, seed):
    scene = scene_of(victim, system)
    weights = focus.sample(scene, np.random.default_rng(seed), 8000, focus.Focus(scene)).weights
    assert abs(weights.mean() - 1) <= 4.5 * stats.sem(weights) + 1e-9


def pools(powers, serving, count):
    start = np.arange(count + 1) * len(powers)
    return selection.Pool(start, np.ones(start[-1], dtype=bool), serving), np.tile(powers, count)


@given(
    st.lists(st.sampled_from([0, 1, 1e4]) | st.floats(0, 9), min_size=2, max_size=6),
    st.integers(1, 5),
)
def test_favoured_selections_weigh_every_set_alike(powers, serving):
    count, serving = 30_000, min(serving, len(powers) - 1)
    weights, keys = np.ones(count), np.random.default_rng(0).integers(2**63, size=count)
    shares, is_even = np.full(count, 0.5), np.zeros(count, dtype=bool)
    floors = np.resize([0.0, 3.0], count)
    serves = selection.favouring(
        *pools(np.array(powers, float), serving, count), keys, shares, is_even, weights, floors
    )
    sets = serves.reshape(count, -1) @ 2 ** np.arange(len(powers))
    assert len(np.unique(sets)) == math.comb(len(powers), serving)
    for each in np.unique(sets):
        own = weights * (sets == each)
        assert abs(own.mean() - 1 / math.comb(len(powers), serving)) < 4.7 * stats.sem(own)


@given(st.permutations(range(7)), st.integers(1, 7), st.integers(1, 8))
def test_listed_choices_weigh_every_set_alike(order, size, serving):
    powers, count = 2.0 ** np.array(order[:size]), 4000
    found = selection.every_choice(
        *pools(powers, serving, count), np.arange(count), irrational_steps(12)
    )
    sets = [sum(each) for each in combinations(powers, min(serving, size))]
    chances = [found[1][found[0] == each].sum() / count for each in sets]
    assert chances == pytest.approx([1 / len(sets)] * len(sets), rel=0.02)


@pytest.mark.parametrize("fraction", [1e-3, 1e-6])
@pytest.mark.parametrize("closed_form", [lone_satellite, deep_fade])
def test_weighted_intervals_cover_the_truth(closed_form, fraction):
    covered, width_db = coverage(*closed_form(fraction), samples=8000)
    print(f"{closed_form.__name__} at {fraction:g}: {covered} of 200, +/-{width_db:.2f} dB")
    assert 180 <= covered <= 198
    assert width_db < 1.25


def test_it_can_be_turned_off():
    result = run_file(KU_SHELL, {"run": {"samples": 50_000, "importance_sampling": False}})
    counts = result.i_over_n_percent[:, 1].dropna("i_over_n_db").values * 500
    assert counts == pytest.approx(counts.round())


def test_a_package_that_cannot_be_written_to_compiles_once_and_says_so(tmp_path):
    shutil.copytree(
        ROOT / "mcsim", tmp_path / "mcsim", ignore=shutil.ignore_patterns("__pycache__")
    )
    for init in (tmp_path / "mcsim").rglob("__init__.py"):
        (init.parent / "__pycache__").write_text("a file here stops even the superuser")
    home = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "LOCALAPPDATA"), str(tmp_path / "home"))
    words = [
        sys.executable,
        "-m",
        "mcsim",
        "solve",
        STUDIES / "bo1293-example.toml",
        "offset_mhz",
        "0",
        "9",
    ]
    options = {"cwd": tmp_path, "env": os.environ | home, "capture_output": True, "text": True}
    first, second = (subprocess.run(words, check=True, **options) for _ in range(2))
    assert (first.stderr.startswith("Compiling"), second.stderr) == (True, "")


def rare_margin(changes):
    rare = {"criteria": {"c": {"type": "level", "i_over_n_db": -2, "percent": 1e-4}}}
    case = case_of(mcsim.load_study(STUDIES / "ka-rare.toml", changes | rare))
    return simulate(case, mcsim.RunSettings(samples=70_000), Workers(1))[0].margin_db(case.limits)


def test_a_ring_too_narrow_for_the_pilot_leaves_the_interval_open():
    ring = {"angle_deg": [0, 1, 29.999, 30, 30.001, 180], "gain_dbi": [50, -9, -9, 60, -9, -9]}
    assert rare_margin({"victim.antenna": {"pattern": "table"} | ring}).low == -math.inf


def test_a_spike_of_pfd_overhead_is_found():
    table = {"angle_deg": [0, 89.6, 89.7, 90], "pfd_dbw_m2_mhz": [-155, -155, -85, -85]}
    changes = {"interferers.polar.pfd_table": table | {"against": "elevation"}}
    # With one gain in every direction, the rarest level is that of the spike alone.
    changes |= {"interferers.polar.eirp_dbw_mhz": None, "victim.antenna": {"pattern": "isotropic"}}
    victim = mcsim.load_study(STUDIES / "ka-rare.toml").victim
    aperture_m2 = (0.299792458 / victim.frequency_ghz) ** 2 / (4 * math.pi)
    noise_w = 1.380649e-23 * victim.noise_temperature_k * 1e6
    expected_db = -2 + 85 - 10 * math.log10(aperture_m2 / noise_w)
    assert rare_margin(changes) == pytest.approx([expected_db] * 3, abs=0.01)


def test_intervals_cover_for_a_victim_that_is_mostly_unserved():
    changes = {
        "victim.tracking.min_elevation_deg": 50,
        "criteria": {"c": {"type": "level", "i_over_n_db": 0, "percent": 1}},
    }
    case = case_of(mcsim.load_study(STUDIES / "leo-a-uplink.toml", changes))
    (truth_db,) = analyse(case, 0.01, Workers(1)).margins_db.values()
    runs = (
        simulate(case, mcsim.RunSettings(seed=seed, samples=16_000), Workers(1))[0]
        for seed in range(200)
    )
    _, low, high = np.transpose([found.margin_db(case.limits) for found in runs])
    assert 180 <= np.sum((low <= truth_db) & (truth_db <= high)) <= 198


def test_a_pass_that_the_other_method_flatly_denies_is_undecided():
    seen = Estimate(6.1, 6.0, 6.2)
    assert Margin(-1.3, 0.05, seen, seen).verdict == "undecided"
    assert Margin(-1.3, 0.05, seen, seen, shares_fade=True).verdict == "pass"
    assert Margin(3.0, 0.05, seen, seen).verdict == "pass"
