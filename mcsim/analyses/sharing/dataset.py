"""The variables of a sharing study's result."""

import math
from typing import Any

import numpy as np
import xarray as xr

from mcsim.analyses.sharing.analytic import Analytic
from mcsim.analyses.sharing.case import Case
from mcsim.analyses.sharing.limits import LevelLimit, Limit, OutageLimit
from mcsim.analyses.sharing.simulated import DEGRADATION, I_OVER_N, Simulated
from mcsim.analyses.variables import rounded, variable
from mcsim.analyses.verdicts import REMOTE_RISK, Margin, margin_variables
from mcsim.base.arrays import Floats
from mcsim.base.decibels import degradation_db
from mcsim.engine.settings import RunSettings
from mcsim.probability.convolution import convolve
from mcsim.probability.distribution import Distribution
from mcsim.probability.estimate import Tail

_RAREST_FRACTION = 1e-10
_WIDEST_SPAN_DB = 100


def sharing_dataset(
    case: Case, analytic: Analytic, simulated: Simulated, settings: RunSettings, samples: int
) -> xr.Dataset:
    margins = {
        name: Margin(
            min(analytic.limit_margins_db[limit] for limit in limits),
            analytic.errors_db[name],
            simulated.margin_db(limits),
            simulated.margin_db(limits, REMOTE_RISK),
        )
        for name, limits in case.criteria.items()
    }
    fade, power = case.fade.distribution, analytic.i_over_n
    total = convolve(fade, power.mapped(degradation_db))
    power_axis = _axis(power, [limit for limit in case.limits if isinstance(limit, LevelLimit)], 10)
    outages: list[Limit] = [limit for limit in case.limits if isinstance(limit, OutageLimit)]
    total_axis = _axis(total, outages, 20, start_db=0)
    alone = 100 * fade.exceedance(total_axis)
    return margin_variables(margins, settings, samples).assign(
        **_curve("i_over_n", "I/N", power_axis, power, simulated.tails[I_OVER_N]),
        **_curve("degradation", "degradation", total_axis, total, simulated.tails[DEGRADATION]),
        fade_percent=variable("degradation_db", alone, "%", "time exceeded by the fade alone"),
        **_limits(case, analytic, simulated),
    )


def _axis(
    distribution: Distribution, limits: list[Limit], per_db: int, start_db: int | None = None
) -> Floats:
    """Evenly spaced levels that span the distribution and its limits."""
    marks = [limit.level_db for limit in limits]
    top = max([distribution.level(_RAREST_FRACTION), *marks])
    top = top if math.isfinite(top) else 0.0
    if start_db is None:
        silent = 1 - float(distribution.exceedance(-math.inf))
        bottom = max(distribution.level((1 - silent) * 0.999), top - _WIDEST_SPAN_DB)
        start_db = math.floor(min([bottom, *marks])) - 1
    return np.arange(start_db * per_db, (math.ceil(top) + 1) * per_db + 1) / per_db


def _curve(
    prefix: str, label: str, axis: Floats, analytic: Distribution, simulated: Tail
) -> dict[str, Any]:
    seen, low, high = (100 * fraction for fraction in simulated.curve(axis))
    both = np.column_stack([100 * np.minimum(analytic.exceedance(axis), 1), seen])
    level, name = f"{prefix}_db", f"time that the {label} is exceeded"
    return {
        level: variable(level, axis, "dB", label),
        f"{prefix}_percent": variable((level, "method"), both, "%", name),
        f"{prefix}_low_percent": variable(level, low, "%", f"{name}, low end of 95 % interval"),
        f"{prefix}_high_percent": variable(level, high, "%", f"{name}, top of 95 % interval"),
    }


def _limits(case: Case, analytic: Analytic, simulated: Simulated) -> dict[str, Any]:
    names = [name for name, limits in case.criteria.items() for _ in limits]
    limits = [limit for limits in case.criteria.values() for limit in limits]
    curves = ["i_over_n" if isinstance(limit, LevelLimit) else "degradation" for limit in limits]
    fade = case.fade.distribution
    percent = [
        100 * (limit.fraction if isinstance(limit, LevelLimit) else limit.total_fraction(fade))
        for limit in limits
    ]
    margins = [
        [analytic.limit_margins_db[limit], simulated.limit_margin_db(limit).value]
        for limit in limits
    ]
    return {
        "limit_criterion": variable("limit", names, "1", "criterion that sets the limit"),
        "limit_curve": variable("limit", curves, "1", "curve that the limit applies to"),
        "limit_level_db": variable("limit", [each.level_db for each in limits], "dB", "level"),
        "limit_percent": variable("limit", percent, "%", "most time allowed beyond the level"),
        "limit_margin_db": variable(("limit", "method"), rounded(margins), "dB", "limit's margin"),
    }
