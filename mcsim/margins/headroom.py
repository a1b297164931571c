"""The analytic margin of one limit: how far the interference could rise before it breaks it."""

import math
from collections.abc import Callable
from functools import cache

import numpy as np

from mcsim.margins.case import Case
from mcsim.margins.channel import Interference
from mcsim.margins.limits import LevelLimit, OutageLimit, TimeLimit
from mcsim.probability.crossing import crossing
from mcsim.probability.distribution import TIE_RATIO

# A limit that fails with I/N never above this is broken by the fade alone.
_NEGLIGIBLE_DB = -120.0
# If the logarithm of the added outage changes by less than this across a bracket, it is
# interpolated with no further search.
_STRAIGHT_ENOUGH = 0.5


def headroom_db(
    case: Case, limit: TimeLimit, interference: Interference, near_db: float | None = None
) -> float:
    """Return the dB by which all the interference could rise before `limit` is broken.

    The margin is negative if the limit is broken already, -inf if the fade alone breaks it or
    leaves no time for interference, and +inf if no power breaks it. A limit on outage needs a root
    search, which a guess `near_db` makes quicker and rougher.
    """
    power = interference.parts[case.part_of(limit)]
    if isinstance(limit, LevelLimit):
        at_point_db = limit.level_db - power.level(limit.fraction)
        between_db = limit.stretch.nearest(*power.corners)[0] if limit.stretch else math.inf
        return min(at_point_db, between_db)
    alone, added = case.channel.outage(limit, interference)
    spare = _spare_fraction(limit, alone)
    if spare < -limit.fraction * (TIE_RATIO - 1):
        return -math.inf
    levels = np.concatenate(power.pieces()[:2])
    levels = levels[np.isfinite(levels)]
    if not len(levels):
        return math.inf

    @cache
    def excess(rise_db: float) -> float:
        return math.log(added(rise_db) / max(spare * TIE_RATIO, 1e-300) + 1e-12)

    return _crossing(excess, _NEGLIGIBLE_DB - levels.max(), limit.level_db - levels.min(), near_db)


def _spare_fraction(limit: OutageLimit, alone: float) -> float:
    """Return the fraction of time out that interference may add to the fade's own, `alone`."""
    if limit.spread is not None:
        return limit.fraction * (1 - alone)
    return limit.fraction - (0.0 if limit.is_added else alone)


def _crossing(
    excess: Callable[[float], float], harmless_db: float, ruinous_db: float, near_db: float | None
) -> float:
    """Return the rise in dB at which `excess` passes zero, looking first around `near_db`.

    It is +inf if even `ruinous_db` gives no excess, and -inf if even `harmless_db` gives some.
    """
    if near_db is not None and math.isfinite(near_db):
        for reach_db in (0.3, 3.0):
            under, over = excess(near_db - reach_db), excess(near_db + reach_db)
            if under <= 0 < over:
                if over - under < _STRAIGHT_ENOUGH and reach_db < 1:
                    return near_db + reach_db * (under + over) / (under - over)
                return crossing(excess, near_db - reach_db, near_db + reach_db, 4e-3)
    if excess(ruinous_db) <= 0:
        return math.inf
    if excess(harmless_db) > 0:
        return -math.inf
    return crossing(excess, harmless_db, ruinous_db, 2e-7)
