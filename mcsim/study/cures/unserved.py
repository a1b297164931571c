"""The time for which an interfering system's own stations have no satellite to use."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np
import xarray as xr

from mcsim.analyses.epfd.study import EpfdStudy, plan_of
from mcsim.analyses.sharing.interferers.constellation import Constellation
from mcsim.analyses.sharing.interferers.interferer import way_of
from mcsim.analyses.sharing.study import SharingStudy
from mcsim.analyses.study import Study
from mcsim.base.arrays import Flags
from mcsim.geometry.epfd.source import Listener
from mcsim.link.victim import hop_of
from mcsim.orbits.clock import Period, run_length_s
from mcsim.orbits.earth import Site, Station, site_of
from mcsim.orbits.element_set import epoch_days
from mcsim.orbits.eligibility import eligible
from mcsim.orbits.fleet import Fleet, View
from mcsim.orbits.sky import Sky
from mcsim.orbits.system import system_fleet
from mcsim.study.links.study import LinksStudy, links_of
from mcsim.study.sites.placing import UnplacedStudy

_MOMENTS, _MOST_STATIONS = 2**16, 64
# Element sets are slow to propagate, so they are seen at fewer moments.
_TIMES = 2**12
_Rule = Callable[[Sky], Flags]


def unserved_percent(study: Study, name: str, result: xr.Dataset) -> float:
    """Return the mean time in which a station of the named system has no eligible satellite.

    A system that lists no stations has one beside each victim. If the study searches for its
    victims, or maps them, they are at the places that `result` gives.
    """
    if isinstance(study, EpfdStudy):
        trials = [each for each in plan_of(study).trials if name in each.sources]
        if not trials:
            return math.nan
        source, system = trials[0].sources[name], study.system or (study.systems or {})[name]
        listeners = [Listener(source, site) for site in _sites(_places(result))]
        rules = [(each.site, partial(_may_serve, each)) for each in listeners]
        hours = study.time and (study.time.hours or 24 * (study.time.days or 0))
        return _unserved(source.fleet, rules, 3600 * (hours or 0) if system.elements else 0)
    assert isinstance(study, SharingStudy | LinksStudy)
    own, period = study.interferers[name], None
    assert isinstance(own, Constellation)
    if own.elements and study.time:
        newest, start = max(each.epoch_days for each in own.elements.sets), study.time.start
        period = Period(epoch_days(start) if start else newest, run_length_s(study.time))
    sites = _sites(own.stations or _beside_victims(study, own, result))
    rules = [(site, partial(_is_eligible, own, site)) for site in sites]
    return _unserved(system_fleet(own, period)[0], rules, period[1] if period else 0)


def _is_eligible(system: Constellation, site: Site, sky: Sky) -> Flags:
    return eligible(sky, site, system.min_elevation_deg, system.gso_avoidance_deg)


def _may_serve(listener: Listener, sky: Sky) -> Flags:
    return listener.hear(sky).is_eligible


def _beside_victims(
    study: SharingStudy | LinksStudy, system: Constellation, result: xr.Dataset
) -> list[Station]:
    if isinstance(study, UnplacedStudy):
        return _places(result)
    each = [link.study for link in links_of(study)] if isinstance(study, LinksStudy) else [study]
    hops = [hop_of(one.victim, way_of(system, one.victim)) for one in each]
    return [hop.station for hop in hops if hop.station]


def _places(result: xr.Dataset) -> list[Station]:
    """Return a map's judged sites, or else each criterion's worst place."""
    if "site_status" in result:
        rows, columns = np.nonzero(result.site_status.values == "judged")
        north, east = result.latitude_deg.values[rows], result.longitude_deg.values[columns]
    else:
        north, east = result.worst_latitude_deg.values, result.worst_longitude_deg.values
    pairs = dict.fromkeys(zip(north.tolist(), east.tolist(), strict=True))
    return [
        Station(latitude_deg=latitude, longitude_deg=math.remainder(longitude, 360))
        for latitude, longitude in pairs
        if not math.isnan(latitude)
    ]


def _sites(stations: Sequence[Station]) -> list[Site]:
    """Return the stations' sites, or a sample of them that is even in their order of latitude."""
    ordered, count = sorted(stations, key=lambda each: each.latitude_deg), len(stations)
    taken = min(count, _MOST_STATIONS)
    return [site_of(ordered[(2 * k + 1) * count // (2 * taken)]) for k in range(taken)]


def _unserved(fleet: Fleet, rules: Sequence[tuple[Site, _Rule]], length_s: float) -> float:
    """Return the percentage of moments and sites with no satellite that its rule allows."""
    rng, served, seen = np.random.default_rng(0), 0, 0

    def views() -> Iterator[tuple[View, Sequence[tuple[Site, _Rule]]]]:
        if length_s:
            times_s = np.sort(rng.uniform(0, length_s, _TIMES))
            spans = times_s // min(fleet.longest_span_s, length_s)
            yield from ((fleet.at_times(times_s[spans == k]), rules) for k in np.unique(spans))
            return
        for site, rule in rules:
            points = rng.random((_MOMENTS // len(rules), fleet.dimensions))
            yield fleet.at_points(points, site), [(site, rule)]

    for view, own in views():
        for site, rule in own:
            for _, sky in view(site):
                served += len(np.unique(sky.snapshots()[rule(sky)]))
                seen += len(sky.start) - 1
    return 100 * (1 - served / seen)
