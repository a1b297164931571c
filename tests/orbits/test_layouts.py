"""Where the layouts put stations, against closed forms and a plain twin."""

import math

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from scipy import stats
from scipy.spatial import KDTree

import mcsim
from tests.files.grid_files import COUNTS, geotiff, netcdf

RADIUS_KM = 6378.145


def box(south, north, west, east):
    return {"south_deg": south, "north_deg": north, "west_deg": west, "east_deg": east}


def circle(latitude, longitude, radius):
    return {"latitude_deg": latitude, "longitude_deg": longitude, "radius_km": radius}


def laid_out(**layout):
    network = mcsim.GsoNetwork(satellite={"longitude_deg": 0}, eirp_dbw_mhz=0, stations=layout)
    return np.array([(each.latitude_deg, each.longitude_deg) for each in network.stations])


def cells(region, spacing_km):
    return laid_out(model="hexagonal", region=region, spacing_km=spacing_km)


def drawn(file, count=10_000, seed=1, **keys):
    return laid_out(model="population", file=file, count=count, seed=seed, **keys)


def positions_km(places):
    latitude, longitude = np.radians(places).T
    x, y = np.cos(latitude) * [np.cos(longitude), np.sin(longitude)]
    return RADIUS_KM * np.column_stack([x, y, np.sin(latitude)])


def neighbours_km(places, count):
    return KDTree(positions_km(places)).query(positions_km(places), count + 1)[0][:, 1:]


def area_km2(region):
    if "radius_km" in region:
        return 2 * math.pi * RADIUS_KM**2 * (1 - math.cos(region["radius_km"] / RADIUS_KM))
    south, north, west, east = np.radians(list(region.values()))
    width = east - west + 2 * math.pi * (east < west)
    return RADIUS_KM**2 * width * (math.sin(north) - math.sin(south))


def inside(region, places):
    if "radius_km" in region:
        *centre, radius_km = region.values()
        chords_km = np.linalg.norm(positions_km(places) - positions_km([centre]), axis=1)
        return chords_km <= 2 * RADIUS_KM * math.sin(radius_km / RADIUS_KM / 2) + 1e-6
    south, north, west, east = region.values()
    east += 360 * (east < west)
    turns = places[:, 1] + 360 * np.arange(-1, 3)[:, None]
    is_between = ((west - 1e-9 <= turns) & (turns <= east + 1e-9)).any(axis=0)
    return is_between & (south - 1e-9 <= places[:, 0]) & (places[:, 0] <= north + 1e-9)


def assert_fits(observed, weights):
    observed, weights = np.ravel(observed), np.ravel(weights)
    assert not observed[weights == 0].any()
    expected = weights[weights > 0] / weights.sum() * observed.sum()
    assert stats.chisquare(observed[weights > 0], expected).pvalue > 0.001


def per_cell(places, latitudes, longitudes):
    found = np.histogram2d(*places.T, [latitudes, longitudes])[0]
    assert found.sum() == len(places)
    return found


@st.composite
def regions(draw):
    longitude = draw(st.floats(-180, 360))
    if draw(st.booleans()):
        return circle(draw(st.floats(-90, 90)), longitude, 10 ** draw(st.floats(1, 4.3)))
    south = draw(st.floats(-90, 89))
    north = min(south + 10 ** draw(st.floats(-0.5, 2.3)), 90)
    return box(south, north, longitude, longitude + draw(st.just(360) | st.floats(1, 360)))


@settings(max_examples=120, derandomize=True, deadline=None)
@given(regions(), st.floats(20, 400))
@example(box(-90, 90, -180, 180), 20)
@example(box(70, 90, 0, 359), 300)
@example(box(-90, -89, 0, 360), 300)
@example(box(45, 45.001, -10, 20), 5)
def test_cells_lie_in_the_region_and_never_closer_than_the_spacing(region, count):
    spacing_km = math.sqrt(area_km2(region) / count)
    places = cells(region, spacing_km)
    assert inside(region, places).all()
    assert neighbours_km(places, 1).min() >= spacing_km


@pytest.mark.parametrize(
    ("region", "spacing_km"),
    [
        (circle(40, -4, 300), 10),
        (circle(-17, 179, 1500), 50),
        (circle(88, 30, 3300), 100),
        (box(60, 90, -180, 180), 100),
    ],
)
def test_a_lattice_has_as_many_cells_as_fit_in_the_shadow_of_its_circle(region, spacing_km):
    angle = region.get("radius_km", RADIUS_KM * math.pi / 6) / RADIUS_KM
    expected = math.pi * (RADIUS_KM * math.sin(angle)) ** 2 / (math.sqrt(3) / 2 * spacing_km**2)
    assert len(cells(region, spacing_km)) == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize(
    ("region", "spacing_km", "least"),
    [
        (box(36, 44, -10, 4), 15, 0.98),
        (box(-25, -10, 170, -170), 30, 0.98),
        (box(25, 49, -125, -67), 50, 0.96),
        (box(-30, 30, -180, 180), 250, 0.9),
        (box(-90, 90, -180, 180), 250, 0.9),
        (box(50, 90, 0, 360), 120, 0.88),
        (circle(10, 100, 8000), 200, 0.93),
    ],
)
def test_the_count_of_cells_follows_the_area(region, spacing_km, least):
    regular = area_km2(region) / (math.sqrt(3) / 2 * spacing_km**2)
    assert least < len(cells(region, spacing_km)) / regular < 1.02


def test_a_small_circle_has_a_cell_at_its_centre_with_six_neighbours():
    places = cells(circle(52, 180, 25), 20)
    assert len(places) == 7
    np.testing.assert_allclose(places[3] % 360, [52, 180])
    np.testing.assert_allclose(neighbours_km(places, 6)[3], 20, rtol=1e-5)


@pytest.mark.parametrize("region", [box(-90, 90, 0, 360), box(20, 90, 100, -100)])
def test_bands_leave_no_hole_at_a_seam_or_a_pole(region):
    sines, longitudes = np.random.default_rng(1).uniform([-1, -180], [1, 180], (50_000, 2)).T
    probes = np.column_stack([np.degrees(np.arcsin(sines)), longitudes])
    probes = np.vstack([probes[inside(region, probes)], [90, 0]])
    gaps_km = KDTree(positions_km(cells(region, 500))).query(positions_km(probes))[0]
    assert np.quantile(gaps_km, 0.99) < 500
    assert gaps_km.max() < 1.5 * 500


def test_draws_follow_the_counts_and_fill_each_cell(tmp_path):
    places = drawn(netcdf(tmp_path / "people.nc"))
    assert_fits(per_cell(places, [42, 44, 46], [-10, -8, -6, -4]), COUNTS[::-1])
    assert stats.kstest(places[:, 1] % 2 / 2, "uniform").pvalue > 0.001


def test_draws_follow_densities_by_area_also_within_a_cell(tmp_path):
    axes = {"lat": ([67.5, 22.5], {}), "lon": ([22.5, 67.5, 112.5], {})}
    file = netcdf(tmp_path / "people.nc", np.ones((2, 3)), axes=axes)
    sines = np.sin(np.radians(drawn(file, per_km2=True)[:, 0]))
    assert stats.kstest(sines, "uniform").pvalue > 0.001


def test_fine_oblong_cells_are_not_gathered(tmp_path):
    file = geotiff(tmp_path / "people.tif", place=(0.02, 0, -10, 0, -0.01, 46))
    found = per_cell(drawn(file), [45.98, 45.99, 46], [-10, -9.98, -9.96, -9.94])
    assert_fits(found, COUNTS[::-1])


@pytest.mark.parametrize(
    "region",
    [
        box(-20, 50, 160, -170),
        box(-20, 50, 10, 365),
        box(70, 90, -180, 180),
        circle(20, -175, 4000),
        circle(75, 40, 3000),
        circle(0, 0, 15_000),
    ],
)
def test_draws_in_a_region_match_a_twin_that_rejects_the_rest_of_the_world(region, tmp_path):
    random = np.random.default_rng(2)
    densities = random.integers(1, 5, (6, 12))
    axes = {"lat": (np.arange(-75.0, 90, 30), {}), "lon": (np.arange(15.0, 360, 30), {})}
    file = netcdf(tmp_path / "people.nc", densities, axes=axes)
    places = drawn(file, 5000, region=region, per_km2=True)
    assert inside(region, places).all()
    sines, longitudes = random.uniform([-1, -180], [1, 180], (400_000, 2)).T
    twin = np.column_stack([np.degrees(np.arcsin(sines)), longitudes])
    row, column = ((twin + np.array([90, 0])) % 360 // 30).astype(int).T
    twin = twin[inside(region, twin) & (4 * random.random(len(twin)) < densities[row, column])]
    edges = np.arange(-90, 91, 15), np.arange(-180, 181, 15)
    table = np.array([per_cell(each, *edges).ravel() for each in (places, twin)])
    assert stats.chi2_contingency(table[:, table.sum(axis=0) > 0]).pvalue > 0.001


def test_a_circle_far_smaller_than_a_cell_is_filled_evenly(tmp_path):
    places = drawn(netcdf(tmp_path / "people.nc"), 3000, region=circle(43, -9, 0.5))
    apart_km = np.linalg.norm(positions_km(places) - positions_km([[43, -9]]), axis=1)
    assert stats.kstest((apart_km / 0.5) ** 2, "uniform").pvalue > 0.001


def test_a_city_just_outside_a_circle_does_not_crowd_out_the_draws(tmp_path):
    file = netcdf(tmp_path / "people.nc", [[1e9, 0, 0], [0, 1, 0]])
    assert len(drawn(file, 100, region=circle(43.2, -6.9, 110))) == 100


def test_the_seed_fixes_the_draw_and_a_larger_count_only_adds_stations(tmp_path):
    file, region = netcdf(tmp_path / "people.nc"), circle(44, -7, 150)
    few = drawn(file, 5, region=region)
    np.testing.assert_array_equal(few, drawn(file, 50, region=region)[:5])
    assert not np.isin(few, drawn(file, 5, seed=2, region=region)).any()
