"""The interference as a level, and ground processing against plain arithmetic."""

import json
import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import mcsim
from mcsim.itu.s1427 import radiometer as equations
from tests.analyses.radiometer.test_radiometer import UNEVEN, process, radiometer, table_of
from tests.support import STUDIES, refusal, run_quietly

# 3 % of a noise that starts at 550 K and rises by 1 % a channel.
TRUE_K = 0.03 * (550 + 5.5 * np.arange(3, 8))
C0 = {"reference_temperature_k": 260}


def dbw(level_k, bandwidth_hz=16.5e6):
    return 10 * np.log10(1.380649e-23 * level_k * bandwidth_hz)


def test_equations_12_13_and_16_by_hand():
    gains, levels_k = np.arange(2.0, 10), np.array([500, 510, 0, 540, 540, 570, 560, 571.0])
    signal, second = gains * levels_k, gains * (levels_k + 250)
    assert equations.gain_per_k(signal, second, 250) == pytest.approx(gains)
    assert equations.level_k(signal, second, 250) == pytest.approx(levels_k)
    assert equations.interference_k(signal, second, 250) == pytest.approx([10, 0, 20, 0, 1])


def test_a_simulated_coupler_reads_the_level_that_it_was_given():
    keys = {"averaging_s": 0.1, "bandwidth_mhz": 2, "run": {"samples": 40_000}}
    result = run_quietly(radiometer("coupler", **UNEVEN | C0 | keys))
    assert result.true_interference_k[0].values == pytest.approx(TRUE_K)
    assert result.interference_k[:, 0].values == pytest.approx(TRUE_K, abs=0.01)
    width_k = result.interference_high_k - result.interference_low_k
    assert np.all(np.abs(result.interference_k[:, 1] - TRUE_K) < width_k)
    assert width_k.values == pytest.approx(2 * 1.96 * result.interference_error_k[:, 0] / 200, 0.02)
    for end in ("", "_low", "_high"):
        assert np.allclose(
            result[f"interference{end}_dbw"], dbw(result[f"interference{end}_k"], 2e6)
        )

    # Q = C0 S / (Y - S) errs by Q (Y / C0) times the root of 2 / (B t).
    levels_k = np.array([550, 555.5, 588.5 * 1.03])
    errors_k = levels_k * (levels_k + 260) / 260 * math.sqrt(2 / (2e6 * 0.05))
    expected_k = math.hypot(*(errors_k * [6, 7, 1]))
    assert result.interference_error_k[-1].values == pytest.approx(expected_k, rel=0.015)


def test_a_switch_gives_no_level():
    assert "interference_k" not in run_quietly(radiometer(run={"samples": 2}))
    assert 'only with design = "coupler"' in refusal(STUDIES / "telemetry.toml", C0)


def test_telemetry_gives_the_level_with_intervals_that_cover_it(tmp_path):
    study = radiometer("coupler", gain_drift_percent=0.2, **UNEVEN | C0)
    mcsim.simulate_frames(study, 1500).to_netcdf(tmp_path / "f.nc")
    result = process(tmp_path / "f.nc", "coupler", averaging_s=2, **C0)
    low, high = result.reading_interference_low_k, result.reading_interference_high_k
    covered = ((low < TRUE_K) & (high > TRUE_K)).mean("time_s")
    assert np.all((covered > 0.925) & (covered < 0.98))
    width_k = result.interference_high_k - result.interference_low_k
    assert np.all((np.abs(result.interference_k - TRUE_K) < width_k) & (width_k < 1.5))
    assert np.all(result.peak_interference_low_dbw < dbw(TRUE_K) + 0.1)
    assert np.all(result.peak_interference_high_dbw > dbw(TRUE_K))
    assert result.noise_k.values == pytest.approx(TRUE_K / 0.03, rel=0.002)
    gains = 4096 / 1100 * 10 ** (np.array(UNEVEN["channel_gain_db"][3:]) / 10)
    assert result.gain_per_k.values == pytest.approx(gains, rel=0.001)


def test_c0_scales_the_level_and_leaves_i_over_n_alone(command, tmp_path):
    table_of(radiometer("coupler", i_over_n_percent=10), 20).to_csv(tmp_path / "f.csv")
    plain = process(tmp_path / "f.csv", "coupler")
    assert "interference_k" not in plain
    text = 'kind = "radiometer"\ndesign = "coupler"\nreference_temperature_k = 400\n'
    (tmp_path / "g.toml").write_text(text + 'telemetry.file = "f.csv"')
    row = json.loads(command("run", "g.toml", "--json").stdout)["channels"]["4"]
    assert row["mean_percent"] == pytest.approx(float(plain.mean_percent[0]))
    assert row["interference_dbw"] == pytest.approx(dbw(2 * 55), abs=0.2)


@pytest.mark.parametrize(
    ("design", "keys", "key", "unit"),
    [
        ("switch", {}, "mean", "percent"),
        ("coupler", {}, "mean", "percent"),
        ("coupler", C0, "interference", "k"),
    ],
)
@pytest.mark.parametrize("drift_percent", [0, 1])
def test_an_interval_is_the_jackknifes_or_that_of_thermal_noise(
    tmp_path, design, keys, key, unit, drift_percent
):
    payload = {"i_over_n_percent": 30, "gain_drift_percent": drift_percent, "full_scale_k": 1600}
    table = table_of(radiometer(design, **payload | UNEVEN | C0), 0.25)
    means = table.mean()
    if not drift_percent:  # quieter than thermal noise can be
        table = (means + 0.2 * (table - means)).assign(time_s=table.time_s)
    table.to_csv(tmp_path / "f.csv")

    def read(row):
        first, second, own = (
            row[f"S{k}"] / (row[f"R{k}"] if design == "switch" else row[f"Y{k}"] - row[f"S{k}"])
            for k in (1, 2, 7)
        )
        noise = first + 6 * (second - first)
        return 260 * (own - noise) if keys else 100 * (own / noise - 1)

    if drift_percent:
        # The infinitesimal jackknife, since the interval is of the first order.
        error = read(means + 1e-6 * (table - means)).std() / 1e-6 / math.sqrt(5)
        reach = stats.t.ppf(0.975, 4) * error
    else:
        nudged = pd.DataFrame(means.values * (1 + 1e-6 * np.eye(len(means))), columns=means.index)
        slopes = (read(nudged) - read(means)) / 1e-6
        reach = 1.96 * math.hypot(*slopes) / math.sqrt(5 * 16.5e6 * 0.025)
    row = process(tmp_path / "f.csv", design, averaging_s=0.25, **keys).sel(channel=7)
    found = [row[f"{key}{end}_{unit}"] for end in ("_low", "", "_high")]
    assert found[1] == pytest.approx(read(means))
    assert np.diff(found) == pytest.approx(reach, rel=0.01)


def test_a_converter_that_clips_short_of_the_full_scale_cannot_pass(tmp_path):
    """It has 11 bits and the study says 12, so the interference is cut off."""
    study = radiometer(i_over_n_percent=20, bits=11, full_scale_k=563, reference_temperature_k=150)
    quiet = table_of(study.model_copy(update={"i_over_n_percent": 0}), 20)
    loud = table_of(study, 20)
    pd.concat([quiet, loud.assign(time_s=loud.time_s + 20)]).to_csv(tmp_path / "f.csv")
    result = process(tmp_path / "f.csv")
    assert set(result.verdict.values) == {"undecided"}
    assert "as S4 does at 2047, short of the full scale of 4095" in result.warnings.item()


@pytest.mark.parametrize("scale", [16, 0.01])
def test_a_coarse_converter_is_allowed_for_in_any_units(tmp_path, scale):
    table = table_of(radiometer("coupler", bits=9, i_over_n_percent=3.3, full_scale_k=1350))
    table.to_csv(tmp_path / "counts.csv")
    (scale * table).assign(time_s=table.time_s).to_csv(tmp_path / "scaled.csv")
    counts, scaled = (
        process(tmp_path / name, "coupler", bits=16) for name in ("counts.csv", "scaled.csv")
    )
    assert np.all((scaled.mean_low_percent < 3.3) & (scaled.mean_high_percent > 3.3))
    assert scaled.mean_high_percent.values == pytest.approx(counts.mean_high_percent.values)


def quiet_record(percents):
    """A switch's frames, 200 to a reading of each I/N, with far less than thermal noise."""
    signal = 2000 * (1 + np.outer(np.repeat(percents, 200), np.arange(8) > 2) / 100)
    values = np.c_[signal, np.full(signal.shape, 2000)]
    values += np.random.default_rng(1).normal(0, 1e-4, values.shape)
    table = pd.DataFrame(values, columns=[f"{half}{k}" for half in "SR" for k in range(1, 9)])
    return table.assign(time_s=0.05 * table.index)


# Equation 10 for channel 4, over a reading, in per cent of the noise.
ERROR_PERCENT = 100 * math.sqrt(14 * 2 / 412_500 / 200)


def test_the_readings_share_the_risk_of_a_false_fail(tmp_path):
    quiet_record([0] * 9 + [2]).to_csv(tmp_path / "f.csv")
    row = process(tmp_path / "f.csv").isel(channel=0, criterion=0)
    low, high = 2 + 1.02 * ERROR_PERCENT * stats.norm.ppf([0.0125 / 10, 0.975])
    assert (row.peak_low_percent, row.peak_high_percent) == pytest.approx((low, high), abs=1e-4)
    found = (row.margin_low_db, row.margin_db[0], row.margin_high_db)
    assert found == pytest.approx(10 * np.log10(3 / np.array([high, 2, low])), abs=1e-3)


@pytest.mark.parametrize(("beyond_percent", "verdict"), [(-0.005, "pass"), (0.005, "undecided")])
def test_only_a_reading_that_is_surely_negative_casts_doubt(tmp_path, beyond_percent, verdict):
    least = -0.3 + ERROR_PERCENT * stats.norm.ppf(0.0005 / 10)
    quiet_record([1] * 9 + [least - beyond_percent]).to_csv(tmp_path / "f.csv")
    assert process(tmp_path / "f.csv").verdict[0] == verdict


@pytest.mark.parametrize(("frames", "readings"), [(2, 0), (3, 1)])
def test_a_reading_has_no_top_once_over_one_per_cent_is_saturated(tmp_path, frames, readings):
    table = quiet_record([0, 0])
    table.loc[: frames - 1, "S4"] = 4095
    table.to_csv(tmp_path / "f.csv")
    row = process(tmp_path / "f.csv").sel(channel=4)
    assert row.saturated_readings == np.isinf(row.reading_high_percent).sum() == readings
    assert np.isfinite(row.mean_high_percent)


def test_the_whole_record_bounds_the_peak_of_a_steady_signal(tmp_path):
    whole_percent = ERROR_PERCENT / math.sqrt(10)
    quiet_record([2] * 10).to_csv(tmp_path / "f.csv")
    low = 2 + 1.02 * whole_percent * stats.norm.ppf(0.0125)
    assert process(tmp_path / "f.csv").peak_low_percent[0] == pytest.approx(low, abs=1e-4)
    quiet_record([-0.3 - 3 * whole_percent] * 10).to_csv(tmp_path / "f.csv")
    assert process(tmp_path / "f.csv").verdict[0] == "pass"
