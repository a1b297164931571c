"""Files that are no xlsx workbook, or a damaged one, get one clear message."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mcsim
from tests.files.books import HEADER, SHEET, altered, pack, parts_of, places, written

COMPOUND = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(5000)
ROWS = [HEADER, ["a", (1.5, '0.0"°N";0.0"°S"'), (0.25, "[h]:mm")], ["b", 3, 4]]


@pytest.mark.parametrize("read", [places, lambda path: mcsim.TableFade(file=path)])
@pytest.mark.parametrize(
    ("content", "problem"),
    [
        (COMPOUND, "is an xls workbook"),
        (COMPOUND + "EncryptedPackage".encode("utf-16-le"), "is encrypted; save it without"),
        (b'<Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet"/>', "workbook in XML"),
        ({"mimetype": "", "content.xml": ""}, r"\(ODS\); save it as xlsx or CSV"),
        ({"xl/workbook.bin": ""}, r"\(xlsb\)"),
        ({"table.csv": ""}, "unpack the table"),
    ],
)
def test_another_form_is_named(tmp_path, read, content, problem):
    path = tmp_path / "book.xlsx"
    pack(path, content) if isinstance(content, dict) else path.write_bytes(content)
    with pytest.raises(mcsim.StudyError, match=problem):
        read(path)


@pytest.mark.parametrize(
    "part", [SHEET, "xl/sharedStrings.xml", "xl/styles.xml", "xl/workbook.xml", "_rels/.rels"]
)
@pytest.mark.parametrize(
    ("pattern", "new", "problem"),
    [
        (r"\?>", '?><!DOCTYPE a [<!ENTITY b "c">]>', "XML entities"),
        (r"(?=</\w+>$)", "<a>" * 500 + "</a>" * 500, "levels deep"),
        (r"(?=</\w+>$)", "<a/>" * 2_200_000, "unpacks to far more"),
        (r"</\w+>$", "", "save it again"),
    ],
    ids=["entities", "nesting", "packing", "cut"],
)
def test_xml_that_no_workbook_has_is_refused(tmp_path, part, pattern, new, problem):
    with pytest.raises(mcsim.StudyError, match=problem):
        places(altered(written(tmp_path, ROWS), part, pattern, new))


def test_one_long_string_in_many_cells_is_refused(tmp_path):
    path = written(tmp_path, [HEADER, *[["x" * 30_000, 1, 2]] * 1000])
    with pytest.raises(mcsim.StudyError, match="unpacks to far more"):
        places(path)


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    return written(tmp_path_factory.mktemp("whole"), ROWS, lambda _, s: s.merge_range("A5:C5", "*"))


@settings(max_examples=200, derandomize=True, deadline=None)
@given(
    st.sampled_from([None, SHEET, "xl/styles.xml", "xl/workbook.xml", "xl/sharedStrings.xml"]),
    st.floats(0, 1),
    st.integers(0, 4),
    st.binary(max_size=6) | st.text('0123456789AZe-.:;"[]<>/', max_size=6).map(str.encode),
)
def test_any_damage_gives_a_result_or_one_clear_line(whole, part, place, cut, junk):
    parts, path = parts_of(whole), whole.with_name("damaged.xlsx")
    clean = parts[part] if part else whole.read_bytes()
    start = int(place * len(clean))
    damaged = clean[:start] + junk + clean[start + cut :]
    pack(path, parts | {part: damaged}) if part else path.write_bytes(damaged)
    try:
        message = f"{path}: {len(places(path))}"
    except mcsim.StudyError as error:
        message = str(error)
    assert "\n" not in message
    assert message.count(str(path)) == 1
