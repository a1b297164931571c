"""A pattern's level and peak are physical, as are tables of pfd and of gain by elevation."""

import numpy as np
import pytest

import mcsim
from mcsim.analyses.noise_rise.devices import ElevationGain
from mcsim.files.patterns.shapes import mean_gain_db
from mcsim.radio.antennas.table import receiving_warnings
from mcsim.radio.pfd_table import PfdTable
from mcsim.study.overrides import changed
from tests.files.pattern_files import ANGLES, GAINS, ROWS, msi, read, stk, table
from tests.files.support import FORMS, assert_like_twin, remarks
from tests.support import run_file

DBC, CLEAN = FORMS / "antenna-dbc.toml", FORMS / "antenna-dbc-clean.toml"
SHAPE = {"pattern": "table", "angle_deg": ANGLES, "gain_dbi": [gain - 41 for gain in GAINS]}
ISOFLUX = [(0, -2), (30, 0), (50, 4), (57, 6), (65, -10), (180, -20)]
HEADER = ["angle_deg", "gain_dbi"]


@pytest.mark.parametrize("overrides", [None, {"victim.antenna": SHAPE}])
def test_a_receiver_needs_the_peak_of_a_relative_pattern(overrides):
    with pytest.raises(mcsim.StudyError, match=r"victim\.antenna: .* add peak_gain_dbi"):
        mcsim.load_study(DBC, overrides)


def test_the_peak_gives_the_clean_twins_margins_and_stays_in_the_result(tmp_path):
    peak = {"victim.antenna.peak_gain_dbi": 41}
    assert_like_twin("antenna-dbc", overrides=peak)
    mcsim.save(run_file(DBC, peak), tmp_path / "result.nc")
    assert mcsim.load_study(tmp_path / "result.nc") == mcsim.load_study(DBC, peak)


def test_a_transmitter_needs_only_the_shape():
    found = [
        run_file(
            CLEAN,
            {
                "interferers.neighbour.antenna": {"pattern": "table", "file": name},
                "interferers.neighbour.stations": [{"latitude_deg": 35, "longitude_deg": -6}],
            },
        )
        for name in ("antenna-dbc.csv", "antenna-dbc-clean.csv")
    ]
    np.testing.assert_allclose(found[0].margin_db, found[1].margin_db, rtol=0, atol=1e-5)
    assert found[0].warnings.item() == found[1].warnings.item()


def test_an_epfd_needs_only_the_shape():
    mask = {"epfd_dbw_m2": [-160], "not_exceeded_percent": [80], "bandwidth_khz": 40}
    epfd = {"criteria": {"e": {"type": "epfd", "mask": mask}}}
    relative, absolute = run_file(DBC, epfd), run_file(CLEAN, epfd)
    np.testing.assert_allclose(relative.margin_db, absolute.margin_db, rtol=0, atol=1e-5)
    assert "relative to its peak" in relative.warnings.item()


@pytest.mark.parametrize(
    "text",
    [
        *(
            table(["Angle", heading], [(angle, gain - 6) for angle, gain in ISOFLUX])
            for heading in ("Gain (dBc)", "Normalised gain", "Gain (dB)")
        ),
        table(["Angle", "Attenuation (dB)"], [(angle, 6 - gain) for angle, gain in ISOFLUX]),
        msi("COMMENT none", *[[(angle, 6 - gain) for angle, gain in ISOFLUX]] * 2),
    ],
)
def test_a_wide_relative_pattern_is_known_by_its_file(tmp_path, text):
    with pytest.raises(mcsim.StudyError, match="add peak_gain_dbi"):
        mcsim.FeederSatellite(antenna=read(tmp_path, text)[0])
    mcsim.FeederSatellite(antenna=read(tmp_path, text, relative=False)[0])
    antenna = read(tmp_path, text, peak_gain_dbi=6)[0]
    angles, gains = np.transpose(ISOFLUX)
    np.testing.assert_allclose(antenna.off_axis_gain_dbi(angles, 5), gains, rtol=0, atol=1e-9)


def test_another_file_does_not_inherit_that_the_last_was_relative():
    antenna = mcsim.TableAntenna(file=FORMS / "antenna-dbc.csv")
    keys = changed(antenna, {"file": FORMS / "antenna-dbc-clean.csv"})
    assert (antenna.relative, mcsim.TableAntenna(**keys).relative) == (True, None)


def test_a_peak_that_contradicts_an_absolute_table_is_warned_of():
    antenna = mcsim.TableAntenna(angle_deg=ANGLES, gain_dbi=GAINS, peak_gain_dbi=38)
    assert "by -3.00 dB" in antenna.check(12)[0]


BOTH_SIDES = [*((-angle, gain - 1) for angle, gain in ISOFLUX[:0:-1]), *ISOFLUX]
DIPOLE = [(a, round(1.76 + 20 * np.log10(np.sin(np.radians(a)) + 1e-3), 4)) for a in range(0, 181)]


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        (table(HEADER, ISOFLUX), ISOFLUX),
        (table(HEADER, [(a, g + 30) for a, g in ISOFLUX]), [(a, g + 30) for a, g in ISOFLUX]),
        (table(HEADER, BOTH_SIDES), ISOFLUX),
        (
            stk("PhiThetaPattern", [(p, *row) for p in range(0, 360, 30) for row in ISOFLUX]),
            ISOFLUX,
        ),
        (table(HEADER, DIPOLE), DIPOLE),
    ],
)
def test_a_ring_round_the_axis_does_not_move(tmp_path, text, rows):
    antenna, _, warned = read(tmp_path, text)
    angles, gains = np.transpose(rows)
    np.testing.assert_allclose(antenna.off_axis_gain_dbi(angles, 5), gains, rtol=0, atol=1e-9)
    assert "beam peaks" not in warned


@pytest.mark.parametrize(("heading", "axis", "less"), [("Gain", 60, 0), ("Gain (dBc)", 90, 41)])
def test_a_peak_that_may_be_a_beam_or_a_ring_needs_its_axis(tmp_path, heading, axis, less):
    beam = {axis + side * angle: gain for angle, gain in ROWS[:-1] for side in (-1, 1)}
    rows = sorted((angle, gain - less) for angle, gain in ({0: -10, 180: -10} | beam).items())
    text = table(["Theta", heading], rows)
    with pytest.raises(mcsim.StudyError, match=f"add axis_deg = {axis} or axis_deg = 0"):
        read(tmp_path, text)
    for axis_deg, peak_deg in ((axis, 0), (0, axis)):
        antenna = read(tmp_path, text, axis_deg=axis_deg)[0]
        assert antenna.angle_deg[np.argmax(antenna.gain_dbi)] == peak_deg


def test_a_wide_beam_at_90_degrees_is_too_strong_for_a_ring(tmp_path):
    rows = [(angle, max(12 - 12 * ((angle - 90) / 40) ** 2, -5)) for angle in range(181)]
    assert read(tmp_path, table(HEADER, rows))[0].gain_dbi[0] == 12


def test_an_axis_goes_with_a_file_only():
    with pytest.raises(mcsim.StudyError, match="axis_deg: goes with file"):
        mcsim.TableAntenna(angle_deg=ANGLES, gain_dbi=GAINS, axis_deg=90)


def test_the_mean_gain_is_that_of_known_patterns():
    assert mean_gain_db(*np.transpose(DIPOLE)) == pytest.approx(0, abs=0.02)
    cone_dbi = 10 * np.log10(2 / (1 - np.cos(np.radians(0.1))))
    cone = np.array([[0, 0.1, 0.1, 180], [cone_dbi, cone_dbi, -300, -300]])
    assert mean_gain_db(*cone) == pytest.approx(0, abs=0.01)


def test_a_pattern_that_radiates_too_much_is_warned_of_with_the_figure():
    loud = {"pattern": "table", "angle_deg": [0, 180], "gain_dbi": [10, 10]}
    assert "radiates 10 times" in run_file(CLEAN, {"victim.antenna": loud}).warnings.item()
    assert "radiates" not in run_file(CLEAN).warnings.item()


def test_a_receivers_peak_off_the_axis_is_warned_of_unless_it_looks_at_the_earth():
    isoflux, dipole = (
        mcsim.TableAntenna(**dict(zip(HEADER, np.transpose(rows), strict=True)))
        for rows in (ISOFLUX, DIPOLE)
    )
    assert not receiving_warnings(isoflux, is_at_nadir=True)
    assert "90 degrees off the axis" in receiving_warnings(dipole, is_at_nadir=True)[0]
    assert "57 degrees off the axis" in run_file(CLEAN, {"victim.antenna": isoflux}).warnings.item()


def ground(folder, against, header, rows):
    """Read a table of pfd or, with no `against`, of gain. Return its rows and its warnings."""
    (path := folder / "t.csv").write_text(table(header, rows))
    own, _, warned = remarks(
        lambda: PfdTable(file=path, against=against) if against else ElevationGain(file=path)
    )
    return np.transpose([own.angle_deg, own.pfd_dbw_m2_mhz if against else own.gain_db]), warned


@pytest.mark.parametrize(
    ("against", "header", "rows", "warning"),
    [
        ("elevation", ["Angle of arrival", "PFD (dBm/m²/MHz)"], [(0, -110), (90, -90)], ""),
        ("elevation", ["Elevation", "PFD (dBW/m2/10kHz)"], [(0, -160), (90, -140)], "+20.00 dB"),
        ("elevation", ["Elevation", "PFD (dBW/m2)"], [(0, -140), (90, -120)], "no bandwidth"),
        ("elevation", ["Elevation", "PFD"], [(0, -140), (90, -120), (180, -150)], "the zenith"),
        ("gso-arc", ["Alpha", "PFD"], [(-90, -120), (0, -140), (90, -125)], "sides of the arc"),
        (
            "gso-arc",
            ["Latitude", "Alpha", "PFD"],
            [(0, 0, -140), (40, 0, -150), (0, 90, -130), (40, 90, -120)],
            "Latitude 0 and Latitude 40",
        ),
        (
            "gso-arc",
            ["Elevation", "Alpha", "PFD"],
            [(5, 0, -140), (5, 90, -130), (40, 0, -150), (40, 90, -120)],
            "Elevation 5 and Elevation 40",
        ),
        (None, ["Elevation", "Gain (dB)"], [(-90, -160), (90, -120)], "below the horizon"),
        (None, ["Elevation", "Gain"], [(0, -140), (0, -145), (90, -120), (90, -125)], "2 curves"),
    ],
)
def test_tables_by_an_angle_at_the_ground_are_folded_too(tmp_path, against, header, rows, warning):
    found, warned = ground(tmp_path, against, header, rows)
    np.testing.assert_allclose(found, [(0, -140), (90, -120)], rtol=0, atol=1e-9)
    assert warning in warned if warning else not warned


@pytest.mark.parametrize(
    ("against", "header", "words"),
    [
        ("gso-arc", ["Elevation", "PFD"], 'give against = "elevation"'),
        ("elevation", ["Elevation", "Relative PFD"], "is no pfd"),
        ("elevation", ["Off-nadir angle", "PFD"], "no column that mcsim knows for angle_deg"),
        (None, ["Elevation", "Gain (dBi)"], "already holds the antenna's gain"),
    ],
)
def test_a_heading_that_contradicts_the_keys_is_refused(tmp_path, against, header, words):
    with pytest.raises(mcsim.StudyError, match=words):
        ground(tmp_path, against, header, [(0, -140), (90, -120)])


def test_a_pfd_that_looks_relative_is_warned_of(tmp_path):
    assert "no satellite" in ground(tmp_path, "elevation", ["Angle", "PFD"], [(0, -9), (90, 0)])[1]
