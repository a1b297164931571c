"""Follow one network's power, at the moments where a limit binds, back along its paths."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mcsim.base.arrays import Flags, Floats, Ints
from mcsim.base.decibels import from_db
from mcsim.geometry.emitter import Emitter
from mcsim.geometry.moments import Moments
from mcsim.geometry.paths import Paths
from mcsim.orbits.earth import lengths

# A path is in an antenna's main beam if the gain along it is within 15 dB of the peak. The little
# more keeps out a pattern's first side lobe, if that is flat at exactly this level.
MAIN_BEAM = float(from_db(-14.99))


@dataclass(frozen=True, eq=False)
class Traced:
    """The paths of an emitter at some moments, with an entry for each path in every property.

    `target` is the victim's, for each moment or for them all.
    """

    emitter: Emitter
    paths: Paths
    target: Floats
    count: int

    @classmethod
    def of(cls, emitter: Emitter, moments: Moments, target: Floats) -> "Traced":
        return cls(emitter, emitter.paths(moments, target), target, moments.count)

    @cached_property
    def targets(self) -> Floats:
        """The place of the victim's satellite, as one row for all paths if it stands still."""
        return self.target if len(self.target) == 1 else self.target[self.paths.moment]

    @cached_property
    def fractions(self) -> Floats:
        """The path's fraction of the network's power at its moment."""
        return self.paths.power / self.by_moment(self.paths.power)[self.paths.moment]

    @cached_property
    def gains(self) -> Floats:
        """The victim's linear gain."""
        return self.emitter.receive_gain(self.paths, self.targets)

    @cached_property
    def ranges_km(self) -> Floats:
        """The distance from the transmitter to the victim's antenna."""
        if self.emitter.is_uplink:
            return lengths(self.targets - self.paths.station)
        return lengths(self.paths.satellite - self.emitter.receiver.site.place)

    @cached_property
    def spreads(self) -> Floats:
        """The pfd at the victim for a unit e.i.r.p., or over the pfd at the beam's own end."""
        if self.emitter.is_eirp:
            return np.asarray(1 / (4e6 * np.pi * self.ranges_km**2))
        own_km = lengths(self.paths.satellite - self.paths.station)
        return np.asarray(np.nan_to_num((own_km / self.ranges_km) ** 2, nan=1.0))

    @cached_property
    def emissions(self) -> Floats:
        """The linear level towards the victim, over the unit level: what `spreads` then scales."""
        per_pfd = self.emitter.receiver.i_over_n_per_pfd
        return self.paths.power / (per_pfd * self.gains * self.spreads)

    @cached_property
    def discriminations(self) -> Floats:
        """The part of `emissions` that comes from the transmitter's antenna or side-lobe level."""
        if self.emitter.antenna:
            return self.emissions
        return np.where(self.paths.is_used, 1.0, self.emitter.floor)

    @cached_property
    def is_from_main_beam(self) -> Flags:
        return self.paths.is_used & (self.discriminations > MAIN_BEAM)

    @cached_property
    def is_into_main_beam(self) -> Flags:
        return self.gains > MAIN_BEAM * self.emitter.peak_receive_gain

    def by_moment(self, values: Floats) -> Floats:
        """Return the sum of the paths' values at each moment."""
        return np.asarray(np.bincount(self.paths.moment, values, self.count))


def spaced(weights: Floats, count: int) -> Ints:
    """Return `count` indices, each about as often as its share of the weights says."""
    sums = np.cumsum(weights)
    return np.asarray(np.searchsorted(sums, (np.arange(count) + 0.5) / count * sums[-1]))
