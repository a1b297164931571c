import json
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sgp4.api import Satrec
from sgp4.exporter import export_omm
from skyfield.api import EarthSatellite, load, wgs84

import mcsim
from mcsim.orbits.earth import site_of
from mcsim.orbits.propagated import PropagatedFleet
from tests.support import ROOT, STUDIES, refusal, run_file

SHARED = ROOT.parent / "shared" / "data"
STUDY = STUDIES / "elements.toml"
# Invented: a low orbit with drag, a Molniya, and an inclined geosynchronous orbit.
PAIRS = [
    (
        "1 90001U 25001A   25300.50000000  .00001000  00000-0  12345-3 0  999",
        "2 90001  51.6400 208.9163 0006317  69.9862  25.2906 15.49560532 1234",
    ),
    (
        "1 90002U 25002A   25299.25000000 -.00000100  00000-0 -10000-4 0  999",
        "2 90002  63.4000  40.0000 7200000 270.0000  10.0000  2.00610000   12",
    ),
    (
        "1 90003U 25003A   25300.00000000  .00000000  00000-0  00000+0 0  999",
        "2 90003   7.0000  60.0000 0002000 100.0000 240.0000  1.00270000   12",
    ),
]


def with_checksum(line):
    return line + str(sum(int(each) if each.isdigit() else each == "-" for each in line) % 10)


LINES = [with_checksum(line) for pair in PAIRS for line in pair]
TLE = "\n".join(LINES) + "\n"


@pytest.fixture
def read(tmp_path):
    def elements(text, encoding="utf-8"):
        (tmp_path / "sets.txt").write_bytes(text.encode(encoding))
        return mcsim.Constellation(
            elements=tmp_path / "sets.txt", selection="highest", pfd_dbw_m2_mhz=0
        ).elements

    return elements


def look(sets, station, start_days, times_s):
    """Local vectors by step and satellite, NaN where out of sight."""
    site, found = site_of(station, on_wgs84=True), np.full((len(times_s), len(sets), 3), np.nan)
    for rows, sky in PropagatedFleet(sets, start_days, times_s[-1]).at_times(times_s)(site):
        found[rows.start + sky.snapshots(), sky.number] = np.column_stack([sky.x, sky.y, sky.z])
    return site, found


@pytest.mark.parametrize(
    ("latitude", "longitude"), [(45, 10), (-33.9, 151.2), (0, -179), (70, -100)]
)
def test_look_angles_agree_with_skyfield_and_no_pass_is_lost(read, latitude, longitude):
    sets, times_s = read(TLE).sets, np.arange(0, 86_400, 23.7)
    site, found = look(
        sets,
        mcsim.Station(latitude_deg=latitude, longitude_deg=longitude),
        sets[0].epoch_days,
        times_s,
    )
    moments, worst = load.timescale().utc(2025, 10, 27, 12, 0, times_s), 0
    for index in range(3):
        satellite = EarthSatellite(*LINES[2 * index : 2 * index + 2])
        elevation, azimuth, _ = (satellite - wgs84.latlon(latitude, longitude)).at(moments).altaz()
        is_seen, is_clear_cut = ~np.isnan(found[:, index, 0]), np.abs(elevation.degrees) > 0.01
        np.testing.assert_array_equal(is_seen[is_clear_cut], (elevation.degrees > 0)[is_clear_cut])
        angles = zip(azimuth.degrees[is_seen], elevation.degrees[is_seen], strict=True)
        expected = np.reshape([site.direction(*each) for each in angles], (-1, 3))
        errors = np.degrees(np.linalg.norm(found[is_seen, index] - expected, axis=1))
        worst = max(worst, errors.max(initial=0))
    print(f"largest error {worst:.4f} degrees")
    assert 0 < worst < 0.05


def test_grazing_passes_between_two_nodes_are_not_lost():
    sets = mcsim.load_study(STUDY).interferers["leo"].elements.sets
    start, times_s = sets[0].epoch_days, np.arange(0, 30_000.0, 2)
    site, found = look(sets, mcsim.Station(latitude_deg=80, longitude_deg=0), start, times_s)
    lines = (STUDIES / "invented-96.tle").read_text().splitlines()
    brief = 0
    for index in range(96):
        record = Satrec.twoline2rv(*lines[3 * index + 1 : 3 * index + 3])
        _, teme, _ = record.sgp4_array(np.full(len(times_s), 2433281.5 + start), times_s / 86_400)
        spin = math.radians(100.6609) + 7.29211586e-5 * times_s  # sidereal time on 2026-01-01
        x = teme[:, 0] * np.cos(spin) + teme[:, 1] * np.sin(spin)
        height_km = x * site.up[0] + teme[:, 2] * site.up[2] - site.position @ site.up
        is_clear_cut = np.abs(height_km) > 0.01
        np.testing.assert_array_equal(
            ~np.isnan(found[is_clear_cut, index, 0]), (height_km > 0)[is_clear_cut]
        )
        rises = np.flatnonzero(np.diff(height_km > 0, prepend=False, append=False)).reshape(-1, 2)
        brief += np.sum(times_s[rises[:, 0]] // 60 == times_s[rises[:, 1] - 1] // 60)
    assert brief > 0


def test_the_reader_agrees_with_sgp4s_own(read):
    for each, pair in zip(read(TLE).sets, PAIRS, strict=True):
        record = Satrec.twoline2rv(*pair)
        epoch = record.jdsatepoch - 2433281.5 + record.jdsatepochF
        angles = np.degrees([record.inclo, record.nodeo, record.argpo, record.mo])
        expected = [
            record.satnum,
            epoch,
            record.no_kozai * 720 / math.pi,
            record.ecco,
            *angles,
            record.bstar,
        ]
        assert list(each) == pytest.approx(expected, rel=1e-12)


def omm_records():
    return [export_omm(Satrec.twoline2rv(*pair), "A, B") for pair in PAIRS]


def as_csv(delimiter):
    records = omm_records()
    return "\n".join(
        delimiter.join(f'"{cell}"' for cell in row)
        for row in [records[0], *(r.values() for r in records)]
    )


def as_xml():
    segments = ("".join(f"<{k}>{v}</{k}>" for k, v in record.items()) for record in omm_records())
    body = "".join(
        f"<omm><body><segment><data>{each}</data></segment></body></omm>" for each in segments
    )
    return f'<?xml version="1.0" encoding="UTF-8"?>\n<ndm xmlns="urn:ccsds:ndm">{body}</ndm>'


FORMS = {
    "names": "".join(f"1 {k} Sat\n{LINES[2 * k]}\n{LINES[2 * k + 1]}\n" for k in range(3)),
    "zero-names": "".join(
        f"0 SAT\r\n{LINES[2 * k]}\r\n\r\n{LINES[2 * k + 1]} \r\n" for k in range(3)
    ),
    "no-checksums": "\n".join(line for pair in PAIRS for line in pair),
    "lost-spaces": "\n".join(" ".join(line.split()) for pair in PAIRS for line in pair),
    "twice": TLE + TLE,
    "json": json.dumps(omm_records()),
    "json-of-text": json.dumps(
        [{key: str(value) for key, value in r.items()} for r in omm_records()]
    ),
    "csv": as_csv(","),
    "semicolons": as_csv(";"),
    "numbers-with-points": as_csv(",").replace('"90001"', "90001.0"),
    "xml": as_xml(),
}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("form", FORMS)
def test_files_as_they_come_give_the_same_sets(read, form, encoding):
    found = read(FORMS[form], encoding)
    np.testing.assert_allclose(found.sets, read(TLE).sets, rtol=1e-12)
    assert len(found.warnings) == (form == "twice")


@pytest.mark.parametrize(
    ("spelt", "number"), [("A0001", 100_001), ("Z9999", 339_999), ("270001", 270_001), ("    7", 7)]
)
def test_long_and_short_numbers(read, spelt, number):
    found = read("\n".join(with_checksum(line.replace("90001", spelt)) for line in PAIRS[0]))
    assert (found.sets, found.warnings) == ((read(TLE).sets[0]._replace(number=number),), ())


def test_wrong_checksums_give_one_warning(read):
    found = read("\n".join(line[:-1] + str((int(line[-1]) + 1) % 10) for line in LINES))
    assert found.sets == read(TLE).sets
    assert found.warnings == (
        "In sets.txt, 3 of 3 element sets fail their checksum, the first at line 1; "
        "they are used as they are.",
    )


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "holds no element sets"),
        (LINES[0], "line 2 should be line 2"),
        ("\n".join(LINES[1:]), "line 1 should be line 1"),
        (f"{LINES[0]}\n{LINES[3]}", "different satellites"),
        (TLE.replace("208.9163", "208.9l63"), "line 2 should be line 2"),
        (TLE.replace(" 51.6400", "251.6400"), "lines 1 and 2: inclination_deg is 251.64"),
        (FORMS["json"].replace("TEME", "EME2000"), 'record 1: REF_FRAME is "EME2000"'),
        (FORMS["json"].replace('"BSTAR"', '"B"'), "BSTAR is missing"),
        (FORMS["json"][:-9], "is not valid JSON"),
        (FORMS["xml"][:-9], "is not valid XML"),
        (FORMS["csv"].replace("2025-10-27", "27/10/2025"), "line 2: EPOCH is"),
        ("CCSDS_OMM_VERS = 2.0\nMEAN_MOTION = 15", "starts on line 1: EPOCH is missing"),
    ],
    ids=range(12),
)
def test_a_faulty_file_names_the_place(read, text, words):
    with pytest.raises(mcsim.StudyError, match=r"sets\.txt") as caught:
        read(text)
    assert words in str(caught.value)


@settings(max_examples=300)
@given(st.sampled_from(sorted(FORMS)), st.floats(0, 1), st.integers(0, 3), st.text(max_size=3))
def test_any_damage_gives_finite_sets_or_a_clear_error(tmp_path_factory, form, place, cut, insert):
    text, path = FORMS[form], tmp_path_factory.getbasetemp() / "damaged.txt"
    at = int(place * len(text))
    path.write_bytes((text[:at] + insert + text[at + cut :]).encode())
    try:
        outcome = np.isfinite(
            mcsim.load_study(STUDY, {"interferers.leo.elements": path})
            .interferers["leo"]
            .elements.sets
        ).all()
    except mcsim.StudyError as error:
        outcome = path.name in str(error)
    assert outcome


SHORT = {"criteria.synchronisation": None, "criteria.epfd": None, "time": {"hours": 2}}


def test_decayed_and_stale_sets_are_counted_and_never_nan(tmp_path):
    doomed = [line.replace("90001", "90004").replace("12345-3", "50000-1") for line in PAIRS[0]]
    (tmp_path / "sets.tle").write_text(TLE + "\n".join(doomed))
    changes = SHORT | {
        "interferers.leo.elements": tmp_path / "sets.tle",
        "time.start": "2026-06-01",
    }
    result = run_file(STUDY, changes)
    assert "1 of 4 satellites decay" in result.warnings.item()
    assert "3 of 4 element sets are used more than 14 days" in result.warnings.item()
    assert not np.isnan(result.i_over_n_percent[:, 0]).any()
    (tmp_path / "sets.tle").write_text("\n".join(doomed))
    assert "elements: every satellite has decayed" in refusal(STUDY, changes)


def test_a_result_holds_its_elements():
    study = mcsim.load_study(STUDY, SHORT | {"time.start": "2026-01-01T01:00:00+01:00"})
    assert (
        mcsim.SharingStudy(
            **json.loads(run_file(STUDY, SHORT | {"time.start": study.time.start}).attrs["study"])
        )
        == study
    )


@pytest.mark.skipif(not SHARED.exists(), reason="the files from filings are not at hand")
@pytest.mark.parametrize(
    ("name", "count", "warnings"), [("kepler-140", 140, 1), ("l5-3952", 3952, 0)]
)
def test_files_from_filings_load_whole(name, count, warnings):
    changes = SHORT | {"interferers.leo.elements": SHARED / f"{name}.tle", "time.hours": 0.2}
    assert len(mcsim.load_study(STUDY, changes).interferers["leo"].elements.sets) == count
    found = run_file(STUDY, changes).warnings.item().splitlines()
    on_gaps = [each for each in found if "The run leaves gaps" in each]
    assert on_gaps, "twelve minutes cannot cover the Earth"
    assert len(found) - len(on_gaps) == warnings
