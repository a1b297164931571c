"""Build the emitter of a network that has many stations."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mcsim.geometry import turn
from mcsim.geometry.assignment import Rules
from mcsim.geometry.crowd import Crowd, DownlinkCrowd, UplinkCrowd
from mcsim.geometry.moments import Terminal
from mcsim.geometry.receiver import Receiver
from mcsim.orbits.earth import Site, lengths
from mcsim.orbits.fleet import Fleet
from mcsim.orbits.neighbours import neighbours_of
from mcsim.orbits.region import footprint, lookout, region_of
from mcsim.radio.gain_table import GainTable

_SELECTIONS = {"random": turn.RANDOM, "highest": turn.HIGHEST, "worst": turn.WORST}
# Satellites are aimed at the lines of sight of this many stations, as `_lines_wanted` decides.
_FEW_LINES, _CHEAP_LINES, _MOST_LINES = 8, 64, 1000
# In-line events are common if a snapshot has this many satellites in the stations' main beams.
_COMMON_EVENTS = 0.1
_MOST_HOT = 32


class Sharing(NamedTuple):
    """How a network's stations share its satellites and the frequency, as `Rules` describes."""

    activity: float = 1.0
    most_beams: int = 0
    spacing_km: float = 0.0

    @property
    def couples_stations(self) -> bool:
        """Whether one station's choice can change another's."""
        return bool(self.most_beams or self.spacing_km)


def crowd_of(
    fleet: Fleet,
    terminals: Sequence[Terminal],
    receiver: Receiver,
    antenna: GainTable,
    sharing: Sharing,
    sidelobe: float | None,
    *,
    is_eirp: bool,
    is_tracked: bool,
) -> Crowd:
    """Return the emitter of terminals that all have one rule, which must not be "longest-hold".

    `sidelobe` is the satellites' floor as a linear ratio, or None for an uplink. `is_tracked` says
    whether the victim tracks a non-GSO satellite.
    """
    rule, victim = terminals[0], receiver.site
    ranked = sorted(terminals, key=lambda each: _apart_rad(each.site, victim))
    if sidelobe is not None and not sharing.couples_stations:
        # A station adds nothing if none of its satellites can be above the victim's horizon.
        elevations = (0.0, math.radians(rule.min_elevation_deg))
        reach = sum(math.atan2(*footprint(fleet.radii_km[1], each)[::-1]) for each in elevations)
        ranked = ranked[:1] + [
            each for each in ranked[1:] if _apart_rad(each.site, victim) <= reach
        ]
    sites = [each.site for each in ranked]
    region = region_of(sites, rule.min_elevation_deg, rule.gso_avoidance_deg, fleet.radii_km[0])
    distances_km = lengths(region.places - victim.place)
    # On a downlink, only the beams of the nearest stations can pass over the victim.
    hottest = _MOST_HOT if sidelobe is not None else len(sites)
    rules = Rules(
        _SELECTIONS[rule.selection],
        rule.serving,
        sharing.activity,
        sharing.most_beams,
        neighbours_of(region.verticals, sharing.spacing_km),
        distances_km <= np.sort(distances_km)[:hottest].max(),
    )
    lines = _lines_wanted(len(sites), fleet, antenna, is_tracked) if sidelobe is None else 1
    common = (fleet, tuple(ranked[:lines]), receiver, is_eirp, antenna, region, rules)
    if sidelobe is None:
        return UplinkCrowd(*common, lookout(region, fleet.radii_km))
    return DownlinkCrowd(*common, lookout(region, fleet.radii_km, victim), sidelobe)


def _lines_wanted(stations: int, fleet: Fleet, antenna: GainTable, is_tracked: bool) -> int:
    """Return how many of an uplink's stations should have satellites aimed at their lines of sight.

    All of them should while in-line events are rare, since a pilot run would miss some. Lines to a
    satellite that moves cost far more time and memory than fixed ones.
    """
    events = stations * math.pi * (antenna.half_beamwidth_rad / fleet.gap_rad) ** 2
    most = _CHEAP_LINES if is_tracked or events > _COMMON_EVENTS else _MOST_LINES
    return stations if stations <= most else _FEW_LINES


def _apart_rad(one: Site, other: Site) -> float:
    """Return the angle between two sites at the Earth's centre."""
    (x, _, z), (other_x, _, other_z) = one.position.tolist(), other.position.tolist()
    along = x * other_x * math.cos(one.longitude_rad - other.longitude_rad) + z * other_z
    return math.acos(max(min(along / math.hypot(x, z) / math.hypot(other_x, other_z), 1), -1))
