"""How often each estimator's 95 % intervals cover the truth, at a common and at a rare level.

Run `python -m benchmarks.coverage` from the project's root, or name some estimators after it.
"""

import sys
from unittest.mock import patch

from mcsim.margins import draws
from tests import estimators

# The lone satellite's sky is so cheap that it would get a single fade, but for these changes.
SOME_FADES, ALL_FADES = {"_NS_PER_DRAW": 1}, {"_NS_WORTH_ALL_FADES": 0}
# The study, the samples of one run, a common and a rare fraction of the time, and any changes.
CASES = {
    "some fades": (estimators.added_outage, 8000, (1e-3, 1e-6), SOME_FADES),
    "all fades": (estimators.added_outage, 8000, (1e-3, 1e-6), ALL_FADES),
    "all modes": (estimators.throughput, 8000, (0.1, 0.01), ALL_FADES),
    "four systems": (estimators.four_systems, 8000, (1e-2, 1e-6), {}),
    "pfd table": (estimators.pfd_table, 33_000, (1e-2, 1e-6), {}),
    "ellipse": (estimators.ellipse, 8000, (1e-2, 1e-6), {}),
    "many stations": (estimators.many_stations, 64_000, (1e-2, 1e-5), {}),
}


def main():
    for name in sys.argv[1:] or CASES:
        build, samples, fractions, changes = CASES[name]
        for fraction in fractions:
            with patch.dict(vars(draws), changes):
                covered, width_db = estimators.coverage(*build(fraction), samples)
            print(f"{name} at {fraction:g}: {covered} of 200, +/-{width_db:.2f} dB", flush=True)


if __name__ == "__main__":
    main()
