"""Margins by drawing geometry, interferers and fade together, and counting.

Each limit has a statistic in dB that rises one for one with the interferers' power. A margin is
then a quantile of that statistic, so one run serves every power.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from mcsim.analyses.sharing.case import Case
from mcsim.analyses.sharing.limits import LevelLimit, Limit, OutageLimit
from mcsim.base.arrays import Floats
from mcsim.base.decibels import i_over_n_for_db, to_db
from mcsim.engine.chunks import Chunk
from mcsim.engine.sampling import add_up, sample_until_precise
from mcsim.engine.settings import RunSettings
from mcsim.engine.workers import Workers
from mcsim.probability.distribution import TIE_DB
from mcsim.probability.estimate import RISK, Estimate, Tail
from mcsim.probability.histogram import Histogram
from mcsim.probability.tilt import tilted_fractions

I_OVER_N, DEGRADATION = "I/N", "degradation"
_Statistic = str | OutageLimit


@dataclass(frozen=True)
class Simulated:
    tails: Mapping[_Statistic, Tail]

    @classmethod
    def of(cls, histograms: Mapping[_Statistic, Histogram]) -> "Simulated":
        return cls({statistic: Tail(counts) for statistic, counts in histograms.items()})

    def limit_margin_db(self, limit: Limit, risk: float = RISK) -> Estimate:
        if isinstance(limit, LevelLimit):
            allowed_db, tail = limit.level_db, self.tails[I_OVER_N]
        else:
            allowed_db, tail = 0.0, self.tails[limit]
        level = tail.level(limit.fraction, risk)
        return Estimate(allowed_db - level.value, allowed_db - level.high, allowed_db - level.low)

    def margin_db(self, limits: list[Limit], risk: float = RISK) -> Estimate:
        """The least of the limits' margins."""
        each = [self.limit_margin_db(limit, risk) for limit in limits]
        # Any one limit can pull the upper end too low, so they share its risk.
        high = min(self.limit_margin_db(limit, risk / len(limits)).high for limit in limits)
        value = float(np.min([margin.value for margin in each]))
        return Estimate(value, min(margin.low for margin in each), high)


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
    deepest = min(limit.fraction for limit in outages or case.limits) / 10
    for count in chunk.blocks():
        power = np.zeros(count)
        for name, source in case.sources.items():
            power += source.sample(streams[name], count)
        power_db = to_db(power)
        fractions, weights = tilted_fractions(fade_stream, count, deepest)
        fade_db = case.fade.level(fractions)
        block: dict[_Statistic, Histogram] = {
            I_OVER_N: Histogram.of(power_db),
            DEGRADATION: Histogram.of(fade_db + to_db(1 + power), weights),
        }
        for limit in outages:
            block[limit] = Histogram.of(_overdrive_db(limit, fade_db, power_db), weights)
        yield block


def _overdrive_db(limit: OutageLimit, fade_db: Floats, power_db: Floats) -> Floats:
    """How far each sample's interference is above the level that would just cause an outage."""
    room_db = limit.level_db - fade_db
    with np.errstate(invalid="ignore"):
        overdrive_db = power_db - i_over_n_for_db(room_db)
    return np.where(room_db > TIE_DB, overdrive_db, -math.inf if limit.is_added else math.inf)
