"""The figures of the rules and the terms of a link budget, against values worked out by hand."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy import constants

import mcsim
from mcsim.analyses.sharing.case import case_of
from mcsim.analyses.sharing.criteria.criterion import criterion_warnings
from mcsim.analyses.sharing.setting import Setting
from mcsim.itu import article22, s2131
from mcsim.itu.p841 import annual_percent
from mcsim.itu.p2109 import entry_loss_db
from mcsim.radio import link
from tests.support import DATA, EQUATOR, STUDIES

TABLE_22_1A = pd.read_csv(DATA / "table-22-1a.csv")
GSO_RULES = {"type": "FCC", "order": "26-26", "cn_db": 6}


def study_with(criterion, changes=None, path=EQUATOR):
    return mcsim.load_study(path, {"criteria": {"a": criterion}} | (changes or {}))


def limits_of(*arguments):
    return case_of(study_with(*arguments)).criteria


def warnings_of(*arguments):
    study = study_with(*arguments)
    return " ".join(
        criterion_warnings(study.criteria["a"], Setting(study.victim, study.interferers))
    )


def test_the_terms_of_a_link_budget():
    assert link.wavelength_m(2) == pytest.approx(constants.c / 2e9, rel=1e-12)
    # 92.4478 + 20 log(km) + 20 log(GHz); and Boltzmann's constant is -228.5992 dB(J/K).
    assert link.free_space_db([1, 1000], 10) == pytest.approx([112.4478, 172.4478], abs=1e-4)
    assert link.cn0_dbhz(50, 205, 20) == pytest.approx(93.5992, abs=1e-4)
    # At 1 GHz an isotropic antenna has -21.4557 dB(m^2), and 100 K in 1 MHz is -148.5992 dBW.
    assert 10 * math.log10(link.i_over_n_per_pfd(1, 100)) == pytest.approx(127.1435, abs=1e-4)


@pytest.mark.parametrize(("own_mhz", "other_mhz"), [(10, 4), (4, 10), (6, 6)])
def test_the_overlap_is_the_share_of_a_fine_comb_that_lies_in_the_other_band(own_mhz, other_mhz):
    comb, offsets = np.arange(-own_mhz / 2 + 0.005, own_mhz / 2, 0.01), np.arange(-9, 9, 0.5)
    expected = [np.mean(abs(comb - offset) < other_mhz / 2) for offset in offsets]
    assert link.overlap(own_mhz, other_mhz, offsets) == pytest.approx(expected)


def test_a_building_takes_as_much_from_a_path_that_slopes_down_as_up():
    up, down = entry_loss_db(5, 0.0, [30, -30], is_efficient=False)
    assert up == down


def test_the_worst_month_on_each_piece_of_p841():
    def ratio(p):
        if p <= 3:
            return min(12, 2.85 * p**-0.13)
        flat = 2.85 * 3**-0.13
        return flat if p <= 30 else flat * (p / 30) ** (math.log(flat) / math.log(0.3))

    annual = np.geomspace(1e-6, 100, 400).tolist()
    assert [annual_percent(p * ratio(p)) for p in annual] == pytest.approx(annual, rel=1e-9)


def s2131_twin(g):
    if g < -2.5:
        return 0 if g < -8.9 else 0.376643 + 0.030337 * g
    if g < 0:
        return 0.5933 + 0.1415 * g + 0.0096 * g * g
    return 0.5933 + 0.1388 * g + 0.003 * g * g if g < 25.02 else 5.94408


def test_s2131_on_each_piece():
    cn_db = np.arange(-10.005, 27, 0.01)
    assert s2131.efficiency(cn_db) == pytest.approx(list(map(s2131_twin, cn_db)), abs=1e-5)


@pytest.mark.parametrize(("diameter_m", "rows"), list(TABLE_22_1A.groupby("diameter_m")))
def test_every_row_of_table_22_1a_is_a_limit_on_i_over_n(diameter_m, rows):
    printed = list(zip(rows.epfd_dbw_m2, rows.not_exceeded_percent, strict=True))
    assert list(article22.TABLE_22_1A[diameter_m]) == printed
    # An epfd arrives on the axis: S.1428's peak, an isotropic aperture, and 200 K in 40 kHz.
    wavelength_m = constants.c / 12e9
    q = diameter_m / wavelength_m
    gain_db = 20 * math.log10(q) + (8.4 if q > 100 else 7.7)
    gain_db += 10 * math.log10(wavelength_m**2 / (4 * math.pi) / (constants.k * 200 * 40e3))
    limits = limits_of({"type": "epfd"}, {"victim.antenna.diameter_m": diameter_m})["a"]
    found = [(each.level_db - gain_db, 100 - 100 * each.fraction) for each in limits]
    for row in printed[1:-1]:
        assert pytest.approx(row, abs=1e-5) in found


def test_the_limit_by_latitude_at_every_latitude():
    for latitude_deg in np.arange(-81, 81, 0.05).round(2):
        beyond_deg = max(abs(latitude_deg) - 57.5, 0)
        expected = -160 - 0.85 * beyond_deg if beyond_deg <= 6.25 else -165.3
        found = [article22.ceiling_dbw_m2(size_m, latitude_deg) for size_m in (0.6, 0.61, 10)]
        assert found == pytest.approx([-160, expected, expected])


# The rows for 3 m are -168 at 0.029 %, -164 at 0.012 % and -162 at 0.005 %.
@pytest.mark.parametrize(
    ("latitude_deg", "level", "percent"),
    [
        (70, "-165.30", 0.029 * (12 / 29) ** (2.7 / 4)),
        (62.1, "-163.91", 0.012 * (5 / 12) ** (0.09 / 2)),
    ],
)
def test_the_limit_by_latitude_meets_the_curve_between_two_rows(latitude_deg, level, percent):
    changes = {"victim.antenna.diameter_m": 3, "victim.station.latitude_deg": latitude_deg}
    limits = limits_of({"type": "epfd"}, changes)["a"]
    assert level == f"{limits[-2].terms.convert(limits[-2].level_db):.2f}"
    assert limits[-2].fraction == pytest.approx(percent / 100)
    assert limits[-1].level_db == limits[-2].level_db
    assert limits[-1].fraction == pytest.approx(mcsim.Epfd().never_percent / 100)


@pytest.mark.parametrize(("end_ghz", "beyond_ghz"), [(10.7, 10.69), (12.75, 12.76)])
def test_table_22_1a_ends_with_its_band(end_ghz, beyond_ghz):
    assert limits_of({"type": "epfd"}, {"victim.frequency_ghz": end_ghz})["a"]
    with pytest.raises(mcsim.StudyError, match="Table 22-1A is for"):
        limits_of({"type": "epfd"}, {"victim.frequency_ghz": beyond_ghz})


def test_each_constellation_has_the_whole_epfd_limit_to_itself():
    ring = mcsim.load_study(EQUATOR).interferers["ring"].model_dump(exclude_unset=True)
    limits = limits_of({"type": "epfd"}, {"interferers.other": ring})["a"]
    assert {each.part for each in limits} == {(("ring", 1),), (("other", 1),)}


def test_a_mask_of_your_own_or_a_list_of_names_counts_gso_networks_too():
    gso = {"type": "gso", "satellite": {"longitude_deg": 16}, "pfd_dbw_m2_mhz": -122}
    mask = {"epfd_dbw_m2": [-170, -160], "not_exceeded_percent": [90, 99], "bandwidth_khz": 40}
    for keys in ({"mask": mask}, {"interferers": ["gso", "ring"]}):
        limits = limits_of({"type": "epfd"} | keys, {"interferers.gso": gso})["a"]
        assert {each.part for each in limits} == {(("ring", 1),), (("gso", 1),)}


def test_epfd_says_where_it_checks_a_row_of_100_percent():
    def own(last_percent):
        rows = {"epfd_dbw_m2": [-170, -160], "not_exceeded_percent": [90, last_percent]}
        return {"type": "epfd", "mask": rows | {"bandwidth_khz": 40}}

    assert "never_percent" in warnings_of({"type": "epfd"})
    assert "never_percent" in warnings_of(own(100))
    assert "never_percent" not in warnings_of(own(99))


def test_table_22_1a_warns_only_of_a_victim_that_tracks():
    tracker = {"victim.frequency_ghz": 12, "fade": {"model": "none"}}, STUDIES / "ngso-fcc.toml"
    assert "tracks a non-GSO" in warnings_of({"type": "epfd"}, *tracker)
    assert "tracks a non-GSO" not in warnings_of({"type": "epfd"})


def test_the_figures_of_fcc_26_26():
    adaptive, fixed = limits_of(GSO_RULES), limits_of(GSO_RULES | {"adaptive_coding": False})
    (throughput,), (outage,) = adaptive["a/throughput"], adaptive["a/unavailability"]
    (level,) = fixed["a/long-term"]
    assert (throughput.fraction, throughput.is_added) == (0.03, True)
    assert (outage.level_db, outage.fraction, outage.is_added) == (14 - 6, 0.001, True)
    assert (level.level_db, level.fraction) == (-10.5, 0.2)


@pytest.mark.parametrize(("other_deg", "margin_db"), [(3, math.inf), (2.99, -math.inf)])
def test_every_constellation_must_avoid_the_arc_by_3_degrees(other_deg, margin_db):
    ring = mcsim.load_study(EQUATOR).interferers["ring"].model_dump(exclude_unset=True)
    both = {
        "ring": ring | {"gso_avoidance_deg": 10},
        "other": ring | {"gso_avoidance_deg": other_deg},
    }
    (limit,) = limits_of(GSO_RULES, {"interferers": both})["a/arc-avoidance"]
    assert limit.margin_db == margin_db


@pytest.mark.parametrize(("low_ghz", "high_ghz"), [(10.7, 12.7), (17.3, 18.6), (19.7, 20.2)])
def test_a_carrier_may_fill_a_band_of_fcc_26_26_but_not_leave_it(low_ghz, high_ghz):
    def said(centre_ghz):
        carrier = {"victim.frequency_ghz": centre_ghz, "victim.bandwidth_mhz": 100}
        return warnings_of(GSO_RULES, carrier)

    assert said(low_ghz + 0.05) == said(high_ghz - 0.05) == ""
    assert "covers downlinks" in said(low_ghz + 0.049)
    assert "covers downlinks" in said(high_ghz - 0.049)


@pytest.mark.parametrize("count", [1, 2])
def test_the_fcc_rules_warn_of_a_second_copy_of_an_interferer(count):
    copies = {"interferers": {"i": {"type": "constant", "i_over_n_db": -20, "count": count}}}
    rules = GSO_RULES | {"order": "24-117"}
    said = warnings_of(rules, copies | {"fade": {"model": "none"}}, STUDIES / "ngso-fcc.toml")
    assert ("meant for one non-GSO system" in said) == (count == 2)


@pytest.mark.parametrize(
    "keys", [{"order": "24-117"}, {"modes": {"cn_db": [0], "efficiency": [1]}}]
)
def test_fixed_coding_is_refused_where_it_has_no_meaning(keys):
    with pytest.raises(mcsim.StudyError, match="may be false only"):
        study_with(GSO_RULES | {"adaptive_coding": False} | keys)


def test_a_mode_counts_down_to_its_threshold_and_no_further():
    modes = {"cn_db": [9, 2, 5], "efficiency": [0.8, 0.2, 0.4]}
    (limit,) = limits_of({"type": "throughput", "percent": 3, "modes": modes})["a"]
    # A quarter of the top rate needs 2 dB, another quarter 5 dB, and the other half 9 dB.
    needed_db = 14 - limit.level_db + limit.spread.level(np.array([0.99, 0.76, 0.74, 0.51, 0.49]))
    assert needed_db == pytest.approx([2, 2, 5, 5, 9])


def test_a_link_may_sit_on_its_first_mode_but_not_under_it():
    def first_mode_at(cn_db):
        return {"type": "throughput", "percent": 3, "modes": {"cn_db": [cn_db], "efficiency": [1]}}

    assert limits_of(first_mode_at(14))["a"][0].level_db == 0
    with pytest.raises(mcsim.StudyError, match="carries nothing at 14 dB"):
        limits_of(first_mode_at(14.01))


def test_the_default_modem_follows_s2131_between_its_listed_points():
    (limit,) = limits_of({"type": "throughput", "percent": 3})["a"]
    # At -2.5 dB the formulas step down by 0.001, so they have no inverse beside that point.
    cn_db = np.append(np.arange(-8.85, -2.7, 0.37), np.arange(-2.3, 25, 0.37))
    lacking = 1 - np.array(list(map(s2131_twin, cn_db))) / 5.94408
    assert 14 - limit.level_db + limit.spread.level(lacking) == pytest.approx(cn_db, abs=0.001)
    assert limit.level_db == pytest.approx(14 + 8.9)


@pytest.mark.parametrize(("ber", "cn_db"), [(1e-2, 4), (1e-4, 7), (1e-8, 10)])
def test_a_ber_on_either_end_of_its_curve_or_between(ber, cn_db):
    # log(-log BER) is straight in dB, and 4 is the geometric mean of 2 and 8.
    curve = {"victim.ber_curve": {"cn_db": [10, 4], "ber": [1e-8, 1e-2]}}
    (limit,) = limits_of({"type": "objective", "ber": ber, "percent": 1}, curve)["a"]
    assert limit.level_db == pytest.approx(14 - cn_db)
