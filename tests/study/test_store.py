import errno
import json
import os
import shutil

import pytest
import xarray as xr
from matplotlib.figure import Figure

import mcsim
from mcsim.report.page import page
from mcsim.report.picture import picture
from mcsim.study.sweep.sweep import stored_json
from tests.support import DATA, EQUATOR, run_file


@pytest.fixture(scope="module")
def result():
    return run_file(EQUATOR)


def test_a_saved_result_opens_whole_with_plain_xarray(result, tmp_path):
    mcsim.save(result, tmp_path / "new" / "one.nc")
    stored = xr.load_dataset(tmp_path / "new" / "one.nc")
    xr.testing.assert_identical(stored, result)
    assert stored.margin_db.dims == ("criterion", "method")
    assert list(stored.method) == ["analytic", "simulated"]
    assert all({"units", "long_name"} <= set(each.attrs) for each in stored.variables.values())
    assert "numpy" in json.loads(stored.attrs["versions"])


def test_only_the_same_study_is_replaced_unasked(result, tmp_path):
    path, other = tmp_path / "one.nc", run_file(EQUATOR, {"run.seed": 2})
    mcsim.save(result, path)
    mcsim.save(result, path)
    with pytest.raises(mcsim.StudyError, match="different study"):
        mcsim.save(other, path)
    assert xr.load_dataset(path).attrs["seed"] == 1
    mcsim.save(other, path, overwrite=True)
    assert xr.load_dataset(path).attrs["seed"] == 2


def test_a_study_replaces_its_own_result_of_the_first_release(command, tmp_path):
    old = shutil.copy(DATA / "format-1.nc", tmp_path / "old.nc")
    earlier = xr.load_dataset(old).attrs["study_sha256"]
    (tmp_path / "old.png").write_bytes(picture(Figure(), earlier))
    words = "run", DATA / "format-1.nc", "-o", old
    assert "different study" in command(*words, "--set=run.seed=77").stderr
    assert command(*words).returncode == 0
    assert xr.load_dataset(old).attrs["study_sha256"] != earlier


def test_somebody_elses_file_is_kept(result, tmp_path):
    (tmp_path / "one.nc").write_text("notes")
    with pytest.raises(mcsim.StudyError, match="not from mcsim"):
        mcsim.save(result, tmp_path / "one.nc")
    assert (tmp_path / "one.nc").read_text() == "notes"


def test_a_failed_write_leaves_the_old_file_and_no_draft(result, tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "full")

    (tmp_path / "one.nc").write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(mcsim.StudyError, match="no space left"):
        mcsim.save(result, tmp_path / "one.nc", overwrite=True)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize(
    ("name", "study", "figure"),
    [("format-1", "equator", "margin_db"), ("format-1-sweep", "format-1-sweep", "level_dbw")],
)
def test_a_result_of_format_1_opens_and_runs_again(name, study, figure):
    stored, again = mcsim.load_result(DATA / f"{name}.nc"), run_file(DATA / f"{name}.nc")
    assert stored.attrs["format_version"] == 1
    assert {key: each.dims for key, each in stored.variables.items()}.items() <= {
        key: each.dims for key, each in again.variables.items()
    }.items()
    assert again.attrs["study"] == stored_json(mcsim.load_study(DATA / f"{study}.toml"))
    first = {"method": 0} if "method" in stored.dims else {}
    xr.testing.assert_allclose(again[figure].isel(first), stored[figure].isel(first), atol=0.01)
    assert stored.attrs["study_sha256"] in page(stored)


def test_a_newer_format_is_refused(result, tmp_path):
    mcsim.save(result.assign_attrs(format_version=2), tmp_path / "r.nc")
    with pytest.raises(mcsim.StudyError, match="newer than this mcsim"):
        mcsim.load_result(tmp_path / "r.nc")
