"""Downlink interference from satellites that steer a beam at each station that they serve."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mcsim.base.arrays import Flags, Floats, Ints
from mcsim.base.compiled import compiled
from mcsim.geometry.downlink import Downlink
from mcsim.geometry.emitter import Offer, eligible_only, of_rows
from mcsim.geometry.moments import Moments, Terminal
from mcsim.geometry.paths import Paths, beams_or_floors
from mcsim.orbits.earth import lengths, unit
from mcsim.orbits.sky import Sky
from mcsim.radio.gain_table import GainTable


class _Floors(NamedTuple):
    """The satellites that the victim sees, laid out as in a `Sky`, with their side-lobe I/N."""

    start: Ints
    number: Ints
    power: Floats


@dataclass(frozen=True, eq=False)
class SteeredDownlink(Downlink):
    """Satellites that point `antenna` at each of the network's terminals that selects them.

    A satellite's I/N is the sum over its beams, or its floor if that is greater. The floor is
    `sidelobe` times the I/N of a beam pointed at the victim's station.
    """

    antenna: GainTable

    def offers(self, moments: Moments, target: Floats) -> Iterator[Offer]:
        """Yield the I/N of a beam from each eligible satellite to each terminal, without floors."""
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
    def nadir_beam(self) -> None:
        return None

    def power(self, moments: Moments, target: Floats) -> Floats:
        floors = self._floors(moments, target)
        summed = np.zeros(len(floors.power) + 1)
        for offer, serves, counted in self._choices(moments, target, floors):
            np.add.at(summed, _entries(floors, offer.rows.start, offer.sky, serves), counted)
        is_worst = self.terminals[0].selection == "worst"
        excess = summed[:-1] if is_worst else np.maximum(summed[:-1] - floors.power, 0)
        snapshots = np.repeat(np.arange(moments.count), np.diff(floors.start))
        return np.asarray(np.bincount(snapshots, floors.power + excess, moments.count), dtype=float)

    def paths(self, moments: Moments, target: Floats) -> Paths:
        site, choices = (
            self.receiver.site,
            self._choices(moments, target, self._floors(moments, target)),
        )
        beams = Paths.joined(
            Paths.in_sky(rows, sky, terminal.site, power * serves, serves, is_steered=True)
            for (rows, sky, power, terminal, *_), serves, _ in choices
        )
        floors = Paths.joined(
            Paths.in_sky(rows, sky, site, self.sidelobe * power, power < 0, is_steered=False)
            for rows, sky, power in self._at_site(moments, target)
        )
        return beams_or_floors(beams, floors)

    def _choices(
        self, moments: Moments, target: Floats, floors: _Floors
    ) -> Iterator[tuple[Offer, Flags, Floats]]:
        """Yield each offer, the satellites that are taken, and the linear I/N of their beams.

        Under the worst selection the last is instead what each beam adds to a bound on the excess
        of the beams over the floors, which holds under any selection. A satellite's excess is
        convex in the sum of its beams, so it lies under the chord from no beam to the beams of
        every station that may use it. The chords are linear, so each station can maximise its own
        term without regard to the others.
        """
        slopes = self._slopes(moments, target, floors)
        for offer in self.offers(moments, target):
            rows, sky, merit, terminal, pool, _ = offer
            if slopes is not None:
                merit = merit * slopes[_entries(floors, rows.start, sky, pool.is_eligible)]
            serves = moments.choose(terminal, pool, sky, rows, merit)
            yield offer, serves, merit[serves]

    def _slopes(self, moments: Moments, target: Floats, floors: _Floors) -> Floats | None:
        """Return the slope of each satellite's chord, or None unless the selection is the worst."""
        if self.terminals[0].selection != "worst":
            return None
        most = np.zeros(len(floors.power) + 1)
        for rows, sky, power, _, pool, _ in self.offers(moments, target):
            np.add.at(most, _entries(floors, rows.start, sky, pool.is_eligible), power)
        excess = np.maximum(most - np.append(floors.power, 0), 0)
        return np.asarray(excess / np.maximum(most, 1e-300))

    def _floors(self, moments: Moments, target: Floats) -> _Floors:
        """Return the floor of every satellite above the victim's horizon, at all the moments."""
        batches = [
            (np.diff(sky.start), sky.number.copy(), self.sidelobe * power)
            for _, sky, power in self._at_site(moments, target)
        ]
        counts, numbers, powers = map(np.concatenate, zip(*batches, strict=True))
        return _Floors(np.append(0, np.cumsum(counts)), numbers, powers)

    def _beams(self, terminal: Terminal, sky: Sky, boresights: Floats) -> Floats:
        """Return the linear I/N from each satellite in `sky`, if it pointed a beam at `terminal`.

        `boresights` are the victim's, as Earth-fixed unit vectors. A satellite below the victim's
        horizon gives 0.
        """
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
    """Return the index in `floors` of each `wanted` satellite of `sky`.

    `sky` starts at moment `first_snapshot`. A satellite that the victim does not see gets the index
    just past the end.
    """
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
