"""The variables that a run through time adds to a result."""

from typing import Any

import numpy as np

from mcsim.base.arrays import Floats
from mcsim.margins.stepped import Stepped
from mcsim.margins.variables import variable

_MOST_LISTED = 100_000


def event_variables(stepped: Stepped) -> dict[str, Any]:
    """Return the time step and duration, and for each event level the statistics of its events.

    An event is a spell with I/N above the level. The first 100,000 at each level are also listed. A
    statistic is NaN where there are too few events to give it.
    """
    step_s, steps = stepped.timeline.step_s, stepped.timeline.steps
    variables = {
        "step_s": variable((), step_s, "s", "time step"),
        "duration_s": variable((), step_s * steps, "s", "time simulated"),
    }
    if not stepped.events:
        return variables
    starts = [step_s * rows[:, 0].astype(float) for rows in stepped.events.values()]
    durations = [
        step_s * (rows[:, 1] - rows[:, 0]).astype(float) for rows in stepped.events.values()
    ]
    spacings = [np.diff(each) for each in starts]
    by, listed = "event_level_db", ("event_level_db", "event")
    return variables | {
        by: variable(by, list(stepped.events), "dB", "I/N that an event is above"),
        "event_count": variable(by, [len(each) for each in starts], "1", "events"),
        "event_mean_s": variable(by, _each(np.mean, durations), "s", "mean duration"),
        "event_longest_s": variable(by, _each(np.max, durations), "s", "longest duration"),
        "event_mean_spacing_s": variable(by, _each(np.mean, spacings), "s", "mean start to start"),
        "event_least_spacing_s": variable(by, _each(np.min, spacings), "s", "least start to start"),
        "event_start_s": variable(listed, _padded(starts), "s", "start, from that of the run"),
        "event_duration_s": variable(listed, _padded(durations), "s", "duration"),
    }


def _each(statistic: Any, rows: list[Floats]) -> list[float]:
    """Return `statistic` of each row, or NaN for an empty row."""
    return [float(statistic(row)) if len(row) else np.nan for row in rows]


def _padded(rows: list[Floats]) -> Floats:
    """Return rows of unequal length as one table, cut at `_MOST_LISTED` and padded with NaN."""
    table = np.full((len(rows), min(max(*map(len, rows), 1), _MOST_LISTED)), np.nan)
    for into, row in zip(table, rows, strict=True):
        into[: len(row)] = row[:_MOST_LISTED]
    return table
