"""Turn a mask, which is a curve of level against time exceeded, into limits on I/N."""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

from mcsim.base.errors import StudyError
from mcsim.margins.comparison import I_OVER_N, Terms
from mcsim.margins.limits import LevelLimit, Limit, Part
from mcsim.probability.stretch import Point, Stretch

# A result lists a curve's margins this far apart. The stretches between are checked too.
_LISTED_EVERY_DB = 0.25


def filled_in(rows: Sequence[Point]) -> list[Point]:
    """Return a mask's rows, from common to rare, with points at most 0.25 dB apart between them.

    The points lie on lines that are straight in dB against the logarithm of the time. No row may
    have a fraction of 0.
    """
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
    terms: Terms = I_OVER_N,
) -> list[Limit]:
    """Return a limit on I/N for each of `parts` at each of `points`, which run from common to rare.

    With `joined_by`, which makes the curve between two points, that curve is a limit too. `terms`
    are those in which the criterion states its levels, such as epfd. Points that allow all of the
    time are left out, and `StudyError` is raised if no point remains.
    """
    limits: list[Limit] = []
    for part in parts:
        for before, point in pairwise([points[0], *points]):
            if point.fraction <= 1 - 1e-9:
                # A flat stretch is hardest to meet at its rare end, which is the point itself.
                is_sloping = before.fraction > point.fraction and before.level_db < point.level_db
                stretch = joined_by(before, point) if joined_by and is_sloping else None
                limits.append(LevelLimit(*point, part, terms, stretch))
    if not limits:
        raise StudyError("limits nothing: every point allows 100 % of the time")
    return limits
