"""Join the snapshots of independent scenes into samples of their whole interference.

Importance weights multiply, so favouring rare events in every scene at once would leave little
weight for the usual case, in which one scene or none has such an event. With several scenes, a
sample therefore has two snapshots of each, one favoured and one even. Each of its draws takes the
favoured snapshot of only a scene or two.
"""

import math
from collections.abc import Sequence

import numpy as np

from mcsim.geometry.scene import Seen
from mcsim.margins.case import Case
from mcsim.probability.strata import Strata

_FEWEST_SCENES = 3
# The mean number of scenes in which a draw takes the favoured snapshot.
_FAVOURED = 1.2


def is_paired(case: Case) -> bool:
    """Return whether a sample has two snapshots of each scene."""
    return case.is_weighted and len(case.scenes) >= _FEWEST_SCENES


def fewest_draws(case: Case) -> int:
    """Return the number of draws at which a sample uses each of its snapshots."""
    return 2 * len(case.scenes) if is_paired(case) else 1


def joined(case: Case, scenes: Sequence[Seen], rows: slice, strata: Strata) -> Seen:
    """Return the samples `rows` of all the scenes together, each with `strata.draws` entries.

    If the case is paired, each scene has its favoured snapshots, and then as many even ones.
    """
    count = (rows.stop - rows.start) * strata.draws
    share = _FAVOURED / max(len(scenes), 1)
    each = [
        _either(seen, rows, strata, share)
        if is_paired(case)
        else seen.only(rows).repeated(strata.draws)
        for seen in scenes
    ]
    return Seen(
        {name: power for seen in each for name, power in seen.powers.items()},
        each[0].states if each else np.zeros(count, dtype=np.int64),
        math.prod((seen.weights for seen in each), start=np.ones(count)),
    )


def _either(seen: Seen, rows: slice, strata: Strata, share: float) -> Seen:
    """Return a scene's favoured snapshot for a `share` of the draws, and its even one for the rest.

    A draw's weight is that of the mixture, whichever snapshot it takes.
    """
    own = np.arange(rows.start, rows.stop).repeat(strata.draws)
    own += (strata.random(len(own)) >= share) * (len(seen.weights) // 2)
    taken = seen.only(own)
    return taken._replace(weights=1 / (1 - share + share / taken.weights))
