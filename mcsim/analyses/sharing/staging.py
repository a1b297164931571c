"""From a sharing study's keys to the scenes and the timeline that hold its geometry."""

import math
from collections.abc import Iterable, Iterator, Mapping
from itertools import combinations, product, starmap

from mcsim.analyses.geometry.aim import Tracker
from mcsim.analyses.geometry.emitter import Emitter
from mcsim.analyses.geometry.moments import Terminal
from mcsim.analyses.geometry.receiver import Receiver
from mcsim.analyses.geometry.scene import Scene
from mcsim.analyses.geometry.timeline import Timeline, beam_crossing_s
from mcsim.analyses.sharing.interferers.network import Network
from mcsim.analyses.victim import Victim, Way
from mcsim.base.arrays import Floats
from mcsim.base.errors import KeyPath, StudyError, dotted, under
from mcsim.engine.memo import digest
from mcsim.orbits.clock import Period, TimeSettings
from mcsim.orbits.earth import DAY_S, GSO_RADIUS_KM, Site
from mcsim.orbits.element_set import epoch_days
from mcsim.orbits.fleet import Fleet
from mcsim.orbits.mixing import realigning_s, widest_gap_km
from mcsim.orbits.system import System
from mcsim.radio.gain_table import GainTable
from mcsim.radio.link import i_over_n_per_pfd
from mcsim.radio.path import needed

# With this many, a pass through a beam's axis is seen within 0.05 dB of its peak.
_STEPS_PER_CROSSING = 8
_LONGEST_STEP_S = 10.0
_FEWEST_STEPS, _MOST_STEPS = 100, 2 * 10**9


def systems(victim: Victim, networks: Mapping[str, Network]) -> dict[KeyPath, System]:
    found: dict[KeyPath, object] = {("victim", "tracking"): victim.tracking}
    found |= {("interferers", name): each for name, each in networks.items()}
    return {key: each for key, each in found.items() if isinstance(each, System)}


def geometry(
    victim: Victim, networks: Mapping[str, Network], time: TimeSettings | None, names: Iterable[str]
) -> str:
    """All that the named networks' emitters depend on."""
    idle = dict.fromkeys(("clear_sky_cn_db", "bandwidth_mhz", "carrier", "ber_curve"), True)
    own = victim.model_dump_json(exclude={**idle, "uplink": idle})
    return digest(own, repr(time), *(name + networks[name]._shape() for name in names))


class Staging:
    """Orbital elements put every station of the study on WGS-84, and fix the start by default."""

    def __init__(
        self, victim: Victim, networks: Mapping[str, Network], time: TimeSettings | None
    ) -> None:
        self._victim, self._networks, self._time = victim, networks, time
        self.warnings: list[str] = []
        files = [each.elements for each in systems(victim, networks).values() if each.elements]
        self._on_wgs84 = bool(files)
        self._period = None
        if time:
            newest = max((each.epoch_days for file in files for each in file.sets), default=0.0)
            self._period = Period(
                epoch_days(time.start) if time.start else newest, time._duration_s
            )

    def scenes(self, elevation_edges: Floats, token: str = "") -> list[Scene]:
        """Emitters share one scene where they share a clock or a moving victim."""
        victim = self._victim
        if not self._networks and not victim.tracking:
            return []
        ways = {network._way(victim) for network in self._networks.values()}
        receivers = {way: self._receiver(way) for way in ways}
        emitters: dict[str, Emitter] = {}
        for name, network in self._networks.items():
            fleet, receiver = (
                self._fleet(network, ("interferers", name)),
                receivers[network._way(victim)],
            )
            with under("interferers", name):
                emitters[name] = network._emitter(victim, receiver, fleet, on_wgs84=self._on_wgs84)
        if tracking := victim.tracking:
            site = self._site(victim._ways[0])
            terminal = Terminal(
                site, tracking.min_elevation_deg, tracking.gso_avoidance_deg, tracking.selection
            )
            tracker = Tracker(
                self._fleet(tracking, ("victim", "tracking")), terminal, elevation_edges
            )
            return [self._scene(site, tracker, emitters, token and f"{token} {elevation_edges}")]
        groups = [emitters] if self._time else [{name: each} for name, each in emitters.items()]
        sites = [next(iter(group.values())).receiver.site for group in groups]
        return [
            self._scene(site, self._target(site), group, token)
            for site, group in zip(sites, groups, strict=True)
        ]

    def _scene(
        self, site: Site, aim: Tracker | Floats, emitters: dict[str, Emitter], token: str
    ) -> Scene:
        levels_db = {name: self._networks[name]._level_db(self._victim) for name in emitters}
        key = token and digest(token, geometry(self._victim, self._networks, self._time, emitters))
        return Scene(site, aim, emitters, levels_db, key)

    def timeline(self, scene: Scene, time: TimeSettings, seed: int) -> Timeline:
        crossing_s = beam_crossing_s(scene)
        fine_s = min(crossing_s / _STEPS_PER_CROSSING, _LONGEST_STEP_S)
        digit = 10 ** (math.floor(math.log10(fine_s)) - 1)
        fine_s = round(math.floor(fine_s / digit + 1e-9) * digit, 12)
        step_s = time.step_s or fine_s
        if step_s > crossing_s / 2:
            self.warnings.append(
                f"A satellite can cross a main beam in {crossing_s:.2g} s, so steps of {step_s:g} "
                f"s can miss peaks and short events; without step_s they would be {fine_s:g} s."
            )
        steps = round(time._duration_s / step_s)
        if not _FEWEST_STEPS <= steps <= _MOST_STEPS:
            raise StudyError(
                f"makes {steps:,} steps of {step_s:g} s; change its length or step_s to get from "
                f"{_FEWEST_STEPS} to {_MOST_STEPS:,}",
                ("time",),
            )
        self.warnings += self._unmixed(scene, time._duration_s)
        return Timeline(scene, step_s, steps, time.reselect_s, seed)

    def _unmixed(self, scene: Scene, duration_s: float) -> Iterator[str]:
        moving = systems(self._victim, self._networks)
        for (key, one), (other_key, other) in combinations(moving.items(), 2):
            both = f"{dotted(key)} and {dotted(other_key)}"
            if not (one.shells and other.shells):
                yield (
                    f"The margins hold for these days only: {both} may take months to drift "
                    "through other alignments. Try other starts."
                )
            elif (
                needed_s := max(starmap(realigning_s, product(one.shells, other.shells)))
            ) > duration_s:
                wait = f"take {needed_s / DAY_S:,.0f} days to" if needed_s < math.inf else "never"
                yield (
                    f"The margins hold for this start only: {both} {wait} drift through their "
                    "other alignments. Try other node_deg and anomaly_deg, or snapshots."
                )
        for name, emitter in () if self._victim.tracking else scene.emitters.items():
            beam = emitter.beams(None)[1]
            for shell in getattr(self._networks[name], "shells", None) or ():
                gap_km, beam_km = (
                    widest_gap_km(shell, duration_s),
                    2 * beam.half_beamwidth_rad * shell.altitude_km,
                )
                if gap_km > beam_km:
                    yield (
                        f"{dotted(('interferers', name))}: The run leaves gaps of {gap_km:,.0f} km "
                        f"between the tracks of the shell at {shell.altitude_km:g} km, where a "
                        f"beam can be {beam_km:,.0f} km wide, so rare peaks depend on node_deg. "
                        "Lengthen the run, or use snapshots."
                    )

    def _fleet(self, owner: Network | System, key: KeyPath) -> Fleet:
        with under(*key):
            fleet, warnings = owner._fleet(self._period)
        self.warnings += [f"{dotted(key)}: {each}" for each in warnings]
        return fleet

    def _site(self, way: Way) -> Site:
        station = needed(self._victim._hop(way).station, "victim.station")
        return station._site(on_wgs84=self._on_wgs84)

    def _receiver(self, way: Way) -> Receiver:
        hop = self._victim._hop(way)
        frequency_ghz = needed(hop.frequency_ghz, "a frequency")
        per_pfd = i_over_n_per_pfd(frequency_ghz, needed(hop.noise_temperature_k, "a temperature"))
        return Receiver(
            self._site(way),
            GainTable(needed(hop.antenna, "an antenna"), frequency_ghz),
            per_pfd,
            hop.beam == "nadir",
        )

    def _target(self, site: Site) -> Floats:
        if pointing := self._victim.pointing:
            direction = site.direction(pointing.azimuth_deg, pointing.elevation_deg)
            return site.fixed(site.position + GSO_RADIUS_KM * direction)
        return needed(self._victim.satellite, "victim.satellite")._place
