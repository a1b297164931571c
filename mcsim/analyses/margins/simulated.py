"""Margins by drawing geometry, interferers and fade together, and counting.

Each limit has a statistic in dB that rises one for one with the interferers' power. A margin is
then a quantile of that statistic, so one run serves every power.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from mcsim.analyses.geometry.aim import NO_SATELLITE
from mcsim.analyses.geometry.scene import Scene, Seen
from mcsim.analyses.margins.case import Case
from mcsim.analyses.margins.channel import Faded
from mcsim.analyses.margins.limits import LevelLimit, OutageLimit, Part, TimeLimit
from mcsim.base.arrays import Floats
from mcsim.base.decibels import from_db, i_over_n_for_db, to_db
from mcsim.engine.chunks import Chunk, rounds
from mcsim.engine.memo import remembered
from mcsim.engine.sampling import add_up, sample_until_precise
from mcsim.engine.settings import RunSettings
from mcsim.engine.workers import Workers
from mcsim.probability.distribution import TIE_DB
from mcsim.probability.estimate import RISK, Estimate, Tail
from mcsim.probability.histogram import Histogram
from mcsim.probability.tilt import DEEP_SHARE, Tilt

DEGRADATION, UNSERVED = "degradation", "unserved"
Statistic = str | Part | OutageLimit
Histograms = dict[Statistic, Histogram]
_RAREST_WITHOUT_LIMITS = 1e-4


@dataclass(frozen=True)
class Simulated:
    """Each statistic but `DEGRADATION` and `UNSERVED` is `rise_db` higher than its tail says."""

    tails: Mapping[Statistic, Tail]
    rise_db: float = 0.0

    @classmethod
    def of(
        cls, total: Mapping[Statistic, Histogram], batches: Sequence[Histograms] = ()
    ) -> "Simulated":
        """`batches` are the stretches of a run whose samples follow each other in time."""
        return cls({key: Tail(total[key], [each[key] for each in batches]) for key in total})

    def margin_db(self, limits: Sequence[TimeLimit], risk: float = RISK) -> Estimate:
        """The least of the limits' margins."""
        margins = []
        for limit in limits:
            allowed_db, tail = self._statistic(limit)
            # Any one limit can pull the margin's upper end too low, so they share its risk.
            value, low, high = tail.level(limit.fraction, risk / len(limits), risk)
            margins.append(allowed_db - np.array([value, high, low]))
        return Estimate(*map(float, np.min(margins, axis=0)))

    def fraction(self, limit: TimeLimit, risk: float = RISK) -> Estimate:
        """The fraction that the limit bounds, at the interferers' own power."""
        allowed_db, tail = self._statistic(limit)
        return tail.fraction(allowed_db, risk)

    def _statistic(self, limit: TimeLimit) -> tuple[float, Tail]:
        if isinstance(limit, LevelLimit):
            return limit.level_db - self.rise_db, self.tails[limit.part]
        return -self.rise_db, self.tails[limit]


def simulate(case: Case, settings: RunSettings, workers: Workers) -> tuple[Simulated, int]:
    def half_width_db(histograms: Mapping[Statistic, Histogram]) -> float:
        so_far = Simulated.of(histograms)
        timed = (
            [each for each in own if isinstance(each, TimeLimit)] for own in case.criteria.values()
        )
        return max((so_far.margin_db(limits).half_width for limits in timed if limits), default=0)

    is_new = False

    def from_scratch() -> tuple[Simulated, int]:
        nonlocal is_new
        sample, is_new = partial(sample_chunk, case), True
        totals, samples = sample_until_precise(sample, half_width_db, settings, workers)
        return Simulated.of(totals), samples

    found, samples = remembered("simulated", case.key, (), from_scratch)
    tails = dict(found.tails)
    if not is_new:  # all else moves one for one with the power
        chunks = [chunk for each in rounds(settings.seed, samples) for chunk in each]
        parts = workers.map_after_first(partial(_degradation_of_chunk, case), chunks)
        tails[DEGRADATION] = Tail(add_up(parts)[DEGRADATION])
    return Simulated(tails, case.rise_db), samples


def sample_chunk(case: Case, chunk: Chunk) -> Histograms:
    histograms, draws = _draw_chunk(case, chunk)
    return histograms | degradation(draws, case.rise_db)


def _degradation_of_chunk(case: Case, chunk: Chunk) -> Histograms:
    return degradation(_draw_chunk(case, chunk)[1], case.rise_db)


def degradation(draws: Sequence[Faded], rise_db: float) -> Histograms:
    fade_db, power, weights = map(np.concatenate, zip(*draws, strict=True))
    return {DEGRADATION: Histogram.of(fade_db + to_db(1 + from_db(rise_db) * power), weights)}


def _draw_chunk(case: Case, chunk: Chunk) -> tuple[Histograms, list[Faded]]:
    def draw() -> tuple[Histograms, list[Faded]]:
        streams, total, draws = Streams(chunk), Histograms(), list[Faded]()
        views = [_geometry(scene, chunk) for scene in case.scenes]
        for index, count in enumerate(chunk.blocks()):
            each = [scene.scaled(own[index]) for scene, own in zip(case.scenes, views, strict=True)]
            powers = {name: power for seen in each for name, power in seen.powers.items()}
            states = each[0].states if each else np.zeros(count, dtype=np.int64)
            block, more = count_block(case, streams, Seen(powers, states))
            total, draws = add_up([total, block]), draws + more
        return total, draws

    return remembered("draws", case.key, chunk, draw)


def _geometry(scene: Scene, chunk: Chunk) -> list[Seen]:
    def sample() -> list[Seen]:
        rng, unit = Streams(chunk)[names], scene.at_unit
        return [unit.sample(rng, count) for count in chunk.blocks()]

    names = " ".join(scene.emitters)
    return remembered(f"geometry {names}", scene.key, chunk, sample)


class Streams(dict[str | None, np.random.Generator]):
    """A chunk's random numbers for each interferer by name, and for the fade under None."""

    def __init__(self, chunk: Chunk) -> None:
        self._chunk = chunk

    def __missing__(self, name: str | None) -> np.random.Generator:
        self[name] = self._chunk.stream("fade" if name is None else f"interferers.{name}")
        return self[name]


def count_block(
    case: Case, streams: Streams, seen: Seen, repeats: int = 1
) -> tuple[Histograms, list[Faded]]:
    """Draw the rest for the geometry that was seen; `repeats` times, where geometry is scarce."""
    is_served = seen.states != NO_SATELLITE
    block: Histograms = {UNSERVED: Histogram.of(1.0 - is_served)}
    if not is_served.all():
        served = {name: power[is_served] for name, power in seen.powers.items()}
        seen = Seen(served, seen.states[is_served])
    outages = [limit for limit in case.limits if isinstance(limit, OutageLimit)]
    draws = []
    for repeat in range(repeats):
        powers, weights = _sample_interference(case, streams, seen)
        if repeat == 0:  # counting the same geometry again would only flatter its interval
            block |= {part: Histogram.of(to_db(power), weights) for part, power in powers.items()}
        tilt = Tilt(_floor(outages or case.limits))
        fade_db, power, fade_weights = case.channel.draw(streams[None], tilt, powers, seen.states)
        faded = Faded(fade_db, power, weights * fade_weights)
        draws.append(faded)
        block = add_up([block, {each: _overdrive(each, faded, streams[None]) for each in outages}])
    return block, draws


def _floor(limits: Sequence[TimeLimit]) -> float:
    return min((limit.fraction for limit in limits), default=_RAREST_WITHOUT_LIMITS) / 10


def _sample_interference(
    case: Case, streams: Streams, seen: Seen
) -> tuple[dict[Part, Floats], Floats]:
    # Weights multiply, so the laws divide one tilt among them.
    drawn = sum(copies for name, copies in case.whole if name in case.laws)
    tilt, count = Tilt(_floor(case.limits), DEEP_SHARE / max(drawn, 1)), len(seen.states)
    powers = {part: np.zeros(count) for part in case.parts}
    weights = np.ones(count)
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


def _overdrive(limit: OutageLimit, faded: Faded, rng: np.random.Generator) -> Histogram:
    """How far each sample's interference is above the level that would just cause an outage."""
    room_db = limit.level_db - faded.fade_db
    if limit.spread:
        room_db -= limit.spread.level(rng.random(len(room_db)))
    with np.errstate(invalid="ignore"):
        # Reaching that level is an outage already, so a tie must come out above zero.
        overdrive_db = to_db(faded.power) - i_over_n_for_db(room_db) + 10 * TIE_DB
    survives = room_db > TIE_DB
    if limit.spread:
        return Histogram.of(overdrive_db[survives], faded.weights[survives], is_subset=True)
    out_db = -math.inf if limit.is_added else math.inf
    return Histogram.of(np.where(survives, overdrive_db, out_db), faded.weights)
