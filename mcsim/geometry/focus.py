"""Importance sampling of a scene's snapshots, towards in-line geometry and strong satellites."""

import math
from functools import cached_property

import numpy as np

from mcsim.base.arrays import Floats, Ints
from mcsim.geometry.aim import Tracker
from mcsim.geometry.emitter import Emitter
from mcsim.geometry.moments import Snapshots, Terminal
from mcsim.geometry.scene import Scene, Seen
from mcsim.orbits.fleet import FixedFleet, Fleet, View
from mcsim.orbits.in_line import Lines

# In this share of the snapshots no shell is moved, and in this share no selection is favoured, so
# that no likelihood ratio passes 4 however many shells and stations there are.
_EVEN_SHARE = 0.5
_SCALE_IN_HALF_BEAMWIDTHS, _REACH_RAD = 0.3, math.radians(20)
_REACH_IN_AVOIDANCES = 1.5
DRAWS_PER_SHELL = 4
# The samples needed for one shell and one line of sight. Some tens of them land in the main beam.
SAMPLES_FOR_A_CAUSE = 4000
# A random selection that is seldom favoured takes the in-line satellite about once in this many.
_USUAL_CHOICES = 30


def sample(scene: Scene, rng: np.random.Generator, count: int, focus: "Focus | None") -> Seen:
    """Draw `count` random snapshots of a scene, with importance sampling if `focus` is given."""
    points, keys = rng.random((count, scene.dimensions)), rng.integers(2**63, size=count)
    if focus is None:
        return scene.see(scene.snapshots(points, keys, np.zeros(0)))
    return focus.see(points, rng.random((count, focus.dimensions)), keys, np.zeros(0))


def samples_to_cover(scene: Scene) -> float:
    """Return how many importance samples it takes to meet every rare cause of strong interference.

    The count grows with the lines of sight, shells and random selections, which share the draws. It
    is infinite if there is a cause that `Focus` does not seek, such as an elliptical orbit or a
    strong lobe far off the axis.
    """
    emitters, is_tracked = scene.emitters.values(), isinstance(scene.aim, Tracker)
    if not all(fleet.is_wholly_aimable for fleet in scene.fleets):
        return math.inf
    lines = 0
    for emitter in emitters:
        terminals, antenna = emitter.beams(None)
        if not emitter.peaks_in_line(is_tracked=is_tracked) or antenna.has_far_lobe:
            return math.inf
        lines += len(terminals)
    choices = min(sum(one.selection == "random" for _, one in scene.users), _USUAL_CHOICES)
    if isinstance(scene.aim, Tracker) and scene.aim.terminal.selection == "random":
        choices = _USUAL_CHOICES
    return (
        SAMPLES_FOR_A_CAUSE * lines * sum(each.aimable for each in scene.fleets) * max(choices, 1)
    )


class Focus:
    """The importance-sampling proposal for a scene's snapshots.

    It moves an interfering network's satellites towards the lines of sight to the victim's
    satellite, and a tracking victim's own satellites towards those to a GSO interferer. It also
    favours strong satellites in the interferers' random selections. `dimensions` is how many
    uniform numbers it needs for a snapshot, besides the scene's own.
    """

    def __init__(self, scene: Scene) -> None:
        self._scene = scene
        self._aimed: dict[Fleet, list[Emitter]] = {}
        for emitter in scene.emitters.values():
            is_still = isinstance(emitter.fleet, FixedFleet) and isinstance(scene.aim, Tracker)
            fleet = scene.fleets[0] if is_still else emitter.fleet
            if fleet.aimable:
                self._aimed.setdefault(fleet, []).append(emitter)
        shells = sum(fleet.aimable for fleet in self._aimed)
        self._share = _share(shells)
        self.dimensions = DRAWS_PER_SHELL * shells

    @cached_property
    def _favoured(self) -> dict[Terminal, float]:
        """The terminals whose random selection matters, each with its share of favoured choices."""
        choosers = [
            terminal
            for emitter in self._scene.emitters.values()
            for terminal in emitter.terminals
            if terminal.selection == "random" and emitter.selection_matters
        ]
        return dict.fromkeys(choosers, _share(len(choosers)))

    def see(self, points: Floats, draws: Floats, keys: Ints, steps: Floats) -> Seen:
        """Return the scene's I/N in snapshots from the proposal, with their likelihood ratios.

        `points` and `draws` have a row of uniform numbers for each snapshot, for the scene's
        dimensions and the proposal's. `keys` and `steps` settle the random selections, as
        `Snapshots` describes.
        """
        scene, count = self._scene, len(points)
        views, weights, followed = dict[Fleet, View](), np.ones(count), None
        moments = Snapshots(count, views, scene.slots, weights, keys, steps, self._favoured)
        target = None if isinstance(scene.aim, Tracker) else scene.aim[None]
        for fleet, own in scene.shared_out(points).items():
            if fleet in self._aimed:
                taken, draws = np.split(draws, [DRAWS_PER_SHELL * fleet.aimable], axis=1)
                by_shell = np.ascontiguousarray(taken).reshape(count, -1, DRAWS_PER_SHELL)
                lines = _lines(self._aimed[fleet], target)
                views[fleet], weight = fleet.near(own, scene.origin, lines, by_shell, self._share)
                weights *= weight
            else:
                views[fleet] = fleet.at_points(own, scene.origin)
            if target is None and isinstance(scene.aim, Tracker):  # its fleet comes first
                followed = scene.aim.follow(moments)
                target = followed[0]
        return scene.see(moments, followed)


def _share(among: int) -> float:
    """Return the chance for each of `among` independent moves, so that `_EVEN_SHARE` have none."""
    return float(1 - _EVEN_SHARE ** (1 / max(among, 1)))


def _lines(emitters: list[Emitter], target: Floats | None) -> Lines:
    """Return the lines of sight towards which satellites are drawn, for some emitters.

    They run from the terminals of `Emitter.beams` to the victim's satellite at `target`, or to each
    emitter's own fixed satellite if `target` is None. A terminal that avoids the GSO arc gets a
    second line, whose draws cover the edge of its avoidance zone.
    """
    rows, ends = [], []
    for emitter in emitters:
        terminals, antenna = emitter.beams(
            target if target is not None and len(target) == 1 else None
        )
        scale_rad = _SCALE_IN_HALF_BEAMWIDTHS * antenna.half_beamwidth_rad
        for terminal in terminals:
            sizes = [(scale_rad, max(_REACH_RAD, 4 * scale_rad))]
            if edge_rad := _REACH_IN_AVOIDANCES * math.radians(terminal.gso_avoidance_deg):
                sizes.append((10 * edge_rad, edge_rad))  # evenly, to just beyond the zone's edge
            rows += [(*terminal.site.place, *each) for each in sizes]
            ends += [getattr(emitter.fleet, "place", None)] * len(sizes)
    table = np.array(rows)
    targets = np.array(ends)[None] if target is None else target[:, None]
    return Lines(*map(np.ascontiguousarray, (table[:, :3], table[:, 3], table[:, 4], targets)))
