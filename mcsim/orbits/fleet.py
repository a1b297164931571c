"""Fleets: one interface to the satellites of Walker shells, element sets and fixed positions."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Sequence
from functools import partial

import numpy as np

from mcsim.base.arrays import Floats
from mcsim.orbits.cells import Cells, refine
from mcsim.orbits.circular import circular_skies
from mcsim.orbits.earth import EARTH_RADIUS_KM, GRAVITY_KM3_S2, SPIN_RAD_S, Site, lengths
from mcsim.orbits.elliptical import elliptical_skies
from mcsim.orbits.in_line import Lines, crowd
from mcsim.orbits.locks import OwnTies
from mcsim.orbits.shell import (
    Angles,
    Shell,
    angle_periods,
    angle_rates,
    eccentricity_of,
    is_round,
    satellite_count,
    start_angles,
)
from mcsim.orbits.sky import Batches, Sky
from mcsim.orbits.tracks import Tracks

View = Callable[[Site], Batches]
"""A fleet placed at some snapshots or time steps. Given a site, it yields the satellites seen."""


class Fleet(ABC):
    """All the satellites of one system, which can be placed at given times or in snapshots.

    A snapshot is a state of the orbits that is set by a point of the unit cube, so that uniform
    points give the long-term distribution. To aim a fleet is to importance-sample its snapshots
    towards in-line geometry.
    """

    satellites: int = 1
    # How many numbers between 0 and 1 set one snapshot.
    dimensions: int = 0
    # How many shells `near` needs draws for; 0 if it can aim none of them.
    aimable: int = 0
    # Whether `near` can aim every satellite that moves.
    is_wholly_aimable: bool = False
    # The highest angular speed of any satellite, seen from the ground.
    fastest_rad_s: float = 0.0
    # The longest stretch of time to give `at_times` in one call, which bounds its memory.
    longest_span_s: float = math.inf

    @abstractmethod
    def at_times(self, times_s: Floats) -> View:
        """Place the fleet at increasing times, in seconds from the start of the run."""

    def tracks(self) -> list[Tracks]:
        """Return the mean elements and rates of each shell, or an empty list if nothing moves."""
        return []

    def tied_columns(self) -> dict[int, Hashable]:
        """Return a label for each column of the points that sets an angle of a locked shell.

        Columns with the same label, in this fleet or another, must be given the same numbers.
        """
        return {}

    def at_points(self, points: Floats, origin: Site) -> View:
        """Place the fleet in one snapshot for each row of `points[snapshot, dimension]`.

        Nodes count from the meridian of `origin`, so that the result does not depend on that site's
        longitude. A fleet of element sets raises `NotImplementedError`.
        """
        raise NotImplementedError("this fleet can only be stepped through time")

    def near(
        self, points: Floats, origin: Site, lines: Lines, draws: Floats, share: float
    ) -> tuple[View, Floats]:
        """Place the fleet as `at_points` does, but with importance sampling towards `lines`.

        Each shell that can be aimed has a satellite moved near a line of sight in a `share` of the
        snapshots, using the four uniform numbers in `draws[snapshot, shell]`. Return the view and
        each snapshot's likelihood ratio.
        """
        raise NotImplementedError("this fleet cannot be aimed")

    def cells(
        self, site: Site, boresight: Floats, finest_rad: float, turn_rad: float
    ) -> list[Cells]:
        """Return quadrature cells for each shell that are finest near a site's boresight.

        Shell k's cells tile dimensions 2k and 2k + 1. The arguments are those of `cells.refine`.
        The list is empty if the fleet cannot be tiled.
        """
        return []


def turning_rad_s(perigee_km: float, eccentricity: float) -> float:
    """Return an upper bound on a satellite's angular speed, seen from the ground.

    The bound is for a pass overhead at the perigee's altitude, against the Earth's rotation.
    """
    radius_km = EARTH_RADIUS_KM + perigee_km
    speed_km_s = math.sqrt(GRAVITY_KM3_S2 * (1 + eccentricity) / radius_km)
    return (speed_km_s + SPIN_RAD_S * radius_km) / perigee_km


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
        self._aimed = {
            index: shell
            for index, shell in enumerate(shells)
            if shell.apogee_km is None and index not in tied
        }
        self._is_circular = all(shell.apogee_km is None for shell in shells)
        self._starts = np.array([start_angles(shell) for shell in shells])
        self._periods = np.array([angle_periods(shell) for shell in shells])
        self._are_alike, self.is_wholly_aimable = are_alike, len(self._aimed) == len(shells)
        self.aimable = len(shells) * bool(self._aimed)
        self._periods[tied if are_alike else slice(None), :2] = math.tau
        self.satellites = sum(satellite_count(shell) for shell in shells)
        self.dimensions = int(np.count_nonzero(self._periods))
        self.fastest_rad_s = max(
            turning_rad_s(shell.altitude_km, eccentricity_of(shell)) for shell in shells
        )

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
                column = 2 * len(self._shells) + int(np.count_nonzero(self._periods[:index, 2]))
            columns[column] = label
        return columns

    def at_points(self, points: Floats, origin: Site) -> View:
        return partial(self.skies, self._angles(points, origin))

    def near(
        self, points: Floats, origin: Site, lines: Lines, draws: Floats, share: float
    ) -> tuple[View, Floats]:
        angles = self._angles(points, origin)
        weights = crowd(self._aimed, angles, lines, draws, share)
        return partial(self.skies, angles), weights

    def _angles(self, points: Floats, origin: Site) -> Floats:
        """Turn points of the unit cube into `angles[snapshot, shell]`, as `skies` takes them."""
        pairs = 2 * len(self._shells)
        angles = np.empty((len(points), len(self._shells), 3))
        angles[..., :2] = points[:, :pairs].reshape(len(points), -1, 2) * self._periods[:, :2]
        angles[..., 1] += origin.longitude_rad
        angles[..., 2] = self._starts[:, 2]
        angles[:, self._periods[:, 2] > 0, 2] = math.tau * points[:, pairs:]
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
        return (circular_skies if self._is_circular else elliptical_skies)(
            self._shells, site, local
        )

    def cells(
        self, site: Site, boresight: Floats, finest_rad: float, turn_rad: float
    ) -> list[Cells]:
        if not (self.is_wholly_aimable and self._are_alike):
            return []
        return [refine(shell, site, boresight, finest_rad, turn_rad) for shell in self._shells]


class FixedFleet(Fleet):
    """One satellite that stays at an Earth-fixed place, such as a geostationary one."""

    is_wholly_aimable = True

    def __init__(self, place: Floats) -> None:
        self.place = place

    def at_times(self, times_s: Floats) -> View:
        return partial(self._skies, len(times_s))

    def at_points(self, points: Floats, origin: Site) -> View:
        return partial(self._skies, len(points))

    def _skies(self, count: int, site: Site) -> Batches:
        """Yield `count` equal snapshots, which are empty if the satellite is below the horizon."""
        path = site.paths_to(self.place)
        range_km = float(lengths(path))
        values = [*(path / range_km), range_km, path @ site.up / range_km]
        seen = count if values[-1] >= 0 else 0
        start = np.minimum(np.arange(count + 1, dtype=np.int64), seen)
        rows = (np.full(seen, value) for value in values)
        yield slice(0, count), Sky(start, np.zeros(seen, dtype=np.int64), *rows)
