"""The epfd that given states of a source's groups cause, by the ordinary counting."""

from collections.abc import Sequence

import numpy as np

from mcsim.base.arrays import Floats
from mcsim.geometry.epfd.counting import summed
from mcsim.geometry.epfd.dishes import Pointed
from mcsim.geometry.epfd.peak.angles import sky_of
from mcsim.geometry.epfd.peak.groups import Group
from mcsim.orbits.sky import Sky

_FOR_A_MEDIAN = 15
# A polish tries so many moves of a group at once, and does so at each of these shares of its spans.
_MOVES, _SCALES = 32, 3.0 ** -np.arange(8)
# Polishing stops once it has placed this many satellites.
_MOST_PLACED = 5e6


class States:
    """Evaluates states `[group, angle]` at the first of some dishes, and keeps the worst so far.

    `found` is the epfd of the state `worst`, in W/m^2 in 1 MHz.
    """

    def __init__(self, pointed: Pointed, groups: Sequence[Group]) -> None:
        self._pointed, self._groups = pointed, groups
        self.found, self.worst = 0.0, np.zeros((len(groups), 3))
        # The search is the same in every run, whatever the study's seed.
        self._random = np.random.default_rng(0)

    def offer(self, state: Floats) -> float:
        """Return the epfd of a state, and keep the state if it is the worst so far."""
        epfd = float(self._epfds(self._skies(state), 1)[0])
        if epfd > self.found:
            self.found, self.worst = epfd, state.copy()
        return epfd

    def ordinary(self) -> Floats:
        """Return a state in which each group, taken alone, gives the median of a few draws."""
        found = []
        for group in self._groups:
            states = self._random.random((_FOR_A_MEDIAN, 3)) * group.spans
            epfds = self._epfds([self._sky(group, states)], len(states))
            found.append(states[np.argsort(epfds)[len(states) // 2]])
        return np.array(found)

    def with_one_of(self, ordinary: Floats, *worst: Floats) -> float:
        """Return the greatest epfd with one group as in any of `worst`, and the rest `ordinary`."""
        skies, found = self._skies(ordinary), 0.0
        for index in range(len(skies)):
            states = np.array([each[index] for each in worst])
            found = max(found, self._move(ordinary, skies, index, states))
        return found

    def polish(self) -> None:
        """Move each group in turn at random, by ever smaller steps, and keep what is worse."""
        placed, skies = 0, self._skies(self.worst)
        for scale in np.tile(_SCALES, 2):
            for index, group in enumerate(self._groups):
                steps = (self._random.random((_MOVES, 3)) - 0.5) * scale * group.spans
                self._move(self.worst, skies, index, self.worst[index] + steps)
                skies[index] = self._sky(group, self.worst[index, None])
                if (placed := placed + _MOVES * group.size) > _MOST_PLACED:
                    return

    def worst_sky(self) -> Sky:
        """Return the satellites above the horizon in the worst state so far."""
        return _together(self._skies(self.worst), 1)

    def _move(self, state: Floats, skies: list[Sky], index: int, moves: Floats) -> float:
        """Offer `state`, whose skies are given, with each move of one group; return the most."""
        moved = self._sky(self._groups[index], moves)
        epfds = self._epfds([*skies[:index], moved, *skies[index + 1 :]], len(moves))
        if epfds.max() > self.found:
            self.found, self.worst = float(epfds.max()), state.copy()
            self.worst[index] = moves[np.argmax(epfds)]
        return float(epfds.max())

    def _skies(self, state: Floats) -> list[Sky]:
        return [self._sky(*each) for each in zip(self._groups, state[:, None], strict=True)]

    def _sky(self, group: Group, states: Floats) -> Sky:
        members = np.tile(np.arange(group.size), len(states))
        places, _ = group.placed(np.repeat(states, group.size, axis=0), members)
        start = np.arange(len(states) + 1) * group.size
        sky = sky_of(self._pointed.listener.site, start, members + group.first, places)
        return sky.only(sky.sin_elevation >= 0)

    def _epfds(self, skies: list[Sky], count: int) -> Floats:
        heard = self._pointed.listener.hear(_together(skies, count))
        return np.asarray(summed(self._pointed, heard)[0])


def _together(skies: list[Sky], count: int) -> Sky:
    """Join skies of `count` snapshots. A sky with only one is the same in them all."""
    parts = []
    for sky in skies:
        copies = count // (len(sky.start) - 1)
        own = np.add.outer(np.arange(copies), sky.snapshots()).ravel()
        parts.append([own, *(np.tile(each, copies) for each in sky[1:])])
    snapshots, *rows = map(np.concatenate, zip(*parts, strict=True))
    order = np.argsort(snapshots, kind="stable")
    start = np.searchsorted(snapshots[order], np.arange(count + 1))
    return Sky(start, *(each[order] for each in rows))
