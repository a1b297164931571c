import itertools
from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import mcsim
from mcsim.engine.workers import Workers
from mcsim.geometry import focus
from mcsim.geometry.moments import Snapshots
from mcsim.geometry.quadrature import Group, integrate
from mcsim.orbits import selection
from mcsim.orbits.cells import refine
from mcsim.orbits.earth import gso_place, site_of, unit
from mcsim.orbits.eligibility import angle_to_arc_deg, eligible
from mcsim.orbits.shell_fleet import ShellFleet
from mcsim.probability.lattice import irrational_steps, lattice
from mcsim.testing.strategies import constellations, shells, victims
from tests import twin
from tests.strategies import latitudes, seeds
from tests.support import KU_SHELL, scene_of


def random_offsets(seed, snapshots, shell_count):
    return np.random.default_rng(seed).random((snapshots, shell_count, 2)) * 2 * np.pi


def with_perigee(offsets):
    return np.concatenate([offsets, np.zeros_like(offsets[..., :1])], axis=2)


def interference(victim, system, offsets):
    scene = scene_of(victim, system)
    (fleet,) = scene.fleets
    views = {fleet: partial(fleet.skies, with_perigee(offsets))}
    keys = np.zeros(len(offsets), dtype=np.int64)
    return scene.see(
        Snapshots(len(offsets), views, scene.slots, np.ones(len(keys)), keys, np.zeros(0))
    ).powers["i"]


@settings(max_examples=150)
@given(shells(), latitudes, seeds)
def test_the_kernel_sees_the_satellites_that_the_twin_sees(shell, latitude, seed):
    station = mcsim.Station(latitude_deg=latitude, longitude_deg=-70)
    offsets = random_offsets(seed, 30, 1)
    ((_, sky),) = ShellFleet([shell]).skies(with_perigee(offsets), site_of(station))
    places = twin.positions(shell, *offsets[:, 0].T)
    is_visible = (places - twin.site(station)) @ twin.site(station) >= 0
    np.testing.assert_array_equal(np.diff(sky.start), is_visible.sum(axis=1))
    assert is_visible[sky.snapshots(), sky.number].all()
    expected = places[sky.snapshots(), sky.number]
    np.testing.assert_allclose(sky.places(site_of(station)), expected, atol=1e-6)


@settings(max_examples=150)
@given(latitudes, st.floats(0.1, 80), seeds)
def test_arc_avoidance_matches_a_search_along_the_arc(latitude, avoidance, seed):
    station = mcsim.Station(latitude_deg=latitude, longitude_deg=0)
    shell = mcsim.Shell(altitude_km=8000, inclination_deg=80, planes=8, per_plane=10)
    site = site_of(station)
    ((_, sky),) = ShellFleet([shell]).skies(with_perigee(random_offsets(seed, 60, 1)), site)
    clearance = twin.angle_to_arc_deg(station, np.column_stack([sky.x, sky.y, sky.z]))
    is_clear_cut = np.abs(clearance - avoidance) > 0.001
    found = eligible(sky, site, 0, avoidance)
    np.testing.assert_array_equal(found[is_clear_cut], (clearance >= avoidance)[is_clear_cut])
    is_near = clearance < 80
    np.testing.assert_allclose(angle_to_arc_deg(sky, site)[is_near], clearance[is_near], atol=0.002)


@settings(max_examples=150)
@given(victims(), constellations(), seeds)
def test_kernel_and_twin_give_the_same_interference(victim, system, seed):
    offsets = random_offsets(seed, 40, len(system.shells))
    found, expected = interference(victim, system, offsets), twin.i_over_n(victim, system, offsets)
    # Within 0.004 dB, but for a satellite in the 0.01 degrees where the table smooths a step.
    assert np.sum(~np.isclose(found, expected, rtol=0.001, atol=0)) <= 2
    assert np.allclose(found, expected, rtol=2.2, atol=0)


def test_batches_join_up():
    study = mcsim.load_study(KU_SHELL, {"interferers.leo.selection": "worst"})
    system, offsets = study.interferers["leo"], random_offsets(0, 2000, 1)
    in_one_batch = interference(study.victim, system, offsets[::10])
    np.testing.assert_array_equal(interference(study.victim, system, offsets)[::10], in_one_batch)


@pytest.mark.parametrize("serving", [1, 3])
def test_random_selection_has_the_twins_distribution_by_both_methods(serving):
    shell = {"altitude_km": 1400, "inclination_deg": 60, "planes": 8, "per_plane": 12, "phasing": 3}
    other = {**shell, "altitude_km": 900, "node_spread_deg": 180}
    changes = {"shells": [shell, other], "co_frequency": serving, "min_elevation_deg": 5}
    study = mcsim.load_study(KU_SHELL, {f"interferers.leo.{k}": v for k, v in changes.items()})
    system, rng = study.interferers["leo"], np.random.default_rng(5)
    expected = twin.i_over_n(study.victim, system, random_offsets(1, 10_000, 2), rng)
    scene = scene_of(study.victim, system)
    assert (
        stats.ks_2samp(focus.sample(scene, rng, 50_000, None).powers["i"], expected).pvalue > 0.001
    )
    analytic = integrate(scene, [("i",)], 2**16, Workers(1))[0][Group(("i",))].distribution()
    assert (
        stats.kstest(10 * np.log10(expected), lambda x: 1 - analytic.exceedance(x)).pvalue > 0.001
    )


@pytest.mark.parametrize("serving", [1, 2, 3, 4, 5, 9])
def test_every_set_of_eligible_satellites_is_as_likely_to_serve(serving):
    # Powers of two, so that a total names its set.
    count, powers, is_eligible = 40_000, 2.0 ** np.arange(6), np.arange(6) != 2
    pool = selection.Pool(np.arange(count + 1) * 6, np.tile(is_eligible, count), serving)
    sets = sorted(map(sum, itertools.combinations(powers[is_eligible], min(serving, 5))))
    powers, indices, steps = np.tile(powers, count), np.arange(count), irrational_steps(9)[2:]
    random_keys = np.random.default_rng(1).integers(2**63, size=count)
    merits = selection.priorities(np.tile(np.arange(6), count), np.repeat(indices, 6))
    chosen = [
        (selection.at_random(pool, random_keys, np.zeros(0)), 0.06),
        (selection.by_merit(pool, merits), 0.06),
        (selection.at_random(pool, indices, steps), 0.02),
    ]
    totals = [(selection.totals(pool.start, powers, serves, 0.0), rtol) for serves, rtol in chosen]
    for each, rtol in [*totals, (selection.every_choice(pool, powers, indices, steps)[0], 0.005)]:
        found, counts = np.unique(each, return_counts=True)
        assert list(found) == sets
        np.testing.assert_allclose(counts, len(each) / len(sets), rtol=rtol)


@given(victims(), shells())
def test_refined_cells_tile_the_square_and_their_weights_undo_the_crowding(victim, shell):
    site = site_of(victim.station)
    cells = refine(shell, site, unit(site.paths_to(gso_place(victim.satellite))), 0.002, 0)
    assert cells.sizes.prod(axis=1).sum() == pytest.approx(1)
    points, weights = cells.place(lattice(np.arange(2**16), 2**16, 2), 0.5)
    assert np.mean(weights * points[:, 0] * points[:, 1] ** 2) == pytest.approx(1 / 6, rel=0.01)
