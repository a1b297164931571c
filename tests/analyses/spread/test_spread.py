import math
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mcsim
from mcsim.itu import m1315
from tests.support import STUDIES, margins, refusal, run_file

EXAMPLE = STUDIES / "m1315.toml"
BOTH_HOPS = STUDIES / "m1315-uplink.toml"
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
    """A square chip of 1/8 ms puts its own length, times the square of a sinc, in each Hz."""
    found = m1315.shape_factor([0, 4, 8], 8, "BPSK")
    assert found * 8000 == pytest.approx([1, 4 / math.pi**2, 0])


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
        loss_db = 10 * math.log10(1 + np.percentile(ratio, 100 - percent))
        assert result.criterion_found.values[-1] == pytest.approx(loss_db, abs=0.06)


def test_more_loss_on_the_downlink_weakens_the_carrier_in_motion_too():
    """Six dB more loss and six dB less power are the same to the gateway."""
    quick = {"motion.percent": 5, "run.samples": 5000, "network.downlink.loss_db": 146}
    lossy = run_file(EXAMPLE, quick | {"network.downlink.loss_db": 152})
    weak = run_file(EXAMPLE, quick | {"network.downlink.eirp_dbw": -20})
    assert margins(lossy, "analytic") == pytest.approx(margins(weak, "analytic"), abs=1e-4)
    assert lossy.motion_excess_loss_db == pytest.approx(152 - 145.3, abs=0.005)


def test_a_gateway_that_is_often_without_a_satellite_warns():
    _, rise, _ = places(np.random.default_rng(4), 40_000, 1000, 53, 6, 4)
    percent = 100 * np.mean(rise.max(axis=1) < math.sin(math.radians(30)))
    keys = {"motion.tracking.min_elevation_deg": 30, "motion.percent": 5, "run.samples": 2000}
    (stated,) = re.findall(r"unserved.* for (\S+) %", run_file(EXAMPLE, keys).warnings.item())
    assert float(stated) == pytest.approx(percent, abs=1)


def test_the_worst_carriers_of_the_uplink_count_in_motion():
    quick = {"motion.percent": 5, "run.samples": 20_000, "run.precision_db": 0.05}
    terminal = {"hop": "uplink", "eirp_dbw": 10, "loss_db": 141.1, "offset_khz": 0}
    carriers = {"interferers.t": terminal, "cases.one": ["t"], "cases.two": ["t", "t", "main-0"]}
    alone, both = run_file(EXAMPLE, quick), run_file(EXAMPLE, quick | carriers)
    # As shares of the interference that the operating margin allows.
    two = 2 * 10 ** ((44.04 + 10.1 - 55.79) / 10) / (10**0.5 - 1)
    for method in ("analytic", "simulated"):
        expected_db = -10 * math.log10(10 ** (-margins(alone, method)["in-motion"] / 10) + two)
        assert margins(both, method)["in-motion"] == pytest.approx(expected_db, abs=0.05)
    uplink_percent = 100 * two * 10 ** (expected_db / 10)
    assert both.hop_share_percent.values[-1, 0] == pytest.approx(uplink_percent, rel=0.02)
    assert both.share_percent[-1].isnull().all()


def despread_density(offset_khz, chip_rate_khz):
    """What a correlator makes of a unit tone, per Hz: from the half-sine pulse of MSK itself."""
    length_s = 2 / (1000 * chip_rate_khz)
    times_s = (np.arange(4000) + 0.5) * length_s / 4000
    pulse = np.sin(math.pi * times_s / length_s)
    response = np.mean(pulse * np.exp(2000j * math.pi * offset_khz * times_s))
    return length_s * abs(response) ** 2 / np.mean(pulse**2)


def test_carriers_on_both_hops_followed_in_watts_through_the_transponder():
    def watts(level_db):
        return 10 ** (level_db / 10)

    k, user_w = 1.380649e-23, watts(3.5 - 144.7)
    carrier_w = watts(-14 - 145.3)
    gain = carrier_w / user_w
    noise = gain * (k * watts(30) + 11 * watts(3.5 - 141.1) / 905e3) + k * watts(19.2)
    ups = [(7 - 141.1, 100), (7 - 141.1, 250), (20 - 144.7 - 8 - 2, 300)]
    downs = [(7 - 143.9 - 13, 100), (7 - 136 - 23, 100), (7 - 136 - 23, 250), (7 - 136 - 23, 250)]
    up, down = (
        sum(watts(dbw) * despread_density(khz, 614.4) for dbw, khz in own) for own in (ups, downs)
    )
    result = run_file(BOTH_HOPS, {"interferers.gateway-300.discrimination_db": 2})
    both, densities = result.sel(case="both", criterion="both"), np.array([gain * up, down])
    found = [both.case_uplink_cnd_dbhz, both.case_downlink_cnd_dbhz]
    assert watts(np.array(found)) == pytest.approx(carrier_w / densities, rel=1e-5)
    total = carrier_w / (noise + densities.sum())
    assert watts(both.case_detailed_total_dbhz) == pytest.approx(total, rel=1e-5)
    rise = (watts(5) - 1) * noise / densities.sum()
    assert watts(both.margin_db[0]) == pytest.approx(rise, rel=1e-5)
    assert result.case_uplink_cnd_dbhz.sel(case="down") == math.inf
    assert not result.warnings.item()


def test_by_annex_2_eleven_carriers_on_the_uplink_equal_the_eleven_other_users():
    """Equation 3 spreads the other users evenly over the band, and its printed result is 45.6."""
    user = {"hop": "uplink", "eirp_dbw": 3.5, "loss_db": 141.1, "offset_khz": 77}
    result = run_file(BOTH_HOPS, {"interferers": {"u": user}, "cases": {"all": ["u"] * 11}})
    assert result.case_simplified_cnd_dbhz.item() == pytest.approx(45.6, abs=0.05)


def test_the_terminal_and_the_page_show_each_hop(command, tmp_path):
    printed = command("run", BOTH_HOPS, "-o", "r.nc").stdout
    assert re.search(r"terminal-100 +uplink +52\.47", printed)
    assert re.search(r"both +47\.73 +44\.24 +30\.96", printed)
    command("report", "r.nc", "-o", "r.html")
    assert "uplink carriers" in (tmp_path / "r.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        # A parabola's mean over a width w is w^2 / 12, against 1 kHz squared at the centre.
        ({"interferers.a.offset_khz": 615.4, "network.spectrum": "BPSK"}, "6.1 dB stronger"),
        ({"interferers.a.offset_khz": 460.8}, "all leans on a null of the MSK spectrum"),
        ({"interferers.a.offset_khz": 148_500}, "band on the uplink, the nearest at 148500 kHz"),
        ({"cases": {"c": ["b"]}}, "a is in no case, but alone it costs 8.95 dB"),
    ],
)
def test_a_plan_that_passes_too_easily_warns(overrides, words):
    carriers = {
        "a": {"hop": "uplink", "eirp_dbw": 20, "loss_db": 141.1, "offset_khz": 0},
        "b": {"lobe": "side", "eirp_dbw": -200, "loss_db": 136, "offset_khz": 0},
    }
    plan = {"interferers": carriers, "cases": None}
    assert not run_file(BOTH_HOPS, plan).warnings.item()
    assert words in run_file(BOTH_HOPS, plan | overrides).warnings.item()


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        ({"cases.four": ["main-1000"]}, 'did you mean "main-100"'),
        ({"motion.tracking.selection": "longest-hold"}, "motion.tracking.selection"),
        ({"motion.shells[0].node_deg": 3}, "motion.shells[0].node_deg"),
        ({"motion.tracking.shells[0].altitude_km": 2000}, "loss_db: is below the 149.0 dB"),
        ({"interferers.main-0.hop": "uplink"}, "main-0.lobe: is the gateway's"),
        ({"interferers.main-0.lobe": None}, "main-0.lobe: is missing"),
        ({"interferers.main-0.isolation_db": 3}, 'isolation_db: goes with hop = "uplink"'),
        ({"network.chip_rate_khz": 614_400}, "give both in kHz"),
        ({"motion.offsets_khz": [0] * 33}, "more channels than the 32 satellites"),
        ({"motion.station.latitude_deg": 89}, "motion.tracking: never has a satellite"),
    ],
)
def test_faults(overrides, words):
    assert words in refusal(EXAMPLE, overrides)
