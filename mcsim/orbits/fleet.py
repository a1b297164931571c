"""Fleets: one interface to the satellites of Walker shells, element sets and fixed positions."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable
from functools import partial
from typing import NamedTuple

import numpy as np

from mcsim.base.arrays import Floats, Ints
from mcsim.orbits.cells import Cells
from mcsim.orbits.crossings import Lines
from mcsim.orbits.earth import EARTH_RADIUS_KM, GRAVITY_KM3_S2, SPIN_RAD_S, Site, lengths
from mcsim.orbits.sky import Batches, Sky
from mcsim.orbits.tracks import Tracks

View = Callable[[Site], Batches]
"""A fleet placed at some snapshots or time steps. Given a site, it yields the satellites seen."""


class Aimed(NamedTuple):
    """A fleet placed by importance sampling, with the density of its aim at each snapshot.

    `points()` gives the points at which `Fleet.at_points` would have placed it the same way.
    """

    view: View
    density: Floats
    points: Callable[[], Floats]


class Fleet(ABC):
    """All the satellites of one system, which can be placed at given times or in snapshots.

    A snapshot is a state of the orbits that is set by a point of the unit cube, so that uniform
    points give the long-term distribution. To aim a fleet is to importance-sample its snapshots
    towards in-line geometry.
    """

    satellites: int = 1
    # How many numbers between 0 and 1 set one snapshot.
    dimensions: int = 0
    # How many shells `near` can aim.
    aimable: int = 0
    # Whether `near` can aim every satellite that moves.
    is_wholly_aimable: bool = False
    # The highest angular speed of any satellite, seen from the ground.
    fastest_rad_s: float = 0.0
    # The longest stretch of time to give `at_times` in one call, which bounds its memory.
    longest_span_s: float = math.inf
    # The most times, far apart, that `at_times` should be given at once.
    most_scattered: float = math.inf
    # No satellite comes nearer to the Earth's centre than the first, or goes beyond the second.
    radii_km: tuple[float, float]
    # Roughly how many satellites are above a site's horizon, and the nanoseconds that one site's
    # sky and its interference take. The time sets the sizes of tasks, and so must not be measured.
    in_view: float = 1.0
    work_ns: float = 50.0
    # Roughly the angle between neighbouring satellites, seen from below.
    gap_rad: float = math.pi
    # Whether all the orbits are circles.
    is_circular: bool = True

    @abstractmethod
    def at_times(self, times_s: Floats) -> View:
        """Place the fleet at increasing times, in seconds from the start of the run."""

    def tracks(self) -> list[Tracks]:
        """Return the mean elements and rates of each shell, or an empty list if nothing moves."""
        return []

    def shell_members(self) -> list[tuple[Tracks, Ints]]:
        """Return each shell's elements, and its satellites' numbers. A stray may be in none."""
        found, first = [], 0
        for tracks in self.tracks():
            found.append((tracks, np.arange(first, first := first + len(tracks.along))))
        return found

    def every_track(self) -> Tracks:
        """Return the mean elements and rates of every satellite, in the order of their numbers."""
        return Tracks(*map(np.concatenate, zip(*self.tracks(), strict=True)))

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

    def near(self, points: Floats, origin: Site, lines: Lines, draws: Floats) -> "Aimed":
        """Place the fleet as `at_points` does, but with importance sampling towards `lines`.

        One satellite is moved near a line of sight, by `draws`, as `in_line.aim` describes.
        """
        raise NotImplementedError("this fleet cannot be aimed")

    def blocks(self) -> list[dict[int, float]]:
        """Return sets of the points' columns that place a shell, each with its span in radians."""
        return []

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


class FixedFleet(Fleet):
    """One satellite that stays at an Earth-fixed place, such as a geostationary one."""

    is_wholly_aimable = True

    def __init__(self, place: Floats) -> None:
        self.place = place
        self.radii_km = (float(lengths(place)),) * 2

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
