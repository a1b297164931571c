import json
import math

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

import mcsim
from mcsim.geometry import focus
from mcsim.report.points import point_of
from mcsim.study.sweep import gather
from mcsim.study.sweep.axes import Range
from mcsim.study.sweep.sweep import stored_json
from tests.support import EQUATOR, KU_SHELL, STUDIES, refusal, run_file, run_quietly

METSAT = STUDIES / "sa1160-3.toml"
POWER, ANGLE = "interferers.leo.pfd_dbw_m2_mhz", "interferers.leo.gso_avoidance_deg"
QUICK = {"run": {"seed": 3, "precision_db": 1}}


def assert_points_equal_runs_alone(path, base, sweep, jobs=1):
    result = run_file(path, {**base, "sweep": sweep}, jobs)
    for index in np.ndindex(result.failure.shape):
        place = dict(zip(sweep, index, strict=True))
        alone = run_file(path, base | {key: sweep[key][k] for key, k in place.items()})
        point = point_of(result, dict(zip(result.failure.dims, index, strict=True)))
        for name in set(alone.data_vars) - {"warnings"}:
            own = point[name].sel(
                {dim: alone[dim] for dim in alone[name].dims if dim in alone.coords}
            )
            np.testing.assert_array_equal(own.values, alone[name].values, err_msg=name)


@pytest.mark.parametrize(
    ("path", "base", "sweep", "jobs"),
    [
        (KU_SHELL, QUICK, {POWER: [-122, -127.3], ANGLE: [3, 5]}, 2),
        (KU_SHELL, QUICK, {"criteria.availability.cn_db": [8, 7], "fade.percent[0]": [5, 6]}, 1),
        (KU_SHELL, QUICK, {"victim.noise_temperature_k": [150, 200], "run.seed": [1, 2]}, 1),
        (KU_SHELL, {"time": {"days": 0.02}}, {POWER: [-122, -125]}, 1),
        (STUDIES / "bent-pipe.toml", QUICK, {"interferers.gateway.eirp_dbw_mhz": [48, 55]}, 1),
        (STUDIES / "m1315.toml", QUICK, {"network.users": [12, 3]}, 1),
        (STUDIES / "bo1293-plan.toml", QUICK, {"protection_ratio_db": [21, 24]}, 1),
        (STUDIES / "s1427-switch.toml", {"run.samples": 50}, {"design": ["switch", "coupler"]}, 1),
        (STUDIES / "s1323-c1.toml", {}, {"title": ["a", "b"]}, 1),
    ],
)
def test_a_point_equals_the_same_study_run_alone(path, base, sweep, jobs):
    assert_points_equal_runs_alone(path, base, sweep, jobs)


def test_geometry_is_sampled_once_for_any_power_fade_or_criterion(monkeypatch):
    counts, sample = [], focus.sample
    monkeypatch.setattr(focus, "sample", lambda *given: counts.append(given[2]) or sample(*given))
    sweep = {POWER: [-122, -125], "fade.percent[0]": [5, 6], "criteria.long-term.percent": [20, 10]}
    run_file(KU_SHELL, {"run.samples": 20_000, "sweep": sweep})
    assert sum(counts) == 20_000


@given(st.integers(-500, 500), st.integers(1, 50), st.integers(1, 99), st.sampled_from([1, -1]))
def test_a_range_has_the_decimals_that_one_would_type(start, step, steps, sign):
    ends = {"start": start / 10, "stop": (start + sign * step * steps) / 10}
    expected = [(start + sign * step * index) / 10 for index in range(steps + 1)]
    assert Range(**ends, step=sign * step / 10).values() == expected
    assert Range(**ends, count=steps + 1).values() == expected


def test_grids_keys_that_move_together_and_cases(tmp_path):
    (tmp_path / "c.csv").write_text(
        "My cases\nName;uplink.eirp_dbw;uplink_share\nweak;70,5;\nhalf;;0,25\n"
    )
    sweep = {
        "file": tmp_path / "c.csv",
        "downlink": {"loss_db": {"start": 189, "stop": 190, "count": 3}},
        "long_term_share": [0.2, 0.5],
        "short_term_percent": {"start": 0.01, "stop": 1, "count": 2, "log": True},
        "together": ["long_term_share", "short_term_percent"],
    }
    result = run_file(METSAT, {"sweep": sweep})
    assert result.level_dbw.dims == ("case", "downlink.loss_db", "long_term_share", "link", "term")
    assert result["downlink.loss_db"].units == "dB"
    point = result.sel({"case": "half", "downlink.loss_db": 189.5, "long_term_share": 0.5})
    keys = {"uplink_share": 0.25, "downlink.loss_db": 189.5, "long_term_share": 0.5}
    np.testing.assert_array_equal(point.level_dbw, run_file(METSAT, keys).level_dbw)
    assert point.short_term_percent == point.term_percent[1] == 1
    assert all({"units", "long_name"} <= set(each.attrs) for each in result.variables.values())


def test_a_stored_sweep_runs_again_without_its_files(tmp_path):
    for name, depth in (("a.csv", 9), ("b.csv", 12)):
        (tmp_path / name).write_text(f"degradation_db,percent\n0,5\n{depth},0.001\n")
    files = [str(tmp_path / name) for name in ("a.csv", "b.csv")]
    result = run_file(EQUATOR, {"fade": {"model": "table"}, "sweep": {"fade.file": files}})
    mcsim.save(result, tmp_path / "r.nc")
    for name in ("a.csv", "b.csv"):
        (tmp_path / name).unlink()
    xr.testing.assert_identical(mcsim.load_result(tmp_path / "r.nc"), result)
    xr.testing.assert_identical(run_file(tmp_path / "r.nc"), result)


@pytest.mark.parametrize("path", sorted(STUDIES.glob("*.toml")), ids=lambda path: path.stem)
def test_every_kind_is_rebuilt_from_what_a_result_stores(path, tmp_path):
    text = stored_json(mcsim.load_study(path))
    attrs = dict.fromkeys(("title", "kind", "study_sha256", "seed", "versions"), "")
    stored = xr.Dataset({"warnings": ""}, attrs=attrs | {"format_version": 1, "study": text})
    stored.to_netcdf(tmp_path / "r.nc")
    (tmp_path / "telemetry.csv").write_bytes((STUDIES / "telemetry.csv").read_bytes())
    assert stored_json(mcsim.load_study(tmp_path / "r.nc")) == text


class Fragile(mcsim.StatisticalInterferer):
    level_db: float

    def exceeded_db(self, percent):
        return np.full(percent.shape, self.level_db + 0 * math.sqrt(-self.level_db))


def test_a_point_that_fails_is_recorded_and_the_others_finish():
    criteria = {"a": mcsim.Level(i_over_n_db=0, percent=1)}
    study = mcsim.SharingStudy(interferers={"i": Fragile(level_db=-1)}, criteria=criteria)
    result = run_quietly(mcsim.Sweep(study, {"interferers.i.level_db": np.array([-3, 1, -5])}))
    assert list(result.failure.values) == ["", "ValueError: math domain error", ""]
    np.testing.assert_allclose(result.margin_db[:, 0, 1], [3, np.nan, 5])
    assert "1 point(s) failed. At interferers.i.level_db = 1" in result.warnings.item()


def test_a_failed_point_sets_the_exit_status(command, tmp_path):
    sweep = 'sweep={"motion.station.latitude_deg" = [40, 89]}'
    done = command("run", STUDIES / "m1315.toml", "--set", sweep, "--json", "--jobs=1")
    assert done.returncode == 3
    assert "never has a satellite" in json.loads(done.stdout)["variables"]["failure"]["values"][1]
    assert command("report", "results/m1315.nc").returncode == 0


def test_a_large_sweep_drops_its_curves_and_says_so(monkeypatch):
    monkeypatch.setattr(gather, "_MOST_BYTES", 1000)
    result = run_file(EQUATOR, {"sweep": {"run.seed": [1, 2]}})
    assert "i_over_n_db" not in result.dims
    assert np.isfinite(result.margin_db).all()
    assert "too large to keep its curves" in result.warnings.item()


@pytest.mark.parametrize(
    ("sweep", "words"),
    [
        ({ANGLE: [3, 90]}, f"must be at most 80, not 90 (at {ANGLE} = 90)"),
        ({"victim.frequency": [1]}, 'did you mean "frequency_ghz"'),
        ({ANGLE: 3}, "must be a list of values"),
        ({ANGLE: [3, 3.0]}, "has a value twice"),
        ({ANGLE: {"start": 0, "stop": 1, "step": 0.3}}, "whole steps"),
        ({ANGLE: [1], POWER: [1, 2], "together": [ANGLE, POWER]}, "as many values"),
        ({ANGLE: [1], "interferers.leo": [{}]}, "is also set by"),
        ({ANGLE: range(400), POWER: range(400)}, "160,000 points"),
        ({}, "must list keys"),
    ],
)
def test_every_point_is_checked_before_any_runs(sweep, words):
    assert words in refusal(KU_SHELL, {"sweep": sweep})


def test_a_change_to_a_stored_sweep_reaches_every_point(tmp_path):
    shell = "interferers.ring.shells[0]"
    mcsim.save(run_file(EQUATOR, {"sweep": {f"{shell}.per_plane": [9, 10]}}), tmp_path / "r.nc")
    points = mcsim.load_study(tmp_path / "r.nc", {f"{shell}.altitude_km": 1200}).points
    shells = [point.interferers["ring"].shells[0] for point in points]
    assert [(each.per_plane, each.altitude_km) for each in shells] == [(9, 1200), (10, 1200)]
    assert "cannot be changed in a stored sweep" in refusal(tmp_path / "r.nc", {"sweep": None})


def test_a_swept_key_cannot_be_set():
    assert "is swept" in refusal(STUDIES / "sweep-avoidance.toml", {ANGLE: 3})


def test_a_dry_run_counts_and_writes_nothing(command, tmp_path):
    done = command("run", METSAT, "--set", "sweep.uplink_share=[0.1, 0.2, 0.3]", "--dry-run")
    assert done.stdout.startswith("3 point(s), all valid: about ")
    assert not list(tmp_path.iterdir())
