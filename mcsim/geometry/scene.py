"""Emitters whose powers hang together, because they share a clock or a victim that moves."""

import math
from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from mcsim.base.arrays import Flags, Floats, Ints
from mcsim.base.decibels import from_db
from mcsim.geometry.aim import NO_SATELLITE, Tracker
from mcsim.geometry.emitter import Emitter
from mcsim.geometry.moments import Moments, Snapshots, Terminal
from mcsim.orbits.earth import Site
from mcsim.orbits.fleet import Fleet


class Seen(NamedTuple):
    """Each emitter's linear I/N, and the victim's class of elevation or `NO_SATELLITE`."""

    powers: dict[str, Floats]
    states: Ints
    weights: Floats

    def only(self, rows: slice | Flags) -> "Seen":
        powers = {name: power[rows] for name, power in self.powers.items()}
        return Seen(powers, self.states[rows], self.weights[rows])


@dataclass(frozen=True, eq=False)
class Scene:
    """`aim` is a tracker, or the one Earth-fixed place that the victim's station points at.

    `levels_db` raise the emitters. Scenes with one `key`, if any, differ in those alone.
    """

    origin: Site
    aim: Tracker | Floats
    emitters: dict[str, Emitter]
    levels_db: dict[str, float]
    key: str = ""

    @property
    def reference_db(self) -> float | None:
        return next(filter(math.isfinite, self.levels_db.values()), None)

    def lowered(self, by_db: float) -> "Scene":
        # Rounded, so that the same ratio between two levels gives the same bits.
        levels_db = {name: round(each - by_db, 10) for name, each in self.levels_db.items()}
        return replace(self, levels_db=levels_db)

    @property
    def at_unit(self) -> "Scene":
        return replace(self, levels_db=dict.fromkeys(self.levels_db, 0.0))

    def scaled(self, seen: Seen) -> Seen:
        """From what is seen `at_unit`."""
        powers = {name: each * from_db(self.levels_db[name]) for name, each in seen.powers.items()}
        return seen._replace(powers=powers)

    @property
    def users(self) -> list[tuple[Fleet, Terminal]]:
        own = [(self.aim.fleet, self.aim.terminal)] if isinstance(self.aim, Tracker) else []
        return own + [
            (each.fleet, one) for each in self.emitters.values() for one in each.terminals
        ]

    @cached_property
    def fleets(self) -> list[Fleet]:
        return list(dict.fromkeys(fleet for fleet, _ in self.users))

    @cached_property
    def slots(self) -> dict[Terminal, int]:
        starts = accumulate(
            (min(one.serving, fleet.satellites) for fleet, one in self.users), initial=0
        )
        return {terminal: start for (_, terminal), start in zip(self.users, starts, strict=False)}

    @property
    def dimensions(self) -> int:
        return sum(fleet.dimensions for fleet in self.fleets)

    def shared_out(self, points: Floats) -> dict[Fleet, Floats]:
        """Each fleet's columns of the points. Tied angles all get the column of the first."""
        found, firsts, start = {}, dict[Hashable, Floats](), 0
        for fleet in self.fleets:
            own, start = points[:, start : start + fleet.dimensions], start + fleet.dimensions
            tied = fleet.tied_columns()
            found[fleet] = own.copy() if tied else own
            for column, label in tied.items():
                found[fleet][:, column] = firsts.setdefault(label, own[:, column])
        return found

    def snapshots(self, points: Floats, keys: Ints, steps: Floats) -> Snapshots:
        views = {
            fleet: fleet.at_points(own, self.origin)
            for fleet, own in self.shared_out(points).items()
        }
        return Snapshots(len(points), views, self.slots, np.ones(len(points)), keys, steps)

    def see(self, moments: Moments, followed: tuple[Floats, Flags] | None = None) -> Seen:
        """`followed` is what the tracker finds at these moments, where that is known already."""
        states = np.zeros(moments.count, dtype=np.int64)
        if isinstance(self.aim, Tracker):
            target, is_served = followed or self.aim.follow(moments)
            classes = np.searchsorted(self.aim.edges_deg[1:-1], self.origin.elevation_deg(target))
            states = np.where(is_served, classes, NO_SATELLITE)
        else:
            target = self.aim[None]
        powers = {name: emitter.power(moments, target) for name, emitter in self.emitters.items()}
        return self.scaled(Seen(powers, states, moments.weights))
