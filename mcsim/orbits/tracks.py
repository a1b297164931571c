"""The mean motion of like satellites, from a shell or from element sets, to lay their tracks by."""

import math
from typing import NamedTuple

import numpy as np

from mcsim.base.arrays import Floats, Ints
from mcsim.orbits.earth import EARTH_RADIUS_KM
from mcsim.orbits.shell import (
    ECCENTRIC_RATIO,
    LIFE_S,
    Shell,
    angle_rates,
    eccentricity_of,
    plane_leads_rad,
    plane_nodes_rad,
    semi_major_axis_km,
    slot_spacing_rad,
    start_angles,
)

# Element sets are of different shells where none lies in a gap of this size between them.
_APART_DEG, _APART_IN_RADIUS = 1.0, 0.01
# A smaller share of a file's satellites are strays, such as those on their way up or down.
_LEAST_SHARE = 0.05
_MOST_ORBITS_SAMPLED = 50


class Tracks(NamedTuple):
    """One value for each satellite at the start of a run, in km, radians and radians per second.

    `along` is the mean angle from the node. Nodes are fixed to the Earth, from any one meridian.
    """

    radius_km: Floats
    eccentricity: Floats
    inclination: Floats
    along: Floats
    node: Floats
    perigee: Floats
    along_rate: Floats
    node_rate: Floats
    perigee_rate: Floats

    @classmethod
    def of_shell(cls, shell: Shell) -> "Tracks":
        start, rates = start_angles(shell), angle_rates(shell)
        slots = np.arange(shell.per_plane) * slot_spacing_rad(shell)
        along = start.anomaly + start.perigee + (plane_leads_rad(shell)[:, None] + slots).ravel()
        values = (
            *(
                semi_major_axis_km(shell),
                eccentricity_of(shell),
                math.radians(shell.inclination_deg),
            ),
            *(
                along,
                start.node + np.repeat(plane_nodes_rad(shell), shell.per_plane),
                start.perigee,
            ),
            *(rates.anomaly + rates.perigee, rates.node, rates.perigee),
        )
        return cls(*(np.broadcast_to(value, along.shape) for value in values))

    @property
    def altitude_km(self) -> float:
        """The median height of the perigees."""
        return float(np.median(self.radius_km * (1 - self.eccentricity))) - EARTH_RADIUS_KM

    @property
    def is_eccentric(self) -> bool:
        """Whether the place of the perigee can matter for most of the satellites."""
        apogee_km = float(np.median(self.radius_km * (1 + self.eccentricity))) - EARTH_RADIUS_KM
        return apogee_km > ECCENTRIC_RATIO * self.altitude_km

    @property
    def is_inclined(self) -> bool:
        """Whether the place of the node can matter for most of the satellites."""
        return bool(np.median(np.sin(self.inclination)) > math.radians(_APART_DEG))

    @property
    def is_geosynchronous(self) -> bool:
        """Whether none of the satellites goes once round the Earth's longitudes in its life."""
        drifts = np.abs(self.along_rate + self.node_rate)
        return bool(np.all(drifts * LIFE_S < math.tau) and np.all(np.cos(self.inclination) > 0))

    def is_ring(self, beam_km: float) -> bool:
        """Whether the orbits are circles whose tracks keep to the middle half of such a beam."""
        stray_km = EARTH_RADIUS_KM * np.abs(np.sin(self.inclination)).max()
        return bool(stray_km <= beam_km / 4 + 1e-6 and self.eccentricity.max() < 0.01)

    def shells(self) -> list["Tracks"]:
        """The satellites by inclination and size of orbit. Strays are left out, unless all are."""
        groups = [
            rows[own]
            for rows in _runs(self.inclination, math.radians(_APART_DEG))
            for own in _runs(np.log(self.radius_km[rows]), _APART_IN_RADIUS)
        ]
        least = min(_LEAST_SHARE * len(self.along), max(map(len, groups)))
        return [Tracks(*(each[rows] for each in self)) for rows in groups if len(rows) >= least]

    def lowest_in_sight_km(self, south_rad: float, north_rad: float, duration_s: float) -> float:
        """The least orbit radius at which a site between two latitudes may see a satellite.

        Infinite where it never sees one.
        """
        some = np.s_[:: math.ceil(len(self.along) / _MOST_ORBITS_SAMPLED), None, None]
        anomaly, times_s = np.linspace(0, math.tau, 73), np.linspace(0, duration_s, 9)[:, None]
        eccentricity = self.eccentricity[some]
        radius_km = self.radius_km[some] * (1 - eccentricity**2)
        radius_km = radius_km / (1 + eccentricity * np.cos(anomaly))
        along = self.perigee[some] + self.perigee_rate[some] * times_s + anomaly
        latitude = np.arcsin(np.sin(self.inclination[some]) * np.sin(along))
        reach = np.arccos(np.minimum(EARTH_RADIUS_KM / radius_km, 1))
        is_seen = (latitude + reach >= south_rad) & (latitude - reach <= north_rad)
        return float(np.where(is_seen, radius_km, math.inf).min())


def _runs(values: Floats, apart: float) -> list[Ints]:
    """The rows of each run of values in which neighbours are no more than `apart`."""
    order = np.argsort(values)
    return np.split(order, np.flatnonzero(np.diff(values[order]) > apart) + 1)
