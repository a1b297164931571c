"""The whole command's time and peak memory, with its workers."""

import contextlib
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

from tests.support import STUDIES


def measure(name, *settings, jobs=None, environment=None):
    """Seconds and MB. On Linux, pages that processes share count once (PSS); elsewhere, not."""
    path = name if isinstance(name, Path) else STUDIES / f"{name}.toml"
    words = [sys.executable, "-m", "mcsim", "run", path]
    words += [f"--set={setting}" for setting in settings] + [f"--jobs={jobs}"] * bool(jobs)
    peak, start = 0, time.perf_counter()
    with tempfile.TemporaryDirectory() as folder:
        process = psutil.Popen(words, cwd=folder, stdout=subprocess.DEVNULL, env=environment)
        while True:
            with contextlib.suppress(psutil.NoSuchProcess):
                family = [process, *process.children(recursive=True)]
                uses = [member.memory_full_info() for member in family]
                peak = max(peak, sum(getattr(use, "pss", use.rss) for use in uses))
            with contextlib.suppress(psutil.TimeoutExpired):
                if status := process.wait(0.1):
                    sys.exit(f"mcsim exited with {status}")
                return time.perf_counter() - start, peak / 1e6


def show(label, name, *settings, repeats=1, **options):
    """Prints the run of median length, and returns its seconds."""
    runs = sorted(measure(name, *settings, **options) for _ in range(repeats))
    seconds, mb = runs[len(runs) // 2]
    print(f"{label}: {seconds:.1f} s, {mb:.0f} MB", flush=True)
    return seconds
