import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from mcsim.base.decibels import degradation_db, i_over_n_for_db
from mcsim.probability.convolution import add_powers, convolve, sum_at_least
from mcsim.probability.distribution import Distribution
from mcsim.probability.law import Law, LogTable
from tests.strategies import distributions, seeds

LEVELS = np.linspace(-45, 45, 901) + 0.0037


class Normal(Law):
    def __init__(self, mean, deviation):
        self.frozen = stats.norm(mean, deviation)

    def level(self, fraction):
        return self.frozen.isf(fraction)


def draw(distribution, rng, count):
    low, high, mass = distribution.pieces()
    piece = rng.choice(len(mass), count, p=mass)
    width = np.subtract(high, low, out=np.zeros(len(low)), where=high > low)
    return low[piece] + rng.random(count) * width[piece]


@given(distributions(), distributions())
def test_convolution_conserves_mass_and_commutes(first, second):
    one, other = convolve(first, second), convolve(second, first)
    assert one.mass == pytest.approx(1, abs=1e-12)
    np.testing.assert_allclose(one.exceedance(LEVELS), other.exceedance(LEVELS), rtol=1e-9)


@given(distributions(silent=True), distributions())
def test_power_sum_conserves_mass_and_commutes(first, second):
    one, other = add_powers(first, second), add_powers(second, first)
    assert one.mass == pytest.approx(1, abs=1e-12)
    np.testing.assert_allclose(one.exceedance(LEVELS), other.exceedance(LEVELS), rtol=1e-9)


@given(distributions(silent=True), distributions(silent=True))
def test_exceedance_never_rises(first, second):
    total = add_powers(first, second)
    for distribution in (first, total, total.mapped(degradation_db)):
        tail = distribution.exceedance(LEVELS)
        assert np.all(tail[1:] <= tail[:-1] * (1 + 1e-12))
        assert tail[-1] == 0


@given(distributions(silent=True), st.floats(-13, -0.001))
def test_level_is_the_inverse_of_exceedance(distribution, exponent):
    fraction = 10**exponent
    level = distribution.level(fraction)
    assert distribution.exceedance(level + 1e-8) <= fraction * (1 + 1e-8)
    assert level == -np.inf or distribution.exceedance(level - 1e-6) >= fraction * (1 - 1e-8)


@given(distributions(), distributions(), st.floats(-40, 40))
def test_gridded_convolution_lies_within_two_steps_of_the_exact_sum(first, second, level):
    tail = convolve(first, second).at_least(level)
    assert sum_at_least(first, second, level + 0.021) <= tail * (1 + 1e-6)
    assert tail <= sum_at_least(first, second, level - 0.021) * (1 + 1e-6)


@given(distributions(silent=True), distributions(), seeds)
def test_power_sum_matches_sums_of_draws(first, second, seed):
    rng = np.random.default_rng(seed)
    powers = 10 ** (draw(first, rng, 40_000) / 10) + 10 ** (draw(second, rng, 40_000) / 10)
    seen = 1 - np.searchsorted(np.sort(10 * np.log10(powers)), LEVELS) / len(powers)
    total = add_powers(first, second)
    # By the DKW inequality, a gap of 0.015 has a chance of 3e-8.
    assert np.all(total.exceedance(LEVELS + 0.021) - 0.015 <= seen)
    assert np.all(seen <= total.exceedance(LEVELS - 0.021) + 0.015)


def test_point_masses_keep_their_levels_exactly():
    on_off = Distribution.from_pieces([-np.inf, 1.234], [-np.inf, 1.234], [0.9, 0.1])
    both = add_powers(on_off, on_off)
    np.testing.assert_allclose(both.atoms, [-np.inf, 1.234, 1.234 + 10 * np.log10(2)], atol=1e-11)
    np.testing.assert_allclose(both.atom_mass, [0.81, 0.18, 0.01])
    assert both.at_least(1.234) == pytest.approx(0.19)
    assert both.exceedance(1.234) == pytest.approx(0.01)
    assert both.level(0.01) == pytest.approx(1.234)


def test_a_tail_of_1e_24_survives_convolution():
    rare = Distribution.from_pieces([0, 10], [1, 11], [1 - 1e-12, 1e-12])
    assert convolve(rare, rare).exceedance(21) == pytest.approx(0.5e-24, rel=1e-6, abs=0)
    assert add_powers(rare, rare).exceedance(12.5) == pytest.approx(1e-24, rel=1e-6, abs=0)


@pytest.mark.parametrize("fraction", [0.5, 1e-3, 1e-7, 1e-10])
def test_two_normals_convolve_to_a_normal(fraction):
    total = convolve(Normal(1, 3).distribution, Normal(-2, 4).distribution)
    assert total.level(fraction) == pytest.approx(stats.norm(-1, 5).isf(fraction), abs=0.005)


@pytest.mark.parametrize("level", [-5, 5, 20, 35])
def test_power_sum_of_wide_lognormals_matches_integration(level):
    first, second = stats.norm(-3, 6), stats.norm(-40, 12)

    def with_second_at(other):
        rest = 10 * np.log10(10 ** (level / 10) - 10 ** (other / 10))
        return second.pdf(other) * first.sf(rest)

    near = [level - 10, level - 1, level - 0.01]
    expected = integrate.quad(with_second_at, -150, level, points=near, epsabs=0, limit=200)[0]
    total = add_powers(Normal(-3, 6).distribution, Normal(-40, 12).distribution)
    assert total.exceedance(level) == pytest.approx(expected + second.sf(level), rel=1e-3, abs=0)


def test_two_flat_cells_sum_to_a_triangle():
    flat = Distribution.from_pieces([0], [2], [1])
    assert sum_at_least(flat, flat, 3) == pytest.approx(1 / 8)
    assert sum_at_least(flat.below(1.5), flat, 3) == pytest.approx(1 / 32)


def test_a_table_has_point_masses_at_rest_and_at_its_last_level():
    table = LogTable(np.array([1.0, 3, 3, 9]), np.array([0.1, 0.01, 0.004, 1e-5]), 0.0).distribution
    np.testing.assert_allclose(table.atoms, [0, 3, 9])
    np.testing.assert_allclose(table.atom_mass, [0.9, 0.006, 1e-5], rtol=1e-9)
    expected = [0.1, 0.1 / np.sqrt(10), 0.004, 0.0002, 0]
    np.testing.assert_allclose(table.exceedance([0.5, 2, 3, 6, 9]), expected, rtol=2e-5)


@given(st.floats(-100, 100))
def test_degradation_and_its_inverse(i_over_n_db):
    loss = degradation_db(i_over_n_db)
    assert loss == pytest.approx(10 * np.log10(1 + 10 ** (i_over_n_db / 10)), abs=1e-12)
    assert i_over_n_for_db(loss) == pytest.approx(i_over_n_db, abs=1e-9)
