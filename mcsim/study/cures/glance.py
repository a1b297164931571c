"""Tell cheaply that a changed study clearly fails, which most of a scan's trials do."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from mcsim.engine.settings import RunSettings, sample_limit
from mcsim.engine.workers import Workers
from mcsim.margins.case import Case
from mcsim.margins.limits import FixedLimit, TimeLimit
from mcsim.margins.simulated import sample_case
from mcsim.margins.verdicts import REMOTE_RISK
from mcsim.study.cures.reading import Reading

_MOST_SAMPLES, _PRECISION_DB = 2**16, 1.0


def glance(cases: Sequence[Case], run: RunSettings, workers: Workers) -> Reading:
    """Return the verdict "fail" if a short, plain simulation of any case leaves no doubt of it.

    Otherwise the verdict is "undecided". With no pilot run and no analytic method this takes about
    a tenth of a run, but its margin is rough, and is never reported.
    """
    found = [each for case in cases for each in _failures(case, run, workers)]
    margin_db, name = min(found, default=(math.nan, ""))
    return Reading("fail" if found else "undecided", margin_db, margin_db, name, "", (), ())


def _failures(case: Case, run: RunSettings, workers: Workers) -> Iterator[tuple[float, str]]:
    """Yield the margin and the name of each criterion whose 99.9 % interval is below zero."""
    case = replace(case, is_weighted=False, has_curves=False).lowered()
    most = min(sample_limit(run), _MOST_SAMPLES)
    settings = RunSettings(seed=run.seed, precision_db=_PRECISION_DB, max_samples=most)
    simulated, _ = sample_case(case, settings, workers)
    for name, limits in case.criteria.items():
        if not limits:  # a limit on epfd may be a peak alone
            continue
        if isinstance(first := limits[0], FixedLimit):
            value_db, high_db = first.margin_db, (first.bounds_db or [first.margin_db])[-1]
        else:
            timed = [each for each in limits if isinstance(each, TimeLimit)]
            value_db, _, high_db = simulated.margin_db(timed, REMOTE_RISK)
        if high_db < 0:
            yield high_db if math.isnan(value_db) else value_db, name
