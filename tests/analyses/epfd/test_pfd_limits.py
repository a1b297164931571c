"""Table 21-4 in an examination, with flat masks whose margins follow from the table."""

import math

import numpy as np
import pytest

import mcsim
from mcsim.analyses.epfd.pfd_limits import with_pfd_limits
from mcsim.analyses.epfd.study import EpfdStudy, plan_of
from mcsim.geometry.epfd import arrival
from mcsim.margins.limits import FixedLimit
from mcsim.margins.verdicts import fixed_variables
from mcsim.orbits.census import most_in_a_hemisphere, most_in_view
from mcsim.orbits.earth import Station, site_of
from mcsim.orbits.shell_fleet import ShellFleet
from mcsim.radio.masks.mask import PfdMask
from mcsim.radio.masks.write import write_masks
from mcsim.report.kinds import epfd as report
from tests.geometry.epfd.test_arrival import ALPHA, LOW, MOLNIYA, flat, spike
from tests.support import run_quietly

FEW = {"planes": 4, "per_plane": 5}
FLAT = (flat(-150),)
VICTIM = {"station": {"latitude_deg": 38, "longitude_deg": 0}, "satellite": {"longitude_deg": 16}}


@pytest.fixture
def study_of(tmp_path):
    def study_of(band_mhz, shells, grids=FLAT, name="own", names=(), **keys):
        masks = [
            PfdMask(number, *band_mhz, 40, ALPHA, np.zeros(1), (grid,))
            for number, grid in enumerate(grids, 1)
        ]
        write_masks(tmp_path / "mask.xml", masks, "invented")
        system = {"shells": shells, "pfd_mask": tmp_path / "mask.xml"} | keys
        limit = {
            "frequency_ghz": band_mhz[0] / 1000,
            "antenna": {"pattern": "S.1428", "diameter_m": 2},
        }
        limit |= {"bandwidth_khz": 40, "epfd_dbw_m2": [-170], "not_exceeded_percent": [90]}
        who = {"systems": dict.fromkeys(names, system)} if names else {"system": system}
        run = {"samples": 2000, "precision_db": 1}
        return EpfdStudy(**who, victim=VICTIM, limits={name: limit}, pfd_limits=True, run=run)

    return study_of


def judged(study):
    """The pfd criteria alone, without the time that the epfd takes."""
    others = fixed_variables({"own": FixedLimit(0)}).assign(limit_source=("criterion", [""]))
    return with_pfd_limits(
        others.assign(bandwidth_khz=("criterion", [1.0])), plan_of(study).systems
    )


def limits_db(study):
    """The level in 1 MHz that each margin puts the limit at, given -150 in 40 kHz."""
    margins = judged(study).margin_db[1:, 0]
    return (margins - 150 + 10 * math.log10(25)).to_series().to_dict()


def test_an_examination_gains_a_criterion_for_each_row(study_of, tmp_path):
    study = study_of((10_700, 12_000), [LOW | FEW], mask_offset_db=11)
    result = run_quietly(study)
    assert result.verdict.to_series().to_dict() == {
        "own": "pass",
        "21-4/10.7GHz": "fail",
        "21-4/11.7GHz": "pass",
    }
    assert result.margin_db[1:, 0].values == pytest.approx([-0.9794, 1.0206], abs=1e-4)
    assert (result.pfd_arrival_deg[1:] <= 5).all()
    # The mask is -139 in 40 kHz, and the two limits are -126 and -124 in 1 MHz.
    assert result.criterion_limit.values == pytest.approx([-170, -126, -124])
    found = result.criterion_found.values[:, 0]
    assert found[1:] == pytest.approx(-139 + 10 * math.log10(25), abs=1e-4)
    assert -170 - found[0] == pytest.approx(result.margin_db.values[0, 0], abs=1e-5)
    assert result.criterion_source.values[1] == "Table 21-4 of Article 21"
    assert result.worst_latitude_deg[1:].isnull().all()
    assert result.pfd_height_km.values == pytest.approx([math.nan, 1100, 1100], nan_ok=True)
    assert all("units" in each.attrs for each in result.data_vars.values())
    without = run_quietly(study.model_copy(update={"pfd_limits": False}))
    assert result[[*without.data_vars]].isel(criterion=[0]).equals(without)
    assert any("angle of arrival" in str(block) for block in report.blocks(result))
    mcsim.save(result, tmp_path / "result.nc")
    assert mcsim.load_result(tmp_path / "result.nc").equals(result)


@pytest.mark.parametrize(
    ("band_mhz", "shell", "expected"),
    [
        ((10_700, 11_700), LOW | FEW, {"21-4/10.7GHz": -126}),
        ((11_700, 12_200), MOLNIYA | FEW, {"21-4/11.7GHz": -129}),
        ((6900, 7000), LOW | FEW, {"21-4/6.825GHz/4kHz": -130.0206, "21-4/6.825GHz/1000kHz": -134}),
        ((3700, 4200), LOW | {"planes": 1, "per_plane": 19}, {"21-4/3.4GHz": -143}),
        ((17_800, 18_600), MOLNIYA | FEW, {"21-4/17.7GHz": -120}),
        (
            (18_800, 19_400),
            LOW | {"planes": 13, "per_plane": 13},
            {"21-4/17.7GHz": -120, "21-4/19.3GHz": -115},
        ),
    ],
)
def test_each_rows_level_at_the_horizon(study_of, band_mhz, shell, expected):
    assert limits_db(study_of(band_mhz, [shell])) == pytest.approx(expected, abs=1e-4)


def test_x_of_a_large_system_counts_those_in_view(study_of):
    # A ring at one Earth's radius up shows the equator a third of itself.
    ring = {"altitude_km": 6378.145, "inclination_deg": 0, "planes": 1, "per_plane": 2999}
    assert limits_db(study_of((18_000, 18_600), [ring])) == pytest.approx({"21-4/17.7GHz": -145})


def test_each_mask_meets_the_limit_for_its_own_orbits(study_of):
    uses = [{"mask_id": 1, "shells": [1]}, {"mask_id": 2, "shells": [2]}]
    for level_db, expected, mask in ((-152, -127, "Mask 2"), (-154, -126, "Mask 1")):
        grids = (flat(-150), flat(level_db))
        study = study_of((10_700, 11_000), [LOW | FEW, MOLNIYA | FEW], grids, mask_use=uses)
        assert limits_db(study) == pytest.approx({"21-4/10.7GHz": expected})
        assert judged(study).note.values[1].startswith(mask)


def test_systems_are_judged_one_by_one_and_silence_passes(study_of):
    study = study_of((10_700, 11_000), [LOW | FEW], (flat(-1000),), names=("a", "b"))
    assert limits_db(study) == {"21-4/10.7GHz/a": math.inf, "21-4/10.7GHz/b": math.inf}


def test_a_search_that_ends_early_is_undecided_and_says_so(study_of, monkeypatch):
    monkeypatch.setattr(arrival, "_MOST_BOXES_IN_DOUBT", 100)
    monkeypatch.setattr(arrival, "_CLIMBS", 0)
    found = judged(study_of((10_700, 11_000), [LOW | FEW], (spike(30, 7),))).isel(criterion=1)
    assert found.verdict == "undecided"
    assert "ended early" in found.note.item()


def test_refusals(study_of):
    with pytest.raises(mcsim.StudyError, match=r"pfd_limits.*no limit for non-GSO FSS"):
        study_of((19_700, 20_200), [LOW | FEW])
    with pytest.raises(mcsim.StudyError, match="is the name of a limit of Table 21-4"):
        study_of((10_700, 11_000), [LOW | FEW], name="21-4/10.7GHz")


@pytest.mark.parametrize("keys", [LOW, MOLNIYA])
def test_the_counts_against_the_skies_of_stations(keys):
    fleet, most = ShellFleet([mcsim.Shell(planes=12, per_plane=20, phasing=1, **keys)]), 0
    for latitude_deg in range(-90, 91, 3):
        site = site_of(Station(latitude_deg=latitude_deg, longitude_deg=0))
        for _, sky in fleet.at_times(np.arange(200) * 431.0)(site):
            most = max(most, np.diff(sky.start).max())
    assert most <= most_in_view(fleet.every_track()) <= most + 2


def test_a_hemisphere_counts_only_the_satellites_that_are_on():
    # This orbit is beyond its semi-major axis for 1/2 + e / pi, or 73 %, of the time.
    shell = mcsim.Shell(planes=1, per_plane=100, **MOLNIYA | {"perigee_deg": 270})
    assert most_in_a_hemisphere(ShellFleet([shell]).every_track(), np.full(100, 20_200)) == 73
