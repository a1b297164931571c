"""Link budgets against sums done by hand, and the studies that take their C/N from one."""

import csv
import math
import os
from pathlib import Path

import numpy as np
import pytest

import mcsim
from mcsim.link.internal import with_internal_db
from mcsim.link.victim import link_cn_db, victim_warnings
from mcsim.report.blocks import Table
from mcsim.report.kinds.sharing import blocks
from tests.support import KU_SHELL, margins, run_file, run_quietly, sharing

UNDER = {"station": {"latitude_deg": 0, "longitude_deg": 30}, "satellite": {"longitude_deg": 30}}
HOP = {"frequency_ghz": 12, "bandwidth_mhz": 10, "noise_temperature_k": 100}
DISH = {"pattern": "S.465", "diameter_m": 1.2, "gain_dbi": 41}
BEAM = {"pattern": "S.672", "gain_dbi": 21, "beamwidth_deg": 16}
# 35,786 km at 12 GHz lose 205.106 dB, and 100 K in 10 MHz are -138.599 dBW.
CN_DB = 40 - 205.106 + 41 + 138.599
STEADY = {"i": mcsim.ConstantInterferer(i_over_n_db=-10)}
LEVEL = {"a": mcsim.Level(i_over_n_db=0, percent=1)}
FCC_LINKS = Path(os.environ.get("MCSIM_FCC_LINKS", "absent"))


def victim(budget, **keys):
    return mcsim.Victim(**(UNDER | HOP | {"antenna": DISH, "budget": budget} | keys))


@pytest.mark.parametrize(
    ("budget", "keys", "expected_db"),
    [
        ({"eirp_dbw": 40}, {}, CN_DB),
        ({"power_dbw": 0, "transmit_gain_dbi": 40, "losses_db": 1.5}, {}, CN_DB - 1.5),
        ({"eirp_dbw": 40, "receive_gain_dbi": 0}, {"antenna": None}, CN_DB - 41),
        ({"eirp_dbw": 40, "g_over_t_db_k": 20.5}, {}, CN_DB - 0.5),
        ({"eirp_dbw": 40, "g_over_t_db_k": 0}, {"noise_temperature_k": None}, CN_DB - 21),
        ({"eirp_dbw": 40, "range_km": 3578.6}, {"satellite": None}, CN_DB + 20),
        ({"eirp_dbw": 40}, {"direction": "uplink", "antenna": BEAM}, CN_DB - 20),
    ],
)
def test_the_budget_adds_up(budget, keys, expected_db):
    own = victim(budget, **keys)
    assert link_cn_db(own) == pytest.approx(expected_db, abs=1e-3)
    assert victim_warnings(own) == []


def test_a_beam_at_nadir_receives_the_station_off_its_axis():
    # From 60 degrees north the satellite is 39,364.6 km away, and sees the station 8.066 degrees
    # from nadir, where the beam has lost 3 (8.066 / 8)^2 dB.
    north = {"latitude_deg": 60, "longitude_deg": 30}
    own = victim({"eirp_dbw": 40}, direction="uplink", antenna=BEAM, beam="nadir", station=north)
    loss_db = 20 * math.log10(39_364.6 / 35_786) + 3 * (8.066 / 8) ** 2
    assert link_cn_db(own) == pytest.approx(CN_DB - 20 - loss_db, abs=2e-3)


@pytest.mark.skipif(not FCC_LINKS.is_file(), reason="MCSIM_FCC_LINKS names no copy of the table")
def test_the_fcc_s_reference_links():
    rows = list(csv.DictReader(FCC_LINKS.read_text().splitlines()))
    assert len(rows) == 328
    for text in rows:
        row = {
            key: float(each or "nan") for key, each in text.items() if key not in ("acm", "station")
        }
        own = mcsim.Victim(
            frequency_ghz=row["freq_GHz"],
            bandwidth_mhz=row["ibw_kHz"] / 1000,
            noise_temperature_k=row["es_Tsys_K"],
            station={"latitude_deg": row["es_lat_deg"], "longitude_deg": row["es_lon_deg"]},
            satellite={"longitude_deg": row["gso_lon_deg"]},
            budget={
                "eirp_dbw": row["satellite_eirp_dBW"],
                "receive_gain_dbi": row["es_rx_gain_dBi"],
            },
        )
        assert link_cn_db(own) == pytest.approx(row["calc_cn_clearsky_dB"], abs=0.02)
        seen_db = with_internal_db(link_cn_db(own), row["ci_internal_dB"])
        margin_db = seen_db - row["obj_cni_threshold_dB"]
        assert margin_db == pytest.approx(row["calc_cni_clearsky_margin_dB"], abs=0.02)


def pipe(up, down):
    uplink = HOP | {"station": UNDER["station"], "antenna": BEAM} | up
    own = {"direction": "bent-pipe", "transponder": "linear", "uplink": uplink, "antenna": DISH}
    return UNDER | HOP | own | {"internal_ci_db": 20} | down


def judged_pipe(own):
    interferers = {"i": mcsim.ConstantInterferer(i_over_n_db=-10, hop="uplink")}
    criteria = {"a": mcsim.Objective(cn_db=9, percent=1)}
    fades = {"fade": {"model": "none"}, "uplink_fade": {"model": "none"}}
    return sharing(interferers, criteria, 2000, victim=own, **fades)


def test_a_bent_pipe_adds_both_budgets_and_shows_them():
    up = {"budget": {"power_dbw": 15, "transmit_gain_dbi": 50}}
    result = judged_pipe(pipe(up, {"budget": {"eirp_dbw": 40}}))
    up_nc, down_nc = 10 ** (-(CN_DB + 5) / 10), 10 ** (-CN_DB / 10)
    allowed = (10**-0.9 - up_nc - down_nc - 0.01) / up_nc
    assert margins(result, "analytic")["a"] == pytest.approx(10 * np.log10(allowed) + 10, abs=0.02)
    assert result.clear_sky_cn_db == pytest.approx(-10 * np.log10(up_nc + down_nc), abs=1e-3)
    *_, table, whole, internal = blocks(result)
    assert isinstance(table, Table)
    assert table.headings == ("link budget", "uplink", "downlink", "unit")
    assert table.rows[0] == ("Transmitter's power", "15.00", "-", "dBW")
    assert ("Carrier, C", "-119.11", "-124.11", "dBW") in table.rows
    assert ("Noise, N", "-138.60", "-138.60", "dBW") in table.rows
    assert table.rows[-1] == ("C/N in clear sky", "19.49", "14.49", "dB")
    assert "13.30 dB" in whole
    assert "see 12.46 dB" in internal


def test_one_hop_may_give_its_cn_and_the_other_a_budget():
    result = judged_pipe(pipe({"clear_sky_cn_db": CN_DB}, {"budget": {"eirp_dbw": 40}}))
    assert result.hop.values.tolist() == ["downlink"]
    assert result.clear_sky_cn_db == pytest.approx(CN_DB - 3.0103, abs=1e-3)


def test_a_sweep_of_the_power_matches_studies_that_give_the_cn_and_is_stored_whole(tmp_path):
    few = {"run.samples": 4000, "run.precision_db": 3}
    own = {"victim.clear_sky_cn_db": None, "victim.bandwidth_mhz": 10, "victim.internal_ci_db": 25}
    study = mcsim.load_study(KU_SHELL, few | own | {"victim.budget": {"eirp_dbw": 42}})
    result = run_quietly(mcsim.Sweep(study, {"victim.budget.eirp_dbw": [42, 45]}))
    assert result.budget_db.dims == ("victim.budget.eirp_dbw", "hop", "budget_line")
    assert np.diff(result.clear_sky_cn_db) == pytest.approx(3)
    last = result.isel({"victim.budget.eirp_dbw": 1})
    plain = run_file(KU_SHELL, few | own | {"victim.clear_sky_cn_db": float(last.clear_sky_cn_db)})
    np.testing.assert_array_equal(last.margin_db, plain.margin_db)
    single = run_quietly(study)
    mcsim.save(single, tmp_path / "a.nc")
    assert mcsim.load_result(tmp_path / "a.nc").budget_db.equals(single.budget_db)
    assert mcsim.load_study(tmp_path / "a.nc") == study


def test_an_allowance_takes_its_cn_from_the_budget():
    masks = [
        run_quietly(
            mcsim.MethodologyB(
                victim=own, objectives={"a": {"cn_db": 10, "percent": 0.1}}, run={"samples": 2000}
            )
        )
        for own in (victim({"eirp_dbw": 40}), mcsim.Victim(clear_sky_cn_db=CN_DB))
    ]
    np.testing.assert_allclose(masks[0].limit_level_db, masks[1].limit_level_db, atol=2e-3)


SHAPE = {"pattern": "table", "angle_deg": [0, 2, 180], "gain_dbi": [0, -30, -50]}


@pytest.mark.parametrize(
    ("budget", "keys", "message"),
    [
        ({"losses_db": 1}, {}, "needs one of eirp_dbw or power_dbw"),
        ({"power_dbw": 1}, {}, "transmit_gain_dbi: is missing"),
        ({"eirp_dbw": 1, "transmit_gain_dbi": 3}, {}, "is already in eirp_dbw"),
        ({"eirp_dbw": 1, "losses_db": -2}, {}, "losses_db"),
        ({"eirp_dbw": 1, "receive_gain_dbi": 40, "g_over_t_db_k": 20}, {}, "keep one"),
        ({"eirp_dbw": 1}, {"clear_sky_cn_db": 9}, "both clear_sky_cn_db and budget"),
        ({"eirp_dbw": 1}, {"bandwidth_mhz": None}, "budget: needs victim.bandwidth_mhz"),
        ({"eirp_dbw": 1}, {"noise_temperature_k": None}, "needs g_over_t_db_k or victim.noise"),
        ({"eirp_dbw": 1}, {"antenna": None}, "needs receive_gain_dbi, g_over_t_db_k or victim.ant"),
        ({"eirp_dbw": 1}, {"antenna": SHAPE}, "look relative to its peak"),
        ({"eirp_dbw": 1}, {"station": None}, "needs range_km, or victim.station"),
        ({"eirp_dbw": 1, "range_km": 36_000}, {}, "range_km: follows from victim.station"),
        ({"eirp_dbw": 1, "g_over_t_db_k": 15}, {}, "gain of 35.0 dBi, but victim.antenna has 41"),
    ],
)
def test_a_faulty_budget_is_refused(budget, keys, message):
    with pytest.raises(mcsim.StudyError, match=message):
        victim(budget, **keys)


def test_a_bent_pipe_s_faulty_uplink_is_named():
    up = {"budget": {"eirp_dbw": 60}, "bandwidth_mhz": None}
    with pytest.raises(mcsim.StudyError, match=r"uplink\.budget: needs victim\.uplink\.bandwidth"):
        mcsim.Victim(**pipe(up, {"clear_sky_cn_db": 10}))


def test_a_g_over_t_does_not_stand_in_for_the_temperature_that_an_i_over_n_needs():
    own = victim({"eirp_dbw": 40, "g_over_t_db_k": 21}, noise_temperature_k=None)
    gso = {"type": "gso", "satellite": {"longitude_deg": 33}, "pfd_dbw_m2_mhz": -125}
    with pytest.raises(mcsim.StudyError, match=r"needs victim\.noise_temperature_k"):
        sharing({"i": gso}, LEVEL, victim=own)


@pytest.mark.parametrize("gain", [{"receive_gain_dbi": 45}, {"g_over_t_db_k": 19}])
def test_a_gain_that_is_far_from_the_antenna_s_gets_a_warning(gain):
    (warning,) = victim_warnings(victim({"eirp_dbw": 40} | gain))
    assert "but victim.antenna has 41.0 dBi" in warning


def test_c_over_i_by_a_carriers_mask_needs_the_budgets_noise_in_the_symbol_rate():
    carrier = {"symbol_rate_mbaud": 10, "roll_off": 0.2}
    # The same carrier from the same place, with 20 dBW in place of 40.
    twin = {"type": "gso", "satellite": UNDER["satellite"], "eirp_dbw_mhz": 10, "carrier": carrier}

    def study(bandwidth_mhz):
        return mcsim.SharingStudy(
            victim=victim({"eirp_dbw": 40}, carrier=carrier, bandwidth_mhz=bandwidth_mhz),
            interferers={"twin": twin},
            criteria={"ratio": {"type": "C/I", "c_over_i_db": 18, "percent": 10}},
            run={"samples": 2000},
        )

    assert run_quietly(study(10)).margin_db.values == pytest.approx(2, abs=0.01)
    for bandwidth_mhz in (3, 12):
        with pytest.raises(mcsim.StudyError, match=r"10 Mbaud, but victim\.budget takes the noise"):
            study(bandwidth_mhz)
