"""A day of a large constellation from orbital elements, at 1 s steps, through the whole command.

Run `python -m benchmarks.elements [FILE]` from the project's root. With no file, it makes up 3,952
satellites in 104 polar planes.
"""

import math
import sys
import tempfile
from pathlib import Path

from sgp4.api import WGS72, Satrec
from sgp4.exporter import export_tle

from benchmarks.command import measure, show


def made_up(path, planes=104, per_plane=38):
    lines = []
    for number in range(planes * per_plane):
        plane, slot = divmod(number, per_plane)
        angles = (math.radians(88), math.tau * (slot + plane / planes) / per_plane)
        motion, node = 13.5 * math.tau / 1440, math.pi * plane / planes
        record = Satrec()
        record.sgp4init(WGS72, "i", number + 1, 27_760, 0, 0, 0, 0, 0, *angles, motion, node)
        lines += export_tle(record)
    path.write_text("\n".join(lines))
    return path


def main():
    with tempfile.TemporaryDirectory() as folder:
        path = Path(sys.argv[1]).resolve() if sys.argv[1:] else made_up(Path(folder) / "sets.tle")
        settings = ["interferers.leo.shells=", f"interferers.leo.elements={path}", "time.step_s=1"]
        measure("ku-shell", *settings, "time.hours=0.1")  # compile
        show("86,400 steps", "ku-shell", *settings, "time.days=1")


if __name__ == "__main__":
    main()
