"""A system with pfd masks as the emitter of a scene, so that both methods can judge its epfd."""

from abc import abstractmethod
from dataclasses import dataclass

import numpy as np

from mcsim.base.arrays import Floats
from mcsim.geometry.emitter import WIDE_RING_SR, Emitter
from mcsim.geometry.epfd.counting import counted, epfds
from mcsim.geometry.epfd.dishes import Dishes, Pointed
from mcsim.geometry.epfd.place import Place
from mcsim.geometry.epfd.source import Heard, Listener, Source
from mcsim.geometry.moments import Moments, Terminal
from mcsim.geometry.paths import Paths
from mcsim.geometry.receiver import Receiver
from mcsim.orbits.sky import Sky
from mcsim.radio.gain_table import GainTable
from mcsim.radio.masks.mask import PfdMask
from mcsim.radio.masks.spikes import smallest_spike_sr


class MaskEmitter(Emitter):
    """Satellites with pfd masks, which may be strong anywhere and count in full in the beam."""

    @property
    @abstractmethod
    def masks(self) -> tuple[PfdMask, ...]:
        """The masks that the satellites use."""

    def beams(self, target: Floats | None) -> tuple[list[Terminal], GainTable]:
        return list(self.terminals), self.receiver.gain

    def peaks_in_line(self, *, is_tracked: bool) -> bool:
        return False

    @property
    def floor(self) -> float:
        return 1.0

    @property
    def smallest_ring_sr(self) -> float:
        return min(WIDE_RING_SR, super().smallest_ring_sr, *map(smallest_spike_sr, self.masks))


@dataclass(frozen=True, eq=False)
class EpfdEmitter(MaskEmitter):
    """An emitter whose power is the epfd at the first of some dishes, in W/m^2 in 1 MHz.

    Its one terminal only tells importance sampling where the exclusion zone ends.
    """

    pointed: Pointed

    @classmethod
    def of(cls, source: Source, dishes: Dishes, place: Place) -> "EpfdEmitter":
        """Return the emitter for a source, as the dishes at a place receive it."""
        return cls.at(Pointed(dishes, Listener(source, place.site), place.boresight))

    @classmethod
    def at(cls, pointed: Pointed) -> "EpfdEmitter":
        """Return the emitter for the source that some pointed dishes receive."""
        listener = pointed.listener
        site, rules = listener.site, listener.rules
        lowest_deg, edge_deg = min(rules.elevations.values), float(rules.exclusions_deg.max())
        terminal = Terminal(site, lowest_deg, edge_deg, "worst", max(rules.co_frequency, 1))
        receiver = Receiver(site, pointed.dishes.gains[0], 1.0)
        return cls(listener.source.fleet, (terminal,), receiver, False, None, pointed)

    @property
    def masks(self) -> tuple[PfdMask, ...]:
        return self.pointed.listener.source.masks

    def power(self, moments: Moments, target: Floats) -> Floats:
        return epfds(self.pointed, moments.views[self.fleet], moments.count)[0, :]

    def paths(self, moments: Moments, target: Floats) -> Paths:
        pointed, site, found = self.pointed, self.receiver.site, []
        for rows, sky in moments.views[self.fleet](site):
            heard = pointed.listener.hear_near(sky, pointed.boresight, pointed.reach)
            own = heard.sky, site, counted(pointed, heard), heard.is_eligible
            found.append(Paths.in_sky(rows, *own, is_steered=False))
        return Paths.joined(found)

    @property
    def peak_receive_gain(self) -> float:
        return 1.0

    def receive_gain(self, paths: Paths, targets: Floats) -> Floats:
        """Return the gain relative to the peak, which may vary round the dish's axis."""
        sky = Sky.of(self.receiver.site, paths.number, paths.satellite)
        heard = Heard(sky, np.ones(len(paths.number)), paths.is_used, np.zeros_like(paths.number))
        return np.asarray(self.pointed.each(heard)[0][0])
