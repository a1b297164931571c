"""The criteria on C/I and C/(N+I), against closed forms."""

import math

import pytest
from scipy.stats import norm

import mcsim
from tests.support import margins, sharing

# This fade is 10 dB for 1 % of the time.
FADE = {"model": "table", "degradation_db": [0, 20], "percent": [100, 0.01]}
VICTIM = {"clear_sky_cn_db": 20, "internal_ci_db": 15}


def assert_margins(result, expected_db):
    assert margins(result, "analytic") == pytest.approx(expected_db, abs=0.02)
    assert margins(result, "simulated") == pytest.approx(expected_db, abs=0.1)


def test_c_over_i_sees_neither_the_fade_nor_the_internal_interference():
    interferers = {"i": {"type": "scipy", "distribution": norm(-15, 3)}}
    criteria = {"a": {"type": "C/I", "c_over_i_db": 25, "percent": 1}}
    result = sharing(interferers, criteria, 100_000, victim=VICTIM, fade=FADE)
    assert_margins(result, {"a": 20 - (-15 + 3 * 2.3263) - 25})
    assert (result.criterion_limit.item(), result.limit_level_db.item()) == (25, -5)


def test_c_over_i_of_two_networks_is_that_of_the_pfds():
    """Whatever the noise: 40 dBW in 10 MHz against 3 dB(W/MHz), from one place."""
    satellite = {"longitude_deg": 10}
    victim = {
        "frequency_ghz": 12,
        "bandwidth_mhz": 10,
        "noise_temperature_k": 173,
        "station": {"latitude_deg": 45, "longitude_deg": 0},
        "satellite": satellite,
        "antenna": {"pattern": "S.1428", "diameter_m": 1.2},
        "budget": {"eirp_dbw": 40},
    }
    gso = {"type": "gso", "satellite": satellite, "eirp_dbw_mhz": 3}
    both = {"type": "C/I", "c_over_i_db": 20, "percent": 1}
    criteria = {"both": both, "each": both | {"single_entry": True}}
    result = sharing({"a": gso, "b": gso}, criteria, 2000, victim=victim)
    assert_margins(result, {"both": 7 - 3.0103, "each": 7})


def test_c_over_n_plus_i_sees_both():
    criteria = {"a": {"type": "C/(N+I)", "c_over_n_plus_i_db": 6, "percent": 1}}
    interferers = {"i": mcsim.ConstantInterferer(i_over_n_db=-10)}
    result = sharing(interferers, criteria, 100_000, victim=VICTIM, fade=FADE)
    # In that fade N/C is 0.1, and the internal I/C is 10^-1.5.
    assert_margins(result, {"a": 10 * math.log10((10**-0.6 - 0.1 - 10**-1.5) / 0.1) + 10})


@pytest.mark.parametrize(
    ("criterion", "keys", "message"),
    [
        ({"type": "C/I", "c_over_i_db": 9}, {}, "add victim.clear_sky_cn_db or budget"),
        ({"type": "C/(N+I)", "c_over_n_plus_i_db": 9}, {"victim": VICTIM}, "fade: is missing"),
        (
            {"type": "C/(N+I)", "c_over_n_plus_i_db": 14},
            {"victim": VICTIM, "fade": FADE},
            "c_over_n_plus_i_db: .* would fail in clear sky",
        ),
    ],
)
def test_what_they_need_is_asked_for(criterion, keys, message):
    interferers = {"i": mcsim.ConstantInterferer(i_over_n_db=-10)}
    with pytest.raises(mcsim.StudyError, match=message):
        sharing(interferers, {"a": criterion | {"percent": 1}}, **keys)
