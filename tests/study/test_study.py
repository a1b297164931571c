import codecs
import json
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mcsim
from mcsim.study.overrides import parse_setting
from tests.support import EQUATOR, KU_SHELL, fade_db, refusal, run_file

LEO = "interferers.leo"
FAULTS = [
    ("victim.frequency", 12, 'victim.frequency: unknown key; did you mean "frequency_ghz"?'),
    ("criterion", {}, 'did you mean "criteria"?'),
    ("run.zzz", 1, 'use one of "seed", "precision_db"'),
    ("kind", "sharng", 'kind: "sharng" is unknown; did you mean "sharing"?'),
    ("victim.direction", "up", '"uplink" or "bent-pipe", not "up"'),
    ("victim.antenna.pattern", "S1428", 'did you mean "S.1428"?'),
    ("victim.antenna.pattern", None, "victim.antenna.pattern: is missing; add it as one of"),
    ("victim.antenna", {"patern": "S.1428"}, 'did you mean "pattern"?'),
    ("victim", "a.csv", 'victim: must be a table of keys, not "a.csv"; if it can be read from'),
    ("victim.antenna", 1.2, "victim.antenna: must be a table of keys, not 1.2"),
    ("victim.antenna.diameter_m", 0.3, "victim.antenna.diameter_m: S.1428 starts at 20"),
    ("victim.antenna", {"pattern": "S.1323", "diameter_m": 3, "gain_dbi": 60}, "perfect 3 m dish"),
    ("victim.frequency_ghz", math.nan, "victim.frequency_ghz: must be"),
    ("victim.frequency_ghz", "11.7 GHz", "without quotes or a unit"),
    ("victim.frequency_ghz", True, "must be a number, not true"),
    ("victim.frequency_ghz", 11700, "must be at most 1000, not 11700"),
    ("victim.station.latitude_deg", 91, "latitude_deg: must be at most 90"),
    ("victim.clear_sky_cn_db", None, "criteria.availability: needs the link's C/N"),
    ("victim.station", None, "interferers.leo: needs victim.station; add it"),
    ("fade", None, "fade: is missing, and criteria.availability depends on it"),
    ("fade.percent", [5, 1], "fade.percent: has 2 entries and degradation_db has 5"),
    ("fade.percent[4]", 0, "fade.percent[4]: must be above 0"),
    ("fade.percent", [95, 99, 99.9, 99.99, 99.999], "fade.percent: rises from 95 at 0 dB"),
    ("fade.degradation_db[1]", 5, "fade.degradation_db: is out of order between 5 and 3"),
    (f"{LEO}.eirp_dbw_mhz", 9, "gives both pfd_dbw_m2_mhz and eirp_dbw_mhz"),
    (f"{LEO}.pfd_dbw_m2_mhz", None, "needs one of pfd_dbw_m2_mhz or eirp_dbw_mhz"),
    (f"{LEO}.sidelobe_db", 30, "sidelobe_db: must be at most 0"),
    (f"{LEO}.shells", [], "shells: has too few entries"),
    (f"{LEO}.shells[0].planes", 7.5, "shells[0].planes: must be a whole number"),
    (f"{LEO}.shells.0.phasing", 72, "shells[0].phasing: must be below planes (72)"),
    (f"{LEO}.shells[0].planes", 10**6, "the limit is 1,000,000"),
    (f"{LEO}.shells[1].planes", 1, "is a list of 1, with no entry 1"),
    ("criteria", {}, "criteria: has too few entries"),
    ("criteria.availability.cn_db", 14, "would fail in clear sky"),
    ("criteria.long-term.percent", 100, "criteria.long-term.percent: must be below 100"),
    ("run", {"samples": 5, "max_samples": 9}, "gives both samples"),
    ("run.seed", -1, "run.seed: must be at least 0"),
    ("title", "a\0b", "title: holds a line break or a control character"),
    ("title.text", "a", 'title: has no part "text"'),
    ("victim..x", 1, "is not a key"),
]


@pytest.mark.parametrize(("key", "value", "words"), FAULTS)
def test_a_fault_gets_one_line_with_the_file_the_key_and_the_fix(key, value, words):
    assert words in refusal(KU_SHELL, {key: value})


scalars = st.floats() | st.integers() | st.just(10**400) | st.text(max_size=5) | st.booleans()
values = scalars | st.lists(scalars, max_size=3) | st.dictionaries(st.text(max_size=3), scalars)


@settings(max_examples=500)
@given(st.sampled_from([key for key, _, _ in FAULTS]), values)
def test_any_value_gives_a_study_or_a_clear_error(key, value):
    try:
        outcome = mcsim.load_study(KU_SHELL, {key: value})
    except mcsim.StudyError as error:
        outcome = error.file
    assert outcome == str(KU_SHELL) or isinstance(outcome, mcsim.SharingStudy)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"title = \n", "line 1"),
        ("a = 1\nb = \N{MINUS SIGN}3\n".encode(), "plain -"),
        (b"\x89PNG\r\n\x1a\n\0\0", "is not a text file"),
        (b"a = " + b"[" * 5000, "nest too deeply"),
        ('title = "Москва"'.encode("cp1251"), "title: has letters in an unknown encoding"),
        (b"", "interferers: is missing"),
        (None, "cannot be read"),
    ],
    ids=range(7),
)
def test_a_file_that_is_no_study(tmp_path, content, words):
    if content is not None:
        (tmp_path / "study.toml").write_bytes(content)
    with pytest.raises(mcsim.StudyError, match=words):
        mcsim.load_study(tmp_path / "study.toml")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_study_saved_on_windows_reads_the_same(tmp_path, encoding):
    text = KU_SHELL.read_text().replace("Ku-band", "Málaga").replace("\n", "\r\n")
    (tmp_path / "study.toml").write_bytes(codecs.encode(text, encoding))
    study = mcsim.load_study(tmp_path / "study.toml")
    assert study.title.startswith("Málaga")
    assert study == mcsim.load_study(KU_SHELL, {"title": study.title})


def test_a_fade_table_may_run_from_deep_to_shallow():
    fade = mcsim.TableFade(degradation_db=np.array([12, 0]), percent=[0.001, 10])
    assert fade_db(fade, [0.1]) == pytest.approx(6)


@pytest.mark.parametrize(
    ("setting", "expected"),
    [
        ("a.b=-1e3", ("a.b", -1000)),
        ("a = worst", ("a", "worst")),
        ("a=[1, 2]", ("a", [1, 2])),
        ("a=x=y", ("a", "x=y")),
        ("a=", ("a", None)),
    ],
)
def test_settings(setting, expected):
    assert parse_setting(setting) == expected


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"victim.frequency_ghz": 40}, "meant for 10.7 to 30 GHz"),
        ({"criteria.added.cn_db": 1}, "the fade table ends at 12 dB"),
        ({"victim.antenna": {"pattern": "S.1323", "diameter_m": 0.2, "gain_dbi": 27}}, "main lobe"),
    ],
)
def test_leaving_a_models_range_is_a_warning_in_the_result(changes, words):
    with pytest.warns(mcsim.StudyWarning) as caught:
        result = mcsim.run(mcsim.load_study(EQUATOR, changes), jobs=1)
    assert words in result.warnings.item()
    assert words in str(caught[0].message)


def test_a_result_holds_its_study():
    stored = json.loads(run_file(EQUATOR).attrs["study"])
    assert mcsim.SharingStudy(**stored) == mcsim.load_study(EQUATOR)


def test_every_public_name_loads_and_is_documented():
    assert all(getattr(mcsim, name).__doc__ for name in mcsim.__all__)
    assert not hasattr(mcsim, "nothing")
