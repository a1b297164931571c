"""A Walker shell of circular or elliptical orbits."""

import math
from typing import Annotated, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from mcsim.base.arrays import Floats
from mcsim.base.described import described
from mcsim.base.errors import StudyError
from mcsim.base.keys import Count, Keys, Number
from mcsim.orbits.earth import DAY_S, EARTH_RADIUS_KM, GRAVITY_KM3_S2, J2, SPIN_RAD_S

_Angle = Annotated[Number, Field(ge=-360, le=360)]
_Altitude = Annotated[Number, Field(ge=100, le=100_000)]
_CRITICAL_DEG = math.degrees(math.acos(1 / math.sqrt(5)))
# An altitude rounded to the kilometre lets a track that is meant to repeat drift by about this.
_DRIFT_DEG_PER_DAY = 0.1
_LONGEST_REPEAT_DAYS = 10
# A smaller ratio of the apogee's height to the perigee's changes a path's loss by under 0.3 dB.
ECCENTRIC_RATIO = 1.03
# Below this eccentricity, a satellite keeps within 6 degrees of its mean place along the orbit.
_ROUND = 0.05
YEAR_S = 365.25 * DAY_S
# A short life for a system. Snapshots should not average over a change that takes longer.
LIFE_S = 5 * YEAR_S


class Angles(NamedTuple):
    """A shell's state, added to every satellite's own: in radians, or radians per second."""

    anomaly: float
    node: float  # from Greenwich
    perigee: float


class Shell(Keys):
    """`planes` planes of `per_plane` satellites, their nodes spread over `node_spread_deg`.

    With `apogee_km` the orbits are elliptical, and `altitude_km` is their perigee's.
    """

    altitude_km: _Altitude = described(
        "The orbits' altitude, or that of the perigee if they are elliptical."
    )
    inclination_deg: Annotated[Number, Field(ge=0, le=180)] = described("The orbits' inclination.")
    planes: Annotated[Count, Field(ge=1)] = described("The number of orbital planes, P.")
    per_plane: Annotated[Count, Field(ge=1)] = described(
        "The number of satellites in each plane, S."
    )
    phasing: Annotated[Count, Field(ge=0)] = described(
        "Walker's phasing F, which is below P.", default=0
    )
    node_spread_deg: Annotated[Number, Field(gt=0, le=360)] = described(
        "The angle over which the planes' nodes are spread, which is 180 for a polar star.",
        default=360.0,
    )
    apogee_km: _Altitude | None = described(
        "The altitude of the apogee. By default the orbits are circular.", default=None
    )
    perigee_deg: _Angle | None = described(
        "The argument of perigee of elliptical orbits.", default=None
    )
    node_deg: _Angle | None = described(
        "The longitude of the first plane's node at the start, which is 0 by default. Without "
        "`[time]` it is only for locked shells.",
        default=None,
    )
    anomaly_deg: _Angle | None = described(
        "The first satellite's mean anomaly at the start, which is 0 by default. Without "
        "`[time]` it is only for locked shells.",
        default=None,
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.phasing >= self.planes:
            raise StudyError(
                f"must be below planes ({self.planes}), not {self.phasing}; "
                "it is Walker's whole number F, not an angle",
                ("phasing",),
            )
        if self.apogee_km is not None and self.apogee_km < self.altitude_km:
            problem = f"must be at least altitude_km ({self.altitude_km:g}), which is the perigee's"
            raise StudyError(problem, ("apogee_km",))
        if (self.apogee_km is None) != (self.perigee_deg is None):
            raise StudyError("needs apogee_km and perigee_deg together; give both or neither")
        return self

    @property
    def _radius_km(self) -> float:
        """The semi-major axis."""
        return EARTH_RADIUS_KM + (self.altitude_km + (self.apogee_km or self.altitude_km)) / 2

    @property
    def _eccentricity(self) -> float:
        return 1 - (EARTH_RADIUS_KM + self.altitude_km) / self._radius_km

    @property
    def _is_eccentric(self) -> bool:
        """Whether the place of the perigee can matter."""
        return (self.apogee_km or 0) > ECCENTRIC_RATIO * self.altitude_km

    @property
    def _is_round(self) -> bool:
        """Whether its satellites move so evenly that their phase counts from the node."""
        return self._eccentricity < _ROUND

    @property
    def _is_ring(self) -> bool:
        """Whether all the satellites are on one circle above the equator."""
        return self.inclination_deg in (0, 180) and self.apogee_km in (None, self.altitude_km)

    @property
    def _satellites(self) -> int:
        return self.planes * self.per_plane

    @property
    def _spacing_rad(self) -> float:
        return math.tau / self.per_plane

    @property
    def _nodes_rad(self) -> Floats:
        step = math.radians(self.node_spread_deg) / self.planes
        return np.arange(self.planes, dtype=np.float64) * step

    @property
    def _leads_rad(self) -> Floats:
        """The mean anomaly of each plane's first satellite."""
        step = self._spacing_rad * self.phasing / self.planes
        return np.arange(self.planes, dtype=np.float64) * step

    @property
    def _start(self) -> Angles:
        given = (self.anomaly_deg, self.node_deg, self.perigee_deg)
        return Angles(*(math.radians(angle or 0) for angle in given))

    @property
    def _periods(self) -> Angles:
        """The ranges that hold every state of the shell once. A frozen perigee has none."""
        is_frozen = abs(90 - abs(90 - self.inclination_deg) - _CRITICAL_DEG) < 0.5
        return Angles(
            self._spacing_rad,
            math.tau / (self.planes if self.node_spread_deg == 360 else 1),
            0.0 if self.apogee_km is None or is_frozen else math.tau,
        )

    @property
    def _rates(self) -> Angles:
        """With the secular drift that J2 causes."""
        motion = math.sqrt(GRAVITY_KM3_S2 / self._radius_km**3)
        roundness, cos = 1 - self._eccentricity**2, math.cos(math.radians(self.inclination_deg))
        drift = 0.75 * J2 * motion * (EARTH_RADIUS_KM / (self._radius_km * roundness)) ** 2
        return Angles(
            motion + drift * math.sqrt(roundness) * (3 * cos**2 - 1),
            -2 * drift * cos - SPIN_RAD_S,
            drift * (5 * cos**2 - 1),
        )

    @property
    def _perigee_rate(self) -> float:
        """In radians per second from the node; in the equator's plane, from the stars."""
        _, node, perigee = self._rates
        if self.inclination_deg in (0, 180):
            return perigee + math.cos(math.radians(self.inclination_deg)) * (node + SPIN_RAD_S)
        return perigee

    @property
    def _period_s(self) -> float:
        """From node to node."""
        return math.tau / (self._rates.anomaly + self._rates.perigee)

    def _ground_track(self, through_deg: Floats, times_s: Floats) -> Floats:
        """Latitudes and longitudes under a circular orbit that rises `through_deg` at time zero."""
        tilt, latitude = math.radians(self.inclination_deg), math.radians(through_deg[0])
        start = math.asin(np.clip(math.sin(latitude) / max(math.sin(tilt), 1e-12), -1, 1))
        along = start + math.tau * np.append(0.0, times_s) / self._period_s
        east = np.arctan2(math.cos(tilt) * np.sin(along), np.cos(along))
        longitudes = through_deg[1] + np.degrees(east[1:] - east[0] + self._rates.node * times_s)
        latitudes = np.degrees(np.arcsin(math.sin(tilt) * np.sin(along[1:])))
        return np.column_stack([latitudes, (longitudes + 180) % 360 - 180])

    def _track_drift(self, orbits: int, days: int) -> float:
        """How fast a track that nearly repeats in that cycle moves east, in radians per second."""
        anomaly, node, perigee = self._rates
        return node + (anomaly + perigee) * days / orbits

    def _repeat(self) -> tuple[int, int] | None:
        """The orbits and days after which the ground track repeats, where that matters."""
        anomaly, node, perigee = self._rates
        orbits_a_day = (anomaly + perigee) / -node
        if abs(anomaly + perigee + node) * LIFE_S < math.tau and self.inclination_deg < 180:
            return 1, 1  # a life is too short to drift once round the Earth
        if self._is_ring:
            return None  # along the equator every track is the same
        for days in range(1, _LONGEST_REPEAT_DAYS + 1):
            orbits = round(orbits_a_day * days)
            drift_deg = 360 * abs(1 - orbits / days / orbits_a_day)
            # A longer cycle lays its tracks closer, and a slower drift fills the gaps.
            if drift_deg < _DRIFT_DEG_PER_DAY / days**2:
                return orbits, days
        return None
