import contextlib
import json
import os
import subprocess
import sys

import pytest
import xarray as xr

from mcsim.report.kinds import sharing
from tests.support import EQUATOR, KU_SHELL, STUDIES, run_file


def test_run_prints_a_table_and_writes_a_result_and_a_plot(fresh_command, tmp_path):
    done = fresh_command("run", EQUATOR, "--set", "title=[bold]$\\x$ :smile:")
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.startswith("[bold]$\\x$ :smile:")
    result = xr.load_dataset(tmp_path / "results" / "equator.nc")
    analytic, simulated = result.margin_db.sel(criterion="level").values
    row = next(line for line in done.stdout.splitlines() if line.startswith("level "))
    assert row.split()[1:3] == [f"{analytic:+.2f}", f"{simulated:+.2f}"]
    assert row.split()[-1] == "fail"
    assert (tmp_path / "results" / "equator.png").read_bytes().startswith(b"\x89PNG")


def test_json_is_strict_and_strict_sets_the_status(fresh_command):
    done = fresh_command(
        "run", EQUATOR, "--json", "--strict", "--set", "criteria.objective.percent=0.01"
    )
    found = json.loads(done.stdout, parse_constant=pytest.fail)
    assert done.returncode == 1
    assert found["criteria"]["objective"]["margin_db"]["analytic"] == "-inf"
    assert (found["criteria"]["level"]["verdict"], found["samples"]) == ("fail", 20_000)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("diameter_m", "diamter_m", 'antenna.diamter_m: unknown key; did you mean "diameter_m"?'),
        ("= 1.2", "= -1.2", "victim.antenna.diameter_m: must be above 0, not -1.2"),
        ("longitude_deg = 13", "longitude_deg = 130", "below the station's horizon"),
        ("[5, 1, 0.1,", "[5, 1, 2,", "fade.percent: rises from 1 at 0.8 dB to 2 at 3 dB"),
    ],
)
def test_bad_input_gets_one_line_and_status_2(command, tmp_path, old, new, words):
    (tmp_path / "bad.toml").write_text(KU_SHELL.read_text().replace(old, new))
    done = command("run", "bad.toml")
    assert (done.returncode, done.stdout) == (2, "")
    (line,) = done.stderr.splitlines()
    assert line.startswith("error: bad.toml: ")
    assert words in line
    assert not (tmp_path / "results").exists()


def test_a_different_study_needs_overwrite(command, tmp_path):
    passing = ["run", EQUATOR, "-o", "a.nc", "--set", "criteria.objective=", "--strict"]
    passing += ["--set", "interferers.ring.pfd_dbw_m2_mhz=-150", "--set", "criteria.added="]
    assert command(*passing).returncode == 0
    before = (tmp_path / "a.nc").read_bytes()
    refused = command("run", EQUATOR, "-o", "a.nc")
    assert (refused.returncode, (tmp_path / "a.nc").read_bytes()) == (2, before)
    assert "--overwrite" in refused.stderr
    assert command("run", EQUATOR, "-o", "a.nc", "--overwrite").returncode == 0
    assert len(xr.load_dataset(tmp_path / "a.nc").criterion) == 3


@pytest.mark.parametrize(
    ("output", "words"),
    [("mine.nc", "not from mcsim"), ("mine.png/a.nc", "cannot be written"), ("a.toml", ".nc")],
)
def test_an_output_that_cannot_be_used_is_refused(command, tmp_path, output, words):
    (tmp_path / "mine.png").write_text("mine")
    done = command("run", EQUATOR, "-o", output)
    assert done.returncode == 2
    assert words in done.stderr
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_a_terminal_gets_a_progress_bar(tmp_path):
    ours, theirs = pytest.importorskip("pty").openpty()
    words = [sys.executable, "-m", "mcsim", "run", EQUATOR]
    options = {"cwd": tmp_path, "env": {**os.environ, "TERM": "xterm"}}
    shown = b""
    with subprocess.Popen(words, stdout=subprocess.DEVNULL, stderr=theirs, **options):
        os.close(theirs)
        with contextlib.suppress(OSError):  # how Linux ends a terminal's output
            while text := os.read(ours, 4096):
                shown += text
    os.close(ours)
    assert b"simulated" in shown
    assert b"%" in shown


def test_the_plot_marks_each_limit_on_its_curve():
    power, total = sharing.figure(run_file(EQUATOR)).axes
    marks = {line.get_label().split(":")[0]: line.get_xydata() for line in total.get_lines()}
    assert marks["objective"].tolist() == [[8, pytest.approx(0.03)]]
    assert marks["added"].tolist() == [[8, pytest.approx(0.002 + 10 * 10 ** (-8 / 3), rel=1e-4)]]
    assert power.get_lines()[-1].get_xydata().tolist() == [[0, 1]]
    assert power.get_yscale() == "log"


@pytest.mark.parametrize(
    ("name", "row"),
    [("a1", "2.50 0.7783 -1.09 0.8383 -0.77 0.04827"), ("c6", "first 1.98 0.3158 -5.01 1")],
)
def test_an_allowance_study_prints_its_mask(command, tmp_path, name, row):
    done = command("run", STUDIES / f"s1323-{name}.toml", "--strict")
    assert (done.returncode, done.stderr) == (0, "")
    assert row in [" ".join(line.split()) for line in done.stdout.splitlines()]
    assert (tmp_path / "results" / f"s1323-{name}.png").exists()


def test_an_unverified_mask_fails_strict_and_is_strict_json(command):
    done = command(
        "run", STUDIES / "s1323-a1.toml", "--strict", "--json", "--set", "run.samples=50"
    )
    found = json.loads(done.stdout, parse_constant=pytest.fail)
    assert (done.returncode, found["criteria"]["ber-1e-8"]["verified"]) == (1, False)
    assert found["links"]["link"]["mask_short_term_db"][0] == "-inf"


def test_a_fault_found_while_running_names_the_file(fresh_command, tmp_path):
    done = fresh_command("run", STUDIES / "s1323-a1.toml", "--set", "fade.top_percent=0.5")
    assert done.returncode == 2
    assert done.stderr.startswith(f"error: {STUDIES / 's1323-a1.toml'}: objectives.ber-1e-8: ")
    assert not list(tmp_path.iterdir())


def test_a_reader_that_has_gone_does_not_cost_the_result(tmp_path):
    words = [sys.executable, "-m", "mcsim", "run", EQUATOR, "-o", "r.nc"]
    with subprocess.Popen(words, cwd=tmp_path, stdout=subprocess.PIPE) as process:
        process.stdout.close()
    assert xr.load_dataset(tmp_path / "r.nc").samples == 20_000
    assert not (tmp_path / "r.nc.checkpoint").exists()
