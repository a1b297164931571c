"""The whole command on the reference studies: its start, first run, time, memory and growth.

Run `python -m benchmarks.studies` from the project's root.
"""

import os
import subprocess
import sys
import tempfile
import timeit

from benchmarks.command import measure, show

RARE = 'criteria.rare={type = "level", i_over_n_db = 3, percent = 0.00001}'


def main():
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


if __name__ == "__main__":
    main()
