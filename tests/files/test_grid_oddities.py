"""Grids whose axes, attributes and companion files say more than the CF conventions do."""

import gzip
import io
import tarfile

import h5netcdf
import numpy as np
import pytest
import rasterio.shutil

from mcsim.files.grids import esri_ascii
from tests.files.grid_files import (
    BODY,
    CELLS,
    COUNTS,
    HEADER,
    LATITUDES,
    LONGITUDES,
    clean,
    geotiff,
    netcdf,
    read,
    refused,
    written,
)

SOUTHWARDS, WESTWARDS = [-45.0, -43.0], [9.0, 7.0, 5.0]
THOUSANDS = {place: 1000 * count for place, count in CELLS.items()}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "grid"


def with_attributes(path, **attributes):
    """Give a NetCDF file attributes of its own."""
    with h5netcdf.File(netcdf(path), "a") as file:
        file.attrs.update(attributes)
    return path


@pytest.mark.parametrize(
    ("latitudes", "north", "longitudes", "east"),
    [
        *(
            (LATITUDES, each, LONGITUDES, each)
            for each in ("degrees", "Degrees", "DEGREES", "degs")
        ),
        (LATITUDES, "decimal degrees", LONGITUDES, "degs."),
        (LATITUDES, "degs.", LONGITUDES, "Decimal_Degrees"),
        (LATITUDES, "°N", WESTWARDS, "°W"),
        (SOUTHWARDS, "degreeS", WESTWARDS, "degreeW"),
        (SOUTHWARDS, "degrees_S", WESTWARDS, "degrees (west)"),
    ],
)
@pytest.mark.parametrize("names", [("lat", "lon"), ("y", "x")])
def test_only_a_direction_in_the_units_turns_an_axis(
    path, names, latitudes, north, longitudes, east
):
    axes = {names[0]: (latitudes, {"units": north}), names[1]: (longitudes, {"units": east})}
    assert clean(netcdf(path, axes=axes)) == CELLS


@pytest.mark.parametrize(
    ("attributes", "words"),
    [
        ({"long_name": "Longitude west"}, "taken as degrees east"),
        ({"positive": "west"}, "taken as degrees east"),
        ({"comment": "lower left corner of the cell"}, "described as their edges"),
        ({"long_name": "longitude, west is negative"}, ""),
        ({"comment": "cell centres, from west to east; the edges are 1 degree away"}, ""),
    ],
)
def test_words_that_would_move_an_axis_get_a_warning(path, attributes, words):
    warned = read(netcdf(path, axes={"lat": (LATITUDES, {}), "lon": (WESTWARDS, attributes)}))[2]
    assert words in warned if words else not warned


def test_layers_beyond_the_described_years_get_a_warning(path):
    axes = {"raster": ([1, 2, 3], {}), "lat": (LATITUDES, {}), "lon": (LONGITUDES, {})}
    netcdf(
        path, [COUNTS] * 3, {"long_name": "Population Count, v4.11 (2015, 2020): 1 degree"}, axes
    )
    assert clean(path, layer=2) == CELLS
    assert "layer 3 may hold something else" in read(path, layer=3)[2]


def test_named_axes_that_only_count_get_a_warning(path):
    axes = {"lat": ([0, 1], {}), "lon": ([0, 1, 2], {})}
    assert "may only number the cells" in read(netcdf(path, axes=axes))[2]


@pytest.mark.parametrize(
    "attributes",
    [
        {"Long_Name": "population density"},
        {"long_name": "PopulationDensity"},
        {"long_name": "population densities"},
        {"description": "persons per km2"},
    ],
)
def test_a_density_is_known_by_other_words(path, attributes):
    assert "add per_km2 = true" in refused(netcdf(path, attributes=attributes))
    assert clean(path, per_km2=True)[43, -5] == pytest.approx(60 * 222.4**2 * 0.7313, rel=0.01)


def test_a_remark_on_densities_yields_to_a_stated_key_or_to_units(path):
    assert "per_km2 = false" in refused(with_attributes(path, title="People per km2"))
    assert "suggests densities" in read(path, per_km2=False)[2]
    cells, _, warned = read(with_attributes(path, comment="Assuming 5 devices per km2"))
    assert (cells, "suggests densities" in warned) == (CELLS, True)
    assert clean(netcdf(path, attributes={"units": "persons", "comment": "1 per km2"})) == CELLS
    assert "per_km2" in refused(written(path, f"{HEADER}# persons per km2\n{BODY}"))
    tagged = geotiff(path, then=lambda image: image.update_tags(**{"people#units": "km-2"}))
    assert "per_km2" in refused(tagged)


@pytest.mark.parametrize(
    ("attributes", "factor", "words"),
    [
        ({"long_name": "population (1e3)"}, 1e3, "multiplied by 1,000"),
        ({"long_name": "population [10^3 persons]"}, 1e3, "multiplied by 1,000"),
        ({"long_name": "population in tens of thousands"}, 1e4, "multiplied by 10,000"),
        ({"long_name": "towns of over a million people"}, 1, "not multiplied"),
        ({"long_name": "log10 of population"}, 1, "plain numbers"),
        ({"Slope": 1000.0}, 1, '"Slope" of "people" is 1000, and is not applied'),
        ({"flag_values": 60, "flag_meanings": "water"}, 1, "flags for"),
        ({"scales": 2.0, "scale_factor": 2.0, "offsets": 0.0, "nodata": 0, "scale": "1:5"}, 2, ""),
    ],
)
def test_words_on_the_size_of_the_values_are_followed_or_named(path, attributes, factor, words):
    cells, _, warned = read(netcdf(path, attributes=attributes))
    assert cells == {place: factor * count for place, count in CELLS.items()}
    assert words in warned if words else not warned


def test_a_factor_with_a_point_is_ambiguous(path):
    assert "decimals or thousands" in refused(netcdf(path, attributes={"units": "1.000 persons"}))


@pytest.mark.parametrize("key", ["nodata", "nodatavals", "FillValue", "NoDataValue"])
def test_a_mark_of_empty_cells_counts_under_other_names(path, key):
    netcdf(path, np.where(COUNTS, COUNTS, 30_000), {key: 30_000})
    cells, _, warned = read(path, nan_is_zero=True)
    assert (cells, f'1 cell at its "{key}"' in warned) == (CELLS, True)


def test_a_map_of_classes_or_of_full_bytes_gets_a_warning(path):
    colours = {each: (each, 0, 0, 255) for each in range(61)}
    geotiff(path, dtype="uint8", then=lambda image: image.write_colormap(1, colours))
    assert "may be classes" in read(path)[2]
    assert "255 in 2 cells" in read(written(path, HEADER + "1 2 255\n255 0 60"))[2]


def test_an_esri_grid_from_gdal_keeps_its_scale_and_units(tmp_path):
    def exported(**band):
        def describe(image):
            for key, value in band.items():
                setattr(image, key, [value])

        source = geotiff(tmp_path / "a.tif", then=describe)
        rasterio.shutil.copy(source, tmp_path / "a.asc", driver="AAIGrid")
        return tmp_path / "a.asc"

    assert clean(exported(scales=1000.0)) == THOUSANDS
    assert "add per_km2 = true" in refused(exported(units="persons per km2"))


def test_an_esri_grid_with_odd_lines(path):
    assert clean(written(path, f"{HEADER}byteorder LSBFIRST\n0.1D+01 2 3\n40 0 60")) == CELLS
    assert "not swapped" in read(written(path, f"{HEADER}1 40\n2 0\n3 60"))[2]


def test_a_gzipped_esri_grid_is_read_with_its_frame(tmp_path):
    (path := tmp_path / "a.asc.gz").write_bytes(gzip.compress((HEADER + BODY).encode()))
    assert clean(path) == CELLS
    written(tmp_path / "a.prj", "Projection UTM\nZone 30")
    assert "projected" in refused(path)


def test_a_gzipped_grid_is_bounded_by_its_text(path, monkeypatch):
    monkeypatch.setattr(esri_ascii, "LARGEST_MB", 1)
    path.write_bytes(gzip.compress((HEADER + BODY + " " * 2**20).encode()))
    assert "unpacks to over 1 MB" in refused(path)


def test_other_packed_grids_are_to_be_unpacked(path):
    text, packed = (HEADER + BODY).encode(), io.BytesIO()
    with tarfile.open(fileobj=packed, mode="w") as archive:
        (member := tarfile.TarInfo("a.asc")).size = len(text)
        archive.addfile(member, io.BytesIO(text))
    for content in (packed.getvalue(), netcdf(path).read_bytes()):
        path.write_bytes(gzip.compress(content))
        assert "unpack it" in refused(path)
