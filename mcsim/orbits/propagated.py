"""Satellites from element sets, propagated by SGP4 once a minute and interpolated in between.

The times at which SGP4 runs are the interpolation's nodes. Between two nodes, only satellites that
may be above the site's horizon are interpolated.
"""

import math
from collections.abc import Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np

from mcsim.base.arrays import Flags, Floats, Ints
from mcsim.base.compiled import compiled
from mcsim.base.errors import StudyError
from mcsim.orbits.earth import DAY_S, EARTH_RADIUS_KM, GRAVITY_KM3_S2, SPIN_RAD_S, Site, turned
from mcsim.orbits.element_set import ElementSet
from mcsim.orbits.fleet import Fleet, View, turning_rad_s
from mcsim.orbits.sky import BATCH_SATELLITES, Batches, Space, batches
from mcsim.orbits.tracks import Tracks

# A cubic between states this far apart is good to a few metres in any orbit.
_NODE_S = 60.0
_STATES_AT_ONCE = 400_000
_EPOCH_ZERO_JULIAN = 2_433_281.5
_STALE_DAYS = 14
_SCREENING_TIMES = 48
_NS_IN_VIEW = 30


class PropagatedFleet(Fleet):
    """The satellites of a file of element sets, which can only be stepped through time.

    The run starts at `start_days`, in SGP4's count of days. A set on which SGP4 fails between its
    epoch and the run is left out of the whole run, and `StudyError` is raised if none remains.
    `warnings` reports the sets left out, and those used more than 14 days from their epoch.
    """

    def __init__(self, sets: Sequence[ElementSet], start_days: float, duration_s: float) -> None:
        self._start_days = start_days
        end_days = start_days + duration_s / DAY_S
        is_sound = _survive(sets, start_days, end_days)
        if not is_sound.any():
            raise StudyError("every satellite has decayed by the end of the run; move time.start")
        self._sets = np.array(sets)[is_sound]
        self.satellites = len(self._sets)
        self.longest_span_s = _NODE_S * max(_STATES_AT_ONCE // self.satellites, 2)
        self.most_scattered = _STATES_AT_ONCE // (2 * self.satellites)

        _, epochs, motions, eccentricities = self._sets.T[:4]
        axes_km = np.cbrt(GRAVITY_KM3_S2 * (DAY_S / (math.tau * motions)) ** 2)
        perigees_km = np.maximum(axes_km * (1 - eccentricities) - EARTH_RADIUS_KM, 100)
        self.fastest_rad_s = max(map(turning_rad_s, perigees_km, eccentricities))
        # `_survive` has dropped the sets that go beyond 1.5 times their apogee.
        self.radii_km = EARTH_RADIUS_KM, 1.6 * float(np.max(axes_km * (1 + eccentricities)))
        self.in_view = float(np.sum(1 - EARTH_RADIUS_KM / axes_km) / 2)
        self.work_ns = _NS_IN_VIEW * self.in_view

        self.warnings = []
        if decayed := len(sets) - self.satellites:
            first = sets[int(np.argmin(is_sound))].number
            self.warnings.append(
                f"{decayed:,} of {len(sets):,} satellites decay, or leave SGP4's range, by the end "
                f"of the run (the first is number {first}); they are left out of all of it."
            )
        ages = np.maximum(end_days - epochs, epochs - start_days)
        if stale := int(np.sum(ages > _STALE_DAYS)):
            self.warnings.append(
                f"{stale:,} of {len(sets):,} element sets are used more than {_STALE_DAYS} days "
                f"from their epoch, up to {ages.max():.0f}; their places along the orbit are stale."
            )

    def tracks(self) -> list[Tracks]:
        return self.every_track().shells()

    def shell_members(self) -> list[tuple[Tracks, Ints]]:
        return self._shell_members

    @cached_property
    def _shell_members(self) -> list[tuple[Tracks, Ints]]:
        every = self.every_track()
        return list(zip(every.shells(), every.shell_rows(), strict=True))

    def every_track(self) -> Tracks:
        rows = []
        for epoch_days, own in zip(self._sets[:, 1], _records(self._sets.tolist()), strict=True):
            # SGP4's secular rates are in radians a minute.
            rates = np.array([own.mdot + own.argpdot, own.nodedot, own.argpdot]) / 60
            angles = np.array([own.mo + own.argpo, own.nodeo, own.argpo])
            angles += rates * (self._start_days - epoch_days) * DAY_S
            rates[1] -= SPIN_RAD_S
            rows.append([own.a * own.radiusearthkm, own.ecco, own.inclo, *angles, *rates])
        return Tracks(*np.array(rows).T)

    def at_times(self, times_s: Floats) -> View:
        before = np.floor(times_s / _NODE_S)
        nodes = np.union1d(before, before + 1)
        days = self._start_days + nodes * _NODE_S / DAY_S
        errors, places, speeds = _propagate(self._sets, self._start_days, nodes * _NODE_S / DAY_S)
        places[errors != 0] = np.nan  # NaN fails every test of visibility
        angle = -_sidereal_angle_rad(days)
        places, speeds = turned(places, angle), turned(speeds, angle)
        speeds[..., 0] += SPIN_RAD_S * places[..., 1]
        speeds[..., 1] -= SPIN_RAD_S * places[..., 0]
        states = np.concatenate([places, speeds * _NODE_S], axis=2).transpose(1, 0, 2).copy()
        between = np.searchsorted(nodes, before) + (times_s / _NODE_S - before)
        return partial(self._skies, states, between)

    def _skies(self, states: Floats, between: Floats, site: Site) -> Batches:
        def fill(done: int, space: Space) -> int:
            return _place(states, between[done:], site.longitude_rad, site.position, site.up, space)

        return batches(fill, len(between), self.satellites, site)


def _records(sets: Sequence[Sequence[float]] | Floats) -> list[Any]:
    """Return an initialised `sgp4.api.Satrec` for each row of `ElementSet` fields."""
    from sgp4.api import WGS72, Satrec

    records = []
    for _, epoch, motion, eccentricity, *angles_deg, drag in sets:
        tilt, node, perigee, anomaly = map(math.radians, angles_deg)
        per_minute = motion * math.tau / 1440
        records.append(Satrec())
        records[-1].sgp4init(
            WGS72,
            "i",
            0,
            epoch,
            drag,
            0.0,
            0.0,
            eccentricity,
            perigee,
            tilt,
            anomaly,
            per_minute,
            node,
        )
    return records


def _propagate(sets: Floats, start_days: float, days_after: Floats) -> tuple[Any, Floats, Floats]:
    """Return SGP4's error codes, and TEME positions in km and velocities in km/s.

    Each is indexed by satellite, then by the time in `days_after`, which counts from `start_days`.
    """
    from sgp4.api import SatrecArray

    whole = np.full(len(days_after), _EPOCH_ZERO_JULIAN + math.floor(start_days))
    errors, places, speeds = SatrecArray(_records(sets.tolist())).sgp4(
        whole, start_days % 1 + days_after
    )
    return errors, places, speeds


def _survive(sets: Sequence[ElementSet], start_days: float, end_days: float) -> Flags:
    """Flag the sets for which SGP4 gives no error, nor a runaway orbit, at sampled times.

    The times cover the run and reach to each set's epoch, because long after a satellite's decay
    SGP4 stops reporting an error.
    """
    shares = np.linspace(0, 1, _SCREENING_TIMES)
    is_sound = []
    for each, record in zip(sets, _records(sets), strict=True):
        first, last = min(each.epoch_days, start_days), max(each.epoch_days, end_days)
        days = np.append(
            first + (last - first) * shares, start_days + (end_days - start_days) * shares
        )
        errors, places, _ = record.sgp4_array(np.full(len(days), _EPOCH_ZERO_JULIAN), days)
        apogee_km = np.cbrt(GRAVITY_KM3_S2 / (record.no_kozai / 60) ** 2) * (1 + each.eccentricity)
        is_sound.append(not errors.any() and np.linalg.norm(places, axis=1).max() < 1.5 * apogee_km)
    return np.array(is_sound)


def _sidereal_angle_rad(days: Floats) -> Floats:
    """Return Greenwich mean sidereal time (IAU 1982), which turns TEME to the Earth-fixed frame.

    `days` are in SGP4's count, and UT1 is taken as UTC.
    """
    centuries = (days + (_EPOCH_ZERO_JULIAN - 2_451_545.0)) / 36_525
    seconds = np.polyval([-6.2e-6, 0.093104, 8_640_184.812866, 67_310.54841], centuries)
    return np.asarray(math.tau * (seconds / DAY_S + (days - 0.5) % 1))


@compiled
def _place(
    states: Floats, between: Floats, longitude: float, position: Floats, up: Floats, space: Space
) -> int:
    """Write the visible satellites of each step into `space`; return how many steps fitted.

    `states[node, satellite]` is an Earth-fixed position in km, then a velocity in km per interval
    between nodes. `between[step]` is the step's fractional index among the nodes. Positions in
    between come from cubic Hermite interpolation.
    """
    cos, sin = math.cos(longitude), math.sin(longitude)
    horizon = position[0] * up[0] + position[2] * up[2]
    numbers, cubics = np.empty(states.shape[1], dtype=np.int64), np.empty((states.shape[1], 3, 4))
    seen, node, count = 0, -1, 0
    for step in range(len(between)):
        if min(int(between[step]), len(states) - 2) != node:
            node, count = min(int(between[step]), len(states) - 2), 0
            for number in range(states.shape[1]):
                early, late = states[node, number], states[node + 1, number]
                # A cubic stays within the hull of its four control points, so no pass is lost.
                is_in_sight = False
                for state, lean in ((early, 0.0), (early, 1 / 3), (late, -1 / 3), (late, 0.0)):
                    x = cos * (state[0] + lean * state[3]) + sin * (state[1] + lean * state[4])
                    is_in_sight |= x * up[0] + (state[2] + lean * state[5]) * up[2] >= horizon
                if is_in_sight:
                    numbers[count] = number
                    for axis in range(3):
                        rise, leaving, arriving = (
                            late[axis] - early[axis],
                            early[axis + 3],
                            late[axis + 3],
                        )
                        cubics[count, axis, 0], cubics[count, axis, 1] = early[axis], leaving
                        cubics[count, axis, 2] = 3 * rise - 2 * leaving - arriving
                        cubics[count, axis, 3] = leaving + arriving - 2 * rise
                    count += 1
        t = between[step] - node
        for k in range(count):
            c = cubics[k]
            fixed_x = c[0, 0] + t * (c[0, 1] + t * (c[0, 2] + t * c[0, 3]))
            fixed_y = c[1, 0] + t * (c[1, 1] + t * (c[1, 2] + t * c[1, 3]))
            z = c[2, 0] + t * (c[2, 1] + t * (c[2, 2] + t * c[2, 3])) - position[2]
            x, y = cos * fixed_x + sin * fixed_y - position[0], cos * fixed_y - sin * fixed_x
            space.x[seen], space.y[seen], space.z[seen], space.number[seen] = x, y, z, numbers[k]
            seen += x * up[0] + z * up[2] >= 0
        space.start[step + 1] = seen
        if seen >= BATCH_SATELLITES:
            return step + 1
    return len(between)
