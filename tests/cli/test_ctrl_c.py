"""Ctrl-C at the hardest moments, each arranged so that timing plays no part."""

import contextlib
import os
import signal
import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from mcsim.engine.workers import Workers
from tests.support import EQUATOR, STUDIES, without_compiling

pytestmark = pytest.mark.skipif(os.name != "posix", reason="uses signals")

SCRIPT = """
import atexit, ctypes, os, signal, sys

def ctrl_c(*_):
    os.killpg(0, signal.SIGINT)  # as a terminal does; the group is this run's own

def on_import(module, action):
    class Finder:
        def find_spec(name, *_):
            if name == module:
                action()
    sys.meta_path.insert(0, Finder)

def after(owner, name, action):
    real = getattr(owner, name)
    def both(*arguments, **options):
        found = real(*arguments, **options)
        action(*arguments)
        return found
    setattr(owner, name, both)

signal.signal(signal.SIGINT, signal.default_int_handler)
{arrangement}
from mcsim.cli.app import main
main()
"""
SWEEP = ["run", EQUATOR, "-o", "r.nc", "--set=sweep.run.seed=[1, 2, 3, 4]"]


@pytest.fixture
def arranged(tmp_path):
    """Run the command after `arrangement`. Its pipes close only when all its workers are gone."""

    def run(arrangement, *words, stderr=subprocess.PIPE):
        script = SCRIPT.format(arrangement=arrangement)
        process = subprocess.Popen(
            [sys.executable, "-c", script, *map(str, words)],
            cwd=tmp_path,
            env={**os.environ, "TERM": "xterm"},
            stdout=subprocess.PIPE,
            stderr=stderr,
            text=True,
            start_new_session=True,
        )
        try:
            said = process.communicate(timeout=240)[1] or ""
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
        return process.returncode, without_compiling(said)

    return run


MOMENTS = {
    "first import": "sys.modules.pop('typing', None); on_import('typing', ctrl_c)",
    "start": "on_import('typer', ctrl_c)",
    "exit": "atexit.register(ctrl_c)",
    # LLVM calls back into Python in this way while numba compiles or loads a kernel.
    "callback": "on_import('mcsim.cli.examples', ctypes.CFUNCTYPE(None)(ctrl_c))",
    "finaliser": "on_import('mcsim.cli.examples', type('Garbage', (), {'__del__': ctrl_c}))",
    # Python 3.11 turns whatever this raises into a RuntimeError.
    "class": """
field = type('Field', (), {'__set_name__': ctrl_c})()
on_import('mcsim.cli.examples', lambda: type('Keys', (), {'field': field}))""",
}


@pytest.mark.parametrize("moment", MOMENTS)
def test_ctrl_c_where_an_exception_would_be_printed_or_lost(arranged, moment):
    assert arranged(MOMENTS[moment], "examples") == (130, "")


def test_ctrl_c_that_is_ignored_stays_ignored(arranged):
    ignored = "signal.signal(signal.SIGINT, signal.SIG_IGN)\n"
    assert arranged(ignored + MOMENTS["start"], "examples") == (0, "")


def test_ctrl_c_while_a_file_is_written_leaves_no_draft(arranged, tmp_path):
    assert arranged("after(os, 'fsync', ctrl_c)", "examples", "ku-shell") == (130, "")
    assert [path.read_text() for path in tmp_path.iterdir()] == [
        (STUDIES / "ku-shell.toml").read_text()
    ]


def test_ctrl_c_while_a_worker_starts(arranged, tmp_path):
    """The worker gets it first, and has the time to complain, as on a busy machine."""
    arrangement = """
import contextlib, psutil, time
from joblib.externals.loky.backend.popen_loky_posix import Popen

def interrupt(popen, _):
    worker = psutil.Process(popen.pid)
    def run_until(mapped):
        with contextlib.suppress(psutil.ZombieProcess):
            while worker.status() != "zombie" and mapped not in str(worker.memory_maps()):
                time.sleep(0.005)
    run_until("numpy")
    worker.send_signal(signal.SIGINT)
    run_until("/dev/shm/sem")
    ctrl_c()

after(Popen, "_launch", interrupt)"""
    if sys.platform != "linux":
        pytest.skip("follows the worker's start by its memory maps")
    assert arranged(arrangement, *SWEEP, "--jobs=2") == (130, "")
    assert not list(tmp_path.iterdir())


def test_ctrl_c_twice_keeps_the_work_and_gives_the_cursor_back(arranged, tmp_path):
    arrangement = """
from mcsim.engine import checkpoint
checkpoint._SECONDS_BETWEEN_WRITES = 1e6
after(checkpoint.Checkpoint, "keep", lambda _, name, state: name == "point 1" and ctrl_c())
after(checkpoint.pickle, "dumps", lambda found, *_: "Packed" in repr(found) and ctrl_c())"""
    ours, theirs = pytest.importorskip("pty").openpty()
    with open(ours, "rb", buffering=0) as terminal, ThreadPoolExecutor() as pool:  # noqa: PTH123
        reading = pool.submit(all_of, terminal)
        try:
            status, _ = arranged(arrangement, *SWEEP, "--jobs=1", stderr=theirs)
        finally:
            os.close(theirs)
        shown = reading.result()
    assert (status, b"Traceback" in shown) == (130, False)
    assert shown.rindex(b"\x1b[?25h") > shown.rindex(b"\x1b[?25l")
    with contextlib.closing(sqlite3.connect(tmp_path / "r.nc.checkpoint")) as store:
        kept = {name for (name,) in store.execute("select name from work")}
    assert {"point 0", "point 1"} <= kept


def all_of(terminal):
    shown = b""
    with contextlib.suppress(OSError):  # how Linux ends a terminal's output
        while text := terminal.read(4096):
            shown += text
    return shown


def test_in_python_ctrl_c_is_a_keyboard_interrupt_even_as_the_workers_start():
    def tasks():
        signal.raise_signal(signal.SIGINT)
        yield from range(4)

    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            list(Workers(2, prefers_threads=True).map(abs, tasks()))
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
        assert signal.SIGINT not in signal.pthread_sigmask(signal.SIG_BLOCK, [])
    finally:
        signal.signal(signal.SIGINT, usual)


def test_a_file_that_ends_too_soon_is_not_taken_for_an_abort(arranged):
    arrangement = "import pickle; on_import('mcsim.cli.examples', lambda: pickle.loads(b''))"
    status, said = arranged(arrangement, "examples")
    assert (status, said.count("\n")) == (3, 1)
    assert said.startswith("error: A file or a connection ended too soon (Ran out of input)")


@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full")
def test_output_to_a_full_disk_gets_one_line(arranged):
    found = arranged("os.dup2(os.open('/dev/full', os.O_WRONLY), 1)", "examples")
    assert found == (3, "error: reading or writing failed: no space left on device\n")
