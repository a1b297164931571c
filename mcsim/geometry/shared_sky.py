"""One sky for the dishes of several victims at one latitude.

Under shells, a station's longitude does not change what it sees. So the satellites are placed, and
chosen, once for all the dishes, and each dish costs only its own gain towards them.
"""

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import reduce
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np

from mcsim.base.arrays import Flags, Floats
from mcsim.base.decibels import to_db
from mcsim.engine.memo import size_of
from mcsim.geometry.downlink import Downlink
from mcsim.geometry.moments import Moments
from mcsim.geometry.scene import Scene, Seen
from mcsim.orbits import selection
from mcsim.orbits.earth import unit
from mcsim.orbits.selection import Pool
from mcsim.orbits.shell_fleet import ShellFleet
from mcsim.orbits.sky import Sky

_Value = TypeVar("_Value")
_MOST_BYTES = 300 * 2**20


@dataclass(frozen=True, eq=False)
class Dish(Downlink):
    """A downlink into an antenna that points at the Earth-fixed place `target`."""

    target: Floats

    def line_end(self, target: Floats) -> Floats:
        return self.target

    @property
    def boresight(self) -> Floats:
        """The antenna's axis as a single row, in the site's local frame."""
        return unit(self.receiver.site.paths_to(self.target[None]))

    def pfd(self, sky: Sky) -> Floats | float:
        """Return the pfd of each satellite at the site, at the unit level."""
        spread = self._pfd_w(sky.range_km, sky.range_km) if self.is_eirp else 1.0
        return spread * self._pattern(sky)


class Heard(NamedTuple):
    """A batch of snapshots, `rows`, as the dishes hear it.

    `sky` and `pool` have the eligible satellites only, with no directions or ranges. For each
    dish, `powers` has their linear I/N at the full level, and `floors` has each snapshot's I/N if
    every satellite is at its side lobes.
    """

    rows: slice
    sky: Sky
    pool: Pool
    powers: list[Floats]
    floors: list[Floats]


@dataclass(frozen=True, eq=False)
class SharedSky(Scene):
    """A scene that gives the I/N at each of `dishes`, named by its index, from one network.

    The dishes have one terminal, and an `i_over_n_per_pfd` of 1. `emitters` has those of them
    towards which importance sampling aims.
    """

    dishes: tuple[Dish, ...] = ()

    def heard(self, moments: Moments, first: int = 0) -> Iterator[Heard]:
        """Yield the batches of some moments, for the dishes from number `first` on."""
        own, axes = self.dishes[0], [dish.boresight for dish in self.dishes[first:]]
        (terminal,) = own.terminals
        for rows, sky in moments.views[own.fleet](own.receiver.site):
            flags, pfd = terminal.pool(sky).is_eligible, own.pfd(sky)
            kept, powers, floors = np.flatnonzero(flags), [], []
            for dish, axis in zip(self.dishes[first:], axes, strict=True):
                power = dish.receiver.gain.towards(sky.start, (sky.x, sky.y, sky.z), axis, 1.0)
                power = power * pfd if np.ndim(pfd) else power
                powers.append(power[kept])
                floors.append(own.sidelobe * selection.row_sums(sky.start, power))
            start, unknown = np.searchsorted(kept, sky.start), np.broadcast_to(np.nan, len(kept))
            eligible = Sky(
                start, sky.number[kept], unknown, unknown, unknown, unknown, sky.sin_elevation[kept]
            )
            pool = Pool(eligible.start, np.ones(len(kept), dtype=bool), terminal.serving)
            yield Heard(rows, eligible, pool, powers, floors)

    def see(self, moments: Moments, followed: tuple[Floats, Flags] | None = None) -> Seen:
        own, totals = self.dishes[0], np.empty((len(self.dishes), moments.count))
        (terminal,) = own.terminals
        for rows, sky, pool, powers, floors in self.heard(moments):
            most = (reduce(np.maximum, each) for each in (powers, floors))
            serves = moments.choose(terminal, pool, sky, rows, *most)
            for total, power, floor in zip(totals, powers, floors, strict=True):
                if terminal.selection == "worst":  # each victim has its own worst satellites
                    serves = moments.choose(terminal, pool, sky, rows, power)
                served = selection.totals(sky.start, power, serves, 0.0)
                total[rows] = floor + (1 - own.sidelobe) * served
        by_name = {str(index): total for index, total in enumerate(totals)}
        return Seen(by_name, np.zeros(moments.count, dtype=np.int64), moments.weights)


class Store:
    """What has been computed for all the dishes of a sky, up to 300 MiB, in one process."""

    def __init__(self) -> None:
        self._items: dict[Hashable, Any] = {}
        self._size = 0

    def __reduce__(self) -> tuple[type["Store"], tuple[()]]:
        return Store, ()

    def __call__(self, item: Hashable, compute: Callable[[], _Value]) -> _Value:
        """Return `compute()`, or what an earlier call for this `item` returned."""
        if item in self._items:
            return cast(_Value, self._items[item])
        value = compute()
        if self._size + (size := size_of(value)) <= _MOST_BYTES:
            self._items[item], self._size = value, self._size + size
        return value


@dataclass(frozen=True, eq=False, kw_only=True)
class Member(Scene):
    """One victim's scene, whose snapshots come from `sky`, in which it has the dish number `dish`.

    The victims of a sky must be judged in the order of their dishes, with the same seed. One that
    needs many more snapshots than most should take them `alone`, so as not to pay for the others.
    """

    sky: SharedSky
    dish: int
    store: Store = field(default_factory=Store)

    def alone(self) -> Scene | None:
        """Return the victim's scene with a sky of its own, unless that would need a pilot run."""
        return (
            None if self.sky.spots else Scene(self.origin, self.aim, self.emitters, self.levels_db)
        )

    def own(self, seen: Seen) -> Seen:
        """Return this victim's part of what the whole sky gives, at the unit level."""
        return seen._replace(powers=dict.fromkeys(self.emitters, seen.powers[str(self.dish)]))


def can_share(scene: Scene) -> bool:
    """Return whether a scene is one plain downlink from shells, into a dish that stands still."""
    (emitter, *others), is_still = (
        scene.emitters.values() or [None],
        isinstance(scene.aim, np.ndarray),
    )
    return (
        type(emitter) is Downlink
        and isinstance(emitter.fleet, ShellFleet)
        and emitter.terminals[0].site is emitter.receiver.site
        and is_still
        and scene.reference_db is not None
        and not others
    )


def dish_of(scene: Scene, host: Scene) -> Dish:
    """Return a scene's dish, moved along its latitude to the site of `host`."""
    (own,), (common,) = scene.emitters.values(), host.emitters.values()
    site = host.origin
    target = site.fixed(site.position + scene.origin.paths_to(cast(Floats, scene.aim)))
    receiver = replace(own.receiver, site=site, i_over_n_per_pfd=1.0)
    assert isinstance(common, Downlink)
    network = common.is_eirp, common.antenna, common.sidelobe, common.table
    return Dish(common.fleet, common.terminals, receiver, *network, target)


def members(
    scenes: Sequence[Scene], numbers: Sequence[int], dishes: Sequence[Dish], aimed: Sequence[Dish]
) -> list[Member]:
    """Return scenes that share a sky, each with the one of `dishes` that `numbers` gives."""
    store, found = Store(), []
    emitters = {str(dishes.index(dish)): dish for dish in aimed}
    levels_db = dict.fromkeys(emitters, 0.0)
    sky = SharedSky(
        dishes[0].receiver.site, dishes[0].target, {**emitters}, levels_db, dishes=tuple(dishes)
    )
    for scene, number in zip(scenes, numbers, strict=True):
        ((name, own),) = scene.emitters.items()
        level_db = scene.levels_db[name] + float(to_db(own.receiver.i_over_n_per_pfd))
        unit_own = replace(own, receiver=replace(own.receiver, i_over_n_per_pfd=1.0))
        parts = scene.origin, scene.aim, {name: unit_own}, {name: level_db}
        found.append(Member(*parts, sky=sky, dish=number, store=store))
    return found
