"""Weighted moments of a case's scenes, any of which can be placed again to see its geometry."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from mcsim.base.arrays import Floats, Ints
from mcsim.engine.chunks import Chunk
from mcsim.geometry.aim import NO_SATELLITE, Tracker
from mcsim.geometry.focus import Focus
from mcsim.geometry.moments import Moments
from mcsim.geometry.scene import Scene, Seen
from mcsim.geometry.timeline import Timeline
from mcsim.margins import pairing
from mcsim.margins.case import Case
from mcsim.probability.reservoir import Reservoir
from mcsim.probability.spots import Spots
from mcsim.probability.strata import Strata

Replay = Callable[[Ints], tuple[Moments, Floats]]
"""Given some rising rows of a scene's moments, returns those moments and the victim's target."""


# These names hold each scene's row in `Candidates.joined`. No interferer can have one.
ROW = "\0{}"


@dataclass(frozen=True)
class Candidates:
    """Some `samples` of each scene of a case: what the victim receives, and how to replay it.

    If the case is paired, each scene has as many even snapshots after those. A replay is None if
    the paths behind the scene's I/N cannot be found again.
    """

    samples: int
    seen: Sequence[Seen]
    replays: Sequence[Replay | None]
    _joined: dict[int, tuple[Ints, Seen]] = field(default_factory=dict, init=False)

    def joined(self, case: Case, chunk: Chunk, repeats: int) -> tuple[Ints, Seen]:
        """Join the scenes, `repeats` times for each sample; return the served entries and theirs.

        Beside the emitters' powers is each scene's row, under the name that `ROW` gives.
        """
        if repeats not in self._joined:
            marked = [
                each._replace(
                    powers={**each.powers, ROW.format(k): np.arange(len(each.states), dtype=float)}
                )
                for k, each in enumerate(self.seen)
            ]
            strata = Strata(chunk.stream(""), repeats)
            seen = pairing.joined(case, marked, slice(0, self.samples), strata)
            served = np.flatnonzero(seen.states != NO_SATELLITE)
            self._joined[repeats] = served, seen.only(served)
        return self._joined[repeats]


def drawn(case: Case, spots: Sequence[Spots | None], seed: int, count: int) -> Candidates:
    """Draw fresh snapshots by importance sampling, with the `spots` of each scene's pilot run."""
    seen, replays, even = [], [], count * pairing.is_paired(case)
    for scene, own in zip(case.scenes, spots, strict=True):
        rng = Chunk(seed, 0, count).stream(f"reasons {' '.join(scene.emitters)}")
        focus = Focus(replace(scene, spots=own))
        points = rng.random((count + even, scene.dimensions))
        draws, keys = (
            rng.random((count + even, focus.dimensions)),
            rng.integers(2**63, size=len(points)),
        )
        seen.append(focus.see(points.copy(), draws.copy(), keys, np.zeros(0), even))
        replays.append(partial(_placed_again, scene, focus, (points, draws, keys), count))
    return Candidates(count, seen, replays)


def kept_steps(timeline: Timeline, kept: Reservoir, *, can_replay: bool = True) -> Candidates:
    """Return the steps that a run through time has kept.

    Their values are the victim's state, and then each emitter's linear I/N.
    """
    states, *powers = kept.values
    by_name = dict(zip(timeline.scene.emitters, powers, strict=True))
    seen = Seen(by_name, states.astype(np.int64), kept.weights)
    replay = partial(_stepped_again, timeline, kept.steps)
    return Candidates(len(kept.steps), [seen], [replay if can_replay else None])


def _placed_again(
    scene: Scene, focus: Focus, numbers: tuple[Floats, Floats, Ints], first_even: int, rows: Ints
) -> tuple[Moments, Floats]:
    (points, draws, keys), even = numbers, int(np.count_nonzero(rows >= first_even))
    placed = focus.place(points[rows], draws[rows], keys[rows], np.zeros(0), even)
    return placed.moments, target_of(scene, placed.moments)


def _stepped_again(timeline: Timeline, steps: Ints, rows: Ints) -> tuple[Moments, Floats]:
    moments = timeline.moments(steps[rows])
    return moments, target_of(timeline.scene, moments)


def target_of(scene: Scene, moments: Moments) -> Floats:
    """Return the place of the victim's satellite at each moment, or one row if it stands still."""
    return scene.aim.follow(moments)[0] if isinstance(scene.aim, Tracker) else scene.aim[None]
