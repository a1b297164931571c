"""Join what the two methods found into each criterion's margin, with its remarks and warnings."""

import math
from dataclasses import dataclass

import xarray as xr

from mcsim.geometry.aim import Tracker
from mcsim.margins import curves
from mcsim.margins.analytic import Analytic
from mcsim.margins.case import Case, group_of
from mcsim.margins.comparison import I_OVER_N, Comparison
from mcsim.margins.draws import UNSERVED
from mcsim.margins.headroom import headroom_db
from mcsim.margins.limits import (
    EventLimit,
    FixedLimit,
    LevelLimit,
    Limit,
    OutageLimit,
    TimeLimit,
)
from mcsim.margins.simulated import Simulated
from mcsim.margins.stepped import Stepped
from mcsim.margins.variables import time_variables
from mcsim.margins.verdicts import REMOTE_RISK, Margin, margin_variables
from mcsim.orbits.earth import DAY_S
from mcsim.probability.estimate import RISK, Estimate
from mcsim.probability.stretch import Point

_CORRELATED_HOPS = (
    "The simulation keeps the correlation between the hops' interferers, which the convolution "
    "drops; rely on the simulated margin."
)
_NOTABLY_UNSERVED = 0.01
_TOO_RARE = (
    "The lattice has too few points for an event this rare, so the analytic margin may be too high."
)
_MISSED_PEAK = "The simulation met stronger interference than the lattice did."


@dataclass(frozen=True)
class Findings:
    """What both methods found for a case. `stepped` is None unless the run went through time."""

    case: Case
    analytic: Analytic
    simulated: Simulated
    stepped: Stepped | None = None

    def dataset(self, precision_db: float, shortfall: str, samples: int) -> xr.Dataset:
        """Return the margins, verdicts, curves and limits as the variables of a result.

        `shortfall` is the note for a margin whose interval has a half-width above `precision_db`.
        """
        margins = {name: self.margin(name, own) for name, own in self.case.criteria.items()}
        result = margin_variables(margins, precision_db, shortfall, samples)
        drawn = [curves.i_over_n_curves, curves.degradation_curves] * self.case.has_curves
        for variables in (*drawn, curves.limit_variables):
            result = result.assign(variables(self.case, self.analytic, self.simulated))
        if self.case.scenes and isinstance(self.case.scenes[0].aim, Tracker):
            seen = self.simulated.tails[UNSERVED].fraction(0.5)
            unserved, name = self.analytic.interference.unserved, "time with no satellite to use"
            result.update(time_variables("unserved", unserved, seen, name))
        return result

    def unserved_warnings(self) -> list[str]:
        """Return a warning, in a list, if the victim is without a satellite for a notable time.

        The criteria leave that time out, and it may be more than they allow.
        """
        unserved = self.analytic.interference.unserved
        if unserved <= min([_NOTABLY_UNSERVED, *map(_bearably_unserved, self.case.limits)]):
            return []
        return [
            f"The victim is unserved, with no satellite to use, for {100 * unserved:.3g} % of the "
            "time; the margins hold for the rest only. Check its min_elevation_deg and orbits."
        ]

    def least_db(self, case: Case) -> dict[str, float]:
        """Return each criterion's analytic margin for a case with other laws or other criteria.

        The scenes are not integrated again. The search starts from the margins already found, so it
        is quick and a little rougher.
        """
        interference = self.analytic.interference
        if case.laws is not self.case.laws:
            interference = self.analytic.interference_under(case)
        near_db = self.analytic.margins_db.get
        return case.least({k: headroom_db(case, k, interference, near_db(k)) for k in case.limits})

    def margin(self, name: str, limits: list[Limit]) -> Margin:
        """Return one criterion's margin by both methods, with its errors and remarks."""
        margin = self._margin(name, limits)
        source = self.case.sources.get(name, margin.comparison.source)
        return margin.comparing(margin.comparison._replace(source=source))

    def _margin(self, name: str, limits: list[Limit]) -> Margin:
        if isinstance(first := limits[0], FixedLimit):
            return Margin.of(first)
        if isinstance(first, EventLimit):
            return self._event_margin(first)
        timed = [limit for limit in limits if isinstance(limit, TimeLimit)]
        binding = min(timed, key=self.analytic.margins_db.__getitem__)
        analytic_db, simulated = self.analytic.margins_db[binding], self.simulated.margin_db(timed)
        remark, cause = binding.remark if isinstance(binding, LevelLimit) else "", ""
        # Both methods see the same steps, so the run's own error is the simulation's.
        unseen_db = _reach_db(analytic_db, simulated) if self.stepped else 0.0
        if min(limit.fraction for limit in timed) < self.analytic.rarest_seen:
            remark, unseen_db = f"{remark} {_TOO_RARE}".strip(), math.inf
            cause = _MISSED_PEAK if analytic_db > simulated.high else ""
        is_outage, shown = isinstance(binding, OutageLimit), binding
        # A failure that only the simulation finds may be at another point of a mask.
        if simulated.high < 0 <= analytic_db:
            shown = min(timed, key=lambda limit: self.simulated.margin_db([limit]).high)
        return Margin(
            analytic_db,
            self.analytic.errors_db[name],
            simulated,
            self.simulated.margin_db(timed, REMOTE_RISK),
            remark,
            shares_fade=self.case.channel.is_shared and is_outage,
            cause=_CORRELATED_HOPS if self._has_correlated_hops and is_outage else cause,
            is_on_a_mode=analytic_db == -math.inf and bool(getattr(binding, "spread", None)),
            grid_error_db=self.analytic.grid_errors_db[name],
            unseen_error_db=unseen_db,
            class_error_db=self.analytic.class_errors_db.get(name, 0.0),
            comparison=self._comparison(shown),
        )

    @property
    def _has_correlated_hops(self) -> bool:
        """Whether both hops have interferers that one run through time moves together."""
        moving = [
            part
            for part in self.case.channel.parts
            if self.stepped and group_of(part, self.case.scenes[0])
        ]
        return len(moving) > 1

    def _comparison(self, limit: TimeLimit) -> Comparison:
        """Return a binding limit and what both methods found there, in its criterion's terms."""
        if isinstance(limit, OutageLimit):
            found = curves.analytic_fraction(self.case, self.analytic, limit)
            seen = self.simulated.fraction(limit).value
            return limit.own_terms.compare("", 100 * limit.fraction, 100 * found, 100 * seen)
        level_db, fraction = self._nearest(limit)
        found_db = self.analytic.interference.parts[limit.part].level(fraction)
        if math.isfinite(margin_db := self.analytic.margins_db[limit]):
            found_db = level_db - margin_db
        seen_db = self.simulated.tails[limit.part].level(self._steady(limit, fraction, found_db))
        whose = "" if limit.part == self.case.whole else f", from {self.case.label(limit.part)}"
        when = limit.terms.for_time(fraction) + whose
        return limit.terms.compare(when, level_db, found_db, seen_db.value + self.simulated.rise_db)

    def _steady(self, limit: LevelLimit, fraction: float, found_db: float) -> float:
        """Return the fraction of the time at which to read the simulation for a binding point.

        A curve may bind at the very end of a step of the distribution, where chance would choose
        between that step and the next. The middle of the step is read instead.
        """
        if fraction == limit.fraction:
            return fraction
        step = self.analytic.interference.parts[limit.part].exactly(found_db)
        return fraction - min(step, fraction) / 2

    def binding_point(self, name: str) -> Point:
        """Return the point of a criterion's limits on level that sets its analytic margin.

        Both its numbers are NaN if the criterion has no such limit.
        """
        own = [limit for limit in self.case.criteria[name] if isinstance(limit, LevelLimit)]
        if not own:
            return Point(math.nan, math.nan)
        return self._nearest(min(own, key=self.analytic.margins_db.__getitem__))

    def _nearest(self, limit: LevelLimit) -> Point:
        """Return the limit's own point, or any on its stretch that has a smaller margin."""
        power = self.analytic.interference.parts[limit.part]
        if limit.stretch:
            gap_db, nearest = limit.stretch.nearest(*power.corners)
            if gap_db < limit.level_db - power.level(limit.fraction):
                return nearest
        return Point(limit.level_db, limit.fraction)

    def _event_margin(self, limit: EventLimit) -> Margin:
        """Return the margin of a limit on the rate of events, which only the simulation gives."""
        assert self.stepped is not None  # the criterion has asked for [time]
        timeline, rises = self.stepped.timeline, self.stepped.rises
        days = (1 - self.analytic.interference.unserved) * timeline.steps * timeline.step_s / DAY_S
        # I/N that stays above the level crosses it only once, which must not count as a pass. So
        # the level that it reaches is taken to be at least its median.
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
        when = "passed once " + ("a day" if limit.days == 1 else f"in {limit.days:g} days")
        found = I_OVER_N.compare(when, limit.level_db, math.nan, limit.level_db - value)
        return Margin(math.nan, 0.0, margin, margin, remark, is_of_time=False, comparison=found)


def _bearably_unserved(limit: TimeLimit) -> float:
    """Return the fraction of time with no satellite that a limit tolerates without a warning.

    A link with no satellite is out, and that time would come off the allowance of a limit on total
    outage. Such a limit therefore tolerates only a small share of its own fraction.
    """
    is_objective = isinstance(limit, OutageLimit) and not limit.is_added
    return limit.fraction * (_NOTABLY_UNSERVED if is_objective else 1)


def _reach_db(margin_db: float, interval: Estimate) -> float:
    """Return the distance in dB from the margin to the further end of the interval."""
    return max(0.0 if end == margin_db else abs(end - margin_db) for end in interval[1:])
