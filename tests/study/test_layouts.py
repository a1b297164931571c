"""Layouts of stations in a study: its file, its checks, its sweeps and its stored result."""

import pickle
import tomllib

import jsonschema
import numpy as np
import pytest

import mcsim
from mcsim.files.grids import read
from mcsim.study.schema import schema
from tests.files.grid_files import COUNTS, geotiff, netcdf
from tests.orbits.test_layouts import box, circle
from tests.support import refusal, run_file

STUDY = """
[victim]
direction = "uplink"
frequency_ghz = 14
noise_temperature_k = 500
station = { latitude_deg = 43, longitude_deg = -7 }
satellite = { longitude_deg = 13 }
antenna = { pattern = "S.672", gain_dbi = 38, beamwidth_deg = 2 }

[criteria.level]
type = "level"
i_over_n_db = -10
percent = 20

[interferers.vsat]
type = "gso"
satellite = { longitude_deg = 16 }
eirp_dbw_mhz = 40
antenna = { pattern = "S.465", diameter_m = 2.4 }

[interferers.vsat.stations]
"""
CELLS = """model = "hexagonal"
spacing_km = 100
region = { latitude_deg = 43, longitude_deg = -7, radius_km = 120 }
"""
PEOPLE = 'model = "population"\nfile = "people.nc"\ncount = 3\nseed = 1\n'
KEY = "interferers.vsat.stations"


@pytest.fixture
def study(tmp_path):
    def write(layout):
        netcdf(tmp_path / "people.nc")
        (tmp_path / "study.toml").write_text(STUDY + layout)
        return tmp_path / "study.toml"

    return write


def stations(study):
    return study.interferers["vsat"].stations


def test_check_says_what_was_laid_out(study, command):
    sweep = f'[sweep]\n"{KEY}.spacing_km" = [100, 200]'
    printed = command("check", study(CELLS + sweep)).stdout
    assert "7 stations, at least 100 km apart, in a circle of radius 120 km about" in printed
    assert "1 station, at least 200 km apart" in printed
    printed = command("check", study(PEOPLE), "--set", f"{KEY}.count=4").stdout
    assert "4 stations drawn with seed 1 from 5 cells" in printed
    assert "Warning" not in printed


def test_the_schema_takes_layouts_and_catches_slips():
    validator = jsonschema.Draft7Validator(schema())
    for layout in (CELLS, PEOPLE, PEOPLE + "layer = 2020"):
        validator.validate(tomllib.loads(STUDY + layout))
    for layout in (CELLS.replace("radius_km", "radius"), PEOPLE.replace("3", "0"), CELLS + "a = 1"):
        assert not validator.is_valid(tomllib.loads(STUDY + layout))


@pytest.mark.parametrize(
    ("layout", "key", "values"),
    [
        (CELLS, "spacing_km", [100, 60]),
        (CELLS, "region.radius_km", [50, 200]),
        (PEOPLE, "count", [2, 5]),
        (PEOPLE, "seed", [4, 5]),
    ],
)
def test_a_sweep_in_a_file_or_of_a_built_study_lays_out_each_point(
    layout, key, values, study, monkeypatch
):
    key, path = f"{KEY}.{key}", study(layout)
    expected = [stations(mcsim.load_study(path, {key: value})) for value in values]
    assert expected[0] != expected[1]
    monkeypatch.chdir(path.parent)
    built = pickle.loads(pickle.dumps(mcsim.load_study(path.name)))
    monkeypatch.undo()
    in_file = mcsim.load_study(study(f'{layout}[sweep]\n"{key}" = {values}'))
    for sweep in (in_file, mcsim.Sweep(built, {key: values})):
        assert list(map(stations, sweep.points)) == expected


@pytest.mark.parametrize("sweep", ["", f'[sweep]\n"{KEY}.count" = [1, 3]'])
def test_a_result_reruns_without_the_grid_and_keeps_its_warning(sweep, study, tmp_path):
    path = study(PEOPLE + sweep)
    netcdf(tmp_path / "people.nc", np.where(COUNTS == 60, 9999, COUNTS))
    mcsim.save(first := run_file(path), tmp_path / "result.nc")
    (tmp_path / "people.nc").unlink()
    again = run_file(tmp_path / "result.nc")
    np.testing.assert_array_equal(again.margin_db, first.margin_db)
    assert again.study_sha256 == first.study_sha256
    assert "people.nc, the highest value" in str(again.warnings.values)


def test_a_layout_gives_the_margins_of_its_stations_as_a_list(study):
    path = study(CELLS)
    typed = [each.model_dump() for each in stations(mcsim.load_study(path))]
    np.testing.assert_array_equal(run_file(path).margin_db, run_file(path, {KEY: typed}).margin_db)


def test_a_layer_and_empty_cells_are_passed_to_the_reader(study, tmp_path):
    geotiff(tmp_path / "years.tif", [COUNTS, [[np.nan, 0, 7], [0, 0, 0]]])
    keys = {f"{KEY}.file": "years.tif", f"{KEY}.layer": 2, f"{KEY}.nan_is_zero": True}
    for each in stations(mcsim.load_study(study(PEOPLE), keys)):
        assert (each.latitude_deg // 2, each.longitude_deg // 2) == (22, -3)


@pytest.mark.parametrize(
    ("layout", "key", "value", "message"),
    [
        (CELLS, "spacing_km", 0.1, "spacing_km: gives about 5,200,000 cells in a circle"),
        (CELLS, "spacing_km", 2, "the limit is 10,000; raise it to about 2.33"),
        (CELLS, "model", "hex", 'did you mean "hexagonal"?'),
        (CELLS, "region.south_deg", 1, "region: must be either a box or a circle"),
        (CELLS, "region.radius_km", None, "region.radius_km: is missing"),
        (CELLS, "region", box(44, 42, 0, 1), "north_deg: must be above south_deg"),
        (CELLS, "region", box(42, 44, 180, -180), "east_deg: makes the box 0 degrees wide"),
        (CELLS, "region", box(42, 44, -67, -125), "swap them, or write 235 if"),
        (CELLS, "spacing_km", 1000, "spacing_km: leaves no room for a cell in a circle"),
        (PEOPLE, "count", 10_001, "count: must be at most 10000"),
        (PEOPLE, "seed", None, "seed: is missing"),
        (PEOPLE, "file", "nobody.nc", "nobody.nc: "),
        (PEOPLE, "variable", "cats", "cats"),
        (PEOPLE, "region", box(42, 44, -8, -6), "region: holds none of the people in people.nc"),
        (PEOPLE, "region", circle(41, -11, 139.079), "region: only grazes the cells"),
        (PEOPLE, "region", circle(43, 7, 100), "region: holds none of the people"),
    ],
)
def test_a_faulty_layout_gets_one_message(layout, key, value, message, study):
    found = refusal(study(layout), {f"{KEY}.{key}": value})
    assert f"study.toml: {KEY}." in found
    assert message in found


def test_too_large_a_grid_is_refused_unless_a_region_cuts_it_down(study, monkeypatch):
    monkeypatch.setattr(read, "_MOST_KEPT", 4)
    assert "give a smaller region" in refusal(path := study(PEOPLE), {})
    assert len(stations(mcsim.load_study(path, {f"{KEY}.region": box(42, 44, -10, 0)}))) == 3
