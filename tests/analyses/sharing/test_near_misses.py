"""Sharing studies that lie just beside a tie, or that reach a guard by another path."""

import math

import numpy as np
import pytest
from scipy import optimize

import mcsim
from tests.support import TRAPS, margins, run_file, sharing

MODES = {"cn_db": [1, 4, 7, 10, 13], "efficiency": [1, 1.5, 2, 2.5, 3]}
STEP = mcsim.TableFade(degradation_db=[0, 3, 3, 20], percent=[10, 2, 1, 1e-5])
QUICK = {"run": {"samples": 2000, "precision_db": 3}}


def i_over_n_db(degradation_db):
    return 10 * math.log10(10 ** (degradation_db / 10) - 1)


def on_equal_hops(criterion, cn_db, transponder="linear", uplink_fade=None):
    """The interference is as strong as the whole link's noise."""
    hop = {"clear_sky_cn_db": cn_db + 10 * math.log10(2)}
    return sharing(
        {"a": mcsim.ConstantInterferer(i_over_n_db=10 * math.log10(2), hop="downlink")},
        {"a": criterion},
        2000,
        victim=hop | {"direction": "bent-pipe", "transponder": transponder, "uplink": hop},
        fade=mcsim.NoFade(),
        uplink_fade=uplink_fade or mcsim.NoFade(),
    )


@pytest.mark.parametrize("transponder", ["linear", "constant-output"])
@pytest.mark.parametrize(("room_db", "percent"), [(0.001, 18), (0.003, 3), (0.05, 12)])
def test_a_bent_pipe_just_above_a_mode_has_just_that_room(transponder, room_db, percent):
    result = on_equal_hops(
        mcsim.Throughput(percent=percent, modes=MODES), 10 + room_db, transponder
    )
    assert margins(result, "analytic")["a"] == pytest.approx(i_over_n_db(room_db), abs=1e-3)
    assert result.verdict.item() == "fail"


def test_a_bent_pipes_threshold_just_above_a_step_of_the_fade_has_just_that_room():
    criterion = mcsim.AddedUnavailability(degradation_db=3.01, percent=0.1)
    result = on_equal_hops(criterion, 10, uplink_fade=STEP)
    assert margins(result, "analytic")["a"] == pytest.approx(i_over_n_db(0.01), abs=1e-3)
    assert "exactly on a fade" not in result.warnings.item()


def test_a_bent_pipes_threshold_on_a_step_of_the_fade_is_warned_of():
    criterion = mcsim.AddedUnavailability(degradation_db=3, percent=0.1)
    found = on_equal_hops(criterion, 10, uplink_fade=STEP).warnings.item()
    assert "on the uplink has its threshold exactly on a fade of 3 dB that lasts 1 %" in found


@pytest.mark.parametrize("level_db", [3.003, 5.011])
def test_the_stated_error_covers_a_degradation_within_one_cell_of_the_fade(level_db):
    result = sharing(
        {"a": mcsim.ConstantInterferer(i_over_n_db=0)},
        {"a": mcsim.AddedUnavailability(degradation_db=level_db, percent=1e-4)},
        1000,
        fade=mcsim.TableFade(degradation_db=[0, 20], percent=[10, 1e-3]),
    )
    # The fade exceeds x dB for 10^(1 - x/5) % of the time.
    right_db = i_over_n_db(5 * math.log10(1 + 1e-4 / 10 ** (1 - level_db / 5)))
    assert abs(margins(result, "analytic")["a"] - right_db) <= result.analytic_error_db.item()


@pytest.mark.parametrize(("modes", "warns"), [(MODES, True), (None, False)])
def test_fades_outside_their_table_that_could_cost_a_near_mode_are_warned_of(modes, warns):
    def run(**rows):
        return sharing(
            {"a": mcsim.ConstantInterferer(i_over_n_db=-7.5)},
            {"a": mcsim.Throughput(percent=3, modes=modes)},
            2000,
            victim={"clear_sky_cn_db": 10.9},
            fade=mcsim.TableFade(**rows),
        )

    short = run(degradation_db=[0.95, 14], percent=[5, 0.001])
    whole = run(degradation_db=[0, 0.95, 14], percent=[50, 5, 0.001])
    too_high_db = margins(short, "analytic")["a"] - margins(whole, "analytic")["a"]
    assert ("leans on fades commoner" in short.warnings.item()) == (too_high_db > 1) == warns


@pytest.mark.parametrize(("level_db", "along"), [(-18, "+3.00"), (0.001, "-15.00")])
def test_the_lines_between_a_masks_rows_are_warned_of_whatever_the_verdict(level_db, along):
    """A solution lies where the rows' margin is zero, to either side."""
    mask = mcsim.Mask(i_over_n_db=[-20, 0], percent=[10, 0.001])
    interferer = mcsim.ConstantInterferer(i_over_n_db=level_db, percent=1)
    # The line allows -15 dB for 1 % of the time.
    assert f"would give {along} dB" in sharing({"a": interferer}, {"m": mask}, 2000).warnings.item()


@pytest.mark.parametrize(("kind", "warns"), [("objective", True), ("added-unavailability", False)])
def test_time_unserved_that_would_come_off_an_objectives_allowance_is_warned_of(kind, warns):
    changes = {"criteria": {"a": {"type": kind, "degradation_db": 5, "percent": 0.45}}}
    changes |= QUICK | {"victim.tracking.min_elevation_deg": 19}
    result = run_file(TRAPS / "mostly-unserved.toml", changes)
    assert 0.3 < result.unserved_percent.sel({"method": "analytic"}) < 0.45
    assert ("no satellite to use" in result.warnings.item()) == warns


def test_a_carrier_that_reaches_out_of_the_fccs_bands_is_warned_of():
    changes = {"victim.carrier": {"symbol_rate_mbaud": 400, "roll_off": 0.2}}
    changes |= QUICK | {"victim.frequency_ghz": 18.55}
    assert (
        "18.31 to 18.79 GHz" in run_file(TRAPS / "fcc-outside-bands.toml", changes).warnings.item()
    )


def tracking_a_ring(criterion, i_over_n_db):
    """A station on the equator follows the highest of 24 satellites on it."""
    shell = {"altitude_km": 1000, "inclination_deg": 0, "planes": 1, "per_plane": 24}
    return sharing(
        {"a": mcsim.ConstantInterferer(i_over_n_db=i_over_n_db)},
        {"a": criterion},
        victim={
            "station": {"latitude_deg": 0, "longitude_deg": 0},
            "tracking": {"shells": [shell], "selection": "highest", "min_elevation_deg": 10},
        },
        fade=mcsim.TableFade(degradation_db=[0, 10], percent=[10, 0.1], reference_elevation_deg=90),
    )


def ring_margin_db(level_db, percent):
    """For added unavailability, with the fade scaled to each elevation, and an I/N of 0 dB."""
    central = np.linspace(0, math.pi / 24, 100_001)
    sines = np.sin(np.arctan2(np.cos(central) - 6378.145 / 7378.145, np.sin(central)))

    def outage(room_db):
        return np.mean(np.where(room_db * sines <= 10, 10 ** (1 - room_db * sines / 5), 0))

    def excess(loss_db):
        return outage(level_db - loss_db) - outage(level_db) - percent

    return i_over_n_db(optimize.brentq(excess, 1e-6, level_db - 1e-6))


@pytest.mark.parametrize(("level_db", "percent"), [(6, 0.1), (12, 0.005), (13, 0.003)])
def test_the_stated_error_covers_that_of_the_classes_of_elevation(level_db, percent):
    result = tracking_a_ring(mcsim.AddedUnavailability(degradation_db=level_db, percent=percent), 0)
    error_db = margins(result, "analytic")["a"] - ring_margin_db(level_db, percent)
    assert abs(error_db) <= result.analytic_error_db.item()


def test_a_pass_that_the_classes_of_elevation_make_is_undecided():
    result = tracking_a_ring(mcsim.AddedUnavailability(degradation_db=12, percent=0.005), -14)
    assert ring_margin_db(12, 0.005) + 14 < 0 < result.margin_low_db.item()
    assert result.verdict.item() == "undecided"
    assert "classes of elevation" in result.note.item()
