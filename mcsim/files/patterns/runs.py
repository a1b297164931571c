"""Tell apart the cuts that share one pair of columns, with no label to say which row is whose."""

from itertools import pairwise

import numpy as np

from mcsim.base.arrays import Floats
from mcsim.base.errors import StudyError
from mcsim.files.notes import Notes
from mcsim.files.patterns.shapes import Cut, rising_cut

# A reference pattern may step up once or twice. More often than that is two cuts, row about.
_LEAST_ZIGZAGS = 3


def separate_cuts(name: str, angles: Floats, levels: Floats, notes: Notes) -> list[Cut]:
    """Return the cuts in these rows, which may follow each other or take turns.

    Two rows at one angle are otherwise a step. Raises `StudyError` if the rows are out of order.
    """
    if np.abs(angles).max() > 720:
        raise StudyError(f"has an angle of {angles[np.argmax(np.abs(angles))]:g}; give degrees")
    runs = [rising_cut(name, angles[own], levels[own]) for own in _runs(angles)]
    if len(runs) == 1:
        return _taking_turns(runs[0], notes)
    ordered = sorted(runs, key=lambda run: run.angles[0])
    if len(runs) == 2 and ordered[0].angles[-1] <= ordered[1].angles[0] and _is_halves(*ordered):
        return [Cut(name, *map(np.concatenate, zip(*(run[1:] for run in ordered), strict=True)))]
    # Each cut passes through the beam, so all start together or have both its sides.
    are_cuts = len({run.angles[0] for run in runs}) == 1 or all(map(_spans_zero, runs))
    if are_cuts and min(len(run.angles) for run in runs) > 1:
        return runs
    at = _runs(angles)[1].start
    raise StudyError(
        f"is out of order between {angles[at - 1]:g} and {angles[at]:g} degrees; sort the rows, "
        "or add a column named cut that tells the cuts apart"
    )


def _runs(angles: Floats) -> list[slice]:
    """Return the stretches of rows over which the angle only rises or only falls."""
    starts, way = [0], 0.0
    for row, step in enumerate(np.sign(np.diff(angles)).tolist(), start=1):
        if step * way < 0:
            # A cut that goes back the way it came starts with the angle at which the last ended.
            starts.append(row - int(angles[row - 1] == angles[row - 2]))
            way = 0.0
        else:
            way = way or step
    return [slice(*ends) for ends in pairwise([*starts, len(angles)])]


def _spans_zero(cut: Cut) -> bool:
    return bool(cut.angles[0] < 0 < cut.angles[-1])


def _is_halves(low: Cut, high: Cut) -> bool:
    """Whether two runs are the halves of one turn, as 0 to 180 and then -179 to -1 are."""
    return bool(low.angles[-1] <= 0 <= high.angles[0] or low.angles[-1] <= 180 <= high.angles[0])


def _taking_turns(cut: Cut, notes: Notes) -> list[Cut]:
    """Return the cuts whose rows take turns in a sorted table, or else the table as one cut."""
    angles, firsts, counts = np.unique(cut.angles, return_index=True, return_counts=True)
    enter, leave = cut.levels[firsts], cut.levels[firsts + counts - 1]
    highest, lowest = (each.reduceat(cut.levels, firsts) for each in (np.maximum, np.minimum))
    is_staircase = np.all(leave[:-1] == enter[1:]) and counts.max() <= 2
    if is_staircase or np.all(highest == lowest):
        return [cut]
    if np.all(counts[1:-1] > 1) and max(counts[0], counts[-1]) > 1:
        ranked = cut.levels[np.lexsort((-cut.levels, cut.angles))]
        return [
            Cut(cut.name, angles, ranked[firsts + np.minimum(rank, counts - 1)])
            for rank in range(min(counts.max(), 1000))
        ]
    zigzags = np.sum((leave - enter)[:-1] * (enter[1:] - leave[:-1]) < 0)
    if (zigzags and highest[0] > lowest[0]) or (zigzags >= _LEAST_ZIGZAGS and counts[0] > 1):
        raise StudyError(
            f"has several rows at {angles[0]:g} degrees and at some other angles, as if it held "
            "several cuts; add a column named cut that tells them apart, or keep one"
        )
    if zigzags >= _LEAST_ZIGZAGS or np.any(highest > np.maximum(enter, leave)):
        notes.warn(
            f"{np.sum(counts > 1):,} angles have several rows, which are taken as steps from the "
            "first to the last; if they are several cuts, add a column named cut"
        )
    return [cut]
