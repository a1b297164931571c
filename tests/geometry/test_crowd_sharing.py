"""Activity, the cap on beams and the spacing of cells, against a plain twin and closed forms."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import mcsim
from mcsim.geometry.focus import Focus, sample
from mcsim.geometry.moments import Steps
from tests import twin
from tests.geometry.crowds import (
    DIRECTIONS,
    HERE,
    SHELL,
    outcomes,
    stations_at,
    system_of,
    victim_of,
)
from tests.strategies import seeds
from tests.support import STUDIES, refusal, run_quietly, scene_of

# A chain, in which only the next station is within 500 km.
CHAIN = stations_at([[30, -4], [30.5, 0], [31, 4], [34, 5]])
# A sky in which the stations want the same satellites, and one of those is nearly in line.
POINT = np.array([0.1, 0.7])
SHARING = {
    "activity": {"active_percent": 35},
    "cap": {"max_beams_per_satellite": 1},
    "spacing": {"min_cell_spacing_km": 500},
    "all": {"active_percent": 80, "max_beams_per_satellite": 1, "min_cell_spacing_km": 500},
    "cap-of-two": {"max_beams_per_satellite": 2},
}
CASES = [
    (selection, sharing)
    for selection in ("random", "highest", "worst")
    for sharing, keys in SHARING.items()
    if selection != "worst" or "max_beams_per_satellite" not in keys
]


def under_one_sky(scene, count, way="snapshots", point=POINT):
    """The I/N and the weights of many choices under the same satellites."""
    keys = np.random.default_rng(0).integers(2**63, size=count)
    keys = np.arange(count) if way in ("lattice", "steps") else keys
    moments = scene.snapshots(np.tile(point, (count, 1)), keys, np.zeros(0))
    if way == "steps":
        moments = Steps(count, moments.views, moments.slots, moments.weights, keys, keys, {})
    if way == "favoured":
        moments = replace(moments, favoured=dict.fromkeys(scene.emitters["i"].choosers, 0.7))
    seen = scene.see(moments)
    return seen.powers["i"], seen.weights


def satellites_at(point):
    along, turn = point * math.tau / [SHELL.per_plane, SHELL.planes]
    return twin.positions(SHELL, np.array([along]), np.array([turn]))[0]


def assert_drawn_from(levels, chances, powers, weights):
    """Each power must be one of the levels, and each level be passed as often as it should."""
    nearest = np.searchsorted(levels, powers * (1 - 1e-4)).clip(max=len(levels) - 1)
    np.testing.assert_allclose(powers, levels[nearest], rtol=2e-4)
    gaps = np.flatnonzero(levels[1:] > 1.001 * levels[:-1])
    for gap in [-1, *gaps[:: len(gaps) // 30 + 1]]:
        # The first case is all the levels, for which the weights must average 1.
        is_above = powers > ((levels[gap] + levels[gap + 1]) / 2 if gap >= 0 else -1)
        expected = chances[gap + 1 :].sum()
        variance = max(np.var(weights * is_above), np.var(weights) * 1e-3) + 2 / len(powers)
        assert abs(np.mean(weights * is_above) - expected) < 4.5 * math.sqrt(variance / len(powers))


@pytest.mark.parametrize("serving", [1, 2])
@pytest.mark.parametrize(("selection", "sharing"), CASES)
@pytest.mark.parametrize("direction", DIRECTIONS)
def test_one_sky_gives_every_outcome_with_the_twins_chance(direction, selection, sharing, serving):
    keys = {"selection": selection, "co_frequency": serving, **SHARING[sharing]}
    if selection == "worst" and direction == "downlink":
        keys["sidelobe_db"] = -300  # with a floor, the worst is only bounded
    stations = CHAIN[: 3 if selection == "random" and serving > 1 else 4]
    victim, system = victim_of(direction), system_of(direction, stations, **keys)
    levels, chances = outcomes(victim, system, satellites_at(POINT))
    assert levels[-1] > 1.01 * levels[0]
    scene = scene_of(victim, system)
    for way in ("snapshots", "favoured", "steps") if selection == "random" else ("lattice",):
        powers, weights = under_one_sky(scene, 12_000, way)
        assert (weights.std() > 0.05) == (way == "favoured")
        assert_drawn_from(levels, chances, powers, weights)


@settings(max_examples=30)
@given(
    direction=st.sampled_from(DIRECTIONS),
    selection=st.sampled_from(["random", "highest"]),
    most=st.sampled_from([None, 1, 2]),
    spacing_km=st.sampled_from([0, 1, 900, 3000]),
    percent=st.sampled_from([100, 50]),
    seed=seeds,
)
def test_any_three_stations_share_a_sky_as_the_twins_do(
    direction, selection, most, spacing_km, percent, seed
):
    rng = np.random.default_rng(seed)
    # Some stand at the same place, and some beyond the victim's horizon.
    places = rng.normal([30, 0], rng.choice([0, 3, 12, 25], size=(3, 1)) * [0.5, 2]).clip(-89, 89)
    keys = {"max_beams_per_satellite": most, "min_cell_spacing_km": spacing_km}
    system = system_of(
        direction, stations_at(places), selection=selection, active_percent=percent, **keys
    )
    victim, point = victim_of(direction), rng.random(2)
    found = under_one_sky(scene_of(victim, system), 4000, "favoured", point)
    assert_drawn_from(*outcomes(victim, system, satellites_at(point)), *found)


@pytest.mark.parametrize("direction", DIRECTIONS)
def test_stations_at_one_place_count_as_closed_forms_say(direction):
    def count(**keys):
        """How many times one station's I/N is that of a hundred."""
        keys |= {"selection": "highest", "sidelobe_db": None if direction == "uplink" else -300}
        scene = scene_of(victim_of(direction), system_of(direction, [HERE] * 100, **keys))
        return under_one_sky(scene, 3000)[0]

    def one(serving):
        keys = {"sidelobe_db": None if direction == "uplink" else -300, "co_frequency": serving}
        system = system_of(direction, [HERE], selection="highest", **keys)
        return outcomes(victim_of(direction), system, satellites_at(POINT))[0][0]

    assert count() == pytest.approx(100 * one(1), rel=2e-4)
    assert count(min_cell_spacing_km=0.001) == pytest.approx(one(1), rel=2e-4)
    assert count(max_beams_per_satellite=50) == pytest.approx(50 * one(2), rel=2e-4)
    assert count(max_beams_per_satellite=3) == pytest.approx(3 * one(1000), rel=2e-4)
    active = np.round(count(active_percent=20) / one(1))
    passed = np.mean(active[:, None] > np.arange(100), axis=0)
    assert passed == pytest.approx(stats.binom.sf(np.arange(100), 100, 0.2), abs=0.03)


def test_a_row_of_cells_fills_as_in_florys_problem():
    # Cells that block only the next are filled, in a random order, to (1 - exp(-2)) / 2. Each end
    # adds a little. A satellite so far off, with no pattern, hears them all alike.
    flat = mcsim.TableAntenna(angle_deg=[0, 180], gain_dbi=[0, 0])
    row = stations_at([[30 + k / 1000, 0] for k in range(500)])

    def mean(spacing_km):
        keys = {"selection": "highest", "antenna": flat, "min_cell_spacing_km": spacing_km}
        scene = scene_of(victim_of("uplink", antenna=flat), system_of("uplink", row, **keys))
        return under_one_sky(scene, 1000)[0].mean()

    filled = 503 * (1 - math.exp(-2)) / 2 - 1
    assert 500 * mean(0.15) / mean(0) == pytest.approx(filled, abs=0.35)


@pytest.mark.parametrize("sharing", ["activity", "cap-of-two", "all"])
@pytest.mark.parametrize(("direction", "serving"), [("uplink", 1), ("uplink", 3), ("downlink", 2)])
def test_weighted_and_even_snapshots_agree(direction, serving, sharing):
    stations = stations_at(np.random.default_rng(1).normal([30, 0], [3, 4], (12, 2)))
    keys = {"selection": "random", "co_frequency": serving, **SHARING[sharing]}
    scene = scene_of(victim_of(direction), system_of(direction, stations, **keys))
    rng, count = np.random.default_rng(2), 20_000
    even = sample(scene, rng, 2 * count, None).powers["i"]
    seen = sample(scene, rng, count, Focus(scene))
    assert abs(seen.weights.mean() - 1) < 4 * stats.sem(seen.weights)
    for fraction in (0.5, 0.05, 0.005):
        hits = seen.weights * (seen.powers["i"] > np.quantile(even, 1 - fraction))
        error = math.hypot(stats.sem(hits), math.sqrt(fraction * (1 - fraction) / len(even)))
        assert abs(hits.mean() - fraction) < 4 * error


@pytest.mark.parametrize(
    ("key", "values"),
    [
        ("active_percent", [100, 40]),
        ("max_beams_per_satellite", [4, 1]),
        ("min_cell_spacing_km", [0, 2000]),
    ],
)
def test_a_sweep_of_a_key_reuses_no_other_points_work(key, values):
    def study(**keys):
        return mcsim.SharingStudy(
            victim=victim_of("uplink"),
            interferers={"i": system_of("uplink", CHAIN, selection="highest", **keys)},
            criteria={"a": mcsim.Level(i_over_n_db=0, percent=50)},
            run={"samples": 2000, "precision_db": 1},
        )

    swept = run_quietly(mcsim.Sweep(study(), {f"interferers.i.{key}": values}))
    first, second = swept.margin_db.squeeze("criterion").transpose(..., "method").values
    assert np.all(abs(second - first) > 0.2)
    assert second == pytest.approx(run_quietly(study(**{key: values[1]})).margin_db.values.ravel())


@pytest.mark.parametrize(
    ("name", "changes", "words"),
    [
        ("ku-shell", {"active_percent": 50}, "active_percent: needs beams that follow"),
        ("gso-uplink", {"active_percent": 0}, "active_percent"),
        ("gso-uplink", {"max_beams_per_satellite": 0}, "max_beams_per_satellite"),
        ("gso-uplink", {"min_cell_spacing_km": -1}, "min_cell_spacing_km"),
        ("gso-uplink", {"max_beams_per_satellite": 2, "selection": "worst"}, 'with "worst"'),
        ("gso-uplink", {"min_cell_spacing_km": 9, "selection": "longest-hold"}, "not work with"),
    ],
)
def test_a_key_that_cannot_be_honoured_is_refused(name, changes, words):
    overrides = {f"interferers.leo.{key}": value for key, value in changes.items()}
    assert words in refusal(STUDIES / f"{name}.toml", overrides)
