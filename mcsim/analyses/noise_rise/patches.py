"""Devices on the ground, as both methods take them."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mcsim.base.arrays import Floats, Ints
from mcsim.orbits.earth import EARTH_RADIUS_KM, unit, verticals


@dataclass(frozen=True, eq=False)
class Patches:
    """Each row of `centres_deg` has its `devices`, spread evenly over a patch of one size.

    A size of zero makes points. A patch that would pass a pole ends there.
    """

    centres_deg: Floats
    devices: Floats
    height_deg: float = 0.0
    width_deg: float = 0.0

    @property
    def count(self) -> float:
        return float(self.devices.sum())

    def areas_km2(self) -> Floats:
        south, north = self._sines(np.array([-0.5, 0.5])).T
        return np.asarray(EARTH_RADIUS_KM**2 * math.radians(self.width_deg) * (north - south))

    def with_count(self, count: float) -> "Patches":
        devices = self.devices / self.count * count
        return Patches(self.centres_deg, devices, self.height_deg, self.width_deg)

    def cut(self, largest_deg: float) -> "Patches":
        """Into patches that are small enough to count as points."""
        if not self.height_deg:
            return self
        rows, columns = (
            math.ceil(side / largest_deg) for side in (self.height_deg, self.width_deg)
        )
        sines = self._sines(np.linspace(-0.5, 0.5, rows + 1))
        latitudes = np.degrees(np.arcsin((sines[:, 1:] + sines[:, :-1]) / 2))
        east_deg = self.width_deg * ((np.arange(columns) + 0.5) / columns - 0.5)
        shares = np.diff(sines) / (sines[:, -1:] - sines[:, :1]) / columns
        *centres, devices = np.broadcast_arrays(
            latitudes[:, :, None],
            self.centres_deg[:, 1, None, None] + east_deg,
            (self.devices[:, None] * shares)[:, :, None],
        )
        return Patches(
            np.stack(centres, axis=-1).reshape(-1, 2),
            devices.ravel(),
            self.height_deg / rows,
            self.width_deg / columns,
        )

    def merged(self, size_deg: float) -> "Patches":
        """Points that share a square of that size become one, at their centre of mass."""
        is_used = self.devices > 0
        centres, devices = self.centres_deg[is_used], self.devices[is_used]
        row, column = np.floor((centres + np.array([90, 180])) % 360 / size_deg).T
        _, square = np.unique(row * math.ceil(361 / size_deg) + column, return_inverse=True)
        moments = [np.bincount(square, devices * axis) for axis in verticals(centres).T]
        x, y, z = unit(np.column_stack(moments)).T
        places = np.degrees(np.column_stack([np.arctan2(z, np.hypot(x, y)), np.arctan2(y, x)]))
        return Patches(places, np.bincount(square, devices).astype(float))

    def occupied(self) -> "Patches":
        """Without the patches that have no devices."""
        has = self.devices > 0
        return Patches(self.centres_deg[has], self.devices[has], self.height_deg, self.width_deg)

    def draw(self, rng: np.random.Generator, count: int) -> Floats:
        """Unit vectors to devices that are picked at random."""
        return verticals(self.places_deg(rng, rng.random(count)))

    def places_deg(self, rng: np.random.Generator, shares: Floats) -> Floats:
        """Where the devices are that stand at those shares, from 0 to 1, of the whole list."""
        count = len(shares)
        picked = np.searchsorted(self._running[:-1], self._running[-1] * shares, "right")
        south, north = self._sines(np.array([-0.5, 0.5]), picked).T
        latitudes = np.degrees(np.arcsin(south + (north - south) * rng.random(count)))
        longitudes = self.centres_deg[picked, 1] + self.width_deg * (rng.random(count) - 0.5)
        return np.column_stack([latitudes, longitudes])

    @cached_property
    def _running(self) -> Floats:
        return np.cumsum(self.devices)

    def _sines(self, heights: Floats, rows: Ints | slice = slice(None)) -> Floats:
        latitudes_deg = self.centres_deg[rows, :1] + self.height_deg * heights
        return np.asarray(np.sin(np.radians(np.clip(latitudes_deg, -90, 90))))
