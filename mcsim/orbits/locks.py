"""Shells that keep their alignment for a system's life, and the random draws that they share.

Two shells are locked if their nodes, or their phases along the orbit, drift apart too slowly to
pass through every alignment within a system's life. If the study gives the alignment, snapshots tie
the angles: they draw one offset for all the locked shells, and not one for each.
"""

from collections.abc import Callable, Hashable, Iterator, Mapping
from itertools import combinations
from typing import Literal, NamedTuple

from mcsim.base.errors import KeyPath
from mcsim.orbits.mixing import Slide, phase_slide, plane_slide
from mcsim.orbits.shell import Shell, angle_periods, angle_rates, is_ring

Angle = Literal["anomaly", "node", "perigee"]
Ties = Mapping[tuple[KeyPath, Angle], KeyPath]
"""Maps a shell's key in the study, and one of its angles, to the shell whose draw it shares."""
OwnTies = Mapping[tuple[int, str], Hashable]
"""Maps a shell's index in its system, and one of its angles, to a label for the shared draw."""


class Lock(NamedTuple):
    """A group of shells, given by key, each of which is locked in `angle` to another of them.

    `pair` is the locked pair with the longest cycle of alignments, and `slide` is its relative
    drift. `is_held` is true if any of the shells gives a starting value for the angle, in which
    case snapshots keep the alignment instead of averaging over it.
    """

    angle: Angle
    shells: tuple[KeyPath, ...]
    pair: tuple[KeyPath, KeyPath]
    slide: Slide
    is_held: bool


def locks(shells: Mapping[KeyPath, Shell]) -> list[Lock]:
    """Return the groups of shells whose planes are locked, then those whose phases are locked."""
    return [*_locks(shells, "node", plane_slide), *_locks(shells, "anomaly", phase_slide)]


def ties(shells: Mapping[KeyPath, Shell]) -> Ties:
    """Return the angles that share a draw in snapshots, for the locks whose alignment is given.

    The result is empty unless a locked shell gives `node_deg` or `anomaly_deg`. Perigees that turn
    together within such a lock share a draw too.
    """
    found: dict[tuple[KeyPath, Angle], KeyPath] = {}
    if all(each.node_deg is None and each.anomaly_deg is None for each in shells.values()):
        return found
    for lock in (each for each in locks(shells) if each.is_held):
        own = {key: shells[key] for key in lock.shells}
        found |= {(key, lock.angle): lock.shells[0] for key in own}
        if any(is_ring(shell) for shell in own.values()):
            # A ring's node moves its satellites along the orbit, so it must be kept as well.
            leader = next((found[key, "node"] for key in own if (key, "node") in found), None)
            found |= {(key, "node"): leader or lock.shells[0] for key in own}
        for turning in _locks(own, "perigee", _perigee_slide):
            found |= {(key, "perigee"): turning.shells[0] for key in turning.shells}
    return found


def own_ties(found: Ties, system: KeyPath) -> OwnTies:
    """Return the ties of the system whose key is `system`, with its shells given by index."""
    return {
        (int(key[-1]), angle): (leader, angle)
        for (key, angle), leader in found.items()
        if key[:-2] == system
    }


def _perigee_slide(one: Shell, other: Shell) -> Slide | None:
    """Return the drift between two shells' perigees, or None unless snapshots draw both."""
    if not (angle_periods(one).perigee and angle_periods(other).perigee):
        return None
    return Slide(angle_periods(one).perigee, angle_rates(one).perigee - angle_rates(other).perigee)


def _locks(
    shells: Mapping[KeyPath, Shell], angle: Angle, slide_of: Callable[[Shell, Shell], Slide | None]
) -> Iterator[Lock]:
    """Yield the groups that are joined by pairs of shells for which `slide_of` is locked."""
    slides = {
        (one, other): slide
        for one, other in combinations(shells, 2)
        if (slide := slide_of(shells[one], shells[other])) and slide.is_locked
    }
    groups = {key: frozenset([key]) for key in shells}
    for one, other in slides:
        if other not in groups[one]:
            joined = groups[one] | groups[other]
            groups |= dict.fromkeys(joined, joined)
    for group in dict.fromkeys(each for each in groups.values() if len(each) > 1):
        pair = max((each for each in slides if each[0] in group), key=lambda it: slides[it].cycle_s)
        keys = tuple(key for key in shells if key in group)
        is_held = any(getattr(shells[key], f"{angle}_deg") is not None for key in keys)
        yield Lock(angle, keys, pair, slides[pair], is_held)
