"""Judge a case by both methods."""

from collections.abc import Sequence
from dataclasses import replace

import xarray as xr

from mcsim.analyses.geometry.timeline import Timeline
from mcsim.analyses.margins.analytic import analyse, analyse_stepped
from mcsim.analyses.margins.case import Case
from mcsim.analyses.margins.event_variables import event_variables
from mcsim.analyses.margins.findings import Findings
from mcsim.analyses.margins.limits import (
    EventLimit,
)
from mcsim.analyses.margins.simulated import Simulated, simulate
from mcsim.analyses.margins.stepped import step_through
from mcsim.engine.settings import RunSettings
from mcsim.engine.workers import Workers


def judge(case: Case, settings: RunSettings, workers: Workers) -> tuple[xr.Dataset, Simulated]:
    """In snapshots: margins, verdicts and curves; and the simulation, for what else it tells."""
    result, findings = judge_in_snapshots(case, settings, workers)
    return result, findings.simulated


def judge_in_snapshots(
    case: Case, settings: RunSettings, workers: Workers
) -> tuple[xr.Dataset, Findings]:
    case = replace(case, is_weighted=settings.importance_sampling).lowered()
    analytic = analyse(case, settings.precision_db, workers)
    simulated, samples = simulate(case, settings, workers)
    findings = Findings(case, analytic, simulated)
    return findings.dataset(settings.precision_db, settings._shortfall, samples), findings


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
