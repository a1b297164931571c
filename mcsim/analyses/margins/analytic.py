"""Margins with no random draws: each source's distribution, convolved."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, reduce

import numpy as np

from mcsim.analyses.geometry.aim import NO_SATELLITE
from mcsim.analyses.geometry.quadrature import Group, Tallies, integrate
from mcsim.analyses.margins.case import Case, group_of
from mcsim.analyses.margins.channel import Interference
from mcsim.analyses.margins.limits import LevelLimit, OutageLimit, Part, TimeLimit
from mcsim.base.errors import StudyError
from mcsim.engine.memo import remembered
from mcsim.engine.workers import Workers
from mcsim.probability.convolution import add_copies, add_powers
from mcsim.probability.crossing import crossing
from mcsim.probability.distribution import TIE_RATIO, Distribution
from mcsim.probability.lattice import quadrature_error

_FEWEST_POINTS, _MOST_POINTS = 2**16, 2**22
# Refining aims at this share of the precision that was asked for, so that it seldom falls short.
_ERROR_SHARE = 0.7
# A limit that fails with I/N never above this is broken by the fade alone.
_NEGLIGIBLE_DB = -120.0
# While the time added changes by less than this in its logarithm, that is taken as straight.
_STRAIGHT_ENOUGH = 0.5


@dataclass(frozen=True)
class Analytic:
    interference: Interference
    margins_db: dict[TimeLimit, float]
    errors_db: dict[str, float]

    def raised(self, by_db: float) -> "Analytic":
        own = self.interference
        parts = {part: each.shifted(by_db) for part, each in own.parts.items()}
        states = {key: (share, each.shifted(by_db)) for key, (share, each) in own.states.items()}
        margins_db = {limit: each - by_db for limit, each in self.margins_db.items()}
        return Analytic(Interference(parts, states, own.unserved), margins_db, self.errors_db)


def analyse(case: Case, precision_db: float, workers: Workers) -> Analytic:
    """With the scenes' distributions by quadrature."""
    found = remembered("analytic", case.key, (), lambda: _refined(case, precision_db, workers))
    return found.raised(case.rise_db) if case.rise_db else found


def _refined(case: Case, precision_db: float, workers: Workers) -> Analytic:
    laws = _sum_laws(case)
    shifts_db = [scene.reference_db or 0.0 for scene in case.scenes]
    # Replicas that all miss a rare peak agree, so the first lattice must be able to meet it.
    rarest = min((limit.fraction for limit in case.limits), default=1.0)
    needed = min(4 / rarest, case.samples_to_cover) if case.scenes else 0
    points = _FEWEST_POINTS * math.ceil(min(max(needed, 1), _MOST_POINTS) / _FEWEST_POINTS)
    while True:
        found = [
            integrate(scene.lowered(shift_db), case.groups(scene), points, workers)
            for scene, shift_db in zip(case.scenes, shifts_db, strict=True)
        ]
        whole, *replicas = zip(*found, strict=True) if found else [()]
        analytic = _analytic(case, laws, shifts_db, whole, replicas)
        excess = max(analytic.errors_db.values()) / (_ERROR_SHARE * precision_db)
        if (
            excess <= (1 if points == _FEWEST_POINTS else 1 / _ERROR_SHARE)
            or points == _MOST_POINTS
        ):
            return analytic
        # The error falls at least as the root of the points.
        points = min(points * math.ceil(min(1.2 * excess**2, 8)), _MOST_POINTS)


def analyse_stepped(case: Case, tallies: Tallies) -> Analytic:
    """With the one scene's distributions as they were stepped through time."""
    return _analytic(case, _sum_laws(case), [0.0], [tallies], [])


_Laws = dict[Part, list[Distribution]]


def _analytic(
    case: Case,
    laws: _Laws,
    shifts_db: Sequence[float],
    whole: Sequence[Tallies],
    replicas: Sequence[Sequence[Tallies]],
) -> Analytic:
    interference = _interference(case, laws, shifts_db, whole)
    margins_db = {limit: _margin_db(case, limit, interference, None) for limit in case.limits}
    by_replica = []
    for tallies in replicas:
        if not all(each.count for part in tallies for each in part.values()):
            return Analytic(interference, margins_db, dict.fromkeys(case.criteria, math.inf))
        other = _interference(case, laws, shifts_db, tallies)
        by_replica.append(
            {each: _margin_db(case, each, other, margins_db[each]) for each in case.limits}
        )
    errors_db = {
        name: quadrature_error(
            [
                min((found[each] for each in limits if each in found), default=0)
                for found in by_replica
            ]
        )
        for name, limits in case.criteria.items()
    }
    return Analytic(interference, margins_db, errors_db)


def _sum_laws(case: Case) -> _Laws:
    """Each part's laws as one distribution, or none."""
    sums: _Laws = {}
    for part in case.parts:
        each = [
            add_copies(case.laws[n].distribution, copies) for n, copies in part if n in case.laws
        ]
        sums[part] = [reduce(add_powers, each)] if each else []
    return sums


def _interference(
    case: Case, laws: _Laws, shifts_db: Sequence[float], tallies: Sequence[Tallies]
) -> Interference:
    """Each scene's tallies are lower than it is by its shift."""

    def summed(terms: list[Distribution]) -> Distribution:
        return reduce(add_powers, terms) if terms else Distribution.point(-math.inf)

    scenes = list(zip(case.scenes, tallies, shifts_db, strict=True))
    weights = (
        {g.state: each.weight for g, each in tallies[0].items() if g.state is not None}
        if scenes
        else {0: 1.0}
    )
    unserved = weights.pop(NO_SATELLITE, 0.0)
    if not weights:
        problem = "never has a satellite to use; check its latitude, min_elevation_deg and orbits"
        raise StudyError(problem, ("victim", "tracking"))
    parts = {
        part: summed(
            laws[part]
            + [
                found[Group(names)].distribution().shifted(shift_db)
                for scene, found, shift_db in scenes
                if (names := group_of(part, scene))
            ]
        )
        for part in case.parts
    }
    served = sum(weights.values())
    states = {
        state: (weight / served, parts[case.whole]) for state, weight in sorted(weights.items())
    }
    if len(states) > 1:
        names = group_of(case.whole, case.scenes[0])
        for state, (share, _) in states.items():
            own = tallies[0][Group(names, state)].distribution().shifted(shifts_db[0])
            states[state] = share, summed([*laws[case.whole], own])
    return Interference(parts, states, unserved / (served + unserved))


def _margin_db(
    case: Case, limit: TimeLimit, interference: Interference, near_db: float | None
) -> float:
    """How far the interference could rise. Given a guess, the answer is quicker and rougher."""
    power = interference.parts[case.part_of(limit)]
    if isinstance(limit, LevelLimit):
        at_point_db = limit.level_db - power.level(limit.fraction)
        between_db = limit.stretch.nearest(*power.corners)[0] if limit.stretch else math.inf
        return min(at_point_db, between_db)
    alone, added = case.channel.outage(limit, interference)
    spare = _spare_fraction(limit, alone)
    if spare < -limit.fraction * (TIE_RATIO - 1):
        return -math.inf
    levels = np.concatenate(power.pieces()[:2])
    levels = levels[np.isfinite(levels)]
    if not len(levels):
        return math.inf

    @cache
    def excess(rise_db: float) -> float:
        return math.log(added(rise_db) / max(spare * TIE_RATIO, 1e-300) + 1e-12)

    return _crossing(excess, _NEGLIGIBLE_DB - levels.max(), limit.level_db - levels.min(), near_db)


def _spare_fraction(limit: OutageLimit, alone: float) -> float:
    """The outage that interference may add."""
    if limit.spread is not None:
        return limit.fraction * (1 - alone)
    return limit.fraction - (0.0 if limit.is_added else alone)


def _crossing(
    excess: Callable[[float], float], harmless_db: float, ruinous_db: float, near_db: float | None
) -> float:
    if near_db is not None and math.isfinite(near_db):
        for reach_db in (0.3, 3.0):
            under, over = excess(near_db - reach_db), excess(near_db + reach_db)
            if under <= 0 < over:
                if over - under < _STRAIGHT_ENOUGH and reach_db < 1:
                    return near_db + reach_db * (under + over) / (under - over)
                return crossing(excess, near_db - reach_db, near_db + reach_db, 4e-3)
    if excess(ruinous_db) <= 0:
        return math.inf
    if excess(harmless_db) > 0:
        return -math.inf
    return crossing(excess, harmless_db, ruinous_db, 2e-7)
