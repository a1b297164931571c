"""Judge a case by both methods."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import xarray as xr

from mcsim.analyses.geometry.aim import Tracker
from mcsim.analyses.geometry.timeline import Timeline
from mcsim.analyses.margins import curves
from mcsim.analyses.margins.analytic import Analytic, analyse, analyse_stepped
from mcsim.analyses.margins.case import Case, group_of
from mcsim.analyses.margins.draws import UNSERVED
from mcsim.analyses.margins.event_variables import event_variables
from mcsim.analyses.margins.limits import (
    EventLimit,
    FixedLimit,
    LevelLimit,
    Limit,
    OutageLimit,
    TimeLimit,
)
from mcsim.analyses.margins.simulated import Simulated, simulate
from mcsim.analyses.margins.stepped import Stepped, step_through
from mcsim.analyses.margins.verdicts import REMOTE_RISK, Margin, margin_variables
from mcsim.analyses.variables import time_variables
from mcsim.engine.settings import RunSettings
from mcsim.engine.workers import Workers
from mcsim.orbits.earth import DAY_S
from mcsim.probability.estimate import RISK, Estimate

_CORRELATED_HOPS = (
    "The simulation keeps the correlation between the hops' interferers, which the convolution "
    "drops; rely on the simulated margin."
)


def judge(case: Case, settings: RunSettings, workers: Workers) -> tuple[xr.Dataset, Simulated]:
    """In snapshots: margins, verdicts and curves; and the simulation, for what else it tells."""
    case = replace(case, is_weighted=settings.importance_sampling).lowered()
    analytic = analyse(case, settings.precision_db, workers)
    simulated, samples = simulate(case, settings, workers)
    findings = _Findings(case, analytic, simulated)
    return findings.dataset(settings.precision_db, settings._shortfall, samples), simulated


def judge_in_time(
    case: Case,
    timeline: Timeline,
    event_levels_db: Sequence[float],
    settings: RunSettings,
    workers: Workers,
) -> xr.Dataset:
    case, precision_db = (
        replace(case, is_weighted=settings.importance_sampling),
        settings.precision_db,
    )
    counted = [
        each for own in case.criteria.values() for each in own if isinstance(each, EventLimit)
    ]
    levels_db = sorted({*event_levels_db, *(limit.level_db for limit in counted)})
    stepped = step_through(case, timeline, levels_db, workers)
    findings = _Findings(case, analyse_stepped(case, stepped.tallies), stepped.simulated, stepped)
    shortfall = f"The run is too short for +/-{precision_db:g} dB; lengthen it in [time]."
    return findings.dataset(precision_db, shortfall, timeline.steps).assign(
        event_variables(stepped)
    )


@dataclass(frozen=True)
class _Findings:
    case: Case
    analytic: Analytic
    simulated: Simulated
    stepped: Stepped | None = None

    def dataset(self, precision_db: float, shortfall: str, samples: int) -> xr.Dataset:
        margins = {name: self._margin(name, own) for name, own in self.case.criteria.items()}
        result = margin_variables(margins, precision_db, shortfall, samples)
        for variables in (
            curves.i_over_n_curves,
            curves.degradation_curves,
            curves.limit_variables,
        ):
            result = result.assign(variables(self.case, self.analytic, self.simulated))
        if self.case.scenes and isinstance(self.case.scenes[0].aim, Tracker):
            seen = self.simulated.tails[UNSERVED].fraction(0.5)
            unserved, name = self.analytic.interference.unserved, "time with no satellite to use"
            result.update(time_variables("unserved", unserved, seen, name))
        return result

    def _margin(self, name: str, limits: list[Limit]) -> Margin:
        if isinstance(first := limits[0], FixedLimit):
            return Margin.fixed(first.margin_db, first.finding)
        if isinstance(first, EventLimit):
            return self._event_margin(first)
        timed = [limit for limit in limits if isinstance(limit, TimeLimit)]
        binding = min(timed, key=self.analytic.margins_db.__getitem__)
        return Margin(
            self.analytic.margins_db[binding],
            self.analytic.errors_db[name],
            self.simulated.margin_db(timed),
            self.simulated.margin_db(timed, REMOTE_RISK),
            self._remark(binding, len(timed)),
            self.case.channel.is_shared and isinstance(binding, OutageLimit),
            _CORRELATED_HOPS
            if self._has_correlated_hops and isinstance(binding, OutageLimit)
            else "",
        )

    @property
    def _has_correlated_hops(self) -> bool:
        moving = [
            part
            for part in self.case.channel.parts
            if self.stepped and group_of(part, self.case.scenes[0])
        ]
        return len(moving) > 1

    def _remark(self, limit: TimeLimit, among: int) -> str:
        if isinstance(limit, OutageLimit) and limit.spread:
            loss = 100 * curves.analytic_fraction(self.case, self.analytic, limit)
            return f"The analytic loss of throughput is {loss:.3g} %."
        if not isinstance(limit, LevelLimit) or math.isinf(self.analytic.margins_db[limit]):
            return ""
        whose = "" if limit.part == self.case.whole else f", for {self.case.label(limit.part)}"
        level_db, fraction = limit.level_db, limit.fraction
        if limit.stretch:
            power = self.analytic.interference.parts[limit.part]
            gap_db, nearest = limit.stretch.nearest(*power.corners)
            if gap_db < level_db - power.level(fraction):
                level_db, fraction = nearest
        point = f"{limit.in_words(level_db)} at {100 * fraction:.4g} % of the time{whose}."
        if among > 1:
            return f"The binding point is {point}"
        return f"The limit is {point}" if limit.stated_as else ""

    def _event_margin(self, limit: EventLimit) -> Margin:
        assert self.stepped is not None  # the criterion has asked for [time]
        timeline, rises = self.stepped.timeline, self.stepped.rises
        days = (1 - self.analytic.interference.unserved) * timeline.steps * timeline.step_s / DAY_S
        # A link that never comes back loses its lock only once, which is no pass.
        median_db = self.analytic.interference.parts[self.case.whole].level(0.5)
        value, low, high = (
            limit.level_db - (each if math.isnan(each) else max(each, median_db))
            for each in rises.level(days / limit.days, RISK)
        )
        events = len(self.stepped.events[limit.level_db])
        remark = (
            f"I/N rises through {limit.level_db:.2f} dB {events:,} "
            f"time(s) in {days:.4g} days. Events have no analytic margin."
        )
        if days < (needed := -math.log(RISK) * limit.days):
            remark += f" To pass, the run must last at least {needed:.3g} days."
        margin = Estimate(value, high, low)
        return Margin(math.nan, 0.0, margin, margin, remark, is_of_time=False)
