"""An examination through time: its clock, its counts, its refusals and its warnings."""

import math
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from sgp4.api import Satrec
from sgp4.propagation import gstime

import mcsim
from mcsim.analyses.epfd import stepping_course
from mcsim.analyses.epfd.stepping import course_of, judge_all_in_time, judge_in_time, rehearse
from mcsim.analyses.epfd.stepping_clock import run_of
from mcsim.analyses.epfd.stepping_course import Tally
from mcsim.analyses.epfd.stepping_track import on_track
from mcsim.analyses.epfd.stepping_warnings import motion_warnings
from mcsim.analyses.epfd.study import EpfdStudy, place_of, plan_of
from mcsim.engine.budget import Budget
from mcsim.engine.checkpoint import checkpoint_at
from mcsim.engine.workers import Workers
from mcsim.geometry.epfd.place import Place
from mcsim.probability.estimate import Tail
from mcsim.probability.histogram import Histogram
from mcsim.radio.masks.mask import Grid, PfdMask
from mcsim.radio.masks.write import write_masks
from mcsim.report.kinds.epfd import blocks
from tests import twin
from tests.geometry.epfd.test_window import table_of
from tests.geometry.epfd.test_window import twin as window_twin
from tests.support import run_quietly

ELEMENTS = Path(__file__).parents[3] / "studies" / "invented-96.tle"
SHELL = {"altitude_km": 1400, "inclination_deg": 52, "planes": 8, "per_plane": 6, "phasing": 1}
# Thirteen orbits a day, and two.
REPEATING = SHELL | {"altitude_km": 1204.36, "planes": 1, "per_plane": 3, "phasing": 0}
MOLNIYA = REPEATING | {"altitude_km": 1000, "apogee_km": 39_352, "inclination_deg": 63.43}
MOLNIYA |= {"perigee_deg": 270, "node_deg": 40}
LIMIT = {
    "frequency_ghz": 11.7,
    "bandwidth_khz": 40,
    "antenna": {"pattern": "S.1428", "diameter_m": 0.6},
    "epfd_dbw_m2": [-170],
    "not_exceeded_percent": [99],
}
VICTIM = {"station": {"latitude_deg": 38, "longitude_deg": -9}, "satellite": {"longitude_deg": 16}}


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    grid = Grid(np.array([-30.0, 0, 20]), np.zeros(1), np.array([[-150.0], [-158], [-146]]))
    path = tmp_path_factory.mktemp("masks") / "mask.xml"
    mask = PfdMask(1, 10_700, 12_700, 40, "alpha_deltaLongitude", np.zeros(1), (grid,))
    write_masks(path, [mask], "test")
    plain = {"shells": [SHELL], "pfd_mask": path, "min_elevation_deg": 15, "gso_avoidance_deg": 10}

    def study(time=None, system=None, systems=None, **keys):
        own = {"system": plain | (system or {})}
        if systems:
            own = {"systems": {name: plain | each for name, each in systems.items()}}
        return EpfdStudy(**{"victim": VICTIM, "limits": {"a": LIMIT}, "time": time} | own | keys)

    return study


def tasks_of(study):
    return [(trial, place_of(study.victim)) for trial in plan_of(study).trials]


def warnings_of(study):
    return " ".join(motion_warnings(study, plan_of(study).trials))


def test_snapshots_and_steps_agree_on_a_small_system(study):
    limits = {"a": LIMIT, "b": LIMIT | {"not_exceeded_percent": [70]}}
    drawn = run_quietly(study(limits=limits, run={"precision_db": 0.2}))
    stepped = run_quietly(study({"days": 20, "step_s": 4.3}, limits=limits))
    assert (stepped.margin_high_db - stepped.margin_low_db).max() < 1
    assert (stepped.margin_low_db <= drawn.margin_high_db).all()
    assert (drawn.margin_low_db <= stepped.margin_high_db).all()
    assert stepped.step_s.values.tolist() == [4.3, 4.3]
    assert stepped.steps.values.tolist() == [401_860, 401_860]
    assert all("same steps" in each for each in stepped.note.values)
    assert "401,860" in str(list(blocks(stepped)))
    assert "step_s" not in drawn


def test_what_the_table_leaves_out_is_s1503s_for_each_limit(study):
    def run(time, diameter_m=0.6, **system):
        antenna = {"pattern": "S.1428", "diameter_m": diameter_m}
        own = study(time, system, limits={"a": LIMIT | {"antenna": antenna}})
        return run_of(own.time, plan_of(own).trials[0])[:2]

    # Equations 1 to 3, and D4.6.2 with a nodal period of 6,822 s.
    half = math.radians(70 * 0.299792458 / 11.7 / 0.6 / 2)
    arc_deg = 2 * math.degrees(half - math.asin(6378.145 / 7778.145 * math.sin(half)))
    speed, tilt = 0.071 / (7778.145 / 6378.145) ** 1.5, math.radians(52)
    speed = math.hypot(speed * math.cos(tilt) - 4.178e-3, speed * math.sin(tilt))
    step_s, length_s = round(arc_deg / 16 / speed, 3), 180 * 16 / arc_deg * 6822
    assert run({}) == pytest.approx((step_s, length_s / step_s), rel=1e-3)
    assert run({"step_s": 10}) == pytest.approx((10, length_s / 10), rel=1e-3)
    assert run({"hours": 2}) == (step_s, round(7200 / step_s))
    # Only S.1503's own length lengthens the step, here by the square root of 48 satellites.
    assert run({"days": 1}, 3)[0] == pytest.approx(step_s / 5, abs=1e-3)
    assert run({}, 3)[0] == pytest.approx(step_s / 5 * math.sqrt(48), abs=2e-3)
    # A track that repeats each day is run 16 times.
    assert math.prod(run({}, shells=[REPEATING])) == pytest.approx(16 * 86_164, rel=0.01)


def test_the_worst_series_of_windows_decides(study, monkeypatch):
    monkeypatch.setattr(stepping_course, "_TASK_NS", 1)
    limits = {"a": LIMIT | {"not_exceeded_percent": [95]}}
    own = study({"hours": 25, "step_s": 20}, {"min_duration_s": 170}, limits=limits)
    ((trial, place),) = tasks_of(own)
    found, course = judge_in_time(own, trial, place, Workers(1)), course_of(own, trial, place)
    assert len(course.tasks) > 20
    table = table_of(course.systems[0], 20, 4520)
    series = np.array([window_twin(table, 1, 8, first, 4500) for first in range(8)])
    margins_db = -170 - 10 * np.log10(np.quantile(series, 0.95, axis=1, method="lower") * 0.04)
    assert np.ptp(margins_db) > 0.1
    assert found.margin.analytic_db == pytest.approx(margins_db.min(), abs=0.01)
    assert found.run_peak_db == pytest.approx(10 * np.log10(series.max() * 0.04), abs=1e-4)
    assert "worst of all 8 series" in found.margin.remark


def test_systems_add_at_each_step_and_many_series_are_thinned(study):
    other = {"shells": [SHELL | {"altitude_km": 2000}], "min_duration_s": 200}
    own = study({"hours": 2, "step_s": 4}, systems={"x": {}, "y": other})
    course = course_of(own, *tasks_of(own)[0])
    assert course.starts[1].tolist() == [k * 50 // 32 for k in range(32)]
    last = sum((course.counted(task)[0][-1] for task in course.tasks), Tally().whole)
    tables = [table_of(each, 4, 1900) for each in course.systems]
    total = window_twin(tables[0], 1, 1, 48, 1800) + window_twin(tables[1], 1, 50, 48, 1800)
    assert last.count == 1800
    levels_db = 10 * np.log10(np.quantile(total, [0.5, 0.9], method="lower") * 0.04)
    assert [last.distribution().level(f) for f in (0.5, 0.1)] == pytest.approx(levels_db, abs=0.01)


def test_packed_batches_give_the_intervals_that_whole_ones_do():
    levels = np.cumsum(np.random.default_rng(1).normal(size=(20, 2, 300)), axis=2)
    levels[levels < -20] = -np.inf
    tally = Tally()
    for first, second in levels:
        tally = tally.plus(Histogram.of(first), False).plus(Histogram.of(second), True)
    packed = Tail(tally.whole, tally.batches())
    whole = Tail(Histogram.of(levels.ravel()), [Histogram.of(each.ravel()) for each in levels])
    for fraction in (0.8, 0.3, 0.02):
        assert packed.level(fraction) == pytest.approx(whole.level(fraction))
        assert packed.level(fraction).half_width > 2 * Tail(tally.whole).level(fraction).half_width


def test_a_run_resumes_inside_a_limit_and_reports_all_limits(study, tmp_path):
    own = study({"hours": 3, "step_s": 5}, limits={"a": LIMIT, "b": LIMIT | {"bandwidth_khz": 4}})
    reports = []

    def stop(stage, done, expected):
        if done > 3000:
            raise InterruptedError

    def judged(progress, checkpoint=None):
        return judge_all_in_time(own, tasks_of(own), Workers(1, progress, checkpoint))

    with pytest.raises(InterruptedError), checkpoint_at(tmp_path / "c", "key") as checkpoint:
        judged(stop, checkpoint)
    with checkpoint_at(tmp_path / "c", "key") as checkpoint:
        resumed = judged(lambda *report: reports.append(report), checkpoint)
    assert (reports[0], reports[-1]) == (("stepping", 3024, 4320), ("stepping", 4320, 4320))
    assert repr(resumed) == repr(judged(lambda *_: None))


def test_only_a_dry_run_rehearses_the_steps_that_follow_a_search(study):
    own, reports = study({"hours": 3, "step_s": 5}, victim=None), []
    for budget in (Budget(), Budget.of(4)):
        workers = Workers(1, lambda *report: reports.append(report), budget=budget)
        rehearse(own, plan_of(own).trials, 2, workers)
    assert reports == [("stepping", done, 4320) for done in (0, 108, 216, 324)]


def test_the_number_of_jobs_does_not_matter(study):
    own = study({"days": 2, "step_s": 3}, {"min_duration_s": 12})
    xr.testing.assert_equal(run_quietly(own, jobs=1), run_quietly(own, jobs=2))


def test_under_element_sets_the_station_stands_on_the_ellipsoid(study):
    """A narrow beam is aimed at one satellite by SGP4 itself, from a station on WGS-84."""
    lines = [each for each in ELEMENTS.read_text().splitlines() if each[:2] in ("1 ", "2 ")]
    record, system = Satrec.twoline2rv(*lines[:2]), {"shells": None, "elements": ELEMENTS}
    # The first satellite starts at its node, and is well north ten minutes later.
    day, part = record.jdsatepoch, record.jdsatepochF + 600 / 86_400
    x, y, z = record.sgp4(day, part)[1]
    east_deg = (math.degrees(math.atan2(y, x) - gstime(day + part)) + 180) % 360 - 180
    latitudes, flat = np.radians(np.linspace(0, 80, 80_001)), (1 - 1 / 298.257223563) ** 2
    normal_km = 6378.137 / np.sqrt(1 - (1 - flat) * np.sin(latitudes) ** 2)
    out, up = normal_km * np.cos(latitudes), normal_km * flat * np.sin(latitudes)
    misses = np.arctan2(z - up, math.hypot(x, y) - out) - np.arctan2(-up, twin.GSO_KM - out)
    station = {"latitude_deg": np.degrees(latitudes[np.argmin(abs(misses))])}
    victim = {"station": station | {"longitude_deg": east_deg}}
    victim["satellite"] = {"longitude_deg": east_deg}
    limits = {"a": LIMIT | {"antenna": {"pattern": "S.1428", "diameter_m": 5}}}
    own = study({"hours": 0.5, "step_s": 10}, system, victim=victim, limits=limits)
    assert station["latitude_deg"] > 20
    assert run_quietly(own).run_peak_epfd_db.item() == pytest.approx(-158, abs=0.05)


@pytest.mark.parametrize(
    ("shell", "place"),
    [
        (REPEATING, Place(38, -25, 0)),
        (REPEATING | {"node_deg": 170, "anomaly_deg": 77}, Place(-45, 30, 0)),
        (MOLNIYA, Place(10, 20, 0)),
    ],
)
def test_a_place_is_moved_under_a_track_that_repeats(study, shell, place):
    own = study({"hours": 12.1, "step_s": 0.5}, {"shells": [shell | {"per_plane": 1}]})
    (trial,) = plan_of(own).trials
    moved = on_track(trial, place)
    assert moved.latitude_deg == place.latitude_deg
    assert moved.elevation_deg == pytest.approx(place.elevation_deg)

    def nearest_deg(place):
        view = trial.sources["system"].fleet.at_times(np.arange(0, 43_200, 0.5))
        chords = [sky.squared_chords(place.boresight[None]) for _, sky in view(place.site)]
        return math.degrees(np.concatenate(chords).min(initial=4) ** 0.5)

    assert nearest_deg(moved) < 0.1 < 1 < nearest_deg(place)


def test_a_place_out_of_reach_goes_to_the_tracks_turning_point_and_others_stay(study):
    place, low = Place(60, 0, 0), REPEATING | {"inclination_deg": 0.5, "altitude_km": 1189.41}
    (trial,) = plan_of(study({}, {"shells": [low]})).trials
    # A quarter of an orbit after its node, by when the Earth has turned under it.
    assert on_track(trial, place)[1:] == pytest.approx([90 - 360 / 13 / 4] * 2, abs=0.5)
    assert on_track(plan_of(study({})).trials[0], place) == place


def filed(folder, altitude_km=1400, more="N,0,0"):
    """The keys of a system whose filing has one satellite."""
    columns = "orb_id,nbr_sat_pl,long_asc,inclin_ang,apog_km,perig_km,f_stn_keep,keep_rnge"
    planes, phases = folder / "orbit.csv", folder / "phase.csv"
    planes.write_text(f"{columns},rpt_prd_dd\n1,1,30,52,{altitude_km},{altitude_km},{more}\n")
    phases.write_text("orb_id,orb_sat_id,phase_ang\n1,1,0\n")
    return {"shells": None, "filing": {"planes": planes, "phases": phases}}


@pytest.mark.parametrize(("time", "days"), [({}, 16 * 17), ({"days": 34}, 34)])
def test_a_filings_nodes_cross_their_range_in_each_limits_run(study, tmp_path, time, days):
    own = study(time, filed(tmp_path, more="Y,2,17"))
    ((trial, place),) = tasks_of(own)
    course = course_of(own, trial, place)
    assert (duration_s := course.steps * course.step_s) == pytest.approx(days * 86_400, abs=1)
    (free,), (kept,) = (
        each.fleet.tracks() for each in (trial.sources["system"], course.systems[0].listener.source)
    )
    assert np.degrees([free.node, kept.node]).ravel() == pytest.approx([30, 28])
    assert np.degrees(kept.node_rate - free.node_rate) * duration_s == pytest.approx(4)
    assert on_track(trial, place) != place


def test_a_filing_that_is_locked_to_another_system_brings_a_warning(study, tmp_path):
    locked, free = ({"x": {}, "y": filed(tmp_path, 1400)}, {"x": {"shells": [REPEATING]}})
    free["y"] = locked["y"]
    assert "stay aligned for years. Snapshots take" in warnings_of(study(systems=locked))
    assert "days to drift through their" in warnings_of(study({"days": 1}, systems=free))
    assert not warnings_of(study(systems=free))


def test_shells_that_share_an_orbit_keep_their_angles_in_snapshots(study):
    assert not warnings_of(study(system={"shells": [SHELL, SHELL | {"node_deg": 20}]}))


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"time": {"days": 1, "hours": 2}}, "time: gives both days and hours"),
        ({"time": {"reselect_s": 5}}, "reselect_s"),
        ({"time": {"hours": 0.01}}, r"time: makes \d+ steps .* for the limit a"),
        ({"time": {"step_s": 1e-4}}, "to 50,000,000,000"),
        ({"time": {"start": "2026-01-01"}}, "time.start: applies to orbital elements only"),
        ({"time": {}, "run": {"samples": 1000}}, "run.samples: has no effect"),
        ({"time": {}, "run": {"importance_sampling": False}}, "importance_sampling: has no effect"),
        ({"system": {"shells": [SHELL | {"node_deg": 3}]}}, "node_deg: needs time stepping"),
        ({"system": {"shells": None, "elements": ELEMENTS}}, "elements: needs time stepping"),
        ({"time": {}, "system": {"shells": None, "elements": ELEMENTS}}, "needs days or hours"),
        (
            {"time": {"days": 1}, "system": {"shells": None, "elements": ELEMENTS}, "victim": None},
            "victim: is missing, and the survey cannot use the element sets",
        ),
    ],
)
def test_keys_that_cannot_be_honoured_are_refused(study, keys, words):
    with pytest.raises(mcsim.StudyError, match=words):
        study(**keys)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"system": {"min_duration_s": 60}}, "ignore the tracking time of up to 60 s"),
        ({"systems": {"x": {}, "y": {}}}, "Snapshots take the systems as independent"),
        ({"system": {"shells": [MOLNIYA | {"node_deg": None, "inclination_deg": 62}]}}, "perigee"),
        ({"time": {"hours": 3}}, "leaves gaps of up to"),
        ({"time": {"days": 30, "step_s": 8}}, "steps of 8 s can miss the peaks"),
        ({"time": {"hours": 1}, "system": {"min_duration_s": 400}}, "fewer than 20 tracking times"),
        ({"time": {"days": 30}, "systems": {"x": {}, "y": {}}}, "hold for this start only"),
        ({"time": {}, "system": {"shells": [REPEATING]}}, "try stations at other longitudes"),
        ({"time": {}, "system": {"shells": [REPEATING]}, "victim": None}, "not proven"),
    ],
)
def test_what_a_run_cannot_show_brings_a_warning(study, keys, words):
    assert words in warnings_of(study(**keys))


@pytest.mark.parametrize("time", [None, {}, {"days": 30}])
def test_a_sound_run_brings_none(study, time):
    assert not warnings_of(study(time))
