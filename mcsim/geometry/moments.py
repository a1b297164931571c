"""A number of snapshots or time steps: where the fleets are, and whom each terminal uses."""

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
    """A site that uses up to `serving` of a fleet's satellites."""

    site: Site
    min_elevation_deg: float = 0.0
    gso_avoidance_deg: float = 0.0
    selection: str = "highest"
    serving: int = 1

    def pool(self, sky: Sky) -> Pool:
        flags = eligible(sky, self.site, self.min_elevation_deg, self.gso_avoidance_deg)
        return Pool(sky.start, flags, self.serving)


@dataclass(frozen=True)
class Moments(ABC):
    """`slots` gives each terminal a number that is `serving` or more beyond the one before."""

    count: int
    views: Mapping[Fleet, View]
    slots: Mapping[Terminal, int]
    weights: Floats

    def choose(self, terminal: Terminal, pool: Pool, sky: Sky, rows: slice, power: Floats) -> Flags:
        if terminal.selection == "highest":
            return selection.by_merit(pool, sky.sin_elevation)
        if terminal.selection == "worst":
            return selection.by_merit(pool, power)
        return self._choose(terminal, pool, sky, rows, power)

    @abstractmethod
    def _choose(
        self, terminal: Terminal, pool: Pool, sky: Sky, rows: slice, power: Floats
    ) -> Flags: ...


@dataclass(frozen=True)
class Snapshots(Moments):
    """`keys` are random seeds; or, where there are `steps`, indices of lattice points.

    Terminals in `favoured` lean towards strong satellites in that share of their choices. Each
    choice then changes `weights`, so the snapshots may be seen only once.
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
    """A random selection stands while `spells` does. `held` has each longest-hold schedule."""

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
