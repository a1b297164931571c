"""Tables in the forms that people give them, and what mcsim says of what it passed over."""

import pytest

import mcsim
from mcsim.analyses.sharing.criteria.throughput import Modes
from mcsim.files.notes import Notes
from mcsim.study.sweep.cases import read_cases
from tests.files.support import FORMS, assert_like_twin, remarks
from tests.support import run_file, run_quietly

FADE = mcsim.TableFade(degradation_db=[0.5, 4, 22], percent=[5, 0.1, 0.001])


def saved(tmp_path, text):
    (tmp_path / "t.csv").write_text(text, "utf-8")
    return tmp_path / "t.csv"


@pytest.mark.parametrize(
    ("name", "warning"),
    [
        ("stations-split-columns", ""),
        ("stations-dms", ""),
        ("stations-heading", ""),
        ("stations-geojson", ""),
        ("stations-numbered-name", "line 2 is a whole row that starts with #.*counted"),
        ("stations-commented-out", "line 3 is a whole row behind a comment mark.*left out"),
        ("fade-unavailability", ""),
        ("fade-zero-tail", "2 rows of 0 %.*cut at 22 dB"),
        ("modes-heading", ""),
        ("cases-footnote", "line 5 is taken for a footnote"),
    ],
)
def test_a_study_gives_its_clean_twins_margins(name, warning):
    assert_like_twin(name, warning)


@pytest.mark.parametrize(
    "text",
    [
        "Rain fade (dB),Outage probability (%)\n0.5,5\n4,0.1\n22,0.001",
        "Percentage of an average year,Total attenuation [dB]\n5,0.5\n0.1,4\n0.001,22",
        "A (dB),p (%)\n0.5,5\n4,0.1\n22,0.001",
        "Attenuation (dB),Availability (%)\n0.5,95\n4,99.9\n22,99.999",
        "Attenuation,Unavailability\n0.5,5%\n4,0.1%\n22,0.001%",
        "Attenuation,Unavailability\n[dB],[%]\n0.5,5\n4,0.1\n22,0.001",
        "Attenuation (dB)    Time exceeded (%)\n  0.5   5\n  4     0.1\n 22 0.001",
        "A fade table of percent against attenuation\nfade percent\n0.5 5\n4 0.1\n22 0.001",
        "# degradation_db,percent\n5.0e-01 5.0e+00\n4.0e+00 1.0e-01\n2.2e+01 1.0e-03",
        "% degradation_db percent\n0.5 5\n4 0.1\n22 0.001",
        "% time,fade\n5,0.5\n0.1,4\n0.001,22",
        "#,fade,percent\n1,0.5,5\n2,4,0.1\n3,22,0.001",
        ",fade,percent\n0,0.5,5\n# measured at the mast\n1,4,0.1\n2,22,0.001",
    ],
)
def test_a_fade_under_the_headings_that_people_give_it(tmp_path, text):
    fade = mcsim.TableFade(file=saved(tmp_path, text))
    assert (fade, fade.file_warnings) == (FADE, None)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("fade,percent\n0.5,5\n#2,1\n4,0.1\n22,0.001", "line 3 is a whole row behind"),
        ("fade,percent\n0.5,5\n# 2,1\n4,0.1\n22,0.001", "line 3 is a whole row behind"),
        ("fade,percent\n30,0\n22,0.001\n4,0.1\n0.5,5", "1 row of 0 %"),
        (
            "fade,percent\n0.5,5\n4,0.1\n22,0.001\n\nSource: ours, 2024",
            "line 6 is taken for a foot",
        ),
        ("fade,percent,GHz\n0.5,5,20\n4,0.1,20\n22,0.001,20", 'the column "GHz" is not used'),
        ("fade,,percent\n0.5,1,5\n4,1,0.1\n22,1,0.001", "number 2 (no heading) is not used"),
    ],
)
def test_what_is_passed_over_is_named(tmp_path, text, words):
    fade = mcsim.TableFade(file=saved(tmp_path, text))
    assert sorted(fade.percent) == sorted(FADE.percent)
    assert words in fade.file_warnings[0]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("fade,Worst month exceeded (%)\n1,5", "no column that mcsim knows for percent"),
        ("Fade 20 GHz (dB),Fade 30 GHz (dB),percent\n1,2,5", "has two columns for degradation_db"),
        ("fade percent note\n1 5 a\n2 1", "line 3 has fewer cells"),
    ],
)
def test_an_unclear_fade_is_refused(tmp_path, text, words):
    with pytest.raises(mcsim.StudyError, match=words):
        mcsim.TableFade(file=saved(tmp_path, text))


def test_the_ends_of_measured_curves(tmp_path):
    fade = mcsim.TableFade(file=saved(tmp_path, "fade,percent\n-0.2,100\n1,3\n9,0.01\n11,0.01"))
    assert fade.degradation_db == (0, 1, 9, 11)
    assert "down to -0.2" in fade.file_warnings[0]
    text = "Eb/N0 (dB),Measured BER\n0,0.5\n1,0.5\n3,1e-2\n6,1e-9\n7,1e-9\n8,0\n9,0"
    curve = mcsim.BerCurve(file=saved(tmp_path, text))
    assert curve == mcsim.BerCurve(cn_db=[3, 6], ber=[1e-2, 1e-9])
    assert "5 rows at the ends" in curve.file_warnings[0]
    mask = mcsim.Mask(file=saved(tmp_path, "I/N (dB),Time exceeded (%)\n-10,1\n0,0"))
    assert mask.percent == (1, 0)  # a mask's zero is a limit


@pytest.mark.parametrize(
    "header",
    ["Ideal Es/No [dB],Spectral Eff. (bit/s/Hz)", "SNR threshold (dB),Efficiency (bits/symbol)"],
)
def test_a_modem_under_the_headings_that_people_give_it(tmp_path, header):
    assert Modes(file=saved(tmp_path, f"{header}\n1,2")) == Modes(cn_db=[1], efficiency=[2])


def test_a_total_far_down_a_long_table_is_left_out(tmp_path):
    rows = "".join(f"r,{step / 100},{1 / (step + 1)}\n" for step in range(1000))
    fade = mcsim.TableFade(file=saved(tmp_path, f"name,fade,percent\n{rows}Total,50,1e-9\n"))
    assert len(fade.percent) == 1000


def cases(tmp_path, text, study=None):
    path = saved(tmp_path, text)
    found, _, warned = remarks(lambda: read_cases(path, 99, Notes(path), study))
    return *found, warned


@pytest.mark.parametrize(
    "last",
    [
        "Total,28",
        "TOTAL:,",
        "Grand total,28",
        "* provisional,",
        "Note: see annex, table 2",
        "\nProvisional figures,",
        "All values are for clear sky,",
        "All values are for clear sky,All values are for clear sky",
        "These are from our budget, as of March",
    ],
)
def test_a_footnote_or_a_total_is_no_case(tmp_path, last):
    names, _, warned = cases(tmp_path, f"name,victim.clear_sky_cn_db\nA,11\nMean,17\n{last}\n")
    assert names == ["A", "Mean"]
    assert "left out" in warned


def test_a_case_may_set_no_key(tmp_path):
    names, columns, warned = cases(tmp_path, "name,run.seed\nToday,\nA,2\n\nBaseline,\n")
    assert (names, columns, warned) == (
        ["Today", "A", "Baseline"],
        {"run.seed": [None, 2, None]},
        "",
    )
    assert "no key is set on line 3" in cases(tmp_path, "name,run.seed\nA,2\nToday,\n")[2]


def test_the_headings_of_cases_take_any_letter_case_and_places_any_form(tmp_path):
    text = (
        "NAME,Victim.Clear_Sky_CN_dB (dB),INTERFERERS.LEO.SIDELOBE_DB,criteria.Percent.TYPE,"
        "victim.station.latitude_deg,victim.station.longitude_deg (°W),Notes\n"
        "a,11,-30,level,42 15 00 S,6.5,none\n"
    )
    _, columns, warned = cases(tmp_path, text, {"interferers": {"Leo": {}}})
    assert not warned
    assert columns == {
        "victim.clear_sky_cn_db": [11],
        "interferers.Leo.sidelobe_db": [-30],
        "criteria.Percent.type": ["level"],
        "victim.station.latitude_deg": [-42.25],
        "victim.station.longitude_deg": [-6.5],
    }


@pytest.mark.parametrize(
    ("name", "overrides"),
    [
        ("stations-commented-out", {}),
        ("stations-commented-out", {"sweep": {"interferers.neighbour.eirp_dbw_mhz": [50, 51]}}),
        ("fade-zero-tail", {}),
        ("cases-footnote", {}),
    ],
)
def test_a_result_that_is_run_again_keeps_the_warnings_on_its_files(tmp_path, name, overrides):
    first = run_file(FORMS / f"{name}.toml", overrides)
    assert f"In {name}.csv" in first.warnings.item()
    assert " = 50" not in first.warnings.item()  # it holds at every point, not only the first
    mcsim.save(first, tmp_path / "r.nc")
    assert run_file(tmp_path / "r.nc").identical(first)


def test_a_study_built_in_python_keeps_the_warnings_on_its_files():
    study = mcsim.load_study(FORMS / "fade-zero-tail-clean.toml")
    keys = dict(study) | {"fade": mcsim.TableFade(file=FORMS / "fade-zero-tail.csv")}
    assert "cut at 22 dB" in run_quietly(mcsim.SharingStudy(**keys)).warnings.item()
