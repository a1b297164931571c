import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import mcsim
from mcsim.analyses.sharing import selection
from mcsim.engine.workers import Workers
from mcsim.orbits.cells import refine
from mcsim.orbits.eligibility import eligible
from mcsim.orbits.sky import skies
from mcsim.probability.lattice import irrational_steps, lattice
from mcsim.probability.tilt import Tilt
from tests import twin
from tests.strategies import constellations, latitudes, seeds, shells, victims
from tests.support import KU_SHELL


def random_offsets(seed, snapshots, shell_count):
    return np.random.default_rng(seed).random((snapshots, shell_count, 2)) * 2 * np.pi


@settings(max_examples=150)
@given(shells(), latitudes, seeds)
def test_the_kernel_sees_the_satellites_that_the_twin_sees(shell, latitude, seed):
    station = mcsim.Station(latitude_deg=latitude, longitude_deg=0)
    offsets = random_offsets(seed, 30, 1)
    ((_, sky),) = skies([shell], station, offsets)
    paths = twin.positions(shell, *offsets[:, 0].T) - twin.site(station)
    is_visible = paths @ twin.site(station) >= 0
    np.testing.assert_array_equal(np.diff(sky.start), is_visible.sum(axis=1))
    for axis, found in enumerate((sky.x, sky.y, sky.z)):
        expected = np.sort(paths[is_visible][:, axis])
        np.testing.assert_allclose(np.sort(found * sky.range_km), expected, atol=1e-6)


@settings(max_examples=150)
@given(latitudes, st.floats(0.1, 80), seeds)
def test_arc_avoidance_matches_a_search_along_the_arc(latitude, avoidance, seed):
    station = mcsim.Station(latitude_deg=latitude, longitude_deg=0)
    shell = mcsim.Shell(altitude_km=8000, inclination_deg=80, planes=8, per_plane=10)
    ((_, sky),) = skies([shell], station, random_offsets(seed, 60, 1))
    clearance = twin.angle_to_arc_deg(station, np.column_stack([sky.x, sky.y, sky.z]))
    is_clear_cut = np.abs(clearance - avoidance) > 0.001
    found = eligible(sky, station, 0, avoidance)
    np.testing.assert_array_equal(found[is_clear_cut], (clearance >= avoidance)[is_clear_cut])


@settings(max_examples=150)
@given(victims(), constellations(), seeds)
def test_kernel_and_twin_give_the_same_interference(victim, system, seed):
    offsets = random_offsets(seed, 40, len(system.shells))
    from_meridian = offsets - [0, np.radians(victim.station.longitude_deg)]
    found = system._source(victim).at(from_meridian, np.zeros(40, dtype=np.int64))
    is_close = np.isclose(found, twin.i_over_n(victim, system, offsets), rtol=0.001, atol=0)
    # Within 0.004 dB, but for a satellite in the 0.01 degrees where the table smooths a step.
    assert np.sum(~is_close) <= 2
    assert np.allclose(found, twin.i_over_n(victim, system, offsets), rtol=2.2, atol=0)


def test_batches_join_up():
    study = mcsim.load_study(KU_SHELL, {"interferers.leo.selection": "worst"})
    source = study.interferers["leo"]._source(study.victim)
    offsets, unused = random_offsets(0, 2000, 1), np.zeros(2000, dtype=np.int64)
    singly = [source.at(offsets[k : k + 1], unused[:1])[0] for k in range(0, 2000, 10)]
    np.testing.assert_array_equal(source.at(offsets, unused)[::10], singly)


@pytest.mark.parametrize("serving", [1, 3])
def test_random_selection_has_the_twins_distribution_by_both_methods(serving):
    shell = {"altitude_km": 1400, "inclination_deg": 60, "planes": 8, "per_plane": 12, "phasing": 3}
    other = {**shell, "altitude_km": 900, "node_spread_deg": 180}
    changes = {"shells": [shell, other], "co_frequency": serving, "min_elevation_deg": 5}
    study = mcsim.load_study(KU_SHELL, {f"interferers.leo.{k}": v for k, v in changes.items()})
    system, rng = study.interferers["leo"], np.random.default_rng(5)
    expected = twin.i_over_n(study.victim, system, random_offsets(1, 10_000, 2), rng)
    source = system._source(study.victim)
    assert stats.ks_2samp(source.sample(rng, 50_000, Tilt(0.01))[0], expected).pvalue > 0.001
    analytic = source.distribution(2**16, Workers(1)).whole
    assert (
        stats.kstest(10 * np.log10(expected), lambda x: 1 - analytic.exceedance(x)).pvalue > 0.001
    )


@pytest.mark.parametrize("serving", [1, 2, 3, 4, 5, 9])
def test_every_set_of_eligible_satellites_is_as_likely_to_serve(serving):
    # Powers of two, so that a total names its set.
    count, powers, is_eligible = 40_000, 2.0 ** np.arange(6), np.arange(6) != 2
    start = np.arange(count + 1) * 6
    offer = selection.Offer(
        start, np.tile(powers, count), np.tile(is_eligible, count), serving, 0.0
    )
    sets = sorted(map(sum, itertools.combinations(powers[is_eligible], min(serving, 5))))
    drawn = selection.at_random(offer, np.random.default_rng(1).integers(2**63, size=count))
    listed = selection.every_choice(
        offer, np.ones(count), np.arange(count), irrational_steps(9)[2:]
    )
    for totals, weights, tolerance in ((drawn, np.ones(count), 0.06), (*listed, 0.005)):
        found, which = np.unique(totals, return_inverse=True)
        assert list(found) == sets
        np.testing.assert_allclose(np.bincount(which, weights), count / len(sets), rtol=tolerance)


@given(victims(), shells())
def test_refined_cells_tile_the_periods_and_their_weights_undo_the_crowding(victim, shell):
    cells = refine(shell, victim.station, victim._receiver().boresight, 0.002)
    assert cells.sizes.prod(axis=1).sum() == pytest.approx(np.prod(shell.periods_rad))
    offsets, weights = cells.place(lattice(np.arange(2**16), 2**16, 2), 0.5)
    shares = offsets / shell.periods_rad
    assert np.mean(weights * shares[:, 0] * shares[:, 1] ** 2) == pytest.approx(1 / 6, rel=0.01)


@pytest.mark.parametrize(
    ("antenna", "angle", "gain"),
    [
        # At 29.9792458 GHz a diameter of 1 m is 100 wavelengths.
        (
            mcsim.S1428Antenna(diameter_m=0.2),
            [0, 2, 4.7, 10, 80, 180],
            [33.72, 29.72, 12.08, 4, -9, -5],
        ),
        (mcsim.S1428Antenna(diameter_m=0.5), [0, 1.85, 50, 100, 180], [41.68, 22.03, -9, -4, -9]),
        (
            mcsim.S1428Antenna(diameter_m=2),
            [0, 0.6, 1, 20, 50, 80, 180],
            [54.42, 33.52, 29, -5.03, -12, -7, -12],
        ),
        (
            mcsim.S1323Antenna(diameter_m=2, gain_dbi=53),
            [0, 0.2, 0.6, 10, 37, 180],
            [53, 49, 33.52, 4, -10, -10],
        ),
        (
            mcsim.S1323GsoAntenna(diameter_m=2, gain_dbi=53),
            [0, 0.2, 0.9, 1, 10, 47, 48, 180],
            [53, 49, 32, 32, 7, -9.8, -10, -10],
        ),
    ],
)
def test_patterns_at_angles_worked_out_from_their_formulas(antenna, angle, gain):
    found = antenna.off_axis_gain_dbi(np.array(angle, dtype=float), 29.9792458)
    np.testing.assert_allclose(found, gain, atol=0.006)


@pytest.mark.parametrize("diameter", [0.52, 1.2, 3, 30])
def test_the_gain_table_is_within_a_hundredth_of_a_db_in_the_forward_lobes(diameter):
    victim = mcsim.load_study(KU_SHELL, {"victim.antenna.diameter_m": diameter}).victim
    angles = np.geomspace(1e-4, 33, 5000)
    x, y = np.cos(np.radians(angles)), np.sin(np.radians(angles))
    found = victim._receiver().gain.towards(np.array([1.0, 0, 0]), x, y, np.zeros(5000))
    expected = twin.gain_dbi(victim.antenna, 11.7, angles)
    np.testing.assert_allclose(10 * np.log10(found), expected, atol=0.01)
