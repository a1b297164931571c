import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mcsim
from mcsim.radio.gain_table import GainTable
from tests import twin
from tests.support import KU_SHELL, refusal


@pytest.mark.parametrize(
    ("antenna", "angle", "gain"),
    [
        # At 29.9792458 GHz a diameter of 1 m is 100 wavelengths.
        (
            mcsim.S1428Antenna(diameter_m=0.2),
            [0, 2, 4.7, 10, 80, 180],
            [33.72, 29.72, 12.08, 4, -9, -5],
        ),
        (mcsim.S1428Antenna(diameter_m=0.5), [0, 1.85, 50, 100, 180], [41.68, 22.03, -9, -4, -9]),
        (
            mcsim.S1428Antenna(diameter_m=2),
            [0, 0.6, 1, 20, 50, 80, 180],
            [54.42, 33.52, 29, -5.03, -12, -7, -12],
        ),
        (
            mcsim.S1323Antenna(diameter_m=2, gain_dbi=53),
            [0, 0.2, 0.6, 10, 37, 180],
            [53, 49, 33.52, 4, -10, -10],
        ),
        (
            mcsim.S1323GsoAntenna(diameter_m=2, gain_dbi=53),
            [0, 0.2, 0.9, 1, 10, 47, 48, 180],
            [53, 49, 32, 32, 7, -9.8, -10, -10],
        ),
        (
            mcsim.S465Antenna(diameter_m=2),
            [0, 0.2, 0.6, 1, 10, 48, 180],
            [53.72, 49.72, 36.52, 32, 7, -10, -10],
        ),
        (mcsim.S465Antenna(diameter_m=0.2), [0, 4, 4.4, 10], [33.72, 17.72, 15.91, 7]),
        (
            mcsim.S580Antenna(diameter_m=2, gain_dbi=54),
            [0, 1, 20, 25, 30, 180],
            [54, 29, -3.53, -3.5, -4.93, -10],
        ),
        (mcsim.Appendix8Antenna(diameter_m=2), [0, 0.6, 10, 48, 180], [53.72, 36.52, 7, -10, -10]),
        (mcsim.Appendix8Antenna(diameter_m=0.1), [0, 9, 10, 48, 180], [27.7, 17, 17, 0, 0]),
        (
            mcsim.S672Antenna(gain_dbi=40, beamwidth_deg=1, near_sidelobe_db=-25),
            [0, 0.5, 1.4, 2, 5, 180],
            [40, 37, 16.48, 15, 10, 0],
        ),
        (
            mcsim.S1528Antenna(gain_dbi=40, beamwidth_deg=1, near_sidelobe_db=-15),
            [0, 1, 2, 31.6, 90, 180],
            [40, 31.51, 25, 0, 0, 10],
        ),
        (
            mcsim.S1528SmallAntenna(gain_dbi=35, beamwidth_deg=2, orbit="LEO"),
            [0, 1.5, 15, 180],
            [35, 28.25, 3.25, 0],
        ),
        (
            mcsim.S1528SmallAntenna(gain_dbi=35, beamwidth_deg=2, orbit="MEO", far_sidelobe_dbi=-5),
            [2, 20, 180],
            [23, -2, -5],
        ),
        (mcsim.IsotropicAntenna(), [0, 180], [0, 0]),
        (
            mcsim.TableAntenna(angle_deg=[180, 10, 0], gain_dbi=[-17, 0, 30]),
            [0, 5, 95, 180],
            [30, 15, -8.5, -17],
        ),
    ],
)
def test_patterns_at_angles_worked_out_from_their_formulas(antenna, angle, gain):
    found = antenna.off_axis_gain_dbi(np.array(angle, dtype=float), 29.9792458)
    np.testing.assert_allclose(found, gain, atol=0.006)


@pytest.mark.parametrize("diameter", [0.52, 1.2, 3, 30])
def test_the_gain_table_is_within_a_hundredth_of_a_db_in_the_forward_lobes(diameter):
    victim = mcsim.load_study(KU_SHELL, {"victim.antenna.diameter_m": diameter}).victim
    angles = np.geomspace(1e-4, 33, 5000)
    found = GainTable(victim.antenna, 11.7).at((2 * np.sin(np.radians(angles) / 2)) ** 2)
    expected = twin.gain_dbi(victim.antenna, 11.7, angles)
    np.testing.assert_allclose(10 * np.log10(found), expected, atol=0.01)


sizes = st.floats(1.3, 30)
gains = st.floats(31, 50)
patterns = st.one_of(
    *(
        st.builds(kind, diameter_m=sizes)
        for kind in (
            mcsim.S1428Antenna,
            mcsim.S465Antenna,
            mcsim.S580Antenna,
            mcsim.Appendix8Antenna,
        )
    ),
    *(
        st.builds(kind, gain_dbi=gains, beamwidth_deg=st.floats(0.05, 120))
        for kind in (mcsim.S672Antenna, mcsim.S1528Antenna)
    ),
    st.builds(
        mcsim.S1528SmallAntenna,
        gain_dbi=gains,
        beamwidth_deg=st.floats(2, 120),
        orbit=st.just("LEO"),
    ),
)


@given(patterns)
def test_each_pattern_is_finite_from_0_to_180_degrees_and_peaks_on_its_axis(antenna):
    antenna.check(12)
    gain = antenna.off_axis_gain_dbi(np.append(0, np.geomspace(1e-3, 180, 3000)), 12)
    assert np.isfinite(gain).all()
    assert gain.max() == gain[0]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"pattern": "S.580", "diameter_m": 1.2}, "S.580 starts at 50 wavelengths"),
        ({"pattern": "S.465", "diameter_m": 0.1}, "S.465 starts at 10 wavelengths"),
        ({"pattern": "Appendix 8", "diameter_m": 0.04}, "starts at 2.1 wavelengths"),
        ({"pattern": "S.465", "diameter_m": 1, "gain_dbi": 50}, "a perfect 1 m dish"),
        ({"pattern": "S.672", "gain_dbi": 15, "beamwidth_deg": 17}, "give at least 20"),
        (
            {"pattern": "S.672", "gain_dbi": 40, "beamwidth_deg": 1, "near_sidelobe_db": -22},
            "must be -20, -25 or -30",
        ),
        (
            {"pattern": "S.1528-1.3", "gain_dbi": 40, "beamwidth_deg": 1, "orbit": "LEO"},
            "ends at 35 wavelengths",
        ),
        ({"pattern": "table", "angle_deg": [0, 90], "gain_dbi": [1, 0]}, "must run from 0 to 180"),
        (
            {"pattern": "table", "angle_deg": [0, 9, 5, 180], "gain_dbi": [1] * 4},
            "out of order between 9 and 5",
        ),
    ],
)
def test_sizes_outside_a_patterns_range_are_refused(keys, words):
    assert words in refusal(KU_SHELL, {"victim.antenna": keys})
