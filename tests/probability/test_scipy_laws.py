"""scipy's distributions as fades and interferers."""

import math

import numpy as np
import pytest
from scipy import integrate, optimize, special, stats
from scipy.stats._distr_params import distcont, distdiscrete

import mcsim
from tests.support import TRAPS, margins, run_file, sharing

FRACTIONS = np.array([0.987, 0.43, 0.0123, 1.23e-5])
# scipy takes seconds to compute these two at all.
SLOW = ("levy_stable", "studentized_range")
EXAMPLES = {name: shapes for name, shapes in distcont + distdiscrete if isinstance(name, str)}


def levels_db(distribution, fractions=FRACTIONS):
    return mcsim.ScipyInterferer(distribution=distribution).exceeded_db(100 * fractions)


def time_out(room_db, rise_db):
    """The time for which the interferer of the two trap studies uses up `room_db`."""
    return special.ndtr((rise_db - 15 - 10 * np.log10(10 ** (room_db / 10) - 1)) / 3)


def poisson_margin_db():
    fade, depths_db = stats.poisson(0.6), np.arange(7)

    def excess(rise_db):
        return fade.sf(6) + fade.pmf(depths_db) @ time_out(6.5 - depths_db, rise_db) - 3.4e-6

    return optimize.brentq(excess, -20, 20)


class OwnPoisson(mcsim.Fade):
    def exceeded_db(self, percent):
        return stats.poisson(0.6).isf(percent / 100)


@pytest.mark.parametrize("changes", [{}, {"fade": OwnPoisson()}])
def test_a_poisson_fade_meets_its_sum_though_its_inverse_ends_in_nan(changes):
    expected = poisson_margin_db()
    assert expected == pytest.approx(-2.39, abs=0.005)
    result = run_file(TRAPS / "scipy-poisson.toml", changes).sel(criterion="objective")
    assert result.margin_db.sel({"method": "analytic"}) == pytest.approx(expected, abs=0.005)
    assert result.margin_low_db <= expected <= result.margin_high_db


def test_a_fade_without_an_inverse_meets_its_integral_and_is_not_inverted_by_scipy(monkeypatch):
    fade, family, roots = stats.exponnorm(1.5, 1, 0.5), type(stats.exponnorm), []
    find_root = family._ppf_single

    def counted(self, *arguments):
        roots.append(arguments)
        return find_root(self, *arguments)

    def excess(rise_db):
        def out(depth_db):
            return fade.pdf(depth_db) * time_out(6.5 - depth_db, rise_db)

        return integrate.quad(out, 0, 6.5, points=[6, 6.4, 6.49])[0] - 1e-5

    monkeypatch.setattr(family, "_ppf_single", counted)
    expected = optimize.brentq(excess, -20, 0, xtol=1e-4)
    result = run_file(TRAPS / "scipy-exponnorm.toml")
    assert 0 < len(roots) < 10
    assert margins(result, "analytic")["added"] == pytest.approx(expected, abs=0.01)
    assert result.margin_low_db[0] <= expected <= result.margin_high_db[0]
    assert f"negative for part of the time ({100 * fade.cdf(0):.3g} %)" in result.warnings.item()


def test_every_family_gives_levels_that_its_survival_function_confirms():
    wrong = []
    for name in sorted(EXAMPLES.keys() - SLOW):
        frozen = getattr(stats, name)(*EXAMPLES[name], loc=0.25)
        found = levels_db(frozen)
        slack = 1e-3 * np.maximum(np.abs(found) / 10, 1)
        if hasattr(frozen.dist, "pmf"):  # some give a wrong `sf` between their whole numbers
            found, slack = found - 0.5, 0.5
        is_right = (frozen.sf(found + slack) <= FRACTIONS) & (frozen.sf(found - slack) >= FRACTIONS)
        if not np.all(is_right | (np.abs(found) > 500)):
            wrong.append(name)
    assert len(EXAMPLES) > 100
    assert wrong == []


class OnlyDensity(stats.rv_continuous):
    def _pdf(self, x):
        return np.exp(-x)


def test_a_family_with_only_a_density_is_right_far_into_its_tail():
    fractions = np.array([0.5, 1e-4, 1e-10])
    assert levels_db(OnlyDensity(a=0)(), fractions) == pytest.approx(-np.log(fractions), abs=1e-3)


@pytest.mark.skipif(not hasattr(stats, "Binomial"), reason="this scipy has no new-style classes")
def test_new_style_distributions_agree_with_the_old():
    assert levels_db(stats.Binomial(n=9, p=0.3)).tolist() == list(
        stats.binom(9, 0.3).isf(FRACTIONS)
    )
    parts = [stats.Normal(mu=-30, sigma=0.2), stats.Normal(mu=-5, sigma=1)]
    found = levels_db(stats.Mixture(parts, weights=[0.999, 0.001]), np.array([1e-4]))
    assert found == pytest.approx(stats.norm(-5, 1).isf(0.1), abs=1e-3)


@pytest.mark.parametrize(("percent", "expected"), [(19.9, -7.3), (20, 27.7), (20.1, 27.7)])
def test_a_point_mass_that_exactly_fills_the_allowed_time_is_allowed(percent, expected):
    bursts = stats.rv_discrete(values=([-40, -5], [0.8, 0.2]))(loc=0.1)
    result = sharing({"a": bursts}, {"a": mcsim.Level(i_over_n_db=-12.2, percent=percent)})
    assert margins(result, "analytic")["a"] == pytest.approx(expected)
    assert result.margin_low_db - 0.01 <= expected <= result.margin_high_db + 0.01


class GivesUp(stats.rv_continuous):
    def _cdf(self, x):
        return np.where(x < 8, 1 - np.exp(-x), math.nan)

    def _pdf(self, x):
        return np.where(x < 8, np.exp(-x), math.nan)

    def _ppf(self, q):
        return -np.log(1 - q)


@pytest.mark.parametrize(
    ("distribution", "words"),
    [
        (GivesUp(a=0)(), "cannot compute beyond 8 dB, which leaves out 0.034 % of the time"),
        (stats.norm(3, 0), "check that its parameters are in scipy's range"),
        (stats.norm([1, 2]), "one value for each parameter"),
        (stats.gamma, "must be a frozen"),
    ],
)
def test_what_scipy_cannot_compute_is_refused(distribution, words):
    with pytest.raises(mcsim.StudyError, match=f"^distribution: .*{words}"):
        mcsim.ScipyFade(distribution=distribution)


def test_a_users_nan_between_the_checked_percentages_stops_the_run():
    class Gap(mcsim.StatisticalInterferer):
        def exceeded_db(self, percent):
            return np.where(np.abs(percent - 50.1) < 0.02, math.nan, -percent)

    with pytest.raises(mcsim.StudyError, match="no NaN"):
        sharing({"a": Gap()}, {"a": mcsim.Level(i_over_n_db=0, percent=1)})


def test_a_distribution_with_an_open_end_is_stored_and_read_back(tmp_path):
    frozen = stats.truncnorm(-1, math.inf, loc=-20)
    result = sharing({"a": frozen}, {"a": mcsim.Level(i_over_n_db=0, percent=1)}, 100)
    mcsim.save(result, tmp_path / "a.nc")
    again = mcsim.load_study(tmp_path / "a.nc").interferers["a"]
    assert again.exceeded_db(np.array([1.0])) == pytest.approx(frozen.isf(0.01), abs=1e-3)


def test_a_users_distribution_may_loop_over_the_fractions():
    class Own:
        def isf(self, fractions):
            return np.array([-20 - 3 * np.log10(each) for each in fractions])

    found_db = mcsim.ScipyInterferer(distribution=Own()).exceeded_db(np.array([1.0, 10.0]))
    assert found_db == pytest.approx([-14, -17])
