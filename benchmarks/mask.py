"""BO.1293's mask at a million offsets, beside numerical integration.

Run `python -m benchmarks.mask` from the project's root.
"""

import timeit

import numpy as np

from mcsim.itu.bo1293 import mask_db
from tests.analyses.broadcast.test_broadcast import integral


def main():
    offsets = np.linspace(-100, 100, 10**6)
    mask_db(0, 27.5, 0.35, 27.5, 0.35)  # compile
    for roll_off in (0.35, 1.0):
        shape = (27.5, roll_off)
        ours = min(timeit.repeat(lambda s=shape: mask_db(offsets, *s, *s), number=1, repeat=3))
        lobes = [abs(df) - k * 27.5 for df in offsets[::1000] for k in range(3)]
        theirs = timeit.timeit(lambda s=shape, at=lobes: [integral(f, s, s) for f in at], number=1)
        print(f"roll-off {roll_off}: {ours:.2f} s, {1000 * theirs / ours:,.0f} times as fast")


if __name__ == "__main__":
    main()
