import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mcsim
from mcsim.itu import m1315
from tests.support import STUDIES, margins, refusal, run_file

EXAMPLE = STUDIES / "m1315.toml"
STILL = {"motion": None, "run": None}


@given(st.floats(0.01, 1e6), st.floats(-5, 5))
def test_the_msk_spectrum_is_equation_5_with_unit_area_and_no_hole(rate_khz, chips):
    area = (
        m1315.shape_factor(rate_khz * np.arange(-400, 400, 0.125), rate_khz).sum() * rate_khz * 125
    )
    assert area == pytest.approx(1, abs=1e-9)
    quarters = rate_khz / 4 * np.array([1, -1, 1 + 1e-15, 1 - 1e-12])
    assert m1315.shape_factor(quarters, rate_khz) * 1000 * rate_khz == pytest.approx(1)
    if abs(abs(chips) - 0.25) > 1e-3:
        printed = 16 / math.pi**2 * (math.cos(math.tau * chips) / (1 - 16 * chips**2)) ** 2
        found = m1315.shape_factor(chips * rate_khz, rate_khz) * 1000 * rate_khz
        assert found == pytest.approx(printed, abs=1e-12)


def test_bpsk():
    assert m1315.shape_factor([0, 0.5, 1], 1, "BPSK") * 1000 == pytest.approx(
        [1, 4 / math.pi**2, 0]
    )


def test_a_cases_margin_is_the_rise_that_uses_up_the_operating_margin():
    margin_db = margins(run_file(EXAMPLE, STILL), "analytic")["four"]
    names = mcsim.load_study(EXAMPLE).interferers
    raised = run_file(EXAMPLE, STILL | {f"interferers.{n}.eirp_dbw": 7 + margin_db for n in names})
    assert raised.case_detailed_loss_db.sel(case="four") == pytest.approx(5, abs=1e-5)


def test_screening_says_when_it_would_mislead():
    result = run_file(EXAMPLE, STILL | {"screening_db": 1.5})
    assert list(result.needs_detail.values) == [False, True, True]
    assert "The screening clears one-in-line" in result.warnings.item()


def places(rng, count, altitude_km, tilt_deg, planes, slots):
    plane, slot = np.divmod(np.arange(planes * slots), slots)
    node = math.tau * (plane / planes + rng.random((count, 1)))
    along = math.tau * ((slot + plane / planes) / slots + rng.random((count, 1)))
    tilt = math.radians(tilt_deg)
    flat = np.exp(1j * node) * (np.cos(along) + 1j * math.cos(tilt) * np.sin(along))
    xyz = np.stack([flat.real, flat.imag, math.sin(tilt) * np.sin(along)], axis=-1)
    up = np.array([math.cos(math.radians(40)), 0, math.sin(math.radians(40))])
    paths = (6378.145 + altitude_km) * xyz - 6378.145 * up
    range_km = np.linalg.norm(paths, axis=-1)
    loss_db = 32.4478 + 20 * np.log10(137.5 * range_km)
    return paths / range_km[..., None], paths @ up / range_km, loss_db


def test_motion_against_a_plain_twin():
    rng, count = np.random.default_rng(3), 150_000
    own, own_rise, own_loss_db = places(rng, count, 1000, 53, 6, 4)
    other, rise, loss_db = places(rng, count, 775, 45, 4, 8)
    best = np.arange(count), own_rise.argmax(axis=1)
    is_main = np.einsum("nsk,nk->ns", other, own[best]) > math.cos(math.radians(14))
    shape_db = np.resize([56.66, 61.71, 56.66, 61.71], 32)
    density_db = 7 - np.maximum(loss_db, 136) - np.where(is_main, 13, 23) - shape_db
    carrier_db = -14 - np.maximum(own_loss_db[best], 139.5)
    ratio = np.sum((rise > 0) * 10 ** (density_db / 10), axis=1) * 10 ** ((44.04 - carrier_db) / 10)
    ratio = ratio[own_rise[best] > math.sin(math.radians(5))]
    for percent in (20, 2):
        expected_db = 10 * math.log10((10**0.5 - 1) / np.percentile(ratio, 100 - percent))
        result = run_file(EXAMPLE, {"motion.percent": percent, "run.samples": 300_000})
        found_db = result.margin_db.sel(criterion="in-motion").values
        assert found_db == pytest.approx(expected_db, abs=0.06)


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        ({"cases.four": ["main-1000"]}, 'did you mean "main-100"'),
        ({"motion.tracking.selection": "longest-hold"}, "motion.tracking.selection"),
        ({"motion.shells[0].node_deg": 3}, "motion.shells[0].node_deg"),
        ({"motion.tracking.shells[0].altitude_km": 2000}, "loss_db: is below the 149.0 dB"),
        ({"network.chip_rate_khz": 614_400}, "give both in kHz"),
        ({"motion.offsets_khz": [0] * 33}, "more channels than the 32 satellites"),
        ({"motion.station.latitude_deg": 89}, "motion.tracking: never has a satellite"),
    ],
)
def test_faults(overrides, words):
    assert words in refusal(EXAMPLE, overrides)
