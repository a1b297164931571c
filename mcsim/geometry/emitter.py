"""One network's transmitters, as a victim receives them."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mcsim.base.arrays import Floats
from mcsim.geometry.moments import Moments, Terminal
from mcsim.geometry.receiver import Receiver
from mcsim.orbits import selection
from mcsim.orbits.fleet import Fleet
from mcsim.orbits.selection import Pool
from mcsim.orbits.sky import Sky
from mcsim.radio.gain_table import GainTable


class Offer(NamedTuple):
    """Each satellite's I/N if `terminal` uses it, and `sidelobe` times that if not."""

    rows: slice
    sky: Sky
    power: Floats
    terminal: Terminal
    pool: Pool
    sidelobe: float = 0.0


@dataclass(frozen=True, eq=False)
class Emitter(ABC):
    """A transmitter has 1 W/MHz of e.i.r.p. at its peak, or lays a unit pfd on its receiver."""

    fleet: Fleet
    terminals: tuple[Terminal, ...]
    receiver: Receiver
    is_eirp: bool
    antenna: GainTable | None

    @abstractmethod
    def offers(self, moments: Moments, target: Floats) -> Iterator[Offer]:
        """`target` has the victim's satellite for each moment, or one row for all."""

    @abstractmethod
    def beams(self, target: Floats | None) -> tuple[list[Terminal], GainTable]:
        """The antenna for which satellites in line with the victim's matter, and where it stands.

        With one row for `target`, those that cannot be heard are left out, and the loudest leads.
        """

    @property
    def selection_matters(self) -> bool:
        return True

    def peaks_in_line(self, *, is_tracked: bool) -> bool:
        """Whether no beam but that of `beams` can sweep across the victim now and then."""
        at_site = all(
            np.array_equal(one.site.place, self.receiver.site.place) for one in self.terminals
        )
        return at_site and not self.receiver.is_at_nadir

    def power(self, moments: Moments, target: Floats) -> Floats:
        """Linear I/N at each moment."""
        total = np.zeros(moments.count)
        for rows, sky, power, terminal, pool, sidelobe in self.offers(moments, target):
            serves = moments.choose(terminal, pool, sky, rows, power)
            total[rows] += selection.totals(sky.start, power, serves, sidelobe)
        return total

    def _reference(self, antenna: GainTable) -> float:
        """The gain that the stated level goes with. A receiver is on its transmitter's axis."""
        return antenna.peak if self.is_eirp else antenna.on_axis

    def _pfd_w(self, own_range_km: Floats, range_km: Floats) -> Floats:
        """At `range_km`, where the transmitter has its `_reference` gain."""
        if self.is_eirp:
            return 1 / (4e6 * math.pi) / range_km**2
        return (own_range_km / range_km) ** 2


def of_rows(per_moment: Floats, rows: slice) -> Floats:
    return per_moment if len(per_moment) == 1 else per_moment[rows]


def eligible_only(terminal: Terminal, sky: Sky) -> tuple[Sky, Pool]:
    """Where only the satellites in use matter, the rest need no further work."""
    sky = sky.only(terminal.pool(sky).is_eligible)
    return sky, Pool(sky.start, np.ones(len(sky.x), dtype=bool), terminal.serving)
