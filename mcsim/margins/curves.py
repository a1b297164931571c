"""The exceedance curves of a result, and the limits that are marked on them."""

import math
from typing import Any

import numpy as np

from mcsim.base.arrays import Floats
from mcsim.margins.analytic import Analytic
from mcsim.margins.case import Case
from mcsim.margins.channel import Mixture
from mcsim.margins.draws import DEGRADATION
from mcsim.margins.limits import LevelLimit, OutageLimit, TimeLimit
from mcsim.margins.simulated import Simulated
from mcsim.margins.variables import interval_variables, rounded, variable
from mcsim.probability.estimate import Tail

_RAREST_FRACTION = 1e-10
_WIDEST_SPAN_DB = 100


def i_over_n_curves(case: Case, analytic: Analytic, simulated: Simulated) -> dict[str, Any]:
    """Return the result's variables for the percentage of time that each I/N is exceeded.

    Levels are 0.1 dB apart. The whole interference has a curve from each method, and each part has
    an analytic one.
    """
    powers = {part: power for part, power in analytic.interference.parts.items() if part}
    power = powers[case.whole]
    marks = [limit.level_db for limit in case.limits if isinstance(limit, LevelLimit)]
    top = max([power.level(_RAREST_FRACTION), *marks])
    top = top if math.isfinite(top) else 0.0
    bottom = min([max(power.level(power.presence * 0.99), top - _WIDEST_SPAN_DB), *marks])
    axis = _axis(math.floor(bottom) - 1, top, per_db=10)
    parts = [100 * each.exceedance(axis) for each in powers.values()]
    stem, label = case.quantity
    return {
        **_curve(stem, label, axis, [(1.0, power)], simulated.tails[case.whole], simulated.rise_db),
        "part": variable("part", list(map(case.label, powers)), "1", "interferers summed"),
        "part_percent": variable(
            ("part", f"{stem}_db"), parts, "%", "time that a part's I/N is exceeded, analytic"
        ),
    }


def degradation_curves(case: Case, analytic: Analytic, simulated: Simulated) -> dict[str, Any]:
    """Return the result's variables for the percentage of time that each degradation is exceeded.

    Levels are 0.05 dB apart. Fade plus interference has a curve from each method, and the fade
    alone has an analytic one.
    """
    marks = [limit.level_db for limit in case.limits if isinstance(limit, OutageLimit)]
    # Far beyond the deepest limit there is nothing to see, and some tails have no end.
    end = 2 * max(marks) + 10 if marks else _WIDEST_SPAN_DB
    fade, total = case.channel.curves(analytic.interference, end + 3)
    top = max(each.level(_RAREST_FRACTION) for _, each in total)
    axis = _axis(0, max([min(top, end), *marks]), per_db=20)
    alone = _percent(fade, axis)
    return {
        **_curve("degradation", "degradation", axis, total, simulated.tails[DEGRADATION]),
        "fade_percent": variable("degradation_db", alone, "%", "time exceeded by the fade alone"),
    }


def limit_variables(case: Case, analytic: Analytic, simulated: Simulated) -> dict[str, Any]:
    """Return the result's `limit_*` variables, with a row for each criterion's limits on time."""
    rows = []
    for name, own in case.criteria.items():
        limits = [limit for limit in own if isinstance(limit, TimeLimit)]
        for limit in limits:
            curve, percent, found, alone = _against(case, analytic, limit)
            rows.append(
                (
                    name,
                    curve,
                    case.label(case.part_of(limit)),
                    limit.level_db,
                    percent,
                    [100 * found, 100 * simulated.fraction(limit).value],
                    rounded([analytic.margins_db[limit], simulated.value_db(limit)]),
                    limit is min(limits, key=analytic.margins_db.__getitem__),
                    100 * limit.fraction,
                    100 * alone,
                )
            )
    names, curves, parts, levels, percents, founds, margins, binds, allowed, baselines = (
        zip(*rows, strict=True) if rows else [()] * 10
    )
    by, both = "limit", ("limit", "method")
    return {
        "limit_criterion": variable(by, np.array(names, str), "1", "criterion that sets the limit"),
        "limit_curve": variable(by, np.array(curves, str), "1", "curve that the limit applies to"),
        "limit_part": variable(by, np.array(parts, str), "1", "interferers that it applies to"),
        "limit_level_db": variable(by, np.array(levels, float), "dB", "level"),
        "limit_percent": variable(by, np.array(percents, float), "%", "most allowed on its curve"),
        "limit_found_percent": variable(both, np.reshape(founds, (-1, 2)), "%", "what it bounds"),
        "limit_margin_db": variable(both, np.reshape(margins, (-1, 2)), "dB", "limit's margin"),
        "limit_binds": variable(by, np.array(binds, bool), "1", "sets the analytic margin"),
        "limit_allowed_percent": variable(
            by, np.array(allowed, float), "%", "most that is allowed"
        ),
        "limit_baseline_percent": variable(
            by, np.array(baselines, float), "%", "time out from the fade alone"
        ),
    }


def analytic_fraction(case: Case, analytic: Analytic, limit: TimeLimit) -> float:
    """Return the analytic value of the fraction that a limit bounds, at the study's own power.

    This is the time above the level, the total or added time out, or the share of throughput lost.
    """
    return _against(case, analytic, limit)[2]


def _against(case: Case, analytic: Analytic, limit: TimeLimit) -> tuple[str, float, float, float]:
    """Return a limit's curve by name, the percentage allowed on it, and the fraction found.

    For added unavailability, the percentage includes the fade's own outage, as the curve does, and
    the fraction found does not. Last comes the fraction lost to the fade alone, which is NaN for a
    limit on I/N or on throughput.
    """
    if isinstance(limit, LevelLimit):
        found = analytic.interference.parts[limit.part].exceedance(limit.level_db)
        return "i_over_n", 100 * limit.fraction, float(found), math.nan
    alone, added = case.channel.outage(limit, analytic.interference)
    if limit.spread:
        return "throughput", 100 * limit.fraction, added(0) / max(1 - alone, 1e-300), math.nan
    if limit.is_added:
        return "degradation", 100 * (limit.fraction + alone), added(0), alone
    return "degradation", 100 * limit.fraction, alone + added(0), alone


def _axis(start_db: int, top_db: float, per_db: int) -> Floats:
    """Return `per_db` levels in each dB, from `start_db` to at least 1 dB above `top_db`."""
    return np.arange(start_db * per_db, (math.ceil(top_db) + 1) * per_db + 1) / per_db


def _percent(mixture: Mixture, axis: Floats) -> Floats:
    """Return the percentage of the time for which a mixture exceeds each level of `axis`."""
    total = sum((share * each.exceedance(axis) for share, each in mixture), np.zeros(len(axis)))
    return 100 * np.minimum(total, 1)


def _curve(
    prefix: str, label: str, axis: Floats, analytic: Mixture, simulated: Tail, rise_db: float = 0.0
) -> dict[str, Any]:
    """Return the variables of one curve: its levels, both methods' percentages, and the interval.

    The simulated samples are raised by `rise_db` first.
    """
    seen, low, high = (100 * fraction for fraction in simulated.curve(axis - rise_db))
    both = np.column_stack([_percent(analytic, axis), seen])
    level, name = f"{prefix}_db", f"time that the {label} is exceeded"
    return {
        level: variable(level, axis, "dB", label),
        f"{prefix}_percent": variable((level, "method"), both, "%", name),
        **interval_variables(f"{prefix}_percent", level, low, high, "%", name),
    }
