"""The whole command on the reference studies: its start, first run, time, memory and growth.

Run `python -m benchmarks.studies` from the project's root, or name some large studies after it.
"""

import os
import subprocess
import sys
import tempfile
import timeit

from benchmarks.command import measure, show

RARE = 'criteria.rare={type = "level", i_over_n_db = 3, percent = 0.00001}'


# The large studies, and the most seconds that each should take on two cores.
TARGETS = {
    "one-link": 8,
    "molniya": 15,
    "ten-systems": 25,
    "uplink-1000": 30,
    "arc-table-epfd": 30,
    "beams-300": 120,
}


def large(names):
    for name in names:
        measure(name, "run.precision_db=10", "run.samples=1000")  # compile
        show(f"{name}, against a target of {TARGETS[name]} s", name)


def main():
    if sys.argv[1:]:
        return large(sys.argv[1:])
    words = [sys.executable, "-m", "mcsim", "--help"]
    runs = timeit.repeat(lambda: subprocess.run(words, capture_output=True), number=1, repeat=5)
    print(f"--help: {sorted(runs)[2]:.2f} s")
    with tempfile.TemporaryDirectory() as empty:
        show("ku-shell, first run", "ku-shell", environment=os.environ | {"NUMBA_CACHE_DIR": empty})
    for name in ("ku-shell", "ka-rare"):
        measure(name)  # compile
        show(name, name, repeats=3)
    show("mega", "mega")
    show("mega, with a level at 0.00001 %", "mega", RARE)
    few = show("ku-shell, 3 million samples", "ku-shell", "run.samples=3e6")
    shell = "interferers.leo.shells[0]"
    more = (f"{shell}.planes=180", f"{shell}.per_plane=88")
    many = show("the same, with ten times the satellites", "ku-shell", "run.samples=3e6", *more)
    print(f"ratio {many / few:.1f}")
    return large(TARGETS)


if __name__ == "__main__":
    main()
