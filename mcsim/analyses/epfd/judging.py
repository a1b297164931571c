"""Judge one limit at one place, by both methods."""

import math
from dataclasses import replace
from typing import NamedTuple, cast

import numpy as np

from mcsim.analyses.epfd.trial import Trial
from mcsim.analyses.epfd.unseen import samples_for_a_pass
from mcsim.analyses.sharing.criteria.curve import level_limits
from mcsim.base.arrays import Floats
from mcsim.engine.settings import RunSettings
from mcsim.engine.workers import Workers
from mcsim.geometry.epfd.dishes import Dishes
from mcsim.geometry.epfd.emitter import EpfdEmitter
from mcsim.geometry.epfd.place import Place
from mcsim.geometry.scene import Scene
from mcsim.margins.analytic import analyse
from mcsim.margins.case import Case
from mcsim.margins.findings import Findings
from mcsim.margins.limits import FixedLimit, Limit
from mcsim.margins.one_hop import OneHop
from mcsim.margins.reasons.explain import explain
from mcsim.margins.reasons.reason import Reason
from mcsim.margins.simulated import simulate
from mcsim.margins.verdicts import Margin
from mcsim.orbits.sky import Sky
from mcsim.probability.stretch import Point, Stretch
from mcsim.radio.fades.fading import Fading

# A curve is kept from the level that is exceeded for the first fraction of the time to that for
# the second, but for no more than so many dB below the limit's lowest level.
_COMMONEST, _RAREST, _BELOW_THE_LIMIT_DB = 0.9999, 1e-10, 40
PER_DB = 10
_BACK_LOBES = (
    "A dish has more gain in its back lobes than at the exclusion angle. S.1503 then counts every "
    "satellite in those lobes, whether or not it serves, which can lower the margin by several dB."
)


class Curves(NamedTuple):
    """The fraction of the time that each level of epfd is exceeded, from `first / PER_DB` dB up.

    `fractions` has four rows: analytic, simulated, and the two ends of the simulated interval.
    """

    first: int
    fractions: Floats


class Peak(NamedTuple):
    """The greatest epfd at one place, in dB(W/m^2) in the limit's bandwidth.

    A state of the orbits gives `found_db`, and none gives more than `bound_db`. `one_shell_db` is
    the most found with one group of satellites at its worst, and the others in ordinary states.
    """

    found_db: float
    bound_db: float
    one_shell_db: float
    # Each system's sky in the state that gives `found_db`, if all of them have states.
    skies: tuple[Sky, ...] = ()


class Judged(NamedTuple):
    """What was found for one limit at one place.

    `row_margins_db` has both methods' margins at each of the trial's own rows, and the ends of the
    simulated one's interval. They are NaN for a row that limits nothing. `binding` is the point of
    the limit that sets the margin.
    """

    place: Place
    margin: Margin
    binding: Point
    row_margins_db: Floats
    curves: Curves
    samples: int
    warnings: tuple[str, ...] = ()
    # In a run through time: the step, and the greatest epfd that any step met.
    step_s: float = math.nan
    run_peak_db: float = math.nan
    peak: Peak = Peak(math.nan, math.nan, math.nan)
    # The reason for the margin, and that for `run_peak_db`.
    reason: Reason = Reason()
    run_peak_reason: Reason = Reason()


def case_at(trial: Trial, place: Place) -> Case:
    """Return a trial at a place as a case, whose levels are epfd in the limit's bandwidth."""
    dishes, scenes = Dishes([(trial.antenna, trial.frequency_ghz)]), []
    for name, source in trial.sources.items():
        emitter = EpfdEmitter.of(source, dishes, place)
        levels_db = {name: trial.offset_db}
        scenes.append(Scene(emitter.receiver.site, place.target, {name: emitter}, levels_db))
    whole = tuple((name, 1) for name in trial.sources)

    limits: list[Limit] = []
    for points in (trial.curve(), trial.extra_points(place.latitude_deg)):
        if any(point.fraction < 1 for point in points):
            limits += level_limits(points, [whole], Stretch, trial.terms)
    unlimited = trial.terms.compare("(no limit applies here)", math.inf, math.nan, math.nan)
    criteria = {trial.name: limits or [FixedLimit(math.inf, comparison=unlimited)]}
    channel, sources = OneHop([Fading()], whole), {trial.name: trial.origin}
    return Case(whole, channel, criteria, {}, scenes, has_curves=False, sources=sources)


def judge_at(settings: RunSettings, trial: Trial, place: Place, workers: Workers) -> Judged:
    """Judge the part of a limit that allows some time, over independent snapshots.

    A pass from a run that was too short to meet a patch that could overturn it is judged again.
    """
    case = replace(case_at(trial, place), is_weighted=settings.importance_sampling)
    found = _sampled(settings, trial, place, case, workers)
    if case.is_weighted and found.margin.verdict == "pass":
        needed = samples_for_a_pass(trial, place.latitude_deg)
        if needed > max(found.samples, case.samples_to_cover):
            return _sampled(
                settings, trial, place, replace(case, samples_for_unseen=needed), workers
            )
    return found


def _sampled(
    settings: RunSettings, trial: Trial, place: Place, case: Case, workers: Workers
) -> Judged:
    analytic = analyse(case, settings.precision_db, workers)
    simulated, samples = simulate(case, settings, workers)
    findings = Findings(case, analytic, simulated)
    (reason,) = explain(findings, settings.seed, samples).values()
    return judged_from(trial, place, findings, samples)._replace(reason=reason)


def judged_from(trial: Trial, place: Place, findings: Findings, samples: int) -> Judged:
    """Return the margin and the curves from what both methods found for a trial's case."""
    case, margin = findings.case, findings.margin(trial.name, findings.case.criteria[trial.name])
    law, tail = (
        findings.analytic.interference.parts[case.whole],
        findings.simulated.tails[case.whole],
    )
    rows_db = np.full((len(trial.rows), 4), np.nan)
    for own, (level_db, fraction) in zip(rows_db, trial.rows, strict=True):
        if 0 < (fraction := fraction or trial.never_fraction or 0.0) < 1:
            value, low, high = tail.level(fraction)
            own[:] = level_db - np.array([law.level(fraction), value, high, low])
    bottom = max(law.level(_COMMONEST), trial.rows[0].level_db - _BELOW_THE_LIMIT_DB)
    first = PER_DB * math.floor(min(bottom, trial.rows[0].level_db) - 1)
    last = PER_DB * math.ceil(max(law.level(_RAREST), trial.rows[-1].level_db) + 1)
    axis = np.arange(first, last + 1) / PER_DB
    fractions = np.array([np.minimum(law.exceedance(axis), 1), *tail.curve(axis)])
    binding = findings.binding_point(trial.name)
    emitters = (cast(EpfdEmitter, one) for each in case.scenes for one in each.emitters.values())
    warnings = (_BACK_LOBES,) * any(each.pointed.counts_back_lobes for each in emitters)
    return Judged(place, margin, binding, rows_db, Curves(first, fractions), samples, warnings)
