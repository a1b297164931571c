import json
import math

import pytest

import mcsim
from tests.support import EQUATOR, STUDIES, equator_i_over_n_db, run_file

pytestmark = pytest.mark.filterwarnings("ignore::mcsim.StudyWarning")
STILL = mcsim.load_study(STUDIES / "m1315.toml", {"motion": None, "run": None})


def test_the_power_that_meets_a_closed_form():
    study = mcsim.load_study(EQUATOR)
    (name,), level = study.interferers, study.criteria["level"]
    truth = -130 + level.i_over_n_db - equator_i_over_n_db(level.percent / 100)
    key = f"interferers.{name}.pfd_dbw_m2_mhz"
    found = mcsim.solve(study, key, -100, -170, criterion="level", jobs=1)
    assert found.passes == "below"
    assert found.analytic == pytest.approx(truth, abs=0.015)
    assert found.low < truth < found.high
    verdicts = [
        run_file(EQUATOR, {key: end}).verdict.sel(criterion="level")
        for end in (found.low, found.high)
    ]
    assert verdicts == ["pass", "fail"]


def test_a_whole_number_and_a_margin_with_nothing_to_simulate():
    def margin_db(users):
        return mcsim.run(mcsim.Sweep(STILL, {"network.users": [users]})).margin_low_db.min()

    found = mcsim.solve(STILL, "network.users", 1, 40)
    assert found.passes == "above"
    assert (found.low, found.high) == (found.analytic - 1, found.analytic)
    assert margin_db(found.low) < 0 <= margin_db(found.high)


def test_a_bracket_with_no_zero_and_one_with_two():
    none = mcsim.solve(STILL, "network.operating_margin_db", 4, 9)
    assert none.passes == "everywhere"
    assert math.isnan(none.simulated)
    plan = mcsim.load_study(STUDIES / "bo1293-example.toml")
    assert "more than once" in mcsim.solve(plan, "offset_mhz", 0, 80).warnings[-1]


def test_the_command(command):
    words = ("solve", STUDIES / "bo1293-example.toml", "downlink.carriers[0].c_over_i_db")
    found = json.loads(command(*words, -20, 5, "--criterion", "OEPM", "--json").stdout)
    assert found["analytic"] == pytest.approx(21 - 30.539, abs=0.011)
    done = command(*words, 0, 5, "--strict")
    assert done.returncode == 1
    assert "has no zero" in done.stdout
