"""What physics says of any noise-rise study, with its features combined at random."""

import copy
import math

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import mcsim
from tests.support import run_quietly

few = settings(max_examples=4, phases=[Phase.generate])
ANTENNAS = [
    {"pattern": "isotropic", "gain_dbi": 4},
    {"pattern": "S.672", "gain_dbi": 20, "beamwidth_deg": 40},
    {"pattern": "table", "angle_deg": [0, 45, 55, 180], "gain_dbi": [-2, 7, 3, -20]},
]
BUILDINGS = [{"model": "fixed", "loss_db": 12}, {"model": "P.2109", "efficient_percent": 30}]
SLOPE = {"angle_deg": [0, 30, 90], "gain_db": [0, -1, -8]}

towns = st.tuples(st.floats(-65, 65), st.floats(-180, 180), st.floats(1e4, 1e5))
classes = st.fixed_dictionaries(
    {
        "activity_percent": st.floats(0.5, 50),
        "eirp_dbm": st.lists(st.floats(10, 30), min_size=1, max_size=3),
        "indoor_percent": st.floats(0, 100),
        "building": st.sampled_from(BUILDINGS),
        "channels_mhz": st.lists(st.floats(5160, 5240), min_size=1, max_size=3),
        "bandwidth_mhz": st.sampled_from([10, 20, 80]),
    },
    optional={"elevation_gain": st.just(SLOPE)},
)
satellites = st.fixed_dictionaries(
    {
        "altitude_km": st.sampled_from([1414, 1000, 8000]),
        "inclination_deg": st.sampled_from([52, 45, 90, 110]),
        "antenna": st.sampled_from(ANTENNAS),
    }
)


@st.composite
def studies(draw):
    """The keys, with `towns` as rows in place of the deployment's columns."""
    return {
        "satellite": draw(satellites),
        "towns": draw(st.lists(towns, min_size=2, max_size=8)),
        "cell_deg": draw(st.sampled_from([None, 2, None])),
        "devices": {"a": draw(classes) | {"percent": 30}, "b": draw(classes) | {"percent": 70}},
    }


def run(keys, **changes):
    keys = keys | changes
    columns = zip(*keys.pop("towns"), strict=True)
    deployment = dict(zip(("latitude_deg", "longitude_deg", "devices"), columns, strict=True))
    deployment |= {"model": "table", "cell_deg": keys.pop("cell_deg")}
    return run_quietly(mcsim.NoiseRiseStudy(deployment=deployment, run={"samples": 600}, **keys))


def analytic(result):
    return result.margin_db.values[:, 0]


def assert_no_better(result, than):
    slack_db = result.analytic_error_db.values + than.analytic_error_db.values
    assert np.all(slack_db < 0.15)
    assert np.all(analytic(result) <= analytic(than) + slack_db + 2e-6)


def assert_alike(one, other):
    assert_no_better(one, other)
    assert_no_better(other, one)


def each_class(keys, change):
    return {name: own | change(own) for name, own in keys["devices"].items()}


@few
@given(studies(), st.floats(0.1, 20))
def test_k_db_more_costs_k_db_by_both_methods(keys, k_db):
    louder = each_class(keys, lambda own: {"eirp_dbm": [each + k_db for each in own["eirp_dbm"]]})
    expected = run(keys).margin_db.values - k_db
    assert run(keys, devices=louder).margin_db.values == pytest.approx(
        expected, abs=1e-4, nan_ok=True
    )


@few
@given(studies())
def test_more_power_or_a_wider_orbit_never_helps(keys):
    before, devices = run(keys), copy.deepcopy(keys["devices"])
    devices["a"]["eirp_dbm"][0] += 6
    devices["b"]["activity_percent"] *= 2
    assert_no_better(run(keys, devices=devices), before)
    assert_no_better(run(keys, satellite=keys["satellite"] | {"inclination_deg": 90}), before)


@few
@given(studies())
def test_many_places_are_no_better_than_one_of_them_or_than_one_fewer(keys):
    whole, strongest = run(keys), max(keys["towns"], key=lambda town: town[2])
    assert_no_better(whole, run(keys, towns=[strongest]))
    assert_no_better(whole, run(keys, towns=keys["towns"][1:]))


@few
@given(studies(), st.floats(1, 359))
def test_a_shift_or_a_mirror_changes_nothing(keys, shift_deg):
    before = run(keys)
    shifted = [(north, (east + shift_deg) % 360, count) for north, east, count in keys["towns"]]
    assert_alike(run(keys, towns=shifted), before)
    mirrored = [(-north, east, count) for north, east, count in keys["towns"]]
    assert_alike(run(keys, towns=mirrored), before)


@few
@given(studies())
def test_order_and_names_change_nothing(keys):
    first, second = each_class(
        keys, lambda own: {key: own[key][::-1] for key in ("eirp_dbm", "channels_mhz")}
    ).values()
    other = run(keys, towns=keys["towns"][::-1], devices={"x": second, "y": first})
    assert analytic(other) == pytest.approx(analytic(run(keys)), abs=1e-4)


@few
@given(studies())
def test_neutral_features_change_nothing(keys):
    def neutral(own):
        count = len(own["eirp_dbm"])
        flat = {"angle_deg": [0, 90], "gain_db": [0, 0]}
        return {
            "eirp_dbm": [*own["eirp_dbm"], 60],
            "eirp_percent": [100 / count] * count + [0],
            "elevation_gain": own.get("elevation_gain", flat),
            "indoor_percent": 50,
            "building": {"model": "fixed", "loss_db": 0},
        }

    outdoors = run(keys, devices=each_class(keys, lambda own: {"indoor_percent": 0}))
    devices = each_class(keys, neutral) | {"none": keys["devices"]["a"] | {"percent": 0}}
    padded = run(keys, devices=devices, towns=[*keys["towns"], (10, 10, 0)])
    assert analytic(padded) == pytest.approx(analytic(outdoors), abs=1e-4)


@few
@given(studies())
def test_the_receivers_own_keys_move_only_their_limits(keys):
    own = {"noise_temperature_k": 1100, "polarisation_isolation_db": 2, "link_noise_percent": 10}
    channel_db = 10 * math.log10(2) + 2
    gains_db = [channel_db] * 8 + [channel_db + 10, 0]
    other = run(keys, satellite=keys["satellite"] | own)
    assert analytic(other) == pytest.approx(analytic(run(keys)) + gains_db, abs=1e-4)
