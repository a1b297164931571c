"""Find the reason for each criterion of a case that has been judged."""

import math
from dataclasses import replace
from functools import cache

import numpy as np

from mcsim.base.decibels import to_db
from mcsim.engine.memo import remembered
from mcsim.geometry.shared_sky import Member
from mcsim.margins.case import Case
from mcsim.margins.findings import Findings
from mcsim.margins.limits import EventLimit, FixedLimit, OutageLimit, TimeLimit
from mcsim.margins.pairing import is_paired
from mcsim.margins.reasons.binding import Binding
from mcsim.margins.reasons.candidates import Candidates, drawn, kept_steps
from mcsim.margins.reasons.reason import Reason, reason_at
from mcsim.probability.law import Fixed

# The reasons draw one snapshot for every so many of the simulation's, within bounds.
_SAMPLES_EACH, _FEWEST, _MOST = 12, 2**9, 2**15
# A moment takes about as long to follow as this many snapshots take to simulate.
_SNAPSHOTS_A_MOMENT, _FEWEST_FOLLOWED, _MOST_FOLLOWED = 30, 24, 400
# The criteria together spend about this share of the simulation's work on following.
_FOLLOWING_SHARE = 0.1
_SAME_DB = 1e-9


def explain(
    findings: Findings, seed: int, samples: int, *, can_replay: bool = True
) -> dict[str, Reason]:
    """Return each criterion's reason, for a small fraction of the work of its `samples`.

    A run through time has kept its own steps, and `can_replay` says whether its scene gives the
    same I/N at them. Otherwise the snapshots are fresh, so the margins do not depend on them.
    """
    case, stepped = findings.case, findings.stepped
    case = case if stepped else replace(case, is_weighted=True)
    most = _followed_moments(case, samples)

    @cache
    def candidates() -> Candidates:
        if stepped:
            return kept_steps(stepped.timeline, stepped.kept, can_replay=can_replay)
        # A victim that shared its sky paid for only a part of its simulation's snapshots.
        most_drawn = _MOST >> any(isinstance(scene, Member) for scene in case.scenes)
        count = min(max(samples // _SAMPLES_EACH, _FEWEST), most_drawn) >> is_paired(case)
        return drawn(case, findings.simulated.spots, seed, count)

    def reason(name: str) -> Reason:
        if isinstance(first := case.criteria[name][0], FixedLimit):
            return Reason(dict(first.shares))
        binding = _binding(findings, name)
        return reason_at(case, candidates(), binding, seed, most) if binding else Reason()

    # A change of power moves a binding level with it, so the reasons stay the same.
    key = "" if stepped else case.key
    return remembered(
        "reasons", key, samples, lambda: {name: reason(name) for name in case.criteria}
    )


def explain_top(findings: Findings, *, can_replay: bool) -> Reason:
    """Return the reason at the strongest step that a run through time has kept."""
    assert findings.stepped
    candidates = kept_steps(findings.stepped.timeline, findings.stepped.kept, can_replay=can_replay)
    top_db = float(to_db(np.sum(list(candidates.seen[0].powers.values()), axis=0).max()))
    if not math.isfinite(top_db):
        return Reason()
    return reason_at(findings.case, candidates, Binding(findings.case.whole, top_db), 0, 1).exact()


def _followed_moments(case: Case, samples: int) -> int:
    """Return at how many moments each criterion may follow the paths."""
    affordable = _FOLLOWING_SHARE * samples / _SNAPSHOTS_A_MOMENT / len(case.criteria)
    held = (fleet.most_scattered for scene in case.scenes for fleet in scene.fleets)
    return int(np.clip(min([affordable, *held]), _FEWEST_FOLLOWED, _MOST_FOLLOWED))


def _binding(findings: Findings, name: str) -> Binding | None:
    """Return where a criterion binds, or None if its margin is infinite or it has no interferer.

    The margin is the simulated one if there is one, since the moments follow that method's model.
    """
    case, own = findings.case, findings.case.criteria[name]
    if isinstance(own[0], EventLimit):
        level_db = own[0].level_db - findings.margin(name, own).simulated.value
        return _event_binding(findings, level_db) if math.isfinite(level_db) else None
    timed = (each for each in own if isinstance(each, TimeLimit))
    limit = min(timed, key=findings.analytic.margins_db.__getitem__)
    margin_db = findings.simulated.value_db(limit)
    margin_db = findings.analytic.margins_db[limit] if math.isnan(margin_db) else margin_db
    if not (math.isfinite(margin_db) and case.part_of(limit)):
        return None
    if isinstance(limit, OutageLimit):
        return Binding(case.whole, round(-margin_db - case.rise_db, 6), limit)
    level_db = findings.binding_point(name).level_db - margin_db - case.rise_db
    return Binding(limit.part, round(level_db, 6))


def _event_binding(findings: Findings, level_db: float) -> Binding:
    """Return where a limit on events binds. Random laws have no course in time, and cause none.

    They do count if the margin is set by the median of all the I/N, which no event rises above.
    """
    case = findings.case
    if level_db <= findings.analytic.interference.parts[case.whole].level(0.5) + _SAME_DB:
        return Binding(case.whole, level_db)
    drawn_laws = {name for name, law in case.laws.items() if not isinstance(law, Fixed)}
    return Binding(tuple(each for each in case.whole if each[0] not in drawn_laws), level_db)
