"""Files that look like one thing and mean another."""

import json

import numpy as np
import openpyxl
import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont

import mcsim
from mcsim.cli.check import check_study
from mcsim.files.notes import Notes
from mcsim.files.places import read_places
from mcsim.study.sweep.cases import read_cases
from tests.files.pattern_files import ANGLES, GAINS, ROWS, read, table
from tests.files.support import FORMS, remarks
from tests.support import run_file

DOWNLINK, UPLINK = FORMS / "antenna-dbc-clean.toml", FORMS / "stations-dms-clean.toml"
FADE = "Attenuation (dB),Time (%)\n"


@pytest.fixture
def written(tmp_path):
    def write(text, name="file.csv"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return write


def places(path):
    found, _, warned = remarks(lambda: read_places(path, Notes(path)))
    return [tuple(each.values()) for each in found.values()], warned


@pytest.mark.parametrize(
    ("heading", "expected"),
    [
        *((each, 6) for each in ("°E, negative for west", "W<0", "W is -ve", "- for W", "+E/-W")),
        *((each, -6) for each in ("+W/-E", "westward", "positive westwards", "degw", "Oeste")),
    ],
)
def test_a_heading_says_which_way_longitudes_count(written, heading, expected):
    assert places(written(f'Lat,"Lon ({heading})"\n42,6')) == ([(42, expected)], "")


@pytest.mark.parametrize(
    ("text", "expected", "warning"),
    [
        ("Name,Lat,Lon\nNorth,42,6\nSouth,37,6", [(42, 6), (37, 6)], ""),
        (",Lat,Lon\nSouth,42,6", [(42, 6)], ""),
        ("Name,Region,Lat,Lon\nA,South,42,6", [(42, 6)], ""),
        ("Lat,Lon,Beam\n42,6,West", [(42, 6)], '"Beam" is not used'),
        ("Lat,Lon,Name\n42,6,W", [(42, 6)], "is not taken as the hemisphere"),
        ("Lat,Lon,Side\n42,6,W", [(42, -6)], "is taken as the hemisphere"),
        ("Lat,Lon,H\n42,6,120", [(42, 6)], '"H" is not used'),
        ("Lat,Lon,Ref\n42,6,A1", [(42, 6)], ""),
        ("Lat,Lon,Min\n42,6.5,25", [(42, 6.5)], '"Min" is not used'),
        ("Lat,Lon,Min\n42,6,30", [(42, 6.5)], "is taken as the minutes"),
        ("Lat,Lon,Lat code,Lon code\n42,6,S,W", [(-42, -6)], ""),
        ("Lat,Lon,,\n42,6,S,W", [(-42, -6)], ""),
        ("Southern latitude,Longitude (deg) - West\n42,6", [(-42, -6)], ""),
        ("Lat,Lon\ndegrees_north,degW\n42,6", [(42, -6)], ""),
        ("GPSLatitude,GPSLatitudeRef,GPSLongitude,GPSLongitudeRef\n42,S,6,W", [(-42, -6)], ""),
        ('Name,Lat/Lon (N/W)\nA,"42, 6"', [(42, -6)], ""),
        ("Lat,Lon\n42⁰15'N,6⁰30'W", [(42.25, -6.5)], ""),
        ("All in deg W\nLat,Lon\n42,6", [(42, 6)], "above the header is not used"),
        ("Lat,Lon\n42,6\n# Longitudes are west", [(42, 6)], "below the header is not used"),
        ('Lat,Lon,Address\n42,6,"1 High St,\nElm, Ash, 12"', [(42, 6)], ""),
    ],
)
def test_what_stands_beside_a_coordinate(written, text, expected, warning):
    found, warned = places(written(text))
    assert found == expected
    assert warning in warned if warning else not warned


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("Lat,Lon (°O)\n42,6", "which way is positive"),
        ("Lat,Lon (deg E negative W)\n42,6", "which way is positive"),
        ("Co-latitude,Lon\n42,6", "convert it to degrees"),
        ('Name,Lat/Lon (rad)\nA,"0.7, 0.1"', "in radians"),
        ('Lat,Lon,Note\n42,6,"big\n43,7,x\n44,8,y', "line 2 opens a quotation mark"),
        (
            "<kml><Placemark><Point><coordinates>-6,5,42,25</coordinates></Point></Placemark></kml>",
            "decimals with a point",
        ),
    ],
)
def test_unclear_places_are_refused(written, text, problem):
    with pytest.raises(mcsim.StudyError, match=problem):
        places(written(text))


@pytest.mark.parametrize(("point", "is_warned"), [([353.5, 42], False), ([42, -6.5], True)])
def test_a_point_is_compared_with_its_properties(written, point, is_warned):
    shape = {"type": "Point", "coordinates": point}
    feature = {"type": "Feature", "geometry": shape, "properties": {"lat": 42, "lon": -6.5}}
    assert ("differ from the point" in places(written(json.dumps(feature)))[1]) == is_warned


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (FADE + "1,1\n4,5\N{MULTIPLICATION SIGN}10⁻²", ""),
        ("Attenuation (dB),Non-availability (%)\n1,1\n4,0.05", ""),
        (f"Worst month\n{FADE}1,1\n4,0.05", "of the whole year"),
    ],
)
def test_more_forms_of_a_fade(written, text, warning):
    fade, _, warned = remarks(lambda: mcsim.TableFade(file=written(text)))
    assert (fade.degradation_db, fade.percent) == ((1, 4), (1, 0.05))
    assert warning in warned if warning else not warned


@pytest.mark.parametrize(
    ("cls", "text", "problem"),
    [
        (mcsim.TableFade, FADE + "1,1\n4¹,0.1", "line 3: degradation_db is"),
        (mcsim.TableFade, "Fade (dB),Availability (%)\n1,0.99\n4,0.999", "like a fraction"),
        (mcsim.TableFade, "Fade (dB),Exceedance (% x 100)\n1,10\n4,1", "for percent"),
        (mcsim.TableFade, "Fade (dB),Conditional probability (%)\n1,10\n4,1", "for percent"),
        (mcsim.BerCurve, "C/N (dB),BER (x1e-6)\n4,0.4\n6,0.01", "for ber"),
    ],
)
def test_unclear_curves_are_refused(written, cls, text, problem):
    with pytest.raises(mcsim.StudyError, match=problem):
        cls(file=written(text))


def test_a_workbooks_raised_figures_and_mixed_percentages(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "fade.xlsx"
    for row in (FADE.strip().split(","), [1, 0.01], [4, 0.001]):
        book.active.append(row)
    book.active["B2"].number_format = "0.00%"
    book.save(path)
    assert "only some cells" in remarks(lambda: mcsim.TableFade(file=path))[2]
    book.active["A3"] = CellRichText("4", TextBlock(InlineFont(vertAlign="superscript"), "1"))
    book.save(path)
    with pytest.raises(mcsim.StudyError, match="line 3: degradation_db is"):
        mcsim.TableFade(file=path)


@pytest.mark.parametrize(
    ("end", "more"),
    [
        *((each, []) for each in (",26", "Gesamt,26", "Total cases: 2", "(2 rows affected)")),
        *((each, []) for each in ("\nSee reference 3", "¹ estimated", "-----")),
        (",25", [25]),
        ("\nReference link", [None]),
    ],
)
def test_the_last_row_of_a_table_of_cases(written, end, more):
    path = written(f"name,victim.clear_sky_cn_db\nA,14\nB,12\n{end}")
    (_, columns), _, warned = remarks(lambda: read_cases(path, 10, Notes(path)))
    assert columns == {"victim.clear_sky_cn_db": [14, 12, *more]}
    assert ("left out" in warned) == (not more)


@pytest.mark.parametrize(
    ("text", "offset_db", "is_relative"),
    [
        (table(["Angle", "Amplitude (dB)"], [(a, g - 8) for a, g in ROWS]), -8, True),
        (table(["Angle", "Gain (dBc)"], [(a, 41 - g) for a, g in ROWS]), -41, True),
        (
            table(["Theta", "dB(GainTheta)", "dB(GainPhi)"], [(a, g, g) for a, g in ROWS]),
            10 * np.log10(2),
            False,
        ),
        (table(["Angle", "Gain (dB rel. iso)"], ROWS), 0, False),
        (table(["Angle", "Gain"], [("deg", "dBd"), *ROWS]), 2.15, False),
        (
            table(["Angle", "E (dBi)", "H (dB)"], [(a, g - a / 9, g - 41) for a, g in ROWS]),
            0,
            False,
        ),
    ],
)
def test_what_a_gain_is_counted_from(tmp_path, text, offset_db, is_relative):
    antenna = read(tmp_path, text)[0]
    found = antenna.off_axis_gain_dbi(np.array(ANGLES), 12)
    np.testing.assert_allclose(found, np.add(GAINS, offset_db), rtol=0, atol=1e-9)
    assert bool(antenna.relative) == is_relative


def _two_bands(written, step_db):
    """The higher band has the same side lobes under a higher peak, so the lower is the worse."""
    rows = [(a, g, g + step_db * (a == 0)) for a, g in ROWS]
    return {"pattern": "table", "file": written(table(["Angle", "12 GHz", "30 GHz"], rows))}


@pytest.mark.parametrize("step_db", [8, 12])
def test_a_transmitters_side_lobes_count_from_each_curves_own_peak(written, tmp_path, step_db):
    key, both = "interferers.neighbour.antenna", _two_bands(written, step_db)
    alone = run_file(UPLINK, {key: {"pattern": "table", "angle_deg": ANGLES, "gain_dbi": GAINS}})
    found = run_file(UPLINK, {key: both})
    np.testing.assert_allclose(found.margin_db, alone.margin_db, rtol=0, atol=1e-4)
    mcsim.save(found, tmp_path / "result.nc")
    both["file"].unlink()
    with pytest.warns(mcsim.StudyWarning, match="curves"):
        again = mcsim.run(mcsim.load_study(tmp_path / "result.nc"))
    np.testing.assert_array_equal(again.margin_db, found.margin_db)


@pytest.mark.parametrize("use", ["I/N", "epfd", "peak"])
def test_a_receiver_is_judged_by_the_worse_curve(written, use):
    mask = {"epfd_dbw_m2": [-160], "not_exceeded_percent": [80], "bandwidth_khz": 40}
    more = {"criteria": {"e": {"type": "epfd", "mask": mask}}} if use == "epfd" else {}
    both = _two_bands(written, 8) | ({"peak_gain_dbi": 41} if use == "peak" else {})
    alone = {"pattern": "table", "angle_deg": ANGLES, "gain_dbi": GAINS}
    found, worse = (run_file(DOWNLINK, {"victim.antenna": each, **more}) for each in (both, alone))
    np.testing.assert_allclose(found.margin_db, worse.margin_db, rtol=0, atol=1e-4)


@pytest.mark.parametrize(
    "rows",
    [
        [(a, g, 5) for a, g in ROWS],  # cross-polar
        [(0, -2, -2), (50, 6, 4), (180, -20, -20)],  # two cuts through one ring
    ],
)
def test_a_curve_with_no_peak_of_its_own_is_not_raised(tmp_path, rows):
    assert read(tmp_path, table(["Angle", "RHCP", "LHCP"], rows))[0].shape_lift_db is None


@pytest.mark.parametrize(
    ("study", "key", "rows", "warning"),
    [
        (DOWNLINK, "victim", [(0, 41), (60, 30), (180, 0)], "No real antenna radiates"),
        (DOWNLINK, "victim", [(0, 0), (30, 5), (180, -20)], "is taken as a ring"),
        (UPLINK, "interferers.neighbour", [(0, 0), (30, 5), (180, -20)], "30 degrees off the axis"),
    ],
)
def test_check_warns_of_a_pattern_as_a_run_does(written, capsys, study, key, rows, warning):
    path = written(table(["angle_deg", "gain_dbi"], rows))
    check_study(study, [f"{key}.antenna={{pattern='table', file='{path}'}}"])
    assert warning in capsys.readouterr().out.partition("Warning:")[2]
