"""Margins by drawing geometry, interferers and fade together, and counting.

Each limit has a statistic in dB that rises one for one with the interferers' power. A margin is
then a quantile of that statistic, so one run serves every power.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from mcsim.analyses.margins.case import Case
from mcsim.analyses.margins.limits import LevelLimit, Limit, OutageLimit, Part
from mcsim.analyses.margins.source import draw_for
from mcsim.base.arrays import Floats
from mcsim.base.decibels import from_db, i_over_n_for_db, to_db
from mcsim.engine.chunks import Chunk
from mcsim.engine.sampling import add_up, sample_until_precise
from mcsim.engine.settings import RunSettings
from mcsim.engine.workers import Workers
from mcsim.probability.distribution import TIE_DB
from mcsim.probability.estimate import RISK, Estimate, Tail
from mcsim.probability.histogram import Histogram
from mcsim.probability.tilt import DEEP_SHARE, Tilt

DEGRADATION = "degradation"
_Statistic = str | Part | OutageLimit


@dataclass(frozen=True)
class Simulated:
    tails: Mapping[_Statistic, Tail]

    @classmethod
    def of(cls, histograms: Mapping[_Statistic, Histogram]) -> "Simulated":
        return cls({statistic: Tail(counts) for statistic, counts in histograms.items()})

    def margin_db(self, limits: list[Limit], risk: float = RISK) -> Estimate:
        """The least of the limits' margins."""
        margins = []
        for limit in limits:
            is_level = isinstance(limit, LevelLimit)
            tail = self.tails[limit.part if isinstance(limit, LevelLimit) else limit]
            # Any one limit can pull the margin's upper end too low, so they share its risk.
            value, low, high = tail.level(limit.fraction, risk / len(limits), risk)
            margins.append((limit.level_db if is_level else 0.0) - np.array([value, high, low]))
        return Estimate(*map(float, np.min(margins, axis=0)))

    def outage(self, limit: OutageLimit, risk: float = RISK) -> Estimate:
        """The fraction of time that the limit counts, at the interferers' own power."""
        return Estimate(*(float(each[0]) for each in self.tails[limit].curve(np.zeros(1), risk)))


def simulate(case: Case, settings: RunSettings, workers: Workers) -> tuple[Simulated, int]:
    def half_width_db(histograms: Mapping[_Statistic, Histogram]) -> float:
        so_far = Simulated.of(histograms)
        return max(so_far.margin_db(limits).half_width for limits in case.criteria.values())

    totals, samples = sample_until_precise(
        partial(sample_chunk, case), half_width_db, settings, workers
    )
    return Simulated.of(totals), samples


def sample_chunk(case: Case, chunk: Chunk) -> dict[_Statistic, Histogram]:
    return add_up(_sample_blocks(case, chunk))


def _sample_blocks(case: Case, chunk: Chunk) -> Iterator[dict[_Statistic, Histogram]]:
    streams = {name: chunk.stream(f"interferers.{name}") for name in case.sources}
    fade_stream = chunk.stream("fade")
    outages = [limit for limit in case.limits if isinstance(limit, OutageLimit)]
    fade_tilt = Tilt(min(limit.fraction for limit in outages or case.limits) / 10)
    for count in chunk.blocks():
        powers, weights = _sample_interference(case, streams, count)
        levels_db = {part: to_db(power) for part, power in powers.items()}
        block: dict[_Statistic, Histogram] = {
            part: Histogram.of(level_db, weights) for part, level_db in levels_db.items()
        }
        fractions, fade_weights = draw_for(case.fade.attenuation.law, fade_stream, count, fade_tilt)
        weights = weights * fade_weights
        fade_db, power, power_db = (
            case.fade.level(fractions),
            powers[case.whole],
            levels_db[case.whole],
        )
        if case.fade.is_shared:
            power_db = power_db - case.fade.relief_db(fractions)
            power = from_db(power_db)
        block[DEGRADATION] = Histogram.of(fade_db + to_db(1 + power), weights)
        for limit in outages:
            block[limit] = Histogram.of(_overdrive_db(limit, fade_db, power_db), weights)
        yield block


def _sample_interference(
    case: Case, streams: dict[str, np.random.Generator], count: int
) -> tuple[dict[Part, Floats], Floats]:
    # Weights multiply, so the sources divide one tilt among them.
    floor = min(limit.fraction for limit in case.limits) / 10
    tilt = Tilt(floor, DEEP_SHARE / sum(copies for _, copies in case.whole))
    powers = {part: np.zeros(count) for part in case.parts}
    weights = np.ones(count)
    for name, copies in case.whole:
        for copy in range(copies):
            power, weight = case.sources[name].sample(streams[name], count, tilt)
            weights *= weight
            for part, total in powers.items():
                if copy < dict(part).get(name, 0):
                    total += power
    return powers, weights


def _overdrive_db(limit: OutageLimit, fade_db: Floats, power_db: Floats) -> Floats:
    """How far each sample's interference is above the level that would just cause an outage."""
    room_db = limit.level_db - fade_db
    with np.errstate(invalid="ignore"):
        # Reaching that level is an outage already, so a tie must come out above zero.
        overdrive_db = power_db - i_over_n_for_db(room_db) + 10 * TIE_DB
    return np.where(room_db > TIE_DB, overdrive_db, -math.inf if limit.is_added else math.inf)
