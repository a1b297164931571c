"""Judge a case by both methods."""

import math

import xarray as xr

from mcsim.analyses.margins.analytic import Analytic, analyse
from mcsim.analyses.margins.case import Case
from mcsim.analyses.margins.curves import degradation_curves, i_over_n_curves, limit_variables
from mcsim.analyses.margins.limits import Limit, OutageLimit
from mcsim.analyses.margins.simulated import Simulated, simulate
from mcsim.analyses.margins.verdicts import REMOTE_RISK, Margin, margin_variables
from mcsim.engine.settings import RunSettings
from mcsim.engine.workers import Workers


def judge(case: Case, settings: RunSettings, workers: Workers) -> tuple[xr.Dataset, Simulated]:
    """Margins, verdicts and curves; and the simulation, for anything else that it can tell."""
    analytic = analyse(case, settings.precision_db, workers)
    simulated, samples = simulate(case, settings, workers)
    margins = {
        name: Margin(
            analytic.limit_margins_db[analytic.binding(limits)],
            analytic.errors_db[name],
            simulated.margin_db(limits),
            simulated.margin_db(limits, REMOTE_RISK),
            _binding_point(case, analytic, limits),
            case.fade.is_shared and isinstance(limits[0], OutageLimit),
        )
        for name, limits in case.criteria.items()
    }
    result = margin_variables(margins, settings, samples)
    for variables in (i_over_n_curves, degradation_curves, limit_variables):
        result = result.assign(variables(case, analytic, simulated))
    return result, simulated


def _binding_point(case: Case, analytic: Analytic, limits: list[Limit]) -> str:
    limit = analytic.binding(limits)
    if len(limits) == 1 or math.isinf(analytic.limit_margins_db[limit]):
        return ""
    part = case.part_of(limit)
    whose = "" if part == case.whole else f", for {case.label(part)}"
    return (
        f"The binding point is I/N = {limit.level_db:.2f} dB at {100 * limit.fraction:.4g} % of "
        f"the time{whose}."
    )
