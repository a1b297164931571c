"""Notes 2, 4 and 6 of S.1323, against closed forms."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, optimize, stats

import mcsim
from mcsim.analyses.sharing.criteria.spectrum import Spectrum, gain_db
from tests.support import STUDIES, margins, refusal, run_file, sharing

UPLINK = STUDIES / "gso-uplink.toml"


def db(ratio):
    return 10 * math.log10(ratio)


def taking(percent, **keys):
    """A steady interferer with that share of its hop's noise."""
    return {"type": "constant", "i_over_n_db": db(percent / 100), **keys}


def judged(interferers, recommends, victim=None, **keys):
    criterion = mcsim.S1323Noise(recommends=recommends, **keys)
    return sharing(interferers, {"c": criterion}, 1000, victim=victim or {})


def margin(*arguments, **keys):
    return margins(judged(*arguments, **keys), "analytic")["c"]


# The carrier may fall to a quarter of its clear-sky C/N.
QUARTER = {"degradation_db": db(4), "percent": 10}


@pytest.mark.parametrize(("recommends", "share"), [("1.1", 25), ("1.2", 20), ("2", 6), ("4", 6)])
def test_lowering_the_carrier_raises_the_share_by_the_noise_that_falls_with_it(recommends, share):
    one = {"i": taking(3)}
    assert margin(one, recommends, long_term=QUARTER) == pytest.approx(db(share / 3), abs=1e-6)
    # With 40 % internal noise, a sixth of the carrier leaves 0.6 + 0.4 / 6 = 2/3 of the noise.
    result = judged(one, recommends, long_term=QUARTER | {"internal_noise_percent": 40})
    assert result.margin_db.values == pytest.approx(db(share * 2 / 3 / 3), abs=1e-6)
    assert "the carrier 7.78 dB lower on the downlink" in result.note.item()


def bent_pipe(transponder):
    """The uplink has a fifth of the noise."""
    hops = {"clear_sky_cn_db": 15, "uplink": {"clear_sky_cn_db": 15 + db(4)}}
    return {"direction": "bent-pipe", "transponder": transponder, **hops}


@pytest.mark.parametrize(
    ("transponder", "hops", "worst_percent"),
    [
        # The downlink's loss is 4.75, since 0.2 + 0.8 * 4.75 = 4.
        ("linear", {"downlink": 5}, 5 * 0.8 * 4.75 / 4),
        ("linear", {"uplink": 5}, 5 * 0.2),
        ("linear", {"uplink": 2, "downlink": 5}, (2 * 0.2 + 5 * 0.8 * 4.75) / 4),
        ("linear", {"uplink": 50, "downlink": 5}, 50 * 0.2 + 5 * 0.8),
        # The uplink's loss is 16, since 0.2 * 16 + 0.8 = 4.
        ("constant-output", {"uplink": 5}, 5 * 0.2 * 16 / 4),
        ("constant-output", {"uplink": 20, "downlink": 5}, (20 * 0.2 * 16 + 5 * 0.8) / 4),
    ],
)
def test_a_bent_pipe_is_lowered_on_the_hop_that_hurts_most(transponder, hops, worst_percent):
    interferers = {way: taking(percent, hop=way) for way, percent in hops.items()}
    found = margin(interferers, "1.1", bent_pipe(transponder), long_term=QUARTER)
    assert found == pytest.approx(db(25 / worst_percent), abs=2e-6)


@pytest.mark.parametrize(
    ("percent", "warned"), [(1, []), (0.1, ["that far for 0.214 % of the year"])]
)
def test_a_fade_that_already_breaks_the_long_term_objective_is_named(percent, warned):
    fade = {"model": "table", "degradation_db": [2, 8], "percent": [1, 0.1]}
    criterion = mcsim.S1323Noise(recommends="2", long_term=QUARTER | {"percent": percent})
    found = sharing({"i": taking(3)}, {"c": criterion}, 1000, fade=fade).warnings.item()
    found = found.splitlines()
    assert len(found) == len(warned)
    assert all(words in each for words, each in zip(warned, found, strict=True))


NARROW = {"bandwidth_mhz": 2}
# 10 dB at the centre, falling by 2 dB in each MHz.
PEAKED = {"offset_mhz": [-18, 0, 18], "density_db": [-26, 10, -26]}
PEAK_GAIN = 10 * (1 - 10**-0.2) / (0.2 * math.log(10))


def test_a_narrow_carrier_takes_in_the_density_where_it_lies():
    one = {"tv": taking(1)}
    assert margin(one, "2", NARROW, spectra={"tv": PEAKED}) == pytest.approx(db(6 / PEAK_GAIN))
    aside = {"tv": PEAKED | {"victim_offset_mhz": -6}}
    assert margin(one, "2", NARROW, spectra=aside) == pytest.approx(
        db(6 / ((1 - 10**-0.4) / (0.4 * math.log(10))))
    )
    # A line of 0.1 MHz at +20 dB on a flat floor.
    line = {"offset_mhz": [-9, 3, 3, 3.1, 3.1, 9], "density_db": [0, 0, 20, 20, 0, 0]}
    found = margin(one, "2", NARROW, spectra={"tv": line})
    assert found == pytest.approx(db(6 / (11.9 / 2)), abs=1e-6)


@given(st.lists(st.floats(-30, 20), min_size=2, max_size=6), st.floats(0.05, 1))
def test_the_worst_place_for_a_carrier_is_that_of_a_sliding_window(densities_db, span):
    offsets = np.arange(len(densities_db)) ** 1.5
    width = span * offsets[-1]
    fine = np.linspace(0, offsets[-1], 100_001)
    below = integrate.cumulative_trapezoid(
        10 ** (np.interp(fine, offsets, densities_db) / 10), fine, initial=0
    )
    starts = np.linspace(0, offsets[-1] - width, 20_001)
    most = np.max(np.interp(starts + width, fine, below) - np.interp(starts, fine, below))
    spectrum = Spectrum(offset_mhz=offsets.tolist(), density_db=densities_db)
    assert gain_db(spectrum, width) == pytest.approx(db(most / width), abs=1e-3)


def test_a_raised_share_is_for_the_shaped_interferer_alone():
    keys = {"spectra": {"tv": PEAKED}, "share_percent": 12}
    both = {"tv": taking(1), "flat": taking(2)}
    result = judged(both, "2", NARROW, **keys)
    assert result.limit_margin_db[:, 0].values == pytest.approx([db(12 / PEAK_GAIN), db(3)])
    assert result.criterion_limit.item() == 12
    assert "as the designer chose" in result.note.item()
    found = margin(both, "1.1", NARROW, **keys | {"share_percent": 30})
    assert found == pytest.approx(db(30 / (PEAK_GAIN + 2)), abs=2e-6)
    assert margin(both, "2", share_percent=4) == pytest.approx(db(2))


@pytest.mark.parametrize(
    ("agreed", "others", "expected_db"),
    [
        (9, 17, db(19 / 17)),  # 26 % in all, of which 23 % count
        (9, 20, db(19 / 20)),
        (3, 20, db(25 / 23)),  # below 6 %, the entry counts as it is
        (3, 5, db(19 / 5)),  # and reaches 6 % on the way up
        (6.5, 60, db(25 / 66.5)),  # or falls below it on the way down
    ],
)
def test_an_agreed_entry_counts_for_six_percent_at_most(agreed, others, expected_db):
    interferers = {"near": taking(agreed), "rest": taking(others / 4, count=4)}
    result = judged(interferers, "1.1", agreed_percent={"near": 10})
    expected = {"c": expected_db, "c/agreed": db(10 / agreed)}
    assert margins(result, "analytic") == pytest.approx(expected, abs=2e-6)
    single = margin(interferers, "2", agreed_percent={"near": 10})
    assert single == pytest.approx(min(db(10 / agreed), db(24 / others)), abs=2e-6)


def test_agreed_entries_alone_break_the_sum_only_if_there_are_enough_of_them():
    keys = {"agreed_percent": {"near": 10}}
    assert margin({"near": taking(9, count=4)}, "1.1", **keys) == math.inf
    assert margin({"near": taking(9, count=4)}, "1.2", **keys) == pytest.approx(db(5 / 9))
    on_the_limit = judged({"near": taking(9), "rest": taking(19)}, "1.1", **keys)
    assert on_the_limit.verdict.sel(criterion="c") == "pass"


def test_an_agreed_entry_that_varies_is_capped_moment_by_moment():
    near = {"type": "lognormal", "median_i_over_n_db": -13, "sigma_db": 3}
    rest = {"type": "lognormal", "median_i_over_n_db": -8, "sigma_db": 1}

    def time_over(rise_db):
        def given_near(level_db):
            room_db = db(0.25 - min(10 ** ((level_db + rise_db) / 10), 0.06)) - rise_db
            return stats.norm.pdf(level_db, -13, 3) * stats.norm.sf(room_db, -8, 1)

        return integrate.quad(given_near, -35, 9, points=[db(0.06) - rise_db])[0]

    found = margin({"near": near, "rest": rest}, "1.1", agreed_percent={"near": 10})
    assert found == pytest.approx(optimize.brentq(lambda r: time_over(r) - 0.2, -3, 3), abs=0.005)


@pytest.mark.parametrize("share", [25, 24.05, 24.01])
def test_a_capped_sums_error_covers_its_grid(share):
    # Four entries on their caps take 24 %, which leaves the rest to one lognormal interferer.
    interferers = {
        "near": taking(90, count=4),
        "rest": {"type": "lognormal", "median_i_over_n_db": -40, "sigma_db": 1},
    }
    result = judged(interferers, "1.1", agreed_percent={"near": 99}, share_percent=share)
    result, true_db = result.sel(criterion="c"), db(share / 100 - 0.24) + 40 - stats.norm.isf(0.2)
    assert abs(result.margin_db[0] - true_db) <= result.analytic_error_db
    assert result.verdict in ("undecided", "pass" if true_db >= 0 else "fail")
    assert "samples" not in result.note.item()


def shared_losses(count):
    """What each hop's interference counts for, from all loss on the downlink to all on the up."""
    uplink = 0.2 * np.linspace(1, 16, count) / 4
    return uplink, 1 - uplink


def test_a_capped_sum_is_worst_where_both_hops_fade():
    interferers = {"near": taking(10, hop="uplink", count=3), "rest": taking(20, hop="downlink")}
    keys = {"long_term": QUARTER, "agreed_percent": {"near": 20}}
    up, down = shared_losses(200_001)
    most = optimize.brentq(
        lambda rise: np.max(3 * np.minimum(10 * up * rise, 6) + 20 * down * rise) - 25, 0.1, 10
    )
    result = judged(interferers, "1.1", bent_pipe("constant-output"), **keys).sel(criterion="c")
    assert result.margin_db[0] == pytest.approx(db(most), abs=1e-4)
    assert result.verdict == "fail"
    assert "lower on both hops" in result.note.item()


def test_a_sum_that_varies_is_worst_where_both_hops_fade():
    one = {"type": "lognormal", "median_i_over_n_db": -10, "sigma_db": 5}
    interferers = {way: one | {"hop": way} for way in ("uplink", "downlink")}
    powers = 10 ** (stats.norm.ppf((np.arange(700) + 0.5) / 700, -10, 5) / 10)
    levels = [
        np.quantile(np.add.outer(up * powers, down * powers), 0.8)
        for up, down in zip(*shared_losses(16), strict=True)
    ]
    assert db(max(levels) / max(levels[0], levels[-1])) > 0.04
    found = margin(interferers, "1.1", bent_pipe("constant-output"), long_term=QUARTER)
    assert found == pytest.approx(db(0.25 / max(levels)), abs=0.01)


def test_a_capped_sum_says_when_it_leans_on_the_end_of_a_table():
    rare = {"type": "table", "i_over_n_db": [-10, 0], "percent": [1, 0.01]}
    result = judged({"near": rare, "rest": taking(20)}, "1.1", agreed_percent={"near": 20})
    assert margins(result, "analytic")["c"] == pytest.approx(db(25 / 20), abs=0.005)
    first = result.warnings.item().splitlines()[0]
    assert first.startswith("c leans on percentages outside a table's range: interferers.near")
    assert f"a margin of {db(19 / 20):+.2f} dB" in first


def test_a_gso_networks_level_in_a_capped_sum_is_that_of_its_geometry():
    noise = {"type": "S.1323-noise", "recommends": "1.1"}
    changes = {"interferers.leo": taking(9), "run.samples": 1000}
    changes["criteria"] = {
        "alone": noise | {"interferers": ["neighbour"]},
        "sum": noise | {"agreed_percent": {"leo": 50}, "share_percent": 7},
    }
    found = margins(run_file(UPLINK, changes), "analytic")
    level = 25 * 10 ** (-found["alone"] / 10)
    assert found["sum"] == pytest.approx(max(db(1 / level), db(7 / (9 + level))), abs=0.005)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"share_percent": 9}, "share_percent: may pass 6 only against a spectrum"),
        ({"agreed_percent": {"neighbour": 5}}, "agreed_percent.neighbour: must be"),
        ({"agreed_percent": {"neighbor": 9}}, 'did you mean "neighbour"?'),
        ({"agreed_percent": {"leo": 9}, "recommends": "4"}, "agreed_percent: is for the sum"),
        ({"agreed_percent": {"leo": 9}, "recommends": "1.1"}, 'while "leo" or the victim'),
        ({"spectra": {"neighbour": PEAKED}}, "would count twice"),
        ({"spectra": {"leo": PEAKED | {"victim_offset_mhz": 1}}}, "carrier takes -17 to 19"),
        ({"spectra": {"leo": PEAKED | {"offset_mhz": [-9, 0, 9]}}}, "covers -9 to 9 MHz"),
        ({"spectra": {"leo": PEAKED | {"offset_mhz": [0, -18, 18]}}}, "sort the rows"),
        ({"long_term": {"cn_db": 17, "percent": 10}}, "long_term.cn_db: a C/N of 17 dB must lie"),
    ],
)
def test_faults(keys, words):
    criterion = {"type": "S.1323-noise", "recommends": "2"} | keys
    assert words in refusal(UPLINK, {"criteria": {"c": criterion}})
