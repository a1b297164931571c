"""One sky for many stations, against a sky for each of them."""

import numpy as np
import pytest

import mcsim
from mcsim.analyses.sharing.staging import Staging
from mcsim.geometry.crowd import Crowd
from mcsim.geometry.moments import Terminal
from mcsim.geometry.steered import SteeredDownlink
from mcsim.geometry.timeline import Timeline
from mcsim.geometry.uplink import Uplink
from mcsim.orbits.earth import site_of
from mcsim.orbits.system import MOST_SATELLITES
from tests.geometry.crowds import DIRECTIONS, SHELL, stations_at, system_of, victim_of
from tests.orbits.places import PLACES
from tests.support import STUDIES, scene_of

ELLIPSES = mcsim.Shell(
    altitude_km=600,
    apogee_km=12_000,
    perigee_deg=270,
    inclination_deg=63.4,
    planes=5,
    per_plane=4,
    phasing=1,
)
RING = mcsim.Shell(altitude_km=8062, inclination_deg=0, planes=1, per_plane=20)
POLAR = mcsim.Shell(altitude_km=600, inclination_deg=88, planes=12, per_plane=20)
ORBITS = {
    "shells": {"shells": [SHELL, POLAR]},
    "ring": {"shells": [RING]},
    "ellipses": {"shells": [ELLIPSES, SHELL]},
    "elements": {"shells": None, "elements": str(STUDIES / "invented-96.tle")},
}
TIME = mcsim.TimeSettings(hours=20, step_s=700)


def stepped_scene(victim, system):
    return Staging(victim, {"i": system}, TIME).scenes(np.array([0.0, 90.0]))[0]


def assert_as_with_a_sky_each(victim, system):
    scene = stepped_scene(victim, system)
    crowd, moments = scene.emitters["i"], Timeline(scene, 700, 100, 15, 0).moments(range(60))
    assert isinstance(crowd, Crowd)
    # A random selection is compared only where it takes every eligible satellite.
    rule = system.selection.replace("random", "highest"), system.co_frequency
    limits = system.min_elevation_deg, system.gso_avoidance_deg
    sites = (site_of(each, on_wgs84=bool(system.elements)) for each in system.stations)
    terminals = tuple(Terminal(site, *limits, *rule) for site in sites)
    common = crowd.fleet, terminals, crowd.receiver, crowd.is_eirp, crowd.antenna
    is_up = victim.direction == "uplink"
    apart = Uplink(*common) if is_up else SteeredDownlink(*common, crowd.sidelobe, None)
    target = scene.aim.follow(moments)[0] if victim.tracking else scene.aim[None]
    expected = apart.power(moments, target)
    assert np.count_nonzero(expected) > 10
    np.testing.assert_allclose(crowd.power(moments, target), expected, rtol=1e-5)


@pytest.mark.parametrize("direction", DIRECTIONS)
@pytest.mark.parametrize(
    ("places", "orbits", "selection", "serving"),
    [
        ("regional", "elements", "highest", 1),
        ("regional", "ellipses", "worst", 2),
        ("global", "shells", "highest", 2),
        ("global", "elements", "worst", 1),
        ("global", "ellipses", "random", MOST_SATELLITES),
        ("polar", "shells", "worst", 1),
        ("polar", "ellipses", "highest", 1),
        ("date-line", "shells", "random", MOST_SATELLITES),
        ("date-line", "ring", "highest", 1),
        ("parallel", "ring", "highest", 1),
        ("antipodes", "shells", "highest", 1),
        ("duplicates", "shells", "worst", 3),
    ],
)
def test_one_sky_gives_the_interference_of_a_sky_for_each_station(
    direction, places, orbits, selection, serving
):
    stations = stations_at(PLACES[places][:60])
    keys = ORBITS[orbits] | {"selection": selection, "co_frequency": serving}
    assert_as_with_a_sky_each(
        victim_of(direction, stations[0]), system_of(direction, stations, **keys)
    )


@pytest.mark.parametrize(
    ("direction", "beam"), [("uplink", "steered"), ("uplink", "nadir"), ("downlink", "steered")]
)
def test_so_it_does_for_a_victim_that_tracks_and_a_level_given_as_a_pfd(direction, beam):
    tracking = {"shells": [ELLIPSES], "selection": "highest"}
    # So many, that an uplink's steps go in several batches.
    stations = stations_at(np.tile(PLACES["regional"], (2, 1))[: 600 if beam == "nadir" else 40])
    keys = {"eirp_dbw_mhz": None, "pfd_dbw_m2_mhz": -120, "selection": "worst"}
    assert_as_with_a_sky_each(
        victim_of(direction, tracking=tracking, beam=beam), system_of(direction, stations, **keys)
    )


def test_a_downlink_keeps_the_floors_of_satellites_that_no_station_sees():
    far = stations_at([[-30, 170], [-31, 171]])
    assert_as_with_a_sky_each(
        victim_of("downlink"), system_of("downlink", far, selection="highest")
    )


@pytest.mark.parametrize("direction", DIRECTIONS)
def test_cells_at_the_least_spacing_are_all_served_on_the_ellipsoid(direction):
    region = {"latitude_deg": 10, "longitude_deg": 0, "radius_km": 200}
    cells = mcsim.HexagonalCells(spacing_km=50, region=region)

    def powers(spacing_km):
        keys = ORBITS["elements"] | {"selection": "highest", "min_cell_spacing_km": spacing_km}
        scene = stepped_scene(victim_of(direction), system_of(direction, cells, **keys))
        return scene.see(Timeline(scene, 700, 100, 15, 0).moments(range(100))).powers["i"]

    np.testing.assert_allclose(powers(50), powers(0), rtol=1e-12)
    assert powers(51).sum() < 0.7 * powers(0).sum()


@pytest.mark.parametrize("selection", ["random", "highest"])
def test_in_time_the_stations_draw_again_only_when_they_reselect(selection):
    keys = {"selection": selection, "active_percent": 60, "max_beams_per_satellite": 2}
    system = system_of("uplink", stations_at(PLACES["regional"][:20]), **keys)
    scene = stepped_scene(victim_of("uplink"), system)
    # The satellites hardly move in these steps, of which 8 go to each draw.
    timeline = Timeline(scene, 2**-13, 400, 2**-10, 1)
    whole, part = (scene.see(timeline.moments(range(first, 400))).powers["i"] for first in (0, 99))
    np.testing.assert_array_equal(whole[99:], part)
    draws = whole.reshape(-1, 8)
    np.testing.assert_allclose(draws / draws[:, :1], 1, rtol=1e-3)
    assert np.mean(abs(np.diff(np.log(draws[:, 0]))) > 0.01) > 0.9


@pytest.mark.parametrize(("count", "diameter_m"), [(48, 1), (300, 9)])
def test_satellites_are_aimed_at_every_gateway(count, diameter_m):
    # With only the nearest few, intervals missed the in-line events of the others.
    stations = stations_at(PLACES["regional"][:count])
    keys = {"selection": "highest", "antenna": {"pattern": "S.465", "diameter_m": diameter_m}}
    scene = scene_of(victim_of("uplink"), system_of("uplink", stations, **keys))
    aimed = [each.site.place for each in scene.emitters["i"].beams(scene.aim[None])[0]]
    assert {tuple(each) for each in aimed} == {tuple(site_of(each).place) for each in stations}


@pytest.mark.parametrize(
    "keys", [{"active_percent": 10}, {"max_beams_per_satellite": 1}, {"min_cell_spacing_km": 900}]
)
def test_a_run_that_draws_the_stations_turns_only_once_gets_a_warning(keys):
    stations = stations_at(PLACES["regional"][:5])
    study = mcsim.SharingStudy(
        victim=victim_of("uplink"),
        interferers={"i": system_of("uplink", stations, selection="highest", **keys)},
        criteria={"a": mcsim.Level(i_over_n_db=0, percent=50)},
        time={"hours": 1, "reselect_s": 3600},
    )
    with pytest.warns(mcsim.StudyWarning) as caught:
        mcsim.run(study, jobs=1)
    assert any("drawn only 1 time" in str(each.message) for each in caught)
