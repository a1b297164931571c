"""Every emitter's paths add up to its I/N, also when a few snapshots are placed again."""

import numpy as np
import pytest

import mcsim
from mcsim.analyses.sharing.case import case_of
from mcsim.margins.reasons.candidates import drawn
from tests.geometry.crowds import HERE, SHELL, stations_at, system_of, victim_of
from tests.support import STUDIES

MANY = stations_at([(30, 0), (30.5, 1), (28, -2), (33, 4)])
TRACKS = {
    "tracking": {"shells": [SHELL.model_copy(update={"altitude_km": 900})], "selection": "random"}
}
BARE = {"antenna": None, "eirp_dbw_mhz": None}
SYSTEMS = {
    "plain": ("downlink", None, BARE | {"pfd_dbw_m2_mhz": -120}),
    "nadir": ("downlink", None, {"beam": "nadir"}),
    "mask": (
        "downlink",
        None,
        BARE | {"pfd_mask": str(STUDIES / "epfd-alpha.xml"), "sidelobe_db": None},
    ),
    "one beam": ("downlink", MANY[1:2], {"sidelobe_db": -15}),
    "beams": ("downlink", MANY, {"sidelobe_db": -15, "max_beams_per_satellite": 2}),
    "beams by pfd": ("downlink", MANY, {"eirp_dbw_mhz": None, "pfd_dbw_m2_mhz": -120}),
    "one station": ("uplink", [HERE], {}),
    "stations": ("uplink", MANY, {"active_percent": 60}),
}


def sums(name, selection, **victim):
    """The I/N that the simulation has at some snapshots, and the sum of their paths."""
    direction, stations, keys = SYSTEMS[name]
    system = system_of(direction, stations, selection=selection, co_frequency=2, **keys)
    # Three scenes make the case paired, so that some snapshots are even ones.
    interferers = dict.fromkeys("a" if victim else "abc", system)
    criteria = {"a": mcsim.Level(i_over_n_db=0, percent=1)}
    victim = victim_of(direction, frequency_ghz=11.7, **victim)
    case = case_of(mcsim.SharingStudy(victim=victim, interferers=interferers, criteria=criteria))
    found = drawn(case, [None] * len(case.scenes), 1, 100)
    scene, seen, replay = case.scenes[0], found.seen[0], found.replays[0]
    rows = np.arange(1, len(seen.weights), 3)
    paths = scene.emitters["a"].paths(*replay(rows))
    total = np.bincount(paths.moment, paths.power, len(rows)) * 10 ** (scene.levels_db["a"] / 10)
    assert np.count_nonzero(total) > 10
    return seen.powers["a"][rows], total


@pytest.mark.parametrize("name", SYSTEMS)
@pytest.mark.parametrize(("selection", "victim"), [("random", {}), ("highest", TRACKS)])
def test_the_paths_add_up(name, selection, victim):
    np.testing.assert_allclose(*sums(name, selection, **victim), rtol=1e-4)


@pytest.mark.parametrize("name", ["one beam", "beams by pfd", "stations"])
def test_the_worst_selection_bounds_its_paths(name):
    bound, total = sums(name, "worst")
    assert np.all(total <= bound * 1.0001)
    assert np.mean(total >= 0.99 * bound) > 0.5
