"""From a table's rows to each link's own study."""

import json
import re

import pytest

import mcsim
from mcsim.analyses.sharing.catalogue import _ON_OUTAGE, _ON_POWER
from mcsim.files.notes import listening
from mcsim.link.threshold import Threshold
from mcsim.link.victim import link_cn_db
from mcsim.study.kinds import build
from mcsim.study.links.doubts import table_warnings
from mcsim.study.links.rows import WITH_THRESHOLD
from mcsim.study.links.study import links_of
from mcsim.study.sweep.sweep import stored_json
from tests.cli.test_examples import VALIDATOR
from tests.files import books
from tests.study.links.support import HEADER, PLAIN, SHOWING, keys_of, plain, studies_of, written

# Invented links, under the FCC's headings.
FCC = """\
carrier_num,gso_lon_deg,satellite_eirp_dBW,freq_GHz,ibw_kHz,es_rx_gain_dBi,es_rx_diameter_m,\
es_Tsys_K,es_lat_deg,es_lon_deg,rr_mmh,obj_cni_threshold_dB,obj_avail_perc,\
calc_baseline_unavail_perc,calc_cn_clearsky_dB,ci_internal_dB,calc_cni_clearsky_margin_dB,\
calc_rain_margin_dB,acm,station
007,-100,20,12,100,40,1.1,200,0,-100,50,5,99.9,0.01,10.49,25,5.3,1.5,no,UT
8,-90,50,19.9,36000,42,0.8,250,35,-80,40,0,,0.02,12,20,9,2,yes,UT
"""
GOOD = f"{HEADER},clear_sky_cn_db,cn_db\nA,40,-100,-101,12,1.2,14,6\n"


def test_the_fcc_columns_become_the_keys_that_they_stand_for(tmp_path):
    path = written(tmp_path, FCC, SHOWING.read_text())
    first, second = (studies := studies_of(path)).values()
    assert list(studies) == ["007", "8"]
    assert first.victim == mcsim.Victim(
        station={"latitude_deg": 0, "longitude_deg": -100},
        satellite={"longitude_deg": -100},
        frequency_ghz=12,
        bandwidth_mhz=0.1,
        noise_temperature_k=200,
        budget={"eirp_dbw": 20, "receive_gain_dbi": 40},
        internal_ci_db=25,
        antenna={"pattern": "S.1428", "diameter_m": 1.1},
    )
    assert first.fade.rain_rate_mm_h == 50
    assert first.criteria["fcc"] == mcsim.FccRules(order="26-26", cn_db=5, adaptive_coding=False)
    assert second.criteria["fcc"].adaptive_coding
    assert first.interferers["leo"] is second.interferers["leo"]
    # 20 + 40 - 205.11 of free space + 228.60 - 23.01 of noise temperature - 50 of bandwidth
    assert link_cn_db(first.victim) == pytest.approx(10.48, abs=0.01)
    warnings = table_warnings(mcsim.load_study(path))
    assert 'for 1 link: "8"' in warnings[-1]
    assert "replaces the study's victim.noise_temperature_k" in warnings[0]


def test_an_empty_cell_leaves_the_template_and_a_dotted_key_wins(tmp_path):
    table = "Link,Clear sky CN (dB),CN_dB,Criteria.outage.cn_db,ber,degradation_db,Notes\n"
    rows = "a,20,,,,,x\nb,,3,,,,\nc,,3,4,,,\nd,,,,,2.5,\n"
    found = {
        name: (each.victim.clear_sky_cn_db, own.cn_db, own.degradation_db)
        for name, each in studies_of(written(tmp_path, table + rows)).items()
        for own in [each.criteria["outage"]]
    }
    assert found == {
        "a": (20, 6, None),
        "b": (14, 3, None),
        "c": (14, 4, None),
        "d": (14, None, 2.5),
    }


def test_a_workbook_and_a_european_table_give_the_same_links(tmp_path):
    wanted = stored_json(mcsim.load_study(written(tmp_path, "name,cn_db\n101,6.5\n102,3\n")))
    books.written(tmp_path, [["Our links"], [], ["name", "cn_db"], [101, 6.5], [102, 3]])
    assert stored_json(mcsim.load_study(tmp_path / "study.toml", {"links.file": "book.xlsx"})) == (
        wanted
    )
    assert list(studies_of(written(tmp_path, 'name,cn_db\n"two\nlines",6\n'))) == ["two lines"]
    path = written(tmp_path, "Name;CN (dB)\n101;6,5\n102;3\n")
    assert stored_json(mcsim.load_study(path)) == wanted


def test_coordinates_may_have_hemispheres_and_links_are_numbered_without_names(tmp_path):
    table = "Latitude,Longitude,GSO longitude\n40 30 N,100 W,101W\n"
    (name, study), *_ = studies_of(written(tmp_path, table)).items()
    assert (name, keys_of(study.victim.station)) == (
        "1",
        {"latitude_deg": 40.5, "longitude_deg": -100},
    )
    assert study.victim.satellite.longitude_deg == -101


def test_everyday_headings_and_units_give_the_same_links_as_the_keys(tmp_path):
    def victim_of(header, row):
        table = f"{header},clear_sky_cn_db,cn_db\n{row},14,6\n"
        return studies_of(written(tmp_path, table, SHOWING.read_text()))["1"].victim

    keys = "latitude_deg,longitude_deg,gso_longitude_deg,diameter_m,frequency_ghz"
    wanted = victim_of(f"{keys},noise_temperature_k", "50,-5,-34.5,3.7,11.45,130")
    own = "Lat (°N),Long (°W),Orbital slot,Dish (cm),Rx freq (MHz),Tsys (K)"
    with listening() as heard:
        assert victim_of(own, "50,5,34.5W,370,11450,130") == wanted
    assert 'frequency_ghz from "Rx freq (MHz)": 11.45 GHz' in heard[0].understood
    assert any("numbered from 1" in each for each in heard[0].understood)


@pytest.mark.parametrize(
    ("row", "problem"),
    [
        ("B,40,-100,-101,12000,1.2,14,6", 'line 3, column "frequency_ghz": .* at most 1000'),
        ("B,40,-100,-101,Ku,1.2,14,6", 'line 3, column "frequency_ghz": .* must be a number'),
        ("B,40,-100,-101,nan,1.2,14,6", 'line 3, column "frequency_ghz": .* finite'),
        ("B,95,-100,-101,12,1.2,14,6", 'line 3, column "latitude_deg"'),
        ("B,north,-100,-101,12,1.2,14,6", 'line 3, column "latitude_deg"'),
        ("B,40,-100,101,12,1.2,14,6", 'line 3, column "gso_longitude_deg": .* horizon'),
        ("B,40,-100,-101,12,1.2,14,15", 'line 3, column "cn_db": .* fail in clear sky'),
        ("B,40,-100,-101,12,0.1,14,6", 'line 3, column "diameter_m"'),
        ("B,40,-100,-101,12,,14,6", 'line 3, column "diameter_m": the cell is empty'),
        ("B,40,-100,-101,,1.2,14,6", 'line 3, column "frequency_ghz": the cell is empty'),
        ("B,40,,-101,12,1.2,14,6", 'line 3, column "longitude_deg": the cell is empty'),
        ("B,,,-101,12,1.2,14,6", 'line 3, column "latitude_deg": the cell is empty'),
        ("B,40,-100,,12,1.2,14,6", 'line 3, column "gso_longitude_deg": the cell is empty'),
        ("B,40,-100,-101,12,1.2,,6", 'line 3, column "clear_sky_cn_db": the cell is empty'),
        ("B,40,-100,-101,12,1.2,14,", 'line 3, column "cn_db": the cell is empty'),
        ("A,40,-100,-101,12,1.2,14,6", 'line 3, column "name": "A" names line 2 too'),
        (",40,-100,-101,12,1.2,14,6", 'line 3, column "name": .* give each link a name'),
        ("B", "line 3 gives no key"),
    ],
)
def test_a_bad_row_is_named_by_its_line_and_column(tmp_path, row, problem):
    with pytest.raises(mcsim.StudyError, match=f"links.file: .*links.csv: {problem}"):
        mcsim.load_study(written(tmp_path, f"{GOOD}{row}\n", SHOWING.read_text()))


@pytest.mark.parametrize(
    ("table", "problem"),
    [
        ("name,cn_db,diamter_m\na,6,1", 'unknown column "diamter_m".* did you mean "diameter_m"'),
        ("name,cn_db,frequency_khz\na,6,1", 'unknown column "frequency_khz"'),
        ("name,cn_db,frequency_mhz (GHz)\na,6,1", "unknown column"),
        ("name,cn_db,Dish\na,6,1", 'unknown column "Dish"'),
        ("name,cn_db,Dish (ft)\na,6,1", "unknown column"),
        ("name,cn_db,Freq (MHz),frequency_ghz\na,6,1,1", "two columns for victim.frequency_ghz"),
        ("name,cn_db,Freq (MHz)\na,6,Ku", "must be a number"),
        ("name,cn_db,Satellite,Mast\na,6,b,1", 'give it a key .* unknown too: "Mast"'),
        ("name,cn_db,frequency_ghz (MHz)\na,6,1", "victim.frequency_ghz in MHz"),
        ("name,cn_db,run.seed\na,6,1", r"can change only \[victim\]"),
        ("name,victim.frequency\na,6", 'line 2, column "victim.frequency": unknown key'),
        ("name,victim.dish.size\na,6", 'line 2, column "victim.dish.size": victim.dish: unknown'),
        ("name,criteria.outgae.cn_db\na,6", 'not a criterion; did you mean "outage"'),
        ("name,freq_GHz,victim.frequency_ghz\na,6,6", "two columns for victim.frequency_ghz"),
        ("name,bandwidth_mhz,ibw_kHz\na,6,6", "two columns for victim.bandwidth_mhz"),
        ("name,cn_db,ber\na,6,1e-6", "is a threshold, and so is ber"),
        ("name,acm\na,maybe", 'column "acm": must be yes or no'),
        ("name,filed_baseline_percent\na,-1", "from 0 to 100"),
        ("name,cn_db\n", "has no rows"),
        ("a,b\n1,2", "no header row"),
    ],
)
def test_a_bad_table_is_refused(tmp_path, table, problem):
    with pytest.raises(mcsim.StudyError, match=problem):
        mcsim.load_study(written(tmp_path, table))


def test_a_fault_in_a_template_is_named_by_its_key(tmp_path):
    path = written(tmp_path, "name,cn_db\na,6\n")
    with pytest.raises(mcsim.StudyError, match=r'toml: fade.modle: unknown .*"a" on line 2'):
        mcsim.load_study(path, {"fade.modle": 1})
    with pytest.raises(mcsim.StudyError, match="victim: must be a table"):
        mcsim.load_study(path, {"victim": 1})


def test_columns_that_are_left_are_named(tmp_path):
    path = written(tmp_path, "name,cn_db,owner,cost,rain_rate_mm_h\na,6,us,3,40\n")
    with listening() as heard:
        study = mcsim.load_study(path, {"links.ignore": ["cost"]})
    assert 'the columns "owner" and "cost" are not used' in heard[0].understood
    assert "rain_rate_mm_h is not used, as the study has no P.618" in table_warnings(study)[0]
    assert stored_json(build(json.loads(stored_json(study)))) == stored_json(study)
    with pytest.raises(mcsim.StudyError, match='no column "price"'):
        mcsim.load_study(path, {"links.ignore": ["cost", "price"]})
    with pytest.raises(mcsim.StudyError, match="no file is named"):
        mcsim.Sweep(study, {"links.ignore": [["cn_db"]]})
    nameless = mcsim.load_study(written(tmp_path, "name,cn_db,\na,6,1\n"))
    assert "column number 3 (no heading) is not used" in nameless.links.file_warnings[0]


def test_only_chooses_links_by_name(tmp_path):
    path = written(tmp_path, "name,cn_db\n1,6\n2,5\n3,4\n")
    assert list(studies_of(path, {"links.only": [3, "1"]})) == ["1", "3"]
    assert "leaves out 2 of" in table_warnings(mcsim.load_study(path, {"links.only": [3]}))[0]
    with pytest.raises(mcsim.StudyError, match=r'links\.only: "4" is not a link'):
        mcsim.load_study(path, {"links.only": [4]})


def test_one_threshold_does_not_replace_two_that_differ():
    criteria = {
        name: {"type": "objective", "cn_db": cn_db, "percent": 1}
        for name, cn_db in (("a", 3), ("b", 6))
    }
    with pytest.raises(mcsim.StudyError, match=r"rows\[0\]\.cn_db: .* criteria\.a\.cn_db"):
        plain([{"name": "x", "cn_db": 5}], criteria=criteria)


RATIO = {"type": "C/(N+I)", "c_over_n_plus_i_db": 3, "percent": 0.1}
OUTAGE = {"type": "added-unavailability", "percent": 0.1}


@pytest.mark.parametrize(
    ("row", "problem"),
    [({"cn_db": 5}, "only some of them give"), ({"degradation_db": 5}, "level of criteria.ratio")],
)
def test_a_threshold_that_may_not_be_meant_for_every_criterion_is_refused(row, problem):
    with pytest.raises(mcsim.StudyError, match=problem):
        plain([{"name": "a", **row}], criteria={"ratio": RATIO, "outage": OUTAGE})


def test_a_dotted_threshold_replaces_one_that_is_given_in_another_way():
    row = {"name": "a", "cn_db": 7, "criteria.outage.degradation_db": 4}
    study = plain([row], criteria={"ratio": RATIO, "outage": OUTAGE | {"cn_db": 5}})
    ratio, outage = links_of(study)[0].study.criteria.values()
    assert (ratio.c_over_n_plus_i_db, outage.cn_db, outage.degradation_db) == (7, None, 4)


def test_a_criterion_whose_type_is_in_the_row_takes_the_rows_threshold():
    row = {"name": "a", "cn_db": 7, "criteria.own.type": "objective"}
    study = plain([row], criteria={"own": {"percent": 1, "cn_db": 2}})
    assert links_of(study)[0].study.criteria["own"].cn_db == 7


@pytest.mark.parametrize("heading", ["ACM mode", "Diameter at site", "Latitude of station"])
def test_a_heading_that_names_a_quantity_is_no_label(tmp_path, heading):
    with pytest.raises(mcsim.StudyError, match=f'unknown column "{heading}"'):
        mcsim.load_study(written(tmp_path, f"name,cn_db,{heading}\na,6,0\n"))


def test_coding_may_be_written_as_pandas_writes_a_column_with_gaps(tmp_path):
    study = PLAIN + '[criteria.rate]\ntype = "throughput"\npercent = 3\n'
    path = written(tmp_path, "name,cn_db,acm\na,6,1.0\nb,6,0.0\nc,6,\n", study)
    assert ["rate" in each.criteria for each in studies_of(path).values()] == [True, False, True]


def test_a_link_to_which_no_criterion_applies_is_refused():
    with pytest.raises(mcsim.StudyError, match="none would judge this link"):
        plain(
            [{"name": "a", "adaptive_coding": False}],
            criteria={"rate": {"type": "throughput", "percent": 3}},
        )


@pytest.mark.parametrize(
    ("second", "is_warned"),
    [
        ({"diameter_m": 2.4}, True),
        ({"diameter_m": 1.2}, False),
        ({"diameter_m": 2.4, "victim.antenna.gain_dbi": 47}, False),
    ],
)
def test_one_gain_for_dishes_of_several_sizes_gets_a_warning(second, is_warned):
    antenna = {"pattern": "S.465", "gain_dbi": 41}
    victim = {"antenna": antenna, "frequency_ghz": 12, "clear_sky_cn_db": 14}
    study = plain([{"name": "a", "diameter_m": 1.2}, {"name": "b", **second}], victim=victim)
    said = "victim.antenna.gain_dbi is the same for 2 links whose dishes differ"
    assert any(said in each for each in table_warnings(study)) == is_warned


def test_one_rain_rate_for_several_sites_gets_a_warning():
    study = mcsim.load_study(SHOWING, {"fade.rain_rate_mm_h": 20})
    (warning,) = table_warnings(study)
    assert warning.startswith("fade.rain_rate_mm_h is the same for 5 links whose sites differ")


def test_every_criterion_with_a_threshold_takes_the_column():
    own = [each for each in (*_ON_OUTAGE, *_ON_POWER) if issubclass(each, Threshold)]
    assert {each.model_fields["type"].default for each in own} == set(WITH_THRESHOLD)


@pytest.mark.parametrize(
    "change",
    [{"criteria.outage.cn_db": 3}, {"sweep": {"criteria.outage.cn_db": [3, 4]}}],
)
def test_a_key_that_every_link_replaces_cannot_be_set_or_swept(tmp_path, change):
    with pytest.raises(mcsim.StudyError, match="has no effect"):
        mcsim.load_study(written(tmp_path, "name,cn_db\na,6\nb,5\n"), change)
    mcsim.load_study(written(tmp_path, "name,cn_db,frequency_ghz\na,6,\nb,,12\n"), change)


def test_files_are_read_once_and_the_stored_study_needs_none(tmp_path):
    (tmp_path / "fade.csv").write_text("degradation_db,percent\n0,5\n3,0.1\n14,0.001\n")
    for name, top in (("one", 9), ("two", 11)):
        (tmp_path / f"{name}.csv").write_text(f"cn_db,ber\n3,1e-2\n{top},1e-8\n")
    study = re.sub(r"degradation_db = .*\npercent = .*", 'file = "fade.csv"', PLAIN)
    table = (
        "name,fade.shared,victim.ber_curve.file,ber\n"
        "a,true,one.csv,1e-6\nb,,two.csv,1e-6\nc,false,one.csv,1e-5\nd,true,,\n"
    )
    with listening() as heard:
        loaded = mcsim.load_study(written(tmp_path, table, study))
    names = ["fade.csv", "links.csv", "one.csv", "two.csv"]
    assert sorted(notes.path.name for notes in heard) == names
    assert [link.study.fade.shared for link in links_of(loaded)] == [True, False, False, True]
    curves = [link.study.victim.ber_curve for link in links_of(loaded)]
    assert [each and each.cn_db[-1] for each in curves] == [9, 11, 9, None]
    stored = stored_json(loaded)
    assert ".csv" not in stored
    again = build(json.loads(stored))
    assert stored_json(again) == stored
    assert [keys_of(each.study) for each in links_of(again)] == [
        keys_of(each.study) for each in links_of(loaded)
    ]


def test_a_sweep_changes_the_templates_and_the_file(tmp_path):
    (tmp_path / "other.csv").write_text("name,cn_db\nz,1\n")
    study = mcsim.load_study(written(tmp_path, "name,clear_sky_cn_db,cn_db\na,20,6\nb,,5\n"))
    grid = {"victim.clear_sky_cn_db": [10, 12]}
    for sweep in (
        mcsim.Sweep(study, grid),
        mcsim.load_study(tmp_path / "study.toml", {"sweep": grid}),
    ):
        found = [[k.study.victim.clear_sky_cn_db for k in links_of(p)] for p in sweep.points]
        assert found == [[20, 10], [20, 12]]
    files = {"links.file": [str(tmp_path / name) for name in ("links.csv", "other.csv")]}
    points = mcsim.Sweep(study, files).points
    assert [[link.name for link in links_of(point)] for point in points] == [["a", "b"], ["z"]]


def test_rows_may_be_written_in_the_study_and_templates_may_be_built():
    rows = [{"name": 1, "victim": {"frequency_ghz": 11}}, {"name": "b", "cn_db": 2}]
    study = plain(rows, victim=mcsim.Victim(clear_sky_cn_db=9))
    assert [(k.name, k.study.victim.frequency_ghz) for k in links_of(study)] == [
        ("1", 11),
        ("b", None),
    ]
    with pytest.raises(mcsim.StudyError, match=r"rows\[0\]\.cn: unknown key"):
        plain([{"name": "a", "cn": 2}])


def test_the_schema_allows_gaps_in_templates_but_no_slips():
    keys = {
        "links": {"file": "a.csv"},
        "interferers": keys_of(plain([{"name": "a"}]))["interferers"],
    }
    keys["criteria"] = {"a": {"type": "level"}}
    assert VALIDATOR.is_valid(keys | {"victim": {"antenna": {"pattern": "S.1428"}}})
    assert not VALIDATOR.is_valid(keys | {"victim": {"antena": {}}})
