"""Integrate a case's scenes on ever larger lattices, as far as the time allows."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

from mcsim.engine.budget import Budget, OutOfTime
from mcsim.engine.chunks import task_size
from mcsim.engine.pace import Pace
from mcsim.engine.workers import Workers
from mcsim.geometry.pilot import after_pilot
from mcsim.geometry.quadrature import Integral, Tallies, integrate, is_extensible
from mcsim.geometry.scene import Scene
from mcsim.margins.case import Case
from mcsim.probability.lattice import REPLICAS

Sources = Sequence[tuple[Tallies, float]]
"""Each scene's histograms of I/N, and the dB to add to them to reach the scene's own power."""

# Under a budget, a small lattice comes first. It measures the pace, and is there to fall back on.
_PROBE, _PROBE_S = 2**13, 0.3
# A lattice is planned to take this share of the time left, and must grow this much to be worth it.
_PLANNED_SHARE, _LEAST_GROWTH = 0.8, 1.3


@dataclass
class NoTimeForPilots(OutOfTime):
    """Raised if the pilots of `case` pass their share of a budget, with only some `finished`."""

    case: Case
    finished: int


def after_pilots(case: Case, workers: Workers) -> list[Scene] | None:
    """Return the case's scenes after their pilot runs, or None if the budget has no time for those.

    A weighted simulation has pilots that take as long, and cannot do without them. So for such a
    case `NoTimeForPilots` is raised instead.
    """
    scenes: list[Scene] = []
    if "pilot" in workers.budget.cuts:
        return None
    try:
        for scene in case.scenes:
            scenes.append(after_pilot(scene, None, workers))
    except OutOfTime:
        workers.budget.cuts.add("pilot")
        if case.is_weighted:
            raise NoTimeForPilots(case, len(scenes)) from None
        return None
    return scenes


class Lattices:
    """The largest lattice so far, of `points` snapshots, for each of a case's `scenes`.

    Progress is reported in points, counted over all the lattices.
    """

    def __init__(self, case: Case, scenes: Sequence[Scene], workers: Workers) -> None:
        self._case, self._scenes, self._workers = case, scenes, workers
        self._shifts_db = [scene.reference_db or 0.0 for scene in scenes]
        self._found: list[Integral] = []
        self._done, self._each_s = 0, 0.0
        self.points = 0

    def grow(self, wanted: int, last: int) -> None:
        """Go on to a lattice of `wanted` points, or as near to that as the workers' budget allows.

        `last` is the size at which refining is expected to end, for the reports of progress.
        """
        while (points := self._affordable(wanted)) > self.points:
            try:
                self._integrate(points, last)
            except OutOfTime:
                return

    def report(self, last: int) -> None:
        """Report what work would be left, if refining went on to a lattice of `last` points."""
        if self._scenes:
            left = self._cost(last, self.points)
            self._workers.progress("analytic", self._done, self._done + left)

    def sources(self) -> list[Sources]:
        """Return the histograms from the whole lattice, and then those from each replica."""
        lattices = [(each.whole, *each.replicas) for each in self._found]
        by_lattice = zip(*lattices, strict=True) if lattices else [()]
        return [list(zip(each, self._shifts_db, strict=True)) for each in by_lattice]

    def _cost(self, points: int, before: int) -> int:
        """Return how many points must be computed to go from `before` points to `points`."""
        is_kept = points <= before or all(map(is_extensible, self._scenes))
        return max(points - before * is_kept, 0)

    def _affordable(self, wanted: int) -> int:
        """Return the size of the next lattice, which is the present one's if time is too short."""
        budget = self._workers.budget
        if not (budget.is_limited and self._scenes):
            return wanted
        if not self.points:
            return min(task_size(_PROBE, self._case.work_ns, _PROBE_S), wanted)
        if budget.is_spent:
            return self.points
        more = _PLANNED_SHARE * budget.left_s / max(self._each_s, 1e-12)
        points = int(wanted - self._cost(wanted, self.points) + more) // REPLICAS * REPLICAS
        if points >= wanted:
            return wanted
        return points if points >= _LEAST_GROWTH * self.points else self.points

    def _integrate(self, points: int, last: int) -> None:
        budget, start, cost = self._workers.budget, self._done, self._cost(points, self.points)
        expected, pace = start + cost + self._cost(last, points), Pace(budget.clock(), start)

        def report(scene: int, stage: str, done: int, tasks: int) -> None:
            self._done = start + cost * (scene * tasks + done) // (tasks * len(self._scenes))
            pace.note(budget.clock(), self._done, expected)
            self._workers.progress(stage, self._done, expected)

        workers = self._workers
        if budget.is_limited:
            # The sizes now hang on the clock, so another run could not resume from these tasks.
            own = replace(budget, is_strict=True) if self.points else Budget()
            workers = replace(workers, budget=own, checkpoint=None)
        self._found = [
            integrate(
                scene.lowered(self._shifts_db[index]),
                self._case.groups(scene),
                points,
                replace(workers, progress=partial(report, index)),
                self._found[index] if self._found else None,
            )
            for index, scene in enumerate(self._scenes)
        ]
        self.points, self._done, self._each_s = points, start + cost, pace.each_s
