"""Runs that are really interrupted."""

import contextlib
import os
import pickle
import shutil
import signal
import socket
import sqlite3
import subprocess
import sys
import tempfile
import time

import psutil
import pytest
import xarray as xr

import mcsim
from mcsim.engine.checkpoint import Checkpoint
from mcsim.study.overrides import parse_value
from tests.support import EQUATOR, run_file, without_compiling

pytestmark = pytest.mark.skipif(os.name != "posix", reason="uses signals and resource limits")
MCSIM = [sys.executable, "-m", "mcsim"]
LONG = {"run.samples": 8_000_000}
SWEEP = {"run.samples": 300_000, "sweep.run.seed": list(range(20))}


_WHOLE = {}


def whole(keys):
    """The result of a run that nothing interrupted."""
    if str(keys) not in _WHOLE:
        _WHOLE[str(keys)] = run_file(EQUATOR, {k: parse_value(str(v)) for k, v in keys.items()})
    return _WHOLE[str(keys)]


def arguments(keys, *more):
    return ["run", str(EQUATOR), "-o", "r.nc", *(f"--set={k}={v}" for k, v in keys.items()), *more]


def wait_until(condition, process):
    deadline = time.monotonic() + 120
    while not condition():
        assert process.poll() is None, process.communicate()
        assert time.monotonic() < deadline
        time.sleep(0.1)


def has_work(path):
    """Looks at a copy, because the run holds the lock."""
    with tempfile.TemporaryDirectory() as folder, contextlib.suppress(OSError, sqlite3.Error):
        for suffix in ("", "-journal"):
            shutil.copy(f"{path}{suffix}", f"{folder}/copy{suffix}")
        with contextlib.closing(sqlite3.connect(f"{folder}/copy")) as store:
            return store.execute("select 1 from work").fetchone()
    return False


@contextlib.contextmanager
def midway(folder, words, ctrl_c=signal.SIG_DFL):
    """A run that has some work in its checkpoint."""
    process = psutil.Popen(
        [*MCSIM, *words],
        cwd=folder,
        stderr=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
        start_new_session=True,
        # A shell's background job would pass on that it ignores Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, ctrl_c),
    )
    kept = folder / "r.nc.checkpoint"
    try:
        wait_until(lambda: has_work(kept), process)
        yield process
    finally:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.communicate()


def assert_goes_on(command, folder, words, whole):
    done = command(*words)
    assert done.returncode == 0, done.stderr
    assert "Going on from" in done.stderr
    xr.testing.assert_identical(mcsim.load_result(folder / "r.nc"), whole)
    assert sorted(path.name for path in folder.iterdir()) == ["r.nc", "r.png"]


def test_ctrl_c_in_a_sweep_and_a_second_run_meanwhile(command, fresh_command, tmp_path):
    words = arguments(SWEEP, "--jobs=2")
    with midway(tmp_path, words) as process:
        os.killpg(process.pid, signal.SIGSTOP)
        second = command(*words)
        assert (second.returncode, "in use by another run" in second.stderr) == (2, True)
        os.killpg(process.pid, signal.SIGCONT)
        os.killpg(process.pid, signal.SIGINT)
        assert without_compiling(process.communicate()[1]) == ""
        assert process.returncode == 130
    assert_goes_on(fresh_command, tmp_path, words, whole(SWEEP))


@pytest.mark.parametrize("keys", [LONG, {"time": "{days = 40, step_s = 0.5}", "run": "{seed = 1}"}])
def test_kill_9(fresh_command, tmp_path, keys):
    words = arguments(keys, "--jobs=1")
    with midway(tmp_path, words) as process:
        process.kill()
    assert_goes_on(fresh_command, tmp_path, words, whole(keys))


def test_a_dead_worker(command, tmp_path):
    words = arguments(SWEEP, "--jobs=2")
    with midway(tmp_path, words) as process:
        next(each for each in process.children() if "LokyProcess" in str(each.cmdline())).kill()
        assert without_compiling(process.communicate()[1]).startswith("error: A worker died")
        assert process.returncode == 3
    assert_goes_on(command, tmp_path, arguments(SWEEP, "--jobs=1"), whole(SWEEP))


@pytest.mark.skipif(sys.platform != "linux", reason="limits a process that is running")
def test_a_disk_that_fills(command, tmp_path):
    words = arguments(SWEEP, "--jobs=1")
    with midway(tmp_path, words) as process:
        process.rlimit(psutil.RLIMIT_FSIZE, (0, 0))
        message = without_compiling(process.communicate()[1])
        assert (process.returncode, message.count("\n")) == (3, 1), message
    assert not (tmp_path / "r.nc").exists()
    assert_goes_on(command, tmp_path, words, whole(SWEEP))


def test_a_changed_input_file_starts_afresh(command, tmp_path):
    fade = tmp_path / "fade.csv"
    keys = {"fade": f"{{model = 'table', file = '{fade}'}}", **LONG}
    fade.write_text("degradation_db,percent\n0,5\n9,0.001\n")
    with midway(tmp_path, arguments(keys, "--jobs=1")) as process:
        process.kill()
    fade.write_text("degradation_db,percent\n0,5\n8,0.001\n")
    assert command(*arguments(keys)).stderr == ""
    assert mcsim.load_result(tmp_path / "r.nc").fade_percent.sel(degradation_db=8.5) == 0


def test_a_checkpoint_runs_no_code(tmp_path):
    class Planted:
        def __reduce__(self):
            return os.mkdir, (str(tmp_path / "ran"),)

    first = Checkpoint(tmp_path / "c", "key")
    first.keep("work", 1)
    first.close(is_finished=False)
    with contextlib.closing(sqlite3.connect(tmp_path / "c")) as store, store:
        store.execute("update work set content = ?", [pickle.dumps(Planted())])
    with pytest.raises(mcsim.StudyError, match="is damaged"):
        Checkpoint(tmp_path / "c", "key").find("work")
    assert not (tmp_path / "ran").exists()


@pytest.fixture
def cluster(tmp_path_factory):
    """A scheduler and two workers, on the loopback alone, each in a folder of its own."""
    with socket.socket() as free:
        free.bind(("127.0.0.1", 0))
        port = free.getsockname()[1]
    address = f"tcp://127.0.0.1:{port}"
    local = ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]
    worker = ["worker", address, "--nthreads=1", "--no-nanny", *local]
    processes = [
        subprocess.Popen(
            [sys.executable, "-m", "dask", *words],
            cwd=tmp_path_factory.mktemp("dask"),
            stderr=subprocess.PIPE,
            text=True,
        )
        for words in (["scheduler", f"--port={port}", *local], worker, worker)
    ]
    try:
        for process in processes[1:]:
            assert any("Registered to" in line for line in process.stderr)
        yield address, processes
    finally:
        for process in processes:
            process.kill()
            process.communicate()


def test_a_cluster_that_loses_a_worker_gives_the_local_numbers(cluster, tmp_path):
    address, (_, first, second) = cluster
    with midway(tmp_path, arguments(SWEEP, "--scheduler", address)) as process:
        assert process.poll() is None
        first.kill()
        before = psutil.Process(second.pid).cpu_times().user
        assert process.wait(180) == 0, process.communicate()
    assert psutil.Process(second.pid).cpu_times().user > before + 0.2
    xr.testing.assert_identical(mcsim.load_result(tmp_path / "r.nc"), whole(SWEEP))


def test_a_lost_scheduler_ends_even_a_background_job(cluster, tmp_path):
    address, (scheduler, _, _) = cluster
    with midway(tmp_path, arguments(SWEEP, "--scheduler", address), signal.SIG_IGN) as process:
        scheduler.kill()
        assert process.wait(60) == 3, process.communicate()
        assert without_compiling(process.communicate()[1]).startswith("error: The scheduler")
