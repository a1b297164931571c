"""Workbooks as spreadsheets and programs write them."""

from datetime import UTC, datetime, timedelta

import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mcsim
from mcsim.files.notes import Notes
from mcsim.files.read_table import read_columns
from tests.files.books import CONTENTS, HEADER, SHEET, altered, cases, places, written
from tests.files.support import FORMS, assert_like_twin
from tests.support import run_file

A, B = "interferers.a.i_over_n_db", "interferers.b.i_over_n_db"
STRUCK = {"font_strikeout": True}


@pytest.mark.parametrize("name", ["xlsx-merged-across", "xlsx-stray-format"])
def test_a_sample_gives_its_twins_margins(name):
    assert_like_twin(name)


def test_the_sample_with_formulas_names_the_cell():
    with pytest.raises(mcsim.StudyError, match=r"B2 is a formula that was never.*spreadsheet"):
        mcsim.load_study(FORMS / "xlsx-formula-zero.toml")


def test_the_sample_with_a_filter_counts_its_hidden_row_and_warns():
    result = run_file(FORMS / "xlsx-hidden-rows.toml")
    both = [{"latitude_deg": 10, "longitude_deg": 0}, {"latitude_deg": 40.4, "longitude_deg": -3.7}]
    plain = run_file(FORMS / "xlsx-hidden-rows.toml", {"interferers.neighbour.stations": both})
    assert result.margin_db.equals(plain.margin_db)
    assert "hidden or filtered rows count like the others (line 3)" in result.warnings.item()


def test_merged_cells_fill_a_block_far_below_the_header(tmp_path):
    rows = [HEADER, *([f"site {n}", 1, 2] for n in range(3000)), ["x"], ["y"], ["z", 5], ["", ""]]

    def merge(book, sheet):
        sheet.merge_range("B3002:C3003", 7.5)
        sheet.merge_range("C3004:C3005", 6)  # the row below has nothing of its own

    found, said, warned = places(written(tmp_path, rows, merge))
    assert found[2999:] == [(1, 2), (7.5, 7.5), (7.5, 7.5), (5, 6)]
    assert "B3002:C3003" in said
    assert not warned


def test_names_titles_and_wide_columns_do_not_spread(tmp_path):
    def merge(book, sheet):
        for cells, value in {
            "A1:D1": "Cases of March",
            "B2:C2": A,
            "B3:C3": -9,
            "A4:D4": "Baseline",
            "A6:D6": "Source: the filing",
        }.items():
            sheet.merge_range(cells, value)

    path = written(tmp_path, [[], ["name", None, None, B], ["loud", None, None, -8]], merge)
    names, columns, warned = cases(path)
    assert (names, columns) == (["loud", "Baseline"], {A: [-9, None], B: [-8, None]})
    assert "line 6 is taken for a footnote" in warned


def test_degrees_merged_over_their_parts_are_not_also_minutes(tmp_path):
    rows = [["lat_deg", "lat_min", "lon"], [None, None, 3], [1, 30, 3]]
    path = written(tmp_path, rows, lambda _, sheet: sheet.merge_range("A2:B2", 40))
    assert places(path)[0] == [(40, 3), (1.5, 3)]


def test_merged_devices_and_covered_values_are_warned_of(tmp_path):
    path = written(tmp_path, [["lat", "lon", "devices"], [1, 2, 500], [3, 4, 9]])
    merge = '</sheetData><mergeCells><mergeCell ref="C2:C3"/></mergeCells>'
    found, _, warned = places(altered(path, SHEET, "</sheetData>", merge), {"devices": ()})
    assert found == [(1, 2, 500), (3, 4, 500)]
    assert "in full on each (C2:C3)" in warned
    assert "under a merged cell are not used (C3)" in warned


@pytest.mark.parametrize("writer", ["openpyxl", "XlsxWriter", "manual", "no value", "array"])
def test_a_formula_that_was_never_calculated_is_refused(tmp_path, writer):
    rows = [["name", A], ["a", 1], ["b", "=1+1"]]
    path = written(tmp_path, rows, lambda book, _: book.set_calc_mode(writer))
    if writer == "openpyxl":
        openpyxl.load_workbook(path).save(path)
    elif writer == "no value":
        altered(altered(path, SHEET, "</f><v>0</v>", "</f>"), CONTENTS, "<calcPr.*?>", "")
    elif writer == "array":  # it starts in a column that is not used
        rows = [["name", "notes", A], ["a", "", 1], ["b"]]
        written(tmp_path, rows, lambda _, sheet: sheet.write_array_formula("B3:C3", "{=E1:F1}"))
    with pytest.raises(mcsim.StudyError, match="cell B3 is a formula that was never calculated"):
        cases(path)


def test_formulas_outside_the_data_need_no_value(tmp_path):
    rows = [["=TODAY()"], HEADER, ['="a"', 1, 2], ["Total", "=SUM(B3:B3)", "=SUM(C3:C3)"]]
    assert places(written(tmp_path, rows))[0] == [(1, 2)]


def test_a_zero_in_a_calculated_book_is_read(tmp_path):
    path = written(tmp_path, [HEADER, ["a", "=1-1", "=2-2"]])
    assert places(altered(path, CONTENTS, ' fullCalcOnLoad="1"', ""))[::2] == ([(0, 0)], "")
    # LibreOffice drops the mark too, when it saves a book that it has not recalculated.
    found, _, warned = places(
        altered(path, CONTENTS, 'appName="xl"(.*)<calcPr.*?>', r'appName="Calc"\1')
    )
    assert found == [(0, 0)]
    assert "every formula gives 0 (B2 and C2)" in warned


def test_results_that_a_program_stored_are_read_and_doubted_if_they_may_be_false(tmp_path):
    path = written(
        tmp_path, [HEADER, ["a", "=1-1"]], lambda _, s: s.write_formula("C2", "=1+1", None, 2)
    )
    found, _, warned = places(path)
    assert found == [(0, 2)]
    assert "may be wrong (B2)" in warned
    assert "may be wrong (B2 and C2)" in places(altered(path, CONTENTS, "124519", "191029"))[2]


@pytest.mark.parametrize(
    ("change", "warning"),
    [
        (lambda b, s: s.set_row(2, options={"hidden": True}), "like the others (line 3)"),
        (lambda b, s: s.write("A3", "b", b.add_format(STRUCK)), "struck through count"),
        (lambda b, s: s.write("C3", 4, b.add_format(STRUCK)), "like the others (C3)"),
        (lambda b, s: s.write_rich_string("A3", b.add_format(STRUCK), "b", "c"), "(A3)"),
        (lambda b, s: s.set_column("B:B", options={"hidden": True}), 'others ("latitude_deg")'),
        (lambda b, s: s.write("XFD900000", 5), "right of the table are not used (XFD900000)"),
        (lambda b, s: s.write_column("XFD1", ["x", "y"]), "table are not used (XFD2)"),
        (lambda b, s: s.write("D2", "x"), "number 4 (no heading) is not used"),
    ],
)
def test_what_a_sheet_hides_or_strikes_counts_with_a_warning(tmp_path, change, warning):
    found, _, warned = places(written(tmp_path, [HEADER, ["a", 1, 2], ["b", 3, 4]], change))
    assert found == [(1, 2), (3, 4)]
    assert warning in warned


def test_a_value_that_is_partly_struck_through_is_refused(tmp_path):
    def correct(book, sheet):
        sheet.write_rich_string("B2", book.add_format(STRUCK), "40", " 41")

    with pytest.raises(mcsim.StudyError, match="cell B2 is partly struck through"):
        places(written(tmp_path, [HEADER, ["a", None, 2]], correct))


def test_hidden_sheets_are_named(tmp_path):
    def add(book, sheet):
        old = book.add_worksheet("Old")
        old.write_row(0, 0, HEADER)
        old.hide()

    found, said, warned = places(written(tmp_path, [HEADER, ["a", 1, 2]], add))
    assert found == [(1, 2)]
    assert '"Old" (hidden)' in said
    assert 'hidden sheets with such a table are left out ("Old")' in warned
    with pytest.raises(mcsim.StudyError, match='only in the hidden sheet "Old"; unhide it'):
        places(written(tmp_path, [["Read me"]], add))


@pytest.mark.parametrize(
    ("value", "form", "degrees"),
    [
        (-6.54321, '0.0"°"', -6.54321),
        (6.5, '0.0"°W"', -6.5),
        (6.5, '0.0" West"', -6.5),
        (-6.5, '0.0"°E"', -6.5),
        (-6.5, '0.0"°E";0.0"°W"', -6.5),
        (-6.5, '0.0"°W";0.0"°E"', 6.5),
        (-6.5, '[<0]0.0" W";0.0" E"', -6.5),
        (-6.5, "0.0_);[Red](0.0)", -6.5),
        (-6.5, "0.00E+00", -6.5),
        (-6.5, "#,##0.00", -6.5),
        (-6.5, "# ?/?", -6.5),
        (40.4 / 24, "[h]:mm:ss", 40.4),
        (6.5 / 24, "h:mm", 6.5),
        (-6.5 / 24, "[h]\\°mm\\'ss\\\"", -6.5),
        (6.5 / 24, '[h]"°"mm"\'"ss.0" W"', -6.5),
        (6.5 / 1440, "mm:ss.0", 6.5),
        (3000, "00\\°00\\'00\\\"", 0.5),
        (630.6, "0\\°00.0\\'\\W", -6.51),
    ],
)
def test_a_coordinate_is_what_its_format_shows(tmp_path, value, form, degrees):
    found, _, warned = places(written(tmp_path, [HEADER, ["a", 1, (value, form)]]))
    assert found == [(1, pytest.approx(degrees, abs=1e-12))]
    assert not warned


@pytest.mark.parametrize(
    ("cell", "problem"),
    [((-6.5, '0.0"°W"'), "minus sign"), ((45_000, "d-mmm"), "2023-03-15"), ("=1/0", "never")],
)
def test_a_doubtful_coordinate_is_refused(tmp_path, cell, problem):
    with pytest.raises(mcsim.StudyError, match=problem):
        places(written(tmp_path, [HEADER, ["a", 1, cell]]))


def test_a_format_with_another_unit_is_refused_on_any_row(tmp_path):
    rows = [["offset_mhz"], *[[(1.5, '0.0" MHz"')]] * 700, [(200, '0" kHz"')]]
    with pytest.raises(mcsim.StudyError, match='cell A702 is formatted to show "kHz"'):
        read_columns(written(tmp_path, rows), {"offset_mhz": ()}, Notes(tmp_path))


@pytest.mark.parametrize("form", ["1900", "1904", "ISO", "duration"])
def test_times_and_percentages_keep_their_meaning(tmp_path, form):
    moment, span = datetime(2026, 3, 1, 12, 0, 0, 250_000), timedelta(hours=30, seconds=0.25)
    time = (span, "[h]:mm:ss") if form == "duration" else (moment, "dd/mm/yy hh:mm")
    rows = [["time_s", "percent"], [time, (0.0007, "0.0%")], [5, (0.07, '0.00"%"')]]
    path = written(tmp_path, rows, date_1904=form == "1904")
    if form == "ISO":
        altered(path, SHEET, r'(r="A2".*?)><v>.*?<', rf'\1 t="d"><v>{moment.isoformat()}<')
    found = read_columns(path, {"time_s": (), "percent": ()}, Notes(path))
    seconds = span.total_seconds() if form == "duration" else moment.replace(tzinfo=UTC).timestamp()
    assert list(found["time_s"]) == [seconds, 5]
    assert list(found["percent"]) == [0.07, 0.07]


@pytest.mark.parametrize("engine", ["openpyxl", "xlsxwriter"])
@pytest.mark.parametrize("merge_cells", [True, False])
@pytest.mark.parametrize("index", [None, "site"])
@pytest.mark.parametrize(
    ("levels", "row"),
    [
        ([["lat", "lon"]], [40.5, -3.25]),
        ([["Position"], ["lat", "lon"]], [40.5, -3.25]),
        ([["Latitude", "Longitude"], ["deg", "min"]], [40, 30, -3, 15]),
        ([["Station"], ["Latitude", "Longitude"], ["deg", "min"]], [40, 30, -3, 15]),
    ],
)
def test_places_from_pandas(tmp_path, engine, merge_cells, index, levels, row):
    columns = pd.MultiIndex.from_product(levels) if len(levels) > 1 else levels[0]
    frame = pd.DataFrame([row, row], columns=columns).rename_axis(index)
    frame.to_excel(tmp_path / "p.xlsx", engine=engine, merge_cells=merge_cells)
    assert places(tmp_path / "p.xlsx")[::2] == ([(40.5, -3.25)] * 2, "")


def test_cases_and_curves_from_pandas_with_a_named_index(tmp_path):
    keys = pd.MultiIndex.from_tuples([key.split(".") for key in (A, B)])
    frame = pd.DataFrame([[-1, -2], [-3, -4]], pd.Index(["x", "y"], name="case"), keys)
    frame.to_excel(tmp_path / "c.xlsx")
    assert cases(tmp_path / "c.xlsx") == (["x", "y"], {A: [-1, -3], B: [-2, -4]}, "")
    keys = pd.MultiIndex.from_tuples([("Rain fade", "dB")], names=["quantity", "unit"])
    pd.DataFrame([0, 2.5], pd.Index([5, 0.07], name="percent"), keys).to_excel(tmp_path / "f.xlsx")
    fade = mcsim.TableFade(file=tmp_path / "f.xlsx")
    assert fade == mcsim.TableFade(degradation_db=[0, 2.5], percent=[5, 0.07])


def test_first_cases_that_have_only_words_are_no_header(tmp_path):
    key = "interferers.a.selection"
    rows = [["Draft", "March"], ["name", key], ["Reference"], ["a", "highest"], ["b", 1]]
    expected = ["Reference", "a", "b"], {key: [None, "highest", 1]}, ""
    assert cases(written(tmp_path, rows)) == expected


MAIN = "schemas.openxmlformats.org/spreadsheetml/2006/main"
DIALECTS = {
    "strict": lambda path: altered(
        altered(path, None, MAIN, "purl.oclc.org/ooxml/spreadsheetml/main"),
        None,
        "schemas.openxmlformats.org/officeDocument/2006",
        "purl.oclc.org/ooxml/officeDocument",
    ),
    "prefixes": lambda path: altered(
        altered(path, SHEET, r"<(/?)(?=\w)", r"<\1x:"), SHEET, "xmlns=", "xmlns:x="
    ),
    "wrong size": lambda path: altered(path, SHEET, '(dimension ref=)".*?"', r'\1"A1"'),
    "absolute links": lambda path: altered(path, None, '"worksheets/', '"/xl/worksheets/'),
    "indented": lambda path: altered(path, SHEET, "><(?!/t)", ">\n  <"),
}
LONGITUDES = [
    lambda x: x,
    lambda x: str(x),
    lambda x: (x, '0.0"°E";0.0"°W"'),
    lambda x: (-x, '0.0"°W";0.0"°E"'),
    lambda x: (x / 24, "[h]:mm:ss"),
]


@settings(max_examples=40, derandomize=True, deadline=None)
@given(
    st.lists(
        st.tuples(st.integers(-2, 2), st.integers(-720, 720), st.sampled_from(LONGITUDES)),
        min_size=1,
        max_size=8,
    ),
    st.sets(st.sampled_from([*DIALECTS, "merges", "stray", "inline"])),
    st.integers(0, 3),
)
def test_any_mixture_of_forms_reads_back(tmp_path_factory, sites, forms, margin):
    rows = [HEADER, *([f"s{n}", lat, form(lon / 4)] for n, (lat, lon, form) in enumerate(sites))]
    is_inline = "inline" in forms and "merges" not in forms

    def more(book, sheet):
        for at in range(0, len(sites) - 1, 2) if "merges" in forms else ():
            if sites[at][0] == sites[at + 1][0]:
                top = margin + 1 + at
                sheet.merge_range(top, margin + 1, top + 1, margin + 1, sites[at][0])
        if "stray" in forms and not is_inline:
            sheet.write_blank(5000, 16_383, None, book.add_format(STRUCK))

    rows = [[]] * margin + [[None] * margin + row for row in rows]
    path = written(tmp_path_factory.getbasetemp(), rows, more, constant_memory=is_inline)
    for name in sorted(forms & DIALECTS.keys()):
        DIALECTS[name](path)
    assert places(path)[0] == [(lat, lon / 4) for lat, lon, _ in sites]


def test_cells_need_no_addresses(tmp_path):
    path = written(tmp_path, [HEADER, ["a", 1, 2], ["b", 3, 4]])
    assert places(altered(path, SHEET, r' r="\w+"', ""))[0] == [(1, 2), (3, 4)]


@pytest.mark.parametrize(
    "last", ["", '<row r="99999"><c r="B99999"><v>3</v></c><c><v>4</v></c></row>']
)
def test_formatted_empty_rows_are_skipped_but_hide_no_value_below_them(tmp_path, last):
    empty = "".join(f'<row r="{n}"><c r="B{n}" s="0"/></row>' for n in range(3, 50_000))
    path = written(tmp_path, [HEADER, ["a", 1, 2]])
    altered(path, SHEET, "</sheetData>", f"{empty}{last}</sheetData>")
    assert places(path)[0] == [(1, 2), (3, 4)][: 1 + bool(last)]
    if not last:  # a fault in them goes unseen, which shows that they are not parsed
        assert places(altered(path, SHEET, 'row r="49999"', 'row r="1"'))[0] == [(1, 2)]
