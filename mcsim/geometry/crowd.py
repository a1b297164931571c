"""Networks of many earth stations, which share one sky, on an uplink or a downlink."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from mcsim.base.arrays import Floats, Ints
from mcsim.geometry import turn
from mcsim.geometry.assignment import Rules, add_beams
from mcsim.geometry.beam_power import SCALE, Coupling, paths_down, paths_up
from mcsim.geometry.emitter import Emitter, of_rows
from mcsim.geometry.moments import Chance, Moments, Terminal
from mcsim.geometry.paths import Paths, beams_or_floors
from mcsim.orbits.earth import Site, lengths, unit
from mcsim.orbits.region import Region
from mcsim.orbits.selection import row_sums
from mcsim.radio.gain_table import GainTable

_PATHS_AT_ONCE = 2**15
_NS_PER_DRAW, _NS_PER_RANKING = 120, 400
_NO_RECORD = np.zeros((0, 2), np.int64)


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

    def _room(self, start: Ints) -> Ints:
        """Return a record for `add_beams` that can hold all the beams of a batch."""
        each = len(self.region.stations) * np.minimum(np.diff(start), self.rules.serving)
        return np.full((int(each.sum()), 2), -1)

    def _recorded(
        self, rows: slice, start: Ints, places: Floats, coupling: Coupling, record: Ints
    ) -> Paths:
        """Return the paths of the beams that `add_beams` has put in a record."""
        station, column = record[record[:, 0] >= 0].T
        row = np.searchsorted(start, column, "right") - 1
        own = coupling.paths[row * coupling.stride + station if self.is_uplink else column]
        satellites, stations = places[:3, column].T, self.region.places[station]
        power = self.antenna.between(unit(satellites - stations), own[:, :SCALE]) * own[:, SCALE]
        power *= lengths(satellites - stations) ** 2 if coupling.is_pfd else 1.0
        numbers = places[3, column].astype(np.int64)
        found = Paths(rows.start + row, numbers, satellites, stations, power, station >= 0)
        return found.only(power > 0)

    def _rules_for(self, chance: Chance) -> Rules:
        is_lasting = chance.is_lasting and self.rules.selection == turn.RANDOM
        return self.rules._replace(selection=turn.LASTING) if is_lasting else self.rules


@dataclass(frozen=True, eq=False)
class UplinkCrowd(Crowd):
    """Many earth stations that each transmit towards the satellites that they use."""

    is_uplink = True

    def beams(self, target: Floats | None) -> tuple[list[Terminal], GainTable]:
        return list(self.terminals), self.antenna

    def peaks_in_line(self, *, is_tracked: bool) -> bool:
        return not is_tracked and len(self.terminals) == len(self.region.stations)

    @property
    def latitudes_rad(self) -> list[float]:
        return list(np.arcsin(self.region.verticals[:, 2]))

    def power(self, moments: Moments, target: Floats) -> Floats:
        total = np.zeros(moments.count)
        for rows, rules, start, places, coupling, chance in self._batches(moments, target):
            summed = add_beams(self.region, rules, start, places, coupling, chance, _NO_RECORD)
            total[rows] = row_sums(start, summed)
        return total

    def paths(self, moments: Moments, target: Floats) -> Paths:
        found = []
        for rows, rules, start, places, coupling, chance in self._batches(moments, target):
            record = self._room(start)
            add_beams(self.region, rules, start, places, coupling, chance, record)
            found.append(self._recorded(rows, start, places, coupling, record))
        return Paths.joined(found)

    def _batches(
        self, moments: Moments, target: Floats
    ) -> Iterator[tuple[slice, Rules, Ints, Floats, Coupling, Chance]]:
        """Yield each batch's rows, and what `add_beams` needs for it."""
        count = len(self.region.stations)
        fixed = self._towards(target) if len(target) == 1 else None
        most = moments.count if fixed else _PATHS_AT_ONCE // count + 1
        for rows, start, places in self._skies(moments, most):
            chance = moments.chance(self.terminals[0], rows)
            coupling, rules = fixed or self._towards(target[rows]), self._rules_for(chance)
            yield rows, rules, start, places, coupling, chance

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
        total = np.zeros(moments.count)
        for rows, start, places, coupling, chance, floors in self._batches(moments, target):
            laid = self._laid(start, places, coupling, chance, floors, _NO_RECORD)
            total[rows] = row_sums(start, laid)
        return total

    def paths(self, moments: Moments, target: Floats) -> Paths:
        found = []
        for rows, start, places, coupling, chance, floors in self._batches(moments, target):
            record, own = self._room(start), coupling._replace(paths=coupling.paths.copy())
            self._laid(start, places, own, chance, floors, record)
            moment = rows.start + np.repeat(np.arange(len(start) - 1), np.diff(start))
            satellites, numbers = places[:3].T, places[3].astype(np.int64)
            idle = Paths(moment, numbers, satellites, satellites * np.nan, floors, floors < 0)
            beams = self._recorded(rows, start, places, coupling, record)
            found.append(beams_or_floors(beams, idle.only(floors > 0)))
        return Paths.joined(found)

    def _batches(
        self, moments: Moments, target: Floats
    ) -> Iterator[tuple[slice, Ints, Floats, Coupling, Chance, Floats]]:
        """Yield each batch's rows, and what `_laid` needs for it."""
        site = self.receiver.site
        place, up, boresights = site.place, site.fixed(site.up), unit(target - site.place)
        for rows, start, places in self._skies(moments, moments.count):
            paths, chords = paths_down(start, places, place, up, of_rows(boresights, rows))
            nearness = paths[:, SCALE].copy()
            coupling = self._coupling(paths, chords, is_uplink=False, stride=0)
            floors = self.sidelobe * self._reference(self.antenna) * paths[:, SCALE]
            if not self.is_eirp:  # the pfd is that at the victim's station, whatever the range
                floors /= np.maximum(nearness, 1e-300)
            yield rows, start, places, coupling, moments.chance(self.terminals[0], rows), floors

    def _laid(
        self,
        start: Ints,
        places: Floats,
        coupling: Coupling,
        chance: Chance,
        floors: Floats,
        record: Ints,
    ) -> Floats:
        """Return each satellite's linear I/N: the sum of its beams, or its floor if that is more.

        For the worst selection it is the bound that `SteeredDownlink` explains.
        """
        region, rules = self.region, self._rules_for(chance)
        batch = start, places, coupling, chance
        if rules.selection != turn.WORST:
            return np.maximum(add_beams(region, rules, *batch, record), floors)
        every = rules._replace(selection=turn.EVERY)
        most = add_beams(region, every, *batch, _NO_RECORD)
        coupling.paths[:, SCALE] *= np.maximum(most - floors, 0) / np.maximum(most, 1e-300)
        return floors + add_beams(region, rules, *batch, record)
