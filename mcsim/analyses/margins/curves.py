"""The exceedance curves of a result, and the limits that are marked on them."""

import math
from typing import Any

import numpy as np

from mcsim.analyses.margins.analytic import Analytic
from mcsim.analyses.margins.case import Case
from mcsim.analyses.margins.limits import LevelLimit, OutageLimit
from mcsim.analyses.margins.simulated import DEGRADATION, Simulated
from mcsim.analyses.variables import rounded, variable
from mcsim.base.arrays import Floats
from mcsim.base.decibels import degradation_db
from mcsim.probability.convolution import convolve
from mcsim.probability.distribution import Distribution
from mcsim.probability.estimate import Tail

_RAREST_FRACTION = 1e-10
_WIDEST_SPAN_DB = 100


def i_over_n_curves(case: Case, analytic: Analytic, simulated: Simulated) -> dict[str, Any]:
    power = analytic.i_over_n[case.whole]
    marks = [limit.level_db for limit in case.limits if isinstance(limit, LevelLimit)]
    top = max([power.level(_RAREST_FRACTION), *marks])
    top = top if math.isfinite(top) else 0.0
    active = float(power.exceedance(-math.inf))
    bottom = min([max(power.level(active * 0.99), top - _WIDEST_SPAN_DB), *marks])
    axis = _axis(math.floor(bottom) - 1, top, per_db=10)
    parts = [100 * analytic.i_over_n[part].exceedance(axis) for part in case.parts]
    return {
        **_curve("i_over_n", "I/N", axis, power, simulated.tails[case.whole]),
        "part": variable("part", list(map(case.label, case.parts)), "1", "interferers summed"),
        "part_percent": variable(
            ("part", "i_over_n_db"), parts, "%", "time that a part's I/N is exceeded, analytic"
        ),
    }


def degradation_curves(case: Case, analytic: Analytic, simulated: Simulated) -> dict[str, Any]:
    fade = case.fade.distribution
    marks = [limit.level_db for limit in case.limits if isinstance(limit, OutageLimit)]
    # Far beyond the deepest limit there is nothing to see, and some tails have no end.
    end = 2 * max(marks) + 10 if marks else _WIDEST_SPAN_DB
    total = convolve(
        fade.mapped(lambda level_db: np.minimum(level_db, end + 2)),
        analytic.i_over_n[case.whole].mapped(degradation_db),
    )
    axis = _axis(0, max([min(total.level(_RAREST_FRACTION), end), *marks]), per_db=20)
    alone = 100 * fade.exceedance(axis)
    return {
        **_curve("degradation", "degradation", axis, total, simulated.tails[DEGRADATION]),
        "fade_percent": variable("degradation_db", alone, "%", "time exceeded by the fade alone"),
    }


def limit_variables(case: Case, analytic: Analytic, simulated: Simulated) -> dict[str, Any]:
    names = [name for name, limits in case.criteria.items() for _ in limits]
    limits = [limit for limits in case.criteria.values() for limit in limits]
    curves = ["i_over_n" if isinstance(limit, LevelLimit) else "degradation" for limit in limits]
    parts = [case.label(case.part_of(limit)) for limit in limits]
    fade = case.fade.distribution
    percent = [
        100 * (limit.fraction if isinstance(limit, LevelLimit) else limit.total_fraction(fade))
        for limit in limits
    ]
    margins = [
        [analytic.limit_margins_db[limit], simulated.margin_db([limit]).value] for limit in limits
    ]
    binds = [limit == analytic.binding(own) for own in case.criteria.values() for limit in own]
    return {
        "limit_criterion": variable("limit", names, "1", "criterion that sets the limit"),
        "limit_curve": variable("limit", curves, "1", "curve that the limit applies to"),
        "limit_part": variable("limit", parts, "1", "interferers that the limit applies to"),
        "limit_level_db": variable("limit", [each.level_db for each in limits], "dB", "level"),
        "limit_percent": variable("limit", percent, "%", "most time allowed beyond the level"),
        "limit_margin_db": variable(("limit", "method"), rounded(margins), "dB", "limit's margin"),
        "limit_binds": variable("limit", binds, "1", "sets its criterion's analytic margin"),
    }


def _axis(start_db: int, top_db: float, per_db: int) -> Floats:
    return np.arange(start_db * per_db, (math.ceil(top_db) + 1) * per_db + 1) / per_db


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
