"""Solve for the value of one key at which a study's margin is zero."""

import math
import uuid
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np

from mcsim.analyses.study import Study
from mcsim.base.errors import StudyError, StudyWarning
from mcsim.base.messages import nearest, shown
from mcsim.base.ranges import one_within
from mcsim.engine.memo import forget
from mcsim.engine.workers import Workers
from mcsim.study.kinds import build
from mcsim.study.links.study import refuse_overridden
from mcsim.study.overrides import changed, key_path
from mcsim.study.running import compute, doubts, workers_for
from mcsim.study.unjudged import unjudged

_FIRST_POINTS = 5
# A search ends once the margins on either side of the zero are within this many dB of each other,
# or the key's two values are within this fraction of the bracket's width.
_CLOSE_DB, _CLOSE_SHARE = 0.01, 1e-4
_ANALYTIC, _SIMULATED, _LOW, _HIGH = range(4)
_NO_ESTIMATE = "A margin has no estimate at some values near its zero; give the run more samples."


@dataclass(frozen=True)
class Solution:
    """The value of a key at which the margin is zero, as `solve` finds it, in the key's unit.

    `analytic` and `simulated` are each method's value, taken just on the passing side of the zero,
    or NaN if that method finds no zero in the bracket. `low` to `high` is the value's 95 %
    interval, and an end that lies outside the bracket is infinite. `passes` says whether the study
    passes "above" or "below" the value. If the margin never changes sign, `passes` is "everywhere"
    or "nowhere" and all four numbers are NaN.
    """

    analytic: float
    simulated: float
    low: float
    high: float
    passes: str
    warnings: tuple[str, ...]


def solve(
    study: Study,
    key: str,
    low: float,
    high: float,
    *,
    criterion: str | None = None,
    jobs: int | None = None,
) -> Solution:
    """Find the value of the dotted `key`, from `low` to `high`, at which the margin is zero.

    The margin is the least of all the criteria's, or that of the named `criterion`, over all the
    links if the study has a table of them. It is first computed at five evenly spaced values, so a
    pair of zeros between two of them is missed. Of several zeros the lowest is taken, with a
    `StudyWarning`. A key that takes whole numbers gets a whole answer. `jobs` is the number of
    processes, by default one for each core. Raises `StudyError` for a sweep, for a study that has
    no verdict, or if a link cannot be judged.
    """
    if not isinstance(study, Study):
        raise StudyError("must be one study, not a sweep; remove [sweep]")
    found = find_zero(study, key, (low, high), criterion, workers_for(jobs))
    for message in found.warnings:
        warnings.warn(message, StudyWarning, stacklevel=2)
    return found


def find_zero(
    keys: Study | Mapping[str, Any],
    key: str,
    bracket: tuple[float, float],
    criterion: str | None,
    workers: Workers,
) -> Solution:
    """Search as `solve` does, on a study or its unchecked keys, without issuing the warnings."""
    low, high = sorted(one_within("the bracket", end) for end in bracket)
    if low == high:
        raise StudyError("the bracket has no width; give two different ends")

    def study_at(value: float) -> Study:
        study = build(changed(keys, {key: value}))
        refuse_overridden([study], [key_path(key)])
        return study

    search = _Search(study_at, criterion, workers, low, high)
    try:
        return search.solution()
    finally:
        forget()


class _Search:
    """A search for the zeros of four margins: analytic, simulated, and the interval's two ends.

    Every value of the key is run with the same random numbers, so each margin is a deterministic
    function of the key, and ordinary root finding applies.
    """

    def __init__(
        self,
        study_at: Callable[[float], Study],
        criterion: str | None,
        workers: Workers,
        low: float,
        high: float,
    ) -> None:
        self._study_at, self._criterion, self._ends = study_at, criterion, (low, high)
        self._workers = replace(workers, token=uuid.uuid4().hex)
        self._margins: dict[float, list[float]] = {}
        self._warnings: dict[float, list[str]] = {}
        study_at(low), study_at(high)  # a bad end is refused before anything runs
        try:  # a fractional value shows whether the key takes only whole numbers
            study_at(low + (high - low) / math.pi)
            self._is_whole = False
        except StudyError as error:
            if "whole number" not in error.problem:
                raise
            self._is_whole = True

    def solution(self) -> Solution:
        """Scan the bracket for a change of sign, and then refine each margin's zero."""
        for value in np.linspace(*self._ends, _FIRST_POINTS):
            self._evaluate(float(round(value) if self._is_whole else value))
        columns = np.array(list(self._margins.values())).T
        # If the simulation gives only bounds at some value, the analytic margin locates the zero.
        lead = _ANALYTIC if np.isnan(columns[_SIMULATED]).any() else _SIMULATED
        lead = lead if not np.isnan(columns[lead]).any() else _LOW
        signs = [margin >= 0 for margin in columns[lead]]
        crossings = [after for before, after in pairwise(signs) if before != after]
        if not crossings:
            notes = [each for own in self._warnings.values() for each in own]
            if np.any((columns[_LOW] < 0) & (columns[_HIGH] >= 0)):
                notes.append("The verdict is undecided at some values, so a zero may lie there.")
            where = "everywhere" if signs[0] else "nowhere"
            return Solution(math.nan, math.nan, math.nan, math.nan, where, (*dict.fromkeys(notes),))
        rises = crossings[0]
        centre = self._zero(lead, rises, self._ends[0])[1]
        is_lost = math.isnan(centre)
        if is_lost:  # the passing end of the first crossing stands in for the zero
            centre = list(self._margins)[signs.index(rises) - (not rises)]
        found = [self._zero(which, rises, centre) for which in range(4)]
        notes = self._warnings[centre] + [_NO_ESTIMATE] * is_lost
        if len(crossings) > 1:
            notes = [
                *notes,
                "The margin crosses zero more than once; narrow the bracket to choose.",
            ]
        # Beyond `sure` the whole interval passes, and beyond `unsure` all of it fails.
        outwards = math.inf if rises else -math.inf
        sure, unsure = found[_LOW][1], found[_HIGH][0]
        ends = (outwards if math.isnan(sure) else sure, -outwards if math.isnan(unsure) else unsure)
        zeros = (found[_ANALYTIC][1], found[_SIMULATED][1])
        return Solution(*zeros, min(ends), max(ends), "above" if rises else "below", tuple(notes))

    def _zero(self, which: int, rises: bool, near: float) -> tuple[float, float]:
        """Return two close values either side of a zero: first the failing one, then the passing.

        `which` picks one of the four margins, and `rises` says whether it grows with the key. The
        change of sign nearest to `near` is narrowed by false position, or by bisection when that is
        slow. Both values are NaN if there is no such change, or the margin is NaN on the way.
        """
        known = [
            (x, own[which])
            for x, own in sorted(self._margins.items())
            if not math.isnan(own[which])
        ]
        pairs = [(a, b) for a, b in pairwise(known) if (a[1] >= 0) != rises == (b[1] >= 0)]
        if not pairs:
            return math.nan, math.nan
        closest = min(pairs, key=lambda pair: abs(pair[0][0] + pair[1][0] - 2 * near))
        (fails, under), (passes, over) = closest if rises else closest[::-1]
        least = 1 if self._is_whole else _CLOSE_SHARE * (self._ends[1] - self._ends[0])
        is_slow = False
        while abs(passes - fails) > least and over - under > _CLOSE_DB:
            share, width = 0.5, abs(passes - fails)
            if math.isfinite(over - under) and not is_slow:
                # Aimed a little to the far side of the zero, so that both ends close in.
                aim = math.copysign(0.4 * _CLOSE_DB, over + under)
                share = min(max((aim - under) / (over - under), 1e-3), 1 - 1e-3)
            value = fails + share * (passes - fails)
            if self._is_whole:
                value = min(max(round(value), min(fails, passes) + 1), max(fails, passes) - 1)
            if math.isnan(margin := self._evaluate(value)[which]):
                return math.nan, math.nan
            nearest_db = min(over, -under)
            if margin >= 0:
                passes, over = value, margin
            else:
                fails, under = value, margin
            is_slow = abs(passes - fails) > width / 2 and abs(margin) > nearest_db / 3
        return fails, passes

    def _evaluate(self, value: float) -> list[float]:
        """Run the study once at `value`, and return its four margins in dB, least over criteria."""
        if value not in self._margins:
            result = compute(self._study_at(value), self._workers)
            if problem := unjudged(result, f" at {value:g}"):
                raise StudyError(problem)
            if "verdict" not in result:
                raise StudyError("has no verdict, so no margin to solve for; sweep it instead")
            if (name := self._criterion) is not None:
                names = result.criterion.values.tolist()
                own = [each for each in names if each == name or each.startswith(f"{name}/")]
                if not own:
                    raise StudyError(f"{shown(name)} is not a criterion; {nearest(name, names)}")
                result = result.sel(criterion=own)
            applies = result.verdict.values != ""  # a criterion may apply to some links only
            lows, highs = (result[f"margin_{end}_db"].values[applies] for end in ("low", "high"))
            first, last = result.margin_db.values[applies][:, [0, -1]].T
            # A margin with nothing to simulate stands for both methods.
            seen = np.where(lows == highs, lows, last)
            self._margins[value] = [float(each.min()) for each in (first, seen, lows, highs)]
            self._warnings[value] = [*result.warnings.item().splitlines(), *doubts(result)]
        return self._margins[value]
