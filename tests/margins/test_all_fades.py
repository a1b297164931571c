"""Snapshots that meet all the fades, where the limit hangs on a sliver or a step of the fade."""

import numpy as np
import pytest
from scipy import integrate, optimize, stats

import mcsim
from mcsim.analyses.sharing.case import case_of
from mcsim.engine.workers import Workers
from mcsim.margins import draws
from mcsim.margins.simulated import simulate
from mcsim.probability.all_pairs import AllPairs, Partners
from mcsim.probability.estimate import Tail
from mcsim.probability.histogram import Histogram
from tests.estimators import OVERHEAD, TIMES, Cone, lone, lone_db


@pytest.mark.parametrize("work_ns", [0, np.inf], ids=["all fades", "own fades"])
@pytest.mark.parametrize(
    ("kind", "alone", "spare"),
    [
        pytest.param(mcsim.Objective, 0.05, 1e-7, id="little allowance left"),
        pytest.param(mcsim.AddedUnavailability, 0.6, 1e-6, id="mostly out already"),
    ],
)
def test_a_sliver_of_the_fade_is_resolved(kind, alone, spare, work_ns, monkeypatch):
    monkeypatch.setattr(draws, "_NS_WORTH_ALL_FADES", work_ns)
    fade, times = stats.lognorm(1.0, scale=0.3), np.geomspace(1e-14, TIMES[-1], 20_001)
    threshold_db, levels_db = fade.isf(alone), lone_db(times)

    def added(rise_db):
        room_db = threshold_db - 10 * np.log10(1 + 10 ** ((levels_db + rise_db) / 10))
        return integrate.trapezoid(fade.sf(room_db) - alone, times) - spare

    percent = 100 * (spare + alone * (kind is mcsim.Objective))
    study = mcsim.SharingStudy(
        victim=OVERHEAD | {"antenna": Cone()},
        fade=mcsim.LognormalFade(median_db=0.3, sigma=1.0),
        interferers={"i": lone()},
        criteria={"c": kind(degradation_db=threshold_db, percent=percent)},
    )
    case = case_of(study)
    found, _ = simulate(case, mcsim.RunSettings(samples=2**16), Workers(1))
    margin = found.margin_db(case.limits, risk=1e-3)
    assert margin.low < optimize.brentq(added, -90, 60) < margin.high < margin.low + 1.5


@pytest.mark.parametrize("top_db", [0.3, 1.7, 2.0, 4.1])
@pytest.mark.parametrize("shift", [-0.001, 0.001])
def test_a_step_that_the_sets_disagree_on_leaves_both_of_its_levels_open(top_db, shift):
    shares = 0.1 + shift + np.linspace(-0.01, 0.01, 12)
    sets = [(np.array([top_db, -5]), np.array([each, 1 - each])) for each in shares]
    level = AllPairs(Tail(Histogram.of(np.zeros(10**5))), Partners(sets)).level(0.1)
    assert level[1:] == pytest.approx((-5, top_db), abs=1e-6)
