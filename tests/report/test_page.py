"""What the page says, and the plots' own promises. No browser is needed."""

import html
import json
import re
import shlex

import numpy as np
import pytest
import xarray as xr
from matplotlib.figure import Figure

import mcsim
from mcsim import plots
from mcsim.report.criteria import NOT_STORED
from mcsim.report.lettering import fitted, width_pt
from mcsim.report.marks import mark
from mcsim.report.page.finding import finding
from mcsim.report.page.focus import focus_of
from mcsim.report.page.link_table import link_table
from mcsim.report.page.repeat import how_to_repeat
from tests.report.boxes import Recorder, clashes
from tests.report.results import LONG, QUICK, levels, lognormal, made, result_of
from tests.study.links.support import plain
from tests.support import EQUATOR, run_quietly


def text_of(markup):
    return " ".join(
        html.unescape(re.sub("(?s)<(script|style).*?</\\1>|<[^>]+>", "", markup)).split()
    )


def opening(result):
    return text_of(finding(result, focus_of(result)))


def constant(*limits_db):
    """A steady I/N of -10 dB, so that each margin is its limit plus 10 dB."""
    criteria = {f"c{k}": levels("a", each)["a"] for k, each in enumerate(limits_db)}
    interferers = {"hum": {"type": "constant", "i_over_n_db": -10}}
    return mcsim.SharingStudy(interferers=interferers, criteria=criteria, run={"samples": 1000})


def test_the_finding_says_what_fails_and_by_how_much():
    text = opening(run_quietly(constant(-5, -11, -13)))
    assert "2 of 3 criteria fail. This study judges the interference from hum" in text
    assert float(re.search(r"criterion c2 fails by (\S+) dB", text)[1]) == pytest.approx(
        3, abs=0.02
    )
    assert "must be at most -13.00 dB" in text
    assert re.search(r"Also failing: c1 \(-(1\.0|0\.9)\d dB\)", text)
    text = opening(run_quietly(constant(-5, -8)))
    assert re.search(r"Both criteria pass.* c1 comes closest, and passes with (2\.0|1\.9)", text)


def test_the_finding_does_not_call_a_close_margin_a_pass():
    # The level that the law exceeds for 20 % of the time.
    text = opening(run_quietly(lognormal(levels("a", -9 + 2 * 0.8416))))
    assert "The criterion is undecided." in text
    assert "lies across 0 dB" in text


def test_the_finding_counts_what_was_not_judged():
    text = opening(result_of("328 links"))
    assert "55 of 328 links fail and 1 was not judged." in text
    assert "At the worst link, L0, the criterion level fails at any power." in text
    assert "The other links that fail are L6, L12, L18 and 51 more." in text
    assert "links pass" not in opening(result_of("328 links").isel(link=[1, 2]))


def test_the_worst_link_of_the_worst_point_is_given_in_full():
    rows = [{"name": "easy"}, {"name": "hard", "criteria.level.i_over_n_db": -12}]
    study = plain(rows, run={"samples": 1000})
    swept = run_quietly(mcsim.Sweep(study, {"interferers.other.i_over_n_db": [-20, -8, -11]}))
    assert focus_of(swept).where == "the worst point, i_over_n_db = -8, and its worst link, hard"
    assert "2 of 3 points fail." in opening(swept)


def test_a_row_gives_the_binding_criterion_of_its_link():
    table = link_table(result_of("328 links"))
    row = dict(zip(table.headings, next(r for r in table.rows if r[0] == "L6"), strict=True))
    assert (row["criterion"], row["limit"], row["verdict"]) == (
        "level",
        "at most -12.00 dB",
        "fail",
    )
    assert row["main culprit"] == "other"
    assert float(row["found"].split()[0]) == pytest.approx(-10, abs=0.02)


def test_run_writes_the_page_and_its_commands_repeat_the_run(command, tmp_path):
    name = "-it's mine"
    mcsim.save(run_quietly(lognormal(levels("a"))), tmp_path / "s.nc")
    words = ("run", "s.nc", "--output", f"./{name}.nc", "--report", "--jobs=1")
    done = command(*words, "--json")
    assert json.loads(done.stdout)["page"] == f"{name}.html"
    written = (tmp_path / f"{name}.html").read_text(encoding="utf-8")
    # This refuses to replace a page that differs in any byte.
    assert command("report", f"./{name}.nc").returncode == 0
    for line in html.unescape(re.search("<code>(.*)</code>", written, re.DOTALL)[1]).splitlines():
        assert command(*shlex.split(line)[1:], *["--jobs=1"] * (" run " in line)).returncode == 0
    first, again = (mcsim.load_result(tmp_path / f"{name}{end}.nc") for end in ("", "-again"))
    xr.testing.assert_equal(first.margin_db, again.margin_db)
    assert (tmp_path / f"{name}-again.html").exists()
    assert command(*words).returncode == 0


def test_the_page_gives_the_reasons_or_says_that_the_result_has_none():
    new, old = (text_of(made(kind)[0]) for kind in ("sharing", "first release"))
    for words in ("Limit", "the power comes from ring", "The sky from 0 N, 20 E", "Noise, kT"):
        assert words in new
        assert words not in old
    assert NOT_STORED in old
    assert NOT_STORED not in new


def test_the_page_of_a_run_with_cures_has_them_and_asks_for_them_again(command, tmp_path):
    mcsim.save(run_quietly(constant(-12.95)), tmp_path / "s.nc")
    assert command("run", "s.nc", "-o", "r.nc", "--cure", "--report", "--jobs=1").returncode == 0
    text = text_of((tmp_path / "r.html").read_text(encoding="utf-8"))
    assert "To make every criterion pass, lower the power of hum by 3 dB." in text
    assert "add: --set interferers.hum.i_over_n_db=-13" in text
    assert "mcsim run r.nc -o r-again.nc --cure" in text


def test_no_command_is_offered_for_a_model_that_the_result_cannot_hold():
    class Steady(mcsim.StatisticalInterferer):
        def exceeded_db(self, percent):
            return np.full(np.shape(percent), -10.0)

    study = mcsim.SharingStudy(interferers={"own": Steady()}, criteria=levels("a", -5), **QUICK)
    text = text_of("".join(how_to_repeat(run_quietly(study), "r.nc")))
    assert "run the same script" in text
    assert "mcsim run" not in text


def test_run_leaves_another_page_alone(command, tmp_path):
    (tmp_path / "r.html").write_text("mine")
    assert "r.html: exists, and is not" in command("run", EQUATOR, "-o", "r.nc", "--report").stderr
    assert [each.name for each in tmp_path.iterdir()] == ["r.html"]


def test_the_methods_are_compared_by_their_difference_against_the_interval():
    result, axes = result_of("sharing"), Figure().subplots()
    plots.plot_margins(result, axes)
    analytic, simulated = result.margin_db.values.T
    assert [line.get_xdata()[0] for line in axes.lines[:3]] == pytest.approx(simulated - analytic)
    bars = np.array([each.get_segments()[0][:, 0] for each in axes.collections])
    assert (
        pytest.approx(np.array([result.margin_low_db, result.margin_high_db]) - analytic) == bars.T
    )


def test_many_differences_are_measured_in_what_their_errors_allow():
    many = xr.concat([result_of("sharing").isel(criterion=[0])[["verdict"]]] * 30, "case")
    gap_db = xr.DataArray(np.linspace(-1, 2, 30)[:, None], dims=("case", "criterion"))
    many["margin_db"] = xr.concat([0 * gap_db, gap_db], "method")
    ends = {"margin_low_db": gap_db - 0.9, "margin_high_db": gap_db + 0.4}
    axes = Figure().subplots()
    plots.plot_margins(many.assign(**ends, analytic_error_db=0 * gap_db + 0.1), axes)
    assert axes.lines[0].get_ydata()[[0, -1]] == pytest.approx([-1 / 0.5, 2 / 1.0])


@pytest.mark.parametrize("kind", ["telemetry", "metsat", "sharing"])
def test_one_method_cannot_be_compared(kind):
    result = result_of(kind).isel({"method": 0}) if kind == "sharing" else result_of(kind)
    with pytest.raises(mcsim.StudyError, match="does not have both"):
        plots.plot_margins(result, Figure().subplots())


def test_the_check_sees_marks_and_labels_that_cover_each_other():
    axes = Figure().subplots()
    axes.plot([0, 1, 1.001, 2], [0, 1, 1, 2], "o")
    axes.text(0.5, 1.5, "one")
    axes.text(0.55, 1.5, "two")
    axes.set_xlabel("wide " * 40)
    found = clashes(axes.figure)
    assert len(found) == 3
    assert ("one", "two") in found


@pytest.mark.parametrize(("crowded", "count"), [("move", 20), ("hide", 1)])
def test_crowded_marks_are_moved_or_hidden_and_keep_their_data(crowded, count):
    axes = Figure().subplots()
    lines = [mark(axes, [1] * 5, [2] * 5, shape, crowded, ms=9) for shape in "osD^"]
    assert clashes(axes.figure) == []
    axes.figure.draw(recorder := Recorder(axes.figure))
    boxes = [box for name, box in recorder.boxes if name.startswith("a marker")]
    assert len(boxes) == count
    assert boxes[0].get_points().mean(axis=0) == pytest.approx(axes.transData.transform((1, 2)))
    assert lines[-1].get_xydata().tolist() == [[1, 2]] * 5


@pytest.mark.parametrize("lines", [1, 2])
def test_long_names_fit_and_stay_apart(lines):
    names = [fitted(f"{start} {k}", 120, lines=lines) for start in (LONG, "W" * 90) for k in "12"]
    assert len(set(names)) == 4
    assert all(width_pt(name) <= 120 and name.count("\n") == lines - 1 for name in names)
