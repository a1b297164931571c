"""Snapshots per second on one core, beside the NumPy twin doing the same job.

The job is all of `ku-shell.toml`'s simulation: placing satellites, eligibility, selection, gain,
the fade, and counting. Run `python -m benchmarks.snapshots` from the project's root.
"""

import statistics
import time

import numpy as np

import mcsim
from mcsim.analyses.margins.draws import sample_chunk
from mcsim.engine.chunks import Chunk
from tests import twin
from tests.support import KU_SHELL

ROUNDS = 5
TWIN_BATCHES = (10, 30, 100, 300)


def run_twin(study, snapshots, batch):
    rng, (system,) = np.random.default_rng(0), study.interferers.values()
    power = np.concatenate(
        [
            twin.i_over_n(study.victim, system, rng.random((batch, 1, 2)) * 2 * np.pi, rng)
            for _ in range(snapshots // batch)
        ]
    )
    total_db = twin.table_fade_db(study.fade, rng, snapshots) + 10 * np.log10(1 + power)
    return np.histogram(10 * np.log10(power), 1000), np.histogram(total_db, 1000)


def rate(snapshots, job, *arguments):
    start = time.perf_counter()
    job(*arguments)
    return snapshots / (time.perf_counter() - start)


def main():
    study = mcsim.load_study(KU_SHELL)
    case = study._case()
    sample_chunk(case, Chunk(0, 0, 100))  # compile
    batch = max(TWIN_BATCHES, key=lambda size: rate(1500, run_twin, study, 1500, size))
    ours, theirs = [], []
    for index in range(ROUNDS):  # in turns, so that a busy machine slows both
        ours.append(rate(2**19, sample_chunk, case, Chunk(0, index, 2**19)))
        theirs.append(rate(3000, run_twin, study, 3000, batch))
    ratios = np.divide(ours, theirs)
    print(f"mcsim      {statistics.median(ours):>9,.0f} snapshots/s")
    print(f"NumPy twin {statistics.median(theirs):>9,.0f} snapshots/s, in batches of {batch}")
    print(f"ratio      {statistics.median(ratios):>9.0f} ({min(ratios):.0f} to {max(ratios):.0f})")


if __name__ == "__main__":
    main()
