"""A scene's distributions of I/N, by quadrature over a lattice of snapshots."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from mcsim.base.arrays import Floats
from mcsim.base.decibels import to_db
from mcsim.engine.chunks import task_size
from mcsim.engine.memo import remembered
from mcsim.engine.sampling import add_up
from mcsim.engine.workers import Workers
from mcsim.geometry.aim import NO_SATELLITE, Tracker
from mcsim.geometry.crowd import Crowd
from mcsim.geometry.emitter import SiteBySite
from mcsim.geometry.focus import Focus
from mcsim.geometry.moments import Snapshots
from mcsim.geometry.scene import Scene, Seen
from mcsim.geometry.steered import SteeredDownlink
from mcsim.orbits import selection
from mcsim.orbits.cells import Cells
from mcsim.orbits.earth import unit
from mcsim.orbits.fleet import FixedFleet
from mcsim.probability.histogram import Histogram
from mcsim.probability.lattice import REPLICAS, irrational_steps, lattice, set_apart

_POINTS_PER_TASK, _SECONDS_PER_TASK = 2**14, 1.0
# Of the lattice's points, this share is crowded round in-line geometry.
_CROWDED_SHARE = 0.5
_FINEST_IN_HALF_BEAMWIDTHS = 0.25


class Group(NamedTuple):
    """The key of a histogram: the summed I/N of the emitters `names`, in one state of the victim.

    `state` is a class of elevation or `NO_SATELLITE`. None means whenever the victim has a
    satellite.
    """

    names: tuple[str, ...]
    state: int | None = None


Tallies = dict[Group, Histogram]


def tally(seen: Seen, groups: Sequence[tuple[str, ...]]) -> Tallies:
    """Return weighted histograms of each group of emitters' summed I/N, in dB.

    Each group has one for the moments at which the victim has a satellite. The first group also has
    one for each state of the victim that occurs, `NO_SATELLITE` included.
    """
    found, weights = {}, seen.weights
    for index, names in enumerate(groups):
        level_db = to_db(sum((seen.powers[name] for name in names), np.zeros(len(weights))))
        is_served = seen.states != NO_SATELLITE
        found[Group(names)] = Histogram.of(level_db[is_served], weights[is_served])
        for state in np.unique(seen.states).tolist() if index == 0 else ():
            is_in = seen.states == state
            found[Group(names, state)] = Histogram.of(level_db[is_in], weights[is_in])
    return found


class Integral(NamedTuple):
    """A scene's histograms of I/N over a lattice of snapshots.

    `whole` is for the whole lattice. `replicas` are for the interleaved sub-lattices whose scatter
    measures the error. `sizes` has the number of points, after those of the lattices that it grew
    from.
    """

    whole: Tallies
    replicas: list[Tallies]
    sizes: tuple[int, ...]


def is_extensible(scene: Scene) -> bool:
    """Return whether a finer lattice of the scene keeps the points of a coarser one.

    That saves work where many stations choose, and an evenly spaced coordinate would gain nothing.
    """
    return any(isinstance(emitter, Crowd) for emitter in scene.emitters.values())


def integrate(
    scene: Scene,
    groups: Sequence[tuple[str, ...]],
    points: int,
    workers: Workers,
    last: Integral | None = None,
) -> Integral:
    """Return the groups' histograms of I/N over a lattice of `points` snapshots.

    `last` is the result for a smaller lattice, which is extended if the scene allows it. The result
    is cached if the scene has a key.
    """
    names, key = " ".join(scene.emitters), scene.key and f"{scene.key} {scene.levels_db} {groups}"
    if not (last and is_extensible(scene)):
        last = Integral({}, [Tallies() for _ in range(REPLICAS)], (0,))
    compute = partial(_extended, scene, groups, points, workers, last)
    return remembered(f"quadrature {names}", key, (*last.sizes, points), compute)


def _extended(
    scene: Scene, groups: Sequence[tuple[str, ...]], points: int, workers: Workers, last: Integral
) -> Integral:
    """Compute what `integrate` returns, in tasks that each lie within one replica."""

    def add(replicas: list[Tallies], task: range, part: Tallies) -> list[Tallies]:
        own = task.start % REPLICAS
        return [*replicas[:own], add_up([replicas[own], part]), *replicas[own + 1 :]]

    stride = REPLICAS * task_size(_POINTS_PER_TASK, scene.work_ns, _SECONDS_PER_TASK)
    tasks = [
        range(start + replica, min(start + stride, points), REPLICAS)
        for start in range(last.sizes[-1], points, stride)
        for replica in range(REPLICAS)
    ]
    size = None if is_extensible(scene) else points
    work, name = partial(_integrate, scene, groups, _cells(scene), size), f"{groups} {points}"
    replicas = workers.fold("analytic", work, tasks, last.replicas, add, name)
    return Integral(add_up(replicas), replicas, (*last.sizes, points))


def _cells(scene: Scene) -> list[Cells]:
    """Return adaptive cells for each shell, if the scene has just one fixed line of sight.

    That takes one emitter with one terminal that matters, and either the victim's satellite or the
    emitter's standing still, but not both. Otherwise, or if the scene has spots, the list is empty.
    """
    (emitter, *others), aim = scene.emitters.values() or [None], scene.aim
    if (
        not isinstance(emitter, SiteBySite)
        or others
        or scene.spots
        or isinstance(aim, Tracker) != isinstance(emitter.fleet, FixedFleet)
    ):
        return []
    place = emitter.fleet.place if isinstance(emitter.fleet, FixedFleet) else np.asarray(aim)
    (terminal, *more), antenna = emitter.beams(place[None])
    return (
        []
        if more
        else scene.fleets[0].cells(
            terminal.site,
            unit(terminal.site.paths_to(place)),
            _FINEST_IN_HALF_BEAMWIDTHS * antenna.half_beamwidth_rad,
            scene.origin.longitude_rad - terminal.site.longitude_rad,
        )
    )


def _integrate(
    scene: Scene,
    groups: Sequence[tuple[str, ...]],
    cells: list[Cells],
    size: int | None,
    task: range,
) -> Tallies:
    """Return the histograms for the points numbered `task`, of a lattice of `size` points.

    The points are concentrated near in-line geometry by `cells`, or by a `Focus` if there are none.
    """
    indices = np.arange(task.start, task.stop, task.step, dtype=np.int64)
    focus = None if cells else Focus(scene)
    own = max(scene.dimensions, 2)
    dimensions = own + (focus.dimensions if focus else 0)
    points, weights = lattice(indices, size, dimensions), np.ones(len(indices))
    # Each terminal's choice among its satellites takes the lattice's next dimensions.
    choices = max(scene.slots.values()) + max(fleet.satellites for fleet in scene.fleets)
    keys, steps = set_apart(indices), irrational_steps(dimensions + choices)[dimensions:]
    if focus and (focus.dimensions or is_extensible(scene)):
        return tally(focus.see(points[:, :own], points[:, own:], keys, steps), groups)
    for index, tiling in enumerate(cells):
        pair = np.s_[:, 2 * index : 2 * index + 2]
        points[pair], weight = tiling.place(points[pair], _CROWDED_SHARE / len(cells))
        weights *= weight
    moments = replace(scene.snapshots(points, keys, steps), weights=weights)
    if len(scene.users) == 1 and not isinstance(scene.aim, Tracker):
        ((name, emitter),) = scene.emitters.items()
        is_random = emitter.terminals[0].selection == "random"
        if (
            is_random
            and isinstance(emitter, SiteBySite)
            and not isinstance(emitter, SteeredDownlink)
        ):
            histogram = _every_choice(emitter, moments, scene.aim, scene.levels_db[name])
            if histogram.count:  # an uplink from beyond the horizon offers nothing
                return {Group((name,)): histogram, Group((name,), 0): histogram}
    return tally(scene.see(moments), groups)


def _every_choice(
    emitter: SiteBySite, moments: Snapshots, aim: Floats, level_db: float
) -> Histogram:
    """Return the histogram of I/N in dB for a scene whose only terminal selects at random.

    Each snapshot adds every outcome that `selection.every_choice` lists, weighted by its
    probability.
    """
    totals, weights = [np.zeros(0)], [np.zeros(0)]
    for rows, sky, power, _, pool, sidelobe in emitter.offers(moments, aim[None]):
        served, chances, counts = selection.every_choice(
            pool, power, moments.keys[rows], moments.steps
        )
        floor = selection.totals(sky.start, power, np.zeros(len(power), dtype=bool), sidelobe)
        totals.append(np.repeat(floor, counts) + (1 - sidelobe) * served)
        weights.append(np.repeat(moments.weights[rows], counts) * chances)
    return Histogram.of(to_db(np.concatenate(totals)) + level_db, np.concatenate(weights))
