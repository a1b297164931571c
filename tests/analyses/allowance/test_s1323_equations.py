"""The parts of S.1323's equations that no printed example reaches, against closed forms."""

import math

import numpy as np
import pytest
from scipy import stats

import mcsim
from mcsim.analyses.sharing.criteria.criterion import criterion_warnings
from mcsim.analyses.sharing.criteria.long_term import fade_percent, lowered_states
from mcsim.analyses.sharing.criteria.spectrum import Spectrum, gain_db
from mcsim.analyses.sharing.criteria.weighted_sum import Term, sum_margin_db
from mcsim.analyses.sharing.setting import Setting
from mcsim.itu.s1323.methodology_c import regenerative
from mcsim.itu.s1323.optimum import Problem, best_masses
from mcsim.itu.s1323.outage import AddedOutage
from mcsim.itu.s1323.positions import most_positions
from mcsim.probability.distribution import Distribution
from tests.support import STUDIES, margins, sharing


def db(ratio):
    return 10 * math.log10(ratio)


def test_by_default_each_regenerative_hop_keeps_its_share_of_the_errors():
    up, down = regenerative((0, 0), (1e-10, 9e-10), np.array([1e-5]), 1, None)
    assert up == pytest.approx(10 / 6 - 1)
    assert down == pytest.approx(math.log(9e-10) / math.log(9e-6) - 1)


def test_an_arc_of_a_whole_number_of_spacings_has_a_position_on_each_end():
    assert [most_positions(arc_deg, 0.1) for arc_deg in (0, 0.29, 0.3)] == [1, 3, 4]


@pytest.mark.parametrize(("networks", "top_db"), [(1, 1), (3, 1), (6, 1.2), (40, 0.001)])
def test_networks_that_are_on_or_off_add_a_binomial_outage(networks, top_db):
    # Under a fade that is even from 0 to 10 dB, each dB of degradation adds a tenth of the time.
    fade, active = Distribution.from_pieces([0], [10], [1.0]), np.arange(networks + 1)
    losses_db = np.minimum(10 * np.log10(1 + active * (10 ** (top_db / 10) - 1)), 3)
    expected = stats.binom.pmf(active, networks, 0.3) @ losses_db / 10
    outage = AddedOutage(fade, 3.0, np.array([0, top_db / 2, top_db]), networks)
    assert outage(np.array([0, 0, 0.3]))[0] == pytest.approx(expected, rel=1e-4)


def test_a_top_on_the_objective_is_an_outage_whatever_the_other_networks_do():
    outage = AddedOutage(Distribution.point(0.0), 3.0, np.array([0.0, 3]), 4)
    assert outage(np.array([0, 0.3]))[0] == pytest.approx(1 - 0.7**4, abs=1e-9)


def solved(worth, loads, low=(0, 0), order=()):
    free = np.full(2, np.inf)
    return best_masses(
        Problem(
            np.array(worth, float), np.array(low, float), free, np.reshape(order, (-1, 2)), loads
        )
    )


def linear(*rows):
    return lambda masses: (np.array(rows) @ masses, np.array(rows, float))


def test_the_optimum_keeps_its_order_and_its_bounds_at_any_scale():
    loads = linear([10, 1000])
    assert solved([0, 1], loads, order=[-1.0, 1]) == pytest.approx([1 / 1010] * 2)
    assert solved([0, 1], loads, low=[0.05, 0]) == pytest.approx([0.05, 0.0005])
    assert solved([1, 0], linear([1e9, 1e9])) == pytest.approx([1e-9, 0], abs=1e-15)


def test_the_masses_never_take_more_than_all_the_time():
    assert solved([1, 2], linear([0.1, 0.1])) == pytest.approx([0, 1])
    assert solved([1, 2], linear([0.1, 0.1]), low=[0.6, 0.6]) is None


def test_a_load_that_the_least_masses_break_may_be_eased_by_more_of_another():
    # The first load needs the second mass to be 0.05 at least, and the other allows 0.1.
    found = solved([1, 0], linear([15, -10], [0, 10]), low=[0.1, 0])
    assert found == pytest.approx([2 / 15, 0.1])
    assert solved([1, 0], linear([15, -10], [0, 25]), low=[0.1, 0]) is None


def test_a_load_that_only_seems_to_ease_has_no_solution():
    def loads(masses):
        # Its tangent at 0 falls below 1, but it never falls below 1.075 itself.
        load, slope = 1.2 - 10 * masses[1] + 200 * masses[1] ** 2, 400 * masses[1] - 10
        return np.array([load, masses[0]]), np.array([[0, slope], [1, 0]])

    assert solved([1, 1], loads) is None


def disc(radius):
    def loads(masses):
        return np.array([masses @ masses, 0]) / radius**2, np.outer([2, 0], masses) / radius**2

    return loads


@pytest.mark.parametrize("low", [(0, 0), (0.02, 0.01)])
def test_the_optimum_on_a_curved_limit_is_where_it_touches(low):
    found = solved([3, 4], disc(0.1), low)
    assert found @ found <= 0.01 * (1 + 1e-9)
    assert found @ [3, 4] == pytest.approx(0.5, rel=1e-7)


@pytest.mark.parametrize("recommends", ["2", "4"])
def test_a_single_entry_may_pass_its_share_for_a_fifth_of_the_time(recommends):
    each = mcsim.LognormalInterferer(median_i_over_n_db=-20, sigma_db=10, count=3)
    result = sharing({"i": each}, {"c": mcsim.S1323Noise(recommends=recommends)}, 1000)
    expected_db = db(0.06) - stats.norm.isf(0.2, -20, 10)
    assert margins(result, "analytic")["c"] == pytest.approx(expected_db, abs=0.005)


def test_a_carrier_may_fill_its_spectrum_to_the_last_row():
    spectrum = Spectrum(offset_mhz=[0.1, 0.3], density_db=[3, 3], victim_offset_mhz=0.2)
    assert gain_db(spectrum, 0.2) == pytest.approx(3)


def test_a_fade_on_its_long_term_objective_does_not_break_it():
    fade = mcsim.TableFade(degradation_db=[2, 8], percent=[1, 0.1])
    criterion = mcsim.S1323Noise(recommends="2", long_term={"degradation_db": 2, "percent": 1})
    setting = Setting(mcsim.Victim(), {}, {"downlink": fade})
    assert criterion_warnings(criterion, setting) == []


def test_a_victim_that_tracks_surely_fades_as_much_as_at_the_zenith():
    victim = mcsim.load_study(STUDIES / "ngso-fcc.toml").victim
    fade = mcsim.TableFade(degradation_db=[2, 8], percent=[1, 0.1], reference_elevation_deg=90)
    (state,) = lowered_states(5, victim)
    found = fade_percent(state, Setting(victim, {}, {"downlink": fade}))
    assert found == pytest.approx(math.sqrt(0.1), rel=0.01)


def test_a_weighted_sum_finds_its_margin_however_far_apart_its_terms_lie():
    faint, strong = Distribution.point(-150.0), Distribution.point(50.0)
    capped = Term(strong, 1, db(0.06))
    assert sum_margin_db([Term(faint, 1), capped], db(0.25), 0.2) == pytest.approx(150 + db(0.19))
    assert sum_margin_db([Term(faint, 1), Term(strong, 1)], -6, 0.2) == pytest.approx(-56)


def test_capped_entries_that_fill_the_share_exactly_never_pass_it():
    assert sum_margin_db([Term(Distribution.point(0.0), 4, db(0.06))], db(0.24), 0.2) == math.inf


def test_a_sum_that_is_held_to_one_networks_mask_counts_as_one_network():
    mask = mcsim.DerivedMask(allowance=STUDIES / "s1323-b2.toml", single_entry=False)
    result = sharing({"i": mcsim.ConstantInterferer(i_over_n_db=-10, count=5)}, {"m": mask}, 1000)
    assert margins(result, "analytic")["m"] == pytest.approx(db((10**0.3 - 0.94) / 0.5))
    assert "lets 1 network(s)" in result.warnings.item()
