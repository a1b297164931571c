"""Judge by their orbits whether two element sets can be of one satellite."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mcsim.orbits.earth import DAY_S, EARTH_RADIUS_KM, GRAVITY_KM3_S2, J2
from mcsim.orbits.element_set import ElementSet

# How far two sets of one satellite may disagree, in degrees: at one epoch, and more for each day.
_AT_ONCE_DEG, _PLANE_DEG_A_DAY, _ALONG_DEG_A_DAY = 0.1, 0.05, 0.3
# How fast the mean motion, in revolutions a day, and the eccentricity may change.
_AT_ONCE, _MOTION_A_DAY, _ECCENTRICITY_A_DAY = 0.001, 0.1, 0.01
# Drag alone seldom changes the mean motion faster than this.
_DRAG_A_DAY = 0.003
_NEIGHBOURS = 6


class Misfit(NamedTuple):
    """How far apart two sets are once J2's drift is allowed for, beyond what a manoeuvre explains.

    The angles are in degrees, and are 0 or less if the sets agree.
    """

    days: float
    plane_deg: float
    along_deg: float
    is_other_shape: bool
    needs_thrust: bool

    @property
    def is_none(self) -> bool:
        return self.plane_deg <= 0 and self.along_deg <= 0 and not self.is_other_shape


def misfit(one: ElementSet, other: ElementSet) -> Misfit:
    """Compare two sets. The rates between their epochs may lie anywhere between their own."""
    span = other.epoch_days - one.epoch_days
    days, tilt = abs(span), math.radians(one.inclination_deg)
    (node_rate, along_rate), (other_node_rate, other_along_rate) = _rates(one), _rates(other)
    node = _wrapped(other.node_deg - one.node_deg - span * (node_rate + other_node_rate) / 2)
    along = other.perigee_deg + other.anomaly_deg - one.perigee_deg - one.anomaly_deg
    # Near the equator's plane, a change of node is a move along the orbit.
    along = _wrapped(along - span * (along_rate + other_along_rate) / 2 + node * math.cos(tilt))
    plane = math.hypot(other.inclination_deg - one.inclination_deg, node * math.sin(tilt))
    plane_a_day = _PLANE_DEG_A_DAY + abs(node_rate - other_node_rate) / 2
    along_a_day = _ALONG_DEG_A_DAY + abs(along_rate - other_along_rate) / 2
    turn = math.radians(other.perigee_deg - one.perigee_deg + node * math.cos(tilt))
    stretch = math.hypot(
        other.eccentricity * math.cos(turn) - one.eccentricity, other.eccentricity * math.sin(turn)
    )
    faster = abs(other.revolutions_per_day - one.revolutions_per_day) - _AT_ONCE
    return Misfit(
        days,
        plane - _AT_ONCE_DEG - plane_a_day * days,
        abs(along) - _AT_ONCE_DEG - along_a_day * days,
        faster > _MOTION_A_DAY * days or stretch > _AT_ONCE + _ECCENTRICITY_A_DAY * days,
        faster > _DRAG_A_DAY * days,
    )


def likely_matches(sets: Sequence[ElementSet]) -> list[list[int]]:
    """Return, for each set, the indices of the earlier ones in `sets` that could be its satellite.

    `sets` come newest first. The candidates are the set just before it, and those that lie nearest
    when all are moved to one epoch. To compare every pair of a large filing would take minutes.
    """
    if len(sets) <= 4 * _NEIGHBOURS:
        return [list(range(index - 1, -1, -1)) for index in range(len(sets))]
    from scipy.spatial import KDTree

    _, epoch, _, _, *angles, _ = np.array(sets).T
    tilt, node, perigee, anomaly = np.radians(angles)
    age = epoch.max() - epoch
    node_rate, along_rate = np.radians([_rates(each) for each in sets]).T
    node, along = node + node_rate * age, perigee + anomaly + along_rate * age
    # The plane's normal, and the direction to the satellite.
    normal = np.sin(tilt) * np.exp(1j * node)
    place = (np.cos(along) + 1j * np.cos(tilt) * np.sin(along)) * np.exp(1j * node)
    heights = np.cos(tilt), np.sin(tilt) * np.sin(along)
    points = np.column_stack([normal.real, normal.imag, place.real, place.imag, *heights])
    own = np.arange(len(sets))[:, None]
    near = np.column_stack([KDTree(points).query(points, _NEIGHBOURS)[1], own - 1])
    # Twice what `misfit` allows, and what unequal rates add on the way to the common epoch.
    rates_apart = abs(along_rate[near] - along_rate[own]) + abs(node_rate[near] - node_rate[own])
    a_day = rates_apart + math.radians(_PLANE_DEG_A_DAY + _ALONG_DEG_A_DAY)
    reach = 2 * (math.radians(2 * _AT_ONCE_DEG) + a_day * age[own])
    is_near = np.linalg.norm(points[near] - points[own], axis=2) <= reach
    rows = np.where(is_near & (near < own), near, -1).tolist()
    return [[each for each in row if each >= 0] for row in rows]


def _rates(elements: ElementSet) -> tuple[float, float]:
    """Return the degrees a day by which the node, and the satellite from it, advance."""
    motion = 360 * elements.revolutions_per_day
    axis_km = (GRAVITY_KM3_S2 * (DAY_S / math.radians(motion)) ** 2) ** (1 / 3)
    drift = 0.75 * J2 * motion * (EARTH_RADIUS_KM / axis_km / (1 - elements.eccentricity**2)) ** 2
    cos = math.cos(math.radians(elements.inclination_deg))
    # SGP4's mean motion already holds the drift of the mean anomaly.
    return -2 * drift * cos, motion + drift * (5 * cos**2 - 1)


def _wrapped(angle_deg: float) -> float:
    return (angle_deg + 180) % 360 - 180
