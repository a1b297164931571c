"""What a user of Python does without the command: examples, sweeps, progress and pages."""

import os
import re
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import mcsim
from mcsim.engine.budget import Budget
from mcsim.study.watching import watched
from tests.support import DATA, KU_SHELL

LEVEL, ANGLE = "interferers.a.i_over_n_db", "interferers.leo.gso_avoidance_deg"
STEADY = mcsim.SharingStudy(
    interferers={"a": mcsim.ConstantInterferer(i_over_n_db=-20)},
    criteria={"b": mcsim.Level(i_over_n_db=-10, percent=1)},
    run=mcsim.RunSettings(samples=2000),
)


def test_an_example_loads_by_name():
    assert mcsim.load_example("ku-shell") == mcsim.load_study(KU_SHELL)
    assert mcsim.load_example("ku-shell.toml", {"run.seed": 7}).run.seed == 7
    with pytest.raises(mcsim.StudyError, match='not an example; did you mean "ku-shell"'):
        mcsim.load_example("kushell")


@pytest.mark.parametrize("form", [list, np.array, pd.Series, xr.DataArray, lambda own: own])
def test_a_sweep_is_one_call(form):
    result = mcsim.run(STEADY, sweep={LEVEL: form(range(-20, -5, 8))}, jobs=1)
    assert result[LEVEL].values.tolist() == [-20, -12]
    assert result.analytic_margin_db.values.ravel() == pytest.approx([10, 2], abs=0.01)


@pytest.mark.parametrize(
    ("sweep", "message"),
    [
        ({"gso_avoidance_deg": [1]}, f'is not in the study; did you mean "{ANGLE}"'),
        ({"interferers.loe.gso_avoidance_deg": [1]}, f'did you mean "{ANGLE}"'),
        ({"victim.frequency": [11]}, 'unknown key; did you mean "frequency_ghz"'),
        ({ANGLE: [1, 200]}, "must be at most 80, not 200"),
        ({ANGLE: np.array([1, np.nan])}, "must be a finite number"),
        ({ANGLE: np.float64(3)}, "must be a list of values"),
        ({ANGLE: range(10**30)}, "has more than 100,000 values"),
        ({}, "must list keys"),
    ],
)
def test_a_faulty_sweep_is_explained(sweep, message):
    with pytest.raises(mcsim.StudyError, match=message):
        mcsim.run(mcsim.load_example("ku-shell"), sweep=sweep)


def test_only_a_study_can_be_swept():
    with pytest.raises(TypeError, match="takes a study, not str; call load_study"):
        mcsim.Sweep("ku-shell.toml", {ANGLE: [1]})
    with pytest.raises(mcsim.StudyError, match="is a sweep already"):
        mcsim.run(mcsim.Sweep(STEADY, {LEVEL: [1]}), sweep={"run.seed": [1]})


def test_a_run_is_silent_unless_asked_and_progress_changes_no_number(capsys):
    quiet = mcsim.run(STEADY, jobs=1)
    assert capsys.readouterr() == ("", "")
    xr.testing.assert_identical(mcsim.run(STEADY, jobs=1, progress=True), quiet)
    out, err = capsys.readouterr()
    assert not out
    assert re.fullmatch(r"(\w+ \d+ %.*\n)+Finished in \d+ s\.\n", err)


def test_a_new_stage_shows_at_once_and_a_log_is_not_flooded(capsys):
    with watched(Budget()) as progress:
        for stage in ("analytic", "simulated"):
            for done in range(101):
                progress(stage, done, 100)
    assert capsys.readouterr().err.splitlines()[:-1] == ["analytic 0 %", "simulated 0 %"]


def test_an_interrupted_run_does_not_claim_to_have_finished(capsys):
    class Interrupted(mcsim.StatisticalInterferer):
        def exceeded_db(self, percent):
            raise KeyboardInterrupt

    study = STEADY.model_copy(update={"interferers": {"a": Interrupted()}})
    with pytest.raises(KeyboardInterrupt):
        mcsim.run(study, jobs=1, progress=True)
    assert re.search(r"Stopped after \d+ s\.\n$", capsys.readouterr().err)


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_a_terminal_gets_a_bar_and_its_cursor_back(monkeypatch):
    def read(screen):
        seen = b""
        with suppress(OSError), os.fdopen(screen, "rb", 0) as file:  # the end is an OSError
            while more := file.read(4096):
                seen += more
        return seen.decode()

    screen, terminal = os.openpty()
    monkeypatch.setenv("TERM", "xterm")
    with ThreadPoolExecutor(1) as pool:
        seen = pool.submit(read, screen)
        with os.fdopen(terminal, "w", encoding="utf-8") as file, monkeypatch.context() as patch:
            patch.setattr(sys, "stderr", file)
            mcsim.run(STEADY, sweep={LEVEL: [-20, -15, -12]}, jobs=1, progress=True)
    assert re.search(r"points .*━.*100%.*\x1b\[\?25h", seen.result(), re.DOTALL)


def test_a_report_replaces_no_other_file_unasked(tmp_path):
    """The notebook of a sweep writes a whole page, which is slower."""
    result, path = mcsim.load_result(DATA / "format-1.nc"), tmp_path / "mine.svg"
    path.write_text("mine")
    with pytest.raises(mcsim.StudyError, match=r"mine\.svg: exists.*overwrite=True"):
        mcsim.save_report(result, path)
    assert path.read_text() == "mine"
    mcsim.save_report(result, str(path), overwrite=True)
    assert result.attrs["study_sha256"] in path.read_text(encoding="utf-8")
    with pytest.raises(mcsim.StudyError, match=r"ends in \.html"):
        mcsim.save_report(result, tmp_path / "page.docx")
    with pytest.raises(TypeError, match=r"takes a result of mcsim\.run.*not SharingStudy"):
        mcsim.save_report(STEADY, tmp_path / "page.html")
