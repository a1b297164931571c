"""Judge a case by both methods."""

from collections.abc import Sequence
from dataclasses import replace

import xarray as xr

from mcsim.engine.settings import RunSettings, shortfall_note
from mcsim.engine.workers import Workers
from mcsim.geometry.timeline import Timeline
from mcsim.margins.analytic import analyse, analyse_stepped
from mcsim.margins.case import Case
from mcsim.margins.event_variables import event_variables
from mcsim.margins.findings import Findings
from mcsim.margins.limits import (
    EventLimit,
)
from mcsim.margins.simulated import simulate
from mcsim.margins.stepped import step_through


def judge_in_snapshots(
    case: Case, settings: RunSettings, workers: Workers
) -> tuple[xr.Dataset, Findings]:
    """Judge a case over independent snapshots, and return the result and the findings behind it.

    The analytic method integrates over a lattice of snapshots, and the simulation draws them at
    random until its margins are as precise as `settings` ask.
    """
    case = replace(case, is_weighted=settings.importance_sampling).lowered()
    analytic = analyse(case, settings.precision_db, workers)
    simulated, samples = simulate(case, settings, workers)
    findings = Findings(case, analytic, simulated)
    return findings.dataset(settings.precision_db, shortfall_note(settings), samples), findings


def judge_in_time(
    case: Case,
    timeline: Timeline,
    event_levels_db: Sequence[float],
    settings: RunSettings,
    workers: Workers,
) -> tuple[xr.Dataset, Findings]:
    """Judge a case by stepping through time, and return the result and the findings behind it.

    Both methods use the same steps. Events are listed for each I/N in `event_levels_db`, and for
    the level of each limit on events.
    """
    case, precision_db = (
        replace(case, is_weighted=settings.importance_sampling),
        settings.precision_db,
    )
    counted = [
        each for own in case.criteria.values() for each in own if isinstance(each, EventLimit)
    ]
    levels_db = sorted({*event_levels_db, *(limit.level_db for limit in counted)})
    stepped = step_through(case, timeline, levels_db, workers)
    findings = Findings(case, analyse_stepped(case, stepped.tallies), stepped.simulated, stepped)
    shortfall = f"The run is too short for +/-{precision_db:g} dB; lengthen it in [time]."
    result = findings.dataset(precision_db, shortfall, timeline.steps)
    return result.assign(event_variables(stepped)), findings
