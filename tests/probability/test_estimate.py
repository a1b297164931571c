import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from mcsim.probability.crossing import crossing
from mcsim.probability.estimate import Tail
from mcsim.probability.histogram import BIN_DB, Histogram
from mcsim.probability.lattice import irrational_steps, lattice
from mcsim.probability.law import Law
from mcsim.probability.tilt import Tilt
from tests.strategies import seeds

levels = st.lists(st.floats(-500, 500) | st.sampled_from([-math.inf, math.inf]), max_size=30)


@given(levels, levels)
def test_histograms_add_like_their_samples(first, second):
    apart = Histogram.of(np.array(first)) + Histogram.of(np.array(second))
    together = Histogram.of(np.array(first + second))
    assert apart.count == len(first + second) == apart.occupied()[:, 0].sum()
    np.testing.assert_array_equal(apart.occupied(), together.occupied())


def test_a_nan_sample_is_refused():
    with pytest.raises(ValueError, match="NaN"):
        Histogram.of(np.array([1.0, math.nan]))


@given(st.integers(0, 50), st.integers(0, 5000))
def test_equal_weights_give_the_exact_binomial_interval(hits, misses):
    samples = np.repeat([5.0, -5.0], [hits, misses + 1])
    _, low, high = Tail(Histogram.of(samples)).curve(np.zeros(1))
    exact = stats.binomtest(hits, len(samples)).proportion_ci()
    assert (low[0], high[0]) == pytest.approx((exact.low, exact.high), abs=1e-9)


@given(seeds, st.floats(0.01, 0.9))
def test_a_level_is_the_samples_quantile_and_lies_in_its_interval(seed, fraction):
    samples = np.random.default_rng(seed).normal(0, 3, 1999)
    level = Tail(Histogram.of(samples)).level(fraction)
    expected = np.sort(samples)[-1 - int(fraction * len(samples) + 1e-6)]
    assert level.value == pytest.approx(expected, abs=BIN_DB)
    assert level.low <= level.value <= level.high


def test_an_event_never_seen_gives_a_bound_and_not_a_zero():
    tail = Tail(Histogram.of(np.linspace(0, 1, 1000)))
    seen, low, high = tail.curve(np.array([2.0]))
    assert np.isnan(seen[0])
    assert (low[0], high[0]) == pytest.approx((0, 1 - 0.025 ** (1 / 1000)))
    level = tail.level(1e-6)
    assert math.isnan(level.value)
    assert level.low == pytest.approx(1, abs=BIN_DB)
    assert level.high == math.inf


def test_a_point_mass_has_an_interval_of_no_width():
    assert Tail(Histogram.of(np.full(1000, -3.21))).level(0.1) == (-3.21, -3.21, -3.21)


@pytest.mark.parametrize("fraction", [0.5, 1e-3, 1e-7])
@pytest.mark.parametrize(("marks", "heaviest"), [((), 4 / 3), ((2e-4, 0.01), 2)])
def test_tilted_draws_are_unbiased_with_bounded_weights(fraction, marks, heaviest):
    fractions, weights = Tilt(1e-8).draw_for(Law, np.random.default_rng(1), 400_000, marks)
    hits = weights * (fractions < fraction)
    assert abs(hits.mean() - fraction) < 4 * stats.sem(hits) < 0.05 * fraction
    assert weights.max() <= heaviest


@given(st.integers(2, 12))
def test_a_lattice_integrates_a_product(dimensions):
    points = lattice(np.arange(2**14), 2**14, dimensions)
    assert np.prod(0.5 + points, axis=1).mean() == pytest.approx(1, abs=0.005)
    assert len(set(irrational_steps(50 * dimensions))) == 50 * dimensions


@given(st.floats(-99, 99), st.sampled_from([np.sign, np.tanh, np.expm1, np.cbrt, lambda x: x**3]))
def test_a_crossing_is_found_whatever_the_shape(root, shape):
    assert crossing(lambda x: shape(x - root), -100, 100, 1e-7) == pytest.approx(root, abs=1e-7)
