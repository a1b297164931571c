"""Satellites that steer a beam on each station that they serve, into an earth station."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mcsim.base.arrays import Flags, Floats, Ints
from mcsim.base.compiled import compiled
from mcsim.geometry.downlink import Downlink
from mcsim.geometry.emitter import Offer, eligible_only, of_rows
from mcsim.geometry.moments import Moments, Terminal
from mcsim.orbits.earth import lengths, unit
from mcsim.orbits.sky import Sky
from mcsim.radio.gain_table import GainTable


class _Floors(NamedTuple):
    """The satellites that the victim sees, listed as in a `Sky`, and each one's side-lobe I/N."""

    start: Ints
    number: Ints
    power: Floats


@dataclass(frozen=True, eq=False)
class SteeredDownlink(Downlink):
    """A satellite lays the greater of its `sidelobe` floor and the sum of its beams."""

    antenna: GainTable

    def offers(self, moments: Moments, target: Floats) -> Iterator[Offer]:
        """Each beam's own I/N, with no regard to the floor."""
        boresights = unit(target - self.receiver.site.place)
        for terminal in self.terminals:
            for rows, whole_sky in moments.views[self.fleet](terminal.site):
                sky, pool = eligible_only(terminal, whole_sky)
                axes = sky.for_each_satellite(of_rows(boresights, rows))
                yield Offer(rows, sky, self._beams(terminal, sky, axes), terminal, pool)

    @property
    def selection_matters(self) -> bool:
        return super().selection_matters or len(self.terminals) > 1

    @property
    def _is_at_nadir(self) -> bool:
        return False

    def power(self, moments: Moments, target: Floats) -> Floats:
        floors = self._floors(moments, target)
        is_worst = self.terminals[0].selection == "worst"
        excess = self._worst_excess if is_worst else self._excess
        laid = floors.power + excess(moments, target, floors)
        snapshots = np.repeat(np.arange(moments.count), np.diff(floors.start))
        return np.asarray(np.bincount(snapshots, laid, moments.count), dtype=float)

    def _excess(self, moments: Moments, target: Floats, floors: _Floors) -> Floats:
        """By how much each satellite's beams together pass its floor."""
        summed = np.zeros(len(floors.power) + 1)
        for rows, sky, power, terminal, pool, _ in self.offers(moments, target):
            serves = moments.choose(terminal, pool, sky, rows, power)
            np.add.at(summed, _entries(floors, rows.start, sky, serves), power[serves])
        return np.maximum(summed[:-1] - floors.power, 0)

    def _worst_excess(self, moments: Moments, target: Floats, floors: _Floors) -> Floats:
        """No less than `_excess` under any choice that the stations can make together.

        A satellite's excess is convex in the sum of its beams, so it lies under the chord that ends
        where every station uses that satellite. On the chords each station can choose alone.
        """
        most = np.zeros(len(floors.power) + 1)
        for rows, sky, power, _, pool, _ in self.offers(moments, target):
            np.add.at(most, _entries(floors, rows.start, sky, pool.is_eligible), power)
        slopes = np.maximum(most - np.append(floors.power, 0), 0) / np.maximum(most, 1e-300)
        summed = np.zeros(len(most))
        for rows, sky, power, terminal, pool, _ in self.offers(moments, target):
            entries = _entries(floors, rows.start, sky, pool.is_eligible)
            merit = power * slopes[entries]
            serves = moments.choose(terminal, pool, sky, rows, merit)
            np.add.at(summed, entries[serves], merit[serves])
        return summed[:-1]

    def _floors(self, moments: Moments, target: Floats) -> _Floors:
        batches = [
            (np.diff(sky.start), sky.number.copy(), self.sidelobe * power)
            for _, sky, power in self._at_site(moments, target)
        ]
        counts, numbers, powers = map(np.concatenate, zip(*batches, strict=True))
        return _Floors(np.append(0, np.cumsum(counts)), numbers, powers)

    def _beams(self, terminal: Terminal, sky: Sky, boresights: Floats) -> Floats:
        receiver, places = self.receiver, sky.places(terminal.site)
        paths = places - receiver.site.place
        range_km, directions = lengths(paths), unit(paths)
        off_axis = self.antenna.between(directions, unit(places - terminal.site.place))
        pfd_w = self._pfd_w(sky.range_km, range_km) * off_axis / self._reference(self.antenna)
        is_up = np.einsum("ij,j->i", paths, receiver.site.fixed(receiver.site.up)) >= 0
        gain = receiver.gain.between(directions, boresights)
        return np.asarray(is_up * pfd_w * gain * receiver.i_over_n_per_pfd)


@compiled
def _entries(floors: _Floors, first_snapshot: int, sky: Sky, wanted: Flags) -> Ints:
    """Where each `wanted` satellite stands in `floors`, or past their end if it is not there."""
    found, filled = np.full(np.count_nonzero(wanted), len(floors.number)), 0
    for row in range(len(sky.start) - 1):
        first, end = floors.start[first_snapshot + row], floors.start[first_snapshot + row + 1]
        for satellite in range(sky.start[row], sky.start[row + 1]):
            if wanted[satellite]:
                for entry in range(first, end):
                    if floors.number[entry] == sky.number[satellite]:
                        found[filled] = entry
                        break
                filled += 1
    return found
