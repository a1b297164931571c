import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

import mcsim
from mcsim.itu.s1427.radiometer import i_over_n
from tests.support import STUDIES, refusal, run_file, run_quietly

DESIGNS = ["switch", "coupler"]
ORBIT = STUDIES / "radiometer-orbit.toml"
UNEVEN = {"noise_slope_percent": 1, "channel_gain_db": [0, 1, -1, 0.5, -2, 0, 1, -1]}


def radiometer(design="switch", **keys):
    return mcsim.RadiometerStudy(design=design, **{"i_over_n_percent": 3} | keys)


def table_of(study, seconds=60):
    frames = mcsim.simulate_frames(study, seconds)
    columns = {f"{half}{k}": frames[half].sel(channel=k) for half in frames for k in range(1, 9)}
    return pd.DataFrame({"time_s": frames.time_s} | columns)


def process(path, design="switch", **keys):
    return run_quietly(mcsim.TelemetryStudy(design=design, telemetry={"file": path}, **keys))


@given(
    st.lists(st.floats(0.01, 100), min_size=8, max_size=8),
    st.floats(-50, 50),
    st.lists(st.floats(0, 2), min_size=5, max_size=5),
    st.sampled_from(DESIGNS),
)
def test_gains_and_a_linear_slope_cancel(gains, slope_k, rises, design):
    signal_k = (550 + slope_k * np.arange(8)) * (1 + np.r_[0, 0, 0.5, rises])
    second_k = signal_k + 200 if design == "coupler" else np.full(8, 500)
    assert i_over_n(signal_k * gains, second_k * gains, design) == pytest.approx(rises, abs=1e-9)


@pytest.mark.parametrize(
    ("design", "errors", "bias"),
    [
        ("switch", [0.844, 1.150, 1.463, 1.778, 2.095], 0.045),
        ("coupler", [3.17, 4.34, 5.54, 6.77, 8.04], 0.62),
    ],
)
def test_both_methods_give_the_errors_of_a_separate_simulation(design, errors, bias):
    result = run_file(STUDIES / f"s1427-{design}.toml")
    for found in result.frame_error_percent.values.T:
        assert found == pytest.approx(errors, rel=0.005)
    last = result.sel(channel=8)
    assert last.ratio_bias_percent.values == pytest.approx(bias, abs=errors[-1] / 200)
    assert last.bias_low_percent < 0 < last.bias_high_percent
    assert result.dicke_error_k == pytest.approx(550 / (16.5e6 * 10) ** 0.5)
    assert result.dicke_needed_s == pytest.approx(1 / 3e-4**2 / 16.5e6)


@pytest.mark.parametrize("design", DESIGNS)
@pytest.mark.parametrize(
    "keys",
    [
        {"gain_drift_percent": 0.3, "gain_drift_hz": 3},
        {"bits": 9, "bandwidth_mhz": 8, "reference_temperature_k": 260},
    ],
)
def test_the_methods_agree_on_an_uneven_payload(design, keys):
    study = radiometer(design, averaging_s=0.2, run={"samples": 20_000}, **UNEVEN | keys)
    result = run_quietly(study)
    for key in ("frame_error", "error", "bias", "ratio_bias", "detection", "false_alarm"):
        analytic, simulated = result[f"{key}_percent"].fillna(0).values.T
        width = result[f"{key}_high_percent"] - result[f"{key}_low_percent"]
        assert np.all(np.abs(analytic - simulated) < width), key


def test_the_averaging_that_it_asks_for_gives_the_accuracy():
    keys = {"accuracy_percent": 0.5, "gain_drift_percent": 0.2}
    needed_s = float(
        run_quietly(radiometer(averaging_s=0.05, run={"samples": 9}, **keys)).needed_averaging_s[-1]
    )
    enough, less = (
        run_quietly(radiometer(averaging_s=each, run={"samples": 4000}, **keys)).error_percent[-1]
        for each in (needed_s, needed_s - 0.05)
    )
    assert enough[0] <= 0.5 < less[0]
    assert enough[1] == pytest.approx(0.5, rel=0.05)


def test_a_coarse_or_saturating_converter_gets_a_warning():
    result = run_quietly(radiometer(bits=6, full_scale_k=570, run={"samples": 10}))
    assert "does not average out" in result.warnings.item()
    assert "can saturate" in result.warnings.item()


def test_an_orbit_reads_as_its_noise_rise_study():
    result = run_file(ORBIT, {"run.samples": 228}).sel(channel=5)
    rise = run_file(STUDIES / "rlan-world.toml", {"run.samples": 100}).sel(channel=5)
    seen = np.interp(rise.time_s - rise.time_s[0], result.time_s, result.true_percent)
    assert seen == pytest.approx(rise.track_percent[:, 0].values, abs=0.1)
    assert result.breach_seen_low_percent < result.breach_seen_percent[0] < 100
    assert (
        result.false_breach_low_percent
        < result.false_breach_percent[0]
        < result.false_breach_high_percent
    )


@pytest.mark.parametrize("design", DESIGNS)
def test_three_percent_comes_back_through_a_csv_and_the_command(command, tmp_path, design):
    settings = [
        "i_over_n_percent=3",
        "quantiser=real",
        "gain_drift_percent=0.05",
        "noise_slope_percent=1",
    ]
    words = [word for each in settings for word in ("--set", each)]
    source = STUDIES / f"s1427-{design}.toml"
    assert not command("frames", source, "-o", "f.csv", "--seconds", 3000, *words).returncode
    (tmp_path / "ground.toml").write_text(
        f'kind = "radiometer"\ndesign = "{design}"\ntelemetry.file = "f.csv"'
    )
    found = json.loads(command("run", "ground.toml", "--json").stdout)
    for row in found["channels"].values():
        assert row["mean_low_percent"] < 3 < row["mean_high_percent"]
        assert row["peak_low_percent"] < 3 < row["peak_high_percent"]
    assert {row["verdict"] for row in found["criteria"].values()} == {"undecided"}
    readings = xr.load_dataset(tmp_path / "results" / "ground.nc").reading_percent.sel(channel=8)
    assert abs(readings.mean() - 3) < 2 * readings.std() / len(readings) ** 0.5 < 0.07
    assert "exists" in command("frames", source, "-o", "f.csv").stderr


@pytest.mark.parametrize(
    ("design", "averaging_s"), [("switch", 0.05), ("switch", 0.5), ("coupler", 2)]
)
def test_readings_intervals_cover_the_truth(tmp_path, design, averaging_s):
    study = radiometer(design, gain_drift_percent=0.3 * (averaging_s > 0.1), **UNEVEN)
    mcsim.simulate_frames(study, 1500).to_netcdf(tmp_path / "f.nc")
    result = process(tmp_path / "f.nc", design, averaging_s=averaging_s)
    covered = ((result.reading_low_percent < 3) & (result.reading_high_percent > 3)).mean("time_s")
    # The wider of two 95 % intervals covers somewhat more than either.
    assert np.all((covered > 0.925) & (covered < 0.99))


@pytest.mark.parametrize(("percent", "verdict"), [(2, "pass"), (3.5, "fail")])
def test_verdicts(tmp_path, percent, verdict):
    table_of(radiometer(i_over_n_percent=percent)).to_csv(tmp_path / "f.csv")
    assert set(process(tmp_path / "f.csv").verdict.values) == {verdict}


def test_a_record_in_other_forms_gives_the_same_readings(tmp_path):
    table = table_of(radiometer())
    table.to_csv(tmp_path / "plain.csv", index=False)
    table[::-1].to_csv(tmp_path / "euro.csv", sep=";", decimal=",", encoding="utf-16")
    clock = pd.Timestamp("2026-01-01") + pd.to_timedelta(table.pop("time_s"), "s")
    table.set_index(clock.rename("Time (UTC)")).to_csv(tmp_path / "clock.csv")
    table.set_index(clock.rename("time")).to_xarray().to_netcdf(tmp_path / "columns.nc")
    plain = process(tmp_path / "plain.csv").reading_percent.values
    for name in ("euro.csv", "clock.csv", "columns.nc"):
        assert process(tmp_path / name).reading_percent.values == pytest.approx(plain, rel=1e-12)


def test_faulty_frames_are_counted_and_left_out(tmp_path):
    table = table_of(radiometer("coupler", i_over_n_percent=0), 100)
    table.loc[[3, 700, 1500], "S1"] = np.nan
    table.loc[900:919, "Y5"] = 4095
    table.loc[[30, 1100], "Y8"] = table.S8
    table.drop(range(1210, 1390)).to_csv(tmp_path / "f.csv")
    result = process(tmp_path / "f.csv", "coupler")
    assert (result.gaps, result.gap_frames) == (1, 180)
    assert list(result.missing_frames) == [3] * 5
    assert list(result.saturated_frames) == [0, 20, 0, 0, 0]
    assert list(result.uncalibrated_frames) == [0, 0, 0, 0, 2]
    assert list(result.thin_readings) == [1] * 5
    assert list(result.verdict) == ["pass", "undecided", "pass", "pass", "pass"]
    assert np.all(np.abs(result.mean_percent) < 0.5)
    assert len(result.warnings.item().splitlines()) == 6


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda table: table.assign(time_s=1000 * table.time_s), "has a frame every 50 s"),
        (lambda table: table.assign(time_s=table.time_s.round()), "has two frames at 0 s"),
        (lambda table: table.assign(S4=16 * table.S4), "above the full scale of 4095"),
        (lambda table: table.assign(R1=0), "has no frame that can be used"),
        (lambda table: table.drop(columns="R8"), "has no header row with time_s, S1"),
        (lambda table: table[:20], "holds only 1 s"),
        (lambda table: table.assign(S5=[*table.S5[:-1], "inf"]), 'line 1201: S5 is "inf"'),
    ],
)
def test_a_faulty_record_is_refused(tmp_path, spoil, words):
    spoil(table_of(radiometer())).to_csv(tmp_path / "f.csv", index=False)
    message = refusal(STUDIES / "telemetry.toml", {"telemetry.file": str(tmp_path / "f.csv")})
    assert f"telemetry.file: {tmp_path / 'f.csv'}: " in message
    assert words in message


@pytest.mark.parametrize(
    ("path", "changes", "words"),
    [
        (ORBIT, {"averaging_s": 0.07}, "whole number of frames"),
        (ORBIT, {"noise_temperature_k": 500}, "must be that of noise_rise's satellite, 550"),
        (ORBIT, {"noise_rise": "ku-shell.toml"}, 'is not a study of kind = "noise-rise"'),
        (ORBIT, {"i_over_n_percent": 3}, "gives both"),
        (ORBIT, {"run.precision_db": 1}, "run.precision_db: has no effect"),
        (STUDIES / "telemetry.toml", {"telemetry.sha256": "0"}, "has changed"),
        (STUDIES / "telemetry.toml", {"gain_drift_percent": 1}, "unknown key"),
    ],
)
def test_faults(path, changes, words):
    assert words in refusal(path, changes)


def _swapped(table):
    return table.rename(columns=lambda name: name.translate(str.maketrans("SR", "RS")))


def _thin_burst(table):
    table.loc[200:399, [f"S{k}" for k in range(4, 9)]] *= 1.3
    return table.drop(range(299, 400))


def _saturating_bursts(table):
    table.loc[::100, [f"S{k}" for k in range(4, 9)]] = 4095
    return table


@pytest.mark.parametrize(
    ("percent", "spoil", "verdict"),
    [(10, _swapped, "undecided"), (1, _thin_burst, "fail"), (2.3, _saturating_bursts, "undecided")],
)
def test_a_spoiled_record_does_not_pass(tmp_path, percent, spoil, verdict):
    spoil(table_of(radiometer(i_over_n_percent=percent))).to_csv(tmp_path / "f.csv")
    assert set(process(tmp_path / "f.csv").verdict.values) == {verdict}


def test_intervals_allow_for_a_coarse_converter(tmp_path):
    table_of(radiometer("coupler", bits=8, i_over_n_percent=3.3)).to_csv(tmp_path / "f.csv")
    result = process(tmp_path / "f.csv", "coupler", bits=8)
    assert np.all((result.mean_low_percent < 3.3) & (result.mean_high_percent > 3.3))


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda table: table.assign(S5=2048), "S5 stuck at 2048"),
        (lambda table: table.rename(columns={"S1": "S1 (dB)"}), "S1 in dB"),
    ],
)
def test_columns_that_cannot_be_powers_are_refused(tmp_path, spoil, words):
    spoil(table_of(radiometer())).to_csv(tmp_path / "f.csv")
    with pytest.raises(mcsim.StudyError, match=words):
        process(tmp_path / "f.csv")
