"""Snapshots and time steps: where the fleets are, and which satellites each terminal selects."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from mcsim.base.arrays import Flags, Floats, Ints
from mcsim.orbits import selection
from mcsim.orbits.earth import Site
from mcsim.orbits.eligibility import eligible
from mcsim.orbits.fleet import Fleet, View
from mcsim.orbits.selection import Pool
from mcsim.orbits.sky import Sky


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

    def choose(self, terminal: Terminal, pool: Pool, sky: Sky, rows: slice, power: Floats) -> Flags:
        """Flag the satellites of `sky` that the terminal uses, in the batch of moments `rows`.

        `power` is each satellite's interference, by which the "worst" selection ranks them and
        importance sampling favours them.
        """
        if terminal.selection == "highest":
            return selection.by_merit(pool, sky.sin_elevation)
        if terminal.selection == "worst":
            return selection.by_merit(pool, power)
        return self._choose(terminal, pool, sky, rows, power)

    @abstractmethod
    def _choose(
        self, terminal: Terminal, pool: Pool, sky: Sky, rows: slice, power: Floats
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
    may be evaluated only once.
    """

    keys: Ints
    steps: Floats
    favoured: Mapping[Terminal, float] = field(default_factory=dict)

    def _choose(
        self, terminal: Terminal, pool: Pool, sky: Sky, rows: slice, power: Floats
    ) -> Flags:
        slot = self.slots[terminal]
        if len(self.steps):
            return selection.at_random(pool, self.keys[rows], self.steps[slot:])
        keys = self.keys[rows] ^ slot
        if share := self.favoured.get(terminal):
            return selection.favouring(pool, power, keys, share, self.weights[rows])
        return selection.at_random(pool, keys, self.steps)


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

    def _choose(
        self, terminal: Terminal, pool: Pool, sky: Sky, rows: slice, power: Floats
    ) -> Flags:
        slot, snapshots = self.slots[terminal], sky.snapshots()
        if terminal.selection == "random":
            keys = self.spells[rows][snapshots] ^ (slot << 36)
            return selection.by_merit(pool, selection.priorities(sky.number, keys))
        if not len(self.held[slot]):
            return np.zeros(len(snapshots), dtype=bool)
        # Rows are sorted by satellite, then by time, so one search on both finds the hold.
        numbers, firsts, ends = self.held[slot].T
        steps = self.steps[rows][snapshots]
        row = np.searchsorted((numbers << 40) + firsts, (sky.number << 40) + steps, "right") - 1
        return np.asarray((row >= 0) & (numbers[row] == sky.number) & (steps < ends[row]))
