"""Draw geometry, interferers and fade together, and make a histogram of each limit's statistic.

For a limit on I/N, the statistic is the I/N of its part of the interference. For a limit on outage,
it is the dB by which I/N exceeds the level that would just take the link out. Both rise dB for dB
with the interferers' power, so a margin follows from a quantile, and one run serves every power.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from mcsim.base.arrays import Floats
from mcsim.base.decibels import from_db, i_over_n_for_db, to_db
from mcsim.engine.chunks import Chunk
from mcsim.engine.memo import remembered
from mcsim.engine.sampling import add_up
from mcsim.geometry import focus
from mcsim.geometry.aim import NO_SATELLITE, Tracker
from mcsim.geometry.scene import Scene, Seen
from mcsim.geometry.shared_sky import Member
from mcsim.margins import pairing
from mcsim.margins.case import Case
from mcsim.margins.channel import Faded
from mcsim.margins.limits import OutageLimit, Part, TimeLimit
from mcsim.margins.one_hop import OneHop
from mcsim.probability.distribution import TIE_DB, TIE_RATIO
from mcsim.probability.histogram import Histogram
from mcsim.probability.strata import Strata, Uniforms
from mcsim.probability.tilt import DEEP_SHARE, Tilt

# Two more statistics: fade plus interference in dB, and 1 or 0 for whether the victim is unserved.
DEGRADATION, UNSERVED = "degradation", "unserved"
Statistic = str | Part | OutageLimit
Histograms = dict[Statistic, Histogram]
_RAREST_WITHOUT_LIMITS = 1e-4
# Lifts a tie above zero, by enough to outlast the rounding of a result's margins.
_OVER_A_TIE_DB = 2e-6
_NS_PER_DRAW, _MOST_DRAWS, _DRAWS_AT_ONCE = 60, 32, 2**15
_NS_WORTH_ALL_FADES, _LEAST_LOSS = 600, 0.01
# The name of the stream that pairs the scenes' snapshots. No interferer can have it.
_PAIRS = ""
# Beyond this many chunks, a victim that shares its sky goes on alone, unless it would need
# another pilot run. The other victims are mostly precise by then.
_SHARED_CHUNKS = 16


def sample_chunk(case: Case, chunk: Chunk) -> Histograms:
    """Draw a chunk's samples, and return the histogram of every statistic."""
    histograms, draws = _draw_chunk(case, chunk)
    return histograms | degradation(case, draws) if case.has_curves else histograms


def degradation_of_chunk(case: Case, chunk: Chunk) -> Histograms:
    """Return only the histogram of a chunk's degradation, from cached draws if there are any."""
    return degradation(case, _draw_chunk(case, chunk)[1])


def degradation(case: Case, draws: Sequence[Faded]) -> Histograms:
    """Return the histogram of fade plus interference in dB, with I/N raised by `case.rise_db`."""
    fade_db, power, weights = map(np.concatenate, zip(*draws, strict=True))
    levels_db = fade_db + to_db(1 + from_db(case.rise_db) * power)
    return {DEGRADATION: Histogram.of(levels_db, weights, is_subset=_tracks(case))}


def _tracks(case: Case) -> bool:
    """Return whether the victim tracks satellites.

    If so, snapshots with no satellite are left out, and the weights of the rest need not average 1.
    """
    return bool(case.scenes) and isinstance(case.scenes[0].aim, Tracker)


def _draw_chunk(case: Case, chunk: Chunk) -> tuple[Histograms, list[Faded]]:
    """Return a chunk's histograms, and the draws from which to count the degradation.

    Neither depends on `case.rise_db`, so they are cached for the other points of a sweep.
    """

    def draw() -> tuple[Histograms, list[Faded]]:
        streams, total, draws = Streams(chunk), Histograms(), list[Faded]()
        is_paired, repeats = pairing.is_paired(case), _repeats(case)
        views = [_geometry(scene, chunk, case.is_weighted, is_paired) for scene in case.scenes]
        for index, count in enumerate(chunk.blocks()):
            each = [scene.scaled(own[index]) for scene, own in zip(case.scenes, views, strict=True)]
            for rows in pieces(count, repeats):
                seen = pairing.joined(case, each, rows, Strata(streams[_PAIRS], repeats))
                block, faded = count_block(case, streams, seen, repeats)
                total = add_up([total, block])
                # One draw of each snapshot is enough for the curve of degradation.
                draws.append(Faded(*(own[:, :1].copy() for own in faded)))
        return total, draws

    return remembered("draws", case.key, chunk, draw)


def _repeats(case: Case) -> int:
    """Return how many draws each snapshot gets: of the fade, the laws and the pairing of scenes.

    The draws take at most about a third of the time, unless the scenes need more to be paired.
    """
    outages = 0 if meets_all_fades(case) else len(case.outages)
    affordable = int(case.work_ns / 2 / (_NS_PER_DRAW * (1 + outages + case.law_copies)))
    return min(max(affordable * bool(outages), pairing.fewest_draws(case)), _MOST_DRAWS)


def meets_all_fades(case: Case) -> bool:
    """Return whether the limits on outage are left to `all_fades`, in a run of snapshots.

    That needs one fade that is independent of the interference, and one I/N for each snapshot. A
    tiny loss of throughput comes from thresholds that are too rare for a fixed set of draws.
    """
    if any(each.spread and each.fraction < _LEAST_LOSS for each in case.outages):
        return False
    is_plain = isinstance(case.channel, OneHop) and not (case.channel.is_shared or _tracks(case))
    is_single = not (case.laws or pairing.is_paired(case))
    return is_plain and is_single and case.is_weighted and case.work_ns >= _NS_WORTH_ALL_FADES


def pieces(count: int, repeats: int) -> list[slice]:
    """Cut `count` snapshots into runs whose draws stay in the processor's cache."""
    size = _DRAWS_AT_ONCE // repeats
    return [slice(start, min(start + size, count)) for start in range(0, count, size)]


def _geometry(scene: Scene, chunk: Chunk, is_weighted: bool, is_paired: bool) -> list[Seen]:
    """Return a scene's snapshots for each block of a chunk, with its `levels_db` all at 0 dB.

    If `is_paired`, each block's snapshots are followed by as many more that are drawn evenly.
    """

    def sample(whole: Scene) -> list[Seen]:
        rng, unit = Streams(chunk)[names], whole.at_unit
        own = focus.Focus(unit) if is_weighted else None
        sizes = ((count, count * is_paired) for count in chunk.blocks())
        return [focus.sample(unit, rng, count + even, own, even) for count, even in sizes]

    names, item = " ".join(scene.emitters), (chunk, is_weighted, is_paired)
    if isinstance(scene, Member) and (chunk.index < _SHARED_CHUNKS or scene.sky.spots):
        return list(map(scene.own, scene.store(item, partial(sample, scene.sky))))
    return remembered(f"geometry {names}", scene.key, item, partial(sample, scene))


class Streams(dict[str | None, np.random.Generator]):
    """A chunk's random generators: for each interferer by name, and for the fade under None."""

    def __init__(self, chunk: Chunk) -> None:
        self._chunk = chunk

    def __missing__(self, name: str | None) -> np.random.Generator:
        self[name] = self._chunk.stream("fade" if name is None else f"interferers.{name}")
        return self[name]


def count_block(
    case: Case, streams: Streams, seen: Seen, repeats: int, *, is_stepped: bool = False
) -> tuple[Histograms, Faded]:
    """Draw the laws and fades for some snapshots, and return the histograms and the draws.

    `seen` has `repeats` entries for each snapshot, side by side. Each gets a draw, stratified with
    the others of its snapshot, and the draws are returned with a row for each snapshot. Snapshots
    in which the victim has no satellite count only towards `UNSERVED`.

    If `is_stepped`, each draw counts as a sample of outage, since the run's batches will measure
    how much the samples depend on each other.
    """

    def rows(values: Floats) -> Floats:
        return values.reshape(-1, repeats)

    is_served, tracks = seen.states != NO_SATELLITE, _tracks(case)
    unserved = 1.0 - is_served[::repeats]
    block: Histograms = {UNSERVED: Histogram.of(unserved, seen.weights[::repeats])}
    seen = seen if is_served.all() else seen.only(is_served)
    powers, weights = sample_interference(case, streams, seen, repeats, case.parts)
    # Where a snapshot's draws all have the same I/N, one of them will do.
    is_varied = not is_stepped and (bool(case.laws) or pairing.is_paired(case))
    kept = np.s_[:, : None if is_varied else 1]
    for part, power in powers.items():
        block[part] = Histogram.of(to_db(rows(power)[kept]), rows(weights)[kept], is_subset=tracks)
    outages = [] if not is_stepped and meets_all_fades(case) else case.outages
    if not (outages or case.has_curves):
        return block, Faded(*np.zeros((3, 0, 1)))
    strata, tilt = Strata(streams[None], repeats), fade_tilt(case, case.outages or case.limits)
    fade_db, power, own = case.channel.draw(strata, tilt, powers, seen.states, outages)
    shape = (-1, 1 if is_stepped else repeats)
    faded = Faded(*(each.reshape(shape) for each in (fade_db, power, weights * own)))
    power_db = to_db(faded.power) if outages else faded.power
    for each in outages:
        # The key goes into checkpoints, which refuse the function that is in its terms.
        block[replace(each, terms=None)] = _overdrive(case, each, faded, power_db, strata)
    return block, faded


def fade_tilt(case: Case, limits: Sequence[TimeLimit]) -> Tilt:
    """Return the proposal for fades that serves some of a case's limits."""
    floor = _floor(limits)
    for limit in limits:
        # What the fade leaves of an objective's time is all that the draws have to resolve.
        spare = limit.fraction - (case.certain_outage(limit) or 0.0)
        if spare > limit.fraction * (TIE_RATIO - 1):
            floor = min(floor, spare / 10)
    return Tilt(floor, DEEP_SHARE * case.is_weighted)


def _floor(limits: Sequence[TimeLimit]) -> float:
    """Return how deep importance sampling goes: a tenth of the rarest limit's fraction of time."""
    return min((limit.fraction for limit in limits), default=_RAREST_WITHOUT_LIMITS) / 10


def sample_interference(
    case: Case, streams: Streams, seen: Seen, repeats: int, parts: Sequence[Part]
) -> tuple[dict[Part, Floats], Floats]:
    """Draw the laws, and return each part's linear I/N and each sample's weight.

    Both include the emitters' powers and the weights that are in `seen`.
    """
    # Weights multiply, so the laws divide the share of deep draws among them to keep it bounded.
    tilt, count = (
        Tilt(_floor(case.limits), DEEP_SHARE * case.is_weighted / max(case.law_copies, 1)),
        len(seen.states),
    )
    powers = {part: np.zeros(count) for part in parts}
    weights = seen.weights.copy()
    for name, copies in case.whole:
        for copy in range(copies):
            if law := case.laws.get(name):
                fractions, weight = tilt.draw_for(law, Strata(streams[name], repeats), count)
                power = from_db(law.level(fractions))
                weights *= weight
            else:
                power = seen.powers[name]
            for part, total in powers.items():
                if copy < dict(part).get(name, 0):
                    total += power
    return powers, weights


def _overdrive(
    case: Case, limit: OutageLimit, faded: Faded, power_db: Floats, rng: Strata
) -> Histogram:
    """Return the histogram of `overdrives`. For throughput it has only the samples that work."""
    levels_db, weights = overdrives(case, limit, faded, power_db, rng)
    if not limit.spread:
        return Histogram.of(levels_db, weights, is_subset=_tracks(case))
    rows = weights.any(axis=1)
    return Histogram.of(levels_db[rows], weights[rows], is_subset=True)


def overdrives(
    case: Case, limit: OutageLimit, faded: Faded, power_db: Floats, rng: Uniforms
) -> tuple[Floats, Floats]:
    """Return the dB by which each I/N exceeds what would just take the link out, and its weight.

    `power_db` is `faded.power` in dB. A draw that the fade alone takes out is +inf. It is -inf
    instead if the limit is on added time, or if that time is known from the fade's law. For
    throughput such draws have no weight.
    """
    room_db = limit.level_db - faded.fade_db
    if limit.spread:
        room_db -= limit.spread.level(rng.random(room_db.size)).reshape(room_db.shape)
    with np.errstate(invalid="ignore"):
        # Reaching that level is an outage already, so a tie must come out above zero.
        overdrive_db = power_db - i_over_n_for_db(room_db) + _OVER_A_TIE_DB
    survives = room_db > TIE_DB
    if limit.spread:
        # A mode that is met exactly works, until any interference at all takes it away.
        overdrive_db = np.where(survives, overdrive_db, np.where(faded.power > 0, np.inf, -np.inf))
        return overdrive_db, faded.weights * (room_db >= -TIE_DB)
    out_db = -math.inf if limit.is_added or case.certain_outage(limit) is not None else math.inf
    return np.where(survives, overdrive_db, out_db), faded.weights
