"""An examined system's orbits: a filing against the same shells, and who uses which mask."""

import json

import numpy as np
import pytest
import xarray as xr

import mcsim
from mcsim.analyses.epfd.sources import Transmitters
from mcsim.orbits.earth import site_of
from mcsim.report.assumptions import assumptions
from tests.orbits.filings import filing_of, walker
from tests.radio.masks.test_files import FILE, MASK
from tests.support import margins, run_quietly

ORBIT = {"altitude_km": 1100, "inclination_deg": 53}
SHELL = {"planes": 6, "per_plane": 8, "phasing": 2, **ORBIT}
SPEC = {"frequency_ghz": 11.7, "bandwidth_khz": 40, "epfd_dbw_m2": [-175]}
LIMIT = SPEC | {"antenna": {"pattern": "S.1428", "diameter_m": 0.6}, "not_exceeded_percent": [99]}
VICTIM = {"station": {"latitude_deg": 38, "longitude_deg": 0}, "satellite": {"longitude_deg": 16}}


@pytest.fixture
def masks(tmp_path):
    """A file whose masks 3 and 4 are alike, and have no silence."""
    text = FILE.replace(MASK, MASK + MASK.replace('"3"', '"4"')).replace("-999", "-150")
    (path := tmp_path / "masks.xml").write_text(text, "utf-8")
    return path


def margin_db(masks, **system):
    system = {"pfd_mask": masks, "mask_use": [{"mask_id": 3}]} | system
    run = {"seed": 1, "samples": 20_000}
    study = mcsim.EpfdStudy(system=system, victim=VICTIM, limits={"own": LIMIT}, run=run)
    return margins(run_quietly(study), "analytic")["own"]


def test_an_uneven_filing_has_the_margin_of_the_shell_that_it_nearly_is(masks):
    planes, phases = walker(6, 8, 2)
    filing = filing_of((planes, [phases[0]._replace(phase_ang=0.3), *phases[1:]]))
    expected = margin_db(masks, shells=[SHELL])
    assert margin_db(masks, filing=filing) == pytest.approx(expected, abs=0.1)


@pytest.mark.parametrize("orbits", [{"shells": [SHELL]}, {"filing": filing_of(walker(6, 8, 2))}])
def test_snapshots_show_every_plane_if_only_some_use_a_mask(masks, orbits):
    system = mcsim.FiledSystem(pfd_mask=masks, mask_use=[{"mask_id": 3, "planes": [4]}], **orbits)
    own, site = Transmitters(system, None).orbits, site_of(mcsim.Station(**VICTIM["station"]))
    view = own.fleet.at_points(np.random.default_rng(0).random((20_000, 2)), site)
    counts = sum(np.bincount(own.plane_of[sky.number], minlength=7) for _, sky in view(site))
    np.testing.assert_allclose(counts[1:], counts[1:].mean(), rtol=0.06)


def test_shells_keep_their_numbers_when_they_are_merged(masks):
    small = {"planes": 1, "per_plane": 2}
    shells = [small | ORBIT, small | ORBIT | {"altitude_km": 700}, small | ORBIT]
    orbits = Transmitters(mcsim.FiledSystem(shells=shells, pfd_mask=masks), None).orbits
    assert orbits.shell_of.tolist() == orbits.plane_of.tolist() == [1, 1, 3, 3, 2, 2]
    assert [round(each.altitude_km) for each in orbits.fleet.tracks()] == [1100, 700]
    assert "shells[0] and shells[2] share an orbit" in orbits.warnings[0]


def test_a_filings_links_say_which_planes_use_each_mask(masks):
    def planes(links, **keys):
        filing = filing_of(walker(3, 2, 0), mask_links=links)
        own = Transmitters(mcsim.FiledSystem(filing=filing, pfd_mask=masks, **keys), None)
        users = {mask.mask_id: own.orbits.plane_of[flags] for mask, flags in own.users.items()}
        found = {key: np.unique(each).tolist() for key, each in users.items()}
        return found, " ".join(own.orbits.warnings)

    links = [(3, 1), (4, 2), (4, 3)]
    assert planes(links) == ({3: [1], 4: [2, 3]}, "")
    assert planes(links, mask_use=[{"mask_id": 4}])[0] == {4: [2, 3]}
    assert planes(links, mask_use=[{"mask_id": 4, "planes": [1]}])[0] == {4: [1]}
    found, warnings = planes([(3, 1), (9, 2)])
    assert found == {3: [1]}
    for words in ("linked to it: mask 4", "links to mask 9", "4 satellites in planes 2 and 3"):
        assert words in warnings
    with pytest.raises(mcsim.StudyError, match="filing: links satellites to mask 9, but to none"):
        planes([(9, 2)])


def test_the_report_counts_a_filings_rows():
    keys = {"system": {"filing": filing_of(walker(3, 2, 0)).model_dump(exclude_none=True)}}
    *_, table = assumptions(xr.Dataset(attrs={"study": json.dumps({"kind": "epfd", **keys})}))
    values = {key: value for _, value, key in table.rows}
    assert values["system.filing.planes"].startswith("3 planes with 6 satellites; altitude")
    assert values["system.filing.phases"].startswith("6 rows; fingerprint")
