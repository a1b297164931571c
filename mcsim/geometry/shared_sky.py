"""One sky for the dishes of several victims at one latitude.

Under shells, a station's longitude does not change what it sees. So the satellites are placed, and
chosen, once for all the dishes, and each dish costs only its own gain towards them.
"""

import uuid
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar, cast

import numpy as np

from mcsim.base.arrays import Flags, Floats
from mcsim.base.decibels import to_db
from mcsim.engine.memo import size_of
from mcsim.geometry.downlink import Downlink
from mcsim.geometry.moments import Moments
from mcsim.geometry.scene import Scene, Seen
from mcsim.geometry.sifting import sifted
from mcsim.orbits import selection
from mcsim.orbits.circular import CircularSkies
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

    def heard_with(
        self, dishes: Sequence["Dish"], moments: Moments
    ) -> Iterator[tuple[slice, Sky, Floats, Pool]]:
        """Yield each batch's rows, sky, I/N of each satellite at each of `dishes`, and pool."""
        (terminal,), skies = self.terminals, moments.views[self.fleet](self.receiver.site)
        gains, axes = [each.receiver.gain for each in dishes], [each.boresight for each in dishes]
        if isinstance(skies, CircularSkies) and not (self.table or self.antenna):
            yield from sifted(skies, terminal, self._dishes(gains, 1.0), np.stack(axes))
            return
        for rows, sky in skies:
            paths, pairs = (sky.x, sky.y, sky.z), zip(gains, axes, strict=True)
            powers = np.stack([gain.towards(sky.start, paths, axis, 1.0) for gain, axis in pairs])
            spread = self._pfd_w(sky.range_km, sky.range_km) if self.is_eirp else 1.0
            yield rows, sky, powers * (spread * self._pattern(sky)), terminal.pool(sky)


@dataclass(frozen=True, eq=False)
class SharedSky(Scene):
    """A scene that gives the I/N at each of `dishes`, named by its index, from one network.

    The dishes have one terminal, and an `i_over_n_per_pfd` of 1. `emitters` has those of them
    towards which importance sampling aims.
    """

    dishes: tuple[Dish, ...] = ()

    def see(self, moments: Moments, followed: tuple[Floats, Flags] | None = None) -> Seen:
        own, totals = self.dishes[0], np.empty((len(self.dishes), moments.count))
        (terminal,) = own.terminals
        for rows, sky, powers, pool in own.heard_with(self.dishes, moments):
            # Importance sampling favours the satellites that any dish hears best.
            most = powers.max(axis=0)
            floors = own.sidelobe * selection.row_sums(sky.start, most)
            serves = moments.choose(terminal, pool, sky, rows, most, floors)
            for total, power in zip(totals, powers, strict=True):
                if terminal.selection == "worst":  # each victim has its own worst satellites
                    serves = moments.choose(terminal, pool, sky, rows, power)
                total[rows] = selection.totals(sky.start, power, serves, own.sidelobe)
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
    """One victim's scene, which is simulated under `sky`, in which it has the dish number `dish`.

    The analytic method takes it as an ordinary scene, since a lattice that is crowded round its one
    line of sight needs far fewer points.
    """

    sky: SharedSky
    dish: int
    store: Store = field(default_factory=Store)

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
    store, token, found = Store(), uuid.uuid4().hex, []
    emitters = {str(dishes.index(dish)): dish for dish in aimed}
    levels_db = dict.fromkeys(emitters, 0.0)
    sky = SharedSky(
        dishes[0].receiver.site, dishes[0].target, {**emitters}, levels_db, dishes=tuple(dishes)
    )
    for scene, number in zip(scenes, numbers, strict=True):
        ((name, own),) = scene.emitters.items()
        level_db = scene.levels_db[name] + float(to_db(own.receiver.i_over_n_per_pfd))
        unit_own = replace(own, receiver=replace(own.receiver, i_over_n_per_pfd=1.0))
        parts = scene.origin, scene.aim, {name: unit_own}, {name: level_db}, f"{token} {number}"
        found.append(Member(*parts, sky=sky, dish=number, store=store))
    return found
