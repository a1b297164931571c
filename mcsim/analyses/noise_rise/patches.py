"""Where the devices are on the ground, in the form that both methods use."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mcsim.base.arrays import Floats, Ints
from mcsim.base.sphere import cell_areas_km2, gathered, verticals


@dataclass(frozen=True, eq=False)
class Patches:
    """Devices in patches of the ground, which are rectangles of latitude and longitude.

    `centres_deg` has a row of latitude and longitude for each patch, and `devices` has its number
    of devices, which need not be whole. They are spread evenly by area. All patches have the same
    height and width, and are points if those are zero. A patch that would pass a pole ends there.
    """

    centres_deg: Floats
    devices: Floats
    height_deg: float = 0.0
    width_deg: float = 0.0

    @property
    def count(self) -> float:
        """The number of devices in all the patches."""
        return float(self.devices.sum())

    def areas_km2(self) -> Floats:
        """Return each patch's area on a spherical Earth, which is 0 for a point."""
        return cell_areas_km2(self.centres_deg[:, 0], self.height_deg, self.width_deg)

    def with_count(self, count: float) -> "Patches":
        """Return these patches with their devices scaled to add up to `count`."""
        devices = self.devices / self.count * count
        return Patches(self.centres_deg, devices, self.height_deg, self.width_deg)

    def cut(self, largest_deg: float) -> "Patches":
        """Return these patches cut into cells whose sides are at most `largest_deg`.

        A patch's devices are shared among its cells by area. Points are returned as they are.
        """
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
        """Return one point for each square of side `size_deg` that has devices.

        A patch belongs to the square that holds its centre. The point is at the centre of mass of
        the square's devices.
        """
        return Patches(*gathered(self.centres_deg, self.devices, size_deg))

    def occupied(self) -> "Patches":
        """Return only the patches that have devices."""
        has = self.devices > 0
        return Patches(self.centres_deg[has], self.devices[has], self.height_deg, self.width_deg)

    def draw(self, rng: np.random.Generator, count: int) -> Floats:
        """Return `count` rows of unit vectors from the Earth's centre to random devices."""
        return verticals(self.places_deg(rng, rng.random(count)))

    def places_deg(self, rng: np.random.Generator, shares: Floats) -> Floats:
        """Return a row of latitude and longitude for each of `shares`, which run from 0 to 1.

        A share picks a patch by inverting the cumulative distribution of the devices over the
        patches. The place within the patch is random, and uniform by area.
        """
        count = len(shares)
        picked = np.searchsorted(self._running[:-1], self._running[-1] * shares, "right")
        south, north = self._sines(np.array([-0.5, 0.5]), picked).T
        latitudes = np.degrees(np.arcsin(south + (north - south) * rng.random(count)))
        longitudes = self.centres_deg[picked, 1] + self.width_deg * (rng.random(count) - 0.5)
        return np.column_stack([latitudes, longitudes])

    @cached_property
    def _running(self) -> Floats:
        """The cumulative number of devices, patch by patch."""
        return np.cumsum(self.devices)

    def _sines(self, heights: Floats, rows: Ints | slice = slice(None)) -> Floats:
        """Return the sine of the latitude, by patch and by each of `heights`.

        A height runs from -0.5 at a patch's southern edge to 0.5 at its northern edge.
        """
        latitudes_deg = self.centres_deg[rows, :1] + self.height_deg * heights
        return np.asarray(np.sin(np.radians(np.clip(latitudes_deg, -90, 90))))
