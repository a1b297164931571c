"""One network's transmitters, as a victim receives them."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from mcsim.base.arrays import Flags, Floats
from mcsim.geometry.moments import Moments, Terminal
from mcsim.geometry.paths import Paths
from mcsim.geometry.receiver import Receiver
from mcsim.orbits import selection
from mcsim.orbits.earth import unit
from mcsim.orbits.fleet import Fleet
from mcsim.orbits.selection import Pool
from mcsim.orbits.sky import Sky
from mcsim.radio.gain_table import GainTable

# A table or a far lobe with no spike is taken to have a strong region of at least this size.
WIDE_RING_SR = 0.05


class Offer(NamedTuple):
    """The interference that each satellite would bring if a terminal chose it.

    `rows` are the moments of this batch. `power` has a linear I/N for each satellite in `sky`,
    which counts in full if `terminal` selects it from `pool`, and times `sidelobe` if not.
    """

    rows: slice
    sky: Sky
    power: Floats
    terminal: Terminal
    pool: Pool
    sidelobe: float = 0.0

    def taken(self, moments: Moments) -> Flags:
        """Flag the satellites that the terminal selects."""
        floors = self.sidelobe * selection.row_sums(self.sky.start, self.power)
        return moments.choose(self.terminal, self.pool, self.sky, self.rows, self.power, floors)


@dataclass(frozen=True, eq=False)
class Emitter(ABC):
    """The transmitters of one interfering network, and the I/N that they cause at `receiver`.

    The I/N is for a unit level, which the `Scene` scales. If `is_eirp`, each transmitter has a peak
    e.i.r.p. density of 1 W/MHz; otherwise it lays 1 W/m^2 in 1 MHz on its own receiver. `terminals`
    are the network's earth stations, and `antenna` is its transmitting pattern.

    The methods' `target` is the Earth-fixed position of the victim's satellite in km, with one row
    for each moment, or a single row if that satellite stands still.
    """

    fleet: Fleet
    terminals: tuple[Terminal, ...]
    receiver: Receiver
    is_eirp: bool
    antenna: GainTable | None
    is_uplink: ClassVar[bool] = False

    @abstractmethod
    def power(self, moments: Moments, target: Floats) -> Floats:
        """Return the network's total linear I/N at each moment, after the terminals have chosen."""

    @abstractmethod
    def paths(self, moments: Moments, target: Floats) -> Paths:
        """Return the terms of `power`, which is far slower than their sum.

        Where `power` is only a bound, as for the worst selection of many beams, they sum to less.
        """

    def receive_gain(self, paths: Paths, targets: Floats) -> Floats:
        """Return the victim's linear gain along each path, given its `target` at that moment."""
        return self.receiver.gain.between(*self.arrivals(paths, targets))

    @property
    def peak_receive_gain(self) -> float:
        """The greatest that `receive_gain` can be."""
        return self.receiver.gain.peak

    def arrivals(self, paths: Paths, targets: Floats) -> tuple[Floats, Floats]:
        """Return unit vectors from the victim's antenna to each transmitter, and along its axis."""
        site = self.receiver.site.place
        if not self.is_uplink:
            return unit(paths.satellite - site), unit(targets - site)
        centre = 0.0 if self.receiver.is_at_nadir else site
        return unit(paths.station - targets), unit(centre - targets)

    @abstractmethod
    def beams(self, target: Floats | None) -> tuple[list[Terminal], GainTable]:
        """Return the terminals that see in-line events, and the pattern that shapes the events.

        In such an event a satellite of the fleet nears the line from a terminal to the victim's
        satellite. `target` is a single row, or None if that satellite moves. Given a row, an uplink
        sorts its terminals by the victim's gain towards them, highest first, and drops those that
        the victim cannot hear, but always keeps one.
        """

    def line_end(self, target: Floats) -> Floats:
        """Return where the lines of `beams` end, if the scene's victim points at `target`."""
        return target

    @property
    def selection_matters(self) -> bool:
        """Whether the I/N depends on which satellites the terminals select."""
        return True

    def peaks_in_line(self, *, is_tracked: bool) -> bool:
        """Whether the in-line events of `beams` are the only rare cause of strong interference.

        They are not if another beam can sweep across the victim, or the victim's across a station.
        `is_tracked` says whether the victim tracks a non-GSO satellite.
        """
        at_site = all(
            np.array_equal(one.site.place, self.receiver.site.place) for one in self.terminals
        )
        return at_site and not self.receiver.is_at_nadir

    @property
    def choosers(self) -> list[Terminal]:
        """The terminals whose selections importance sampling should favour."""
        return [
            one for one in self.terminals if one.selection == "random" and self.selection_matters
        ]

    @property
    def floor(self) -> float:
        """The linear ratio at which a satellite counts when no station uses it."""
        return 0.0

    @property
    def activity(self) -> float:
        """The fraction of the time in which each station is active."""
        return 1.0

    @property
    def latitudes_rad(self) -> list[float]:
        """The latitudes of all the sites that see in-line events."""
        return [math.asin(each.site.up[2]) for each in self.beams(None)[0]]

    @property
    def nadir_beam(self) -> GainTable | None:
        """The satellites' antenna, if it points at nadir."""
        return None

    @property
    def overhead_rad(self) -> float:
        """The radius of a peak in the pfd from straight overhead, or infinity if there is none."""
        return math.inf

    @property
    def smallest_ring_sr(self) -> float:
        """The solid angle of the smallest ring of sky in which a pattern or table has a spike."""
        gains = (self.receiver.gain, self.antenna)
        return min(
            min(gain.smallest_ring_sr, WIDE_RING_SR if gain.has_far_lobe else math.inf)
            for gain in gains
            if gain
        )

    @property
    def work_ns(self) -> float:
        """Roughly the nanoseconds that one snapshot takes."""
        return self.fleet.work_ns * len(self.terminals)

    def _reference(self, antenna: GainTable) -> float:
        """Return the linear gain at which the level holds: peak for e.i.r.p., on-axis for pfd."""
        return antenna.peak if self.is_eirp else antenna.on_axis


class SiteBySite(Emitter):
    """An emitter that takes a sky for each of its terminals, which is quickest if it has one."""

    @abstractmethod
    def offers(self, moments: Moments, target: Floats) -> Iterator[Offer]:
        """Yield the I/N of every possible selection, for each terminal and batch of moments."""

    def power(self, moments: Moments, target: Floats) -> Floats:
        total = np.zeros(moments.count)
        for offer in self.offers(moments, target):
            serves = offer.taken(moments)
            total[offer.rows] += selection.totals(
                offer.sky.start, offer.power, serves, offer.sidelobe
            )
        return total

    def _paths_of(self, offers: Iterator[Offer], moments: Moments) -> Paths:
        found = []
        for offer in offers:
            (rows, sky, power, terminal, _, sidelobe), serves = offer, offer.taken(moments)
            power = power * np.where(serves, 1.0, sidelobe)
            found.append(
                Paths.in_sky(rows, sky, terminal.site, power, serves, is_steered=self.is_uplink)
            )
        return Paths.joined(found)

    def _pfd_w(self, own_range_km: Floats, range_km: Floats) -> Floats:
        """Return the pfd at `range_km`, in W/m^2 in 1 MHz, in a direction of `_reference` gain.

        `own_range_km` is the range to the transmitter's own receiver, where a pfd level is stated.
        """
        if self.is_eirp:
            return 1 / (4e6 * math.pi) / range_km**2
        return (own_range_km / range_km) ** 2


def of_rows(per_moment: Floats, rows: slice) -> Floats:
    """Return a batch's rows of an array, or the array itself if one row stands for all moments."""
    return per_moment if len(per_moment) == 1 else per_moment[rows]


def eligible_only(terminal: Terminal, sky: Sky) -> tuple[Sky, Pool]:
    """Return the sky without the satellites that the terminal cannot use, and its pool.

    This saves work where only the satellites in use interfere.
    """
    sky = sky.only(terminal.pool(sky).is_eligible)
    return sky, Pool(sky.start, np.ones(len(sky.x), dtype=bool), terminal.serving)
