"""A pilot run that learns where a scene's strongest interference comes from.

Aiming at lines of sight finds in-line events, but not the edge of a pfd table, a low perigee or a
far lobe. The pilot draws a few rounds of snapshots, and after each fits spots to those that were
rare and strong. Its snapshots are not counted, and the spots stay fixed afterwards, so the
estimate is unbiased whatever it learns.
"""

import math
from dataclasses import replace
from functools import partial
from typing import NamedTuple, cast

import numpy as np

from mcsim.base.arrays import Floats, Ints
from mcsim.engine.chunks import Chunk, task_size
from mcsim.engine.memo import remembered
from mcsim.engine.workers import Workers
from mcsim.geometry.aim import NO_SATELLITE
from mcsim.geometry.causes import LONGEST_ROUND, first_round, needs_a_pilot
from mcsim.geometry.focus import SPOTTED_SHARE, Focus, unspotted
from mcsim.geometry.scene import Scene
from mcsim.geometry.shared_sky import Member, SharedSky
from mcsim.probability.spots import Spots, fitted, offered_on

_ROUNDS, _TASKS_PER_ROUND, _TASK, _TASK_S = 5, 4, 2**11, 0.05
# Levels are favoured down to the one that this many snapshots pass, and this fraction of the time.
_STRONGEST, _RAREST = 40, 1e-8
_FITTED_POINTS, _OFFERED_SPOTS = 2500, 1200
# Spots are kept only if they cut the variance to this share.
_WORTHWHILE = 0.7


def after_pilot(scene: Scene, seed: int | None, workers: Workers) -> Scene:
    """Return the scene with the spots that a pilot run finds, if it needs one and finds any.

    A `seed` of None is for the analytic method, whose pilot is the same for every seed, and
    independent of the simulation's.
    """
    if isinstance(scene, Member) and seed is not None:
        sky = scene.store(("pilot", seed), partial(after_pilot, scene.sky, seed, workers))
        return replace(scene, sky=cast(SharedSky, sky))
    if not needs_a_pilot(scene):
        return scene
    shelf = f"pilot {seed is None} {' '.join(scene.emitters)}"
    spots = remembered(shelf, scene.key, seed, partial(_learned, scene.at_unit, seed, workers))
    return replace(scene, spots=spots)


class _Drawn(NamedTuple):
    """A pilot's snapshots, with a row for each.

    `aimed` and `density` are as in `Placed`, `chosen` has the likelihood ratios of the stations'
    choices, and `powers` has a column for each emitter.
    """

    points: Floats
    aimed: Floats
    density: Floats
    chosen: Floats
    powers: Floats


def _learned(scene: Scene, seed: int | None, workers: Workers) -> Spots | None:
    stream = f"{'lattice' if seed is None else 'pilot'} {' '.join(scene.emitters)}"
    size, rng = task_size(_TASK, scene.work_ns, _TASK_S), Chunk(seed or 0, 0, 0).stream(stream)
    tasks = max(math.ceil(min(first_round(scene), LONGEST_ROUND) / size), _TASKS_PER_ROUND)
    parts: list[_Drawn] = []
    most = tasks + (_ROUNDS - 1) * _TASKS_PER_ROUND
    workers.progress("pilot", 0, most)
    for done in range(_ROUNDS):
        chunks = [Chunk(seed or 0, 1 + len(parts) + index, size) for index in range(tasks)]
        for part in workers.map_after_first(partial(_draw, scene, stream), chunks):
            parts.append(part)
            workers.progress("pilot", len(parts), most)
        spots, gain = _fit(scene, _Drawn(*map(np.concatenate, zip(*parts, strict=True))), rng)
        scene, tasks = replace(scene, spots=spots), _TASKS_PER_ROUND
        if spots is None or (done and gain > _WORTHWHILE):
            return None
    return scene.spots


def _draw(scene: Scene, stream: str, chunk: Chunk) -> _Drawn:
    rng, focus, count = chunk.stream(stream), Focus(scene), chunk.samples
    points, draws = rng.random((count, scene.dimensions)), rng.random((count, focus.dimensions))
    placed = focus.place(points, draws, rng.integers(2**63, size=count), np.zeros(0), 0)
    seen = scene.see(placed.moments, placed.followed)
    powers = np.column_stack(list(seen.powers.values())) * (seen.states != NO_SATELLITE)[:, None]
    return _Drawn(placed.points(), placed.aimed, placed.density, seen.weights, powers)


def _fit(scene: Scene, drawn: _Drawn, rng: np.random.Generator) -> tuple[Spots | None, float]:
    """Return the best spots for the snapshots so far, and the variance with them over that without.

    The variance is the sum, over every level, of the squared relative error in its time. It is
    least if each decade of time gets as many snapshots. There are no spots if the I/N never varies.
    """
    weights = drawn.chosen / drawn.density
    rarity = np.max([_rarity(power, weights) for power in drawn.powers.T], axis=0)
    if rarity.max() < 1.5:
        return None, 1.0
    # Fitting takes the snapshots that count most, and a few of the others with more weight.
    wanted = weights * rarity
    chances = np.minimum(_FITTED_POINTS * wanted / wanted.sum(), 1)
    rows = np.flatnonzero(rng.random(len(chances)) < chances)
    needs = (wanted * rarity * drawn.chosen / chances)[rows]
    points, aimed = drawn.points[rows], drawn.aimed[rows]
    spots, origins = offered_on(
        points, (wanted / chances)[rows], _blocks(scene), _OFFERED_SPOTS, rng
    )
    spots, variance = fitted(
        spots, origins, points, needs, unspotted(aimed, beside_spots=True), SPOTTED_SHARE
    )
    return spots, variance / float(np.sum(needs / unspotted(aimed, beside_spots=False)))


def _rarity(power: Floats, weights: Floats) -> Floats:
    """Return one over the fraction of the time in which each snapshot's power is reached."""
    order: Ints = np.argsort(-power, kind="stable")
    times = np.cumsum(weights[order]) / weights.sum()
    reached = times[np.searchsorted(-power[order], -power, side="right") - 1]
    return np.asarray(1 / np.maximum(reached, max(times[_STRONGEST], _RAREST)))


def _blocks(scene: Scene) -> list[dict[int, float]]:
    """Return the `Fleet.blocks` of all the scene's fleets, in the scene's own columns."""
    found, start = [], 0
    for fleet in scene.fleets:
        found += [{start + column: span for column, span in own.items()} for own in fleet.blocks()]
        start += fleet.dimensions
    return found
