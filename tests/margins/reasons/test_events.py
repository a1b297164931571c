"""Check each kind of binding event by hand, from its positions and the study's own keys."""

import math

import numpy as np
import pytest

import mcsim
from mcsim.analyses.epfd.study import plan_of
from mcsim.orbits import propagated
from mcsim.report.reasons import event_blocks, sky_figure
from tests import epfd_twin, twin
from tests.analyses.epfd.test_peaks import study_of as peak_study
from tests.geometry.crowds import stations_at, system_of, victim_of
from tests.margins.reasons import BOTH_WAYS
from tests.support import (
    EQUATOR,
    KU_SHELL,
    STUDIES,
    equator_i_over_n_db,
    run_file,
    run_quietly,
    sharing,
)

STATIONS = stations_at([(30.2, 0.3), (31, 1), (28, -2)])
BY_PFD = {"eirp_dbw_mhz": None, "pfd_dbw_m2_mhz": -120}
LEVEL = {"a": mcsim.Level(i_over_n_db=0, percent=1)}


def lines_of(result, criterion=0):
    return result.binding_event.isel(criterion=criterion).to_series().dropna().to_dict()


def place(lines, body):
    angles = (math.radians(lines[f"{body}_{key}_deg"]) for key in ("latitude", "longitude"))
    return twin.on_sphere(twin.EARTH_KM + lines.get(f"{body}_altitude_km", 0), *angles)


def apart_deg(origin, one, other):
    return float(twin.angle_deg(twin.unit(one - origin), twin.unit(other - origin)))


def db(ratio):
    return 10 * math.log10(ratio)


def assert_adds_up(one):
    """Work down the printed budget as a reader would."""
    (table,) = (each for each in event_blocks(one) if "budget" in getattr(each, "headings", ()))
    values = [
        (sign, -math.inf if value == "none" else float(value)) for sign, _, value, _ in table.rows
    ]
    (_, total), done = values[0], max(k for k, (sign, _) in enumerate(values) if sign == "=")
    for sign, value in values[1 : done + 1]:
        if sign == "=":
            assert total == pytest.approx(value, abs=0.03)
        total = value if sign == "=" else total + float(f"{sign}1") * value
    (_, rest_db), (_, whole_db) = values[done + 1 : done + 3]
    assert db(10 ** (total / 10) + 10 ** (rest_db / 10)) == pytest.approx(whole_db, abs=0.02)


@pytest.mark.parametrize("direction", ["uplink", "downlink"])
@pytest.mark.parametrize(("count", "keys"), [(1, BY_PFD), (3, {"polarisation_isolation_db": 3})])
def test_a_beam_by_hand(direction, count, keys):
    victim = victim_of(direction)
    system = system_of(direction, STATIONS[:count], selection="highest", **keys)
    result = sharing(
        {"i": system}, LEVEL, victim=victim, run={"samples": 20_000, "precision_db": 3}
    )
    lines = lines_of(result)
    here, target = twin.site(victim.station), twin.on_sphere(twin.GSO_KM, 0.0, math.radians(10))
    station, satellite = place(lines, "station"), place(lines, "satellite")
    assert lines["satellite_altitude_km"] == pytest.approx(1500)
    assert min(np.linalg.norm(station - twin.site(each)) for each in STATIONS) < 0.001
    ends = station, satellite, target, here
    sender, own, receiver, wanted = (
        ends if direction == "uplink" else (satellite, station, here, target)
    )
    range_km, own_km = np.linalg.norm(sender - receiver), np.linalg.norm(sender - own)
    assert lines["range_km"] == pytest.approx(range_km, abs=0.01)
    assert lines["transmit_off_axis_deg"] == pytest.approx(
        apart_deg(sender, own, receiver), abs=1e-3
    )
    assert lines["receive_off_axis_deg"] == pytest.approx(
        apart_deg(receiver, wanted, sender), abs=1e-3
    )
    pfd_db = db(twin.table_gain(system.antenna, sender, own, receiver)) - 30
    pfd_db += (
        -120 + 2 * db(own_km / range_km) if keys is BY_PFD else 10 - db(4e6 * math.pi * range_km**2)
    )
    assert lines["pfd_dbw_m2_mhz"] == pytest.approx(pfd_db, abs=0.01)
    heard_db = pfd_db + db(twin.table_gain(victim.antenna, receiver, wanted, sender))
    heard_db += db((0.299792458 / 12) ** 2 / (4 * math.pi)) - system.polarisation_isolation_db
    assert lines["path_i_over_n_db"] == pytest.approx(heard_db - db(1.380649e-23 * 300e6), abs=0.01)
    assert lines["i_over_n_db"] == pytest.approx(-result.simulated_margin_db.item(), abs=0.3)
    assert_adds_up(result.isel(criterion=0))


@pytest.fixture(scope="module")
def swept():
    return run_file(KU_SHELL, {"sweep": {"interferers.leo.pfd_dbw_m2_mhz": [-122, -112]}})


@pytest.mark.parametrize("point", [0, 1])
def test_at_each_power_an_event_takes_the_link_to_its_threshold(swept, point):
    result, study = swept.isel({swept.failure.dims[0]: point}), mcsim.load_study(KU_SHELL)
    lines, margin_db = lines_of(result), result.simulated_margin_db.values[0]
    assert lines["pfd_dbw_m2_mhz"] == -122 + 10 * point
    loss_db = lines["fade_db"] + db(1 + 10 ** ((lines["i_over_n_db"] + margin_db) / 10))
    room_db = study.victim.clear_sky_cn_db - study.criteria["availability"].cn_db
    assert loss_db == pytest.approx(room_db, abs=0.1)
    gain_dbi = twin.gain_dbi(study.victim.antenna, 11.7, np.array(lines["receive_off_axis_deg"]))
    assert lines["receive_gain_dbi"] == pytest.approx(gain_dbi, abs=0.01)
    for index in range(4):
        assert_adds_up(result.isel(criterion=index))


def test_the_sky_has_its_serving_satellites_at_the_edge_of_the_zone_that_it_draws(swept):
    one = swept.isel({swept.failure.dims[0]: 0}).sel(criterion="short-term")
    _, close = sky_figure(one).axes
    zone, dots = close.collections[0], close.collections[1].get_offsets().data
    assert len(dots) > 100
    # The close view is centred on the arc, so a step towards the middle is one into the zone.
    assert not zone.get_paths()[0].contains_points(dots * 1.01).any()
    assert zone.get_paths()[0].contains_points(dots * 0.75).mean() > 0.9
    np.testing.assert_allclose(
        np.median(np.hypot(*dots.T)),
        lines_of(one.expand_dims("criterion"))["receive_off_axis_deg"],
        atol=0.15,
    )


@pytest.mark.parametrize("keys", BOTH_WAYS)
def test_the_event_of_a_ring_is_where_the_closed_form_puts_it(keys):
    criteria = {"a": {"type": "level", "i_over_n_db": 0, "percent": 1}}
    lines = lines_of(run_file(EQUATOR, {"criteria": criteria} | keys))
    assert lines["i_over_n_db"] == pytest.approx(equator_i_over_n_db(0.01), abs=0.15)
    east_deg = lines["satellite_longitude_deg"] - lines["victim_station_longitude_deg"]
    assert abs(east_deg) == pytest.approx(0.18, abs=0.006)


@pytest.mark.parametrize("keys", [{}, {"time": {"hours": 12, "step_s": 2}}])
def test_an_epfd_event_by_hand(keys):
    study = mcsim.load_study(STUDIES / "epfd-alpha.toml", {"run.precision_db": 0.5} | keys)
    limit = study.limits["small-tail"]
    result = run_quietly(study.model_copy(update={"limits": {"a": limit}}))
    lines, (mask,) = lines_of(result), plan_of(study).trials[0].sources["system"].masks
    here, satellite = twin.site(study.victim.station), place(lines, "satellite")
    (alpha_deg,), (delta_deg,) = epfd_twin.arc_angles_deg(here, satellite[None])
    assert lines["arc_angle_deg"] == pytest.approx(abs(alpha_deg), abs=0.01)
    pfd_db = epfd_twin.mask_db(mask, lines["satellite_latitude_deg"], alpha_deg, delta_deg)
    assert lines["pfd_dbw_m2_mhz"] == pytest.approx(pfd_db, abs=0.02)
    off_axis_deg = apart_deg(here, satellite, place(lines, "victim_satellite"))
    on_axis, off_axis = twin.gain_dbi(limit.antenna, 11.7, np.array([0, off_axis_deg]))
    assert lines["path_epfd_db"] == pytest.approx(pfd_db + off_axis - on_axis + db(0.04), abs=0.03)
    assert lines["epfd_db"] == pytest.approx(-168 - result.simulated_margin_db.item(), abs=0.3)
    assert_adds_up(result.isel(criterion=0))


def test_a_level_never_to_be_exceeded_is_explained_at_the_greatest_epfd(tmp_path):
    result = run_quietly(peak_study(tmp_path, run={"precision_db": 0.3}))
    lines = lines_of(result)
    assert lines["epfd_db"] == pytest.approx(result.peak_epfd_db.item(), abs=0.1)
    assert lines["receive_off_axis_deg"] < 0.3
    assert_adds_up(result.isel(criterion=0))


def test_element_sets_are_placed_again_at_few_enough_moments_to_bound_the_memory(monkeypatch):
    sizes, propagate = [], propagated._propagate

    def counted(sets, start_days, days_after):
        sizes.append(len(sets) * len(days_after))
        return propagate(sets, start_days, days_after)

    monkeypatch.setattr(propagated, "_STATES_AT_ONCE", 6000)
    monkeypatch.setattr(propagated, "_propagate", counted)
    median = {"a": {"type": "level", "i_over_n_db": 0, "percent": 50}}
    keys = {"criteria": median, "time.days": 0.5, "time.step_s": 1}
    result = run_file(STUDIES / "elements.toml", keys | {"interferers.leo.selection": "highest"})
    assert "range_km" in lines_of(result)
    assert max(sizes) < 6500
