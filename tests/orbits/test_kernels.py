"""The vectorised kernels, each against a plain or a library's way to the same numbers."""

import math

import numba
import numpy as np
import pytest
from scipy import optimize

import mcsim
from mcsim.orbits import lanes
from mcsim.orbits.earth import Site, site_of
from mcsim.orbits.elliptical import solve_kepler
from mcsim.orbits.shell_fleet import ShellFleet
from mcsim.orbits.sines import cos_sin
from tests import twin

STATION = mcsim.Station(latitude_deg=40, longitude_deg=0)


def test_the_sine_and_cosine_match_the_librarys():
    rng = np.random.default_rng(0)
    quarters = np.arange(-20, 21) * math.pi / 2
    angles = np.concatenate([quarters, rng.uniform(-7, 7, 5000), rng.uniform(-1e6, 1e6, 1000)])
    found = np.array([cos_sin(angle) for angle in angles])
    np.testing.assert_allclose(found.T, [np.cos(angles), np.sin(angles)], rtol=0, atol=1e-15)


@pytest.mark.parametrize("eccentricity", [0, 0.01, 0.72, 0.95, 0.995])
def test_keplers_equation_is_solved_to_rounding(eccentricity):
    near_perigee = np.geomspace(1e-9, 0.1, 40)
    means = np.concatenate([np.linspace(-7, 13, 301), near_perigee, -near_perigee, [0, math.pi]])
    work = np.full((5, len(means)), float(eccentricity))
    work[1] = means
    solve_kepler(work, len(means))
    expected = [
        optimize.brentq(
            lambda x, mean=mean: x - eccentricity * math.sin(x) - mean, -9, 15, xtol=1e-16
        )
        for mean in means
    ]
    # At the perigee an error in the mean anomaly grows by 1 / (1 - e).
    atol = 1e-14 / (1 - eccentricity)
    np.testing.assert_allclose(work[3:], [np.cos(expected), np.sin(expected)], rtol=0, atol=atol)


def test_the_vector_instructions_do_what_their_plain_form_does():
    rng = np.random.default_rng(1)
    slots = np.arange(20), rng.normal(size=20), rng.normal(size=20)
    in_vectors = numba.njit(lambda *arguments: lanes.place_lanes(*arguments))
    for at in range(10):
        terms = tuple(rng.normal(size=10))
        found, expected = ((np.zeros(20, np.int64), *np.zeros((3, 20))) for _ in range(2))
        bits = lanes.place_one_by_one(expected, at, slots, 11 - at, 100, terms)
        assert in_vectors(found, at, slots, 11 - at, 100, terms) == bits
        np.testing.assert_allclose(found, expected, rtol=0, atol=1e-14)


@pytest.mark.parametrize("depth", [1, 0.5, 0, -0.5, -2])
@pytest.mark.parametrize(("planes", "per_plane"), [(1, 1), (17, 3), (3, 2000)])
def test_no_satellite_is_missed_from_a_site_on_or_within_the_earth(depth, planes, per_plane):
    shell = mcsim.Shell(altitude_km=550, inclination_deg=53, planes=planes, per_plane=per_plane)
    up, offsets = site_of(STATION).up, np.random.default_rng(2).random((100, 2)) * math.tau
    site = Site(0.0, depth * site_of(STATION).position, up)
    found = np.zeros((len(offsets), planes * per_plane), dtype=int)
    for rows, sky in ShellFleet([shell]).skies(
        np.pad(offsets[:, None], [(0, 0)] * 2 + [(0, 1)]), site
    ):
        np.add.at(found, (rows.start + sky.snapshots(), sky.number), 1)
    is_up = (twin.positions(shell, *offsets.T) - site.position) @ up >= 0
    np.testing.assert_array_equal(found, is_up)


@pytest.mark.parametrize("ellipse", [{}, {"apogee_km": 39000, "perigee_deg": 90}])
def test_a_snapshots_sky_does_not_depend_on_its_neighbours(ellipse):
    sizes = [{"planes": 6, "per_plane": 5, **ellipse}, {"planes": 19, "per_plane": 7}]
    fleet = ShellFleet([mcsim.Shell(altitude_km=1000, inclination_deg=63, **own) for own in sizes])
    angles, site = np.random.default_rng(3).random((100, 2, 3)) * math.tau, site_of(STATION)
    ((_, together),) = fleet.skies(angles, site)
    alone = [next(fleet.skies(angles[k : k + 1], site))[1] for k in range(len(angles))]
    for column in range(1, len(together)):
        expected = np.concatenate([sky[column] for sky in alone])
        np.testing.assert_array_equal(together[column], expected)
