"""Check a user's table of levels against percentages of time."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Annotated

import numpy as np
from pydantic import Field

from mcsim.base.arrays import Floats
from mcsim.base.errors import StudyError
from mcsim.base.keys import Number, check_same_length

TimePercent = Annotated[Number, Field(gt=0, le=100)]


def exceedance_rows(
    key: str, levels: Sequence[float], percent: Sequence[float]
) -> tuple[Floats, Floats]:
    """Return a table's levels in rising order, and the fraction of the time that each is exceeded.

    The rows may be sorted in either direction. It raises `StudyError` if the table is empty, if its
    columns differ in length, if it is not sorted, or if the percentage rises with the level. `key`
    is the study's name for the levels, which those errors use.
    """
    if not levels:
        raise StudyError("is empty; give at least one level", (key,))
    check_same_length(key, levels, "percent", percent)
    is_reversed = (levels[0], -percent[0]) > (levels[-1], -percent[-1])
    rows = list(zip(levels, percent, strict=True))[:: -1 if is_reversed else 1]
    for (level, share), (next_level, next_share) in pairwise(rows):
        if next_level < level:
            raise StudyError(
                f"is out of order between {level:g} and {next_level:g}; sort the rows by level",
                (key,),
            )
        if next_share > share:
            raise StudyError(
                f"rises from {share:g} at {level:g} dB to {next_share:g} at {next_level:g} dB; "
                "give the percentage of time that each level is exceeded, which never rises",
                ("percent",),
            )
    table = np.array(rows, dtype=float)
    return table[:, 0], table[:, 1] / 100
