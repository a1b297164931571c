"""The limits that hold interference under a whole curve of level against time."""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

from mcsim.base.errors import StudyError
from mcsim.margins.limits import LevelLimit, Limit, Part
from mcsim.probability.stretch import Point, Stretch

# A result lists a curve's margins this far apart. The stretches between are checked too.
_LISTED_EVERY_DB = 0.25


def filled_in(rows: Sequence[Point]) -> list[Point]:
    """The rows, with points between them on lines that are straight in dB against log time."""
    points = [rows[0]]
    for common, rare in pairwise(rows):
        if rare.fraction < common.fraction:
            count = math.ceil(round((rare.level_db - common.level_db) / _LISTED_EVERY_DB, 6)) + 1
            levels_db = np.linspace(common.level_db, rare.level_db, count)[1:-1]
            fractions = np.geomspace(common.fraction, rare.fraction, count)[1:-1]
            points += map(Point, levels_db.tolist(), fractions.tolist())
        points.append(rare)
    return points


def level_limits(
    points: Sequence[Point],
    parts: Sequence[Part],
    joined_by: Callable[[Point, Point], Stretch] | None = None,
    state: Callable[[float], str] | None = None,
) -> list[Limit]:
    """A limit for each part at each point, leaving out points that allow all of the time.

    `points` run from common to rare. With `joined_by`, the curve between them is a limit too.
    `state` puts a level in the criterion's own terms.
    """
    limits: list[Limit] = []
    for part in parts:
        for before, point in pairwise([points[0], *points]):
            if point.fraction <= 1 - 1e-9:
                # A flat stretch is hardest to meet at its rare end, which is the point itself.
                is_sloping = before.fraction > point.fraction and before.level_db < point.level_db
                stretch = joined_by(before, point) if joined_by and is_sloping else None
                stated_as = state(point.level_db) if state else ""
                limits.append(LevelLimit(*point, part, stated_as, stretch, state))
    if not limits:
        raise StudyError("limits nothing: every point allows 100 % of the time")
    return limits
