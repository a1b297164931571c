"""The quick ways to a downlink's interference, against the general ones."""

from dataclasses import fields, replace

import numpy as np
import pytest

import mcsim
from mcsim.geometry import focus
from mcsim.geometry.downlink import Downlink
from mcsim.orbits.earth import unit
from mcsim.radio.gain_table import GainTable
from mcsim.radio.pfd_curve import PfdCurve
from mcsim.radio.pfd_table import PfdTable, table_pfd_w
from tests.support import KU_SHELL, scene_of

LONE = {"altitude_km": 550, "inclination_deg": 53, "planes": 1, "per_plane": 1}


class Unsifted(Downlink):
    """A subclass takes the general way."""


def both_ways(changes):
    study = mcsim.load_study(KU_SHELL, {f"interferers.leo.{k}": v for k, v in changes.items()})
    scene = scene_of(study.victim, study.interferers["leo"])
    own = scene.emitters["i"]
    general = Unsifted(**{field.name: getattr(own, field.name) for field in fields(own)})
    return scene, replace(scene, emitters={"i": general})


@pytest.mark.parametrize(
    ("changes", "count"),
    [
        ({}, 7000),
        ({"co_frequency": 8, "min_elevation_deg": 0, "gso_avoidance_deg": 0}, 1500),
        ({"selection": "worst", "gso_avoidance_deg": 30}, 500),
        ({"selection": "highest", "co_frequency": 2}, 500),
        ({"shells": [LONE]}, 70_000),
    ],
)
def test_sifting_changes_neither_a_power_nor_a_weight(changes, count):
    found, expected = (
        focus.sample(scene, np.random.default_rng(0), count, focus.Focus(scene))
        for scene in both_ways(changes)
    )
    assert expected.powers["i"].any()
    np.testing.assert_allclose(found.powers["i"], expected.powers["i"], rtol=1e-13)
    # A weight depends on the sum of the side lobes, which the two add in different orders.
    np.testing.assert_allclose(found.weights, expected.weights, rtol=1e-13)


def test_sifting_follows_a_moving_boresight():
    rng, powers = np.random.default_rng(1), []
    points, keys = rng.random((7000, 2)), rng.integers(2**63, size=7000)
    target = 42_000 * unit(rng.normal(size=(7000, 3)))
    for scene in both_ways({}):
        powers.append(scene.emitters["i"].power(scene.snapshots(points, keys, np.zeros(0)), target))
    np.testing.assert_allclose(*powers, rtol=1e-13)


def test_skipping_a_patterns_flat_stretches_changes_no_gain():
    table = GainTable(mcsim.load_study(KU_SHELL).victim.antenna, 11.7)
    assert (table.caps < 2**16).mean() > 0.3
    angles = np.append(np.linspace(0, np.pi, 400_001), np.nan)
    x, y, z = np.cos(angles), np.sin(angles), np.zeros(len(angles))
    found = table.towards(np.array([0, len(x)]), (x, y, z), np.array([[1.0, 0, 0]]), 2.0)
    np.testing.assert_array_equal(found, 2 * table.at((x - 1) ** 2 + y**2))
    assert np.isnan(found[-1])


@pytest.mark.parametrize(
    "rows_deg", [[0, 4, 10, 18, 180], [0, 0, 5, 5, 5.01, 5.02, 90, 90], [120, 60.03, 60.03, 0]]
)
def test_the_indexed_pfd_table_matches_interpolation(rows_deg):
    rng = np.random.default_rng(2)
    levels = rng.uniform(-160, -120, len(rows_deg))
    table = PfdTable(against="gso-arc", angle_deg=rows_deg, pfd_dbw_m2_mhz=list(levels))
    beside = np.add.outer(rows_deg, [-1e-3, -1e-12, 0, 1e-12, 1e-3]).ravel()
    angles = np.concatenate([beside, rng.uniform(-5, 185, 5000), [np.nan]])
    found = PfdCurve(table).overwrite(angles.copy())
    np.testing.assert_allclose(found, table_pfd_w(table, angles), rtol=1e-12)
