"""Let every snapshot meet the same large set of random fades, and the modem's whole curve.

A snapshot is dear and a fade is cheap. Where the fade does not depend on the snapshot, fades are
drawn once, each becomes the I/N that would just take the link out, and `AllPairs` counts every pair
of a snapshot and a fade. None of this uses the analytic method's cells or its convolution.
"""

import math

import numpy as np

from mcsim.base.arrays import Floats
from mcsim.engine.chunks import Chunk
from mcsim.margins.case import Case
from mcsim.margins.draws import fade_tilt, meets_all_fades, overdrives
from mcsim.margins.limits import OutageLimit
from mcsim.probability.all_pairs import Partners

_SETS, _FEWEST_DRAWS, _MOST_DRAWS, _SAMPLES_PER_DRAW = 12, 2**12, 2**18, 64
_GOLDEN = (math.sqrt(5) - 1) / 2


class _Spread:
    """Uniform numbers that cover the unit square evenly, as pairs from the first and a later call.

    The first call gives one in each of `size` equal strata. Any other gives steps of the golden
    ratio, from a random start.
    """

    def __init__(self, rng: np.random.Generator) -> None:
        self._rng, self._is_first = rng, True

    def random(self, size: int, /) -> Floats:
        if not self._is_first:
            return np.asarray((self._rng.random() + _GOLDEN * np.arange(size)) % 1)
        self._is_first = False
        return (np.arange(size) + self._rng.random(size)) / size


def set_size(samples: int) -> int:
    """Return the fades in each set. They grow with the snapshots, so that their error falls too."""
    return min(
        max(1 << (samples // _SAMPLES_PER_DRAW).bit_length() >> 1, _FEWEST_DRAWS), _MOST_DRAWS
    )


def partners_of(case: Case, seed: int, size: int) -> dict[OutageLimit, Partners]:
    """Return each limit on outage with its fades, if the case's snapshots meet them all.

    A fade is given as the dB by which an I/N of 0 dB exceeds what would just take the link out.
    """
    if not meets_all_fades(case):
        return {}
    rng = Chunk(seed, 0, 0).stream("all fades")
    powers, states = {case.whole: np.ones(size)}, np.zeros(size, dtype=np.int64)

    def drawn(limit: OutageLimit) -> tuple[Floats, Floats]:
        source = _Spread(rng)
        faded = case.channel.draw(source, fade_tilt(case, [limit]), powers, states, [limit])
        return overdrives(case, limit, faded, np.zeros(size), source)

    return {each: Partners([drawn(each) for _ in range(_SETS)]) for each in case.outages}
