"""Grids in every format: the samples, units, ESRI ASCII, GeoTIFF and damaged files."""

import math
import shutil
import sys

import numpy as np
import pyproj
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

import mcsim
from mcsim.study.sweep.sweep import points_of
from tests.files.grid_files import (
    BODY,
    CELLS,
    COUNTS,
    HEADER,
    clean,
    geotiff,
    netcdf,
    read,
    refused,
    written,
)
from tests.files.support import FORMS, assert_like_twin
from tests.support import refusal, run_file, run_quietly

pytestmark = pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")


@pytest.mark.parametrize(
    ("name", "overrides"),
    [
        ("grid-ascii", None),
        ("grid-years-since", None),
        ("grid-default-fill", None),
        ("grid-units-thousands", None),
        ("grid-layers", {"deployment.layer": 1}),
        ("grid-counts-as-density", {"deployment.per_km2": False}),
        ("grid-density-in-long-name", {"deployment.per_km2": True}),
    ],
)
def test_a_sample_gives_the_result_of_its_twin(name, overrides):
    assert_like_twin(name, overrides=overrides)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("grid-layers", '2 layers along "raster" (1 and 2); pick one with the key layer'),
        ("grid-counts-as-density", '"Persons", so it holds counts for each cell; remove per_km2'),
        ("grid-density-in-long-name", "so it holds densities; add per_km2 = true"),
    ],
)
def test_an_ambiguous_sample_names_the_cause_and_the_fix(name, words):
    assert words in refusal(FORMS / f"{name}.toml", {})


def test_a_result_keeps_the_grid_and_its_warnings(tmp_path):
    study = shutil.copy(FORMS / "grid-layers.toml", tmp_path)
    grid = netcdf(tmp_path / "grid-layers.nc", attributes={"valid_max": 50})
    mcsim.save(first := run_file(study), tmp_path / "r.nc")
    grid.unlink()
    again = run_quietly(mcsim.load_study(tmp_path / "r.nc"))
    assert again.margin_db.equals(first.margin_db)
    assert "1 cell outside its valid range (up to 50)" in again.warnings.item()


def test_a_sweep_may_step_through_the_layers():
    sweep = mcsim.load_study(FORMS / "grid-layers.toml", {"sweep": {"deployment.layer": [1, 2]}})
    assert [sum(each.deployment.devices) for each in points_of(sweep)] == [24 * 1e5, 24 * 11e4]


@pytest.mark.parametrize(
    ("factor", "units"),
    [
        (1, "Persons|1||count|capita|number of people|people per pixel|persons/cell|#"),
        (1, "persons per 1 km grid cell|people per 100m pixel|inhabitants gridcell-1"),
        (1e3, "1e3|1000|1,000 persons|10^3|10**3 people|10³|thousands|x1000|1000s|'000|1.E+03"),
        (1e3, "Thousand persons per cell|kilopersons|k|persons (thousands)|persons x 1000"),
        (1e6, "millions|1e6 inhabitants|million people|1 000 000"),
        (1e4, "ten thousand persons|10^4 persons"),
        (0.01, "0.01|1e-2 devices|10^-2"),
    ],
)
def test_scaled_counts(tmp_path, factor, units):
    for each in units.split("|"):
        path = netcdf(tmp_path / "g.nc", attributes={"units": each})
        assert clean(path) == pytest.approx({at: n * factor for at, n in CELLS.items()}), each


@pytest.mark.parametrize(
    ("factor", "key", "texts"),
    [
        (1, "units", "km-2|km^-2|km**-2|1/km2|Persons per square kilometer|people/km²|hab km⁻²"),
        (1, "units", "persons per sq. km|inh/sqkm|persons_per_km2|people per km2 of the cell"),
        (1e3, "units", "1e3 km-2|thousand persons per km^2|1000/km2"),
        (1, "long_name", "Population Density, v4.11 (2000, 2005): 1 degree|people per km2"),
        (1, "standard_name", "population_density"),
    ],
)
def test_densities_need_per_km2_and_fill_the_sphere(tmp_path, factor, key, texts):
    axes = {"lat": ([-45.0, 45], {}), "lon": ([45.0, 135, 225, 315], {})}
    for each in texts.split("|"):
        path = netcdf(tmp_path / "g.nc", np.ones((2, 4)), {key: each}, axes)
        assert "add per_km2 = true" in refused(path), each
        total = sum(clean(path, per_km2=True).values())
        assert total == pytest.approx(factor * 4 * math.pi * 6378.145**2), each


@pytest.mark.parametrize(
    ("attributes", "per_km2", "words"),
    [
        ({"units": "people per pixel"}, True, "remove per_km2"),
        ({"long_name": "Population Count, 1 km"}, True, "remove per_km2"),
        ({"units": "persons", "long_name": "persons per km2"}, False, "add per_km2"),
        ({"units": "m-2"}, True, "in each cell, or per km2"),
        ({"units": "persons per square mile"}, True, "in each cell, or per km2"),
        ({"units": "persons per 100 km2"}, True, "in each cell, or per km2"),
        ({"long_name": "people per hectare"}, False, "in each cell, or per km2"),
        ({"units": "log10(persons)"}, False, "not their logarithms"),
        ({"units": "1", "long_name": "devices (thousands)"}, False, "agree on the multiple"),
        ({"units": "0 persons"}, False, "factor cannot be meant"),
    ],
)
def test_units_that_contradict_the_keys(tmp_path, attributes, per_km2, words):
    assert words in refused(netcdf(tmp_path / "g.nc", attributes=attributes), per_km2=per_km2)


@pytest.mark.parametrize(
    ("attributes", "factor", "words"),
    [
        ({"units": "people (2020)", "long_name": "5 million devices"}, 1, "not known as those"),
        ({"units": "persons aged 10-64"}, 1, "not known as those of people"),
        ({"units": "%"}, 1, "not known as those of people"),
        ({"units": "devices per 1000 people"}, 1, "not known as those of people"),
        ({"long_name": "Population, in millions"}, 1e6, "multiplied by 1,000,000"),
        ({"units": "persons", "long_name": "population density"}, 1, "taken as counts"),
    ],
)
def test_doubtful_units_are_warned_of(tmp_path, attributes, factor, words):
    cells, _, warned = read(netcdf(tmp_path / "g.nc", attributes=attributes))
    assert cells[43, -5] == 60 * factor
    assert words in warned


@pytest.mark.parametrize("name", ["gpw_v4_population_density_2020", "popd_2020AD", "esp_pd_2020"])
def test_a_file_named_as_densities_needs_per_km2_to_be_stated(tmp_path, name):
    path = written(tmp_path / f"{name}.asc", HEADER + BODY)
    assert "or per_km2 = false" in refusal(FORMS / "grid-ascii.toml", {"deployment.file": path})
    assert "the name suggests densities" in read(path, per_km2=False)[2]
    assert clean(path, per_km2=True)[45, -9] == pytest.approx(4 * 111.32**2 * 0.5**0.5, rel=1e-4)


@pytest.mark.parametrize(
    "text",
    [
        HEADER.upper().replace(" ", "\t") + "1 2\n3 40 0\n\n60\n\x1a",
        "nrows 2\nncols 3\nxllcenter -9\nyllcenter 43\ndx 2\ndy 2\n" + BODY,
        HEADER + "1 2 3\n40 -9999 60",
        HEADER + "NODATA_value nan\n1 2 3\n40 NA 60",
        HEADER + "NODATA_value -3.4028234663852886e+38\n1 2 3\n40 -3.402823e+38 60",
        HEADER + "1,000 2,000 3,0\n40 0 6,0e1",
    ],
)
def test_forms_of_esri_ascii(tmp_path, text):
    assert clean(written(tmp_path / "g.txt", text), nan_is_zero=True) == CELLS


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (HEADER + "1 2 3\n40 0", "has 5 values, but its header's 2 rows of 3 make 6"),
        (HEADER + BODY + "7", "has 7 values"),
        (HEADER + "1 2 3\n40 x 60", 'line 7 has "x"'),
        (HEADER + "1 2 3\n40 1,234 60", "line 7 has a comma that could mark decimals or"),
        (HEADER + "1 2 3\n40 -99 60", "has -99 at latitude 43 and longitude -7"),
        (HEADER + "1 2 3\n40 -9999 60", "add nan_is_zero = true"),
        (HEADER + "0 0 0 0 0 0", "no cell above 0"),
        (HEADER + "nodata_valeu 60\n" + BODY, 'did you mean "nodata_value"'),
        (HEADER + "xllcenter -9\n" + BODY, "either xllcorner or xllcenter"),
        (HEADER.replace("42", "4072345") + BODY, "projected or rotated frame (x is"),
        (HEADER.replace("3", "1e7") + BODY, "give a coarser grid"),
        (HEADER.replace("cellsize 2", "dx 2\ndy 1") + BODY, "not square"),
    ],
)
def test_faults_of_esri_ascii(tmp_path, text, words):
    assert words in refused(written(tmp_path / "g.asc", text))


@pytest.mark.parametrize(
    ("frame", "is_degrees"),
    [("EPSG:4326", True), ("EPSG:4269", True), ("ESRI:54009", False), ("EPSG:4807", False)],
)
def test_only_a_frame_in_degrees_from_greenwich_is_read(tmp_path, frame, is_degrees):
    wkt = pyproj.CRS(frame).to_wkt("WKT1_ESRI")
    written(tmp_path / "g.prj", wkt)
    for path in (
        written(tmp_path / "g.asc", HEADER + BODY),
        geotiff(tmp_path / "t.tif", crs=frame),
        netcdf(tmp_path / "n.nc", crs=((), 0, {"crs_wkt": wkt})),
    ):
        assert clean(path) == CELLS if is_degrees else "gdalwarp" in refused(path)


def test_the_frame_of_arc_info(tmp_path):
    path = written(tmp_path / "g.asc", HEADER + BODY)
    written(tmp_path / "g.prj", "Projection GEOGRAPHIC\nDatum WGS84\nZunits NO\nUnits DD\n")
    assert clean(path) == CELLS
    written(tmp_path / "g.prj", "Projection UTM\nZone 30\nUnits METERS\n")
    assert "UTM in METERS, by g.prj" in refused(path)


def test_the_bands_of_a_geotiff(tmp_path):
    def describe(image):
        image.descriptions, image.units = ("pop_2015", "pop_2020"), ("persons", "1e3 persons")
        image.scales = (1, 0.001)

    path = geotiff(tmp_path / "g.tif", [COUNTS * 7, COUNTS], then=describe, dtype="int16")
    assert "(pop_2015 and pop_2020); pick one" in refused(path)
    for keys in ({"layer": 2}, {"layer": "POP_2020"}, {"variable": "pop_2020"}):
        assert clean(path, **keys) == pytest.approx(CELLS)
    assert "remove per_km2" in refused(path, layer=1, per_km2=True)


def test_a_geotiffs_mask_and_its_mark_both_count(tmp_path):
    path = geotiff(tmp_path / "g.tif", then=lambda image: image.write_mask(COUNTS != 2), nodata=60)
    assert sum(clean(path, nan_is_zero=True).values()) == 1 + 3 + 40


def test_faults_of_a_geotiff(tmp_path, monkeypatch):
    path = tmp_path / "g.tif"
    assert "where its cells lie" in refused(geotiff(path, place=(1, 0, 0, 0, 1, 0), crs=None))
    assert "rotated" in refused(geotiff(path, place=(2, 0.1, -10, 0.1, -2, 46)))
    assert "a picture" in refused(geotiff(path, [COUNTS] * 3, dtype="uint8"))
    assert "65535 in 1 cell" in read(geotiff(path, [[[1, 65535]]], dtype="uint16"))[2]
    monkeypatch.setitem(sys.modules, "rasterio", None)
    assert 'install mcsim with ".[geotiff]"' in refused(path)


def test_fine_cells_keep_their_total_and_their_centre_across_blocks(tmp_path, monkeypatch):
    monkeypatch.setattr("mcsim.files.grids.raster._CELLS_AT_ONCE", 130)
    counts = np.random.default_rng(1).integers(0, 9, (30, 40))
    latitudes, longitudes = 1.475 - 0.05 * np.arange(30), 10.025 + 0.05 * np.arange(40)
    centre = np.array([counts.sum(1) @ latitudes, counts.sum(0) @ longitudes]) / counts.sum()
    place, axes = (0.05, 0, 10, 0, -0.05, 1.5), {"lon": (longitudes, {}), "lat": (latitudes, {})}
    for path in (
        geotiff(tmp_path / "g.tif", [counts], place, tiled=True, blockxsize=16, blockysize=16),
        geotiff(tmp_path / "g.asc", [counts], place, driver="AAIGrid"),
        netcdf(tmp_path / "g.nc", counts.T, axes=axes),
    ):
        cells = clean(path)
        assert sum(cells.values()) == counts.sum()
        found = np.average(list(cells), axis=0, weights=list(cells.values()))
        assert found == pytest.approx(centre, abs=1e-4)


@settings(max_examples=60)
@given(st.data())
def test_any_grid_is_read_back_from_any_format(tmp_path_factory, data):
    def draw(*choices):
        return data.draw(st.sampled_from(choices))

    rows, columns, step = draw(2, 3, 5), draw(2, 4), draw(0.5, 1, 2.5)
    west, north = draw(-180, -3, 175), draw(90, 1, -60)
    cells = st.lists(st.integers(-1, 3000), min_size=rows * columns, max_size=rows * columns)
    counts = np.reshape(data.draw(cells.filter(lambda each: max(each) > 0)), (rows, columns))
    latitudes = north - step * (np.arange(rows) + 0.5)
    longitudes = west + step * (np.arange(columns) + 0.5)
    expected = {(latitudes[r], longitudes[c]): n for (r, c), n in np.ndenumerate(counts) if n > 0}
    path, dtype = tmp_path_factory.mktemp("grid") / "g.dat", draw("int16", "int32", "float32")
    mark, form = draw(-9999, -200, 32000), draw("GTiff", "AAIGrid", "scipy", "h5netcdf")
    if form in ("GTiff", "AAIGrid"):
        options = {"compress": draw("none", "lzw", "deflate", "zstd"), "bigtiff": draw("yes", "no")}
        options = options if form == "GTiff" else {}
        options |= {"driver": form, "dtype": dtype, "nodata": mark, "crs": draw("EPSG:4326", None)}
        geotiff(
            path, [np.where(counts < 0, mark, counts)], (step, 0, west, 0, -step, north), **options
        )
    else:
        y, x = draw(("lat", "lon"), ("Latitude", "Longitude"), ("y", "x"), ("row", "col"))
        units, factor = draw(("persons", 1), ("0.5", 0.5), ("0.25 people", 0.25))
        grid = xr.DataArray(
            np.where(counts < 0, np.nan, counts / factor),
            {
                y: (y, latitudes, {"units": "degrees_north"}),
                x: (x, longitudes, {"units": "degreeE"}),
            },
            (y, x),
            name="n",
            attrs={"units": units},
        )
        grid = grid.transpose(*draw((y, x), (x, y))).sortby(y, ascending=draw(True, False))
        packing = draw({}, {"scale_factor": 0.5}, {"scale_factor": 0.5, "add_offset": -100.0})
        encoding = {"dtype": dtype, draw("_FillValue", "missing_value"): mark, **packing}
        grid.to_netcdf(path, engine=form, encoding={"n": encoding})
    assert clean(path, nan_is_zero=True) == expected


@pytest.fixture(scope="module")
def whole_files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("whole")
    paths = [geotiff(folder / "g.tif"), FORMS / "grid-years-since.nc", FORMS / "grid-ascii.asc"]
    return folder / "damaged", [each.read_bytes() for each in paths]


@settings(max_examples=120)
@given(st.integers(0, 2), st.integers(0, 600), st.binary(max_size=12), st.booleans())
def test_damage_gives_a_study_error_or_sound_cells(whole_files, which, at, junk, is_cut):
    path, whole = whole_files[0], whole_files[1][which]
    at %= len(whole)
    path.write_bytes(whole[:at] + junk + (b"" if is_cut else whole[at + len(junk) :]))
    try:
        cells = read(path, nan_is_zero=True)[0]
    except mcsim.StudyError:
        return
    assert all(abs(y) <= 90 and -180 <= x <= 360 and 0 < n < 1e16 for (y, x), n in cells.items())


@given(st.sampled_from([b"", b"II*\0", b"CDF\1", b"\x89HDF\r\n\x1a\n", b"ncols "]), st.binary())
def test_arbitrary_bytes_are_refused(whole_files, start, junk):
    whole_files[0].write_bytes(start + junk)
    assert ";" in refused(whole_files[0])
