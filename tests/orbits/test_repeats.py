"""Which sets are one satellite. SGP4's own rates make each satellite's history."""

import json
import math
import random
from datetime import datetime, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st
from sgp4.api import WGS72, Satrec

from tests.orbits.writers import read_elements


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    return lambda records: read_elements(tmp_path_factory.getbasetemp(), json.dumps(records))


def at(day, node=10, anomaly=20, tilt=53, motion=15.06, number=45_000, **fields):
    """The set for `day` of the satellite that has these elements on day 0."""
    own, angles = Satrec(), map(math.radians, (90, tilt, anomaly))
    per_minute = motion * math.tau / 1440
    own.sgp4init(WGS72, "i", 1, 27_760, 0, 0, 0, 0.001, *angles, per_minute, math.radians(node))

    def moved(angle, rate):
        return round(math.degrees(angle + rate * 1440 * day) % 360, 4)

    return {
        "NORAD_CAT_ID": number,
        "EPOCH": (datetime(2026, 1, 1) + timedelta(days=day)).isoformat(),
        "MEAN_MOTION": motion,
        "ECCENTRICITY": 0.001,
        "INCLINATION": tilt,
        "RA_OF_ASC_NODE": moved(own.nodeo, own.nodedot),
        "ARG_OF_PERICENTER": moved(own.argpo, own.argpdot),
        "MEAN_ANOMALY": moved(own.mo, own.mdot),
        "BSTAR": 0,
    } | fields


@given(
    st.sampled_from([0, 99_999, 45_000, None]),
    st.booleans(),
    st.sampled_from([(53, 15.06), (97.6, 15.2), (0.05, 5), (55, 2.0056), (0.02, 1.0027)]),
    st.integers(2, 40),
    st.integers(0, 99),
)
def test_each_satellite_under_one_number_keeps_its_newest_set(
    read, number, is_named, orbit, count, seed
):
    chance, records, newest = random.Random(seed), [], []
    for index in range(count):
        name = {"OBJECT_NAME": f"SAT {index}"} if is_named else {}
        days = [chance.uniform(0, 0.09), *(-chance.uniform(0, 5) for _ in range(index % 3))]
        node, along = 120 * (index % 3), 9 * index
        anomaly = along - node * (orbit[0] < 1)
        own = [at(day, node, anomaly, *orbit, number, **name) for day in days]
        records += own + own[:1] * (index % 4 == 0)
        newest.append(own[0]["MEAN_ANOMALY"])
    chance.shuffle(records)
    assert sorted(each.anomaly_deg for each in read(records).sets) == sorted(newest)


OLDER, TWICE, SHARED = "older one", "issued twice", "share the catalogue number"


@pytest.mark.parametrize(
    ("records", "kept", "warnings"),
    [
        ([at(0), at(3), at(1)], [1], [OLDER]),
        # It was raised, renamed, or given a new date by hand.
        ([at(0, motion=15.9), at(90)], [1], [OLDER]),
        ([at(0, motion=15.1, number=99_999), at(1, anomaly=27, number=99_999)], [1], [OLDER]),
        ([at(0, OBJECT_NAME="DOVE"), at(2, OBJECT_NAME="FLOCK 1")], [1], [OLDER]),
        ([at(0, OBJECT_NAME="OBJECT C"), at(2, anomaly=99, OBJECT_NAME="DOVE")], [1], [OLDER]),
        ([at(0), at(0) | {"EPOCH": "2026-01-01T01:00:00"}], [1], [OLDER]),
        ([at(0), at(3, node=70)], [1], [OLDER, "plane"]),
        # One faulty set in a long history is no second satellite.
        ([at(k / 20, anomaly=20 + 9 * (k == 5)) for k in range(20)], [19], [OLDER]),
        ([at(0), at(0, anomaly=20.3, motion=15.062)], [0], [TWICE]),
        ([at(0)] * 20 + [at(0, node=70)], [0, 20], [TWICE, SHARED]),
        ([at(0, ELEMENT_SET_NO=9), at(0, anomaly=20.01, ELEMENT_SET_NO=10)], [1], [TWICE]),
        ([at(0, CREATION_DATE=f"2026-01-0{k}", anomaly=k / 100) for k in (2, 3, 1)], [1], [TWICE]),
        ([at(0, OBJECT_NAME=name, number=0) for name in ("0 Sat-1", "SAT 1")], [0], [TWICE]),
        ([at(0, number=None)] * 2, [0], [TWICE]),
        ([at(0), at(0, anomaly=25)], [0, 1], [SHARED]),
        ([at(0), at(0, motion=14)], [0, 1], [SHARED]),
        ([at(0), at(0.5, node=70)], [0, 1], [SHARED]),
        ([at(0, anomaly=k / 2) for k in range(4)], [0, 1, 2, 3], [SHARED]),
        ([at(0, OBJECT_NAME="A"), at(9, anomaly=99, OBJECT_NAME="B")], [0, 1], [SHARED]),
        ([at(0, OBJECT_ID="25001A"), at(9, anomaly=99, OBJECT_ID="2025-001B")], [0, 1], [SHARED]),
        ([at(0, number=99_999), at(9, anomaly=99, number=99_999)], [0, 1], [SHARED]),
        ([at(0, number=0, OBJECT_NAME=name) for name in "AB"], [0, 1], [SHARED, "repeated"]),
        ([at(0), at(0, number=45_001)], [0, 1], ["repeated"]),
        ([at(0, number=None), at(1, node=70, number=None)], [0, 1], []),
    ],
    ids=range(24),
)
def test_which_sets_are_kept_and_what_is_said(read, records, kept, warnings):
    found = read(records)
    assert [each[1:] for each in found.sets] == [read([records[k]]).sets[0][1:] for k in kept]
    assert len(found.warnings) == len(warnings)
    assert all(words in each for words, each in zip(warnings, found.warnings, strict=True))
