"""The wanted and the interfering constellations in motion, as the gateway sees them."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from mcsim.analyses.spread.network import (
    Loss,
    Offset,
    SpreadNetwork,
    lobe_rejection_db,
    network_cnd_dbhz,
)
from mcsim.base.accepted import Numbers, Table, Tables
from mcsim.base.arrays import Floats
from mcsim.base.decibels import from_db
from mcsim.base.described import described
from mcsim.base.errors import KeyPath, StudyError
from mcsim.base.keys import Decibels, Keys, Number, Percent
from mcsim.geometry.aim import Tracker
from mcsim.geometry.downlink import Downlink
from mcsim.geometry.emitter import of_rows
from mcsim.geometry.moments import Moments, Terminal
from mcsim.geometry.receiver import Receiver
from mcsim.geometry.scene import Scene
from mcsim.geometry.snapshot_warnings import keyed_shells, snapshot_warnings
from mcsim.itu.m1315 import shape_factor
from mcsim.link.victim import Frequency, Tracking
from mcsim.orbits.earth import Station, lengths, site_of, slant_range_km
from mcsim.orbits.locks import OwnTies, own_ties, ties
from mcsim.orbits.shell import Shell, satellite_count
from mcsim.orbits.shell_fleet import ShellFleet
from mcsim.orbits.sky import Sky
from mcsim.orbits.system import System, check_for_snapshots, system_fleet
from mcsim.radio.antennas.antenna import Antenna
from mcsim.radio.gain_table import GainTable
from mcsim.radio.link import free_space_db

NAME = "narrow-band"


class Motion(Keys):
    """The constellations of a spread-spectrum study, for its criterion `in-motion`.

    The gateway tracks a satellite of its own system, while every visible satellite of the
    narrow-band system sends on one channel. The criterion limits the time for which the degradation
    exceeds the operating margin. It is judged from independent snapshots, with no time stepping.
    """

    station: Table[Station] = described("The gateway's place.")
    frequency_ghz: Frequency = described("The downlink's frequency.")
    beamwidth_deg: Annotated[Number, Field(ge=0.1, le=180)] = described(
        "The width of the gateway's main lobe. Its gain has one level inside it and one outside."
    )
    tracking: Table[Tracking] = described("The gateway's own non-GSO system.")
    shells: Tables[Annotated[tuple[Shell, ...], Field(min_length=1, max_length=200)]] = described(
        "The interfering system's shells. Every visible satellite sends."
    )
    eirp_dbw: Decibels = described("The e.i.r.p. of each interfering satellite.")
    least_loss_db: Loss = described(
        "The least loss on an interfering satellite's path, for an antenna that makes up for "
        "range. The loss is that of free space where that is more.",
        default=0.0,
    )
    wanted_least_loss_db: Loss = described(
        "The least loss on the wanted satellite's path, which works as `least_loss_db` does.",
        default=0.0,
    )
    offsets_khz: Numbers[Annotated[tuple[Offset, ...], Field(min_length=1)]] = described(
        "The interferers' channels, from the centre of the spread signal. The satellites take "
        "them in turn, plane by plane."
    )
    percent: Percent = described(
        "The time for which the degradation may exceed the operating margin."
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        for key, system in (("tracking",), self.tracking), ((), _system(self)):
            try:
                check_for_snapshots(system, _ties(self, *key))
            except StudyError as error:
                problem = "needs time stepping, which this kind of study lacks; change it"
                raise StudyError(problem, (*key, *error.key)) from None
        if len(self.offsets_khz) > (count := sum(satellite_count(shell) for shell in self.shells)):
            problem = (
                f"has more channels than the {count} satellites, which take one each; drop some"
            )
            raise StudyError(problem, ("offsets_khz",))
        return self


def longest_path_loss_db(motion: Motion) -> float:
    """Return the wanted downlink's loss from its highest satellite at the lowest elevation.

    The loss is that of free space, but no less than `wanted_least_loss_db`.
    """
    highest_km = max(each.apogee_km or each.altitude_km for each in motion.tracking.shells or ())
    range_km = slant_range_km(highest_km, motion.tracking.min_elevation_deg)
    return max(float(free_space_db(range_km, motion.frequency_ghz)), motion.wanted_least_loss_db)


def wanted_excess_loss_db(motion: Motion, network: SpreadNetwork) -> float:
    """Return by how much the downlink's `loss_db` exceeds the longest path's loss, or 0.

    The excess stands for pointing, polarisation or fading, so the wanted carrier bears it at every
    elevation.
    """
    return max(network.downlink.loss_db - longest_path_loss_db(motion), 0.0)


def _system(motion: Motion) -> System:
    """Return the interfering shells as a `System`. All send, so its `selection` has no effect."""
    return System(shells=motion.shells, selection="highest")


def _systems(motion: Motion) -> dict[KeyPath, System]:
    """Return the wanted and the interfering systems, by their keys in the study."""
    return {("motion", "tracking"): motion.tracking, ("motion",): _system(motion)}


def _ties(motion: Motion, *key: str) -> OwnTies:
    """Return the orbital angles of a system that snapshots draw together with other shells'.

    `key` is "tracking" for the wanted system, and is left out for the interfering one.
    """
    return own_ties(ties(keyed_shells(_systems(motion))), ("motion", *key))


def motion_scene(motion: Motion, network: SpreadNetwork) -> tuple[Scene, list[str]]:
    """Return the scene of the gateway and both constellations, and warnings about their orbits.

    The scene's I/N, in linear terms, is the network's own CND (Step B) divided by the CND of the
    interference. So the noise includes that of the uplink and of the other users.
    """
    site, own = site_of(motion.station), motion.tracking
    own_fleet = ShellFleet(own.shells or (), ties=_ties(motion, "tracking"))
    warnings = [
        each for system in _systems(motion).values() for each in system_fleet(system, None)[1]
    ]
    warnings += snapshot_warnings(_systems(motion))
    terminal = Terminal(site, own.min_elevation_deg, own.gso_avoidance_deg, own.selection)
    tracker = Tracker(own_fleet, terminal, np.array([own.min_elevation_deg, 90.0]))
    lobes = _Lobes(
        beamwidth_deg=motion.beamwidth_deg,
        main_db=-lobe_rejection_db(network, "main"),
        side_db=-lobe_rejection_db(network, "side"),
    )
    wanted_dbw = network.downlink.eirp_dbw - wanted_excess_loss_db(motion, network)
    per_watt = float(from_db(network_cnd_dbhz(network) - wanted_dbw))
    receiver = Receiver(site, GainTable(lobes, motion.frequency_ghz), per_watt)
    fleet = ShellFleet(motion.shells, are_alike=False, ties=_ties(motion))
    factors = shape_factor(motion.offsets_khz, network.chip_rate_khz, network.spectrum)
    emitter = _OnPlan(
        *(fleet, (Terminal(site),), receiver, False, None),
        *(1.0, None, np.resize(factors, fleet.satellites)),
        motion.frequency_ghz,
        motion.least_loss_db,
        motion.wanted_least_loss_db,
    )
    return Scene(site, tracker, {NAME: emitter}, {NAME: motion.eirp_dbw}), warnings


class _Lobes(Antenna):
    """The gateway's antenna as M.1315 models it, with one gain in the main lobe and one outside.

    Both gains are relative to that for the wanted carrier, and include the polarisation isolation.
    """

    beamwidth_deg: float = described("The full width of the main lobe.")
    main_db: float = described("The gain inside the main lobe.")
    side_db: float = described("The gain outside the main lobe.")

    def off_axis_gain_dbi(self, angle_deg: Floats, frequency_ghz: float) -> Floats:
        return np.where(angle_deg <= self.beamwidth_deg / 2, self.main_db, self.side_db)


@dataclass(frozen=True, eq=False)
class _OnPlan(Downlink):
    """The narrow-band satellites' interference at the gateway, each on its own channel.

    `shape_factors` has the spread spectrum's density at each satellite's channel, in 1/Hz (equation
    5 of M.1315). The satellites' antennas make up for range, so no path has less loss than
    `least_loss_db`, or `wanted_least_loss_db` for the wanted satellite.
    """

    shape_factors: Floats
    frequency_ghz: float
    least_loss_db: float
    wanted_least_loss_db: float

    def _at_site(self, moments: Moments, target: Floats) -> Iterator[tuple[slice, Sky, Floats]]:
        """Divide each satellite's I/N by the transmission of the wanted path, from `target`.

        The wanted carrier grows as its satellite rises, which lowers the interference against it.
        """
        range_km = lengths(target - self.receiver.site.place)
        wanted = self._transmission(range_km, self.wanted_least_loss_db)
        for rows, sky, power in super()._at_site(moments, target):
            yield rows, sky, power / sky.for_each_satellite(of_rows(wanted, rows))

    def _pattern(self, sky: Sky) -> Floats:
        """Return each visible satellite's transmission times its channel's shape factor."""
        return self._transmission(sky.range_km, self.least_loss_db) * self.shape_factors[sky.number]

    def _transmission(self, range_km: Floats, least_loss_db: float) -> Floats:
        """Return the linear gain of free-space paths whose loss is at least `least_loss_db`."""
        return from_db(-np.maximum(free_space_db(range_km, self.frequency_ghz), least_loss_db))
