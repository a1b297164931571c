"""Networks of many earth stations, which share one sky, on an uplink or a downlink."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from mcsim.base.arrays import Floats, Ints
from mcsim.geometry import turn
from mcsim.geometry.assignment import Rules, add_beams
from mcsim.geometry.beam_power import SCALE, Coupling, paths_down, paths_up
from mcsim.geometry.emitter import Emitter, of_rows
from mcsim.geometry.moments import Chance, Moments, Terminal
from mcsim.geometry.receiver import Receiver
from mcsim.orbits.earth import Site, lengths, unit
from mcsim.orbits.fleet import Fleet
from mcsim.orbits.neighbours import neighbours_of
from mcsim.orbits.region import Region, footprint, lookout, region_of
from mcsim.orbits.selection import row_sums
from mcsim.radio.gain_table import GainTable

_SELECTIONS = {"random": turn.RANDOM, "highest": turn.HIGHEST, "worst": turn.WORST}
# Satellites are aimed at the lines of sight of this many stations, as `_lines_wanted` decides.
_FEW_LINES, _CHEAP_LINES, _MOST_LINES = 8, 64, 1000
# In-line events are common if a snapshot has this many satellites in the stations' main beams.
_COMMON_EVENTS = 0.1
_MOST_HOT = 32
_PATHS_AT_ONCE = 2**15
_NS_PER_DRAW, _NS_PER_RANKING = 120, 400


class Sharing(NamedTuple):
    """How a network's stations share its satellites and the frequency, as `Rules` describes."""

    activity: float = 1.0
    most_beams: int = 0
    spacing_km: float = 0.0

    @property
    def couples_stations(self) -> bool:
        """Whether one station's choice can change another's."""
        return bool(self.most_beams or self.spacing_km)


@dataclass(frozen=True, eq=False)
class Crowd(Emitter):
    """A network whose stations are all in `region`, and choose among the satellites of one sky.

    Of a large network, `terminals` has only the few that are nearest to the victim's station.
    `lookout` is the point from which the sky is taken.
    """

    antenna: GainTable
    region: Region
    rules: Rules
    lookout: Site

    @property
    def activity(self) -> float:
        return self.rules.activity

    @property
    def choosers(self) -> list[Terminal]:
        return list(self.terminals[: self.rules.selection == turn.RANDOM])

    @property
    def work_ns(self) -> float:
        each_ns = _NS_PER_DRAW if self.rules.selection == turn.RANDOM else _NS_PER_RANKING
        return 2 * self.fleet.work_ns + each_ns * len(self.region.stations) * self.activity

    def _skies(self, moments: Moments, most: int) -> Iterator[tuple[slice, Ints, Floats]]:
        """Yield batches of at most `most` moments: their rows, and their satellites.

        The satellites come as `start` and `places`, which `add_beams` describes.
        """
        for rows, sky in moments.views[self.fleet](self.lookout):
            places = sky.columns(self.lookout)
            for first in range(0, rows.stop - rows.start, most):
                start = sky.start[first : first + most + 1]
                own = slice(rows.start + first, rows.start + first + len(start) - 1)
                yield own, start - start[0], np.ascontiguousarray(places[:, start[0] : start[-1]])

    def _coupling(self, paths: Floats, chords: Floats, *, is_uplink: bool, stride: int) -> Coupling:
        """Return the coupling along some paths, whose scales gain the victim's gain in place."""
        level = self.receiver.i_over_n_per_pfd / self._reference(self.antenna)
        paths[:, SCALE] *= self.receiver.gain.at(chords) * (
            level / (4e6 * math.pi) if self.is_eirp else level
        )
        return Coupling(paths, self.antenna.entries, not self.is_eirp, is_uplink, stride)

    def _rules_for(self, chance: Chance) -> Rules:
        is_lasting = chance.is_lasting and self.rules.selection == turn.RANDOM
        return self.rules._replace(selection=turn.LASTING) if is_lasting else self.rules


@dataclass(frozen=True, eq=False)
class UplinkCrowd(Crowd):
    """Many earth stations that each transmit towards the satellites that they use."""

    def beams(self, target: Floats | None) -> tuple[list[Terminal], GainTable]:
        return list(self.terminals), self.antenna

    def peaks_in_line(self, *, is_tracked: bool) -> bool:
        return not is_tracked and len(self.terminals) == len(self.region.stations)

    @property
    def latitudes_rad(self) -> list[float]:
        return list(np.arcsin(self.region.verticals[:, 2]))

    def power(self, moments: Moments, target: Floats) -> Floats:
        total, count = np.zeros(moments.count), len(self.region.stations)
        fixed = self._towards(target) if len(target) == 1 else None
        most = moments.count if fixed else _PATHS_AT_ONCE // count + 1
        for rows, start, places in self._skies(moments, most):
            chance = moments.chance(self.terminals[0], rows)
            coupling, rules = fixed or self._towards(target[rows]), self._rules_for(chance)
            total[rows] = row_sums(
                start, add_beams(self.region, rules, start, places, coupling, chance)
            )
        return total

    def _towards(self, target: Floats) -> Coupling:
        receiver, region = self.receiver, self.region
        axes = unit(target if receiver.is_at_nadir else target - receiver.site.place)
        found = paths_up(
            *map(np.ascontiguousarray, (region.places, region.verticals, target, axes))
        )
        return self._coupling(
            *found, is_uplink=True, stride=len(region.stations) * (len(target) > 1)
        )


@dataclass(frozen=True, eq=False)
class DownlinkCrowd(Crowd):
    """Satellites that steer beams at many stations, with the floor of `SteeredDownlink`."""

    sidelobe: float

    def beams(self, target: Floats | None) -> tuple[list[Terminal], GainTable]:
        return [replace(self.terminals[0], site=self.receiver.site)], self.receiver.gain

    def peaks_in_line(self, *, is_tracked: bool) -> bool:
        return False

    def power(self, moments: Moments, target: Floats) -> Floats:
        total, site = np.zeros(moments.count), self.receiver.site
        place, up, boresights = site.place, site.fixed(site.up), unit(target - site.place)
        for rows, start, places in self._skies(moments, moments.count):
            paths, chords = paths_down(start, places, place, up, of_rows(boresights, rows))
            nearness = paths[:, SCALE].copy()
            coupling = self._coupling(paths, chords, is_uplink=False, stride=0)
            floors = self.sidelobe * self._reference(self.antenna) * paths[:, SCALE]
            if not self.is_eirp:  # the pfd is that at the victim's station, whatever the range
                floors /= np.maximum(nearness, 1e-300)
            chance = moments.chance(self.terminals[0], rows)
            total[rows] = row_sums(start, self._laid(start, places, coupling, chance, floors))
        return total

    def _laid(
        self, start: Ints, places: Floats, coupling: Coupling, chance: Chance, floors: Floats
    ) -> Floats:
        """Return each satellite's linear I/N: the sum of its beams, or its floor if that is more.

        For the worst selection it is the bound that `SteeredDownlink` explains.
        """
        region, rules = self.region, self._rules_for(chance)
        if rules.selection != turn.WORST:
            return np.maximum(add_beams(region, rules, start, places, coupling, chance), floors)
        every = rules._replace(selection=turn.EVERY)
        most = add_beams(region, every, start, places, coupling, chance)
        coupling.paths[:, SCALE] *= np.maximum(most - floors, 0) / np.maximum(most, 1e-300)
        return floors + add_beams(region, rules, start, places, coupling, chance)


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
