import subprocess
import sys

import pytest
from hypothesis import HealthCheck, settings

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


@pytest.fixture
def command(tmp_path):
    """Run `mcsim` in an empty folder."""

    def run(*arguments, **options):
        words = [sys.executable, "-m", "mcsim", *map(str, arguments)]
        done = subprocess.run(words, cwd=tmp_path, capture_output=True, text=True, **options)
        done.stderr = without_compiling(done.stderr)
        return done

    return run
