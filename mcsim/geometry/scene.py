"""A victim and the interfering networks that must be sampled together with it."""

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
from mcsim.probability.spots import Spots


class Seen(NamedTuple):
    """What the victim receives at a number of moments, with one entry for each in every array.

    `powers` has each emitter's linear I/N, by name. `states` is the class of the victim's
    elevation, or `NO_SATELLITE`; it is 0 for a victim that does not track. `weights` are the
    likelihood ratios of importance sampling, or the weights of quadrature.
    """

    powers: dict[str, Floats]
    states: Ints
    weights: Floats

    def only(self, rows: slice | Flags | Ints) -> "Seen":
        """Return the moments that a slice, a mask or indices pick out."""
        powers = {name: power[rows] for name, power in self.powers.items()}
        return Seen(powers, self.states[rows], self.weights[rows])

    def repeated(self, times: int) -> "Seen":
        """Return each moment that many times in a row."""
        powers = {name: power.repeat(times) for name, power in self.powers.items()}
        return Seen(powers, self.states.repeat(times), self.weights.repeat(times))


@dataclass(frozen=True, eq=False)
class Scene:
    """A victim's pointing, and the emitters whose I/N must be computed at the same moments.

    Emitters are dependent, and so share a scene, when they run on one clock, have locked shells, or
    interfere with a victim that tracks. `origin` is the victim's earth station. `aim` is its
    tracker, or the Earth-fixed position in km that it always points at.

    `levels_db` has the dB by which each emitter is above its unit level. Scenes with the same `key`
    differ only in those levels, and can share cached work; an empty key turns that off.
    """

    origin: Site
    aim: Tracker | Floats
    emitters: dict[str, Emitter]
    levels_db: dict[str, float]
    key: str = ""
    # Where a pilot run found the strongest interference, for importance sampling.
    spots: Spots | None = None

    @property
    def work_ns(self) -> float:
        """Roughly the nanoseconds that one snapshot takes. It depends on the study alone."""
        own_ns = self.aim.fleet.work_ns if isinstance(self.aim, Tracker) else 0.0
        return own_ns + sum(emitter.work_ns for emitter in self.emitters.values())

    @property
    def reference_db(self) -> float | None:
        """The first finite level among the emitters, or None if there is none."""
        return next(filter(math.isfinite, self.levels_db.values()), None)

    def lowered(self, by_db: float) -> "Scene":
        """Return the scene with every emitter's level reduced by `by_db`."""
        # Rounded, so that the same ratio between two levels gives the same bits.
        levels_db = {name: round(each - by_db, 10) for name, each in self.levels_db.items()}
        return replace(self, levels_db=levels_db)

    @property
    def at_unit(self) -> "Scene":
        """The scene with every emitter at its unit level, 0 dB."""
        return replace(self, levels_db=dict.fromkeys(self.levels_db, 0.0))

    def scaled(self, seen: Seen) -> Seen:
        """Scale I/N that was computed at unit levels to this scene's levels."""
        powers = {name: each * from_db(self.levels_db[name]) for name, each in seen.powers.items()}
        return seen._replace(powers=powers)

    @property
    def users(self) -> list[tuple[Fleet, Terminal]]:
        """Every terminal with the fleet that it chooses from, the victim's tracker first."""
        own = [(self.aim.fleet, self.aim.terminal)] if isinstance(self.aim, Tracker) else []
        return own + [
            (each.fleet, one) for each in self.emitters.values() for one in each.terminals
        ]

    @cached_property
    def fleets(self) -> list[Fleet]:
        """The scene's fleets, each once, with the fleet that the victim tracks first."""
        return list(dict.fromkeys(fleet for fleet, _ in self.users))

    @cached_property
    def slots(self) -> dict[Terminal, int]:
        """The index of each terminal's first pick, counting every satellite that each may use.

        It gives each terminal's random selection its own seeds or lattice dimensions.
        """
        starts = accumulate(
            (min(one.serving, fleet.satellites) for fleet, one in self.users), initial=0
        )
        return {terminal: start for (_, terminal), start in zip(self.users, starts, strict=False)}

    @property
    def dimensions(self) -> int:
        """How many numbers between 0 and 1 place all the fleets in one snapshot."""
        return sum(fleet.dimensions for fleet in self.fleets)

    def shared_out(self, points: Floats) -> dict[Fleet, Floats]:
        """Split the columns of `points[snapshot, dimension]` among the fleets.

        Angles that are tied together all get the numbers of the first of their columns.
        """
        found, firsts, start = {}, dict[Hashable, Floats](), 0
        for fleet in self.fleets:
            own, start = points[:, start : start + fleet.dimensions], start + fleet.dimensions
            tied = fleet.tied_columns()
            found[fleet] = own.copy() if tied else own
            for column, label in tied.items():
                found[fleet][:, column] = firsts.setdefault(label, own[:, column])
        return found

    def snapshots(self, points: Floats, keys: Ints, steps: Floats) -> Snapshots:
        """Place the fleets in one snapshot of weight 1 for each row of `points`.

        `keys` and `steps` settle the random selections, as `Snapshots` describes.
        """
        views = {
            fleet: fleet.at_points(own, self.origin)
            for fleet, own in self.shared_out(points).items()
        }
        return Snapshots(len(points), views, self.slots, np.ones(len(points)), keys, steps)

    def see(self, moments: Moments, followed: tuple[Floats, Flags] | None = None) -> Seen:
        """Return each emitter's I/N at its own level, and the victim's state, at the moments.

        `followed` is the result of `Tracker.follow` for these moments, if the caller has it.
        """
        states = np.zeros(moments.count, dtype=np.int64)
        if isinstance(self.aim, Tracker):
            target, is_served = followed or self.aim.follow(moments)
            states = np.where(is_served, self.aim.classes(target), NO_SATELLITE)
        else:
            target = self.aim[None]
        powers = {name: emitter.power(moments, target) for name, emitter in self.emitters.items()}
        return self.scaled(Seen(powers, states, moments.weights))
