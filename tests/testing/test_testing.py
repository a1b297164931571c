"""`mcsim.testing`: our own models pass its checks, and broken ones do not."""

import numpy as np
import pytest
from hypothesis import given, settings
from scipy import stats

import mcsim
from mcsim import testing
from tests.support import KU_SHELL, run_quietly


@given(testing.fades(), testing.interferers())
def test_our_distributions_pass(fade, interferer):
    testing.check_fade(fade)
    testing.check_interferer(interferer)


def test_rain_with_its_effects_and_a_bare_scipy_distribution_pass():
    effects = {
        "sky_noise": True,
        "power_control": {"range_db": 3},
        "diversity": {"separation_km": 9},
    }
    testing.check_fade(
        mcsim.P618Fade(polarisation="circular", **effects), mcsim.load_study(KU_SHELL).victim
    )
    testing.check_interferer(stats.norm(-12, 3))


@pytest.mark.parametrize(
    "antenna",
    [
        mcsim.Appendix8Antenna(diameter_m=2),
        mcsim.IsotropicAntenna(),
        mcsim.S465Antenna(diameter_m=9),
        mcsim.S580Antenna(diameter_m=2),
        mcsim.S672Antenna(gain_dbi=38, beamwidth_deg=2),
        mcsim.S1323Antenna(diameter_m=3, gain_dbi=49),
        mcsim.S1323GsoAntenna(diameter_m=3, gain_dbi=49),
        mcsim.S1428Antenna(diameter_m=30),
        mcsim.S1528Antenna(gain_dbi=35, beamwidth_deg=3),
        mcsim.S1528SmallAntenna(gain_dbi=30, beamwidth_deg=5, orbit="LEO"),
        mcsim.TableAntenna(angle_deg=[0, 2, 180], gain_dbi=[30, 0, -10]),
    ],
    ids=lambda each: each.pattern,
)
def test_our_antennas_pass(antenna):
    testing.check_antenna(antenna, 12)


def fade_of(function):
    class Broken(mcsim.Fade):
        def exceeded_db(self, percent):
            return function(percent)

    return Broken()


def antenna_of(function):
    class Broken(mcsim.Antenna):
        def off_axis_gain_dbi(self, angle_deg, frequency_ghz):
            return function(angle_deg)

    return Broken()


@pytest.mark.parametrize(
    ("function", "words"),
    [
        (lambda percent: percent / 10, "rise with the percentage"),
        (lambda percent: np.where(percent < 1e-6, np.nan, 1.0), "NaN"),
        (lambda percent: 1 - percent / 10, "negative"),
        (lambda percent: np.sort(-np.log(percent / 100))[::-1], "other entries"),
        (lambda percent: -np.log(percent / 100) + (len(percent) > 50_000), "its samples"),
    ],
)
def test_a_broken_fade_fails(function, words):
    with pytest.raises(AssertionError, match=words):
        testing.check_fade(fade_of(function))


@pytest.mark.parametrize(
    ("function", "words"),
    [
        (lambda angle: np.where(angle < 180, 0, np.nan), "NaN"),
        (lambda angle: 40 - np.radians(angle) ** 2, "mean gain"),
        (lambda angle: 3 * np.sin(300 * angle), "too fine"),
    ],
)
def test_a_broken_antenna_fails(function, words):
    with pytest.raises(AssertionError, match=words):
        testing.check_antenna(antenna_of(function), 12)


@settings(max_examples=20)
@given(testing.studies())
def test_the_methods_agree_on_any_study(study):
    assert not any("rely on neither" in note for note in run_quietly(study).note.values)
