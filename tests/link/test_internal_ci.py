"""The internal C/I against a plain twin that adds it to the noise at every moment."""

import math

import numpy as np
import pytest
from scipy.optimize import brentq

import mcsim
from mcsim.itu import s2131
from tests.support import margins, sharing

CLEAR_DB, INTERNAL_DB = 20.0, 13.0
STEADY = {"i": mcsim.ConstantInterferer(i_over_n_db=-10)}
FADE = {"model": "table", "degradation_db": [0, 20], "percent": [100, 0.01]}
# That fade is exceeded for 10^(-x / 5) of the time, down to 20 dB.
FADES_DB = np.minimum(-5 * np.log10((np.arange(400_000) + 0.5) / 400_000), 20)
MODES = {"cn_db": [0, 6, 11, 13, 16], "efficiency": [1, 2, 3, 4, 5]}


def seen_db(fade_db, i_over_n_db, clear_db=CLEAR_DB):
    outside = 10 ** ((fade_db - clear_db) / 10) * (1 + 10 ** (i_over_n_db / 10))
    return -10 * np.log10(outside + 10 ** (-INTERNAL_DB / 10))


def judged(criterion, **victim):
    victim = {"clear_sky_cn_db": CLEAR_DB, "internal_ci_db": INTERNAL_DB} | victim
    return sharing(STEADY, {"a": criterion}, victim=victim, fade=FADE, run={"precision_db": 0.07})


def assert_margin(result, expected_db):
    assert margins(result, "analytic")["a"] == pytest.approx(expected_db, abs=0.02)
    assert margins(result, "simulated")["a"] == pytest.approx(expected_db, abs=0.1)


@pytest.mark.parametrize(
    "threshold",
    [{"cn_db": 6}, {"ber": 1e-6}, {"degradation_db": float(seen_db(0, -math.inf)) - 6}],
    ids=str,
)
def test_every_form_of_threshold_counts_it_as_noise(threshold):
    curve = {"cn_db": [4, 6, 8], "ber": [1e-3, 1e-6, 1e-10]}
    result = judged(mcsim.Objective(**threshold, percent=1), ber_curve=curve)
    # The fade is 10 dB for 1 % of the time.
    assert_margin(result, brentq(lambda rise: seen_db(10, rise - 10) - 6, -30, 30))


def staircase(cn_db):
    return np.append(0, MODES["efficiency"])[np.searchsorted(MODES["cn_db"], cn_db, "right")]


@pytest.mark.parametrize("clear_db", [20, 40])
@pytest.mark.parametrize(("modes", "efficiency"), [(MODES, staircase), (None, s2131.efficiency)])
def test_the_modem_counts_it_as_noise(modes, efficiency, clear_db):
    def loss(rise_db):
        both, alone = (seen_db(FADES_DB, each, clear_db) for each in (rise_db - 10, -math.inf))
        return 1 - efficiency(both).mean() / efficiency(alone).mean()

    result = judged(mcsim.Throughput(percent=1, modes=modes), clear_sky_cn_db=clear_db)
    assert_margin(result, brentq(lambda rise: loss(rise) - 0.01, -30, 40, xtol=1e-3))


@pytest.mark.parametrize(
    ("criterion", "message"),
    [
        (mcsim.Objective(cn_db=13, percent=1), r"below victim.internal_ci_db \(13\): no carrier"),
        (mcsim.Objective(cn_db=12.5, percent=1), r"internal_ci_db \(12.2099\).*fail in clear sky"),
        (
            mcsim.Throughput(percent=1, modes={"cn_db": [14], "efficiency": [1]}),
            "carries nothing at 12.2099 dB.*and internal_ci_db",
        ),
    ],
)
def test_a_threshold_that_it_puts_out_of_reach_is_refused(criterion, message):
    with pytest.raises(mcsim.StudyError, match=message):
        judged(criterion)


def test_a_loss_as_threshold_needs_the_clear_sky_cn_beside_it():
    with pytest.raises(mcsim.StudyError, match="needs the link's C/N in clear sky"):
        judged(mcsim.Objective(degradation_db=3, percent=1), clear_sky_cn_db=None)
