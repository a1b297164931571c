"""Snapshots per second on one core, beside the NumPy twin and cysgp4.

The job is all of `ku-shell.toml`'s simulation: placing satellites, eligibility, selection, gain,
importance sampling, the fades, and counting. That includes drawing the set of fades that every
snapshot meets, and counting the outages of those pairs. The twin samples evenly, with one fade for
each snapshot; cysgp4 finds only the satellites' look angles.
Run `python -m benchmarks.snapshots` from the project's root.
"""

import statistics
import tempfile
import time
from pathlib import Path

import cysgp4
import numpy as np

import mcsim
from benchmarks.elements import made_up
from mcsim.analyses.sharing.case import case_of
from mcsim.engine.chunks import Chunk
from mcsim.engine.sampling import add_up
from mcsim.margins.all_fades import partners_of, set_size
from mcsim.margins.draws import sample_chunk
from mcsim.margins.simulated import Simulated
from tests import twin
from tests.support import KU_SHELL

ROUNDS = 7
# A run judges its margins after every eight chunks, or more.
CHUNKS, CHUNK = 8, 2**18
TWIN_BATCHES = (10, 30, 100, 300)


def run_mcsim(case, seed, size):
    total = add_up(sample_chunk(case, Chunk(seed, index, size)) for index in range(CHUNKS))
    found = Simulated.of(case, total, (), partners_of(case, seed, set_size(CHUNKS * size)))
    return [found.margin_db([limit]) for limit in case.outages]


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
    """Return snapshots per second of CPU time, which leaves out any wait for a busy core."""
    start = time.process_time()
    job(*arguments)
    return snapshots / (time.process_time() - start)


def as_elements(planes, per_plane):
    with tempfile.TemporaryDirectory() as folder:
        lines = made_up(Path(folder) / "sets.tle", planes, per_plane).read_text().splitlines()
    return np.array([cysgp4.PyTle("", *pair) for pair in zip(lines[::2], lines[1::2], strict=True)])


def run_cysgp4(sets, snapshots):
    days = 61_041 + np.arange(snapshots)[:, None] / 1440
    unwanted = dict.fromkeys(("do_eci_pos", "do_eci_vel", "do_geo"), False)
    return cysgp4.propagate_many(days, sets[None], cysgp4.PyObserver(-4, 40, 0), **unwanted)


def main():
    study, sets = mcsim.load_study(KU_SHELL), as_elements(72, 22)
    case = case_of(study)
    cysgp4.set_num_threads(1)
    run_mcsim(case, 0, 1000)  # compile
    run_cysgp4(sets, 1)
    batch = max(TWIN_BATCHES, key=lambda size: rate(1500, run_twin, study, 1500, size))
    ours, others = [], {"NumPy twin": [], "cysgp4": []}
    for seed in range(ROUNDS):  # in turns, so that a busy machine slows them all
        ours.append(rate(CHUNKS * CHUNK, run_mcsim, case, seed, CHUNK))
        others["cysgp4"].append(rate(1000, run_cysgp4, sets, 1000))
        others["NumPy twin"].append(rate(3000, run_twin, study, 3000, batch))
    print(f"mcsim: {statistics.median(ours):,.0f} snapshots/s")
    for name, theirs in others.items():
        low, middle, high = np.quantile(np.divide(ours, theirs), [0, 0.5, 1])
        ratio = f"{middle:.0f} ({low:.0f} to {high:.0f})"
        print(f"{name}: {statistics.median(theirs):,.0f}; ratio {ratio}")


if __name__ == "__main__":
    main()
