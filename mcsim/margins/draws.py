"""Draw geometry, interferers and fade together, and make a histogram of each limit's statistic.

For a limit on I/N, the statistic is the I/N of its part of the interference. For a limit on outage,
it is the dB by which I/N exceeds the level that would just take the link out. Both rise dB for dB
with the interferers' power, so a margin follows from a quantile, and one run serves every power.
"""

import math
from collections.abc import Sequence

import numpy as np

from mcsim.base.arrays import Floats
from mcsim.base.decibels import from_db, i_over_n_for_db, to_db
from mcsim.engine.chunks import Chunk
from mcsim.engine.memo import remembered
from mcsim.engine.sampling import add_up
from mcsim.geometry import focus
from mcsim.geometry.aim import NO_SATELLITE, Tracker
from mcsim.geometry.scene import Scene, Seen
from mcsim.margins.case import Case
from mcsim.margins.channel import Faded
from mcsim.margins.limits import OutageLimit, Part, TimeLimit
from mcsim.probability.distribution import TIE_DB
from mcsim.probability.histogram import Histogram
from mcsim.probability.tilt import DEEP_SHARE, Tilt

# Two more statistics: fade plus interference in dB, and 1 or 0 for whether the victim is unserved.
DEGRADATION, UNSERVED = "degradation", "unserved"
Statistic = str | Part | OutageLimit
Histograms = dict[Statistic, Histogram]
_RAREST_WITHOUT_LIMITS = 1e-4
# Lifts a tie above zero, by enough to outlast the rounding of a result's margins.
_OVER_A_TIE_DB = 2e-6


def sample_chunk(case: Case, chunk: Chunk) -> Histograms:
    """Draw a chunk's samples, and return the histogram of every statistic."""
    histograms, draws = _draw_chunk(case, chunk)
    return histograms | degradation(case, draws)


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
        views = [_geometry(scene, chunk, is_weighted=case.is_weighted) for scene in case.scenes]
        for index, count in enumerate(chunk.blocks()):
            each = [scene.scaled(own[index]) for scene, own in zip(case.scenes, views, strict=True)]
            powers = {name: power for seen in each for name, power in seen.powers.items()}
            states = each[0].states if each else np.zeros(count, dtype=np.int64)
            weights = math.prod((seen.weights for seen in each), start=np.ones(count))
            block, more = count_block(case, streams, Seen(powers, states, weights))
            total, draws = add_up([total, block]), draws + more
        return total, draws

    return remembered("draws", case.key, chunk, draw)


def _geometry(scene: Scene, chunk: Chunk, *, is_weighted: bool) -> list[Seen]:
    """Return a scene's snapshots for each block of a chunk, with its `levels_db` all at 0 dB."""

    def sample() -> list[Seen]:
        rng, unit = Streams(chunk)[names], scene.at_unit
        own = focus.Focus(unit) if is_weighted else None
        return [focus.sample(unit, rng, count, own) for count in chunk.blocks()]

    names = " ".join(scene.emitters)
    return remembered(f"geometry {names}", scene.key, (chunk, is_weighted), sample)


class Streams(dict[str | None, np.random.Generator]):
    """A chunk's random generators: for each interferer by name, and for the fade under None."""

    def __init__(self, chunk: Chunk) -> None:
        self._chunk = chunk

    def __missing__(self, name: str | None) -> np.random.Generator:
        self[name] = self._chunk.stream("fade" if name is None else f"interferers.{name}")
        return self[name]


def count_block(
    case: Case, streams: Streams, seen: Seen, repeats: int = 1
) -> tuple[Histograms, list[Faded]]:
    """Draw the laws and fades for the snapshots `seen`, and return the histograms and the draws.

    Snapshots in which the victim has no satellite count only towards `UNSERVED`. With `repeats`
    above 1, each snapshot gets that many draws for the limits on outage and for the degradation,
    while the histograms of I/N count it once.
    """
    is_served = seen.states != NO_SATELLITE
    block: Histograms = {UNSERVED: Histogram.of(1.0 - is_served, seen.weights)}
    seen, tracks = seen if is_served.all() else seen.only(is_served), _tracks(case)
    outages = [limit for limit in case.limits if isinstance(limit, OutageLimit)]
    tilt, draws = Tilt(_floor(outages or case.limits), DEEP_SHARE * case.is_weighted), []
    for repeat in range(repeats):
        powers, weights = _sample_interference(case, streams, seen)
        if repeat == 0:  # counting the same geometry again would make its interval too narrow
            for part, power in powers.items():
                block[part] = Histogram.of(to_db(power), weights, is_subset=tracks)
        faded = case.channel.draw(streams[None], tilt, powers, seen.states, outages)
        draws.append(faded._replace(weights=weights * faded.weights))
        more: Histograms = {
            each: _overdrive(case, each, draws[-1], streams[None]) for each in outages
        }
        block = add_up([block, more])
    return block, draws


def _floor(limits: Sequence[TimeLimit]) -> float:
    """Return how deep importance sampling goes: a tenth of the rarest limit's fraction of time."""
    return min((limit.fraction for limit in limits), default=_RAREST_WITHOUT_LIMITS) / 10


def _sample_interference(
    case: Case, streams: Streams, seen: Seen
) -> tuple[dict[Part, Floats], Floats]:
    """Draw the laws, and return each part's linear I/N and each sample's weight.

    Both include the emitters' powers and the weights that are in `seen`.
    """
    # Weights multiply, so the laws divide the share of deep draws among them to keep it bounded.
    drawn = sum(copies for name, copies in case.whole if name in case.laws)
    tilt, count = (
        Tilt(_floor(case.limits), DEEP_SHARE * case.is_weighted / max(drawn, 1)),
        len(seen.states),
    )
    powers = {part: np.zeros(count) for part in case.parts}
    weights = seen.weights.copy()
    for name, copies in case.whole:
        for copy in range(copies):
            if law := case.laws.get(name):
                fractions, weight = tilt.draw_for(law, streams[name], count)
                power = from_db(law.level(fractions))
                weights *= weight
            else:
                power = seen.powers[name]
            for part, total in powers.items():
                if copy < dict(part).get(name, 0):
                    total += power
    return powers, weights


def _overdrive(case: Case, limit: OutageLimit, faded: Faded, rng: np.random.Generator) -> Histogram:
    """Return the histogram of the dB by which I/N exceeds what would just take the link out.

    A sample that the fade alone takes out is +inf. It is -inf instead if the limit is on added
    time, or if that time is known from the fade's law. For throughput such samples are left out.
    """
    room_db = limit.level_db - faded.fade_db
    if limit.spread:
        room_db -= limit.spread.level(rng.random(len(room_db)))
    with np.errstate(invalid="ignore"):
        # Reaching that level is an outage already, so a tie must come out above zero.
        overdrive_db = to_db(faded.power) - i_over_n_for_db(room_db) + _OVER_A_TIE_DB
    survives = room_db > TIE_DB
    if limit.spread:
        # A mode that is met exactly works, until any interference at all takes it away.
        works = room_db >= -TIE_DB
        overdrive_db = np.where(survives, overdrive_db, np.where(faded.power > 0, np.inf, -np.inf))
        return Histogram.of(overdrive_db[works], faded.weights[works], is_subset=True)
    out_db = -math.inf if limit.is_added or case.certain_outage(limit) is not None else math.inf
    return Histogram.of(
        np.where(survives, overdrive_db, out_db), faded.weights, is_subset=_tracks(case)
    )
