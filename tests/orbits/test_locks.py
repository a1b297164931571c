"""Orbits that keep an alignment for life, which snapshots would average over."""

import math
import re
import tomllib

import pytest

import mcsim
from mcsim.orbits.mixing import plane_slide
from tests.support import (
    EQUATOR,
    KU_SHELL,
    STUDIES,
    TRAPS,
    equator_i_over_n_db,
    margins,
    refusal,
    run_file,
    run_quietly,
)

LOCKED = TRAPS / "snapshots-locked-planes.toml"
SSO = "interferers.sso.shells[0]"
LEVEL = {"criteria": {"a": {"type": "level", "i_over_n_db": 0, "percent": 1}}}
QUICK = {"run": {"samples": 2000, "precision_db": 10}}
RING = {"altitude_km": 1000, "inclination_deg": 0, "planes": 1, "per_plane": 10}
ELLIPSE = {"altitude_km": 600, "apogee_km": 39_000, "perigee_deg": 270, "planes": 1, "per_plane": 3}


def warnings_of(path, changes):
    return run_file(path, changes | QUICK).warnings.item()


def network(*shells, **keys):
    fixed = {"type": "constellation", "pfd_dbw_m2_mhz": -130, "sidelobe_db": -300}
    return fixed | {"shells": list(shells), "selection": "highest"} | keys


def test_two_sun_synchronous_systems_are_named_with_their_precession():
    found = warnings_of(LOCKED, {})
    assert f"planes of victim.tracking.shells[0] and {SSO} are locked" in found
    rates = re.search(r"precess by (\S+) and (\S+) degrees a day", found).groups()
    assert list(map(float, rates)) == pytest.approx([360 / 365.2422] * 2, rel=1e-3)
    assert "locked" not in warnings_of(LOCKED, {f"{SSO}.inclination_deg": 90})


def test_the_sweep_that_the_warning_gives_finds_the_planes_lined_up():
    table = tomllib.loads(re.search(r"\[sweep\] (.*\})", warnings_of(LOCKED, {}))[1])
    table[f"{SSO}.node_deg"]["count"] = 5
    result = run_quietly(mcsim.Sweep(mcsim.load_study(LOCKED, {"run.precision_db": 1}), table))
    found = result.margin_db.sel({"method": "analytic", "criterion": "long-term"}).values
    assert found.argmin() in (0, 4)
    assert found.min() == pytest.approx(-13.2, abs=0.3)
    assert found[1] == math.inf  # at right angles, the other plane is mostly below the horizon
    assert "locked" not in result.warnings.item()


@pytest.mark.parametrize("nodes", [(30, 30), (100, 265)])
def test_one_alignment_in_snapshots_is_that_of_a_run_through_time(nodes):
    keys = ("victim.tracking.shells[0].node_deg", f"{SSO}.node_deg")
    changes = dict(zip(keys, nodes, strict=True)) | {"victim.antenna.diameter_m": 0.35}
    changes |= {"victim.tracking.shells[0].per_plane": 7, "criteria.long-term.percent": 10}
    held = run_file(LOCKED, changes)
    stepped = run_file(LOCKED, changes | {"time": {"days": 60, "step_s": 37}})
    expected_db = margins(stepped, "simulated")["long-term"]
    assert margins(held, "analytic")["long-term"] == pytest.approx(expected_db, abs=0.3)
    assert margins(held, "simulated")["long-term"] == pytest.approx(expected_db, abs=0.5)
    assert "for this start only. The planes of" in stepped.warnings.item()


@pytest.mark.parametrize("is_one_system", [False, True])
@pytest.mark.parametrize(
    ("start", "expected_db"),
    [
        ({"anomaly_deg": 0}, -equator_i_over_n_db(0.01) - 10 * math.log10(2)),
        ({"anomaly_deg": 18}, -equator_i_over_n_db(0.005)),
        ({"anomaly_deg": 8, "node_deg": 10}, -equator_i_over_n_db(0.005)),
    ],
)
def test_rings_of_one_period_pass_together_or_in_turn(start, expected_db, is_one_system):
    """Together they double the power; half a spacing apart they double the time."""
    both = {"a": network(RING), "b": network(RING | start)}
    if is_one_system:
        both = {"a": network(RING, RING | start, co_frequency=2)}
    result = run_file(EQUATOR, LEVEL | {"interferers": both, "run": {"precision_db": 0.1}})
    assert margins(result, "analytic")["a"] == pytest.approx(expected_db, abs=0.05)
    assert margins(result, "simulated")["a"] == pytest.approx(expected_db, abs=0.15)
    assert not result.warnings.item()


def test_equal_periods_lock_the_phases_and_one_kilometre_frees_them():
    def found(altitude_km):
        both = {"a": network(RING), "b": network(RING | {"altitude_km": altitude_km})}
        return warnings_of(EQUATOR, LEVEL | {"interferers": both})

    assert "phases of interferers.a.shells[0] and interferers.b.shells[0] are locked" in found(1000)
    assert '"interferers.b.shells[0].anomaly_deg" = { start = 0, stop = 36,' in found(1000)
    assert not found(1001)


def test_two_tied_copies_of_an_elliptical_shell_cost_three_decibels():
    shell = ELLIPSE | {"apogee_km": 5000, "inclination_deg": 30, "planes": 2}
    run = {"run": {"samples": 100_000, "precision_db": 1}, "criteria.a.percent": 10}
    one = run_file(EQUATOR, LEVEL | run | {"interferers": {"a": network(shell)}})
    copy = network(shell | {"node_deg": 180, "anomaly_deg": 120})
    both = run_file(EQUATOR, LEVEL | run | {"interferers": {"a": network(shell), "b": copy}})
    assert margins(one, "analytic")["a"] - margins(both, "analytic")["a"] == pytest.approx(
        10 * math.log10(2), abs=0.1
    )


def test_a_nearly_circular_shell_keeps_its_phase_to_a_circular_one():
    circle = {"altitude_km": 800, "inclination_deg": 55, "planes": 2, "per_plane": 8}
    oval = circle | {"altitude_km": 795, "apogee_km": 805, "perigee_deg": 40, "node_deg": 0}
    both = {"victim.tracking.shells": [circle], "criteria.long-term.percent": 5}
    free = warnings_of(LOCKED, both | {"interferers.sso.shells": [oval]})
    assert f"phases of victim.tracking.shells[0] and {SSO} are locked" in free
    # The interferer flies 3 degrees ahead of the victim's own satellite.
    both |= {"interferers.sso.shells": [oval | {"anomaly_deg": 323}]}
    held = run_file(LOCKED, both)
    stepped = run_file(LOCKED, both | {"time": {"days": 170, "step_s": 397}})
    expected_db = margins(stepped, "simulated")["long-term"]
    assert margins(held, "analytic")["long-term"] == pytest.approx(expected_db, abs=0.3)


def test_a_third_system_does_not_fix_the_alignment_of_two_others_in_silence():
    third = {"altitude_km": 600, "inclination_deg": 97.787, "planes": 1, "per_plane": 1}
    changes = {"interferers.third": network(third | {"node_deg": 90})}
    words = "victim.tracking and interferers.sso are locked to each other and give no node_deg"
    assert words in warnings_of(LOCKED, changes)
    assert "give no node_deg" not in warnings_of(LOCKED, changes | {f"{SSO}.node_deg": 0})
    apart = {"victim.bandwidth_mhz": 10, "interferers.third.frequency_ghz": 19.5}
    assert words in warnings_of(LOCKED, changes | apart | {"interferers.third.bandwidth_mhz": 10})


def test_held_planes_do_not_hide_phases_that_slide_too_slowly_for_a_run():
    polar = RING | {"inclination_deg": 90, "node_deg": 0}
    own = {"a": network(polar, polar | {"altitude_km": 1000.5})}
    time = {"time": {"days": 1, "step_s": 60}, "run": {}}
    result = run_file(EQUATOR, LEVEL | time | {"interferers": own})
    days = re.search(r"shells of interferers.a take (\d+) days", result.warnings.item())[1]
    # By Kepler's third law, a tenth of an orbit of 105.1 minutes is gained in this time.
    assert int(days) == pytest.approx(0.1 * 105.1 / 1440 / (1.5 * 0.5 / 7378), abs=1)


def test_a_start_is_refused_where_nothing_would_keep_it():
    free = {f"{SSO}.inclination_deg": 90, f"{SSO}.node_deg": 0}
    assert "node_deg: needs time stepping" in refusal(LOCKED, free)
    assert "anomaly_deg: needs time stepping" in refusal(LOCKED, {f"{SSO}.anomaly_deg": 0})


def test_an_alignment_that_drifts_within_a_life_says_how_far():
    found = warnings_of(LOCKED, {f"{SSO}.inclination_deg": 99, f"{SSO}.node_deg": 0})
    drift_deg = 5 * 360 * (math.cos(math.radians(99)) / math.cos(math.radians(98.188)) - 1)
    assert float(re.search(r"drifts by (\S+) degrees in 5 years", found)[1]) == pytest.approx(
        drift_deg, rel=0.01
    )


def test_planes_recur_at_the_common_step_of_both_shells():
    def cycle_deg(planes, others, **keys):
        one, other = (
            mcsim.Shell(altitude_km=900, inclination_deg=88, planes=each, per_plane=4, **keys)
            for each in (planes, others)
        )
        return math.degrees(plane_slide(one, other).cycle_rad)

    assert cycle_deg(4, 6) == pytest.approx(30)
    assert cycle_deg(4, 6, node_spread_deg=180) == pytest.approx(15)
    assert cycle_deg(4, 6, node_spread_deg=90) == pytest.approx(360)


def test_an_uplink_victim_is_warned_of_locked_planes():
    own = mcsim.load_study(STUDIES / "leo-a-uplink.toml").victim.tracking.shells[0]
    antenna = {"pattern": "S.465", "diameter_m": 0.66}
    other = network(own, antenna=antenna, sidelobe_db=None)
    found = warnings_of(STUDIES / "leo-a-uplink.toml", LEVEL | {"interferers": {"copy": other}})
    assert "planes of victim.tracking.shells[0] and interferers.copy.shells[0] are locked" in found


@pytest.mark.parametrize(
    ("inclination_deg", "words"),
    [(62, "so it is nearly frozen"), (63, "snapshots keep it frozen"), (63.43, ""), (20, "")],
)
def test_a_perigee_that_snapshots_misjudge_is_named(inclination_deg, words):
    shell = ELLIPSE | {"apogee_km": 20_000, "inclination_deg": inclination_deg}
    found = warnings_of(KU_SHELL, LEVEL | {"interferers.leo.shells": [shell]})
    assert words in found
    assert ("perigee" in found) == bool(words)
    if words:
        # The usual formula, in degrees a day.
        axis = 1 + 10_300 / 6378.145
        rate = 4.982 * (5 * math.cos(math.radians(inclination_deg)) ** 2 - 1) / axis**3.5
        rate /= (1 - (9700 / 6378.145 / axis) ** 2) ** 2
        turn_deg = float(re.search(r"turns by (\S+) degrees in 5 years", found)[1])
        assert turn_deg == pytest.approx(rate * 5 * 365.25, rel=0.01)


@pytest.mark.parametrize(
    "shell",
    [
        {"altitude_km": 35_780, "inclination_deg": 0},
        {"altitude_km": 35_795, "inclination_deg": 40},
        {"altitude_km": 24_500, "apogee_km": 47_080, "perigee_deg": 270, "inclination_deg": 63.4},
    ],
)
def test_a_geosynchronous_orbit_is_not_averaged_over_longitudes_in_silence(shell):
    changes = {"interferers.leo.shells": [shell | {"planes": 1, "per_plane": 1}]}
    assert "(1 orbits in 1 days)" in warnings_of(KU_SHELL, LEVEL | changes)


def test_a_moving_spread_spectrum_study_warns_and_keeps_an_alignment():
    path, own = STUDIES / "m1315.toml", "motion.tracking.shells[0]"
    shell = mcsim.load_study(path).motion.tracking.shells[0].model_dump(exclude_none=True)
    changes = {"motion.shells": [shell], "motion.percent": 50}
    assert f"planes of {own} and motion.shells[0] are locked" in warnings_of(path, changes)
    assert not warnings_of(path, {})
    # Each wanted satellite has an interferer beside it, so one is in the main lobe at all times.
    together = changes | {f"{own}.node_deg": 0, f"{own}.anomaly_deg": 0} | QUICK
    apart = together | {f"{own}.anomaly_deg": 45}
    near, far = (run_file(path, each) for each in (together, apart))
    assert "locked" not in near.warnings.item()
    assert margins(near, "analytic")["in-motion"] < margins(far, "analytic")["in-motion"] - 5
