"""Running a table of links, and all that is shown of it."""

import csv
import io
import json
import math
import os
import re
import tomllib
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from matplotlib.figure import Figure
from typer.testing import CliRunner

import mcsim
from mcsim import plots
from mcsim.cli.commands import app
from mcsim.engine.checkpoint import checkpoint_at
from mcsim.engine.settings import RunSettings
from mcsim.engine.workers import Workers
from mcsim.link.victim import link_cn_db
from mcsim.report.agreement import plot_margins
from mcsim.report.export import csv_table
from mcsim.report.kinds import reporter
from mcsim.report.links import least_over_links
from mcsim.report.page import page
from mcsim.report.picture import picture
from mcsim.report.summary import has_passed, summary
from mcsim.study.budgeting import marked
from mcsim.study.links.study import links_of
from mcsim.study.running import compute
from tests.study.links.support import SHOWING, plain, written
from tests.support import run_file, run_quietly

LEVEL = "criteria.level.i_over_n_db"
ODD = "=<b>$x^$ [red]"
# Against a constant I/N of -10 dB, these levels leave margins of 4, -2 and 1 dB.
ROWS = [
    {"name": "easy", LEVEL: -6, "adaptive_coding": False, "filed_baseline_percent": 0.5},
    {"name": ODD, LEVEL: -12, "adaptive_coding": False},
    {"name": "007", LEVEL: -9, "adaptive_coding": True},
]
CRITERIA = {
    "level": {"type": "level", "percent": 20},
    "rate": {"type": "throughput", "percent": 20},
    "outage": {"type": "added-unavailability", "degradation_db": 3, "percent": 2},
}


class Brittle(mcsim.Fade):
    """A fade that passes its checks, and then breaks while the study runs."""

    breaks: bool = False

    def exceeded_db(self, percent, *_):
        if self.breaks and os.environ["BRITTLE"] == "running":
            raise ValueError("the model broke")
        return -np.log10(np.asarray(percent) / 100)


@pytest.fixture(scope="module")
def result():
    return run_quietly(plain(ROWS, criteria=CRITERIA))


@pytest.fixture
def brittle(monkeypatch):
    """Return a function that builds a study of passing links, of which those named break."""

    def build(*broken):
        monkeypatch.setenv("BRITTLE", "idle")
        rows = [{"name": name, "fade.breaks": name in broken} for name in "ab"]
        study = plain(rows, fade=Brittle())
        sweep = mcsim.Sweep(study, {"interferers.other.i_over_n_db": [-12, -10]})
        monkeypatch.setenv("BRITTLE", "running")
        return study, sweep

    return build


def words(result):
    """All that the terminal prints, with a table's cells parted by bars."""
    return "\n".join(
        each if isinstance(each, str) else "\n".join("|".join(row) for row in each.rows)
        for each in reporter(result).blocks(result)
    )


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text)))


def test_a_row_gives_the_margins_of_the_same_link_as_a_study_of_its_own():
    names = ["Denver TV", "Denver VSAT"]
    table = run_file(SHOWING, {"links.only": names, "run.precision_db": 0.5})
    keys = tomllib.loads(SHOWING.read_text()) | {"run": {"seed": 2, "precision_db": 0.5}}
    del keys["links"]
    own = [(12.4, 0.6, 52, 24, 22, 6, False), (11.9, 1.2, 46, 30, 20, 1, True)]
    for name, (ghz, dish_m, eirp, mhz, internal, cn_db, is_acm) in zip(names, own, strict=True):
        keys["victim"] = {
            "station": {"latitude_deg": 39.7, "longitude_deg": -105},
            "satellite": {"longitude_deg": -101},
            "antenna": {"pattern": "S.1428", "diameter_m": dish_m},
            "frequency_ghz": ghz,
            "bandwidth_mhz": mhz,
            "noise_temperature_k": 150,
            "budget": {"eirp_dbw": eirp},
            "internal_ci_db": internal,
        }
        keys["criteria"]["fcc"] |= {"cn_db": cn_db, "adaptive_coding": is_acm}
        alone, row = run_quietly(mcsim.SharingStudy(**keys)), table.sel(link=name)
        assert (row.diameter_m, row.frequency_ghz, row.gso_longitude_deg) == (dish_m, ghz, -101)
        assert set(row.criterion[row.verdict != ""].values) == set(alone.criterion.values)
        row = row.sel(criterion=alone.criterion)
        assert (row.margin_low_db <= alone.margin_high_db).all()
        assert (alone.margin_low_db <= row.margin_high_db).all()
        error_db = (row.analytic_error_db + alone.analytic_error_db).values
        ours, its = row.margin_db.values[:, 0], alone.margin_db.values[:, 0]
        assert np.isclose(ours, its, rtol=0, atol=error_db).all()


def test_margins_and_verdicts_are_those_worked_out_by_hand(result):
    assert result.link.values.tolist() == ["easy", ODD, "007"]
    assert result.criterion.values.tolist() == list(CRITERIA)
    level_db = result.margin_db.sel(criterion="level").values[:, 0]
    assert level_db == pytest.approx([4, -2, 1], abs=0.02)
    assert result.link_verdict.values.tolist() == ["pass", "fail", "pass"]
    assert result.verdict.sel(criterion="rate").values.tolist() == ["", "", "pass"]
    assert np.isnan(result.margin_db.sel(criterion="rate", link="easy")).all()
    assert result.baseline_percent.sel(criterion="outage").values == pytest.approx(0.1, rel=0.01)
    assert "for 1 link; it is 5 times mcsim's" in result.warnings.item()


def test_a_criterion_on_c_over_n_plus_i_takes_each_links_threshold():
    ratio = {"type": "C/(N+I)", "c_over_n_plus_i_db": 3, "percent": 1}
    rows = [{"name": "strict", "cn_db": 13.8}, {"name": "usual", "clear_sky_cn_db": 14}]
    result = run_quietly(plain(rows, criteria={"ratio": ratio}, fade={"model": "none"}))
    # I/N may rise from -10 dB until it has taken up all the room above the threshold.
    expected = [10 + 10 * math.log10(10 ** ((14 - level) / 10) - 1) for level in (13.8, 3)]
    assert result.margin_db.values[:, 0, 0] == pytest.approx(expected, abs=0.01)
    assert result.link_verdict.values.tolist() == ["fail", "pass"]


def test_a_table_that_was_cut_short_is_not_said_to_repeat_with_one_number_of_samples(result):
    _, (warning,) = marked(result.copy(), [], RunSettings(max_seconds=1), {"pilot", "simulated"})
    assert "remove run.max_seconds" in warning
    assert "run.samples" not in warning
    assert "importance_sampling" not in warning


def test_a_criterion_has_one_colour_in_both_figures(result):
    styles = []
    for figure in (reporter(result).figure(result), Figure()):
        if not figure.axes:
            plot_margins(result, figure.add_subplot())
        lines = (each for each in figure.axes[0].lines if each.get_label() in result.criterion)
        styles.append({each.get_label(): (each.get_color(), each.get_marker()) for each in lines})
    assert len(styles[1]) > 1
    assert styles[1].items() <= styles[0].items()


def test_the_page_describes_every_link_of_a_long_table():
    rows = [{"name": f"L{k}", "frequency_ghz": 11 + k / 16} for k in range(25)]
    level = {"type": "level", "i_over_n_db": -6, "percent": 20}
    text = page(run_quietly(plain(rows, criteria={"level": level}, run={"samples": 1000})))
    cells = re.sub("<[^>]+>", "|", text)
    assert all(f"|L{k}||{11 + k / 16:g}||14.00||pass|" in cells for k in range(25))


def test_the_terminal_counts_the_links_and_lists_the_worst_first(result):
    text = words(result)
    assert text.startswith("2 of 3 links pass every criterion; 1 fails.")
    assert text.index(f"\n{ODD}|level") < text.index("\n007|level") < text.index("\neasy|level")
    assert "\nrate|1|0|0|" in text


def test_the_export_has_a_row_for_each_link(result):
    rows = rows_of(csv_table(result))
    assert [row["link"] for row in rows] == ["easy", f"'{ODD}", "007"]
    assert [row["rate.verdict"] for row in rows] == ["", "", "pass"]
    first = rows[0]
    assert float(first["level.margin_db_analytic"]) == pytest.approx(4, abs=0.02)
    assert float(first["outage.baseline_percent"]) == pytest.approx(0.1, rel=0.01)
    assert (first["filed_baseline_percent"], first["outage.allowed_percent"]) == ("0.5", "2.0")
    # The fade table is exponential from 5 % at 0 dB to 0.1 % at 3 dB.
    added = 5 * 50 ** -(1 - 10 * math.log10(1.1) / 3) - 0.1
    assert float(first["outage.found_percent_analytic"]) == pytest.approx(added, rel=0.03)
    assert len(rows_of(csv_table(result, ["link", "criterion"]))) == 9


def test_json_lists_only_the_criteria_that_apply(result):
    found = json.loads(json.dumps(summary(result), allow_nan=False))
    assert found["link_counts"] == {"pass": 2, "undecided": 0, "fail": 1, "not judged": 0}
    assert found["worst_first"] == [ODD, "007", "easy"]
    easy = found["links"]["easy"]["criteria"]
    assert list(easy) == ["level", "outage"]
    assert easy["level"]["margin_db"]["analytic"] == pytest.approx(4, abs=0.02)
    assert has_passed(result.sel(link=["easy"]))
    assert not has_passed(result)


def test_the_page_keeps_names_as_text_and_shows_both_baselines(result):
    html = page(result)
    assert "<b>" not in html
    assert "=&lt;b&gt;$x^$ [red]" in html
    assert "1 of 3 links fails." in html
    assert "The other link" not in html
    assert "as filed (%)" in html.partition("<h2>Every link</h2>")[2]


def test_many_links_are_all_plotted_and_the_worst_are_named(result):
    many = result.isel(link=[0, 2] * 30 + [1]).assign_coords(link=[f"n{k}" for k in range(61)])
    every, worst = (figure := plots.figure(many)).axes
    assert len(every.lines[0].get_xdata()) == 61
    assert every.lines[0].get_ydata()[0] == pytest.approx(-2, abs=0.02)
    assert worst.get_yticklabels()[0].get_text() == "n60"
    assert picture(figure, "").startswith(b"\x89PNG")
    assert "The 15 worst links" in words(many)


def test_a_stored_result_repeats_without_its_table(tmp_path):
    first = run_file(written(tmp_path, f"name,cn_db,{LEVEL}\n1,6,\n02,,-12\n"))
    mcsim.save(first, tmp_path / "r.nc")
    (tmp_path / "links.csv").unlink()
    xr.testing.assert_identical(run_file(tmp_path / "r.nc"), first)
    stored = mcsim.load_result(tmp_path / "r.nc")
    assert (words(stored), csv_table(stored)) == (words(first), csv_table(first))
    moved = run_file(tmp_path / "r.nc", {LEVEL: -8}).margin_db.sel(criterion="level")
    assert moved.values[:, 0] == pytest.approx([2, -2], abs=0.02)


def test_solve_finds_where_the_worst_link_just_passes():
    study = plain(ROWS, criteria=CRITERIA)
    with pytest.warns(mcsim.StudyWarning, match="baseline"):
        found = mcsim.solve(study, "interferers.other.i_over_n_db", -20, -5, jobs=1)
    assert (found.analytic, found.passes) == (pytest.approx(-12, abs=0.03), "below")
    with pytest.raises(mcsim.StudyError, match="has no effect"):
        mcsim.solve(study, LEVEL, -20, -5)


def test_a_sweep_of_links_is_printed_plotted_exported_and_stored(tmp_path):
    grid = {"interferers.other.i_over_n_db": [-14, -8], "criteria.level.percent": [10, 20]}
    swept = run_quietly(mcsim.Sweep(plain(ROWS, criteria=CRITERIA), grid))
    text = words(swept)
    assert text.startswith("Every link passes at 2 of 4 point(s)")
    assert f"\n-8|20|1|0|2|-4.00|{ODD}|level" in text
    curves = plots.figure(swept).axes[1]
    assert curves.lines[0].get_ydata() == pytest.approx([2, -4], abs=0.02)
    assert len(rows_of(csv_table(swept))) == 12
    assert "The worst point: i_over_n_db = -8" in page(swept)
    mcsim.save(swept, tmp_path / "r.nc")
    assert len(mcsim.load_study(tmp_path / "r.nc").points) == 4


def test_a_run_goes_on_from_the_links_that_were_finished(brittle, tmp_path, monkeypatch):
    study, _ = brittle("a", "b")
    monkeypatch.setenv("BRITTLE", "idle")
    with suppress(mcsim.RunError), checkpoint_at(tmp_path / "kept", "key") as checkpoint:
        first = compute(study, Workers(1, checkpoint=checkpoint))
        raise mcsim.RunError("cut short before the result was written")
    monkeypatch.setenv("BRITTLE", "running")  # so that any link that runs again fails
    with checkpoint_at(tmp_path / "kept", "key") as checkpoint:
        xr.testing.assert_identical(compute(study, Workers(1, checkpoint=checkpoint)), first)
    assert (first.link_verdict == "pass").all()


@pytest.mark.parametrize("broken", ["b", "ab"])
def test_a_link_that_cannot_be_judged_never_passes(brittle, broken):
    study, sweep = brittle(*broken)
    found, swept = run_quietly(study), run_quietly(sweep)
    assert found.link_verdict.values.tolist() == [
        "not judged" if name in broken else "pass" for name in "ab"
    ]
    assert words(found).startswith(f"{2 - len(broken)} of 2 links pass")
    assert "Link b was not judged: ValueError: the model broke" in words(found)
    assert words(swept).startswith("Every link passes at 0 of 2")
    assert summary(found)["links"]["b"]["criteria"] == {}
    for each in (found, swept):
        assert not has_passed(each)
        assert re.search(r"(was|were) not judged\.</p>", page(each))
        assert rows_of(csv_table(each))[1]["link_verdict"] == "not judged"
    if "verdict" in swept:  # the link that was judged must not stand for the worst
        assert np.isfinite(swept.margin_db.sel(link="a", criterion="level")[:, 0]).all()
        assert least_over_links(swept).margin_db.isnull().all()


def test_the_exit_status_tells_a_failure_from_a_link_that_was_not_judged(
    brittle, tmp_path, monkeypatch
):
    def status(study, *flags):
        monkeypatch.setattr("mcsim.cli.run.load_study", lambda *_: study)
        words = ["run", "a.toml", "-o", str(tmp_path / "r.nc"), "--overwrite", "--jobs=1", *flags]
        return CliRunner().invoke(app, words).exit_code

    assert status(plain(ROWS[::2], criteria=CRITERIA), "--strict") == 0
    assert status(plain(ROWS, criteria=CRITERIA), "--strict", "--json") == 1
    assert status(brittle("b")[0]) == 3


def test_solve_stops_at_a_link_that_cannot_be_judged(brittle):
    with pytest.raises(mcsim.StudyError, match=r'link "b" cannot be judged .* the model broke'):
        mcsim.solve(brittle("b")[0], "interferers.other.i_over_n_db", -20, -5, jobs=1)


def test_warnings_that_differ_only_in_their_figures_are_said_once():
    found = run_quietly(plain([{"name": f"n{k}", "degradation_db": 15 + k} for k in range(3)]))
    own = found.link_warnings.values.tolist()
    assert len(set(own)) == 3
    (line,) = [each for each in found.warnings.item().splitlines() if own[0] in each]
    assert line.startswith("At link n0 and similarly at 2 more: ")
    assert own[1] not in found.warnings.item()


@pytest.mark.skipif("MCSIM_FCC_LINKS" not in os.environ, reason="the FCC's table is not shipped")
def test_the_budgets_of_the_fcc_table_give_its_clear_sky_cn():
    path = Path(os.environ["MCSIM_FCC_LINKS"]).resolve()
    links = links_of(mcsim.load_study(SHOWING, {"links.file": str(path)}))
    rows = rows_of(path.read_text())
    assert [link.name for link in links] == [row["carrier_num"] for row in rows]
    filed = [float(row["calc_cn_clearsky_dB"]) for row in rows]
    assert [link_cn_db(link.study.victim) for link in links] == pytest.approx(filed, abs=0.02)
