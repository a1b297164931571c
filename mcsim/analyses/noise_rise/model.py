"""A noise-rise study reduced to what both methods work from.

Both give *terms*, along a last axis: each class's power flux-density at the satellite, in W/m^2
over the class's whole band, first weighted by the antenna's gain and then bare.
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
    satellite: FeederSatellite
    patches: Patches
    classes: tuple[DeviceClass, ...]

    @property
    def shares(self) -> Floats:
        percents = np.array([each.percent for each in self.classes])
        return np.asarray(percents / percents.sum())

    def terms(self, paths: Paths, watts: list[Floats], order: int = 1) -> Floats:
        """For one device on each path, given what one of each class sends along it."""
        bare = np.column_stack(watts) * self.shares * paths.spreading_m2[:, None] ** order
        return np.hstack([bare * paths.gain[:, None] ** order, bare])

    def channel_weights(self, order: int = 1) -> Floats:
        """From terms to each channel's dT/T, one channel to a row."""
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
        """Linear dT/T, with the channels along the last axis."""
        return np.asarray(np.einsum("...t,ct->...c", terms, self._channel_weights))

    def rise(self, terms: Floats, channel: int) -> Floats:
        """Linear dT/T in one channel, counted from 0."""
        return np.asarray(np.einsum("...t,t->...", terms, self._channel_weights[channel]))

    def pfd_w(self, terms: Floats) -> Floats:
        """In the worst 1 MHz from the satellite's first channel to its last."""
        return np.asarray(np.einsum("...t,wt->...w", terms, self._window_weights).max(axis=-1))

    @cached_property
    def _channel_weights(self) -> Floats:
        return self.channel_weights()

    @cached_property
    def _window_weights(self) -> Floats:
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
