"""The whole command on a billion devices, and on a day of telemetry.

Run `python -m benchmarks.s1427` from the project's root.
"""

import tempfile
import time
from pathlib import Path

from benchmarks.memory import peak_mb
from mcsim.cli.frames import write_frames
from tests.support import STUDIES


def measure(label, name, setting):
    start = time.perf_counter()
    peak = peak_mb(STUDIES / name, 1, [setting])
    seconds = time.perf_counter() - start
    print(f"{label}: {seconds:.1f} s, {peak:.0f} MB")
    return seconds


def main():
    peak_mb(STUDIES / "rlan-world.toml", 1, [])  # compile
    few = measure("10^3 devices", "rlan-world.toml", "deployment.count=1e3")
    many = measure("10^9 devices", "rlan-world.toml", "deployment.count=1e9")
    print(f"ratio {many / few:.2f}")
    with tempfile.TemporaryDirectory() as folder:
        for path in (Path(folder) / "day.csv", Path(folder) / "day.nc"):
            source = STUDIES / "s1427-switch.toml"
            write_frames(source, path, 86_400, ["quantiser=real"], overwrite=False)
            measure(f"a day from {path.suffix}", "telemetry.toml", f"telemetry.file={path}")


if __name__ == "__main__":
    main()
