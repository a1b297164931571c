"""Many victims under shared skies, against each as a study of its own."""

import numpy as np
import pytest
import xarray as xr

import mcsim
from mcsim.analyses.sharing.company import cases_of, companies
from mcsim.engine.checkpoint import checkpoint_at
from mcsim.engine.workers import Workers
from mcsim.geometry.shared_sky import Member
from mcsim.study.victims import running
from mcsim.study.victims.running import judge_victims
from tests.support import KU_SHELL, run_quietly

LEO = "interferers.leo"
ROUGH = {"run.precision_db": 0.3}
# Two longitudes, two pointings, two dishes and two noises at one latitude, and one link elsewhere.
VICTIMS = [
    {},
    {"victim.noise_temperature_k": 400, "victim.clear_sky_cn_db": 16},
    {"victim.antenna.diameter_m": 4.5, "victim.frequency_ghz": 12.5},
    {"victim.station.longitude_deg": 170, "victim.satellite.longitude_deg": -140},
    {"victim.station.latitude_deg": -12},
]
TABLE = {"against": "elevation", "angle_deg": [0, 90], "pfd_dbw_m2_mhz": [-135, -118]}


def studies(changes, victims=VICTIMS):
    return [mcsim.load_study(KU_SHELL, ROUGH | changes | each) for each in victims]


def judged(own, workers=None):
    return judge_victims(own, list(map(str, range(len(own)))), workers or Workers(1))[0]


@pytest.mark.parametrize(
    "changes",
    [
        pytest.param({f"{LEO}.co_frequency": 3}, id="random"),
        pytest.param({f"{LEO}.selection": "worst"}, id="worst"),
        pytest.param(
            {
                f"{LEO}.selection": "highest",
                f"{LEO}.pfd_dbw_m2_mhz": None,
                f"{LEO}.eirp_dbw_mhz": 5,
            },
            id="highest",
        ),
        pytest.param({f"{LEO}.pfd_dbw_m2_mhz": None, f"{LEO}.pfd_table": TABLE}, id="pfd table"),
    ],
)
def test_a_victim_has_the_margins_of_its_own_study(changes):
    own = studies(changes, VICTIMS[:4])
    together = judged(own)
    for index, study in list(enumerate(own))[1:]:
        alone, row = run_quietly(study), together.isel(link=index)
        both = (alone, row)
        reach = sum((each.margin_high_db - each.margin_low_db) / 2 for each in both)
        error = sum(each.analytic_error_db for each in both)
        apart = abs(alone.margin_db - row.margin_db)
        assert (apart.sel({"method": "simulated"}) <= 1.5 * reach).all()
        assert (apart.sel({"method": "analytic"}) <= 1.5 * error).all()
        assert row.precision_met.all()


def test_victims_at_one_latitude_share_one_sky_and_equal_dishes():
    own = studies({})
    group, other = companies(own)
    assert (sorted(group), other) == ([0, 1, 2, 3], [4])
    scenes = [case.scenes[0] for _, case in cases_of([own[index] for index in group])]
    assert all(isinstance(each, Member) and each.sky is scenes[0].sky for each in scenes)
    assert (len(scenes[0].sky.dishes), len(scenes[0].sky.emitters)) == (3, 2)


def test_a_network_outside_one_victims_band_is_not_heard_there():
    band = {f"{LEO}.frequency_ghz": 11.7, f"{LEO}.bandwidth_mhz": 100, "victim.bandwidth_mhz": 36}
    found = judged(studies(band, VICTIMS[:3])).sel(criterion="long-term", drop=True).margin_db
    assert np.isfinite(found[:2]).all()
    assert (found[2] == np.inf).all()


def test_a_failed_victim_is_marked_and_a_second_run_resumes(tmp_path, monkeypatch):
    own, whole, runs = studies({}), running.judged, []

    def failing(study, *rest, **keys):
        runs.append(study)
        if study is own[4]:
            raise mcsim.StudyError("cannot be judged")
        return whole(study, *rest, **keys)

    with checkpoint_at(tmp_path / "c", "key") as checkpoint:
        workers = Workers(1, checkpoint=checkpoint)
        monkeypatch.setattr(running, "judged", failing)
        first = judged(own, workers)
        assert list(first.link_failure.values) == ["", "", "", "", "cannot be judged"]
        assert (first.verdict[4] == "").all()
        assert first.margin_db[4].isnull().all()
        runs.clear()
        xr.testing.assert_identical(judged(own, workers), first)
        assert runs == [own[4]]


def test_any_number_of_jobs_gives_the_same_numbers():
    own = studies({})
    xr.testing.assert_identical(judged(own, Workers(2)), judged(own))
