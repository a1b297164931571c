"""Samples of several draws, and the spots of a learned proposal, against plain sums."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from mcsim.probability.all_pairs import AllPairs, Partners
from mcsim.probability.estimate import Tail
from mcsim.probability.histogram import LOWEST, SQUARED, SQUARED_UP, WEIGHT, Histogram
from mcsim.probability.spots import Spots, fitted, offered_on
from mcsim.probability.strata import Strata
from tests.strategies import seeds


@given(seeds, st.integers(1, 9), st.integers(1, 30))
def test_a_histogram_squares_the_mean_of_each_samples_draws(seed, draws, count):
    rng = np.random.default_rng(seed)
    levels = rng.choice([-np.inf, -3, 0, 0.5, 7, np.inf], (count, draws))
    weights = rng.choice([0, 0.3, 1, 4], (count, draws))
    parts = (Histogram.of(levels[rows], weights[rows]) for rows in (np.s_[::2], np.s_[1::2]))
    found = next(parts) + next(parts)
    rows = found.occupied()
    assert (found.count, found.heaviest) == (count, pytest.approx(weights.mean(axis=1).max()))
    for k, level in enumerate(rows[:, LOWEST]):
        above, below = ((weights * side).mean(1) for side in (levels >= level, levels <= level))
        assert rows[k:, WEIGHT].sum() == pytest.approx(above.sum())
        assert rows[k:, SQUARED].sum() == pytest.approx(above @ above)
        assert rows[: k + 1, SQUARED_UP].sum() == pytest.approx(below @ below)


@pytest.mark.parametrize("is_subset", [False, True])
def test_repeating_a_draw_does_not_narrow_the_interval(is_subset):
    levels = np.random.default_rng(0).normal(size=(500, 1))
    once, often = (
        Tail(Histogram.of(levels.repeat(times, axis=1), is_subset=is_subset)) for times in (1, 16)
    )
    for fraction in (0.02, 0.9):
        assert often.level(fraction) == pytest.approx(once.level(fraction))


@given(seeds, st.integers(1, 32))
def test_a_run_has_one_uniform_number_in_each_stratum(seed, draws):
    strata = Strata(np.random.default_rng(seed), draws)
    runs, others = (strata.random(400 * draws).reshape(-1, draws) for _ in range(2))
    assert (np.sort(runs * draws).astype(int) == np.arange(draws)).all()
    assert stats.kstest(runs[:, -1], "uniform").pvalue > 1e-5
    assert stats.pearsonr(runs[:, 0], others[:, 0]).pvalue > 1e-5


@given(seeds, st.integers(1, 4))
def test_spots_are_drawn_from_the_density_that_weights_them(seed, size):
    rng, count = np.random.default_rng(seed), 20_000
    columns = np.array([rng.choice([-1, -1, 0, 1, 2, 3], 3, replace=False) for _ in range(size)])
    widths = 10 ** rng.uniform(-4, 0, (size, 3))
    spots = Spots(columns, rng.random((size, 3)), widths, rng.dirichlet(np.ones(size)))
    points = rng.random((count, 4))
    points[::2] = spots.move(points[::2], rng.random((count // 2, 4)))
    weights = 2 / (1 + spots.density(points))
    for corner in (np.ones(4), *rng.uniform(0.5, 1, (3, 4))):
        hits = weights * (points < corner).all(axis=1)
        assert abs(hits.mean() - corner.prod()) <= 4.5 * stats.sem(hits) + 1e-12


def test_fitted_spots_go_to_both_places_that_need_them():
    rng, centres = np.random.default_rng(0), np.array([[0.2, 0.999], [0.7, 0.4]])
    points = (centres.repeat(200, axis=0) + rng.uniform(-0.005, 0.005, (400, 2))) % 1
    ones = np.ones(len(points))
    offered, origins = offered_on(points, ones, [{0: 1.0, 1: 1.0}], 200, rng)
    spots, variance = fitted(offered, origins, points, ones, ones / 2, 0.5)
    # The ideal density is 5,000 in both squares, whose sides are 0.01.
    assert (spots.density(centres) > 1500).all()
    assert 400 / 2500.5 < variance < 4 * 400 / 2500.5


@given(seeds, st.integers(1, 40), st.floats(-9, 9))
def test_all_pairs_are_counted_as_a_double_sum_does(seed, count, level):
    rng, level = np.random.default_rng(seed), round(level) + 0.5
    own, weights = rng.choice([-np.inf, -4, 0, 3], count), rng.uniform(0.1, 1, count)
    others, shares = rng.choice([-np.inf, -2, 1, 5, np.inf], (3, 7)), rng.uniform(0.1, 1, (3, 7))
    partners = Partners(list(zip(others, shares, strict=True)))
    with np.errstate(invalid="ignore"):
        passes = own[:, None, None] + others > level
    by_set = (weights[:, None, None] * passes * shares).mean(axis=0).sum(1) / shares.sum(1)
    value, low, high = AllPairs(Tail(Histogram.of(own, weights)), partners).fraction(level)
    assert np.nan_to_num(value) == pytest.approx(by_set.mean())
    assert low <= by_set.mean() + 1e-12 <= high + 2e-12
    order = np.flatnonzero(np.isfinite(own))
    variance = partners.variance(level - own[order], weights[order] / count)
    assert variance == pytest.approx(stats.sem(by_set) ** 2, abs=1e-15)


@pytest.mark.parametrize("fraction", [0.3, 0.01, 1e-5])
def test_a_certain_partner_leaves_the_levels_of_a_tail(fraction):
    tail = Tail(Histogram.of(np.random.default_rng(0).normal(size=3000)))
    pairs = AllPairs(tail, Partners([(np.array([2.0]), np.ones(1))] * 2))
    assert pairs.level(fraction) == pytest.approx(
        np.add(tail.level(fraction), 2), abs=0.005, nan_ok=True
    )
