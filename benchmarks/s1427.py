"""The whole command on a billion devices, and on a day of telemetry.

Run `python -m benchmarks.s1427` from the project's root.
"""

import tempfile
from pathlib import Path

from benchmarks.command import measure, show
from mcsim.cli.frames import write_frames
from tests.support import STUDIES


def main():
    measure("rlan-world")  # compile
    few = show("10^3 devices", "rlan-world", "deployment.count=1e3")
    many = show("10^9 devices", "rlan-world", "deployment.count=1e9")
    print(f"ratio {many / few:.2f}")
    with tempfile.TemporaryDirectory() as folder:
        for path in (Path(folder) / "day.csv", Path(folder) / "day.nc"):
            source = STUDIES / "s1427-switch.toml"
            write_frames(source, path, 86_400, ["quantiser=real"], overwrite=False)
            show(f"a day from {path.suffix}", "telemetry", f"telemetry.file={path}")


if __name__ == "__main__":
    main()
