import math
from dataclasses import replace

import numpy as np
import pytest

import mcsim
from mcsim.analyses.epfd.judging import Curves, Judged
from mcsim.analyses.epfd.peaks import greatest, with_peak
from mcsim.analyses.epfd.study import plan_of
from mcsim.geometry.epfd.place import Place
from mcsim.margins.verdicts import Margin, margin_variables
from mcsim.orbits.fleet import FixedFleet
from mcsim.probability.estimate import Estimate
from mcsim.probability.stretch import Point
from tests.analyses.epfd.test_examination import DISH, OVERHEAD, ring_epfd_db, ring_system
from tests.support import run_quietly

PLACE = Place(30, 10, 0)
SHELLS = [
    {"altitude_km": 600 + 100 * k, "inclination_deg": 50 + k, "planes": 3, "per_plane": 4}
    for k in range(3)
]


def study_of(folder, levels=(-149,), percent=(100,), system=None, **keys):
    limit = DISH | {"epfd_dbw_m2": levels, "not_exceeded_percent": percent}
    own = {"system": ring_system(folder, **(system or {})), "limits": {"a": limit}}
    return mcsim.EpfdStudy(**own | {"victim": OVERHEAD} | keys)


def trial_of(folder, *limit, **system):
    return plan_of(study_of(folder, *limit, system=system)).trials[0]


@pytest.mark.parametrize("count", [1, 3])
def test_each_shell_can_put_one_satellite_in_line(tmp_path, count):
    peak = greatest(trial_of(tmp_path, shells=SHELLS[:count]), PLACE, 0.02)
    assert peak.found_db <= -150 + 10 * math.log10(count) + 1e-5 <= peak.bound_db
    assert peak.bound_db <= peak.found_db + 0.02
    assert peak.one_shell_db == pytest.approx(-150, abs=0.03)


def test_systems_add_their_peaks(tmp_path):
    trial = trial_of(tmp_path, shells=SHELLS[:1])
    peak = greatest(
        replace(trial, sources=dict.fromkeys("ab", *trial.sources.values())), PLACE, 0.02
    )
    assert peak[:3] == pytest.approx((-146.99, -146.99, -150), abs=0.03)


def test_a_search_that_stops_early_has_a_wide_bound_that_still_holds(tmp_path):
    trial = trial_of(tmp_path, shells=SHELLS[:1])
    for peak in (greatest(trial, PLACE, 0.001, work=1), greatest(trial, PLACE, 0.001, -130)):
        assert peak.found_db <= -150 < -149 < peak.bound_db < -130


def test_a_shell_that_never_rises_gives_nothing(tmp_path):
    assert greatest(trial_of(tmp_path), Place(60, 0, 0), 0.1)[:3] == (-math.inf,) * 3


def curve_with(margin_db, highest_db=-160.0):
    ends = Estimate(margin_db, margin_db - 0.05, margin_db + 0.05)
    margin = Margin(margin_db, 0.01, ends, ends, "The limit is so much.")
    curves = Curves(round(10 * highest_db), np.array([[0.1, np.nan]] * 4))
    return Judged(
        Place(0, 0, 0), margin, Point(-160, 0.01), np.full((2, 4), margin_db, float), curves, 9
    )


@pytest.mark.parametrize(
    ("never_db", "curve_db", "verdict", "binding"),
    [
        (-149, 3, "pass", 0),
        (-151, 3, "fail", 0),
        (-149, -2, "fail", 0.01),
        (-150, 3, "undecided", 0),
    ],
)
def test_the_lesser_of_the_curve_and_the_peak_decides(
    tmp_path, never_db, curve_db, verdict, binding
):
    trial = trial_of(tmp_path, [-160, never_db], [99, 100])
    judged = with_peak(trial, curve_with(curve_db), 0.1)
    both = judged.margin.analytic_db, judged.margin.simulated.value
    assert both == pytest.approx((min(never_db + 150, curve_db),) * 2, abs=0.1)
    assert (judged.margin.verdict, judged.binding.fraction) == (verdict, binding)
    assert judged.row_margins_db[:, 1] == pytest.approx([curve_db, never_db + 150], abs=0.1)
    assert ("The rest of the limit" in judged.margin.remark) == (not binding)
    assert not judged.warnings
    if not binding:
        compared = judged.margin.comparison
        assert compared[:3] == ("epfd in 40 kHz at its greatest", "dB(W/m^2)", never_db)
        assert compared.analytic == pytest.approx(-150, abs=0.1)


def test_a_peak_that_passes_is_not_shown_for_a_curve_that_fails_in_the_simulation(tmp_path):
    curve = curve_with(-2)
    curve = curve._replace(margin=replace(curve.margin, analytic_db=5, cause="A missed peak."))
    judged = with_peak(trial_of(tmp_path, [-160, -149], [99, 100]), curve, 0.1)
    assert (judged.margin.verdict, judged.binding.fraction) == ("fail", 0.01)
    assert judged.margin.comparison == curve.margin.comparison


def test_a_sample_above_the_bound_withdraws_it(tmp_path):
    judged = with_peak(trial_of(tmp_path, [-160, -140], [99, 100]), curve_with(3, -145), 0.1)
    assert (judged.peak[:2], judged.margin.verdict) == ((-145, math.inf), "undecided")
    assert "a sample reached -145.00" in judged.warnings[0]


@pytest.mark.parametrize(("never_db", "verdict"), [(-140, "undecided"), (-157, "fail")])
def test_without_rigid_groups_a_level_can_fail_but_never_pass(tmp_path, never_db, verdict):
    trial = trial_of(tmp_path, [-160, never_db], [99, 100])
    source = replace(trial.sources["system"], fleet=FixedFleet(np.array([8000.0, 0, 0])))
    judged = with_peak(replace(trial, sources={"a": source}), curve_with(3, -155), 0.1)
    result = margin_variables({"a": judged.margin}, 0.1, "Take more samples.", 9)
    assert (result.verdict.item(), result.margin_low_db.item()) == (verdict, -math.inf)
    assert "nothing bounds" in result.note.item()
    assert "more samples" not in result.note.item()


@pytest.mark.parametrize(
    "keys", [{"run": {"samples": 20_000}}, {"time": {"days": 0.1, "step_s": 1}}]
)
def test_a_limit_with_only_a_level_never_to_be_exceeded_still_has_a_curve(tmp_path, keys):
    result = run_quietly(study_of(tmp_path, **keys)).isel(criterion=0)
    assert result.margin_db.values == pytest.approx(1, abs=0.1)
    assert (result.verdict, result.binding_percent, result.precision_met) == ("pass", 0, True)
    assert result.peak_epfd_db <= -150 + 1e-5 <= result.peak_epfd_bound_db
    curve = result.epfd_percent.sel({"epfd_db": ring_epfd_db(0.01)}, method="nearest")
    assert curve.values == pytest.approx(1, rel=0.25)


def test_a_level_that_is_checked_at_a_percentage_is_not_searched(tmp_path):
    trial = replace(trial_of(tmp_path), never_fraction=1e-3)
    assert np.isnan(with_peak(trial, curve_with(3), 0.1).peak[:3]).all()
