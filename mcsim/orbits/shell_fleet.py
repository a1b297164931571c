"""The satellites of Walker shells."""

import math
from collections.abc import Hashable, Sequence
from functools import partial

import numpy as np

from mcsim.base.arrays import Floats
from mcsim.orbits.cells import Cells, refine
from mcsim.orbits.circular import CircularSkies
from mcsim.orbits.crossings import Lines
from mcsim.orbits.earth import EARTH_RADIUS_KM, Site
from mcsim.orbits.elliptical import elliptical_skies
from mcsim.orbits.fleet import Aimed, Fleet, View, turning_rad_s
from mcsim.orbits.in_line import aim
from mcsim.orbits.locks import OwnTies
from mcsim.orbits.shell import (
    Angles,
    Shell,
    angle_periods,
    angle_rates,
    eccentricity_of,
    is_round,
    satellite_count,
    semi_major_axis_km,
    slot_spacing_rad,
    start_angles,
)
from mcsim.orbits.sky import Batches
from mcsim.orbits.tracks import Tracks

_NS_PER_SHELL, _NS_IN_VIEW, _NS_FOR_KEPLER = 300, 15, 10


class ShellFleet(Fleet):
    """The satellites of Walker shells, numbered by shell, then by plane, then within the plane.

    A snapshot takes two dimensions for each shell, its anomaly and node, and then one for each
    perigee that turns. If the satellites `are_alike`, those two angles need cover only one spacing
    of satellites and of planes; otherwise each covers a full turn.

    Angles with the same label in `ties` share a draw, which is added to their starting values. A
    tied shell is never aimed at a line of sight, because that would move it without the others.
    """

    def __init__(
        self,
        shells: Sequence[Shell],
        *,
        are_alike: bool = True,
        ties: OwnTies | None = None,
    ) -> None:
        self._shells, self._ties = shells, ties or {}
        tied = sorted({index for index, _ in self._ties})
        self._aimed = {index: shell for index, shell in enumerate(shells) if index not in tied}
        self.is_circular = all(shell.apogee_km is None for shell in shells)
        self._starts = np.array([start_angles(shell) for shell in shells])
        self._periods = np.array([angle_periods(shell) for shell in shells])
        self._are_alike, self.is_wholly_aimable = are_alike, len(self._aimed) == len(shells)
        self.aimable = len(self._aimed)
        self._periods[tied if are_alike else slice(None), :2] = math.tau
        self.satellites = sum(satellite_count(shell) for shell in shells)
        self.dimensions = int(np.count_nonzero(self._periods))
        self.fastest_rad_s = max(
            turning_rad_s(shell.altitude_km, eccentricity_of(shell)) for shell in shells
        )
        self.radii_km = (
            EARTH_RADIUS_KM + min(shell.altitude_km for shell in shells),
            EARTH_RADIUS_KM + max(shell.apogee_km or shell.altitude_km for shell in shells),
        )
        self.in_view = sum(
            satellite_count(shell) * (1 - EARTH_RADIUS_KM / semi_major_axis_km(shell)) / 2
            for shell in shells
        )
        per_steradian = sum(
            satellite_count(shell)
            * (1 - EARTH_RADIUS_KM / semi_major_axis_km(shell)) ** 2
            / (4 * math.pi)
            for shell in shells
        )
        self.gap_rad = per_steradian**-0.5
        self.work_ns = _NS_PER_SHELL * len(shells) + _NS_IN_VIEW * self.in_view
        self.work_ns += 0 if self.is_circular else _NS_FOR_KEPLER * self.satellites

    def at_times(self, times_s: Floats) -> View:
        rates = np.array([angle_rates(shell) for shell in self._shells])
        angles = self._starts + times_s[:, None, None] * rates
        return partial(self.skies, angles - math.tau * np.floor(angles / math.tau))

    def tracks(self) -> list[Tracks]:
        return [Tracks.of_shell(shell) for shell in self._shells]

    def tied_columns(self) -> dict[int, Hashable]:
        columns = {}
        for (index, angle), label in self._ties.items():
            column = 2 * index + Angles._fields.index(angle)
            if angle == "perigee":
                column = self._perigee_column(index)
            columns[column] = label
        return columns

    def at_points(self, points: Floats, origin: Site) -> View:
        return partial(self.skies, self._angles(points, origin))

    def near(self, points: Floats, origin: Site, lines: Lines, draws: Floats) -> Aimed:
        angles = self._angles(points, origin)
        density = aim(self._aimed, angles, lines, draws)
        return Aimed(
            partial(self.skies, angles), density, partial(self._points, angles, points, origin)
        )

    def blocks(self) -> list[dict[int, float]]:
        found = []
        for index in self._aimed:
            found.append({2 * index + k: float(self._periods[index, k]) for k in range(2)})
            if self._periods[index, 2]:
                found.append(found[-1] | {self._perigee_column(index): math.tau})
        return found

    def _perigee_column(self, index: int) -> int:
        return 2 * len(self._shells) + int(np.count_nonzero(self._periods[:index, 2]))

    def _points(self, angles: Floats, points: Floats, origin: Site) -> Floats:
        """Return the points that give `angles`, which came from `points` and were then aimed."""
        found = points.copy()
        for index, shell in self._aimed.items():
            anomaly, node, perigee = angles[:, index].T
            along, across, turning = self._periods[index]
            turns, found[:, 2 * index + 1] = np.divmod((node - origin.longitude_rad) / across, 1)
            # Turning the nodes by one spacing of planes passes each plane's phase on to the next.
            lead = slot_spacing_rad(shell) * shell.phasing / shell.planes * (across < math.tau)
            found[:, 2 * index] = (anomaly + bool(turning) * perigee - turns * lead) / along % 1
        return found

    def _angles(self, points: Floats, origin: Site) -> Floats:
        """Turn points of the unit cube into `angles[snapshot, shell]`, as `skies` takes them."""
        pairs = 2 * len(self._shells)
        angles = np.empty((len(points), len(self._shells), 3))
        angles[..., :2] = points[:, :pairs].reshape(len(points), -1, 2) * self._periods[:, :2]
        angles[..., 1] += origin.longitude_rad
        angles[..., 2] = self._starts[:, 2]
        angles[:, self._periods[:, 2] > 0, 2] = math.tau * points[:, pairs:]
        for index in self._aimed:
            if self._periods[index, 2]:
                # The first column then places a satellite from the node, whatever the perigee.
                angles[:, index, 0] -= angles[:, index, 2]
        for index, angle in self._ties:
            place = index, Angles._fields.index(angle)
            angles[:, *place] += self._starts[place]
        for index, angle in self._ties:
            if angle == "anomaly" and is_round(self._shells[index]):
                # A nearly circular shell's phase counts from the node, so undo the perigee's turn.
                angles[:, index, 0] -= angles[:, index, 2] - self._starts[index, 2]
        return angles

    def skies(self, angles: Floats, site: Site) -> Batches:
        """Yield the satellites that a site sees, for the shells' states `angles[snapshot, shell]`.

        A state is the anomaly, the node from Greenwich and the perigee, in radians.
        """
        local = angles.copy()
        local[..., 1] -= site.longitude_rad
        return (CircularSkies if self.is_circular else elliptical_skies)(self._shells, site, local)

    def cells(
        self, site: Site, boresight: Floats, finest_rad: float, turn_rad: float
    ) -> list[Cells]:
        if not (self.is_wholly_aimable and self.is_circular and self._are_alike):
            return []
        return [refine(shell, site, boresight, finest_rad, turn_rad) for shell in self._shells]
