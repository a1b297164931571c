"""The limits and values found as text, in results of one victim and of many."""

import csv
import json
import tomllib

import pytest

import mcsim
from mcsim.cli import terminal
from mcsim.report.blocks import Table
from mcsim.report.criteria import stated
from mcsim.report.export import csv_table
from mcsim.report.kinds import reporter
from mcsim.report.summary import summary
from mcsim.study.kinds import build
from tests.study.test_sites import PACIFIC
from tests.support import DATA, run_quietly, sharing

LEVEL = {"type": "level", "i_over_n_db": -10, "percent": 1}
STEADY = {"interferers": {"i": {"type": "constant", "i_over_n_db": -8}}, "run": {"samples": 1000}}


def limit_rows(result):
    tables = (each for each in reporter(result).blocks(result) if isinstance(each, Table))
    return next(each.rows for each in tables if "quantity" in each.headings)


def steady(i_over_n_db):
    return sharing({"i": {"type": "constant", "i_over_n_db": i_over_n_db}}, {"a": LEVEL}, 1000)


def test_one_criterion_in_words_after_saving(tmp_path):
    mcsim.save(steady(-8), tmp_path / "a.nc")
    result = mcsim.load_result(tmp_path / "a.nc")
    assert stated(result, "a").sentence == (
        "The I/N exceeded for 1 % of the time is -8.00 dB, and must be at most -10.00 dB."
    )
    own = json.loads(json.dumps(summary(result)))["criteria"]["a"]
    assert (own["criterion_limit"], own["criterion_found"]["simulated"]) == (-10, -8)
    (row,) = csv.DictReader(csv_table(result).splitlines())
    assert (row["criterion_found_analytic"], row["criterion_bound"]) == ("-8.0", "at most")


def test_a_near_miss_gets_the_digits_that_show_it():
    assert stated(steady(-9.9996), "a")[1:3] == ("at most -10.0000 dB", "-9.9996 dB")


def test_methods_on_opposite_sides_of_the_limit_are_both_given():
    result = steady(-9.9)
    result.criterion_found[0, 1] = -10.1
    assert stated(result, "a").found == "-9.90 dB (simulated: -10.10 dB)"


def test_a_result_of_the_first_release_has_no_such_words():
    result = mcsim.load_result(DATA / "format-1.nc")
    assert stated(result, result.criterion.values[0]) is None


def test_a_sweep_shows_its_worst_point():
    sweep = {"interferers.i.i_over_n_db": [-12, -7, -9]}
    result = run_quietly(mcsim.Sweep(build(STEADY | {"criteria": {"a": LEVEL}}), sweep))
    assert result.criterion_found.values[:, 0, 0].tolist() == [-12, -7, -9]
    assert limit_rows(result)[0][2:] == ("at most -10.00 dB", "-7.00 dB")


def test_a_table_of_links_shows_each_criterions_worst_link_and_keeps_one_named_total(tmp_path):
    (tmp_path / "links.csv").write_text(
        "name,frequency_ghz,clear_sky_cn_db\nOslo,12,20\nTotal,12,15\nRome,12,18\nSum,,53\n"
    )
    keys = STEADY | {
        "criteria": {"a": LEVEL, "b": {"type": "C/I", "c_over_i_db": 27, "percent": 1}},
        "links": {"file": tmp_path / "links.csv"},
    }
    result = run_quietly(build(keys))
    assert result.link.values.tolist() == ["Oslo", "Total", "Rome"]
    assert limit_rows(result)[1][2:] == ("at least 27.00 dB", "23.00 dB")
    assert summary(result)["links"]["Rome"]["criteria"]["b"]["criterion_found"]["analytic"] == 26
    rows = csv.DictReader(csv_table(result).splitlines())
    assert [row["b.criterion_found_analytic"] for row in rows] == ["28.0", "23.0", "26.0"]
    swept = run_quietly(mcsim.Sweep(build(keys), {"interferers.i.i_over_n_db": [-12, -3]}))
    assert [row[3] for row in limit_rows(swept)] == ["-3.00 dB", "18.00 dB"]


@pytest.mark.parametrize("table", ["map", "worst_case"])
def test_a_map_and_a_search_show_their_worst_site(table):
    keys = tomllib.loads(PACIFIC) | {"criteria": {"a": LEVEL}}
    if table == "worst_case":
        region = {"south_deg": 0, "north_deg": 4, "west_deg": 170, "east_deg": 174}
        keys["worst_case"] = {"region": region, "resolution_deg": 2}
        del keys["map"]
    result = run_quietly(build(keys))
    least_db = float(result.margin_db.isel(method=0).min())
    assert limit_rows(result)[0][3] == f"{-10 - least_db:.2f} dB"


def test_a_narrow_terminal_breaks_no_word(monkeypatch, capsys):
    monkeypatch.setattr(terminal, "_PIPED_WIDTH", 80)
    row = ("a-criterion-with-a-long-name/short-term", "time " * 12, "at most -160.00", "-161.25")
    terminal.print_blocks([Table(("criterion", "quantity", "limit", "found"), [row], (0, 1))])
    lines = capsys.readouterr().out.splitlines()
    assert max(map(len, lines)) <= 80
    assert sorted(" ".join(lines[2:]).split()) == sorted(" ".join(row).split())


def test_the_list_of_links_is_in_each_criterions_own_terms():
    criteria = {"a": LEVEL, "b": {"type": "C/I", "c_over_i_db": 27, "percent": 1}}
    rows = [{"name": "Oslo", "clear_sky_cn_db": 20}, {"name": "Rome", "clear_sky_cn_db": 15}]
    result = run_quietly(build(STEADY | {"criteria": criteria, "links": {"rows": rows}}))

    def listed(result):
        tables = (each for each in reporter(result).blocks(result) if isinstance(each, Table))
        return [row[:5] for each in tables if each.headings[0] == "link" for row in each.rows]

    assert listed(result) == [
        ("Rome", "b", "at least 27.00 dB", "23.00 dB", "-4.00"),
        ("Oslo", "a", "-10.00 dB", "-8.00 dB", "-2.00"),
    ]
    # The first release stored only the percentages of the time.
    earlier = result.drop_vars([key for key in result if key.startswith("criterion_")])
    assert listed(earlier)[1] == ("Oslo", "a", "100", "1", "-2.00")
