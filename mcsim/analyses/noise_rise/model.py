"""A noise-rise study reduced to what the quadrature and the simulation both work from.

Both methods compute *terms*, from which dT/T and the pfd follow. A term is the power flux-density
at the satellite from one class of devices, in W/m^2 over the class's whole band. With n classes, an
array has 2n terms along its last axis: the first n are weighted by the gain of the satellite's
antenna and give dT/T, and the last n are unweighted and give the pfd.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mcsim.analyses.noise_rise.devices import DeviceClass, share_in_band
from mcsim.analyses.noise_rise.patches import Patches
from mcsim.analyses.noise_rise.satellite import FeederSatellite, Paths
from mcsim.base.arrays import Floats
from mcsim.base.decibels import from_db
from mcsim.radio.link import i_over_n_per_pfd


@dataclass(frozen=True, eq=False)
class Model:
    """The satellite, where the devices are, and their classes, which are mixed alike everywhere."""

    satellite: FeederSatellite
    patches: Patches
    classes: tuple[DeviceClass, ...]

    @property
    def shares(self) -> Floats:
        """The fraction of all devices that is in each class. The fractions add up to 1."""
        percents = np.array([each.percent for each in self.classes])
        return np.asarray(percents / percents.sum())

    def terms(self, paths: Paths, watts: list[Floats], order: int = 1) -> Floats:
        """Return what one device adds to the terms, with a row for each path.

        `watts` has an array for each class, of a device's e.i.r.p. along each path, and the classes
        are weighted by their shares. With `order` 2, `watts` holds mean squares, and so does the
        result.
        """
        bare = np.column_stack(watts) * self.shares * paths.spreading_m2[:, None] ** order
        return np.hstack([bare * paths.gain[:, None] ** order, bare])

    def channel_weights(self, order: int = 1) -> Floats:
        """Return the matrix, by channel and term, that turns terms into linear dT/T.

        With `order` 2, it works on mean squares, and gives the mean square of a device's dT/T.
        """
        own = self.satellite
        scale = from_db(-own.polarisation_isolation_db) / own.bandwidth_mhz
        weights = [
            [
                share_in_band(each, centre_mhz, own.bandwidth_mhz, order)
                * (scale * i_over_n_per_pfd(centre_mhz / 1000, own.noise_temperature_k)) ** order
                for each in self.classes
            ]
            for centre_mhz in own.channels_mhz
        ]
        return np.hstack([weights, np.zeros_like(weights)])

    def rises(self, terms: Floats) -> Floats:
        """Return the linear dT/T that the terms give, with the channels along the last axis."""
        return np.asarray(np.einsum("...t,ct->...c", terms, self._channel_weights))

    def rise(self, terms: Floats, channel: int) -> Floats:
        """Return the linear dT/T that the terms give in one channel, counted from 0."""
        return np.asarray(np.einsum("...t,t->...", terms, self._channel_weights[channel]))

    def pfd_w(self, terms: Floats) -> Floats:
        """Return the pfd, in W/m^2, in the worst 1 MHz of the span of the satellite's channels."""
        return np.asarray(np.einsum("...t,wt->...w", terms, self._window_weights).max(axis=-1))

    @cached_property
    def _channel_weights(self) -> Floats:
        return self.channel_weights()

    @cached_property
    def _window_weights(self) -> Floats:
        """The matrix that turns terms into the pfd in each 1 MHz that could be the worst."""
        own = self.satellite
        # The spectrum is flat between the edges of channels, so the worst window touches one.
        centres = [
            centre + side * each.bandwidth_mhz / 2 + shift
            for each in self.classes
            for centre in each.channels_mhz
            for side in (-1, 1)
            for shift in (-0.5, 0.5)
        ]
        reach = max(own.bandwidth_mhz - 1, 0) / 2
        windows = np.unique(
            np.clip(centres, own.channels_mhz[0] - reach, own.channels_mhz[-1] + reach)
        )
        weights = np.unique(
            [[share_in_band(each, at, 1) for each in self.classes] for at in windows], axis=0
        )
        return np.hstack([np.zeros_like(weights), weights])
