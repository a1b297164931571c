"""Element sets in the forms that catalogues, programs and people write."""

import csv
import gc
import io
import json
import re
from datetime import datetime, timedelta
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import sgp4
from hypothesis import given, settings
from hypothesis import strategies as st
from sgp4.alpha5 import to_alpha5
from sgp4.api import Satrec

import mcsim
from tests.files.support import FORMS, remarks
from tests.orbits.test_elements import LINES, PAIRS, TLE, omm_records, with_checksum
from tests.orbits.writers import UNITS, as_kvn, as_nested_json, as_xml, message, read_elements
from tests.support import refusal, run_file

FIRST, SECOND = PAIRS[0]
RECORDS = omm_records()


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    return lambda text: read_elements(tmp_path_factory.getbasetemp(), text)


def as_csv(records, delimiter=","):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows([records[0], *(r.values() for r in records)])
    return text.getvalue()


def changed(**fields):
    """The records, with the second one changed. The others have any new field blank."""
    blank = dict.fromkeys(fields, "")
    return [blank | each | (fields if at == 1 else {}) for at, each in enumerate(RECORDS)]


OMM_WRITERS = {
    "kvn": as_kvn,
    "kvn-units": lambda records: as_kvn(records, with_units=True),
    "kvn-bare": lambda records: as_kvn(records).replace("CCSDS_OMM_VERS = 2.0", "COMMENT a = b"),
    "xml": as_xml,
    "xml-units": lambda records: as_xml(records, with_units=True),
    "xml-joined": lambda records: "\n".join(as_xml([each]) for each in records),
    "csv": as_csv,
    "csv-tabs": lambda records: "Epoch, mean motion and so on\n" + as_csv(records, "\t"),
    "csv-joined": lambda records: "# A note\n".join(as_csv([each]) for each in records),
    "json": lambda records: json.dumps(records, indent=1),
    "json-tree": as_nested_json,
    "json-lines": lambda records: "\n".join(map(json.dumps, records)),
    "json-wrapped": lambda records: json.dumps(
        {"status": "ok", "data": [{"id": 7, "orbit": each} for each in records]}
    ),
    "json-by-name": lambda records: json.dumps({k: message(r) for k, r in enumerate(records)}),
    "json-columns": lambda records: json.dumps(pd.DataFrame(records).to_dict()),
}


@pytest.mark.parametrize(
    ("name", "warning"),
    [
        ("tle-reissued", "issued twice counts once"),
        ("tle-shared-number", "3 satellites share the catalogue number 99999"),
        ("tle-two-digit-exponent", ""),
        ("tle-comment", ""),
        ("omm-kvn", ""),
        ("omm-nested", ""),
    ],
)
def test_a_sample_gives_its_clean_twins_margin_and_warns_once(name, warning):
    found, clean = (run_file(FORMS / f"{name}{end}.toml") for end in ("", "-clean"))
    np.testing.assert_allclose(found.margin_db, clean.margin_db, rtol=0, atol=1e-6)
    on_file = [each for each in found.warnings.item().splitlines() if f"In {name}." in each]
    assert [warning in each for each in on_file] == [True] * bool(warning)
    again = mcsim.SharingStudy(**json.loads(found.attrs["study"]))
    assert len(again.interferers["leo"].elements.warnings) == bool(warning)


def test_the_sgp4_xp_sample_is_refused():
    assert 'line 2: the ephemeris type is "4", which means SGP4-XP' in refusal(
        FORMS / "tle-sgp4-xp.toml", {}
    )


@st.composite
def satellites(draw):
    """Each satellite's digits, from which both a TLE and an OMM can be written exactly."""
    numbers = draw(st.lists(st.integers(2, 339_998), min_size=1, max_size=4, unique=True))
    angle = st.integers(0, 3_599_999).map(lambda digits: digits / 1e4)
    return [
        {
            "NORAD_CAT_ID": number,
            "day": draw(st.integers(10**8, 365 * 10**8)) / 1e8,
            "MEAN_MOTION": draw(st.integers(10**8, 16 * 10**8)) / 1e8,
            "ECCENTRICITY": draw(st.integers(0, 7_000_000)) / 1e7,
            "INCLINATION": draw(st.integers(0, 1_800_000)) / 1e4,
            **{key: draw(angle) for key in ("RA_OF_ASC_NODE", "ARG_OF_PERICENTER", "MEAN_ANOMALY")},
            "drag": (draw(st.integers(-99_999, 99_999)), draw(st.integers(-12, 0))),
        }
        for number in numbers
    ]


def expected(made):
    start = (datetime(2026, 1, 1) - datetime(1949, 12, 31)).days - 1
    return [
        [number, start + day, *middle, digits * 10.0 ** (exponent - 5)]
        for number, day, *middle, (digits, exponent) in map(dict.values, made)
    ]


def tle_of(each, draw):
    def one_of(*options):
        return draw(st.sampled_from(options))

    number, day, motion, eccentricity, *angles, (digits, exponent) = each.values()
    spelt = one_of(to_alpha5(number), f"{number:5d}")
    drag = f"{'-' if digits < 0 else one_of('', '+')}{abs(digits):05d}{exponent:+d}"
    is_squeezed = draw(st.booleans())
    blank = [] if is_squeezed or len(drag) > 8 else [""]
    rate = one_of(".00001234", "-.00001234", "+.00001234", "0.00001234", *blank)
    second_rate = one_of("00000-0", "00000+0", "00000 0", "-12345-6", "12345-10", *blank)
    tilt, node, perigee, anomaly = (f"{angle:{one_of('', '0')}8.4f}" for angle in angles)
    lines = [
        f"1 {spelt}{one_of('U', ' ')} {one_of('25001A', ''):8} 26{day:{one_of('0', '')}12.8f} "
        f"{rate:>10} {second_rate:>8}{drag:>9} {one_of('0', ' ', '2')} {one_of(' 999', '1234')}",
        f"2 {spelt} {tilt} {node} {round(eccentricity * 1e7):{one_of('0', *blank)}7d} {perigee} "
        f"{anomaly} {motion:11.8f}{one_of('12345', '   12')}",
    ]
    if is_squeezed:
        lines[0] = lines[0].replace(f"26{day:12.8f}", f"26{day:012.8f}")
        lines = [one_of(" ", "\t").join(line.split()) for line in lines]
    elif draw(st.booleans()):
        lines = [with_checksum(line) + one_of("", "  ", " # as filed") for line in lines]
    above = one_of("", "SAT\n", "0 SAT\n", "# The mean motion is a guess\n", "[+] SAT\n", "\n")
    return above + "\n".join(lines)


def record_of(each, draw, spell):
    own = dict(each)
    moment = datetime(2026, 1, 1) + timedelta(days=own.pop("day") - 1)
    layout = draw(st.sampled_from(["%Y-%m-%dT", "%Y-%m-%d ", "%Y-%jT", "%Y/%m/%d ", "%d %b %Y "]))
    own["EPOCH"] = moment.strftime(f"{layout}%H:%M:%S.%f") + draw(
        st.sampled_from(["", "Z", "+00:00"])
    )
    digits, exponent = own.pop("drag")
    own["BSTAR"] = f"{digits}{draw(st.sampled_from('eED'))}{exponent - 5}"
    own["NORAD_CAT_ID"] = draw(st.sampled_from([int, to_alpha5, "+{:09d}".format]))(
        own["NORAD_CAT_ID"]
    )
    return {spell(key): value for key, value in own.items()}


@settings(max_examples=100)
@given(satellites(), st.data())
def test_any_mixture_of_tle_forms_reads_back(read, made, data):
    found = read("\n".join(tle_of(each, data.draw) for each in made))
    np.testing.assert_allclose(found.sets, expected(made), rtol=1e-14)
    assert not [each for each in found.warnings if "elements of another satellite" not in each]


@settings(max_examples=100)
@given(satellites(), st.sampled_from(sorted(OMM_WRITERS)), st.data())
def test_any_mixture_of_omm_forms_reads_back(read, made, form, data):
    spell = data.draw(st.sampled_from([str, str.lower, lambda key: key.title().replace("_", "")]))
    found = read(OMM_WRITERS[form]([record_of(each, data.draw, spell) for each in made]))
    np.testing.assert_allclose(found.sets, expected(made), rtol=1e-14)
    assert not [each for each in found.warnings if "elements of another satellite" not in each]


OTHERS = {
    **{form: write(RECORDS) for form, write in OMM_WRITERS.items()},
    "headings-with-units": as_csv(
        [{f"{k} ({UNITS[k]})" if k in UNITS else k: v for k, v in r.items()} for r in RECORDS]
    ),
    "row-of-units": as_csv([{key: UNITS.get(key, "") for key in RECORDS[0]}, *RECORDS]),
    "values-with-units": json.dumps(
        [r | {k: {"value": r[k], "units": unit} for k, unit in UNITS.items()} for r in RECORDS]
    ),
    "lines-in-json": json.dumps([{"line1": one, "line2": two} for one, two in PAIRS]),
    "lines-in-csv": as_csv([{"TLE_LINE1": one, "TLE_LINE2": two} for one, two in PAIRS]),
    "lines-in-a-page": f"<pre>\n{TLE}</pre>",
    "a-comment-like-a-header": f"# epoch, mean motion, inclination\n{TLE}",
    "a-damaged-derivative": "\n".join([FIRST.replace(".00001000", ".0000.000"), *LINES[1:]]),
    "decimal-drag": "\n".join([FIRST.replace(" 12345-3", "1.2345-4"), SECOND, *LINES[2:]]),
}


@pytest.mark.parametrize("form", OTHERS)
def test_a_clean_file_gives_the_sets_of_its_tles_with_no_warning(read, form):
    found = read(OTHERS[form])
    np.testing.assert_allclose(found.sets, read(TLE).sets, rtol=1e-12)
    assert not found.warnings


def test_the_test_cases_that_come_with_sgp4_are_read_as_it_reads_them(read):
    lines = (Path(sgp4.__file__).parent / "SGP4-VER.TLE").read_text().splitlines()
    lines = lines[: next(at for at, line in enumerate(lines) if line.startswith("1 33333"))]
    pairs = [(one, two) for one, two in pairwise(lines) if one[0] == "1"]
    theirs = [Satrec.twoline2rv(*pair) for pair in pairs]
    assert len(theirs) > 25
    np.testing.assert_allclose(
        [(s.number, s.drag, s.eccentricity, s.anomaly_deg) for s in read("\n".join(lines)).sets],
        [(s.satnum, s.bstar, s.ecco, np.degrees(s.mo)) for s in theirs],
        rtol=1e-12,
    )


@pytest.mark.parametrize("form", OMM_WRITERS)
@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"EPHEMERIS_TYPE": 4}, 'EPHEMERIS_TYPE is "4", which means SGP4-XP'),
        ({"MEAN_ELEMENT_THEORY": "SGP4-XP"}, 'MEAN_ELEMENT_THEORY is "SGP4-XP"'),
        ({"BTERM": 0.02}, "BTERM is given, which means SGP4-XP"),
        ({"TLE_LINE1": FIRST.replace(" 0  999", " 4  999")}, "TLE_LINE1 .* SGP4-XP"),
        ({"REF_FRAME": "GCRF"}, 'REF_FRAME is "GCRF"'),
        ({"TIME_SYSTEM": "TAI"}, 'TIME_SYSTEM is "TAI"'),
        ({"CENTER_NAME": "MOON"}, 'CENTER_NAME is "MOON"'),
        ({"INCLINATION": 200}, "INCLINATION is 200, outside 0 to 180"),
        ({"EPOCH": "2025-366T00:00:00"}, "EPOCH is"),
        ({"ECCENTRICITY": "nan"}, "ECCENTRICITY is"),
    ],
    ids=range(10),
)
def test_every_form_of_omm_refuses_what_sgp4_would_misplace(read, form, fields, words):
    with pytest.raises(mcsim.StudyError, match=rf"sets\.txt: (line|record) \d.*{words}"):
        read(OMM_WRITERS[form](changed(**fields)))


@pytest.mark.parametrize("form", ["kvn", "xml", "csv", "json", "json-lines"])
def test_an_error_in_an_omm_names_the_fields_own_line(read, form):
    text = OMM_WRITERS[form](changed(MEAN_ANOMALY="ten"))
    line = text[: text.index("ten")].count("\n") + 1
    with pytest.raises(mcsim.StudyError, match=rf'line {line}\b.*: MEAN_ANOMALY is "ten"'):
        read(text)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("1 90001", "1 I0001", 'line 1 .* catalogue number is "I0001U"'),
        ("25300.5", "25300,5", "line 1 .* no epoch"),
        ("12345-3", "12345-x", r'line 1 .* drag term B\* is "12345-x"'),
        ("12345-3", "12345  ", r'line 1 .* drag term B\* is "12345"'),
        ("  00000-0  12345-3 0  999", " 64000-10 0 999", r"line 1 .* drag term B\*"),
        ("  12345-3 0  999", "", r"line 1 .* drag term B\* is missing"),
        ("  00000-0  12345-3 0  999", " 00000-0 12345-3 4 999", "line 1: .* SGP4-XP"),
        ("  00000-0  12345-3 0", "           12345-3 4", "line 1: .* SGP4-XP"),
        (" 0  999", " 6  999", "line 1: .* special perturbations"),
        ("208.9163", "        ", "line 2 .* right ascension of the node is blank"),
        ("0006317", "00063  ", 'line 2 .* eccentricity is "00063"'),
        (" 25.2906", " 25.29O6", 'line 2 .* mean anomaly is "25.29O6"'),
        ("15.49560532", "15.4960532", 'line 2 .* mean motion is "15.4960532"'),
        ("60532 1234", "", 'line 2 .* mean motion is "15.495"'),
    ],
)
def test_an_error_in_a_tle_names_the_line_and_the_field(read, old, new, words):
    with pytest.raises(mcsim.StudyError, match=words):
        read(f"{FIRST}\n{SECOND}".replace(old, new))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (OTHERS["kvn-units"].replace("[deg]", "[rad]"), 'line 11: INCLINATION is in "rad"'),
        (OTHERS["xml-units"].replace("rev/day", "rad/min"), 'MEAN_MOTION is in "rad/min"'),
        (OTHERS["headings-with-units"].replace("(deg)", "(rad)"), "line 1: INCLINATION is in"),
        (OTHERS["row-of-units"].replace("deg", "rad"), "line 2: INCLINATION is in"),
        (OTHERS["csv"].replace("EPOCH,", "EPOCH (TAI),", 1), 'line 1: EPOCH is in "TAI"'),
        (OTHERS["csv"].replace("REV_AT_EPOCH", "RAAN"), "two columns give RA_OF_ASC_NODE"),
        (OTHERS["kvn"].replace("ECCENTRICITY", "EPOCH"), "line 10: EPOCH was given on line 8"),
        (OTHERS["kvn"].replace("BSTAR               =", "BSTAR"), "write it as KEY = value"),
        (OTHERS["kvn"].replace("_OMM_", "_OEM_"), "line 1: .* no OMM"),
        (json.dumps({"REF_FRAME": "ITRF", "sets": changed(REF_FRAME=None)}), "record 2: REF_FRAME"),
        ("\n".join(f'"{line}"' for line in LINES), "line 1 holds elements"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', "declares XML entities"),
        (f"My satellites\n{OTHERS['json']}", "starts with other text"),
        ("<a>" * 10**6, "levels deep"),
        ("<a>" * 101 + "</a>" * 100 + "<b/></a>", "levels deep"),
        ("[" * 10**6, "levels deep"),
        ("[" * 200 + "]" * 200, "levels deep"),
    ],
    ids=range(17),
)
def test_an_unclear_file_gets_one_message(read, text, words):
    with pytest.raises(mcsim.StudyError, match=words):
        read(text)
    assert gc.isenabled()


@pytest.mark.parametrize(
    ("text", "count", "words"),
    [
        ("\n".join([*LINES[:4], *(f"# {x}" for x in LINES[4:])]), 2, "lines 5 and 6 stand behind"),
        (as_csv(RECORDS).replace("\n", "\n#", 1), 2, "line 2 is a whole row behind"),
        (as_kvn(RECORDS[:1]) + as_kvn(RECORDS[1:2]).replace("\n", "\n#"), 1, "behind a comment"),
        (json.dumps([{"orbit": RECORDS[0]}, {"orbit": None}]), 1, "no elements .* 1 item"),
        (as_xml([RECORDS[0], {"OBJECT_NAME": "C"}]), 1, "no elements .* 1 item"),
        (TLE.replace(LINES[0], FIRST.replace("12345-3", " " * 7)), 3, r"blank in 1 set \(line 1"),
        (json.dumps(changed(BSTAR=None)), 3, r"B\* is blank in 1 set \(record 2"),
        (as_csv(changed(DECAY_DATE="2025-11-01")), 3, r"DECAY_DATE is given in 1 set \(line 3"),
        (as_csv(changed(Status="spare")), 3, 'no use is made of "Status"'),
        (json.dumps({"frame": "J2000", "sets": RECORDS}), 3, 'no use is made of "frame"'),
        (as_kvn(changed(EPHEMERIS_TYPE=3)), 3, "ephemeris type is 1 or 3 in 1 set"),
        (as_csv(RECORDS).rsplit(",", 2)[0], 3, "fewer cells than headings on line 4"),
    ],
    ids=range(12),
)
def test_what_could_change_a_number_is_warned_of(read, text, count, words):
    found = read(text)
    assert (len(found.sets), len(found.warnings)) == (count, 1)
    assert re.search(words, found.warnings[0])


def test_check_is_told_the_form_the_counts_the_ranges_and_the_unused_fields(read):
    _, said, _ = remarks(lambda: read(as_kvn(RECORDS + RECORDS[:1])))
    assert "4 element sets as OMM in KVN: 3 satellites" in said
    assert "epochs: 2025-10-26 06:00:00 to 2025-10-27 12:00:00 UTC" in said
    assert "inclination_deg from INCLINATION: 7 to 63.4 degrees" in said
    assert '"MEAN_MOTION_DOT"' in said


def outcome(read, text):
    try:
        return np.isfinite(read(text).sets).all()
    except mcsim.StudyError as error:
        return "sets.txt" in str(error) and "\n" not in str(error)


@settings(max_examples=200)
@given(
    st.sampled_from([b"", b"1 ", b"<", b"[", b"{", b"CCSDS_OMM_VERS=", b"EPOCH,MEAN_MOTION\n"]),
    st.binary(max_size=80),
)
def test_arbitrary_bytes_give_a_clear_error(read, start, rest):
    with pytest.raises(mcsim.StudyError, match=r"sets\.txt"):
        read(start + rest)


@settings(max_examples=300)
@given(st.sampled_from(sorted(OTHERS)), st.floats(0, 1), st.integers(0, 9), st.text(max_size=3))
def test_any_damage_gives_finite_sets_or_a_clear_error(read, form, place, cut, insert):
    text = OTHERS[form]
    at = int(place * len(text))
    assert outcome(read, text[:at] + insert + text[at + cut :])
