"""Check a user's table of levels against an angle."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from mcsim.base.arrays import Floats
from mcsim.base.errors import StudyError
from mcsim.base.keys import check_same_length


def angle_rows(
    angle_deg: Sequence[float], key: str, levels: Sequence[float], reach_deg: float
) -> tuple[Floats, Floats]:
    """Return a table's angles in rising order, and the levels that go with them.

    The rows may rise or fall. Raises `StudyError` unless they are sorted, start at 0 and end
    between `reach_deg` and 180 degrees. `key` is the name of the levels' column, for messages.
    """
    check_same_length("angle_deg", angle_deg, key, levels)
    order = -1 if angle_deg and angle_deg[0] > angle_deg[-1] else 1
    angles = angle_deg[::order]
    for angle, following in pairwise(angles):
        if following < angle:
            problem = f"is out of order between {angle:g} and {following:g}; sort the rows"
            raise StudyError(problem, ("angle_deg",))
    if not angles or angles[0] != 0 or not reach_deg <= angles[-1] <= 180:
        span = f"runs from {angles[0]:g} to {angles[-1]:g}" if angles else "is empty"
        raise StudyError(f"{span}; it must run from 0 to {reach_deg:g}", ("angle_deg",))
    return np.array(angles, dtype=float), np.array(levels[::order], dtype=float)
