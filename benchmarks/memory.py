"""Peak memory of the whole command on `ku-shell.toml`, workers included, as the run grows.

Run `python -m benchmarks.memory` from the project's root.
"""

import contextlib
import subprocess
import sys
import tempfile
import time

import psutil

from tests.support import KU_SHELL


def peak_mb(study, jobs, settings):
    """Summed over processes. On Linux, pages that they share count once (PSS); elsewhere, not."""
    words = [sys.executable, "-m", "mcsim", "run", study, f"--jobs={jobs}"]
    words += [f"--set={setting}" for setting in settings]
    peak = 0
    with tempfile.TemporaryDirectory() as folder:
        process = psutil.Popen(words, cwd=folder, stdout=subprocess.DEVNULL)
        while process.poll() is None:
            with contextlib.suppress(psutil.NoSuchProcess):
                family = [process, *process.children(recursive=True)]
                uses = [member.memory_full_info() for member in family]
                peak = max(peak, sum(getattr(use, "pss", use.rss) for use in uses))
            time.sleep(0.02)
    if process.returncode:
        sys.exit(f"mcsim exited with {process.returncode}")
    return peak / 1e6


def main():
    peak_mb(KU_SHELL, 1, ["run.samples=1000"])  # compile
    for jobs in (1, 2):
        for samples in (10**6, 10**7):
            peak = peak_mb(KU_SHELL, jobs, [f"run.samples={samples}"])
            print(f"{jobs} job(s), {samples:>10,} snapshots: {peak:.0f} MB")


if __name__ == "__main__":
    main()
