"""Files of element sets that are packed, repeat a key, mix forms, or went through a spreadsheet."""

import gzip
import json
import math

import pandas as pd
import pytest

import mcsim
from mcsim.files import text as text_files
from tests.orbits.writers import as_xml, read_elements
from tests.support import STUDIES

RECORDS = [
    {
        "OBJECT_NAME": f"SAT-{at}",
        "NORAD_CAT_ID": 90_001 + at,
        "EPOCH": f"2026-01-31T0{at}:10:20.500000",
        "MEAN_MOTION": 15.05,
        "ECCENTRICITY": 0.0002,
        "INCLINATION": 53.0,
        "RA_OF_ASC_NODE": 100.0 + 60 * at,
        "ARG_OF_PERICENTER": 90.0,
        "MEAN_ANOMALY": 40.0 * at,
        "BSTAR": 0.0001,
    }
    for at in range(3)
]
JSON, XML = json.dumps(RECORDS), as_xml(RECORDS)
LINES = (STUDIES / "invented-96.tle").read_text().splitlines()
PAIRS = [(line, LINES[at + 1]) for at, line in enumerate(LINES) if line.startswith("1 ")][:3]
TLE = "".join(f"SAT-{at}\n{first}\n{second}\n" for at, (first, second) in enumerate(PAIRS))


def table(**columns):
    return pd.DataFrame(RECORDS).assign(**columns).to_csv(index=False)


def in_radians(key):
    return [math.radians(each[key]) for each in RECORDS]


SAME = {
    "gzip": (gzip.compress(table().encode()), JSON),
    "joined-gzip": (gzip.compress(TLE[:90].encode()) + gzip.compress(TLE[90:].encode()), TLE),
    "repeated-comment": (JSON.replace("{", '{"COMMENT": "a", "COMMENT": "b", '), JSON),
    "repeated-value": (JSON.replace("{", '{"INCLINATION": 53, "inclination": "53", '), JSON),
    "copied-column": (table(RAAN=[100, 160, 220]), JSON),
    "split": (pd.DataFrame(RECORDS).to_json(orient="split"), JSON),
    "joined-lists": (json.dumps(RECORDS[:1]) + json.dumps(RECORDS[1:]), JSON),
    "lines-in-a-text": (json.dumps([{"tle": "\r\n".join(each)} for each in PAIRS]), TLE),
    "lines-in-a-list": (json.dumps([{"tle": each} for each in PAIRS]), TLE),
    "footer": (TLE + "/EX\n", TLE),
}
REFUSED = {
    "key": (JSON.replace("{", '{"INCLINATION": 70, '), '"INCLINATION" twice .* as 70 and 53'),
    "spelling": (JSON.replace("{", '{"raan": 70, '), "RA_OF_ASC_NODE twice in one set"),
    "records": ("{" + ",".join(f'"sat": {json.dumps(e)}' for e in RECORDS) + "}", '"sat" twice'),
    "tag": (XML.replace("<EPOCH>", "<EPOCH>2026-01-01</EPOCH><EPOCH>"), "EPOCH twice in one set"),
    "column": (table(EPHEMERIS_TYPE=4, ephemeris_type=0), "line 2: two columns give EPHEMERIS"),
    "tle-then-table": (TLE + table(), "TLE on line 2, above a table"),
    "tle-then-json": (TLE + JSON, "OMM on line 10, among TLEs"),
    "part-of-a-day": (table(EPOCH="2026-01-31.2029"), "write it like"),
    "cut-gzip": (gzip.compress(TLE.encode())[:-20], "damaged or cut short"),
    "false-gzip": (b"\x1f\x8b" + TLE.encode(), "damaged or cut short"),
    "zip": (b"PK\3\4\0\0", "an archive or a workbook"),
}
ANGLES = ("INCLINATION", "RA_OF_ASC_NODE", "ARG_OF_PERICENTER", "MEAN_ANOMALY")
WARNED = {
    "debris": (table(OBJECT_TYPE=["PAYLOAD", "DEBRIS", "ROCKET BODY"]), "rocket body in 2 sets"),
    "debris-by-name": (TLE.replace("SAT-1", "FALCON 9 DEB"), "rocket body in 1 set (line 5)"),
    "minutes": (table(EPOCH=[each["EPOCH"][:16] for each in RECORDS]), "no seconds in 3 sets"),
    "dates": (table(EPOCH="2026-01-31", REV_AT_EPOCH=3738), "no seconds in 3 sets"),
    "lost-point": (table(MEAN_ANOMALY=2_977_426), "over 720 degrees in 3 sets"),
    "radians": (table(**{key: in_radians(key) for key in ANGLES}), "enough to be radians"),
    "per-minute": (table(MEAN_MOTION=0.0657), "radians a minute"),
    "cut-after-name": (TLE + "SAT-3\n", 'no elements follow "SAT-3" on line 10'),
    "xml-comment": (XML.replace("<omm>", "<!--", 1).replace("</omm>", "-->", 1), "in a comment"),
}


@pytest.mark.parametrize(("text", "plain"), SAME.values(), ids=SAME)
def test_the_sets_are_those_of_a_plain_file(tmp_path, text, plain):
    found, expected = read_elements(tmp_path, text), read_elements(tmp_path, plain)
    assert (found.sets, len(found.sets), found.warnings) == (expected.sets, 3, ())


@pytest.mark.parametrize(("text", "words"), REFUSED.values(), ids=REFUSED)
def test_an_unclear_file_is_refused(tmp_path, text, words):
    with pytest.raises(mcsim.StudyError, match=f"sets.txt: .*{words}"):
        read_elements(tmp_path, text)


@pytest.mark.parametrize(("text", "words"), WARNED.values(), ids=WARNED)
def test_a_doubtful_file_gets_one_warning(tmp_path, text, words):
    (warning,) = read_elements(tmp_path, text).warnings
    assert words in warning


def test_a_planned_system_needs_no_time_of_day(tmp_path):
    assert not read_elements(tmp_path, table(EPOCH="2026-01-31", REV_AT_EPOCH=0)).warnings


def test_any_column_of_names_tells_close_satellites_apart(tmp_path):
    close = table(
        NORAD_CAT_ID=99_999, EPOCH="2026-01-31", RA_OF_ASC_NODE=0, MEAN_ANOMALY=[0, 0.04, 0.08]
    )
    assert len(read_elements(tmp_path, close.replace("OBJECT_NAME", "Satellite name")).sets) == 3


def test_the_limit_on_size_is_on_the_unpacked_text(tmp_path, monkeypatch):
    monkeypatch.setattr(text_files, "_LARGEST_TEXT_MB", 1)
    full = TLE.ljust(2**20).encode()
    assert len(read_elements(tmp_path, gzip.compress(full)).sets) == 3
    with pytest.raises(mcsim.StudyError, match="unpacks to over 1 MB"):
        read_elements(tmp_path, gzip.compress(full + b" "))


def test_a_repeated_key_of_geojson_is_refused(tmp_path):
    (path := tmp_path / "a.geojson").write_text(
        '{"type": "Point", "coordinates": [1, 2], "coordinates": [3, 4]}'
    )
    with pytest.raises(mcsim.StudyError, match='"coordinates" twice'):
        mcsim.load_study(STUDIES / "elements.toml", {"interferers.leo.stations": str(path)})
