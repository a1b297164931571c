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
