"""The CPU time that the reasons add to a run, on one core with its kernels loaded.

Run `python -m benchmarks.reasons` from the project's root, or name some studies after it.
"""

import sys
import time
from importlib import import_module

from mcsim.engine.memo import forget
from tests.support import STUDIES, run_file

NAMES = [
    "ku-shell", "mega", "one-link", "bent-pipe", "ten-systems", "elements", "uplink-1000",
    "showing", "sweep-avoidance", "map", "worst-case", "epfd-alpha",
]  # fmt: skip
# The work for the reasons in these studies comes through these calls, and none makes another.
CALLS = [
    ("analyses.sharing.dataset", "reasons_of"),
    ("margins.stepped", "_kept"),
    ("analyses.epfd.judging", "explain"),
    ("analyses.epfd.peaks", "reason_in_state"),
    ("analyses.epfd.dataset", "epfd_reasons"),
]
spent_s = []


def timed(function):
    def call(*arguments, **keys):
        start = time.process_time()
        found = function(*arguments, **keys)
        spent_s.append(time.process_time() - start)
        return found

    return call


def main():
    for name, function in CALLS:
        module = import_module(f"mcsim.{name}")
        setattr(module, function, timed(getattr(module, function)))
    for name in sys.argv[1:] or NAMES:
        run_file(path := STUDIES / f"{name}.toml", {"run.precision_db": 3})  # load the kernels
        forget()
        spent_s.clear()
        start = time.process_time()
        run_file(path)
        own_s = sum(spent_s)
        rest_s = time.process_time() - start - own_s
        print(
            f"{name}: {own_s:.2f} s on top of {rest_s:.2f} s, or {own_s / rest_s:.1%}", flush=True
        )


if __name__ == "__main__":
    main()
