"""Runs through time that are too short or too coarse to stand for the long term."""

import math
import re

import numpy as np
import pytest
from sgp4.api import Satrec

import mcsim
from mcsim.analyses.sharing.staging import Staging
from mcsim.analyses.sharing.study import networks_of
from mcsim.orbits.shell import angle_rates, nodal_period_s
from tests.support import EQUATOR, KU_SHELL, STUDIES, TRAPS, margins, run_file

GAPS = TRAPS / "tracker-track-gaps.toml"
ELEMENTS = STUDIES / "elements.toml"
LEVEL = {"criteria": {"a": {"type": "level", "i_over_n_db": -10, "percent": 1}}, "run": {}}
MEO = {"altitude_km": 20_150, "inclination_deg": 55, "planes": 3, "per_plane": 4, "phasing": 1}


def warnings_of(path, changes):
    """Without stepping through the run, so that a long one costs nothing."""
    study = mcsim.load_study(path, LEVEL | changes)
    staging = Staging(study.victim, networks_of(study), study.time)
    staging.timeline(staging.scenes(np.array([0.0, 90.0]))[0], study.time, 0)
    return "\n".join(staging.warnings)


def gap_km(warnings):
    return float(re.search(r"gaps of (\S+) km", warnings)[1].replace(",", ""))


def element_file(folder, inclination_deg, orbits_a_day, places, eccentricity=0):
    """`places` are each satellite's node and mean anomaly."""
    lines = []
    for number, (node, anomaly) in enumerate(places, 90_001):
        lines += [
            f"1 {number}U 25001A   25300.50000000  .00000000  00000-0  00000+0 0  999",
            f"2 {number} {inclination_deg:8.4f} {node:8.4f} {round(eccentricity * 1e7):07d} "
            f"270.0000 {anomaly:8.4f} {orbits_a_day:11.8f}   12",
        ]
    (folder / "sets.tle").write_text("\n".join(lines))
    return folder / "sets.tle"


def sgp4_gap_km(path, days):
    """Between the places where SGP4 itself takes the satellites north across the equator."""
    lines, times = path.read_text().splitlines(), np.arange(0, days, 30 / 86_400)
    longitudes = []
    for first, second in zip(lines[::2], lines[1::2], strict=True):
        own = Satrec.twoline2rv(first, second)
        x, y, z = own.sgp4_array(np.full(len(times), own.jdsatepoch), own.jdsatepochF + times)[1].T
        east = np.unwrap(np.arctan2(y, x)) - math.tau * 1.00273791 * times
        for row in np.flatnonzero((z[:-1] < 0) & (z[1:] >= 0)):
            longitudes.append(np.interp(0, z[row : row + 2], east[row : row + 2]) % math.tau)
    return 6378.145 * np.diff(sorted(longitudes), append=min(longitudes) + math.tau).max()


def test_the_gaps_between_a_victims_own_tracks_are_stored_with_their_figure():
    result = run_file(GAPS)
    assert margins(result, "simulated")["level"] == pytest.approx(11.64, abs=0.05)
    assert result.warnings.item().startswith("victim.tracking: The run leaves gaps of")
    # Tracks cross the equator 45 degrees apart, each three times a day, and creep east.
    creep_deg_a_day = 86_400 * (180 / nodal_period_s(mcsim.Shell(**MEO)) - 360 / 86_164.09) - 0.039
    gap_deg = 45 - creep_deg_a_day * (7 - 1 / 3)
    assert gap_km(result.warnings.item()) == pytest.approx(111.32 * gap_deg, rel=0.01)
    assert not warnings_of(GAPS, {"time.days": 1000})


@pytest.mark.parametrize("is_victim", [True, False])
@pytest.mark.parametrize(("orbits_a_day", "days"), [(2.009, 7), (14.2, 1)])
def test_the_gaps_of_an_element_file_are_those_that_sgp4_leaves(
    tmp_path, is_victim, orbits_a_day, days
):
    path = element_file(tmp_path, 55, orbits_a_day, [(0, 10), (120, 45), (240, 170), (240, 300)])
    if is_victim:
        own = {"victim.tracking.shells": None, "victim.tracking.elements": path, "time.days": days}
        found = warnings_of(GAPS, own)
    else:
        found = warnings_of(ELEMENTS, {"interferers.leo.elements": path, "time": {"days": days}})
    assert found.startswith("victim.tracking: " if is_victim else "interferers.leo: ")
    assert gap_km(found) == pytest.approx(sgp4_gap_km(path, days), rel=0.01)


def test_a_file_whose_tracks_cover_the_earth_gets_no_warning():
    assert not warnings_of(ELEMENTS, {})


def test_a_geostationary_set_has_no_gaps_but_part_of_a_figure_of_eight_has(tmp_path):
    def found(inclination_deg, hours):
        path = element_file(tmp_path, inclination_deg, 1.00273, [(0, 300)])
        return warnings_of(ELEMENTS, {"interferers.leo.elements": path, "time": {"hours": hours}})

    assert not found(0.02, 3)
    assert "gaps" in found(10, 3)
    assert not found(10, 24)


def test_an_uplink_victims_own_tracks_count():
    found = warnings_of(STUDIES / "leo-a-uplink.toml", {"time": {"hours": 6}})
    assert found.startswith("victim.tracking: The run leaves gaps of")


def test_an_interferers_tracks_count_against_a_victim_that_tracks():
    leo = {"altitude_km": 1200, "inclination_deg": 88, "planes": 2, "per_plane": 3}
    keys = {"type": "constellation", "pfd_dbw_m2_mhz": -120, "sidelobe_db": 0, "shells": [leo]}
    found = warnings_of(GAPS, {"interferers": {"leo": keys | {"selection": "highest"}}})
    assert "interferers.leo: The run leaves gaps of" in found


def test_tracks_that_repeat_are_not_cured_by_a_longer_run():
    changes = {"victim.tracking.shells": [MEO | {"altitude_km": 20_183}], "time.days": 30}
    assert "The tracks repeat; sweep node_deg" in warnings_of(GAPS, changes)


def test_a_ring_must_move_on_by_one_spacing():
    # The ten satellites follow each other every 678 s.
    found = warnings_of(EQUATOR, {"time": {"hours": 339 / 3600}})
    assert gap_km(found) == pytest.approx(40_075 / 20, rel=0.01)
    assert not warnings_of(EQUATOR, {"time": {"hours": 3}})


def test_a_perigee_that_turns_more_slowly_than_the_run_is_named():
    shell = {"altitude_km": 600, "apogee_km": 3000, "perigee_deg": 90, "inclination_deg": 50}
    changes = {"interferers.leo.shells": [shell | {"planes": 8, "per_plane": 8}]}
    found = warnings_of(KU_SHELL, changes | {"time": {"days": 30}})
    axis = 1 + 1800 / 6378.145
    rate = 4.982 * (5 * math.cos(math.radians(50)) ** 2 - 1) / axis**3.5
    days = 360 / rate * (1 - (1200 / 6378.145 / axis) ** 2) ** 2
    assert float(re.search(r"takes (\d+) days to turn", found)[1]) == pytest.approx(days, rel=0.01)
    assert "perigee" not in warnings_of(KU_SHELL, changes | {"time": {"days": 200}})


def test_steps_that_keep_time_with_the_satellites_are_named():
    ring = mcsim.load_study(EQUATOR).interferers["ring"].shells[0]
    cycle_s = math.tau / sum(angle_rates(ring)) / 10
    found = warnings_of(EQUATOR, {"time": {"days": 2, "step_s": cycle_s / 240}})
    assert f"so {cycle_s / 240:.3g} s of that cycle are never seen" in found
    assert not warnings_of(EQUATOR, {"time": {"days": 2, "step_s": cycle_s / 240.37}})


def test_a_random_selection_that_is_seldom_drawn_is_named():
    changes = {"interferers.ring.selection": "random", "time": {"days": 1, "reselect_s": 43_200}}
    assert "drawn only 2 time(s)" in warnings_of(EQUATOR, changes)


def test_longest_hold_looks_past_the_end_of_the_run():
    """Three satellites stay in sight throughout. The one overhead is not the last to set."""
    ring = {"altitude_km": 30_000, "inclination_deg": 0, "planes": 1, "per_plane": 8}
    changes = {"interferers.ring.selection": "longest-hold", "time": {"hours": 0.1, "step_s": 1}}
    changes |= LEVEL | {"interferers.ring.min_elevation_deg": 10, "criteria.a.percent": 50}
    first, renumbered = (
        run_file(EQUATOR, changes | {"interferers.ring.shells": [ring | {"anomaly_deg": start}]})
        for start in (20, 20 + 45)
    )
    assert margins(first, "simulated") == pytest.approx(margins(renumbered, "simulated"))
    assert margins(first, "simulated")["a"] > 10


def test_a_geosynchronous_shell_that_slides_away_is_told_the_altitude_that_holds_it():
    def found(altitude_km):
        shell = {"altitude_km": altitude_km, "inclination_deg": 0, "planes": 1, "per_plane": 1}
        return warnings_of(EQUATOR, {"interferers.ring.shells": [shell], "time": {"days": 365}})

    rise_km = float(re.search(r"raise the orbit by (\S+) km", found(35_786))[1])
    # With J2, the geostationary radius is 42,166.3 km.
    assert 35_786 + rise_km == pytest.approx(42_166.3 - 6378.145, abs=0.1)
    assert not found(35_786 + rise_km)


def test_the_shells_of_one_system_must_slide_past_each_other_too():
    ring = {"altitude_km": 1000, "inclination_deg": 0, "planes": 1, "per_plane": 10}
    changes = {"interferers.ring.shells": [ring, ring | {"altitude_km": 1001}]}
    found = warnings_of(EQUATOR, changes | {"time": {"days": 1}})
    # A kilometre slows the orbit by 1.5 parts in 7,378, and the cycle is a tenth of 6,307 s.
    assert "the shells of interferers.ring take 36 days" in found
    assert not warnings_of(EQUATOR, changes | {"time": {"days": 40}})


def test_an_element_files_planes_can_be_locked_to_a_shells(tmp_path):
    def found(inclination_deg):
        path = element_file(tmp_path, inclination_deg, 14.57, [(0, 0), (0, 180)])
        changes = {"interferers.sso.shells": None, "interferers.sso.elements": path}
        return warnings_of(TRAPS / "snapshots-locked-planes.toml", changes | {"time": {"days": 2}})

    assert (
        "planes of victim.tracking and interferers.sso are locked: they precess by 0.98"
        in found(98.2)
    )
    assert "may take months to drift" in found(70)


def test_the_slow_perigee_of_an_element_file_is_named(tmp_path):
    path = element_file(tmp_path, 50, 11.5, [(0, 0)], eccentricity=0.15)
    found = warnings_of(ELEMENTS, {"interferers.leo.elements": path, "time": {"days": 5}})
    axis = (398_600.44 * (86_400 / 11.5 / math.tau) ** 2) ** (1 / 3) / 6378.145
    rate = 4.982 * (5 * math.cos(math.radians(50)) ** 2 - 1) / axis**3.5 / (1 - 0.15**2) ** 2
    days = float(re.search(r"takes (\d+) days to turn", found)[1])
    assert days == pytest.approx(360 / rate, rel=0.01)
