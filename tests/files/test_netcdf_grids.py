"""NetCDF grids: the CF conventions, axes and layers."""

import datetime

import numpy as np
import pytest
import xarray as xr

import mcsim
from mcsim.files.cf_time import date_of
from tests.files.grid_files import (
    CELLS,
    COUNTS,
    LATITUDES,
    LONGITUDES,
    clean,
    netcdf,
    read,
    refused,
)
from tests.files.support import FORMS
from tests.support import refusal

PLAIN = {"lat": (LATITUDES, {}), "lon": (LONGITUDES, {})}


@pytest.mark.parametrize(
    ("dtype", "mark", "attributes", "warning"),
    [
        ("f4", 9.96921e36, {}, ""),
        ("f8", 9.969209968386869e36, {"_FillValue": np.nan}, ""),
        ("i4", -2147483647, {}, ""),
        ("u8", 2**64 - 2, {}, ""),
        ("u2", 65535, {}, "1 cell at NetCDF's default fill of 65535"),
        ("f4", 1e20, {"missing_value": 1e20}, ""),
        ("f4", -999.9, {"missing_value": "-999.9f"}, ""),
        ("i2", 888, {"_FillValue": -1, "missing_value": [777, 888]}, ""),
        ("i1", -1, {"_Unsigned": "true", "_FillValue": -1}, ""),
        ("i4", 61, {"valid_range": [1, 60]}, "outside its valid range (from 1 up to 60)"),
        ("f4", -5, {"valid_min": 0.0}, "outside its valid range (from 0)"),
    ],
)
def test_missing_cells(tmp_path, dtype, mark, attributes, warning):
    values = COUNTS.astype(dtype)
    values[1, 1] = mark
    path = netcdf(tmp_path / "g.nc", values, attributes)
    assert "no value, as at latitude 43 and longitude -7; add nan_is_zero" in refused(path)
    cells, _, warned = read(path, nan_is_zero=True)
    assert cells == CELLS
    assert warning in warned if warning else not warned


@pytest.mark.parametrize(
    ("dtype", "stored", "attributes", "meant"),
    [
        ("u1", 255, {}, 255),
        ("u2", 65535, {"_FillValue": 7, "scale_factor": 2.0}, 131070),
        ("i1", -56, {"_Unsigned": "true", "valid_range": np.array([0, -2], "i1")}, 200),
        ("i2", 90, {"scale_factor": 10.0, "valid_range": np.array([0, 100], "i2")}, 900),
        ("i2", 101, {"scale_factor": 0.1, "valid_range": np.array([0, 100], "i2")}, None),
        ("i2", 900, {"scale_factor": 0.1, "valid_range": [0.0, 100.0]}, 90),
        ("i2", 90, {"scale_factor": 10.0, "valid_range": [0.0, 800.0]}, None),
        ("i2", -10, {"scale_factor": 1.0, "add_offset": 9.9}, None),
    ],
)
def test_packed_values_and_their_ranges(tmp_path, dtype, stored, attributes, meant):
    values = COUNTS.astype(dtype)
    values[1, 1] = stored
    cells = read(netcdf(tmp_path / "g.nc", values, attributes), nan_is_zero=True)[0]
    assert cells.get((43, -7)) == meant


@pytest.mark.parametrize(
    ("attributes", "words"),
    [
        ({"valid_range": [1, 2, 3]}, "make it two numbers"),
        ({"scale_factor": "large"}, 'scale_factor of "large"; make it a number'),
        ({"scale_factor": 0.0}, "erases"),
    ],
)
def test_faulty_attributes(tmp_path, attributes, words):
    assert words in refused(netcdf(tmp_path / "g.nc", attributes=attributes))


def xy(y=None, x=None):
    return {"y": (LATITUDES, y or {}), "x": (LONGITUDES, x or {})}


@pytest.mark.parametrize(
    ("axes", "others"),
    [
        (xy({"standard_name": "latitude"}, {"standard_name": "longitude"}), {}),
        (xy(), {"crs": ((), 0, {"grid_mapping_name": "latitude_longitude"})}),
        (xy(), {"spatial_ref": ((), 0, {"spatial_ref": "EPSG:4326"})}),
        ({"y": None, "x": None}, {"lat": ("y", LATITUDES, {}), "lon": ("x", LONGITUDES, {})}),
        (PLAIN | {"lon": ([9.0, 7, 5], {"units": "degrees_west"})}, {}),
        (PLAIN | {"lat": (np.array([450, 430], "i2"), {"scale_factor": 0.1})}, {}),
    ],
)
def test_axes(tmp_path, axes, others):
    assert clean(netcdf(tmp_path / "g.nc", axes=axes, **others)) == CELLS


def test_bare_x_and_y_are_degrees_with_a_warning(tmp_path):
    cells, _, warned = read(netcdf(tmp_path / "g.nc", axes=xy()))
    assert cells == CELLS
    assert '"y" and "x" have no units, and are taken as degrees' in warned


def test_degrees_north_and_east_outrank_a_frame_that_was_left_behind(tmp_path):
    axes = xy({"units": "degrees_north"}, {"units": "degrees_east"})
    cells, _, warned = read(netcdf(tmp_path / "g.nc", attributes={"crs": "EPSG:3035"}, axes=axes))
    assert cells == CELLS
    assert "a projected frame is passed over" in warned


def test_bounds_place_the_cells(tmp_path):
    coordinates = {"lat": ("lat", [44.0, 42], {"bounds": "edges"}), "lon": LONGITUDES}
    variables = {"n": (("lat", "lon"), COUNTS), "edges": (("lat", "two"), [[44, 46], [42, 44]])}
    xr.Dataset(variables, coordinates).to_netcdf(tmp_path / "g.nc")
    assert clean(tmp_path / "g.nc") == CELLS


def test_a_grid_may_cross_the_date_line(tmp_path):
    path = netcdf(tmp_path / "g.nc", axes=PLAIN | {"lon": ([177.0, 179, -179], {})})
    assert clean(path)[43, -179] == 60


@pytest.mark.parametrize(
    ("axes", "others", "words"),
    [
        (xy({"units": "km"}, {"units": "km"}), {}, '"y" is in "km"'),
        (xy({"standard_name": "grid_latitude", "units": "degrees"}), {}, "rotated"),
        (xy(), {"crs": ((), 0, {"grid_mapping_name": "mercator"})}, '"mercator"'),
        (xy(), {"lat": (("y", "x"), COUNTS, {})}, "vary along both axes"),
        (xy() | {"y": ([4e6, 4.1e6], {})}, {}, "cannot be degrees"),
        ({"y": None, "x": None}, {}, "add those coordinates"),
        (PLAIN | {"lat": ([0.1, 0.2], {"units": "radians"})}, {}, "latitude in degrees"),
        (PLAIN | {"lat": ([100.0, 102], {})}, {}, "not swapped"),
        (PLAIN | {"lon": ([0.0, 2, 5], {})}, {}, "in even steps"),
        (PLAIN | {"lon": ([0.0, 180, 360], {})}, {}, "first longitude again"),
        (PLAIN, {"area": (("lat", "lon"), COUNTS, {})}, "name one with the key variable"),
    ],
)
def test_faulty_axes(tmp_path, axes, others, words):
    assert words in refused(netcdf(tmp_path / "g.nc", axes=axes, **others))


def layered(folder, axis):
    return netcdf(folder / "g.nc", [COUNTS * 2, COUNTS, COUNTS * 3], axes={"time": axis} | PLAIN)


@pytest.mark.parametrize(
    ("axis", "layers"),
    [
        (None, [2]),
        (([0, 1, 2], {}), [1]),
        (([2015.0, 2020, 2025], {"units": "year"}), [2020, "2020.0", 2]),
        (([354, 359, 364], {"units": "years since 1661-1-1 00:00:00"}), [2020]),
        (([0, 6, 12], {"units": "months since 2020-01-01"}), ["2020-07", 2]),
        (([0, 366, 731], {"units": "days since 2020-01-01"}), [2021, "2021-01-01"]),
        (([0, 365, 730], {"units": "days since 2019-05-01", "calendar": "noleap"}), ["2020-05-01"]),
        (([10, 20, 30], {"units": "years since the flood"}), [20]),
        ((np.array([b"SSP1", b"SSP2", b"SSP3"]), {}), ["ssp2", 2]),
    ],
)
def test_a_layer_is_picked_by_its_label(tmp_path, axis, layers):
    path = layered(tmp_path, axis)
    assert "pick one with the key layer" in refused(path)
    assert "has no layer" in refused(path, layer=1999)
    for layer in layers:
        assert clean(path, layer=layer) == CELLS


def test_a_layer_that_is_not_one_layer_is_refused(tmp_path):
    months = layered(tmp_path, ([0, 6, 12], {"units": "months since 2020-01-01"}))
    assert "2 layers that match" in refused(months, layer=2020)
    assert "has no layer" in refused(layered(tmp_path, ([0, 5, 10], {})), layer=2)
    assert "only one layer, 2020" in refused(FORMS / "grid-years-since.nc", layer=2015)
    assert "must be a number" in refusal(FORMS / "grid-layers.toml", {"deployment.layer": True})


def test_layers_along_two_axes(tmp_path):
    axes = {
        "age": ([0, 5], {}),
        "lat": PLAIN["lat"],
        "year": ([2015, 2020], {}),
        "lon": PLAIN["lon"],
    }
    values = np.ones((2, 2, 2, 3))
    values[0, :, 1] = COUNTS
    path = netcdf(tmp_path / "g.nc", values, axes=axes)
    assert 'such as layer = "0, 2015"' in refused(path, layer=2020)
    assert clean(path, layer="0, 2020") == CELLS


def test_a_study_may_give_the_layer_as_a_date(tmp_path):
    path = layered(tmp_path, ([0, 1, 2], {"units": "days since 2020-02-28"}))
    keys = {"deployment.file": path, "deployment.layer": datetime.date(2020, 2, 29)}
    assert sum(mcsim.load_study(FORMS / "grid-layers.toml", keys).deployment.devices) == 106


@pytest.mark.parametrize(
    ("value", "units", "calendar", "date"),
    [  # as cftime 1.6 gives them
        (17_067_072, "hours since 1-1-1 00:00:0.0", "standard", "1948-01-01"),
        (1_577_880_000, "seconds since 1970-01-01t00:00:00z", "gregorian", "2020-01-01 12:00"),
        (736_935, "days since 1-5-1", "365_day", "2020-05-01"),
        (59, "days since 2000-01-01", "360_day", "2000-02-30"),
    ],
)
def test_dates(value, units, calendar, date):
    assert date_of(value, units, calendar) == date
