"""Ties, floors and the ends of tables in sharing studies, each with its relatives."""

import math

import numpy as np
import pytest

import mcsim
from tests.support import EQUATOR, TRAPS, margins, refusal, run_file, sharing

BEAMS, TIE = TRAPS / "beams-below-floor.toml", TRAPS / "throughput-mode-tie.toml"
ISOFLUX, TABLE = TRAPS / "nadir-isoflux.toml", TRAPS / "table-interferer-range.toml"
QUICK = {"run.samples": 2000, "run.precision_db": 3}


def warnings_of(path, changes=None):
    return run_file(path, QUICK | (changes or {})).warnings.item()


def test_beams_under_the_floor_add_up_to_pass_it():
    result = run_file(BEAMS)
    assert margins(result, "analytic")["long"] == pytest.approx(-1.84, abs=0.02)
    assert result.verdict.item() == "fail"


def test_a_mode_that_is_met_exactly_works_until_there_is_interference():
    row = run_file(TIE).sel(criterion="throughput")
    assert list(row.margin_db) == [-math.inf] * 2
    assert row.verdict == "fail"
    assert row.criterion_found.values[0] == pytest.approx(19.2, abs=0.05)
    assert "exactly on a mode" in row.note.item()


PIPE = {
    "direction": "bent-pipe",
    "transponder": "linear",
    "clear_sky_cn_db": 10 + 10 * math.log10(2),
    "uplink": {"clear_sky_cn_db": 10 + 10 * math.log10(2)},
}
MANY_MODES = {"cn_db": [k / 10 for k in range(200)], "efficiency": list(range(1, 201))}


@pytest.mark.parametrize(
    ("victim", "modes", "lost"),
    [
        ({"clear_sky_cn_db": 10}, {"cn_db": [4, 10], "efficiency": [3, 4]}, 1 / 4),
        ({"clear_sky_cn_db": 10}, {"cn_db": [10], "efficiency": [1]}, 1),
        ({"clear_sky_cn_db": 10}, MANY_MODES, 1 / 101),
        (PIPE, {"cn_db": [4, 10], "efficiency": [3, 4]}, 1 / 4),
        (PIPE | {"transponder": "constant-output"}, {"cn_db": [10], "efficiency": [1]}, 1),
    ],
)
def test_a_tied_mode_is_lost_for_as_long_as_interference_is_present(victim, modes, lost):
    keys = {"victim": victim, "fade": mcsim.NoFade()}
    keys |= {"uplink_fade": mcsim.NoFade()} if "uplink" in victim else {}
    weak = mcsim.ConstantInterferer(i_over_n_db=-40, percent=30, hop="downlink")
    result = sharing({"a": weak}, {"a": mcsim.Throughput(percent=0.1, modes=modes)}, **keys)
    analytic, simulated = result.limit_found_percent.values[0]
    assert analytic == pytest.approx(30 * lost, rel=1e-3)
    assert simulated == pytest.approx(30 * lost, rel=0.1)
    assert result.verdict.item() == "fail"


@pytest.mark.parametrize(("threshold_db", "warns"), [(3, True), (3.5, False)])
def test_a_threshold_on_a_step_of_the_fade_is_warned_of(threshold_db, warns):
    result = sharing(
        {"a": mcsim.ConstantInterferer(i_over_n_db=-20)},
        {"a": mcsim.AddedUnavailability(degradation_db=threshold_db, percent=0.1)},
        2000,
        fade=mcsim.TableFade(degradation_db=[0, 3, 3, 20], percent=[10, 2, 1, 1e-5]),
    )
    assert ("exactly on a fade of 3 dB that lasts 1 %" in result.warnings.item()) == warns


def test_an_eirp_is_at_the_peak_and_a_peak_off_the_axis_is_warned_of():
    result = run_file(ISOFLUX)
    assert margins(result, "analytic")["long-term"] == pytest.approx(5.76, abs=0.01)
    assert "peak is 57 degrees off the axis, and 8.0 dB" in result.warnings.item()


def test_a_steered_beam_lays_its_pfd_on_its_own_station_wherever_its_peak_is():
    bare = {"type": "gso", "satellite": {"longitude_deg": 13}, "pfd_dbw_m2_mhz": -140}
    hollow = mcsim.load_study(ISOFLUX).interferers["g"].antenna
    without, steered = (
        run_file(ISOFLUX, {"interferers.g": bare | more}) for more in ({}, {"antenna": hollow})
    )
    np.testing.assert_allclose(steered.margin_db, without.margin_db, atol=1e-3)
    assert "the peak lays that much more" in steered.warnings.item()
    null = {"pattern": "table", "angle_deg": [0, 1, 180], "gain_dbi": [-200, 30, 0]}
    assert "no gain on its axis" in refusal(ISOFLUX, {"interferers.g": bare | {"antenna": null}})


def test_limits_beyond_either_end_of_an_interferers_table_are_warned_of():
    long, short = warnings_of(TABLE).splitlines()
    assert long.startswith("long-term")
    assert "-1.20 dB" in long
    assert short.startswith("short-term")
    assert all("covers 0.1 to 10 % of the time" in each for each in (long, short))


def test_limits_on_a_tables_first_and_last_rows_meet_those_rows():
    on_rows = {"criteria.long-term.percent": 10, "criteria.short-term.percent": 0.1}
    result = run_file(TABLE, QUICK | on_rows)
    assert margins(result, "analytic") == pytest.approx({"long-term": -1.2, "short-term": 1})
    assert result.verdict.sel(criterion="long-term") != "pass"
    assert result.warnings.item() == ""


def test_copies_of_a_table_lean_on_its_ends_at_percentages_within_it():
    within = {"criteria.long-term.percent": 5, "criteria.short-term.percent": 0.2}
    assert warnings_of(TABLE, within) == ""
    found = warnings_of(TABLE, within | {"interferers.a.count": 3})
    assert "long-term leans" in found
    assert "No rarer level" in found


@pytest.mark.parametrize(("between_rows", "warns"), [(None, True), (False, False)])
def test_a_mask_that_holds_at_its_rows_alone_is_warned_of(between_rows, warns):
    mask = mcsim.Mask(i_over_n_db=[-20, 0], percent=[10, 0.001], between_rows=between_rows)
    result = sharing({"a": mcsim.ConstantInterferer(i_over_n_db=-5, percent=1)}, {"m": mask})
    # The line allows -15 dB for 1 % of the time.
    assert ("lines between them would give -10.00 dB" in result.warnings.item()) == warns


def test_time_with_no_satellite_is_warned_of_with_its_share():
    path = TRAPS / "mostly-unserved.toml"
    assert "no satellite to use, for 97." in warnings_of(path)
    assert "no satellite to use, for 9" in warnings_of(path, {"time": {"hours": 6}, "run": {}})
    assert "no satellite" not in warnings_of(path, {"victim.tracking.min_elevation_deg": 0})


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({}, "10.7 to 12.7, 17.3 to 18.6 and 19.7 to 20.2 GHz; this victim is at 40 GHz"),
        ({"victim.frequency_ghz": 19}, "is at 19 GHz"),
        ({"victim.frequency_ghz": 18.55, "victim.bandwidth_mhz": 250}, "18.425 to 18.675 GHz"),
        ({"victim.frequency_ghz": 18.55, "victim.bandwidth_mhz": 100}, None),
        ({"victim.frequency_ghz": 20.2}, None),
    ],
)
def test_fcc_26_26_outside_its_bands_is_warned_of(changes, words):
    found = warnings_of(TRAPS / "fcc-outside-bands.toml", changes)
    assert words in found if words else "26-26" not in found


@pytest.mark.parametrize(
    ("pfd", "verdict"),
    [([-160, -130, -130], "pass"), ([-130, -130, -130], "fail"), ([-120, -130, -130], "fail")],
)
def test_a_pfd_table_avoids_the_arc_only_if_it_is_lower_there(pfd, verdict):
    table = {"against": "gso-arc", "angle_deg": [0, 3, 90], "pfd_dbw_m2_mhz": pfd}
    own = {"pfd_dbw_m2_mhz": None, "pfd_table": table, "sidelobe_db": 0, "gso_avoidance_deg": 3}
    changes = {f"interferers.ring.{key}": value for key, value in own.items()}
    changes["criteria"] = {"a": {"type": "FCC", "order": "26-26", "cn_db": 6}}
    assert run_file(EQUATOR, QUICK | changes).verdict.sel(criterion="a/arc-avoidance") == verdict


def test_steady_interference_exactly_on_an_objectives_threshold_fails():
    result = sharing(
        {"a": mcsim.ConstantInterferer(i_over_n_db=0)},
        {"a": mcsim.Objective(degradation_db=10 * math.log10(2), percent=1)},
        2000,
        fade=mcsim.NoFade(),
    )
    assert margins(result, "analytic")["a"] == pytest.approx(0, abs=1e-5)
    assert result.verdict.item() == "fail"
