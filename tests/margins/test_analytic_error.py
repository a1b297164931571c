"""The analytic margin's stated error covers its true one."""

import math

import numpy as np
import pytest

import mcsim
from tests import closed_forms
from tests.support import EQUATOR, KU_SHELL, TRAPS, run_file, run_quietly


@pytest.mark.parametrize("family", closed_forms.FAMILIES)
def test_the_stated_error_covers_closed_forms_and_is_not_idle(family):
    rng = np.random.default_rng(0)
    for keys, right in (family(rng) for _ in range(4)):
        result = run_quietly(mcsim.SharingStudy(**keys, run={"samples": 1000}))
        errors_db = result.margin_db.sel({"method": "analytic"}) - list(right.values())
        assert (abs(errors_db) <= result.analytic_error_db).all()
        assert (result.analytic_error_db < 0.15).all()


def test_a_lattice_of_many_dimensions_does_not_stop_early():
    row = run_file(TRAPS / "analytic-error.toml", {"run.samples": 1000}).sel(criterion="short")
    # From a simulation of many millions of snapshots.
    assert abs(row.margin_db.sel({"method": "analytic"}) + 11.31) <= row.analytic_error_db < 0.13


def test_a_run_through_time_states_its_own_error():
    row = run_file(KU_SHELL, {"time": {"hours": 2}}).isel(criterion=0)
    assert row.analytic_error_db >= (row.margin_high_db - row.margin_low_db) / 2 > 0


def test_an_event_too_rare_for_the_lattice_has_no_error_bound():
    table = {"against": "elevation", "angle_deg": [0, 40, 40.00001, 40.00002, 90]}
    table["pfd_dbw_m2_mhz"] = [-140, -135, -100, -135, -130]
    changes = {"interferers.ring.pfd_dbw_m2_mhz": None, "interferers.ring.pfd_table": table}
    changes["criteria"] = {
        name: {"type": "level", "i_over_n_db": 0, "percent": percent}
        for name, percent in (("common", 1), ("rare", 1e-6))
    }
    result = run_file(EQUATOR, changes)
    assert [math.isinf(each) for each in result.analytic_error_db] == [False, True]
    assert "too few points" in result.note.sel(criterion="rare").item()
