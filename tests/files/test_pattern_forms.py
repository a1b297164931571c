"""Antenna patterns in tables and in programs' formats give the gains that were written."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mcsim
from mcsim.files.patterns.envelope import upper_envelope
from tests.files.pattern_files import (
    ANGLES,
    GAINS,
    ROWS,
    grasp_cut,
    grasp_grid,
    msi,
    read,
    stk,
    table,
)
from tests.files.support import assert_like_twin

EVERYWHERE = np.linspace(0, 180, 1441)


def gains_of(antenna, angles=EVERYWHERE):
    return antenna.off_axis_gain_dbi(np.asarray(angles, dtype=float), 12)


def dish(off_axis):
    return np.interp(off_axis, ANGLES, GAINS)


@pytest.mark.parametrize(
    ("name", "warning"),
    [
        ("peak-at-90", "the beam peaks at 90 degrees"),
        ("two-cuts", r"Plane E and Plane H\) are folded into their upper envelope.* 6\.0 dB"),
        ("both-sides", "the two sides of the axis are folded"),
        ("spaces", ""),
        ("numpy-header", ""),
        ("stk", ""),
    ],
)
def test_the_samples_give_their_clean_twins_margins(name, warning):
    assert_like_twin(f"antenna-{name}", warning)


@st.composite
def cuts(draw):
    """Up to three cuts with two unlike sides, that share a peak of 30 dBi, on a 10 degree grid."""
    side = st.lists(st.integers(-80, -4), min_size=17, max_size=17)
    found = []
    for _ in range(draw(st.integers(1, 3))):
        back, left, right = draw(st.integers(-80, -4)), draw(side), draw(side)
        found.append(np.array([back, *left, 120, *right, back]) / 4)
    return found


def _turned(cut, first, axis):
    """The rows of one turn from the angle `first`, with the peak at the angle `axis`."""
    return [(first + 10 * k, cut[((first - axis) // 10 + k + 18) % 36]) for k in range(37)]


@settings(max_examples=150)
@given(
    cuts=cuts(),
    form=st.sampled_from(["columns", "pairs", "labels", "stacked", "turns", "stk", "grasp", "msi"]),
    first=st.sampled_from([-180, 0]),
    axis=st.sampled_from([0, 0, 90, 180, -40]),
    unit=st.sampled_from([("dBi", 0), ("dBd", 2.15), ("dBc", 30)]),
    mark=st.sampled_from([",", ";", "\t", "  "]),
    order=st.sampled_from([1, -1]),
    is_closed=st.booleans(),
)
def test_any_mixture_of_forms_gives_the_greatest_gain_at_each_angle(
    tmp_path_factory, cuts, form, first, axis, unit, mark, order, is_closed
):
    cuts = [cuts[0], cuts[-1]] if form == "msi" else cuts
    dbi = [_turned(cut, first, axis)[: 37 if is_closed else 36][::order] for cut in cuts]
    own = [[(angle, gain - unit[1]) for angle, gain in rows] for rows in dbi]
    angle, gain = "Angle (deg)", f"Gain ({unit[0]})"
    named = [f"Cut {k} gain ({unit[0]})" for k in range(len(cuts))]
    across = list(zip(*own, strict=True))
    text = {
        "columns": table([angle, *named], [[r[0][0], *(g for _, g in r)] for r in across], mark),
        "pairs": table([angle, gain] * len(cuts), [sum(r, ()) for r in across], mark),
        "labels": table(
            ["Frequency (GHz)", angle, gain],
            [(11 + k, *each) for row in across for k, each in enumerate(row)],
            mark,
        ),
        "stacked": table([angle, gain], [each for rows in own for each in rows], mark),
        "turns": table([angle, gain], [each for row in across for each in row], mark),
        "stk": stk("PhiThetaPattern", [(45 * k, *r) for k, rows in enumerate(dbi) for r in rows]),
        "grasp": "".join(
            grasp_cut(rows[0][0], 10 * order, 45 * k, [g for _, g in rows])
            for k, rows in enumerate(dbi)
        ),
        "msi": msi("GAIN 27.85 dBd", *([(a, 30 - g) for a, g in dbi[k]] for k in (0, -1))),
    }[form]
    keys = {"peak_gain_dbi": 30} if unit[0] == "dBc" else {}
    antenna, _, warned = read(tmp_path_factory.getbasetemp(), text, **keys)
    expected = np.max([side for cut in cuts for side in (cut[18:], cut[18::-1])], axis=0)
    np.testing.assert_allclose(gains_of(antenna, range(0, 181, 10)), expected, rtol=0, atol=1e-7)
    assert "upper envelope" in warned
    assert ("the beam peaks" in warned) == bool(axis)


def _with(*more):
    return [(angle, gain, *(gain + each for each in more)) for angle, gain in ROWS]


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (table(["Off-axis angle θ (°)", "Co-pol gain [dBi]"], ROWS), ""),
        (table(["θ", "Directivity (dBic)"], ROWS), ""),
        (table(["Azimuth", "dBi"], ROWS), ""),
        (table(["OffAxisAngle", "GainDbi"], ROWS), ""),
        ("Azimuth,Gain pattern\n" + table(["angle_deg", "gain_dbi"], ROWS), ""),
        (table(["Theta", "Gain"], [(90 + a, g) for a, g in ROWS]), "peaks at 90"),
        (table(["Angle (rad)", "Gain"], [(np.radians(a), g) for a, g in ROWS]), ""),
        (table(["Theta", "Phi", "Gain"], [(90, *row) for row in ROWS]), ""),
        (table(["Angle", "Gain"], [(-a, g) for a, g in ROWS]), ""),
        (table(ROWS[0], ROWS[1:], " "), "there is no header"),
        (table(["Angle", "E-plane", "H-plane"], _with(-3)), "E-plane and H-plane"),
        (table(["Theta", "11.7 GHz", "12.2 GHz"], _with(-2)), "peaks differ by 2.0 dB"),
        (table(["Theta", "0", "90"], _with(-3)), "2 curves"),
        (table(["Angle", "Azimuth", "Elevation"], _with(-3)), "Azimuth and Elevation"),
        (table(["Angle", "Co-pol (dBi)", "Cross-pol (dBi)"], _with(3)), '"Cross-pol (dBi)" is not'),
        (table(["Angle", "Measured gain", "Gain mask"], _with(3)), '"Gain mask" is not used'),
        (table(["angle_deg", "gain_dbi", "gain_14ghz"], _with(3)), '"gain_14ghz" is not used'),
        (table(["Angle", "Gain (dBi)", "Gain (dBc)"], _with(-41)), '"Gain (dBc)" is not used'),
        (table(["Angle", "E (dBi)", "H (dBi)"], [*_with(-1)[:-1], (180, -10, "")]), "2 curves"),
        (table(["Angle", "Gain"], [(-48, -20), (-1, -10), *ROWS[:-1]]), "held at -10 dB"),
        (table(["Angle", "Gain"], [*ROWS, *((-a, g) for a, g in ROWS[:0:-1])]), "two sides"),
        (table(["Elevation", "Gain"], [(90 - a, g) for a, g in [*ROWS[:-1], (90, -10)]]), "at 90"),
        (table(["Theta", "Gain"], [(180 - a, g) for a, g in ROWS]), "peaks at 180"),
        (stk("symmetricpattern", [(np.radians(a), g) for a, g in ROWS], "Radians"), ""),
        (stk("SymmetricPattern", ROWS, more="OrderOfInterpolation 3\n"), "Interpolation 3"),
        (stk("SymmetricPattern", ROWS[:-1]), "ends 48 degrees off the axis"),
        (msi("GAIN 41 dBi", *[[(a, g - 41) for a, g in ROWS]] * 2), "horizontal and vertical"),
        (msi("GAIN 38,85", *[[(a, 41 - g) for a, g in ROWS]] * 2), "taken as dBd"),
    ],
)
def test_other_headings_and_layouts_give_the_same_pattern(tmp_path, text, warning):
    antenna, _, warned = read(tmp_path, text)
    np.testing.assert_allclose(gains_of(antenna), dish(EVERYWHERE), rtol=0, atol=1e-7)
    assert warning in warned if warning else not warned


def test_steps_stay_steps_on_one_side_or_both(tmp_path):
    rows = [(0, 30), (2, 20), (2, 10), (48, -10), (48, -5), (180, -5)]
    antenna, _, warned = read(tmp_path, table(["angle_deg", "gain_dbi"], rows))
    assert list(zip(antenna.angle_deg, antenna.gain_dbi, strict=True)) == rows
    assert not warned
    both = [*((-angle, gain) for angle, gain in rows[:0:-1]), *rows]
    folded = read(tmp_path, table(["angle_deg", "gain_dbi"], both))[0]
    between = EVERYWHERE[:-1] + 0.01
    np.testing.assert_allclose(gains_of(folded, between), gains_of(antenna, between), atol=1e-4)


def _beam(cosines):
    return np.maximum(20 - 12 * (np.degrees(np.arccos(np.clip(cosines, -1, 1))) / 16) ** 2, -10)


def _az_el(az, el, towards=0):
    return _beam(np.cos(np.radians(az - towards)) * np.cos(np.radians(el)))


def _polar(phi, theta):
    return _beam(np.cos(np.radians(theta)))


def _along_x(phi, theta):
    return _beam(np.sin(np.radians(theta)) * np.cos(np.radians(phi)))


def _points(xs, ys, gain_at):
    return [(x, y, float(gain_at(x, y))) for x in xs for y in ys]


SQUARE, EVEN, UV = np.arange(-40, 41, 2), np.arange(-39, 40, 2), np.linspace(-0.8, 0.8, 41)
PHI, THETA = np.arange(0, 361, 4), np.arange(0, 181, 2)
GRIDS = {
    "STK az-el": lambda: stk("AzElPattern", _points(SQUARE, SQUARE, _az_el)),
    "STK with no point on the axis": lambda: stk("AzElPattern", _points(EVEN, EVEN, _az_el)),
    "STK el-az, turned": lambda: stk(
        "ElAzPattern", _points(SQUARE, SQUARE + 60, lambda el, az: _az_el(az, el, 60))
    ),
    "STK theta-phi": lambda: stk(
        "ThetaPhiPattern", _points(THETA, PHI[::10], lambda theta, phi: _polar(phi, theta))
    ),
    "table, turned": lambda: table(["Phi", "Theta", "Gain"], _points(PHI, THETA, _along_x)),
    "table az-el": lambda: table(["Az", "El", "Gain"], _points(SQUARE, SQUARE, _az_el)),
    "GRASP uv": lambda: grasp_grid(
        1, UV, UV, lambda u, v: _beam(np.sqrt(np.maximum(1 - u * u - v * v, 0)))
    ),
    "GRASP el over az": lambda: grasp_grid(4, SQUARE, SQUARE, lambda x, y: _az_el(x, y, 10)),
    "GRASP el and az": lambda: grasp_grid(
        5, SQUARE, SQUARE, lambda x, y: _polar(0, np.hypot(x, y))
    ),
    "GRASP theta-phi": lambda: grasp_grid(7, PHI[::10], THETA, _polar),
    "GRASP cones": lambda: "".join(
        grasp_cut(0, 45, theta, np.full(9, _polar(0, theta)), "3 2 2") for theta in THETA
    ),
}


@pytest.mark.parametrize("name", GRIDS)
def test_a_grid_gives_the_beam_that_it_samples(tmp_path, name):
    antenna, _, warned = read(tmp_path, GRIDS[name]())
    angles = np.array([*range(0, 23), *range(32, 181)])
    # A chord across 2.3 degrees of this parabola sags by 0.06 dB, and its top by 0.1 dB.
    np.testing.assert_allclose(gains_of(antenna, angles), _polar(0, angles), rtol=0, atol=0.25)
    assert "all round the axis" in warned


def test_a_grasp_grid_may_have_short_rows_an_offset_and_long_exponents(tmp_path):
    rows = ["1 1", "0.1-100 0 0 0", "1 3", "1 0 0 0", "0 0.1D+02 0 0", "1 0 0 0", "1 0"]
    text = "\n".join(["++++", "1", "1 3 2 5", "-1 0", "0 -1 2 1", "3 3 1", *rows])
    np.testing.assert_allclose(gains_of(read(tmp_path, text)[0], [0, 1]), [20, 0], atol=1e-9)


def test_a_thinned_envelope_lies_below_no_point():
    rng = np.random.default_rng(1)
    curves = [
        (np.sort(rng.choice(180_000, 15_000, False)) / 1000, rng.normal(0, 9, 15_000))
        for _ in range(3)
    ]
    envelope = upper_envelope(curves)
    assert len(envelope[0]) <= 20_000
    assert all(np.all(np.interp(angles, *envelope) >= own - 1e-9) for angles, own in curves)


CUT = grasp_cut(-180, 90, 0, [-10, 0, 5, 0, -10])
LOSSES = [(0, 0), (180, 20)]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (table(["Angle", "Gain"], ROWS[:-1]), "must run from 0 to 180"),
        (table(["Angle", "Gain"], ROWS[2:]), "no gain within 1 degrees of the axis"),
        (table(["Angle", "Gain"], [*ROWS[:3], (20, 22), *ROWS[4:]]), "between 20 and 10"),
        (table(["Angle", "Gain"], [(0, 41), (0, 35), (1, 39), (2, 9), (180, 0)]), "named cut"),
        (table(["Angle", "Gain (linear)"], ROWS), "not in dB"),
        (table(["Angle", "Gain"], [(0, 12589), (180, 0.1)]), "not as ratios"),
        (table(["Angle", "Gain"], [(-3.1416, 0), (0, 9), (3.1416, 0)]), "look like radians"),
        (table(["Angle", "Gain"], [(-180, 0), (0, 9), (360, 0)]), "at most one turn"),
        (stk("SymmetricPattern", ROWS).replace("Points 7", "Points 9"), "line 5 .* has 7 rows"),
        (stk("SymmetricPattern", ROWS, "Mils"), "line 4 .* Degrees or Radians"),
        (stk("PhiThetaPattern", ROWS), "line 7 .* 3 numbers, phi, theta and the gain"),
        (stk("PhiThetaPattern", ROWS, more="IEEE1979\n"), "two polarisations"),
        (stk("ElevationAzimuthCuts", ROWS), "mcsim reads SymmetricPattern"),
        (CUT.rsplit("\n", 2)[0], "the 5 rows that line 2 announces"),
        (CUT.replace("3 1 2", "7 1 2"), "ICOMP = 7"),
        (CUT.replace("3 1 2", "3 1 3"), "near field"),
        (grasp_grid(3, UV[:2], UV[:2], np.add), "spherical grid"),
        (msi("GAIN high", LOSSES, LOSSES), "line 3 .* GAIN 17.5 dBi"),
        (msi("GAIN 3 dBi", LOSSES, LOSSES).replace("CAL 2", "CAL 360"), "has 2 rows below"),
        (msi("GAIN 3 dBi", [(0, -9), (180, 9)], LOSSES), "both signs"),
    ],
)
def test_a_faulty_file_gets_its_cause_and_its_fix(tmp_path, text, words):
    with pytest.raises(mcsim.StudyError, match=rf"pattern\.txt: .*{words}"):
        read(tmp_path, text)


WHOLE = {
    "stk": stk("AzElPattern", _points([-9, 0, 9], [-9, 0, 9], _az_el)),
    "msi": msi("GAIN 3 dBi", LOSSES, LOSSES),
    "cut": CUT + grasp_cut(0, 90, 10, [1, 2, 3], "3 2 2"),
    "grid": grasp_grid(1, UV[19:22], UV[19:22], np.add),
    "labels": table(["Cut", "Angle", "Gain"], [(cut, *row) for cut in "EH" for row in ROWS]),
    "columns": table(["Theta", "Phi", "E (dB)", "H (dB)"], [(a, 0, g, g) for a, g in ROWS]),
    "bare": table(ROWS[0], ROWS[1:], " "),
}


@pytest.mark.parametrize("name", WHOLE)
@settings(max_examples=100)
@given(
    st.floats(0, 1), st.integers(0, 30), st.text("0123456789.,-e \n").map(str.encode) | st.binary()
)
def test_any_damage_gives_a_pattern_or_one_clear_line(tmp_path_factory, name, place, cut, junk):
    whole = WHOLE[name].encode()
    start = int(place * len(whole))
    try:
        read(tmp_path_factory.getbasetemp(), whole[:start] + junk + whole[start + cut :])
        message = "pattern.txt"
    except mcsim.StudyError as error:
        message = str(error)
    assert "pattern.txt" in message
    assert "\n" not in message
