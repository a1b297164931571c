"""Build a sharing study's geometry: its scenes, and the timeline of a run through time."""

import math
from collections.abc import Iterable, Mapping

from mcsim.analyses.sharing.emitters import emitter_key, emitter_level_db, emitter_of
from mcsim.analyses.sharing.interferers.interferer import way_of
from mcsim.analyses.sharing.interferers.network import Network, fleet_of
from mcsim.base.arrays import Floats
from mcsim.base.errors import KeyPath, StudyError, dotted, under
from mcsim.engine.memo import digest
from mcsim.geometry.aim import Tracker
from mcsim.geometry.emitter import Emitter
from mcsim.geometry.moments import Terminal
from mcsim.geometry.receiver import Receiver
from mcsim.geometry.run_warnings import run_warnings
from mcsim.geometry.scene import Scene
from mcsim.geometry.snapshot_warnings import keyed_shells, snapshot_warnings
from mcsim.geometry.timeline import Timeline, fine_step_s
from mcsim.link.reach import partings_km
from mcsim.link.victim import Victim, Way, followed_system, hop_of, ways_of
from mcsim.orbits.clock import Period, TimeSettings, run_length_s
from mcsim.orbits.earth import GSO_RADIUS_KM, Site, gso_place, site_of
from mcsim.orbits.element_set import epoch_days
from mcsim.orbits.fleet import Fleet
from mcsim.orbits.locks import Ties, own_ties, ties
from mcsim.orbits.shell_fleet import ShellFleet
from mcsim.orbits.system import System, check_for_snapshots, system_fleet
from mcsim.radio.gain_table import GainTable
from mcsim.radio.link import i_over_n_per_pfd
from mcsim.radio.path import needed

_FEWEST_STEPS, _MOST_STEPS = 100, 2 * 10**9


def systems(victim: Victim, networks: Mapping[str, Network]) -> dict[KeyPath, System]:
    """Return a study's non-GSO systems by the path of their key, with the victim's own first."""
    found: dict[KeyPath, object] = {("victim", "tracking"): victim.tracking}
    found |= {("interferers", name): each for name, each in networks.items()}
    return {key: each for key, each in found.items() if isinstance(each, System)}


def check_snapshots(victim: Victim, networks: Mapping[str, Network]) -> None:
    """Raise `StudyError` if a non-GSO system has keys that need `[time]`, in a study without it."""
    found = _ties(victim, networks)
    for key, system in systems(victim, networks).items():
        with under(*key):
            check_for_snapshots(system, own_ties(found, key))


def _by_hop(victim: Victim, networks: Mapping[str, Network]) -> list[dict[KeyPath, System]]:
    """Return the non-GSO systems of each hop. In snapshots a bent pipe's hops are independent."""
    return [
        systems(
            victim, {name: each for name, each in networks.items() if way_of(each, victim) == way}
        )
        for way in ways_of(victim)
    ]


def _ties(victim: Victim, networks: Mapping[str, Network]) -> Ties:
    """Return the orbital angles that snapshots draw together, so that shells stay aligned."""
    hops = _by_hop(victim, networks)
    return {key: leader for own in hops for key, leader in ties(keyed_shells(own)).items()}


def geometry(
    victim: Victim, networks: Mapping[str, Network], time: TimeSettings | None, names: Iterable[str]
) -> str:
    """Return a digest of all that the named networks' emitters depend on.

    Keys that only scale the interference or set a threshold are left out, so studies that differ in
    those alone get the same digest.
    """
    of_carrier = ("clear_sky_cn_db", "budget", "internal_ci_db", "bandwidth_mhz", "carrier")
    idle = dict.fromkeys((*of_carrier, "ber_curve"), True)
    own = victim.model_dump_json(exclude={**idle, "uplink": idle})
    return digest(own, repr(time), *(name + emitter_key(networks[name]) for name in names))


class Staging:
    """Builds the scenes and the timeline of one study, and gathers their `warnings` as it does so.

    If any system is given by orbital elements, every station of the study stands on the WGS-84
    ellipsoid, and a run through time starts by default at the newest epoch of the elements.
    """

    def __init__(
        self, victim: Victim, networks: Mapping[str, Network], time: TimeSettings | None
    ) -> None:
        self._victim, self._networks, self._time = victim, networks, time
        self.warnings: list[str] = []
        self._fleets: dict[KeyPath, Fleet] = {}
        self._ties = {} if time else _ties(victim, networks)
        files = [each.elements for each in systems(victim, networks).values() if each.elements]
        self._on_wgs84 = bool(files)
        self._period = None
        if time:
            newest = max((each.epoch_days for file in files for each in file.sets), default=0.0)
            self._period = Period(
                epoch_days(time.start) if time.start else newest, run_length_s(time)
            )

    def scenes(self, elevation_edges: Floats, token: str = "") -> list[Scene]:
        """Return the scenes, each of which is a group of emitters independent of the other groups.

        In a run through time, or with a victim that tracks, there is one scene. Otherwise each
        network has its own, except that networks with tied shells share one. The list is empty if
        there is no network and the victim does not track.

        `elevation_edges` are the edges of a tracking victim's classes of elevation, in degrees.
        Runs with the same `token` may reuse each other's work, and an empty token turns that off.
        """
        victim = self._victim
        if not self._networks and not victim.tracking:
            return []
        ways = {way_of(network, victim) for network in self._networks.values()}
        receivers = {way: self._receiver(way) for way in ways}
        emitters: dict[str, Emitter] = {}
        for name, network in self._networks.items():
            fleet, receiver = (
                self._fleet(network, ("interferers", name)),
                receivers[way_of(network, victim)],
            )
            with under("interferers", name):
                emitters[name] = emitter_of(
                    network, victim, receiver, fleet, on_wgs84=self._on_wgs84
                )
        # A network outside the victim's band still counts here if its shells are tied, since it may
        # fix the alignment of the others.
        tied = {k: v for k, v in self._networks.items() if own_ties(self._ties, ("interferers", k))}
        for own in () if self._time else _by_hop(victim, self._heard | tied):
            self.warnings += snapshot_warnings(own)
        if tracking := victim.tracking:
            site = self._site(ways_of(victim)[0])
            terminal = Terminal(
                site, tracking.min_elevation_deg, tracking.gso_avoidance_deg, tracking.selection
            )
            own_fleet = self._fleet(tracking, ("victim", "tracking"))
            partings = partings_km(tracking) if followed_system(victim) else ()
            tracker = Tracker(own_fleet, terminal, elevation_edges, partings)
            token = token and f"{token} {elevation_edges.tolist()} {partings}"
            return [self._scene(site, tracker, emitters, token)]
        groups = [emitters] if self._time else self._groups(emitters)
        sites = [next(iter(group.values())).receiver.site for group in groups]
        return [
            self._scene(site, self._target(site), group, token)
            for site, group in zip(sites, groups, strict=True)
        ]

    def _scene(
        self, site: Site, aim: Tracker | Floats, emitters: dict[str, Emitter], token: str
    ) -> Scene:
        levels_db = {
            name: emitter_level_db(self._networks[name], self._victim) for name in emitters
        }
        key = token and digest(token, geometry(self._victim, self._networks, self._time, emitters))
        return Scene(site, aim, emitters, levels_db, key)

    def timeline(self, scene: Scene, time: TimeSettings, seed: int) -> Timeline:
        """Return the time steps through `scene`, which must come from `scenes`.

        Warnings about the run are added to `warnings`. Raises `StudyError` if the run would have
        fewer than 100 steps, or more than 2,000 million.
        """
        step_s = time.step_s or fine_step_s(scene)
        steps = round(run_length_s(time) / step_s)
        if not _FEWEST_STEPS <= steps <= _MOST_STEPS:
            raise StudyError(
                f"makes {steps:,} steps of {step_s:g} s; change its length or step_s to get from "
                f"{_FEWEST_STEPS} to {_MOST_STEPS:,}",
                ("time",),
            )
        timeline = Timeline(scene, step_s, steps, time.reselect_s, seed)
        moving = systems(self._victim, self._heard)
        self.warnings += run_warnings(timeline, moving, self._fleets)
        return timeline

    @property
    def _heard(self) -> dict[str, Network]:
        """The networks that put any power into the victim's band."""
        return {
            name: network
            for name, network in self._networks.items()
            if math.isfinite(emitter_level_db(network, self._victim))
        }

    def _groups(self, emitters: dict[str, Emitter]) -> list[dict[str, Emitter]]:
        """Return the emitters in independent groups: each alone, unless their shells are tied."""
        groups = {name: frozenset([name]) for name in emitters}
        for (key, _), leader in self._ties.items():
            joined = groups[str(key[1])] | groups[str(leader[1])]
            groups |= dict.fromkeys(joined, joined)
        return [
            {name: emitter for name, emitter in emitters.items() if name in group}
            for group in dict.fromkeys(groups.values())
        ]

    def _fleet(self, owner: Network | System, key: KeyPath) -> Fleet:
        """Build and record the satellites of the network or system at `key`, with any ties."""
        with under(*key):
            fleet, warnings = (
                fleet_of(owner, self._period)
                if isinstance(owner, Network)
                else system_fleet(owner, self._period)
            )
        self.warnings += [f"{dotted(key)}: {each}" for each in warnings]
        own = own_ties(self._ties, key)
        if own and isinstance(owner, System) and owner.shells:
            fleet = ShellFleet(owner.shells, ties=own)
        self._fleets[key] = fleet
        return fleet

    def _site(self, way: Way) -> Site:
        station = needed(hop_of(self._victim, way).station, "victim.station")
        return site_of(station, on_wgs84=self._on_wgs84)

    def _receiver(self, way: Way) -> Receiver:
        hop = hop_of(self._victim, way)
        frequency_ghz = needed(hop.frequency_ghz, "a frequency")
        per_pfd = i_over_n_per_pfd(frequency_ghz, needed(hop.noise_temperature_k, "a temperature"))
        return Receiver(
            self._site(way),
            GainTable(needed(hop.antenna, "an antenna"), frequency_ghz),
            per_pfd,
            hop.beam == "nadir",
        )

    def _target(self, site: Site) -> Floats:
        """Return the Earth-fixed place that the station of a victim that does not track points at.

        It is the GSO satellite, or a distant point in the direction of a fixed pointing.
        """
        if pointing := self._victim.pointing:
            direction = site.direction(pointing.azimuth_deg, pointing.elevation_deg)
            return site.fixed(site.position + GSO_RADIUS_KM * direction)
        return gso_place(needed(self._victim.satellite, "victim.satellite"))
