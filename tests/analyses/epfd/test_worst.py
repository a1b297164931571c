import time

import pytest

import mcsim
from mcsim.analyses.epfd.dataset import compute
from mcsim.engine.budget import Budget
from mcsim.engine.workers import Workers
from mcsim.report.page import page
from tests.support import STUDIES, run_quietly

WHERE = ("latitude_deg", "longitude_deg", "gso_longitude_deg")
SYSTEM = {
    "shells": [{"altitude_km": 1200, "inclination_deg": 50, "planes": 4, "per_plane": 6}],
    "pfd_mask": STUDIES / "epfd-alpha.xml",
    "min_elevation_deg": 25,
    "gso_avoidance_deg": 5,
}
LIMIT = {
    "frequency_ghz": 11.7,
    "bandwidth_khz": 40,
    "antenna": {"pattern": "S.1428", "diameter_m": 0.6},
    "epfd_dbw_m2": [-172, -150],
    "not_exceeded_percent": [99, 100],
}


def examined(**keys):
    run = {"precision_db": 0.5}
    return run_quietly(mcsim.EpfdStudy(system=SYSTEM, limits={"a": LIMIT}, run=run, **keys))


@pytest.fixture(scope="module")
def surveyed():
    return examined()


def test_the_margins_are_those_of_a_victim_at_each_place_and_the_survey_is_the_lower(surveyed):
    found = {"worst": surveyed.margin_db[0, 1].item(), "s1503": surveyed.s1503_margin_db.item()}
    for stem, margin_db in found.items():
        north, east, gso = (surveyed[f"{stem}_{key}"].item() for key in WHERE)
        station = {"latitude_deg": north, "longitude_deg": east}
        own = examined(victim={"station": station, "satellite": {"longitude_deg": gso}})
        assert own.margin_db[0, 1].item() == pytest.approx(margin_db, abs=1e-6)
    assert found["worst"] < found["s1503"]
    text = page(surveyed)
    assert f"{found['s1503']:+.2f}" in text
    assert "margin over all stations" in text


def test_a_dry_run_that_ends_in_the_survey_knows_of_the_work_after_it():
    expected = {}

    def watch(stage, done, whole):
        if stage == "survey":
            raise InterruptedError
        expected[stage] = done, whole

    study = mcsim.EpfdStudy(system=SYSTEM, limits={"a": LIMIT}, run={"precision_db": 0.4})
    with pytest.raises(InterruptedError):
        compute(study, Workers(1, watch, budget=Budget.of(0, time.monotonic)))
    assert expected == {"limits": (1, 3), "fine grid": (1, 288)}
