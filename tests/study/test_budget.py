import json
import math

import joblib
import numpy as np
import pytest
import xarray as xr

import mcsim
from mcsim.engine.pace import Paces
from mcsim.study import forecast
from tests.clocks import Machine
from tests.support import (
    EQUATOR,
    KU_SHELL,
    STUDIES,
    equator_i_over_n_db,
    refusal,
    run_file,
    run_quietly,
)

SIMULATED = ["margin_low_db", "margin_high_db", "i_over_n_low_percent", "samples"]
LEVEL_ALONE = {"criteria.objective": None, "criteria.added": None}
# An elliptical orbit needs a pilot run.
OVAL = {
    **LEVEL_ALONE,
    "interferers.ring.shells[0].apogee_km": 3000,
    "interferers.ring.shells[0].inclination_deg": 63.4,
    "interferers.ring.shells[0].perigee_deg": 90,
}
KU_OVAL = {
    "interferers.leo.shells[0].apogee_km": 900,
    "interferers.leo.shells[0].inclination_deg": 63.4,
    "interferers.leo.shells[0].perigee_deg": 90,
    "interferers.leo.shells[0].planes": 3,
    "run.precision_db": 2,
    "criteria": {"added": {"type": "added-unavailability", "cn_db": 6, "percent": 0.01}},
}


def equator(changes=None, **run):
    return mcsim.load_study(EQUATOR, {"run": run, **(changes or {})})


@pytest.mark.parametrize("changes", [{}, OVAL])
def test_a_budget_that_is_not_reached_changes_no_number(changes):
    free = run_file(EQUATOR, changes)
    machine = Machine(pilot=1, analytic=1e-4, simulated=1e-4)
    bound = machine.run(mcsim.load_study(EQUATOR, {**changes, "run.max_seconds": 1e4}))
    assert not bound.cut_short
    xr.testing.assert_equal(bound.drop_vars("cut_short"), free)
    assert "max_seconds" not in free.attrs["study"]


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_cut_run_keeps_to_its_budget_says_so_and_can_be_repeated(jobs):
    machine = Machine(analytic=1e-3, simulated=1e-3)
    cut = machine.run(equator(max_seconds=100, precision_db=0.01), jobs)
    assert 100 <= machine.now < 100 + 8.2  # one chunk over, at most
    assert 30_000 < machine.done["analytic"] <= 50_000
    samples = int(cut.samples)
    assert cut.cut_short
    assert not cut.precision_met.any()
    for note in cut.note.values:
        assert f"max_seconds = 100 stopped sampling at {samples:,} samples" in note
    assert "lattice and the simulation" in cut.warnings.item()
    again = run_file(EQUATOR, {"run": {"samples": samples}})
    xr.testing.assert_equal(cut[SIMULATED], again[SIMULATED])
    truth_db, level = -equator_i_over_n_db(0.01), cut.sel(criterion="level")
    assert level.margin_low_db < truth_db < level.margin_high_db
    assert abs(level.margin_db[0] - truth_db) <= level.analytic_error_db


def test_a_rare_limit_that_there_was_no_time_to_see_does_not_pass():
    # The limit is broken by a hair, and only at the very peak of the beam.
    rare = {"percent": 1e-4, "i_over_n_db": equator_i_over_n_db(1e-6) - 1e-3, "type": "level"}
    changes = {"criteria": {"rare": rare}}
    study = equator(changes, max_seconds=1, importance_sampling=False)
    cut = Machine(analytic=1, simulated=1).run(study).sel(criterion="rare")
    assert (cut.verdict, cut.margin_low_db) == ("undecided", -math.inf)
    assert "max_seconds = 1 stopped sampling" in cut.note.item()


def test_with_no_time_for_a_pilot_the_samples_are_even_and_the_lattice_owns_up():
    machine = Machine(pilot=100, analytic=1e-3, simulated=1e-3)
    changes = {**OVAL, "criteria.level.percent": 1e-3}
    cut = machine.run(equator(changes, max_seconds=60))
    assert machine.now < 60 + 8.2
    assert "the pilot run" in cut.warnings.item()
    assert "run.importance_sampling to false" in cut.warnings.item()
    assert "too few points for an event this rare" in cut.note.item()
    assert np.isinf(cut.analytic_error_db).all()
    even = {"samples": int(cut.samples), "importance_sampling": False}
    xr.testing.assert_equal(cut[SIMULATED], run_file(EQUATOR, {**changes, "run": even})[SIMULATED])


def test_an_allowance_that_is_cut_short_says_so():
    study = mcsim.load_study(STUDIES / "s1323-a1.toml", {"run.max_seconds": 1})
    cut = Machine(simulated=1).run(study)
    assert (cut.samples, cut.cut_short) == (2 * 8192, True)
    assert "max_seconds = 1 cut short the simulation" in cut.warnings.item()


@pytest.mark.parametrize(
    ("path", "changes", "words"),
    [
        (EQUATOR, {"run.max_seconds": 0}, "must be above 0"),
        (EQUATOR, {"run.max_seconds": math.nan}, "finite"),
        (EQUATOR, {"run.samples": None, "time": {"days": 1}}, "shorten the run in [time]"),
        (EQUATOR, {"sweep": {"run.max_seconds": [1, 2]}, "run": None}, "sweep"),
        (STUDIES / "sa1160-3.toml", {}, "has no effect"),
    ],
)
def test_a_budget_that_cannot_be_kept_is_refused(path, changes, words):
    budget = {} if "sweep" in changes else {"run.max_seconds": 5}
    message = refusal(path, {**budget, **changes})
    assert "run.max_seconds" in message
    assert words in message


def test_solving_refuses_a_budget():
    with pytest.raises(mcsim.StudyError, match="max_seconds: does not suit a search"):
        mcsim.solve(equator(max_seconds=5), "interferers.ring.pfd_dbw_m2_mhz", -150, -120)


def test_the_flag_sets_the_key_and_leaves_the_json_alone(command, tmp_path):
    done = command("run", EQUATOR, "--json", "--max-seconds", 1e-9, "--set", "run.samples=10000000")
    assert (done.returncode, done.stderr) == (0, "")
    assert json.loads(done.stdout)["samples"] == 2 * 8192
    assert "max_seconds = 1e-09 cut short" in done.stdout
    stored = mcsim.load_study(tmp_path / "results" / "equator.nc")
    assert stored.run.max_seconds == 1e-9


@pytest.mark.parametrize(
    ("path", "changes", "each_s"),
    [
        (KU_SHELL, {"run.precision_db": 0.2}, {"analytic": 1e-5, "simulated": 2e-4}),
        (KU_SHELL, {"run.samples": 20_000}, {"analytic": 2e-4, "simulated": 1e-5}),
        (KU_SHELL, KU_OVAL, {"pilot": 30, "analytic": 1e-5, "simulated": 1e-4}),
        (EQUATOR, OVAL, {"pilot": 30, "analytic": 1e-4, "simulated": 1e-4}),
        (EQUATOR, {"run.samples": None, "time": {"days": 1}, **LEVEL_ALONE}, {"stepping": 1}),
    ],
)
def test_a_short_trial_foretells_the_whole_run(monkeypatch, path, changes, each_s):
    study, whole, trial = mcsim.load_study(path, changes), Machine(**each_s), Machine(**each_s)
    whole.run(study)

    class Ticking(Paces):
        def __call__(self, *report):
            trial.progress(*report)
            super().__call__(*report)

    monkeypatch.setattr(forecast, "Paces", Ticking)
    assert whole.now / 2 < forecast.forecast_s(study, 1, trial) < 2 * whole.now
    assert trial.now < whole.now / 2


def test_a_sweep_shares_one_budget_among_its_points():
    altitudes = {"interferers.ring.shells[0].altitude_km": [900, 1000]}
    machine = Machine(analytic=1e-4, simulated=1e-3)
    cut = machine.run(equator({"sweep": altitudes}, max_seconds=200, precision_db=0.01))
    assert 200 <= machine.now < 200 + 8.2
    assert cut.cut_short.all()
    assert cut.samples.max() < 1.3 * cut.samples.min()


def test_points_that_reuse_work_that_was_cut_short_say_so():
    powers = {"interferers.ring.pfd_dbw_m2_mhz": [-130, -131, -132]}
    machine = Machine(analytic=1e-2)
    cut = machine.run(equator({"sweep": powers}, max_seconds=200, samples=20_000))
    assert cut.cut_short.all()
    assert (cut.samples == 20_000).all()


def test_workers_that_take_whole_points_keep_to_the_budget():
    altitudes = {"interferers.ring.shells[0].altitude_km": [900, 1000, 1100, 1200]}
    study = equator({"sweep": altitudes}, max_seconds=1e-9, samples=10**7)
    with joblib.parallel_config(backend="threading"):
        assert (run_quietly(study, jobs=2).samples == 2 * 8192).all()
