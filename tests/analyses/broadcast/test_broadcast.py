import math
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad

import mcsim
from mcsim.itu import bo1293
from tests.support import EQUATOR, STUDIES, margins, refusal, run_file, run_quietly

PLAN = STUDIES / "bo1293-plan.toml"
SHAPE = {"symbol_rate_mbaud": 27.5, "roll_off": 0.35}
rates, roll_offs = st.floats(0.5, 60), st.sampled_from([0, 1, 1e-9]) | st.floats(0, 1)


def raised_cosine(f, rate, roll_off):
    beyond = abs(f) - rate * (1 - roll_off) / 2
    if beyond <= 0 or beyond >= rate * roll_off:
        return float(beyond <= 0)
    return math.cos(math.pi / 2 * beyond / (rate * roll_off)) ** 2


def integral(df, wanted, other):
    corners = sorted(
        centre + side * rate * (1 + edge * fall) / 2
        for centre, (rate, fall) in ((0, wanted), (df, other))
        for side in (-1, 1)
        for edge in (-1, 1)
    )
    pieces = (
        quad(
            lambda f: raised_cosine(f, *wanted) * raised_cosine(f - df, *other), a, b, epsabs=1e-11
        )
        for a, b in pairwise(corners)
        if b - a > 1e-11
    )
    return sum(value for value, _ in pieces) / other[0]


@settings(max_examples=300)
@given(rates, roll_offs, rates, roll_offs, st.floats(0, 3), st.sampled_from([None, 0, 1e-14, 1e-8]))
def test_the_mask_is_the_integral_and_is_even(rate, fall, other_rate, other_fall, reach, nearly):
    if nearly is not None:  # the two slopes are as wide as each other, or nearly
        other_fall = min(rate * fall / other_rate * (1 + nearly), 1)
    wanted, other, df = (rate, fall), (other_rate, other_fall), reach * (rate + other_rate) / 2
    lobes = [integral(df - k * other_rate, wanted, other) for k in range(3)]
    expected = np.dot(lobes, [1, 10**-0.5, 10**-0.8]) / integral(0, wanted, wanted)
    found = 10 ** (bo1293.mask_db([df, -df], *wanted, *other, (-3, -6), 2) / 10)
    assert found[0] == found[1] == pytest.approx(expected, abs=1e-9, rel=0)


@pytest.mark.parametrize(
    ("arguments", "level_db"),
    [
        ((19.18, 27.5, 0.35, 27.5, 0.35, (-17, -27.5), 12), -4.7818),
        ((15, 27.5, 0.35, 20, 0.2), -3.1835),
        ((25, 30, 0, 30, 1), -7.0713),
        ((200, 30, 0, 30, 1), -math.inf),
    ],
)
def test_reference_values(arguments, level_db):
    assert bo1293.mask_db(*arguments) == pytest.approx(level_db, abs=5e-5)


def test_the_overlap_rule_and_the_ratios():
    found = bo1293.overlap_advantage_db([0, 13.5, -13.5, 40], 27, 20, 1)
    assert found == pytest.approx([1, 4.0103, 4.0103, math.inf], abs=1e-4)
    assert bo1293.aggregate_db(bo1293.protection_ratios_db(21, 0.45)) == pytest.approx(21)
    with pytest.raises(mcsim.StudyError, match="wanted_roll_off: must be from 0 to 1, not 35"):
        bo1293.mask_db(0, 27.5, 35, 27.5, 0.35)


def test_the_functions_defaults_and_ranges():
    assert bo1293.overlap_advantage_db(0, 27, 27) == 0
    with pytest.raises(mcsim.StudyError, match="must hold no NaN"):
        bo1293.aggregate_db([20, math.nan])
    with pytest.raises(mcsim.StudyError, match="sidelobes_db: must be from -300 to 0"):
        bo1293.mask_db(0, 27.5, 0, 27.5, 0, (0.5, -30))
    # Side lobes as strong as the main one, and no filter, put a whole carrier two rates away.
    assert bo1293.mask_db(55, 27.5, 0, 27.5, 0, (0, 0), 0) == pytest.approx(0)


@pytest.mark.parametrize(
    ("way", "levels_db"), [("downlink", [-18 - 12, -30 - 12]), ("uplink", [-29, -39.5])]
)
def test_each_link_has_the_side_lobes_of_appendix_1(way, levels_db):
    """With square spectra, a carrier one or two rates away puts just one side lobe in the band."""
    square = {"symbol_rate_mbaud": 20, "roll_off": 0}
    carriers = [square | {"offset_mhz": mhz, "c_over_i_db": 0} for mhz in (20, -40)]
    ratios = {"protection_ratio_db": 21, "feeder_allowance_db": 0.45}
    study = mcsim.BroadcastStudy(carrier=square, **ratios, **{way: {"carriers": carriers}})
    assert -run_quietly(study).interferer_advantage_db.values == pytest.approx(levels_db)


def plan(up, down, **keys):
    links = {
        way: {"carriers": [{"offset_mhz": f, "c_over_i_db": c, **SHAPE} for f, c in rows]}
        | keys.pop(way, {})
        for way, rows in (("uplink", up), ("downlink", down))
    }
    ratios = {"protection_ratio_db": 21, "feeder_allowance_db": 10 * math.log10(1.25)}
    return run_quietly(mcsim.BroadcastStudy(bandwidth_mhz=37.125, **ratios, **links, **keys))


def test_a_plan_against_sums_by_hand():
    result = plan([(0, 30)], [(37.125 / 2, 30), (0, 20), (50, 0)])
    limit = 10**-2.1
    expected = {
        "EPM-up": limit / 5 / 1e-3,
        "EPM-down": limit * 0.8 / 0.0105,
        "OEPM": limit / 0.0115,
    }
    assert margins(result, "analytic") == pytest.approx(
        {name: 10 * math.log10(each) for name, each in expected.items()}, abs=1e-6
    )
    assert list(result.verdict.values) == ["pass", "fail", "fail"]
    assert list(result.interferer_name.values) == [
        "downlink 2",
        "uplink 1",
        "downlink 1",
        "downlink 3",
    ]
    assert result.interferer_share_percent.values == pytest.approx(
        np.array([10, 1, 0.5, 0]) / 0.115
    )


def test_the_time_that_fades_make_oepm_negative_against_an_integral():
    fade = {"fade": mcsim.LognormalFade(median_db=1, sigma=0.8)}
    result = plan([(0, 30)], [(0, 27)], uplink=fade, downlink=fade, percent=1, run={"samples": 4e5})
    scores = np.linspace(-7, 7, 20_001)
    room = (10**-2.1 - 1e-3 * 10 ** (np.exp(0.8 * scores) / 10)) / 10**-2.7
    depth = np.log(np.maximum(10 * np.log10(np.maximum(room, 1)), 1e-300)) / 0.8
    chances = [math.erfc(each / 2**0.5) / 2 for each in depth]
    percent = 100 * np.average(chances, weights=np.exp(-(scores**2) / 2))
    assert result.negative_percent[0] == pytest.approx(percent, rel=0.005)
    assert result.negative_low_percent < percent < result.negative_high_percent


TABLE = {"fade": {"model": "table", "degradation_db": [1, 6, 14], "percent": [1, 0.1, 0.01]}}
QUICK = {"run": {"samples": 20_000}}


@pytest.mark.parametrize(("percent", "fade_db"), [(1, 1), (0.1, 6), (0.01, 14)])
def test_a_percentage_on_a_row_of_the_table_takes_that_rows_fade(percent, fade_db):
    result = plan([(99, 0)], [(0, 33)], downlink=TABLE, percent=percent, **QUICK)
    assert margins(result, "analytic")["OEPM/faded"] == pytest.approx(12 - fade_db, abs=1e-4)
    assert ("taken to last for 2 %" in result.warnings.item()) == (percent == 1)
    assert result.warnings.item().count("fade table") == (percent == 1)


@pytest.mark.parametrize("seed", range(8))
def test_chance_does_not_pass_a_plan_that_is_judged_where_its_table_ends(seed):
    result = plan([(99, 0)], [(0, 21.5)], downlink=TABLE, percent=1, run={"seed": seed})
    assert result.margin_db.values[-1] == pytest.approx([-0.5, -0.5], abs=0.1)
    assert result.verdict.values[-1] == "fail"


@pytest.mark.parametrize(
    ("up_db", "down_db", "percent", "words"),
    [
        (99, 33, 0.001, "judged at 0.001 % of the time, but the fade table covers 0.01 to 1 %"),
        (99, 20, 2, "judged at 2 % of the time, but the fade table covers 0.01 to 1 %"),
        (99, 36, 0.001, "ends at 14 dB and 0.01 %"),
        # The uplink takes up most of the allowance, so a fade of 2.4 dB is enough.
        (21.5, 33, 0.9, "the 1 dB that it gives there"),
    ],
)
def test_a_margin_from_beyond_the_fade_table_warns(up_db, down_db, percent, words):
    result = plan([(0, up_db)], [(0, down_db)], downlink=TABLE, percent=percent, **QUICK)
    assert words in result.warnings.item()


def test_side_lobes_that_the_overlap_rule_ignores_are_named():
    overlap_rule = {"carrier": None, "bandwidth_mhz": 27}
    result = run_file(STUDIES / "bo1293-example.toml", overlap_rule)
    assert "ignores first_sidelobe_db, second_sidelobe_db, filter_db" in result.warnings.item()
    assert "ignores" not in run_file(STUDIES / "bo1293-example.toml").warnings.item()


def test_a_file_of_carriers_equals_the_typed_plan(tmp_path):
    (tmp_path / "c.csv").write_text(
        "Carrier;Offset (MHz);C/I (dB);Symbol rate;Roll-off;Ls1\n"
        "far;38,36;5;27,5;0,35;-10\n;0;30;20;0;\n"
    )
    typed = [
        {"name": "far", "offset_mhz": 38.36, "c_over_i_db": 5, "first_sidelobe_db": -10, **SHAPE},
        {"offset_mhz": 0, "c_over_i_db": 30, "symbol_rate_mbaud": 20, "roll_off": 0},
    ]
    assert mcsim.PlanLink(carriers=tmp_path / "c.csv") == mcsim.PlanLink(carriers=typed)


@pytest.mark.parametrize(
    ("more", "words"),
    [(",Ls_two\n0,9,9,0,-9", 'unknown column "Ls_two"'), ("\nkHz,dB,Mbaud,\n0,9,9,0", "in kHz")],
)
def test_a_column_that_would_be_misread_is_refused(tmp_path, more, words):
    (tmp_path / "c.csv").write_text(f"offset,C/I,symbol rate,roll-off{more}\n")
    with pytest.raises(mcsim.StudyError, match=words):
        mcsim.PlanLink(carriers=tmp_path / "c.csv")


def test_a_sharing_study_takes_the_mask():
    base = run_file(EQUATOR, {"run": {"samples": 1000}})
    (name,) = mcsim.load_study(EQUATOR).interferers
    offset = {
        "run": {"samples": 1000},
        "victim.carrier": SHAPE,
        f"interferers.{name}.carrier": {"symbol_rate_mbaud": 20, "roll_off": 0.2},
        f"interferers.{name}.frequency_ghz": 12.015,
    }
    gained_db = (run_file(EQUATOR, offset).margin_db - base.margin_db)[:, 0]
    assert gained_db.values == pytest.approx(3.1835 + 10 * math.log10(27.5 / 20), abs=0.005)


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        ({"percent": None}, "percent: is missing"),
        ({"downlink.fade.sky_noise": True}, "downlink.fade.sky_noise"),
        (
            {"downlink.fade": {"model": "P.618", "polarisation": "circular"}},
            "needs downlink.station",
        ),
        ({"uplink": None, "downlink": None}, "needs [uplink] or [downlink]"),
        ({"uplink.carriers[0].roll_off": 35}, "uplink.carriers[0].roll_off: must be at most 1"),
    ],
)
def test_faults(overrides, words):
    assert words in refusal(PLAN, overrides)
