"""Search a terrain for the place with the least margin, for several criteria at once.

The grid and the seeds are judged first. From each of their peaks of interference a compass search
then tries a step each way, moves to the worst place that it finds, and halves its steps if there is
none. All the searches take their steps together, so that each round is one batch of places.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from mcsim.base.arrays import Floats
from mcsim.study.sites.space import Place
from mcsim.study.sites.terrain import Family, Steps, Terrain

Judge = Callable[[Sequence[Place]], Floats]
"""Returns margins in dB with a row for each place and a column for each criterion, or NaN."""

# If a margin is convex, it falls between the steps by no more than it rises across them. A search
# is given up only if this many times that rise would still not make its place the worst.
_CAUTION = 2.0


class _Climb(NamedTuple):
    criterion: int
    place: Place
    steps: Steps


@dataclass
class Search:
    """A search that refines up to `most_peaks` peaks of the grid, and as many of the seeds.

    It stops at steps of `resolution` degrees, or where margins differ by less than `noise_db`.
    After `run`, `margins` holds every place that was tried, and `refined` and `left` count the
    peaks, over all criteria, that were and were not refined.
    """

    terrain: Terrain
    judge: Judge
    resolution: float
    noise_db: float
    most_peaks: int
    margins: dict[Place, Floats] = field(default_factory=dict)
    refined: int = 0
    left: int = 0
    _visited: set[tuple[int, Place]] = field(default_factory=set)

    def run(self) -> list[Place]:
        """Return the worst place for each criterion."""
        grid, seeds = self.terrain.grid(), self.terrain.seeds()
        self._judge_new(place for family in (grid, *seeds) for place in family.places)
        criteria = range(len(self.margins[grid.places[0]]))
        climbs = [
            climb
            for criterion in criteria
            for families in ([grid], seeds)
            for climb in self._starts(criterion, families)
        ]
        while climbs:
            self._visited |= {(climb.criterion, climb.place) for climb in climbs}
            climbs = self._round(climbs)
            # The search for one criterion may have come upon the worst place for another.
            climbs = climbs or [
                _Climb(criterion, place, grid.steps)
                for criterion in criteria
                if (criterion, place := self._worst(criterion)) not in self._visited
            ]
        return [self._worst(criterion) for criterion in criteria]

    @property
    def judged(self) -> int:
        """The number of places that have margins."""
        return sum(not np.isnan(own).all() for own in self.margins.values())

    def _judge_new(self, places: Iterable[Place]) -> None:
        if new := sorted(set(places) - self.margins.keys()):
            self.margins.update(zip(new, self.judge(new), strict=True))

    def _margin(self, criterion: int, place: Place) -> float:
        """Return a margin, or infinity for a place that could not be judged."""
        margin = float(self.margins[place][criterion])
        return math.inf if math.isnan(margin) else margin

    def _worst(self, criterion: int) -> Place:
        """Return the place with the least margin so far. One with no margin comes last."""
        margins = np.array(list(self.margins.values()))[:, criterion]
        return list(self.margins)[int(np.argsort(margins, kind="stable")[0])]

    def _starts(self, criterion: int, families: list[Family]) -> list[_Climb]:
        """Return a search from each of the families' worst peaks."""
        peaks = [
            _Climb(criterion, place, family.steps)
            for family in families
            for place in self._peaks(criterion, family.places)
        ]
        peaks.sort(key=lambda peak: self._margin(criterion, peak.place))
        self.refined += min(len(peaks), self.most_peaks)
        self.left += max(len(peaks) - self.most_peaks, 0)
        return peaks[: self.most_peaks]

    def _peaks(self, criterion: int, places: list[Place]) -> list[Place]:
        """Return the places whose margin is the least of any within a step of the grid."""
        from scipy.spatial import KDTree

        is_symmetric = self.terrain.space.is_symmetric
        points = np.array([(p.latitude, p.offset) if is_symmetric else p for p in places])
        # The tree is periodic, so that neighbours meet across the date line.
        tree = KDTree((points + 720) % 360, boxsize=np.full(points.shape[1], 360.0))
        near = tree.query_ball_tree(tree, 1.1 * self.terrain.step, p=math.inf)
        margins = [self._margin(criterion, place) for place in places]
        return [
            places[index]
            for index, others in enumerate(near)
            if margins[index] < math.inf and index == min(others, key=lambda k: (margins[k], k))
        ]

    def _round(self, climbs: list[_Climb]) -> list[_Climb]:
        """Take one step of every search, and return those that go on."""
        least = {each: self._margin(each, self._worst(each)) for each, *_ in climbs}
        moves = {
            climb: self.terrain.moves(climb.place, climb.steps)
            for climb in climbs
            if least[climb.criterion] > -math.inf
        }
        self._judge_new(place for own in moves.values() for place in own)
        after = (self._next(climb, own, least[climb.criterion]) for climb, own in moves.items())
        return list(dict.fromkeys(filter(None, after)))

    def _next(self, climb: _Climb, moves: dict[Place, int], least: float) -> _Climb | None:
        """Return a search after its `moves` were judged, or None if it has ended."""
        criterion, here, steps = climb
        margin = self._margin(criterion, here)
        if margin == math.inf:
            return None
        changes = {place: self._margin(criterion, place) - margin for place in moves}
        worst = min(changes, key=changes.__getitem__, default=None)
        if worst and changes[worst] < -self.noise_db / 10:
            # A step that started short, to cross a narrow peak, grows while the way leads on.
            longer = list(steps)
            longer[moves[worst]] = min(2 * steps[moves[worst]], max(steps))
            return _Climb(criterion, worst, (longer[0], longer[1], longer[2]))
        rise = max(changes.values(), default=math.inf)
        is_hopeless = margin - _CAUTION * (rise + self.noise_db) > least
        if is_hopeless or rise < self.noise_db or max(steps) <= self.resolution:
            return None
        north, east, along = (step / 2 if step > self.resolution else step for step in steps)
        return _Climb(criterion, here, (north, east, along))
