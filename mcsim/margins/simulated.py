"""The simulated method: margins and their confidence intervals, from histograms of samples."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, partial

import numpy as np

from mcsim.engine.chunks import rounds
from mcsim.engine.memo import remembered
from mcsim.engine.sampling import add_up, sample_until_precise
from mcsim.engine.settings import RunSettings
from mcsim.engine.workers import Workers
from mcsim.geometry.pilot import after_pilot
from mcsim.geometry.shared_sky import Member
from mcsim.margins.all_fades import partners_of, set_size
from mcsim.margins.case import Case
from mcsim.margins.draws import (
    DEGRADATION,
    UNSERVED,
    Histograms,
    Statistic,
    degradation_of_chunk,
    sample_chunk,
)
from mcsim.margins.limits import LevelLimit, OutageLimit, TimeLimit
from mcsim.probability.all_pairs import AllPairs, Partners
from mcsim.probability.distribution import TIE_RATIO
from mcsim.probability.estimate import RISK, Estimate, Tail
from mcsim.probability.histogram import Histogram
from mcsim.probability.spots import Spots

# Along a curve, the errors of an estimated tail pass a bound of z standard errors about as often as
# z^2 independent ones would for each factor of e in time; z is near 3.5 for a whole mask.
_CHANCES_PER_E_FOLD = 12


@dataclass(frozen=True)
class Simulated:
    """What the simulation found: the estimated complementary distribution of each statistic.

    The limits' statistics were sampled without `rise_db`, so their true levels are that much higher
    than their `tails` say. `DEGRADATION` and `UNSERVED` need no such correction.
    """

    tails: Mapping[Statistic, Tail]
    # Each limit's fraction of time out that is known from the fade's law, and is not in its tail.
    certain: Mapping[TimeLimit, float]
    # The limits on outage whose snapshots met all the fades, and which have no entry in `tails`.
    pairs: Mapping[OutageLimit, AllPairs]
    rise_db: float = 0.0
    # What the pilot runs found for each of the case's scenes, in a run of snapshots.
    spots: tuple[Spots | None, ...] = ()

    @classmethod
    def of(
        cls,
        case: Case,
        total: Mapping[Statistic, Histogram],
        batches: Sequence[Histograms] = (),
        partners: Mapping[OutageLimit, Partners] | None = None,
    ) -> "Simulated":
        """Build the estimates from the `total` histogram of each statistic.

        For a run through time, `batches` has the histograms of its consecutive parts, from which
        the intervals allow for the correlation between steps. `partners` are from `partners_of`.
        """
        is_focused = not batches and total[UNSERVED].count >= case.samples_to_cover
        tails = {
            key: Tail(
                total[key],
                [each[key] for each in batches],
                # The modem's thresholds are drawn evenly, so an unseen one may have any weight.
                is_focused=is_focused and key != UNSERVED and not getattr(key, "spread", None),
            )
            for key in total
        }
        certain = {limit: case.certain_outage(limit) or 0.0 for limit in case.limits}
        pairs = {k: AllPairs(tails[case.whole], own) for k, own in (partners or {}).items()}
        return cls(tails, certain, pairs)

    def margin_db(self, limits: Sequence[TimeLimit], risk: float = RISK) -> Estimate:
        """Return the least of the limits' margins in dB, with its confidence interval.

        Each end is wrong with a chance of `risk`. All three numbers are -inf if the fade alone is
        known to break a limit, and the value is NaN if the samples are too few to give more than a
        bound.
        """
        # Any one limit can pull the margin's upper end too low, so they share its risk.
        margins, shared_risk = [], risk / math.ceil(sum(map(_chances, limits)))
        for limit in limits:
            allowed_db, tail = self._statistic(limit)
            if (spare := limit.fraction - self.certain[limit]) < -limit.fraction * (TIE_RATIO - 1):
                return Estimate(-math.inf, -math.inf, -math.inf)
            value, low, high = tail.level(max(spare, 0), shared_risk, risk)
            margins.append(allowed_db - np.array([value, high, low]))
            if isinstance(limit, LevelLimit) and limit.stretch:
                own = self.tails[limit.part]
                curves = own.corners(), own.corners(1, risk), own.corners(-1, shared_risk)
                gaps_db = [limit.stretch.nearest(*each)[0] for each in curves]
                margins.append(np.array(gaps_db) - self.rise_db)
        return Estimate(*map(float, np.min(margins, axis=0)))

    def value_db(self, limit: TimeLimit) -> float:
        """Return one limit's margin in dB with no interval, which for a curve is slow to find."""
        if not (isinstance(limit, LevelLimit) and limit.stretch):
            return self.margin_db([limit]).value
        tail = self.tails[limit.part]
        between_db, _ = limit.stretch.nearest(*tail.corners())
        at_point_db = limit.level_db - tail.level(limit.fraction).value
        return float(np.minimum(at_point_db, between_db)) - self.rise_db

    def fraction(self, limit: TimeLimit, risk: float = RISK) -> Estimate:
        """Return the estimate of the fraction that a limit bounds, at the study's own power."""
        allowed_db, tail = self._statistic(limit)
        value, low, high = tail.fraction(allowed_db, risk)
        if certain := self.certain[limit]:
            return Estimate(
                *(min(certain + np.nan_to_num(each), 1.0) for each in (value, low, high))
            )
        return Estimate(value, low, high)

    def _statistic(self, limit: TimeLimit) -> tuple[float, Tail | AllPairs]:
        """Return the level in dB above which a sample counts against a limit, and its tail."""
        if isinstance(limit, LevelLimit):
            return limit.level_db - self.rise_db, self.tails[limit.part]
        return -self.rise_db, self.pairs.get(limit) or self.tails[limit]


def _chances(limit: TimeLimit) -> float:
    """Return how many independent comparisons a limit amounts to, for a Bonferroni correction.

    A single point is one. A segment of a curve is more, by the range of time that it spans.
    """
    if not (isinstance(limit, LevelLimit) and limit.stretch):
        return 1.0
    return max(_CHANCES_PER_E_FOLD * math.log(limit.stretch.common.fraction / limit.fraction), 1.0)


def sample_case(case: Case, settings: RunSettings, workers: Workers) -> tuple[Simulated, int]:
    """Do what `simulate` does for a case as it stands, with no pilot run and no cached result."""
    partners = lru_cache(1)(partial(partners_of, case, settings.seed))

    def estimates(histograms: Mapping[Statistic, Histogram]) -> Simulated:
        return Simulated.of(case, histograms, (), partners(set_size(histograms[UNSERVED].count)))

    def half_width_db(histograms: Mapping[Statistic, Histogram]) -> float:
        so_far = estimates(histograms)
        timed = (
            [each for each in own if isinstance(each, TimeLimit)] for own in case.criteria.values()
        )
        return max((so_far.margin_db(limits).half_width for limits in timed if limits), default=0)

    sample = partial(sample_chunk, case)
    totals, samples = sample_until_precise(sample, half_width_db, settings, workers, case.work_ns)
    spots = tuple((each.sky if isinstance(each, Member) else each).spots for each in case.scenes)
    return replace(estimates(totals), rise_db=case.rise_db, spots=spots), samples


def simulate(case: Case, settings: RunSettings, workers: Workers) -> tuple[Simulated, int]:
    """Sample a case until its margins are precise enough; return them and the number of samples.

    A case that differs from the last one only in `rise_db` reuses that one's samples.
    """

    def piloted() -> Case:
        if not case.is_weighted:
            return case
        return replace(
            case, scenes=[after_pilot(each, settings.seed, workers) for each in case.scenes]
        )

    found, samples = remembered(
        "simulated", case.key, (), lambda: sample_case(piloted(), settings, workers)
    )
    if found.rise_db == case.rise_db:
        return found, samples
    # The cached run was at another power. Only the degradation does not move dB for dB with the
    # power, so only that is counted again.
    chunks = [chunk for each in rounds(settings.seed, samples, case.work_ns) for chunk in each]
    parts = workers.map_after_first(partial(degradation_of_chunk, piloted()), chunks)
    tail = Tail(add_up(parts)[DEGRADATION], is_focused=samples >= case.samples_to_cover)
    return replace(found, tails={**found.tails, DEGRADATION: tail}, rise_db=case.rise_db), samples
