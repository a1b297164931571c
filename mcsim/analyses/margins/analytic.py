"""Margins with no random draws: each source's distribution, convolved."""

import math
from dataclasses import dataclass
from functools import reduce

import numpy as np
from scipy.optimize import brentq

from mcsim.analyses.margins.case import Case
from mcsim.analyses.margins.limits import LevelLimit, Limit, OutageLimit, Part
from mcsim.base.decibels import degradation_db
from mcsim.engine.workers import Workers
from mcsim.probability.convolution import add_copies, add_powers, sum_at_least
from mcsim.probability.distribution import TIE_RATIO, Distribution
from mcsim.probability.lattice import REPLICAS, Quadrature, quadrature_error

_LATTICE_POINTS = (2**16, 2**18, 2**20, 2**22)
# The quadrature is refined until its error is this share of the precision that was asked for.
_ERROR_SHARE = 0.5
# A limit that fails with I/N never above this is broken by the fade alone.
_NEGLIGIBLE_DB = -120.0


@dataclass(frozen=True)
class Analytic:
    i_over_n: dict[Part, Distribution]
    limit_margins_db: dict[Limit, float]
    errors_db: dict[str, float]

    def binding(self, limits: list[Limit]) -> Limit:
        return min(limits, key=self.limit_margins_db.__getitem__)


def analyse(case: Case, precision_db: float, workers: Workers) -> Analytic:
    def least_margin_db(limits: list[Limit], i_over_n: dict[Part, Distribution]) -> float:
        fade = case.fade.distribution
        return min(margin_db(limit, i_over_n[case.part_of(limit)], fade) for limit in limits)

    for points in _LATTICE_POINTS:
        helpers = workers.here() if points == _LATTICE_POINTS[0] else workers
        whole, *replicas = _aggregates(case, points, helpers)
        errors_db = {
            name: quadrature_error([least_margin_db(limits, each) for each in replicas])
            for name, limits in case.criteria.items()
        }
        if max(errors_db.values()) <= _ERROR_SHARE * precision_db:
            break
    margins_db = {limit: least_margin_db([limit], whole) for limit in case.limits}
    return Analytic(whole, margins_db, errors_db)


def margin_db(limit: Limit, i_over_n: Distribution, fade: Distribution) -> float:
    """How far the interference could rise before the limit fails."""
    if isinstance(limit, LevelLimit):
        return limit.level_db - i_over_n.level(limit.fraction)
    return _outage_margin_db(limit, i_over_n, fade)


def _aggregates(case: Case, points: int, workers: Workers) -> list[dict[Part, Distribution]]:
    """Each part's I/N from the whole lattice, then from each replica if a source has them."""
    exact, lattices = {}, {}
    for name, source in case.sources.items():
        found = source.distribution(points, workers)
        if isinstance(found, Quadrature):
            lattices[name] = (found.whole, *found.replicas)
        else:
            exact[name] = found
    aggregates: list[dict[Part, Distribution]] = [{} for _ in range(1 + REPLICAS * bool(lattices))]
    for part in case.parts:
        fixed = [add_copies(exact[name], copies) for name, copies in part if name in exact]
        fixed = [reduce(add_powers, fixed)] if fixed else []
        for index, aggregate in enumerate(aggregates):
            varied = [add_copies(lattices[n][index], copies) for n, copies in part if n in lattices]
            aggregate[part] = reduce(add_powers, fixed + varied)
    return aggregates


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
