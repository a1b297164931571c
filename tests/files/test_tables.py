import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mcsim
from tests.support import EQUATOR, refusal

CLEAN = "degradation_db,percent\n0,5\n2.5,0.125\n12,0.001\n"


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode(),
        CLEAN.encode("utf-8-sig"),
        CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        CLEAN.replace(",", ";").replace(".", ",").encode(),
        "Málaga, 2024\n\nsite,Time exceeded (%),Attenuation [dB]\n,%,dB\n"
        "x,5 %,0\n,,\nx,.125,2.5 dB\nx,1e\N{EN DASH}3,12".encode("cp1252"),
        b'# measured\n"degradation_db","percent"\n"0","5"\n"2,5","0,125"\n"12","0,001"\n',
    ],
    ids=range(6),
)
def test_a_table_as_people_save_it_gives_the_clean_numbers(tmp_path, content):
    (tmp_path / "fade.csv").write_bytes(content)
    expected = mcsim.TableFade(degradation_db=[0, 2.5, 12], percent=[5, 0.125, 0.001])
    assert mcsim.TableFade(file=tmp_path / "fade.csv") == expected


def test_files_are_found_beside_the_study(tmp_path):
    (tmp_path / "study.toml").write_text(EQUATOR.read_text())
    (tmp_path / "i.csv").write_text("I/N (dB),Percent\n\N{MINUS SIGN}12.2,20\n0,0.01\n", "utf-8")
    changes = {"criteria.m": {"type": "mask", "file": "i.csv"}}
    changes["interferers.t"] = {"type": "table", "file": "i.csv"}
    study = mcsim.load_study(tmp_path / "study.toml", changes)
    assert study.criteria["m"].i_over_n_db == study.interferers["t"].i_over_n_db == (-12.2, 0)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "has no header row with degradation_db and percent"),
        ("0,5\n2,1\n", "has no header row"),
        ("degradation_db,probability\n0,0.05\n", "is a percentage or a fraction"),
        ("degradation_db,% time not to be exceeded\n0,95\n", "line 1 has no column that"),
        ("degradation_db,percent\n", "has no rows below its header"),
        ("degradation_db,fade,percent\n0,0,5\n", "line 1 has two columns for degradation_db"),
        ("degradation_db,percent\n0,5\n2,\n", "line 3: percent is empty"),
        ("degradation_db,percent\n#N/A,5\n1,1\n", 'line 2: degradation_db is "#N/A"'),
        ("degradation_db,percent\n0,nan\n", 'line 2: percent is "nan"'),
        ("degradation_db,percent\nn/a,n/a\n1,1\n", 'line 2: degradation_db is "n/a"'),
        ("degradation_db,percent\n0,5\n2,0,5\n", "line 3 has more cells than the header"),
        ("degradation_db;percent\n0;1,234\n", "could mark decimals or thousands"),
        ("degradation_db,percent\n0,5\n2,0\n3,1\n", "percent in data row 2 must be above 0"),
        ("degradation_db,percent\n0,95\n2,99\n", "percent rises from 95 at 0 dB"),
    ],
)
def test_a_faulty_table_names_the_study_the_key_the_file_and_the_line(tmp_path, text, words):
    (tmp_path / "fade.csv").write_text(text)
    message = refusal(EQUATOR, {"fade": {"model": "table", "file": str(tmp_path / "fade.csv")}})
    assert message.startswith(f"{EQUATOR}: fade.file: {tmp_path / 'fade.csv'}: ")
    assert words in message


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"fade.file": "a.csv"}, "is given as well as degradation_db"),
        ({"fade.fiel": "a.csv"}, 'did you mean "file"?'),
        ({"fade": {"model": "table", "file": 3}}, "must be a file name"),
    ],
)
def test_a_faulty_file_key(changes, words):
    assert words in refusal(EQUATOR, changes)


@settings(max_examples=300)
@given(st.sampled_from(["", CLEAN]), st.text('0123456789.,;-e%" \t\n#x') | st.text())
def test_any_text_gives_a_table_or_a_clear_error(tmp_path_factory, start, rest):
    path = tmp_path_factory.getbasetemp() / "any.csv"
    path.write_bytes((start + rest).encode())
    try:
        outcome = mcsim.TableFade(file=path).percent[:3]
    except mcsim.StudyError as error:
        outcome = error.key
    assert outcome in [("file",), (5, 0.125, 0.001)]


@pytest.mark.parametrize(
    "rows", ["51,5;2;850.000", "51;2;850.000", "5,5;2;1\n" * 600 + "5;2;1.200"]
)
def test_a_point_that_may_mark_thousands_is_refused(tmp_path, rows):
    (tmp_path / "d.csv").write_text(f"lat;lon;devices\n{rows}\n")
    with pytest.raises(mcsim.StudyError, match=r"the point in .* decimals or thousands"):
        mcsim.TableDeployment(file=tmp_path / "d.csv")
