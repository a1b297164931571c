"""The search for the worst place, on cheap functions whose peaks a dense grid can find."""

import math

import numpy as np
import pytest

import mcsim
from mcsim.orbits.earth import gso_place, site_of
from mcsim.orbits.layouts.areas import Box, Circle
from mcsim.study.sites.search import Search
from mcsim.study.sites.space import Place, Space, gso_elevation, wrapped
from mcsim.study.sites.terrain import Rim, Terrain

EARTH_KM, GSO_KM = 6378.145, 42164.2
RIMS = (Rim(33, EARTH_KM + 535), Rim(43, EARTH_KM + 530), Rim(53, EARTH_KM + 525))
SPACES = {
    "symmetric": Space(Box(25, 68, -120, 50), (-110, -60), 10, True),
    "tied": Space(Box(25, 68, -120, 50), (-110, -60), 10, False),
    "one satellite": Space(Box(25, 68, -120, 50), (-50, -50), 5, False),
    "date line": Space(Box(30, 66, 160, 50), (170, 200), 10, False),
    "circle": Space(Circle(48, 179, 2000), (-160, -140), 12, True),
}


def turned(longitudes):
    return (longitudes + 180) % 360 - 180


def sight(north, east, gso, radius_km):
    """The elevation of the satellite, and the latitude at which its line crosses a sphere."""
    north, east, gso = np.radians(np.broadcast_arrays(north, east, gso))
    up = np.array([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])
    line = GSO_KM * np.array([np.cos(gso), np.sin(gso), 0 * gso]) - EARTH_KM * up
    line /= np.linalg.norm(line, axis=0)
    elevation = np.arcsin(np.clip((line * up).sum(0), -1, 1))
    # The sine rule, in the triangle of the Earth's centre, the site and the crossing.
    at_crossing = np.arcsin(EARTH_KM / radius_km * np.cos(elevation))
    length = radius_km * np.cos(elevation + at_crossing) / np.cos(elevation)
    return np.degrees([elevation, np.arcsin((EARTH_KM * up[2] + length * line[2]) / radius_km)])


def landscape(space, seed):
    """Margins of two criteria, with broad peaks anywhere and a narrow one inside each rim."""
    random, bounds = np.random.default_rng(seed), space.area.bounds
    west, width = bounds.west_deg, bounds.width_deg
    low, high = (bounds.south_deg, west, space.arc[0]), (68, west + width, space.arc[1])
    hills = random.uniform(low, high, (2, 5, 3)), random.uniform((2, 4), (4, 9), (2, 5, 2))
    ridges = random.uniform((1, -30), (4, 30), (2, len(RIMS), 2))

    def margins(north, east, gso):
        found, offset = np.zeros((2, len(north))), turned(gso - east)
        for own, centres, shapes, crests in zip(found, *hills, ridges, strict=True):
            for (a, b, c), (depth, size) in zip(centres, shapes, strict=True):
                apart = (north - a) ** 2 + turned(offset - c + b) ** 2 / 4
                apart += 0 if space.is_symmetric else turned(east - b) ** 2 / 4
                own -= depth * np.exp(-apart / size**2)
            for rim, (depth, middle) in zip(RIMS, crests, strict=True):
                inside = rim.latitude - sight(north, east, gso, rim.radius_km)[1] - 0.1
                across = np.where(inside > 0, (1 + abs(inside) / 0.1) ** -0.5, 1 + inside / 0.2)
                own -= depth * across.clip(0) * np.exp(-(((offset - middle) / 40) ** 2))
        return found.T

    return margins


def allowed(space, north, east, gso, slack=0.0):
    is_high = sight(north, east, gso, 7000)[0] >= space.min_elevation
    is_on_arc = (gso - space.arc[0] + slack) % 360 <= space.arc[1] - space.arc[0] + 2 * slack
    area = space.area
    if isinstance(area, Circle):
        area = Circle(area.latitude_deg, area.longitude_deg, area.radius_km + 100 * slack)
    return is_high & is_on_arc & area.holds(np.column_stack([north, east]))


def dense(space):
    bounds = space.area.bounds
    north = np.arange(bounds.south_deg, bounds.north_deg, 0.05)
    east = bounds.west_deg + np.linspace(0, bounds.width_deg, 17)
    gso = np.unique(np.linspace(*space.arc, 6))
    points = [each.ravel() for each in np.meshgrid(north, east, gso)]
    return [each[allowed(space, *points)] for each in points]


def searched(terrain, margins, peaks=8):
    search = Search(terrain, lambda places: margins(*np.transpose(places)), 0.02, 0.02, peaks)
    worst = search.run()
    return search, worst, np.array([search.margins[each][k] for k, each in enumerate(worst)])


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("name", SPACES)
def test_a_dense_grid_never_beats_the_search(name, seed):
    space, margins = SPACES[name], landscape(SPACES[name], seed)
    search, _, least = searched(Terrain(space, 5, RIMS), margins)
    grid = dense(space)
    # The search stops where margins are flat to 0.02 dB.
    assert (least <= margins(*grid).min(axis=0) + 0.02).all()
    assert search.refined > 4
    assert len(search.margins) < len(grid[0]) / 3
    assert allowed(space, *np.transpose(list(search.margins)), slack=1e-5).all()


def test_a_narrow_ridge_is_found_only_because_of_its_seeds():
    def margins(north, east, gso):
        off = sight(north, east, gso, RIMS[2].radius_km)[1] - 53
        crest = np.exp(-((off / 0.03) ** 2) - ((gso - east - 23) / 30) ** 2)
        return np.array([(north - 30) ** 2 / 1000 - 5 * crest]).T

    space = SPACES["symmetric"]
    _, (worst,), least = searched(Terrain(space, 5, RIMS), margins)
    assert least < -3.7
    assert worst.offset == pytest.approx(23, abs=3)
    assert searched(Terrain(space, 5), margins)[2] == pytest.approx(0)


def test_narrow_peaks_at_a_station_and_under_a_satellite_are_found():
    def margins(north, east, gso):
        cell = np.exp(-((north - 41.35) ** 2 + (east + 97.7) ** 2) / 0.1) * (2 - abs(gso + 83) / 40)
        beam = np.exp(-(((gso + 72.4) / 0.3) ** 2)) * (2 - np.hypot(north - 33, east + 91) / 40)
        return -np.array([cell, beam]).T

    terrain = Terrain(SPACES["tied"], 10, stations=((41.3, -97.6),), satellites=(287.6,))
    assert searched(terrain, margins)[2] == pytest.approx([-2, -2], abs=0.03)


@pytest.mark.parametrize("name", ["symmetric", "tied"])
@pytest.mark.parametrize("edge", [10, 25])
def test_the_search_follows_an_edge_in_elevation(name, edge):
    def margins(north, east, gso):
        elevation = sight(north, east, gso, 7000)[0]
        return np.array([np.where(elevation >= edge, elevation + abs(north - 52.3) / 10, 99)]).T

    _, (worst,), least = searched(Terrain(SPACES[name], 10, edges=(25,)), margins)
    assert least == pytest.approx(edge, abs=0.05)
    assert worst.latitude == pytest.approx(52.3, abs=0.5)


def test_infinite_and_missing_margins():
    def margins(north, east, gso):
        found = np.array([0 * north + np.inf, np.where(north > 60, -np.inf, 1), north]).T
        return np.where(north[:, None] < 31, np.nan, found)

    search, worst, least = searched(Terrain(SPACES["symmetric"], 10), margins)
    assert least == pytest.approx([np.inf, -np.inf, 31], abs=0.03)
    assert all(place.latitude >= 31 for place in worst)
    assert 0 < search.judged < len(search.margins)


def test_peaks_that_are_left_unrefined_are_counted():
    def margins(north, east, gso):
        return np.array([-np.cos(np.radians(24 * north)) + (gso - east) ** 2 / 1e4]).T

    search, *_ = searched(Terrain(SPACES["symmetric"], 5), margins, peaks=1)
    assert (search.refined, search.left) == (1, 2)  # at 30, 45 and 60 degrees north


def test_symmetry_leaves_one_place_for_each_latitude_and_offset():
    tied, free = (Terrain(SPACES[name], 5).grid().places for name in ("tied", "symmetric"))
    pairs = [{(p.latitude, round(p.offset, 4)) for p in places} for places in (tied, free)]
    assert pairs[0] == pairs[1]
    assert len(free) == len(pairs[1]) < len(tied) / 5


@pytest.mark.parametrize("place", [Place(61, 12, 20), Place(-35, 175, -160), Place(0, 10, -50)])
def test_the_geometry_is_that_of_the_studies(place):
    site = site_of(mcsim.Station(latitude_deg=place.latitude, longitude_deg=place.longitude))
    target, rim = gso_place(mcsim.GsoSatellite(longitude_deg=wrapped(place.gso))), RIMS[0]
    assert gso_elevation(place.latitude, place.offset) == pytest.approx(site.elevation_deg(target))
    path = site.paths_to(target)
    for arc, line in (((0, 0), path / np.linalg.norm(path)), (None, site.direction(130, 20))):
        terrain = Terrain(Space(Box(0, 1, 0, 1), arc, 0, True), 5, aim=(130, 20))
        point, _ = site.point_at_radius(line, rim.radius_km)
        expected = math.degrees(math.asin(point[2] / rim.radius_km))
        assert terrain.crossing(place.latitude, place.offset, rim) == pytest.approx(expected)
