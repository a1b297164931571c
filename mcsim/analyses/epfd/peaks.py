"""Judge a level that may never be exceeded, against the greatest epfd that the orbits can give."""

import math
from dataclasses import replace

import numpy as np

from mcsim.analyses.epfd.judging import PER_DB, Judged, Peak, case_at
from mcsim.analyses.epfd.reasons import reason_in_state
from mcsim.analyses.epfd.trial import Trial
from mcsim.base.decibels import from_db, to_db
from mcsim.geometry.epfd.dishes import Dishes, Pointed
from mcsim.geometry.epfd.peak.groups import groups_of
from mcsim.geometry.epfd.peak.search import Effort, Greatest, search
from mcsim.geometry.epfd.place import Place
from mcsim.geometry.epfd.source import Listener
from mcsim.margins.verdicts import Margin
from mcsim.probability.estimate import Estimate
from mcsim.probability.stretch import Point

# The most satellites to bound for one source at one place.
MOST_WORK = 2e7
# A peak that cannot set the margin is still worth this much work, since it is shown.
_PATIENCE = 1e6


def greatest(
    trial: Trial,
    place: Place,
    precision_db: float,
    enough_db: float = -math.inf,
    *,
    work: float = MOST_WORK,
    patience: float = 0.0,
) -> Peak:
    """Search all states of the orbits for the greatest epfd at a place, and bound it.

    The search stops when the bound is within `precision_db` of what it found, or under `enough_db`
    once it has done the work `patience`, or after `work`. The bound holds in each case. A source
    that is not made of rigid groups adds nothing to what is found, and makes the bound infinite.
    """
    dishes, each = Dishes([(trial.antenna, trial.frequency_ghz)]), []
    enough = float(from_db(enough_db - trial.offset_db)) / len(trial.sources)
    effort = Effort(float(from_db(precision_db)), work, enough, patience)
    for source in trial.sources.values():
        pointed, groups = (
            Pointed(dishes, Listener(source, place.site), place.boresight),
            groups_of(source),
        )
        each.append(search(pointed, groups, effort) if groups else Greatest(0, math.inf, 0, 0))
    found, bound, one_group, ordinary = np.transpose([own[:4] for own in each])
    sums = np.array([found.sum(), bound.sum(), (one_group - ordinary).max() + ordinary.sum()])
    found_db, bound_db, one_shell_db = (to_db(sums) + trial.offset_db).tolist()
    skies = tuple(own.sky for own in each if own.sky is not None)
    return Peak(found_db, bound_db, one_shell_db, skies if len(skies) == len(each) else ())


def with_peak(trial: Trial, judged: Judged, precision_db: float) -> Judged:
    """Add the level that may never be exceeded, if there is one, to what sampling found.

    The margin's value is from the greatest epfd found and its low end is from the bound, so the
    verdict is "pass" only if the bound passes.
    """
    ceiling_db, curve = trial.ceiling_db(judged.place.latitude_deg), judged.margin
    if math.isinf(ceiling_db):
        return judged
    enough_db = ceiling_db - max(curve.analytic_db, curve.remote.high, 0)
    peak = greatest(trial, judged.place, precision_db, enough_db, patience=_PATIENCE)
    seen_db, warnings = _highest_sample_db(judged), judged.warnings
    how, shells = _how_bounded(trial, peak, precision_db, enough_db), _on_shells(peak)
    if seen_db > peak.bound_db:
        warnings += (
            f"{trial.name}: a sample reached {trial.in_words(seen_db)}, though the search bounded "
            f"the epfd by {peak.bound_db:.2f}. The orbits must have left the states that it "
            "covers, so the bound is withdrawn.",
        )
        peak, how = peak._replace(bound_db=math.inf), "A sample broke the bound, so there is none."
    reason = judged.run_peak_reason
    if peak.skies and not judged.run_peak_db > peak.found_db:
        reason = reason_in_state(case_at(trial, judged.place), peak.skies)
    peak = peak._replace(found_db=max(peak.found_db, seen_db), skies=())

    value_db = ceiling_db - peak.found_db
    # The simulation alone may fail the curve, and a peak that passes must not hide that.
    binds = value_db <= curve.analytic_db and not curve.simulated.high < 0 <= value_db
    remarks = [
        _on_ceiling(trial, ceiling_db, peak, binds=binds),
        how,
        shells,
        _on_run(judged, peak),
        _on_curve(curve) if binds else curve.remark,
    ]
    margin = _merged(curve, Estimate(value_db, ceiling_db - peak.bound_db, value_db), precision_db)
    if binds:
        found = trial.terms.compare("at its greatest", ceiling_db, peak.found_db, peak.found_db)
        margin = margin.comparing(found._replace(source=trial.origin))
    rows_db = judged.row_margins_db.copy()
    for own, row in zip(rows_db, trial.rows, strict=True):
        if not row.fraction:
            own[:], own[2] = row.level_db - peak.found_db, row.level_db - peak.bound_db
    return judged._replace(
        margin=replace(margin, remark=" ".join(filter(None, remarks))),
        binding=Point(ceiling_db, 0.0) if binds else judged.binding,
        row_margins_db=rows_db,
        warnings=warnings,
        peak=peak,
        reason=reason if binds else judged.reason,
    )


def _highest_sample_db(judged: Judged) -> float:
    """Return a level that some sample reached, which for snapshots is rounded down."""
    first, (_, simulated, *_) = judged.curves
    seen_db = (first + np.flatnonzero(simulated > 0)) / PER_DB
    return float(np.fmax(seen_db.max(initial=-math.inf), judged.run_peak_db))


def _merged(curve: Margin, peak: Estimate, precision_db: float) -> Margin:
    """Return the lesser of two margins, by the least of each end."""

    def least(own: Estimate) -> Estimate:
        value = peak.value if peak.value <= own.low else float(np.minimum(own.value, peak.value))
        return Estimate(value, min(own.low, peak.low), min(own.high, peak.high))

    analytic_db, simulated = min(curve.analytic_db, peak.value), least(curve.simulated)
    if peak.value < curve.analytic_db - curve.whole_error_db:
        curve = replace(curve, analytic_error_db=0.0, grid_error_db=0.0, unseen_error_db=0.0)
    # More samples would not narrow an interval that is wide only because of the bound.
    is_bound_wide = curve.simulated.half_width <= precision_db < simulated.half_width
    return replace(
        curve,
        analytic_db=analytic_db,
        simulated=simulated,
        remote=least(curve.remote),
        unseen_error_db=max(curve.unseen_error_db, _above(analytic_db, peak.low)),
        is_simulated=curve.is_simulated and not is_bound_wide,
    )


def _above(first_db: float, second_db: float) -> float:
    """Return by how much one level exceeds another, or 0, even if they are infinite."""
    return first_db - second_db if first_db > second_db else 0.0


def _how_bounded(trial: Trial, peak: Peak, precision_db: float, enough_db: float) -> str:
    if peak.bound_db == math.inf:
        return (
            "Element sets do not move as rigid shells, so nothing bounds the epfd and this level "
            "cannot be shown to hold; give shells or a filing, or set never_percent."
        )
    if peak.bound_db == -math.inf:
        return "A search of all states of the orbits shows that no satellite ever counts here."
    found = f"Branch and bound over all states of the orbits shows none above {peak.bound_db:.2f}."
    if peak.bound_db <= peak.found_db + precision_db + 1e-6:
        return found
    if peak.bound_db <= enough_db:
        return f"{found} The gap was left open, since this level cannot set the margin."
    rules = [source.operating for source in trial.sources.values()]
    if any(each.min_angle_deg or any(each.durations_s.values) for each in rules):
        return f"{found} That bound takes no credit for a least angle or a tracking time."
    return f"{found} The search reached its limit of work before it could close the gap."


def _on_shells(peak: Peak) -> str:
    if peak.bound_db == math.inf or _above(peak.found_db, peak.one_shell_db) < 0.05:
        return ""
    return (
        "That needs the shells at their worst together; with only one at its worst, the epfd "
        f"reaches {peak.one_shell_db:.2f}."
    )


def _on_run(judged: Judged, peak: Peak) -> str:
    if not (math.isfinite(peak.bound_db) and judged.run_peak_db < peak.found_db):
        return ""
    return "The search is over every phase of the orbits, and not only those that this run meets."


def _on_curve(curve: Margin) -> str:
    """Return the remark on the curve, for when its tightest point is not the limit's."""
    if math.isinf(curve.analytic_db):
        return curve.remark
    own = curve.comparison
    return (
        f"The rest of the limit has a margin of {curve.analytic_db:.2f} dB, where the "
        f"{own.quantity} may be {own.limit:.2f} {own.unit}. {curve.remark}"
    ).strip()


def _on_ceiling(trial: Trial, ceiling_db: float, peak: Peak, *, binds: bool) -> str:
    if binds:
        return "The level never to be exceeded sets the margin."
    return (
        f"The level never to be exceeded, {trial.in_words(ceiling_db)}, has a margin of "
        f"{ceiling_db - peak.found_db:.2f} dB."
    ) + f" The greatest epfd found is {peak.found_db:.2f}." * (peak.found_db > -math.inf)
