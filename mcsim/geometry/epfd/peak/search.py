"""Find and bound the greatest epfd of one source at one dish, by branch and bound."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mcsim.base.arrays import Flags, Floats
from mcsim.geometry.epfd.dishes import Pointed
from mcsim.geometry.epfd.peak.bounds import Bounder
from mcsim.geometry.epfd.peak.cells import Cells
from mcsim.geometry.epfd.peak.groups import Group
from mcsim.geometry.epfd.peak.states import States
from mcsim.geometry.epfd.peak.sums import best_cells, best_of, prospects, shared_out
from mcsim.orbits.sky import Sky

# Work counts the satellites bounded. Going over a kept one, or one round of a group, is worth this.
_PER_KEPT, _PER_BAND, _PER_ROUND = 0.05, 0.03, 2000
# The most satellites to keep in cells, which bounds the memory, and the most bands of the cut.
_MOST_KEPT, _MOST_BANDS = 3e6, 24
# A round cuts the cells that may gain at least this share of what the best may.
_WORTH_CUTTING = 0.1


class Effort(NamedTuple):
    """When a search stops: once its bound is within `ratio` of what it found, or after `work`.

    After the work `patience`, it also stops once the bound is under the epfd `enough`. A unit of
    work is the bounding of one satellite in one cell.
    """

    ratio: float
    work: float
    enough: float = 0.0
    patience: float = 0.0


class Greatest(NamedTuple):
    """Levels of epfd in W/m^2 in 1 MHz: one that a state gives, and one that no state exceeds.

    `one_group` is the most found with all groups but one in ordinary states, and `ordinary` is
    what they give when all are. `sky` is the station's in the state that gives `found`.
    """

    found: float
    bound: float
    one_group: float
    ordinary: float
    sky: Sky | None = None


def search(pointed: Pointed, groups: Sequence[Group], effort: Effort) -> Greatest:
    """Return the greatest epfd at the first of some dishes, over all states of the groups."""
    own = Search(pointed, groups)
    bound, states = own.run(effort), own.states
    if bound > max(states.found * effort.ratio, effort.enough):
        states.polish()
    usual = states.offer(ordinary := states.ordinary())
    one_group = states.with_one_of(ordinary, states.worst, own.alone)
    return Greatest(states.found, bound, one_group, usual, states.worst_sky())


class Search:
    """The cells of each group, and the bands of the cut, that may still hold the greatest epfd.

    `alone` has the state in which each group by itself was seen to give the most.
    """

    def __init__(self, pointed: Pointed, groups: Sequence[Group]) -> None:
        self._bounder, self._groups = Bounder(pointed), groups
        self._places = pointed.listener.rules.co_frequency
        self._cells = [Cells.whole(self._bounder, group) for group in groups]
        self._bands = np.array([[0.0, math.inf]])
        self.states, self.work = States(pointed, groups), 0.0
        self.alone, self._alone_epfds = np.zeros((len(groups), 3)), np.zeros(len(groups))
        # A bound on every state that has been set aside.
        self._settled = 0.0

    def run(self, effort: Effort) -> float:
        """Search until `effort` says to stop, and return a bound on the epfd of all states."""
        while True:
            cells, bands, places = self._cells, self._bands, self._places
            tops = [best_of(each.start, each.bounds, bands, places).sums for each in cells]
            totals, rests = shared_out(tops, places)
            reached, hopes = self._try_centres()
            found, bound = self.states.found, max(float(totals.max()), self._settled)
            goal = max(found * effort.ratio, effort.enough * (self.work >= effort.patience))
            kept = sum(len(each.members) for each in cells)
            self.work += kept * (_PER_KEPT + _PER_BAND * len(bands)) + _PER_ROUND * len(cells)
            if totals.max() <= goal or self.work > effort.work or kept > _MOST_KEPT:
                return max(bound, found)
            outlooks = [
                prospects(each.start, each.bounds, bands, rest, own, found)
                for each, rest, own in zip(cells, rests, reached, strict=True)
            ]
            # Half of the gap is allowed to the cells, and half to the bands.
            slack = (effort.ratio - 1) / 2 * max(found, float(hopes.max()))
            is_cut = self._cut_cells(outlooks, goal, slack / len(cells))
            if not (self._cut_bands(totals, hopes > found + slack, goal) or is_cut):
                return max(bound, found)

    def _try_centres(self) -> tuple[list[Floats], Floats]:
        """Join the groups' best centres, and return those centres' sums and each band's total.

        A band lets near ties for a place go the worst way, which a real state may not. With the cut
        at the band's foot there are no ties, so both are tried.
        """
        for bands in (self._bands[:, [0, 0]].copy(), self._bands):
            best = [best_of(each.start, each.exact, bands, self._places) for each in self._cells]
            totals, chosen = best_cells(best, self._places)
            if totals.max() > self.states.found * (1 + 1e-6):
                own = zip(self._cells, chosen, strict=True)
                self.states.offer(np.array([each.boxes.centres[cell] for each, cell in own]))
        for index, (sums, cells) in enumerate(best):
            if (most := sums[band := np.argmax(sums[:, -1]), -1]) > self._alone_epfds[index]:
                self._alone_epfds[index] = most
                self.alone[index] = self._cells[index].boxes.centres[cells[band, -1]]
        return [each.sums for each in best], totals

    def _cut_cells(self, outlooks: list[tuple[Floats, Floats]], goal: float, slack: float) -> bool:
        """Set aside the cells that cannot pass the goal, and cut the most promising, if any."""
        most = max(float(gains[totals > goal].max(initial=0)) for totals, gains in outlooks)
        for index, (totals, gains) in enumerate(outlooks):
            cells, is_live = self._cells[index], totals > goal
            # Rounding must not leave a group with no cell.
            is_live[np.argmax(totals)] = True
            self._settled = max(self._settled, float(totals[~is_live].max(initial=0)))
            chosen = np.flatnonzero(is_live & (gains > max(slack, _WORTH_CUTTING * most)))
            chosen = chosen[np.argsort(-gains[chosen], kind="stable")]
            sizes = cells.boxes.sizes[chosen]
            chosen = chosen[np.cumsum(sizes) - sizes < _MOST_KEPT / 10 / len(outlooks)]
            is_live[chosen] = False
            self.work += 3 * int(cells.boxes.sizes[chosen].sum())
            thirds = cells.thirds(self._bounder, self._groups[index], chosen)
            self._cells[index] = Cells.joined([cells.only(is_live), *thirds])
        return most > slack

    def _cut_bands(self, totals: Floats, is_loose: Flags, goal: float) -> bool:
        """Set aside the bands that cannot pass the goal, and halve the worst loose one, if any."""
        is_live = totals > goal
        self._settled = max(self._settled, float(totals[~is_live].max(initial=0)))
        bands, totals = self._bands[is_live], totals[is_live]
        is_loose = is_loose[is_live] & (bands[:, 1] > bands[:, 0] * (1 + 1e-4))
        self._bands = bands
        if not (is_loose.any() and self._bounder.is_queue and len(bands) < _MOST_BANDS):
            return False
        worst = np.argmax(totals * is_loose)
        low, high = bands[worst]
        top = min(high, max(float(each.exact.high.max(initial=0)) for each in self._cells))
        middle = math.sqrt(low * (top if top > low * 1.01 else min(high, 4 * low))) or top / 2
        self._bands = np.vstack([np.delete(bands, worst, axis=0), [low, middle], [middle, high]])
        return True
