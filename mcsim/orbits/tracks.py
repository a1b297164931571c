"""Mean elements and their rates, for checking how well a run's ground tracks cover the Earth."""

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

# A gap this wide in inclination, or in relative radius, divides element sets into separate shells.
_APART_DEG, _APART_IN_RADIUS = 1.0, 0.01
# A group with less than this share of a file's satellites is strays, as in orbit raising or decay.
_LEAST_SHARE = 0.05
_MOST_ORBITS_SAMPLED = 50


class Tracks(NamedTuple):
    """The mean elements of some satellites at the start of a run, and their secular rates.

    Each array has one value for each satellite, in km, radians or radians per second. `radius_km`
    is the semi-major axis, and `along` the mean argument of latitude. `node` is a longitude from
    any one meridian, so `node_rate` includes the Earth's rotation.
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
        """Return the elements of every satellite of a Walker shell, plane by plane."""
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
        """Whether the median orbit is so eccentric that its argument of perigee matters."""
        apogee_km = float(np.median(self.radius_km * (1 + self.eccentricity))) - EARTH_RADIUS_KM
        return apogee_km > ECCENTRIC_RATIO * self.altitude_km

    @property
    def is_inclined(self) -> bool:
        """Whether the median orbit is over a degree from the equator, so that its node matters."""
        return bool(np.median(np.sin(self.inclination)) > math.radians(_APART_DEG))

    @property
    def is_geosynchronous(self) -> bool:
        """Whether every orbit is prograde, and drifts under 360 degrees of longitude in a life."""
        drifts = np.abs(self.along_rate + self.node_rate)
        return bool(np.all(drifts * LIFE_S < math.tau) and np.all(np.cos(self.inclination) > 0))

    def is_ring(self, beam_km: float) -> bool:
        """Whether the orbits are near circles, with tracks within `beam_km / 4` of the equator."""
        stray_km = EARTH_RADIUS_KM * np.abs(np.sin(self.inclination)).max()
        return bool(stray_km <= beam_km / 4 + 1e-6 and self.eccentricity.max() < 0.01)

    def shells(self) -> list["Tracks"]:
        """Return the elements of each of `shell_rows`."""
        return [Tracks(*(each[rows] for each in self)) for rows in self.shell_rows()]

    def shell_rows(self) -> list[Ints]:
        """Group the satellites into shells, by inclination and by semi-major axis.

        Groups with under 5 % of the satellites are left out, but the largest is always kept.
        """
        groups = [
            rows[own]
            for rows in _runs(self.inclination, math.radians(_APART_DEG))
            for own in _runs(np.log(self.radius_km[rows]), _APART_IN_RADIUS)
        ]
        least = min(_LEAST_SHARE * len(self.along), max(map(len, groups)))
        return [rows for rows in groups if len(rows) >= least]

    def lowest_in_sight_km(self, south_rad: float, north_rad: float, duration_s: float) -> float:
        """Return the least orbit radius at which a site between two latitudes sees a satellite.

        This is an estimate from a sample of the orbits over the run, which ignores longitude. It is
        infinite if none of them rises above such a site's horizon.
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
    """Return the indices of each cluster of values, split at gaps of more than `apart`."""
    order = np.argsort(values)
    return np.split(order, np.flatnonzero(np.diff(values[order]) > apart) + 1)
