"""Snapshots and time steps: where the fleets are, and which satellites each terminal selects."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from mcsim.base.arrays import Flags, Floats, Ints
from mcsim.orbits import selection
from mcsim.orbits.earth import Site
from mcsim.orbits.eligibility import eligible
from mcsim.orbits.fleet import Fleet, View
from mcsim.orbits.selection import Pool
from mcsim.orbits.sky import Sky

_MOST_BOOST = 8
_NONE = np.zeros(0)


@dataclass(frozen=True, eq=False)
class Terminal:
    """An earth station with its rule for selecting up to `serving` of a fleet's satellites."""

    site: Site
    min_elevation_deg: float = 0.0
    gso_avoidance_deg: float = 0.0
    selection: str = "highest"
    serving: int = 1

    def pool(self, sky: Sky) -> Pool:
        """Return the satellites of `sky` to choose from, with the eligible ones flagged."""
        flags = eligible(sky, self.site, self.min_elevation_deg, self.gso_avoidance_deg)
        return Pool(sky.start, flags, self.serving)


class Chance(NamedTuple):
    """What settles the random choices of many stations, in a batch of moments.

    `seeds` has one for each moment. If `is_lasting`, the moments are steps in time, and choices
    must last as long as the seed does. The rest are as `selection.favouring` takes them.
    """

    seeds: Ints
    is_lasting: bool
    shares: Floats
    is_even: Flags
    weights: Floats


@dataclass(frozen=True)
class Moments(ABC):
    """A set of `count` snapshots or time steps, with every fleet placed at each.

    `slots` numbers the terminals, leaving room for each satellite that one may use, so that their
    random selections are independent. `weights` has the weight of each moment.
    """

    count: int
    views: Mapping[Fleet, View]
    slots: Mapping[Terminal, int]
    weights: Floats

    def choose(
        self,
        terminal: Terminal,
        pool: Pool,
        sky: Sky,
        rows: slice,
        power: Floats,
        floors: Floats = _NONE,
    ) -> Flags:
        """Flag the satellites of `sky` that the terminal uses, in the batch of moments `rows`.

        `power` is each satellite's interference, by which the "worst" selection ranks them and
        importance sampling favours them. `floors` is as `selection.favouring` takes it.
        """
        if terminal.selection == "highest":
            return selection.by_merit(pool, sky.sin_elevation)
        if terminal.selection == "worst":
            return selection.by_merit(pool, power)
        return self._choose(terminal, pool, sky, rows, power, floors)

    @abstractmethod
    def chance(self, terminal: Terminal, rows: slice) -> Chance:
        """Return what settles the choices of all the stations that `terminal` stands for."""

    @abstractmethod
    def _choose(
        self, terminal: Terminal, pool: Pool, sky: Sky, rows: slice, power: Floats, floors: Floats
    ) -> Flags:
        """Make a random or longest-hold selection, which depends on the kind of moment."""


@dataclass(frozen=True)
class Snapshots(Moments):
    """Independent states of the orbits, either drawn at random or taken from a lattice.

    Random selections come from `keys`, one for each snapshot. If `steps` is empty they are seeds.
    Otherwise they are indices of lattice points, and `steps` has the lattice's increment for each
    of the terminals' picks.

    With seeds, `favoured` gives the share of a terminal's selections that are importance-sampled
    towards strong satellites. Each such selection multiplies `weights` in place, so the snapshots
    may be evaluated only once. The last `even` snapshots are weighted so too, but never favoured.
    The share is greater in a snapshot that the proposal draws more often, as `densities` tells.
    """

    keys: Ints
    steps: Floats
    favoured: Mapping[Terminal, float] = field(default_factory=dict)
    even: int = 0
    densities: Floats = field(default_factory=lambda: np.zeros(0))
    _chances: dict[Terminal, Chance] = field(default_factory=dict, init=False)

    def chance(self, terminal: Terminal, rows: slice) -> Chance:
        if terminal not in self._chances:
            self._chances[terminal] = self._chance(terminal)
        seeds, _, shares, is_even, weights = self._chances[terminal]
        return Chance(seeds[rows], False, shares[rows], is_even[rows], weights[rows])

    def _chance(self, terminal: Terminal) -> Chance:
        # The slot goes into the high bits, because a lattice's keys are consecutive.
        seeds = self.keys ^ (self.slots[terminal] << 36)
        is_even = np.arange(self.count) >= self.count - self.even
        shares = np.full(self.count, self.favoured.get(terminal, 0.0))
        if terminal in self.favoured and len(self.densities):
            # Where aiming has made a weight small, more favouring still leaves it within bounds.
            boost = np.clip(self.densities, 1, _MOST_BOOST) ** (1 / len(self.favoured))
            shares = 1 - (1 - shares) / boost
        return Chance(seeds, False, shares, is_even, self.weights)

    def _choose(
        self, terminal: Terminal, pool: Pool, sky: Sky, rows: slice, power: Floats, floors: Floats
    ) -> Flags:
        if len(self.steps):
            return selection.at_random(pool, self.keys[rows], self.steps[self.slots[terminal] :])
        seeds, _, shares, is_even, weights = self.chance(terminal, rows)
        if terminal in self.favoured:
            return selection.favouring(pool, power, seeds, shares, is_even, weights, floors)
        return selection.at_random(pool, seeds, self.steps)


@dataclass(frozen=True)
class Steps(Moments):
    """Consecutive time steps of a run, whose indices are `steps`.

    `spells` has a seed for each step, and the satellites keep their random order of preference for
    as long as it stays the same. `held` maps the slot of each longest-hold terminal to its
    schedule, as rows of satellite, first step and end step.
    """

    steps: Ints
    spells: Ints
    held: Mapping[int, Ints]

    def chance(self, terminal: Terminal, rows: slice) -> Chance:
        seeds = self.spells[rows] ^ (self.slots[terminal] << 36)
        return Chance(
            seeds, True, np.zeros(len(seeds)), np.ones(len(seeds), dtype=bool), self.weights[rows]
        )

    def _choose(
        self, terminal: Terminal, pool: Pool, sky: Sky, rows: slice, power: Floats, floors: Floats
    ) -> Flags:
        slot, snapshots = self.slots[terminal], sky.snapshots()
        if terminal.selection == "random":
            keys = self.chance(terminal, rows).seeds[snapshots]
            return selection.by_merit(pool, selection.priorities(sky.number, keys))
        if not len(self.held[slot]):
            return np.zeros(len(snapshots), dtype=bool)
        # Rows are sorted by satellite, then by time, so one search on both finds the hold.
        numbers, firsts, ends = self.held[slot].T
        steps = self.steps[rows][snapshots]
        row = np.searchsorted((numbers << 40) + firsts, (sky.number << 40) + steps, "right") - 1
        return np.asarray((row >= 0) & (numbers[row] == sky.number) & (steps < ends[row]))
