import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mcsim
from mcsim.itu import sa1160
from tests.support import STUDIES, TRAPS, margins, refusal, run_file, sharing

READOUT = STUDIES / "sa1160-readout.toml"
K = 1.380649e-23


@given(
    st.floats(60, 100),
    st.floats(60, 100),
    st.floats(0, 20),
    st.floats(0.01, 1),
    st.floats(0.01, 0.99),
)
def test_the_derived_levels_use_exactly_q_of_the_margin(up_db, down_db, margin_db, q, p):
    ratios_db = sa1160.transponder_i_over_n_db(margin_db, q, up_db - down_db, p)
    noises = 10 ** (-np.array([up_db, down_db]) / 10)
    added = noises * 10 ** (np.array(ratios_db) / 10)
    used_db = q * max(margin_db, 1.2)
    assert 10 * math.log10(1 + added.sum() / noises.sum()) == pytest.approx(used_db)
    assert added[0] / added.sum() == pytest.approx(p)
    direct = 10 ** (sa1160.direct_i_over_n_db(margin_db, q) / 10)
    assert 10 * math.log10(1 + direct) == pytest.approx(used_db)


def test_the_defaults_are_the_texts_and_shares_stay_within_the_whole():
    # Equal hops that share evenly each get the whole link's I/N, here that of a 3 dB margin.
    assert sa1160.transponder_i_over_n_db(10 * math.log10(2), 1, 0) == pytest.approx(
        (0, 0), abs=1e-9
    )
    assert sa1160.direct_i_over_n_db(0.1, 1, 0) == pytest.approx(10 * math.log10(10**0.01 - 1))
    with pytest.raises(mcsim.StudyError, match="q: must be from 0 to 1"):
        sa1160.direct_i_over_n_db(3, 1.5)
    with pytest.raises(mcsim.StudyError, match="p: must be from 0 to 1"):
        sa1160.transponder_i_over_n_db(3, 1, 0, 1.5)


@pytest.mark.parametrize(("dish_m", "frequency_ghz"), [(3, 1.7), (0.6, 26)])
def test_note_3s_pfd_over_a_perfect_dish_gives_the_level(dish_m, frequency_ghz):
    gain_dbi = 20 * math.log10(math.pi * dish_m * frequency_ghz / 0.299792458)
    pfd_w_m2 = 10 ** (sa1160.pfd_dbw_m2(-150, gain_dbi, frequency_ghz) / 10)
    assert 1e15 * pfd_w_m2 * math.pi * dish_m**2 / 4 == pytest.approx(1)


def test_notes_2_and_3():
    assert sa1160.interpolated_dbw([20, 2, 0.2], -150, -140, 0.2) == pytest.approx(
        [-150, -145, -140]
    )
    # A gain of 4 pi at a wavelength of 1 m is an aperture of 1 m^2.
    assert sa1160.pfd_dbw_m2(-150, 10 * math.log10(4 * math.pi), 0.299792458) == pytest.approx(-150)
    with pytest.raises(mcsim.StudyError, match=r"percent: must be from 0\.2 to 20, not 30"):
        sa1160.interpolated_dbw(30, -150, -140, 0.2)


@pytest.mark.parametrize(
    ("row", "way", "mhz", "long_dbw", "short_dbw"),
    [
        ("readout-1.7", "downlink", 2.6, -153.8, -148.6),
        ("dissemination-low-gain", "downlink", 0.004, -167.5, -160.4),
        ("dissemination-high-gain", "downlink", 2.11, -153.4, -148.1),
        ("uplink-high-resolution", "uplink", 2.11, -136.7, -133.4),
        ("uplink-wefax", "uplink", 0.004, -147.8, -140.7),
        ("readout-26", "downlink", 10, -131.7, -116.3),
    ],
)
def test_each_row_is_checked_as_printed_in_its_own_bandwidth(row, way, mhz, long_dbw, short_dbw):
    result = sharing(
        {"a": mcsim.ConstantInterferer(i_over_n_db=-5)},
        {"c": mcsim.SA1160(row=row)},
        100_000,
        victim={"direction": way, "noise_temperature_k": 300},
    )
    power_dbw = -5 + 10 * math.log10(K * 300 * mhz * 1e6)
    for method in ("analytic", "simulated"):
        found = margins(result, method)
        assert found["c/long-term"] == pytest.approx(long_dbw - power_dbw)
        assert found["c/short-term"] == pytest.approx(short_dbw - power_dbw)
    if row == "uplink-high-resolution":
        assert "budget gives -131.3 dBW" in result.note.sel(criterion="c/short-term").item()


@pytest.mark.parametrize(
    ("row", "way", "band", "percent"),
    [
        ("readout-1.7", "downlink", "1.67 to 1.71", 0.025),
        ("dissemination-low-gain", "downlink", "1.67 to 1.71", 0.025),
        ("dissemination-high-gain", "downlink", "1.67 to 1.71", 0.025),
        ("uplink-high-resolution", "uplink", "2.025 to 2.11", 0.025),
        ("uplink-wefax", "uplink", "2.025 to 2.11", 0.025),
        ("readout-26", "downlink", "25.5 to 27", 0.25),
    ],
)
def test_each_row_has_its_printed_band_and_percentage(row, way, band, percent):
    """Bursts break the short-term level only if they last for longer than its percentage."""
    victim = {"direction": way, "noise_temperature_k": 300, "frequency_ghz": 12}
    for share, margin_is_finite in ((0.99, False), (1.01, True)):
        bursts = {"a": mcsim.ConstantInterferer(i_over_n_db=0, percent=share * percent)}
        result = sharing(bursts, {"c": mcsim.SA1160(row=row)}, 1000, victim=victim)
        assert math.isfinite(margins(result, "analytic")["c/short-term"]) == margin_is_finite
    assert f"is for {band} GHz" in result.warnings.item()


def test_the_line_between_the_two_terms_can_bind_alone():
    level_db = -150.5 - 10 * math.log10(K * 117 * 2.6e6)
    bursts = {"a": mcsim.ConstantInterferer(i_over_n_db=level_db, percent=2)}
    victim = {"noise_temperature_k": 117}
    result = sharing(bursts, {"c": mcsim.SA1160(row="readout-1.7")}, victim=victim)
    assert list(result.verdict.values) == ["pass", "pass", "fail"]
    exact_db = -153.8 + 5.2 * math.log(20 / 2) / math.log(20 / 0.025) + 150.5
    assert -0.1 < margins(result, "analytic")["c/between"] - exact_db <= 0


def test_a_budgets_levels_on_both_hops_of_a_bent_pipe_use_its_margin():
    budget = mcsim.load_study(STUDIES / "sa1160-3.toml")
    derived = mcsim.run(budget).isel(term=1)
    hops = {
        way: {
            "clear_sky_cn_db": float(row.hop_cn0_dbhz) - 63,
            "noise_temperature_k": 10 ** (float(row.noise_dbw_hz) / 10) / K,
        }
        for way in ("uplink", "downlink")
        for row in [derived.sel(link=way)]
    }
    levels_db = derived.level_i_over_n_db.to_series()
    result = sharing(
        {way: mcsim.ConstantInterferer(i_over_n_db=levels_db[way], hop=way) for way in hops},
        {way: mcsim.SA1160(budget=budget, link=way) for way in hops}
        | {"link": mcsim.Objective(cn_db=75.9 - 63, percent=1)},
        100_000,
        victim={"direction": "bent-pipe", "transponder": "linear", "uplink": hops["uplink"]}
        | hops["downlink"],
        fade=mcsim.NoFade(),
        uplink_fade=mcsim.NoFade(),
    )
    found = margins(result, "simulated")
    for name in ("uplink/short-term", "downlink/short-term", "link"):
        assert found[name] == pytest.approx(0, abs=1e-5)


def test_an_uplink_fade_passes_through_the_transponder():
    result = run_file(TRAPS / "metsat-uplink-fade.toml")
    short = result.sel(term="short-term")
    assert short.level_dbw.values == pytest.approx([-147.86, -167.56], abs=0.005)
    assert short.link_margin_db == pytest.approx(1.98, abs=0.005)
    assert short.hop_cn0_dbhz.values == pytest.approx([86.1 - 4, 63.0 - 4], abs=0.005)
    clear = run_file(STUDIES / "sa1160-4.toml")
    assert result.level_dbw.sel(term="long-term").equals(clear.level_dbw.sel(term="long-term"))
    assert "below the long-term one on the uplink, by 0.0" in result.warnings.item()


@pytest.mark.parametrize(("up_db", "down_db"), [(3, 0), (0, 3), (1.5, 2.5)])
def test_the_short_term_levels_leave_a_faded_link_on_its_threshold(up_db, down_db):
    """Carrier, noise and interference are followed in watts through an amplifier of fixed gain."""
    fades = {"uplink.excess_loss_db": up_db, "downlink.excess_loss_db": down_db}
    result = run_file(STUDIES / "sa1160-4.toml", fades | {"uplink.eirp_dbw": 50})
    up_w_hz, down_w_hz = 10 ** (result.level_dbw.sel(term="short-term").values / 10) / 4000
    at_satellite_w = 10 ** ((50 - 191.7 + 9.5) / 10)
    to_station = 10 ** ((24.3 - 189.6 - down_db + 30.1) / 10) / at_satellite_w
    carrier_w = at_satellite_w * 10 ** (-up_db / 10) * to_station
    noise_w_hz = (K * 10**2.7 + up_w_hz) * to_station + K * 10**3.04 + down_w_hz
    assert 10 * math.log10(carrier_w / noise_w_hz) == pytest.approx(57)


def test_a_fade_that_loosens_the_uplinks_level_warns():
    # Both margins are under 2 dB, so only 1 + r changes: r goes from 14 to 24 dB.
    keys = {"downlink.excess_loss_db": 10, "least_margin_db": 2}
    rise_db = 10 * math.log10((1 + 10**2.4) / (1 + 10**1.4))
    warnings = run_file(STUDIES / "sa1160-3.toml", keys).warnings.item()
    assert f"raises the uplink's short-term level by {rise_db:.2f} dB" in warnings
    assert not run_file(STUDIES / "sa1160-4.toml", {"downlink.excess_loss_db": 2}).warnings.item()


def test_a_loss_too_small_for_a_gso_link_warns():
    least_db = 92.45 + 20 * math.log10(35_786 * 26)
    keys = {"downlink.frequency_ghz": 26, "downlink.loss_db": 190.1}
    warnings = run_file(STUDIES / "sa1160-2b.toml", keys).warnings.item()
    assert f"loss_db of 190.1 is below the {least_db:.1f} dB of free space" in warnings
    assert "free space" not in run_file(STUDIES / "sa1160-2b.toml").warnings.item()


def test_the_staircase_stays_inside_a_line_that_falls():
    """A deep fade puts the short-term level over 6 dB below the long-term one."""
    budget = mcsim.load_study(STUDIES / "sa1160-2b.toml", {"downlink.excess_loss_db": 12.5})
    result = sharing(
        {"a": mcsim.ConstantInterferer(i_over_n_db=-5)},
        {"c": mcsim.SA1160(budget=budget)},
        1000,
        victim={"noise_temperature_k": 700},
    )
    found = margins(result, "analytic")
    assert found["c/between"] == pytest.approx(found["c/short-term"])
    assert found["c/short-term"] < found["c/long-term"] - 6


def test_a_row_for_other_percentages_warns():
    assert not run_file(STUDIES / "sa1160-4.toml").warnings.item()
    result = run_file(STUDIES / "sa1160-4.toml", {"short_term_percent": 0.1})
    assert "hold at 20 and 0.025 % of the time, not at this study's 20 and 0.1" in (
        result.warnings.item()
    )


@pytest.mark.parametrize(
    ("path", "overrides", "words"),
    [
        (READOUT, {"victim.station.latitude_deg": 79}, "from 3 degrees"),
        (READOUT, {"criteria.readout.row": "uplink-wefax"}, "is for the uplink"),
        (READOUT, {"interferers.leo.bandwidth_mhz": 1, "victim.bandwidth_mhz": 5}, "in 2.6 MHz"),
        (STUDIES / "sa1160-2a.toml", {"uplink_share": 0.3}, "goes with [uplink]"),
        (STUDIES / "sa1160-2a.toml", {"bandwidth_mhz": 3}, "downlink.row"),
        (STUDIES / "sa1160-2a.toml", {"least_margin_db": 0, "required_cn0_dbhz": 80}, "no margin"),
    ],
)
def test_faults(path, overrides, words):
    assert words in refusal(path, overrides)


def test_a_budget_for_another_link_warns():
    criterion = {"type": "SA.1160", "budget": "sa1160-2b.toml"}
    warnings = run_file(
        READOUT, {"criteria.readout": criterion, "run.samples": 1000}
    ).warnings.item()
    assert "noise is +7.8 dB on the victim's" in warnings
    assert "GHz, not 1.69" in warnings


def test_a_row_outside_its_band_warns():
    result = run_file(READOUT, {"victim.frequency_ghz": 1.8, "run.samples": 1000})
    assert "is for 1.67 to 1.71 GHz, not 1.8" in result.warnings.item()
