"""Limits, shares and budgets of broadcasting, spread-spectrum and noise-rise studies."""

import math

import numpy as np
import pytest
from scipy import stats

import mcsim
from mcsim.report.causes import reason
from mcsim.report.summary import summary
from mcsim.report.summary_table import summary_table
from tests.analyses.broadcast.test_broadcast import plan
from tests.analyses.noise_rise.test_noise_rise import OUTDOOR, at, rise_of
from tests.support import STUDIES, run_file, run_quietly

# On the wanted frequency, with I/C of 1e-4 on the uplink, and 2e-3 and 1e-3 on the downlink.
UP, DOWN = [(0, 40)], [(0, 30 - 10 * math.log10(2)), (0, 30)]


def db(ratio):
    return 10 * np.log10(ratio)


def test_a_plans_shares_in_clear_sky_and_in_one_links_fade():
    fade = {"fade": {"model": "table", "degradation_db": [0, 20], "percent": [100, 0.01]}}
    result = plan(UP, DOWN, uplink=fade, percent=1, run={"samples": 5000})
    # The carriers are by rank, and the uplink fades by 10 dB.
    powers = np.array([[0, 0, 1], [20, 10, 0], [20, 10, 1], [20, 10, 10]]) * 1e-4
    total = powers.sum(axis=1)
    assert result.share_percent.values == pytest.approx(100 * powers / total[:, None], abs=0.05)
    assert result.hop_share_percent.values[:, 0] == pytest.approx([100, 0, 100 / 31, 25], abs=0.05)
    assert result.criterion_found.values[:, 0] == pytest.approx(-db(total), abs=0.01)
    assert result.criterion_limit.values == pytest.approx(21 + db([5, 1.25, 1, 1]))
    assert summary_table(result).culprit.tolist() == ["uplink 1", *["downlink 1"] * 3]
    assert set(result.criterion_bound.values) == {"at least"}
    assert reason(result, "OEPM/faded").endswith("the downlink (75 %) and the uplink (25 %).")


def test_the_shares_of_two_fading_links_against_plain_sampling():
    laws = stats.expon(scale=3), stats.expon(scale=1)
    up, down = ({"fade": law} for law in laws)
    result = plan(UP, DOWN, uplink=up, downlink=down, percent=1, run={"samples": 5000})
    rng = np.random.default_rng(1)
    own, other = (
        clear * 10 ** (law.rvs(10**6, rng) / 10)
        for clear, law in zip((1e-4, 3e-3), laws, strict=True)
    )
    low, high = np.percentile(own + other, [98.7, 99.3])
    near = (own / (own + other))[(low < own + other) & (own + other < high)]
    assert result.hop_share_percent.values[-1, 0] == pytest.approx(100 * near.mean(), abs=2)


def test_a_spread_links_shares_and_budget_follow_from_its_keys():
    result = run_file(STUDIES / "m1315-uplink.toml")
    # From the study's file, with M.1315's shape factors at 100 and 250 kHz.
    cnds = -14 - 145.3 - 7 + np.array([143.9 + 13 + 56.66, 136 + 23 + 56.66, 136 + 23 + 61.71])
    powers = [1, 1, 2] * 10 ** (-cnds / 10)
    down = result.sel(criterion="down")
    assert down.share_percent.values == pytest.approx(
        [*100 * powers / powers.sum(), 0, 0, 0], abs=0.05
    )
    assert down.hop_share_percent.values.tolist() == [0, 100]
    assert summary(result)["criteria"]["up"]["hop_share_percent"] == {"uplink": 100, "downlink": 0}
    assert down.criterion_limit == 5
    loss_db = db(1 + powers.sum() * 10**4.404)
    assert down.criterion_found.values[0] == pytest.approx(loss_db, abs=0.01)
    lines = result.interferer_budget_db.values
    assert lines[:, :-1].sum(axis=1) == pytest.approx(lines[:, -1])
    assert lines[:3, -1] == pytest.approx(cnds, abs=0.01)


def test_the_noise_rise_of_two_classes_in_two_towns():
    narrow = {"channels_mhz": [5182.73], "bandwidth_mhz": 10}
    study = mcsim.NoiseRiseStudy(
        satellite={"antenna": {"pattern": "isotropic"}, "altitude_km": 1000},
        deployment=at((0, 0, 9000), (0, 15, 1000)),
        devices={
            "loud": OUTDOOR | narrow | {"percent": 20, "eirp_dbm": 40},
            "soft": OUTDOOR | narrow | {"percent": 80},
        },
        limits={"capacity_loss_percent": 2},
        run={"samples": 4096},
    )
    result = run_quietly(study)
    fifth = result.sel(criterion="channel-5")
    # The worst point is between the towns, just off the larger.
    angles = np.radians([0, 15] - fifth.worst_longitude_deg.values)
    squares_m2 = 1e6 * (1000**2 + 2 * 6378.145 * 7378.145 * (1 - np.cos(angles)))
    pfds_w = np.array([9000, 1000]) * (0.2 * 10 + 0.8) / (4 * math.pi * squares_m2)
    assert fifth.criterion_found.values[0] == pytest.approx(100 * rise_of(pfds_w.sum()), rel=2e-3)
    hit = result.sel(criterion=["channel-5", "capacity", "pfd"])
    assert hit.share_percent.values == pytest.approx(np.tile([200, 80], (3, 1)) / 2.8, abs=0.01)
    # The far town sees the satellite at 21 degrees.
    near, far = 100 * pfds_w / pfds_w.sum()
    assert fifth.elevation_share_percent.values == pytest.approx([0, far, 0, near], abs=0.02)
    assert result.share_percent.sel(criterion="channel-1").isnull().all()
    assert reason(result, "channel-1") == "No interference reaches this criterion."
    assert "loud (71 %) and soft (29 %)" in reason(result, "pfd")
    sources = ["ITU-R S.1427-1, recommends 2", "the study's own", "ITU-R S.1426"]
    assert hit.criterion_source.values.tolist() == sources
    is_over = result.criterion_found.values[:, 0] > result.criterion_limit.values
    assert is_over.tolist() == (result.margin_db.values[:, 0] < 0).tolist()

    lines = result.interferer_budget_db.values
    assert lines[:, :2] == pytest.approx(db([[2000, 10], [8000, 1]]), abs=0.01)
    assert lines[:, :-1].sum(axis=1) == pytest.approx(lines[:, -1])
    total = 100 * np.sum(10 ** (lines[:, -1] / 10))
    assert total == pytest.approx(fifth.criterion_found.values[0], rel=1e-6)


def test_telemetry_compares_its_highest_reading():
    result = run_file(STUDIES / "telemetry.toml")
    found = result.criterion_found.values[:, 0]
    assert found == pytest.approx(result.reading_percent.max("time_s").values, rel=1e-6)
    assert db(result.criterion_limit.values / found) == pytest.approx(
        result.margin_db.values[:, 0], abs=1e-5
    )
