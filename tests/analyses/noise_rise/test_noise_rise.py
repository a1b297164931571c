import json
import math

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, optimize, special, stats

import mcsim
from mcsim.analyses.noise_rise.building import leak_moment
from mcsim.analyses.noise_rise.deployments.deployment import patches_of
from mcsim.analyses.noise_rise.drawn_devices import simulate
from mcsim.analyses.noise_rise.field import Field
from mcsim.analyses.noise_rise.limits import load_matrix
from mcsim.analyses.noise_rise.patches import Patches
from mcsim.analyses.noise_rise.study import model_of
from mcsim.engine.workers import Workers
from mcsim.itu.p2109 import entry_loss_db
from mcsim.itu.s1427.criteria import capacity_headroom, capacity_loss
from mcsim.orbits.earth import verticals
from tests.support import STUDIES, margins, refusal, run_file, run_quietly

WORLD = STUDIES / "rlan-world.toml"
RADIUS_M = 6378.145e3
OUTDOOR = {"activity_percent": 100, "eirp_dbm": 30, "indoor_percent": 0}
OUTDOOR |= {"channels_mhz": [5182.73], "bandwidth_mhz": 10}


def study_of(deployment, device=OUTDOOR, samples=8192, **satellite):
    return mcsim.NoiseRiseStudy(
        satellite={"antenna": {"pattern": "isotropic"}} | satellite,
        deployment=deployment,
        devices={"a": device},
        run={"samples": samples},
    )


def at(*rows):
    latitudes, longitudes, devices = zip(*rows, strict=True)
    return mcsim.TableDeployment(latitude_deg=latitudes, longitude_deg=longitudes, devices=devices)


def rise_of(pfd_w):
    """In channel 5, for an isotropic antenna."""
    return pfd_w * (299.792458 / 5182.73) ** 2 / (4 * math.pi) / (1.380649e-23 * 550 * 16.5e6)


def even_pfd_w(per_km2, altitude_m):
    horizon_m = math.sqrt((RADIUS_M + altitude_m) ** 2 - RADIUS_M**2)
    return (
        per_km2 / 1e6 * RADIUS_M / (2 * (RADIUS_M + altitude_m)) * math.log(horizon_m / altitude_m)
    )


@pytest.mark.parametrize(("altitude_km", "inclination_deg"), [(1414, 52), (780, 90), (35786, 0)])
def test_an_even_density_matches_the_closed_form(altitude_km, inclination_deg):
    orbit = {"altitude_km": altitude_km, "inclination_deg": inclination_deg}
    result = run_quietly(study_of({"model": "even", "per_km2": 1e-4}, samples=60_000, **orbit))
    pfd_w = even_pfd_w(1e-4, 1000 * altitude_km)
    limit_db = -124 - 20 * math.log10(altitude_km / 1414)
    expected = {
        "channel-5": 10 * math.log10(0.03 / rise_of(pfd_w)),
        "capacity": 10 * math.log10(0.08 / 0.92 / rise_of(pfd_w)),
        "pfd": limit_db - 10 * math.log10(pfd_w / 10),
    }
    for name, margin_db in expected.items():
        row = result.sel(criterion=name)
        assert row.margin_db[0] == pytest.approx(margin_db, abs=0.005)
        assert abs(row.margin_db[1] - margin_db) < row.margin_high_db - row.margin_low_db < 1
    assert margins(result, "simulated")["channel-4"] == math.inf
    assert result.mean_percent.sel(channel=5) == pytest.approx(100 * rise_of(pfd_w), rel=0.003)
    most = result.devices * 10 ** (min(expected.values()) / 10)
    assert result.most_devices[0] == pytest.approx(math.floor(most), rel=0.002)


def test_intervals_cover_the_closed_form():
    study = study_of({"model": "even", "per_km2": 1e-4})
    model, truth_db = model_of(study), 10 * math.log10(0.03 / rise_of(even_pfd_w(1e-4, 1414e3)))
    load, covered = load_matrix(study.limits, model)["channel-5"], 0
    for seed in range(200):
        settings = mcsim.RunSettings(seed=seed, samples=4000)
        _, low, high = simulate(model, np.zeros((1, 2)), [], settings, Workers(1)).margin_db(
            0, load
        )
        covered += low <= truth_db <= high
    assert 180 <= covered <= 198


def test_one_town_against_a_link_budget():
    device = OUTDOOR | {"activity_percent": 10, "eirp_dbm": [20, 30], "eirp_percent": [75, 25]}
    device |= {"indoor_percent": 80, "building": {"model": "fixed", "loss_db": 10}, "loss_db": 3}
    device |= {"channels_mhz": [5180, 5240], "channel_percent": [70, 30], "bandwidth_mhz": 20}
    device["elevation_gain"] = {"angle_deg": [0, 90], "gain_db": [0, -9]}
    antenna = {"pattern": "table", "angle_deg": [0, 180], "gain_dbi": [6, -12]}
    study = study_of(at((62, 170, 5000)), device, antenna=antenna, polarisation_isolation_db=1)
    result = run_quietly(study)

    town = RADIUS_M * np.array([math.cos(math.radians(10)), math.sin(math.radians(10))])
    path = np.array([RADIUS_M + 1414e3, 0]) - town
    elevation = math.degrees(math.asin(path @ town / np.linalg.norm(path) / RADIUS_M))
    gains_db = -3 - elevation / 10 + 6 - (80 - elevation) / 10 - 1
    watts = 5000 * 0.1 * 0.325 * (0.2 + 0.08) * 0.7 * (5190 - 5174.48) / 20 * 10 ** (gains_db / 10)
    expected = 100 * rise_of(watts / (4 * math.pi * path @ path))
    row = result.sel(channel=5, criterion="channel-5")
    assert row.worst_percent.values == pytest.approx(expected, rel=0.03)
    assert row.worst_percent[0] == pytest.approx(expected, rel=1e-4)
    assert (row.worst_latitude_deg, row.worst_longitude_deg) == pytest.approx((52, 170), abs=0.02)
    assert row.track_percent[30, 0] == pytest.approx(expected, rel=1e-4)


def test_few_devices_scatter_as_a_binomial_and_get_a_warning():
    result = run_quietly(study_of(at((0, 0, 100)), OUTDOOR | {"activity_percent": 10}))
    row = result.sel(channel=5)
    assert row.scatter_percent / row.worst_percent[0] == pytest.approx(3 / 10)
    assert "scatters by 30 %" in result.warnings.item()


# ITU-R Study Group 3's workbook, at 0.00001, 1, 10 and 99.77 %.
@pytest.mark.parametrize(
    ("frequency_ghz", "elevation_deg", "is_efficient", "expected_db"),
    [
        (28, 0, False, [-0.275, 2.769, 6.891, 55.440]),
        (28, 0, True, [-2.117, 9.369, 19.484, 95.448]),
        (2, 45, False, [-2.484, 3.508, 11.251, 52.300]),
        (2, 45, True, [-2.882, 8.605, 20.566, 79.101]),
    ],
)
def test_p2109(frequency_ghz, elevation_deg, is_efficient, expected_db):
    scores = special.ndtri([1e-7, 0.01, 0.1, 0.9977001])
    found = entry_loss_db(frequency_ghz, scores, elevation_deg, is_efficient=is_efficient)
    assert found == pytest.approx(expected_db, abs=0.002)


def test_the_mean_over_buildings_is_the_integral():
    def mean(is_efficient):
        def through(score):
            loss_db = entry_loss_db(5.2, score, 30, is_efficient=is_efficient)
            return stats.norm.pdf(score) * 10 ** (-loss_db / 10)

        return integrate.quad(through, -10, 10)[0]

    device = OUTDOOR | {"building": {"model": "P.2109", "efficient_percent": 30}}
    found = leak_moment(mcsim.DeviceClass(**device).building, 5.2, np.array([30.0]), 1)
    assert found == pytest.approx(0.7 * mean(False) + 0.3 * mean(True), rel=1e-6)


@given(st.lists(st.just(0.0) | st.floats(1e-9, 1e3), min_size=1, max_size=9), st.floats(1e-4, 0.9))
def test_the_headroom_costs_just_the_capacity_allowed(rises, loss):
    rises = np.array(rises)
    factor = capacity_headroom(rises[None], loss)[0]
    if np.mean(rises > 0) <= loss:
        assert factor == math.inf
    else:
        assert capacity_loss(factor * rises) == pytest.approx(loss)


@given(st.floats(-90, 90), st.floats(-180, 360), st.floats(0.01, 40), st.floats(0.01, 40))
def test_cutting_and_merging_keep_the_devices_and_their_centre(latitude, longitude, height, width):
    patches = Patches(np.array([[latitude, longitude]]), np.array([7.0]), height, width)
    drawn = patches.draw(np.random.default_rng(1), 4000).mean(axis=0)
    for other in (patches.cut(1), patches.cut(1).merged(3)):
        assert other.count == pytest.approx(7)
        assert other.devices @ verticals(other.centres_deg) / 7 == pytest.approx(drawn, abs=0.015)


@pytest.fixture(scope="module")
def world():
    return run_file(WORLD)


def test_the_world_by_both_methods(world):
    gap_db = np.abs(np.diff(world.margin_db.values[3:], axis=1))
    assert gap_db.max() < 0.15
    assert world.precision_met.all()
    analytic = world.track_percent.sel(channel=5)[:, 0]
    ends = world.track_low_percent.sel(channel=5), world.track_high_percent.sel(channel=5)
    assert ((ends[0] <= analytic) & (analytic <= ends[1])).mean() > 0.8


def test_the_search_finds_what_another_optimiser_finds(world):
    model = model_of(mcsim.load_study(WORLD))
    field = Field(model)
    found = optimize.differential_evolution(
        lambda places: -model.rises(field.at(places.T))[:, 4],
        [(-52, 52), (-180, 180)],
        seed=1,
        tol=1e-5,
        vectorized=True,
        updating="deferred",
        polish=False,
    )
    assert 10 * math.log10(-100 * found.fun / world.worst_percent.sel(channel=5)[0]) < 0.02


def test_the_count_only_shifts_the_margins_and_jobs_change_nothing(world):
    fewer = run_file(WORLD, {"deployment.count": 1e7}, jobs=2)
    assert fewer.samples == world.samples
    assert fewer.margin_db.values == pytest.approx(world.margin_db.values + 20, abs=1e-5)
    assert mcsim.NoiseRiseStudy(**json.loads(world.attrs["study"])) == mcsim.load_study(WORLD)


def test_a_countrys_towns_hold_its_people():
    patches = patches_of(mcsim.CitiesDeployment(per_person=2, countries=["ES"]))
    assert 2 * 45e6 < patches.count < 2 * 50e6
    assert np.average(patches.centres_deg, 0, patches.devices) == pytest.approx([39.5, -3], abs=1)


def grid_file(folder, step, hole=0.0):
    latitudes, longitudes = (
        np.arange(50, 30, -step) - step / 2,
        np.arange(170, 200, step) + step / 2,
    )
    density = xr.DataArray(
        np.full((len(longitudes), len(latitudes)), 2.0),
        {"lon": longitudes, "lat": latitudes},
        attrs={"units": "km-2"},
    )
    density[0, 0] += hole
    xr.Dataset({"people": density}).to_netcdf(folder / "grid.nc")
    return {"model": "grid", "file": str(folder / "grid.nc"), "variable": "people", "per_km2": True}


@pytest.mark.parametrize("step", [0.1, 5])
def test_a_grid_is_the_region_that_it_covers(tmp_path, step):
    region = {"south_deg": 30, "north_deg": 50, "west_deg": 170, "east_deg": -160}
    deployments = (grid_file(tmp_path, step), {"model": "even", "per_km2": 2} | region)
    places = np.array([[40, -175], [10, 160]])
    grid, even = (Field(model_of(study_of(each))).at(places) for each in deployments)
    assert grid == pytest.approx(even, rel=0.005)


def test_faults_of_a_grid(tmp_path):
    grid = grid_file(tmp_path, 5, hole=math.nan)
    assert "add nan_is_zero = true" in refusal(WORLD, {"deployment": grid})
    assert "add per_km2 = true" in refusal(WORLD, {"deployment": grid | {"per_km2": False}})
    assert 'did you mean "people"' in refusal(WORLD, {"deployment": grid | {"variable": "peple"}})
    assert "not a NetCDF" in refusal(WORLD, {"deployment": grid | {"file": str(WORLD)}})
    assert len(study_of(grid | {"nan_is_zero": True}).deployment.devices) == 23


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"devices.wide.percent": 30}, "devices: has shares that add up to 90 %"),
        ({"devices.wide.building": None}, "devices.wide.building: is missing"),
        ({"devices.wide.channels_mhz": [5.21]}, "must be at least 80"),
        ({"devices.narrow.eirp_percent": [50, 50]}, "give one for each"),
        ({"deployment.countries": ["UK"]}, 'countries[0]: "UK" is not a country'),
        ({"deployment.per_person": 1}, "gives both count and per_person"),
        ({"deployment": {"model": "even", "count": 1, "north_deg": -90}}, "must be above south"),
        (
            {"satellite.antenna": {"pattern": "S.672", "gain_dbi": 38, "beamwidth_deg": 2}},
            "regional",
        ),
        ({"kind": "noise rise"}, 'did you mean "noise-rise"'),
    ],
)
def test_faults(changes, words):
    assert words in refusal(WORLD, changes)
