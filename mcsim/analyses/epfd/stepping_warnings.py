"""Warnings about what an examination's snapshots, or its steps through time, cannot show."""

import math
from collections.abc import Container, Iterator, Mapping, Sequence
from itertools import combinations, combinations_with_replacement, product

import numpy as np

from mcsim.analyses.epfd.stepping_clock import Sweeper, beam_deg, run_of, sweepers
from mcsim.analyses.epfd.study import EpfdStudy, systems_of
from mcsim.analyses.epfd.time_keys import EpfdTime, plain_systems
from mcsim.analyses.epfd.trial import Trial
from mcsim.base.errors import KeyPath, dotted
from mcsim.base.phrases import listed
from mcsim.geometry.run_warnings import rhythm_warnings, start_warnings
from mcsim.geometry.snapshot_warnings import keyed_shells, lock_finding, perigee_warnings
from mcsim.geometry.timeline import BATCHES
from mcsim.itu import s1503
from mcsim.orbits.earth import DAY_S, EARTH_RADIUS_KM
from mcsim.orbits.locks import locks
from mcsim.orbits.mixing import Slide, widest_gap_km
from mcsim.orbits.patterns.fleet import sharing_an_orbit
from mcsim.orbits.shell import LIFE_S
from mcsim.orbits.system import System
from mcsim.orbits.tracks import Tracks

_Runs = Mapping[Trial, s1503.Run]


def motion_warnings(study: EpfdStudy, trials: Sequence[Trial]) -> list[str]:
    """Return the warnings on how a study moves its satellites, in snapshots or through time."""
    # Only the systems that transmit at a limit's frequency matter.
    keys = {str(key[-1]): key for key in systems_of(study)}
    heard = {keys[name]: source for trial in trials for name, source in trial.sources.items()}
    systems = plain_systems({key: systems_of(study)[key] for key in heard})
    tracking_s = dict.fromkeys(heard, 0.0)
    for name, source in (each for trial in trials for each in trial.sources.items()):
        tracking_s[keys[name]] = max(tracking_s[keys[name]], *source.operating.durations_s.values)
    tracks = {key: source.fleet.tracks() for key, source in heard.items()}
    if study.time is None:
        return [*_of_snapshots(systems, tracking_s), *_of_filings(tracks, systems, 0.0)]
    runs = {trial: run_of(study.time, trial) for trial in trials}
    shortest_s = min(run.duration_s for run in runs.values())
    found = [*_of_steps(study.time, runs, systems), *start_warnings(systems, tracks, shortest_s)]
    found += _of_filings(tracks, systems, shortest_s)
    for key, source in heard.items():
        own = {trial: run for trial, run in runs.items() if str(key[-1]) in trial.sources}
        remarks = [text for group in sweepers(source) for text in _of_gaps(group, own)]
        if not study.victim and any(group.repeat_s for group in sweepers(source)):
            remarks.append(
                "Its ground track repeats, and the survey averages over longitudes. Each place is "
                "moved under a track before the run, but the margin there is not proven to be the "
                "least; try other places with [victim]."
            )
        if tracking_s[key] * BATCHES > shortest_s:
            remarks.append(
                f"The run has fewer than {BATCHES} tracking times of {tracking_s[key]:g} s, so "
                "its intervals are too narrow. Lengthen it."
            )
        found += [f"{dotted(key)}: {each}" for each in remarks]
    return list(dict.fromkeys(found))


def _of_snapshots(
    systems: Mapping[KeyPath, System], tracking_s: Mapping[KeyPath, float]
) -> Iterator[str]:
    shells = keyed_shells(systems)
    # Shells of one system that share an orbit keep their alignment, so one stands for them all.
    leaders = [
        (*key, "shells", own[0])
        for key, system in systems.items()
        for own in sharing_an_orbit(system.shells or ())
    ]
    for lock in locks({key: shells[key] for key in leaders}):
        what = "systems" if len({key[:-2] for key in lock.shells}) > 1 else "shells"
        yield (
            f"{lock_finding(lock, shells)} Snapshots take the {what} as independent, and one "
            f"alignment may be much worse. Judge one with [time] and {lock.angle}_deg."
        )
    yield from perigee_warnings(shells)
    for key, duration_s in tracking_s.items():
        if duration_s:
            yield (
                f"{dotted(key)}: Snapshots ignore the tracking time of up to {duration_s:g} s, and "
                "take the strongest satellites at every moment. That overstates the epfd, except "
                "that it can be up to 3 dB too low while one of them is in the dish's beam. Add "
                "[time] to apply the tracking time."
            )


def _of_filings(
    tracks: Mapping[KeyPath, list[Tracks]], others: Container[KeyPath], duration_s: float
) -> Iterator[str]:
    """Warn of a filing's planes that drift slowly past others. `duration_s` is 0 for snapshots.

    `others` are the systems that are not filings, which have their own warnings about each other.
    """
    for pair in combinations_with_replacement(tracks, 2):
        is_one = pair[0] == pair[1]
        if all(key in others for key in pair) or (is_one and not duration_s):
            continue
        first, second = ([each for each in tracks[key] if each.is_inclined] for key in pair)
        groups = combinations(first, 2) if is_one else product(first, second)
        cycle_s = max((_plane_slide(*two).cycle_s for two in groups), default=0.0)
        if cycle_s > (duration_s or LIFE_S):
            wait = "stay aligned for years"
            if cycle_s <= LIFE_S:
                wait = f"take {math.ceil(cycle_s / DAY_S):,} days to drift through their alignments"
            effect = "The margins hold for the alignments in this run only."
            if not duration_s:
                effect = "Snapshots take them as independent; judge one alignment with [time]."
            yield f"Planes of {listed(map(dotted, dict.fromkeys(pair)))} {wait}. {effect}"


def _plane_slide(one: Tracks, other: Tracks) -> Slide:
    """Return the drift between two groups' nodes, over the closer spacing of planes."""
    nodes = [np.sort(each.node % math.tau) for each in (one, other)]
    spacing = min(float(np.diff(each, append=each[0] + math.tau).max()) for each in nodes)
    return Slide(spacing, float(np.median(one.node_rate) - np.median(other.node_rate)))


def _of_steps(time: EpfdTime, runs: _Runs, systems: Mapping[KeyPath, System]) -> Iterator[str]:
    """Warn of steps that are too long for a beam, or that keep time with a shell."""
    missed: dict[str, float] = {}
    for trial, run in runs.items():
        orbits = [each.orbit for source in trial.sources.values() for each in sweepers(source)]
        crossing_s = s1503.crossing_s(orbits, beam_deg(trial))
        if run.step_s > crossing_s / 2:
            missed[trial.name] = crossing_s
        elif run.step_s > crossing_s / 8:
            yield from rhythm_warnings(systems, run.step_s, run.steps, crossing_s)
    if missed:
        cause = (
            "so steps"
            if time.step_s
            else "and S.1503 lengthens the steps of so long a run, so they"
        )
        size = f" of {time.step_s:g} s" if time.step_s else ""
        yield (
            f"For {listed(list(missed))}, a satellite can cross the beam in "
            f"{min(missed.values()):.2g} s, {cause}{size} can miss the peaks of single passes."
        )


def _of_gaps(group: Sweeper, runs: _Runs) -> Iterator[str]:
    """Warn if a group's ground tracks leave gaps that are wider than some limits' beams."""
    tracks, gaps = group.tracks, {}
    for trial, run in runs.items():
        beam_km = EARTH_RADIUS_KM * math.radians(s1503.beam_arc_deg(group.orbit, beam_deg(trial)))
        # A geosynchronous satellite has one track, so a longer run would fill no gaps.
        if tracks.is_geosynchronous and (tracks.is_ring(beam_km) or run.duration_s >= DAY_S):
            continue
        if (gap_km := widest_gap_km(tracks, run.duration_s, beam_km)) > beam_km:
            gaps[trial.name] = gap_km, beam_km
    if gaps:
        gap_km, beam_km = max(gaps.values(), key=lambda each: each[0] / each[1])
        advice = "Lengthen the run, or compare it with snapshots or another start."
        if group.repeat_s:
            advice = "The tracks repeat, so try stations at other longitudes."
        yield (
            f"For {listed(list(gaps))}, the run leaves gaps of up to {gap_km:,.0f} km between the "
            f"tracks of the {len(tracks.along):,} satellite(s) at {tracks.altitude_km:,.0f} km, "
            f"where a beam can be {beam_km:,.1f} km wide, so rare peaks depend on where the tracks "
            f"fall. {advice}"
        )
