"""Tiles, the sky that they share and the search for neighbours, against plain searches."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mcsim
from mcsim.orbits.earth import site_of
from mcsim.orbits.neighbours import flag_neighbours, neighbours_of
from mcsim.orbits.region import is_eligible, list_tiles, lookout, region_of
from tests import twin
from tests.orbits.places import PLACES
from tests.strategies import latitudes, seeds


def sites_at(places, *, on_wgs84=False):
    stations = (mcsim.Station(latitude_deg=a, longitude_deg=b) for a, b in places.tolist())
    return [site_of(station, on_wgs84=on_wgs84) for station in stations]


def scattered(rng, count, radii_km):
    return twin.unit(rng.normal(size=(count, 3))) * np.geomspace(*radii_km, count)[:, None]


def sines(places, verticals, satellites):
    return np.einsum("ijk,ik->ij", twin.unit(satellites - places[:, None]), verticals)


@pytest.mark.parametrize(("elevation_deg", "on_wgs84"), [(0, True), (25, False), (70, True)])
@pytest.mark.parametrize("name", PLACES)
def test_no_satellite_that_a_station_may_use_is_lost(name, elevation_deg, on_wgs84):
    rng, radii_km = np.random.default_rng(1), (6700.0, 45_000.0)
    sites = sites_at(PLACES[name], on_wgs84=on_wgs84)
    region = region_of(sites, elevation_deg, 0, radii_km[0])
    assert sorted(map(tuple, region.places.round(6))) == sorted(
        tuple(site.place.round(6)) for site in sites
    )
    # Half of the satellites are only just high enough for some station.
    edge = [
        site.fixed(site.point_at_radius(direction, rng.choice(radii_km))[0])
        for site in rng.choice(sites, 300)
        for direction in [site.direction(rng.uniform(0, 360), elevation_deg + 1e-6)]
    ]
    satellites = np.vstack([edge, scattered(rng, 300, radii_km)])
    may_use = sines(region.places, region.verticals, satellites) >= region.sin_min_elevation
    assert may_use[:, :300].any(axis=0).all()

    spans, columns = np.zeros(len(region.tiles) + 2, np.int64), np.zeros((4, 607))
    columns[:3, 7:] = satellites.T
    listed = list_tiles(region, columns, 7, 607, np.empty(0, np.int64), spans) - 7
    is_listed = np.zeros_like(may_use)
    for station, tile in enumerate(region.tile_of):
        is_listed[station, listed[spans[tile + 1] : spans[tile + 2]]] = True
    assert is_listed[may_use].all()
    if name in ("regional", "global"):
        assert is_listed.mean() < may_use.mean() + 0.3

    point = lookout(region, radii_km)
    assert np.all((satellites[may_use.any(axis=0)] - point.place) @ point.fixed(point.up) >= 0)


@given(latitudes, st.floats(-180, 360), st.floats(0, 60), st.floats(0, 40), seeds)
def test_a_station_may_use_what_the_twin_allows(latitude, longitude, elevation, avoidance, seed):
    station = mcsim.Station(latitude_deg=latitude, longitude_deg=longitude)
    region = region_of([site_of(station)], elevation, avoidance, 7000)
    directions = twin.unit(np.random.default_rng(seed).normal(size=(200, 3)))
    satellites = twin.site(station) + 2000 * directions
    limits = region.sin_min_elevation, region.cos_avoidance
    found = np.array([is_eligible(region.stations, limits, 0, *each) for each in satellites])
    clearance = twin.angle_to_arc_deg(station, directions)
    expected = (twin.elevation_deg(station, satellites) >= elevation) & (clearance >= avoidance)
    is_clear_cut = abs(clearance - avoidance) > 0.001
    np.testing.assert_array_equal(found[is_clear_cut], expected[is_clear_cut])


@pytest.mark.parametrize("distance_km", [0, 0.001, 150, 2500, 20_000])
@pytest.mark.parametrize("name", PLACES)
def test_neighbours_are_those_of_a_search_over_all_pairs(name, distance_km):
    verticals = twin.on_sphere(1.0, *np.radians(PLACES[name][:200].T))
    neighbours = neighbours_of(verticals, distance_km)
    flags = np.zeros((len(verticals),) * 2, dtype=bool)
    for station, row in enumerate(flags):
        flag_neighbours(neighbours, station, row)
    apart_km = twin.EARTH_KM * np.radians(twin.angle_deg(verticals, verticals[:, None]))
    np.testing.assert_array_equal(flags[:, neighbours.places], apart_km < distance_km)


def test_the_neighbours_of_a_dense_crowd_take_little_memory():
    places = np.random.default_rng(0).uniform([40, 0], [41, 1], (10_000, 2))
    neighbours = neighbours_of(twin.on_sphere(1.0, *np.radians(places.T)), 50)
    assert sum(np.asarray(part).nbytes for part in neighbours) < 2e6
