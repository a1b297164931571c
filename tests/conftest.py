import contextlib
import gc
import io
import subprocess
import sys
import warnings

import pytest
from hypothesis import HealthCheck, settings

from mcsim.cli.errors_to_status import run_command
from mcsim.engine.memo import forget
from tests.support import without_compiling

# No deadline: the first example of a test may compile a kernel.
settings.register_profile(
    "mcsim",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("mcsim")


def pytest_configure():
    # Imports and collection create millions of long-lived objects, and little garbage.
    gc.set_threshold(100_000)


def pytest_collection_finish():
    gc.freeze()


@pytest.fixture
def command(tmp_path):
    """Run `mcsim` in an empty folder, within this process, which spares seconds of imports."""

    def run(*arguments):
        words, status = ["mcsim", *map(str, arguments)], 0
        out, err = (io.TextIOWrapper(io.BytesIO(), "utf-8", write_through=True) for _ in range(2))
        forget()
        with (
            pytest.MonkeyPatch.context() as patch,
            contextlib.redirect_stdout(out),
            contextlib.redirect_stderr(err),
            warnings.catch_warnings(),
        ):
            patch.chdir(tmp_path)
            patch.setattr(sys, "argv", words)
            # These two would outlast the command.
            patch.setattr(gc, "freeze", lambda: None)
            patch.setattr("mcsim.cli.run.on_first_compiling", lambda say: None)
            # A warning reaches stderr, as it would for a user, instead of pytest's summary.
            warnings.simplefilter("ignore", DeprecationWarning)
            warnings.simplefilter("ignore", PendingDeprecationWarning)
            warnings.simplefilter("ignore", ResourceWarning)
            warnings.showwarning = lambda *said: err.write(warnings.formatwarning(*said[:4]))
            try:
                run_command()
            except SystemExit as stop:
                status = stop.code or 0
        stdout, stderr = (each.buffer.getvalue().decode() for each in (out, err))
        return subprocess.CompletedProcess(words, status, stdout, without_compiling(stderr))

    return run


@pytest.fixture
def fresh_command(tmp_path):
    """Run `mcsim` in an empty folder, in a new process that has imported and computed nothing."""

    def run(*arguments, **options):
        words = [sys.executable, "-m", "mcsim", *map(str, arguments)]
        done = subprocess.run(words, cwd=tmp_path, capture_output=True, text=True, **options)
        done.stderr = without_compiling(done.stderr)
        return done

    return run
