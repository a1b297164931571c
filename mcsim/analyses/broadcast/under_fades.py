"""What is left of a plan's OEPM when the wanted carrier fades, by both methods."""

import math
from dataclasses import dataclass, replace

import numpy as np
import xarray as xr

from mcsim.analyses.broadcast.plan import about, wanted_link
from mcsim.analyses.broadcast.study import BroadcastStudy, plan_links
from mcsim.base.arrays import Floats
from mcsim.base.decibels import from_db, to_db
from mcsim.engine.workers import Workers
from mcsim.link.faded import fading
from mcsim.margins.comparison import Terms
from mcsim.margins.judge import judge_in_snapshots
from mcsim.margins.limits import FixedLimit
from mcsim.margins.one_limit import one_limit_case, time_over_limit
from mcsim.margins.variables import variable
from mcsim.probability.convolution import add_powers
from mcsim.probability.law import Fixed, Law
from mcsim.radio.fades.fading import Fading

# Enough to step off a tie between two fractions of time, and too little to move a level.
_NUDGE = 1e-7
_SLIGHT_DB = 0.01
# Wide against the convolution's grid, and narrow against the bends of a fade's curve.
_SHARE_STEP_DB = 0.25


def under_fades(
    study: BroadcastStudy,
    percent: float,
    c_over_i_db: dict[str, float],
    margins: dict[str, FixedLimit],
    workers: Workers,
) -> tuple[xr.Dataset, dict[str, float], list[str]]:
    """Return the result with the clear-sky `margins` and OEPM/faded, its shares, and warnings.

    OEPM/faded is the overall margin that is kept for all but `percent` of the time. `c_over_i_db`
    has each link's aggregate equivalent C/I in clear sky. The shares are each link's fraction of
    the interference where OEPM/faded binds.

    A link's load is its I/C divided by the highest I/C that the overall protection ratio allows. A
    fade raises the load dB for dB, and OEPM is negative when the links' loads add up to over 0 dB.
    So the loads are judged as if they were the I/N of independent interferers, against a limit of 0
    dB.
    """
    loads_db = {way: study.protection_ratio_db - c_over_i_db[way] for way in plan_links(study)}
    laws: dict[str, Law] = {way: Fixed(load_db) for way, load_db in loads_db.items()}
    fraction, warnings = percent / 100, []
    for way, link in plan_links(study).items():
        if link.fade is None:
            continue
        with about(way):
            fade = fading(link.fade, wanted_link(link, way))
        warnings += fade.attenuation.warnings
        if loads_db[way] == -math.inf:
            continue
        if _ends_on(fade, fraction):
            laws[way] = _Held(fade, fraction).shifted(loads_db[way])
            warnings.append(
                f"OEPM on the {way} is judged at {percent:g} % of the time, where "
                f"{fade.attenuation.name} ends; its fade there is taken to last for "
                f"{2 * percent:g} %, and may last longer."
            )
        else:
            laws[way] = fade.shifted(loads_db[way])
            spare = 1 - sum(from_db(load_db) for other, load_db in loads_db.items() if other != way)
            room_db = float(to_db(max(spare, 0.0))) - loads_db[way]
            doubts = _beyond_the_model(fade, room_db, fraction)
            warnings += [f"OEPM on the {way} {each}" for each in doubts]
    terms = Terms.ratio("overall equivalent C/I", study.protection_ratio_db)
    case = one_limit_case(margins, "OEPM/faded", 0.0, fraction, terms, laws)
    case = replace(case, quantity=("shortfall", "shortfall of OEPM"))
    result, findings = judge_in_snapshots(case, study.run, workers)
    name = "time that OEPM is negative"
    load_db = findings.analytic.interference.parts[case.whole].level(fraction)
    result = result.drop_dims(["degradation_db", "part", "limit"]).assign(
        time_over_limit(findings, "negative", name)
        | {"negative_limit_percent": variable((), percent, "%", f"most {name}")}
    )
    return result, _link_shares(laws, load_db, fraction), warnings


def _link_shares(laws: dict[str, Law], load_db: float, fraction: float) -> dict[str, float]:
    """Return each link's mean fraction of the load, at the times when their sum is `load_db`.

    The sum exceeds that level for `fraction` of the time. Where both links fade, a link's fraction
    is the dB by which that level rises for each dB of its own load.
    """
    if len(laws) == 1 or load_db == -math.inf:
        return dict.fromkeys(laws, float(load_db > -math.inf))
    (first, one), (second, other) = sorted(laws.items(), key=lambda e: not isinstance(e[1], Fixed))
    if isinstance(one, Fixed):
        share = float(from_db(one.level(np.zeros(1))[0] - load_db))
    else:
        low_db, high_db = (
            add_powers(one.distribution.shifted(by_db), other.distribution).level(fraction)
            for by_db in (-_SHARE_STEP_DB, _SHARE_STEP_DB)
        )
        share = (high_db - low_db) / (2 * _SHARE_STEP_DB)
    share = min(max(share, 0.0), 1.0)
    return {first: share, second: 1 - share}


def _drop_db(fade: Fading) -> float:
    """Return the fade's sudden drop just beyond the largest percentage that its model covers.

    It is 0 for a model that covers all of the time.
    """
    _, commonest = fade.attenuation.covered or (0.0, 1.0)
    if commonest * (1 + _NUDGE) >= 1:
        return 0.0
    inside_db, outside_db = fade.level(commonest * np.array([1 - _NUDGE, 1 + _NUDGE]))
    return float(inside_db - outside_db)


def _ends_on(fade: Fading, fraction: float) -> bool:
    """Return whether the fade's model ends at exactly this fraction of time, and drops there."""
    _, commonest = fade.attenuation.covered or (0.0, 1.0)
    return math.isclose(commonest, fraction, rel_tol=_NUDGE / 2) and _drop_db(fade) > _SLIGHT_DB


@dataclass(frozen=True, eq=False)
class _Held(Law):
    """A fade whose level at `fraction` of the time is held until twice that fraction.

    A table gives the fade up to its largest percentage, and the drop to 0 dB beyond that is only
    for want of data. If a limit lay exactly on the drop, chance would decide on which side it was
    judged.
    """

    fade: Law
    fraction: float

    def level(self, fraction: Floats) -> Floats:
        held = np.minimum(fraction, self.fraction * (1 - _NUDGE))
        return self.fade.level(np.where(fraction <= 2 * self.fraction, held, fraction))

    def breaks(self) -> Floats:
        return np.append(self.fade.breaks(), 2 * self.fraction)


def _beyond_the_model(fade: Fading, room_db: float, fraction: float) -> list[str]:
    """Return warnings if the margin depends on percentages that the fade's model does not cover.

    Each warning is a sentence that lacks its subject. `room_db` is the fade that makes OEPM
    negative while the other link is in clear sky. A plan with no such room fails anyway, but its
    margin is still read from the model at `fraction` of the time.
    """
    if doubts := fade.out_of_range(room_db, fraction) if room_db > 0 else []:
        return doubts
    rarest, commonest = fade.attenuation.covered or (0.0, 1.0)
    is_too_rare = fraction < rarest * (1 - _NUDGE)
    edge_db = fade.level(np.array([commonest * (1 - _NUDGE)]))[0]
    drops = fraction > commonest and edge_db > _SLIGHT_DB
    if not (is_too_rare or drops):
        return []
    return [
        f"is judged at {100 * fraction:g} % of the time, but {fade.attenuation.name} covers "
        f"{100 * rarest:g} to {100 * commonest:g} % only; the margin may be too high."
    ]
