"""Every reader of users' files, on the same table saved in every way."""

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mcsim
from mcsim.analyses.noise_rise.devices import ElevationGain
from mcsim.analyses.radiometer.telemetry_file import Telemetry, read_frames
from mcsim.analyses.sharing.criteria.epfd import EpfdMask
from mcsim.files.notes import Notes
from mcsim.radio.pfd_table import PfdTable
from mcsim.study.sweep.cases import read_cases
from tests.support import EQUATOR, STUDIES

ORBITS = {"shells": [{"altitude_km": 500, "inclination_deg": 9, "planes": 1, "per_plane": 1}]}
NETWORK = {"pfd_dbw_m2_mhz": 0, "selection": "highest"}
HALVES = [f"{half}{channel}" for half in "SR" for channel in range(1, 9)]


def columns(model, *keys):
    return sorted(zip(*(getattr(model, key) for key in keys), strict=True))


def tabled(cls, header, units, rows, **keys):
    return lambda path: columns(cls(file=path, **keys), *header), header, units, rows


# For each: how to read it, its header, its units and its rows.
READERS = {
    "fade": tabled(
        mcsim.TableFade, ["degradation_db", "percent"], ["dB", "%"], [[0, 5], [2.5, 0.07]]
    ),
    "mask": tabled(mcsim.Mask, ["i_over_n_db", "percent"], ["dB", "%"], [[-12.2, 20], [0, 0.01]]),
    "epfd": tabled(
        EpfdMask,
        ["epfd_dbw_m2", "not_exceeded_percent"],
        ["dB(W/m²)", "%"],
        [[-175.4, 0], [-160, 99.97]],
        bandwidth_khz=40,
    ),
    "pattern": tabled(
        mcsim.TableAntenna, ["angle_deg", "gain_dbi"], ["°", "dBi"], [[0, 30.5], [180, -10]]
    ),
    "pfd": tabled(
        PfdTable,
        ["angle_deg", "pfd_dbw_m2_mhz"],
        ["deg", "dBW/m²/MHz"],
        [[0, -130.5], [90, -120]],
        against="elevation",
    ),
    "gain": tabled(ElevationGain, ["angle_deg", "gain_db"], ["deg", "dB"], [[0, 0], [90, -6.5]]),
    "ber": tabled(mcsim.BerCurve, ["cn_db", "ber"], ["dB", ""], [[-1.5, 0.01], [9, 1e-08]]),
    "devices": tabled(
        mcsim.TableDeployment,
        ["latitude_deg", "longitude_deg", "devices"],
        ["°N", "°E", ""],
        [[-3.5, 7, 1200], [9, -4, 5]],
    ),
    "stations": (
        lambda path: set(mcsim.Constellation(stations=path, **ORBITS, **NETWORK).stations),
        ["latitude_deg", "longitude_deg"],
        ["deg", "deg"],
        [[40.5, -4], [-9, 120]],
    ),
    "carriers": (
        lambda path: set(mcsim.PlanLink(carriers=path).carriers),
        ["offset_mhz", "c_over_i_db", "symbol_rate_mbaud", "roll_off"],
        ["MHz", "dB", "Mbaud", ""],
        [[-19.18, 27, 27.5, 0.35], [0, 30, 30, 0]],
    ),
    "telemetry": (
        lambda path: {
            key: list(own) for key, own in read_frames(Telemetry(file=path), "switch", 4095).items()
        },
        ["time_s", *HALVES],
        ["s", *["counts"] * 16],
        [[0, *range(2000, 2016)], [0.05, *range(2100, 2116)]],
    ),
    "cases": (
        lambda path: sorted(
            zip(*read_cases(path, 9, Notes(path))[1].values(), strict=True), key=str
        ),
        ["interferers.leo.sidelobe_db", "criteria.a.percent"],
        ["dB", "%"],
        [[-30.5, 0.07], [-20, 1]],
    ),
}


def text(rows, mark=",", end="\n"):
    return "".join(mark.join(map(str, row)) + end for row in rows)


def titled(header, units):
    """`Degradation (dB)` for `degradation_db`; a case's heading is a key, and stays one."""
    stems = [key.removesuffix("_dbw_m2_mhz").removesuffix("_dbw_m2") for key in header]
    stems = [
        key.rpartition("_")[0] if key.endswith(("_db", "_dbi", "_deg", "_s")) else key
        for key in stems
    ]
    return [
        f" {key if '.' in key else stem.replace('_', ' ').upper()}{f' ({unit})' * bool(unit)} "
        for key, stem, unit in zip(header, stems, units, strict=True)
    ]


def with_signs(header, rows):
    return [
        [f"{x} %" if key.endswith("percent") else x for key, x in zip(header, row, strict=True)]
        for row in rows
    ]


def workbook(path, header, rows):
    """With its percentages as Excel keeps them, behind a sheet of notes."""
    book = openpyxl.Workbook()
    book.active.append(["Notes, and no table"])
    sheet = book.create_sheet()
    for row in (["A title"], [], header, *rows):
        sheet.append([None, *row])
    for column, key in enumerate(header, start=2):
        for row in range(4, 4 + len(rows)) if key.endswith("percent") else ():
            cell = sheet.cell(row, column)
            cell.value, cell.number_format = cell.value / 100, "0.00%"
    book.save(path)


SAVED = {
    "byte-order mark": lambda h, u, r: text([h, *r], end="\r\n").encode("utf-8-sig"),
    "tabs in UTF-16": lambda h, u, r: text([h, *r], "\t").encode("utf-16"),
    "UTF-16 with no mark": lambda h, u, r: text([h, *r]).encode("utf-16-le"),
    "decimal commas": lambda h, u, r: (text([h], ";") + text(r, ";").replace(".", ",")).encode(),
    "minus signs": lambda h, u, r: (text([h]) + text(r).replace("-", "\N{MINUS SIGN}")).encode(),
    "Western page": lambda h, u, r: (
        "Málaga\n" + text([h]) + text(r).replace("-", "\N{EN DASH}")
    ).encode("cp1252"),
    "Cyrillic page": lambda h, u, r: (
        "Москва\n" + text([h]) + text(r).replace("-", "\N{EN DASH}")
    ).encode("cp1251"),
    "Japanese page": lambda h, u, r: ("東京の測定\n" + text([h, *r])).encode("cp932"),
    "percent signs": lambda h, u, r: text([h, *with_signs(h, r)]).encode(),
    "units in the header": lambda h, u, r: text([titled(h, u), *r]).encode(),
    "title and units row": lambda h, u, r: text([["Table 3", "2026"], [], h, u, *r]).encode(),
    "empty rows, reversed": lambda h, u, r: text([h, r[1], [""] * len(h), [], r[0], []]).encode(),
}


@pytest.mark.parametrize("form", [*SAVED, "xlsx"])
@pytest.mark.parametrize("name", READERS)
def test_a_file_as_people_save_it_gives_the_clean_files_result(tmp_path, name, form):
    read, header, units, rows = READERS[name]
    (tmp_path / "clean").write_text(text([header, *rows]))
    if form == "xlsx":
        workbook(tmp_path / "saved", header, rows)
    else:
        (tmp_path / "saved").write_bytes(SAVED[form](header, units, rows))
    assert read(tmp_path / "saved") == read(tmp_path / "clean")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252", "cp1251"])
def test_studies_and_elements_take_the_same_encodings(tmp_path, encoding):
    word = "Москва" if encoding == "cp1251" else "Málaga"
    study, sets = ((STUDIES / name).read_text() for name in ("elements.toml", "invented-96.tle"))
    (tmp_path / "s.toml").write_text(f"# {word}\n{study}", encoding, newline="\r\n")
    (tmp_path / "invented-96.tle").write_text(sets, encoding, newline="\r\n")
    assert mcsim.load_study(tmp_path / "s.toml") == mcsim.load_study(STUDIES / "elements.toml")


def test_workbooks_that_cannot_be_read_say_why(tmp_path):
    book = openpyxl.Workbook()
    for sheet in (book.active, book.create_sheet("Other")):
        sheet.append(["degradation_db", "percent"])
    book.save(tmp_path / "two.xlsx")
    (tmp_path / "cut.xlsx").write_bytes((tmp_path / "two.xlsx").read_bytes()[:900])
    (tmp_path / "old.xls").write_bytes(b"\xd0\xcf\x11\xe0")
    for name, words in (
        ("two.xlsx", "Sheet and Other"),
        ("cut.xlsx", "save it again"),
        ("old.xls", "xls"),
    ):
        with pytest.raises(mcsim.StudyError, match=words):
            mcsim.TableFade(file=tmp_path / name)


OTHERS = {
    "study": (mcsim.load_study, EQUATOR.read_text()),
    "sweep": (
        mcsim.load_study,
        EQUATOR.read_text() + '[sweep]\n"run.seed" = {start=1, stop=3, step=1}\n',
    ),
    "elements": (
        lambda path: mcsim.Constellation(elements=path, **NETWORK),
        "".join((STUDIES / "invented-96.tle").read_text().splitlines(keepends=True)[:6]),
    ),
    "result": (mcsim.load_result, ""),
} | {name: (read, text([header, *rows])) for name, (read, header, _, rows) in READERS.items()}


@pytest.mark.parametrize("name", OTHERS)
@settings(max_examples=120)
@given(
    st.floats(0, 1),
    st.integers(0, 12),
    st.text('0123456789.,;-e%"[]{}=\t\n#x') | st.text() | st.binary(),
)
def test_any_damage_gives_a_result_or_one_clear_line(tmp_path_factory, name, place, cut, junk):
    read, clean = OTHERS[name]
    start, path = int(place * len(clean)), tmp_path_factory.getbasetemp() / "any"
    middle = junk if isinstance(junk, bytes) else junk.encode()
    path.write_bytes(clean[:start].encode() + middle + clean[start + cut :].encode())
    try:
        message = f"{path}: {type(read(path))}"
    except mcsim.StudyError as error:
        message = str(error)
    assert "\n" not in message
    assert str(path) in message


def test_cells_that_only_read_as_empty_do_not_leave_a_default(tmp_path):
    book = openpyxl.Workbook()
    for row in (
        ["name", "victim.antenna.diameter_m"],
        ["", "m"],
        ["N", None],
        ["a", 1.5],
        ["b"],
    ):
        book.active.append(row)
    book.active.merge_cells("B4:B5")
    book.save(tmp_path / "c.xlsx")
    names, found = read_cases(tmp_path / "c.xlsx", 9, Notes(tmp_path))
    assert names == ["N", "a", "b"]
    assert found["victim.antenna.diameter_m"] == [None, 1.5, 1.5]
