"""`analytic_margin_db` and `simulated_margin_db` are the two columns of `margin_db`."""

import numpy as np
import xarray as xr

import mcsim
from tests.support import DATA, STUDIES, run_file


def test_a_result_of_the_first_release_gains_them(tmp_path):
    with xr.open_dataset(DATA / "format-1.nc", engine="h5netcdf") as stored:
        assert "analytic_margin_db" not in stored
        analytic, simulated = stored.margin_db.values.T
    result = mcsim.load_result(DATA / "format-1.nc")
    np.testing.assert_array_equal(result.analytic_margin_db, analytic)
    np.testing.assert_array_equal(result.simulated_margin_db, simulated)
    assert result.simulated_margin_db.dims == ("criterion",)
    mcsim.save(result, tmp_path / "again.nc")
    xr.testing.assert_identical(mcsim.load_result(tmp_path / "again.nc"), result)


def test_a_result_without_margins_does_not():
    assert "analytic_margin_db" not in mcsim.load_result(DATA / "format-1-sweep.nc")


def test_a_measured_margin_is_neither():
    result = run_file(STUDIES / "telemetry.toml")
    assert result.margin_db.notnull().all()
    assert result.analytic_margin_db.isnull().all()
    assert result.simulated_margin_db.isnull().all()
