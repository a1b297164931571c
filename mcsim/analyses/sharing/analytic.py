"""Margins with no random draws: each source's distribution, convolved."""

import math
from dataclasses import dataclass
from functools import reduce

import numpy as np
from scipy.optimize import brentq

from mcsim.analyses.sharing.case import Case
from mcsim.analyses.sharing.limits import LevelLimit, Limit, OutageLimit
from mcsim.base.decibels import degradation_db
from mcsim.engine.workers import Workers
from mcsim.probability.convolution import add_powers, sum_at_least
from mcsim.probability.distribution import TIE_RATIO, Distribution
from mcsim.probability.lattice import Quadrature, quadrature_error

_LATTICE_POINTS = (2**16, 2**18, 2**20, 2**22)
# The quadrature is refined until its error is this share of the precision that was asked for.
_ERROR_SHARE = 0.5
# A limit that fails with I/N never above this is broken by the fade alone.
_NEGLIGIBLE_DB = -120.0


@dataclass(frozen=True)
class Analytic:
    i_over_n: Distribution
    limit_margins_db: dict[Limit, float]
    errors_db: dict[str, float]


def analyse(case: Case, precision_db: float, workers: Workers) -> Analytic:
    fade = case.fade.distribution
    for points in _LATTICE_POINTS:
        helpers = workers.here() if points == _LATTICE_POINTS[0] else workers
        whole, replicas = _aggregate(case, points, helpers)
        errors_db = {
            name: quadrature_error(
                [min(margin_db(limit, each, fade) for limit in limits) for each in replicas]
            )
            for name, limits in case.criteria.items()
        }
        if max(errors_db.values()) <= _ERROR_SHARE * precision_db:
            break
    margins_db = {limit: margin_db(limit, whole, fade) for limit in case.limits}
    return Analytic(whole, margins_db, errors_db)


def margin_db(limit: Limit, i_over_n: Distribution, fade: Distribution) -> float:
    """How far the interference could rise before the limit fails."""
    if isinstance(limit, LevelLimit):
        return limit.level_db - i_over_n.level(limit.fraction)
    return _outage_margin_db(limit, i_over_n, fade)


def _aggregate(case: Case, points: int, workers: Workers) -> Quadrature:
    parts = [source.distribution(points, workers) for source in case.sources.values()]
    exact = [part for part in parts if isinstance(part, Distribution)]
    exact = [reduce(add_powers, exact)] if exact else []
    lattices = [part for part in parts if isinstance(part, Quadrature)]
    replicas = zip(*(part.replicas for part in lattices), strict=True)
    return Quadrature(
        reduce(add_powers, [*exact, *(part.whole for part in lattices)]),
        tuple(reduce(add_powers, [*exact, *each]) for each in replicas),
    )


def _outage_margin_db(limit: OutageLimit, i_over_n: Distribution, fade: Distribution) -> float:
    # Working with the time that the fade leaves avoids a difference of two nearly equal tails.
    spare = limit.fraction - (0.0 if limit.is_added else float(fade.at_least(limit.level_db)))
    if spare < -limit.fraction * (TIE_RATIO - 1):
        return -math.inf
    survivable = fade.below(limit.level_db)
    allowed = max(spare * TIE_RATIO, 1e-300)

    def excess(rise_db: float) -> float:
        degradation = i_over_n.mapped(lambda level_db: degradation_db(level_db + rise_db))
        added = sum_at_least(survivable, degradation, limit.level_db)
        return math.log(added / allowed + 1e-12)

    levels = np.concatenate(i_over_n.pieces()[:2])
    levels = levels[np.isfinite(levels)]
    if not len(levels):
        return math.inf
    harmless_db, ruinous_db = _NEGLIGIBLE_DB - levels.max(), limit.level_db - levels.min()
    if excess(ruinous_db) <= 0:
        return math.inf
    if excess(harmless_db) > 0:
        return -math.inf
    return float(brentq(excess, harmless_db, ruinous_db, xtol=1e-7, maxiter=500))
