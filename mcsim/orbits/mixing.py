"""How long orbits take to pass through all their states, so that their start ceases to matter.

Snapshots assume that the orbits do so within a system's life. A run through time must be long
enough to do so, because a change that is slower than the run does not show in its intervals.
"""

import math
from typing import NamedTuple

import numpy as np

from mcsim.base.arrays import Floats
from mcsim.orbits.earth import EARTH_RADIUS_KM
from mcsim.orbits.shell import LIFE_S, Shell, angle_rates, is_ring, is_round, slot_spacing_rad
from mcsim.orbits.tracks import Tracks

_MOST_CROSSINGS = 2_000_000
_MOST_STEPS = 200_000
# Within this of the pole, a plane is nearly the same as the one with the opposite node.
_POLAR_DEG = 5


class Slide(NamedTuple):
    """The relative drift of two shells in one angle.

    The angle changes at `rate_rad_s`, and the shells' joint pattern recurs every `cycle_rad`.
    """

    cycle_rad: float
    rate_rad_s: float

    @property
    def cycle_s(self) -> float:
        """The time to pass through every alignment once, which is infinite with no drift."""
        return self.cycle_rad / abs(self.rate_rad_s) if self.rate_rad_s else math.inf

    @property
    def is_locked(self) -> bool:
        """Whether a system's life is too short for one cycle."""
        return self.cycle_s > LIFE_S


def plane_slide(one: Shell, other: Shell) -> Slide | None:
    """Return the drift between two shells' nodes, or None if either is an equatorial ring."""
    if is_ring(one) or is_ring(other):
        return None
    cycle_rad = math.tau / math.lcm(_even_planes(one), _even_planes(other))
    return Slide(cycle_rad, angle_rates(one).node - angle_rates(other).node)


def phase_slide(one: Shell, other: Shell) -> Slide:
    """Return the drift of one shell's satellites ahead of the other's, along their orbits."""
    rate_rad_s = _phase_rate(one) - _phase_rate(other)
    if ring := next((shell for shell in (one, other) if is_ring(shell)), None):
        # In the equator's plane, a turn of the node is one more move along the orbit.
        forwards = math.cos(math.radians(ring.inclination_deg))
        rate_rad_s += forwards * (angle_rates(one).node - angle_rates(other).node)
    return Slide(math.tau / math.lcm(one.per_plane, other.per_plane), rate_rad_s)


def realigning_s(one: Shell, other: Shell, longest_s: float = math.inf) -> float:
    """Return the longer of the cycles of two shells' planes and phases, in seconds.

    A cycle is infinite if its angle does not drift. One that is longer than `longest_s` is left
    out, and the result is 0 if none remains.
    """
    cycles_s = [each.cycle_s for each in (plane_slide(one, other), phase_slide(one, other)) if each]
    return max((each for each in cycles_s if each <= longest_s), default=0.0)


def widest_gap_km(satellites: Shell | Tracks, duration_s: float, beam_km: float = 0.0) -> float:
    """Return the widest gap between the satellites' northbound equator crossings in a run.

    The gap is measured on the ground, and is the whole equator if there is no crossing. For
    circular orbits so near the equator's plane that they stay within a beam `beam_km` wide, it is
    instead the longest stretch of the equator that no satellite passes over.
    """
    tracks = Tracks.of_shell(satellites) if isinstance(satellites, Shell) else satellites
    if tracks.is_ring(beam_km):
        forwards = np.sign(np.cos(tracks.inclination))
        rate_rad_s = np.abs(tracks.node_rate + forwards * tracks.along_rate).min()
        gap_rad = _widest(tracks.node + forwards * tracks.along, math.tau) - rate_rad_s * duration_s
        return EARTH_RADIUS_KM * max(float(gap_rad), 0.0)
    orbits = math.ceil(duration_s * tracks.along_rate.max() / math.tau)
    turns = np.arange(min(orbits, max(_MOST_CROSSINGS // len(tracks.along), 1)))[:, None]
    times_s = (-tracks.along % math.tau + math.tau * turns) / tracks.along_rate
    longitudes = (tracks.node + tracks.node_rate * times_s)[times_s <= duration_s]
    return EARTH_RADIUS_KM * _widest(longitudes, math.tau)


def following_s(shell: Shell) -> float:
    """Return the time for a satellite to reach the place in its orbit of the one ahead of it.

    In an equatorial ring the place is taken over the rotating Earth. The time is infinite if the
    satellites stand still there.
    """
    rate_rad_s = _phase_rate(shell)
    if is_ring(shell):
        rate_rad_s += math.cos(math.radians(shell.inclination_deg)) * angle_rates(shell).node
    return Slide(slot_spacing_rad(shell), rate_rad_s).cycle_s


def widest_unsampled_s(cycle_s: float, step_s: float, steps: int) -> float:
    """Return the longest part of a repeating cycle on which none of a run's time steps falls."""
    return _widest(np.arange(min(steps, _MOST_STEPS), dtype=np.float64) * step_s, cycle_s)


def _widest(places: Floats, cycle: float) -> float:
    """Return the widest gap between places on a circle of length `cycle`; all of it if none."""
    if not len(places):
        return cycle
    ordered = np.sort(places % cycle)
    return float(np.diff(ordered, append=ordered[0] + cycle).max())


def _phase_rate(shell: Shell) -> float:
    """Return the rate along the orbit in rad/s: from perigee, or from the node if near circular."""
    anomaly, _, perigee = angle_rates(shell)
    return anomaly + perigee if is_round(shell) else anomaly


def _even_planes(shell: Shell) -> int:
    """How many times the pattern of planes recurs round the equator."""
    if shell.node_spread_deg == 180 and abs(shell.inclination_deg - 90) <= _POLAR_DEG:
        return 2 * shell.planes if shell.planes > 1 and shell.apogee_km is None else 1
    return shell.planes if shell.node_spread_deg == 360 else 1
