"""Methodology A of ITU-R S.1323 (1997), Annex 1, which takes fade and interference together."""

from dataclasses import replace
from itertools import pairwise
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from mcsim.analyses.allowance.mask import Derived, LinkMask, Promise
from mcsim.analyses.allowance.shape import (
    Shape,
    mass_bounds,
    ordering_rows,
    step_edges_db,
    worth_of_masses,
)
from mcsim.analyses.allowance.study import (
    PerNetworkStudy,
    counted_networks,
    derive_masks,
    long_term_warnings,
)
from mcsim.base.accepted import Table, TableOrLaw
from mcsim.base.arrays import Floats
from mcsim.base.decibels import from_db
from mcsim.base.described import described
from mcsim.base.errors import StudyError, under
from mcsim.base.keys import Percent, Switch, Text
from mcsim.itu.s1323.optimum import Problem, best_masses
from mcsim.itu.s1323.outage import AddedOutage
from mcsim.itu.s1323.shares import INTERFERENCE_TIME_SHARE, LONGEST_SHORT_TERM_PERCENT
from mcsim.link.faded import check_fade, fade_warnings, fading
from mcsim.link.threshold import Threshold, TimeAllowance, levels_db, percent_of_year
from mcsim.link.victim import ways_of
from mcsim.margins.limits import OutageLimit
from mcsim.margins.one_hop import OneHop
from mcsim.probability.distribution import TIE_RATIO, Distribution
from mcsim.probability.law import Stepped
from mcsim.radio.fades.catalogue import AnyFade
from mcsim.radio.fades.none import NoFade


class _Objective(Threshold, TimeAllowance):
    """A performance objective: a threshold, and the time for which the link may be in outage."""

    added_percent: Percent | None = described(
        "The most outage that interference may add, as a share of all time. By default it may use "
        "all of the objective's time that the fade leaves.",
        default=None,
    )


class MethodologyA(PerNetworkStudy):
    """An allowance study that derives each network's mask from a link's fade and objectives.

    It follows Methodology A of ITU-R S.1323 (1997), Annex 1. Each network's degradation,
    10 log(1 + I/N), has a stepped probability density. The optimisation of Appendix 1 makes the
    steps as high as the objectives allow, with the fade and the networks all independent.
    """

    methodology: Literal["A"] = described(
        "The name that chooses this methodology in a study file.", default="A"
    )
    fade: TableOrLaw[AnyFade] = described("The fade of the wanted path.")
    objectives: Table[Annotated[dict[Text, _Objective], Field(min_length=1, max_length=50)]] = (
        described("The link's performance objectives, by name.")
    )
    shape: Table[Shape] = described(
        "The steps that make up the probability density of each network's degradation, and any "
        "bounds on their heights.",
        default_factory=Shape,
    )
    bands: Switch = described(
        "Whether the time between neighbouring objectives is also limited, to the difference of "
        "their percentages.",
        default=False,
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        check_fade(self.fade, self.victim, ways_of(self.victim)[-1])
        if self.fade.shared:
            raise StudyError(
                "must be false: Methodology A takes fade and interference as independent; "
                "a sharing study shows what a shared fade changes",
                ("fade", "shared"),
            )
        _edges_db(self)
        return self


def _edges_db(study: MethodologyA) -> Floats:
    """Return the edges of the study's steps, in dB of degradation."""
    objectives_db = list(levels_db(study.objectives, study.victim).values())
    with under("shape"):
        return step_edges_db(study.shape, objectives_db)


@derive_masks.register
def _methodology_a_derive(study: MethodologyA) -> Derived:
    """Optimise the steps and return their mask; raise `StudyError` if no mask is feasible.

    The unknowns are the masses: the fraction of time that one network spends in each step, and last
    that at the top edge.
    """
    fade, edges_db = fading(study.fade, study.victim), _edges_db(study)
    limits, networks = _added_limits(study, fade.distribution), counted_networks(study).total
    outages = {
        name: AddedOutage(fade.distribution, limit.level_db, edges_db, networks)
        for name, limit in limits.items()
    }
    rows = _rows(study, limits, fade.distribution)

    def loads(masses: Floats) -> tuple[Floats, Floats]:
        """Return each constraint's value, which must be at most 1, and its gradient."""
        added, slopes = zip(*(outage(masses) for outage in outages.values()), strict=True)
        return rows @ added, rows @ slopes

    low, high = mass_bounds(study.shape, edges_db)
    problem = Problem(
        worth_of_masses(study.shape, edges_db),
        low,
        high,
        ordering_rows(study.shape, edges_db),
        loads,
    )
    masses = best_masses(problem)
    if masses is None:
        raise StudyError(_why_infeasible(outages, limits, low), ("shape",))

    each = Stepped(edges_db, masses[:-1] / np.diff(edges_db), masses[-1])
    inside_db = [limit.level_db for limit in limits.values() if limit.level_db < edges_db[-1]]
    points_db = np.unique(np.append(edges_db, inside_db).round(9))
    long_term = study.long_term_noise_percent / 100
    fractions = np.interp(points_db, edges_db, each.fractions)
    # At the deepest objective the link is already in outage, so stronger interference costs nothing
    # more. If the steps end below that objective, stronger interference must be forbidden.
    has_ceiling = edges_db[-1] < max(limit.level_db for limit in limits.values())
    total = from_db(points_db) - 1 + long_term
    mask = LinkMask("link", total, fractions, long_term, True, bool(has_ceiling))
    added = {name: outage(masses)[0] for name, outage in outages.items()}
    # An objective bounds the whole outage, so it needs no warning that a fade lying exactly on its
    # threshold hides added outage.
    whole = {name: [replace(limit, is_added=False)] for name, limit in limits.items()}
    warnings = fade_warnings(OneHop([fade], ()), whole)
    warnings += _beyond_recommends(study, added) + long_term_warnings(study)
    warnings += _elevation_warnings(study)
    return Derived([mask], networks, Promise(each, fade, limits, added), {}, warnings)


def _elevation_warnings(study: MethodologyA) -> list[str]:
    """Warn if a victim that tracks goes lower than the elevation that its one fade is for."""
    tracking, at_deg = study.victim.tracking, study.fade.elevation_deg
    if not tracking or isinstance(study.fade, NoFade):
        return []
    if at_deg is not None and at_deg <= tracking.min_elevation_deg:
        return []
    which = "the same at every elevation" if at_deg is None else f"that at {at_deg:g} degrees"
    return [
        f"The victim tracks down to {tracking.min_elevation_deg:g} degrees, but its fade is "
        f"{which}; the mask holds only if that fade stands for all its elevations."
    ]


def _added_limits(study: MethodologyA, fade: Distribution) -> dict[str, OutageLimit]:
    """Return the limit on the outage that interference may add at each objective, by name.

    The limit is the time that the fade leaves, or the objective's `added_percent` if that is less.
    Raises `StudyError` if the fade alone takes more than 90 % of an objective's time, which breaks
    equation 6a of S.1323 (1997).
    """
    limits = {}
    for name, level_db in levels_db(study.objectives, study.victim).items():
        objective = study.objectives[name]
        allowed, alone = percent_of_year(objective) / 100, float(fade.at_least(level_db))
        most = (1 - INTERFERENCE_TIME_SHARE) * allowed
        if alone > most * TIE_RATIO:
            raise StudyError(
                f"the fade alone breaks equation 6a: it reaches {level_db:g} dB for "
                f"{100 * alone:.5g} % of the year, and may take {100 * most:.5g} %, which is "
                "90 % of the objective's time; give the link more margin, or ease that",
                ("objectives", name),
            )
        spare = min(allowed - alone, (objective.added_percent or 100) / 100)
        limits[name] = OutageLimit(level_db, spare, is_added=True)
    return limits


def _beyond_recommends(study: MethodologyA, added: dict[str, float]) -> list[str]:
    """Warn of objectives at which the networks add more than a tenth of the time allowed.

    Methodology A gives interference all the time that the fade leaves, while recommends 3.1 gives
    it a tenth, at objectives of 1 % or less. `added` holds fractions of the time.
    """
    beyond = [
        name
        for name, objective in study.objectives.items()
        if objective.percent <= LONGEST_SHORT_TERM_PERCENT
        and 100 * added[name] > 1.0001 * INTERFERENCE_TIME_SHARE * percent_of_year(objective)
    ]
    if not beyond:
        return []
    return [
        f"At {', '.join(beyond)} the mask lets interference add more than the tenth of the "
        "time that recommends 3.1 gives it; set added_percent to hold it to that."
    ]


def _rows(study: MethodologyA, limits: dict[str, OutageLimit], fade: Distribution) -> Floats:
    """Return the constraints as a matrix whose product with the added outages must be at most 1.

    There is a column for each objective, and a row for each (S.1323 (1997), equation 78). With
    `bands`, there is also a row for each pair of neighbouring objectives (equation 86), and
    `StudyError` is raised if the fade leaves the shallower one no more time than the deeper.
    """
    picks = dict(zip(limits, np.eye(len(limits)), strict=True))
    rows = [picks[name] / limit.fraction for name, limit in limits.items()]
    spare = {
        name: percent_of_year(study.objectives[name]) / 100 - float(fade.at_least(limit.level_db))
        for name, limit in limits.items()
    }
    for name, deeper in pairwise(sorted(limits, key=lambda n: limits[n].level_db)):
        if study.bands:
            if spare[name] <= spare[deeper]:
                raise StudyError(
                    f"cannot hold: after the fade, {name} has no more time than {deeper}; "
                    "set it to false",
                    ("bands",),
                )
            rows.append((picks[name] - picks[deeper]) / (spare[name] - spare[deeper]))
    return np.array(rows)


def _why_infeasible(
    outages: dict[str, AddedOutage], limits: dict[str, OutageLimit], low: Floats
) -> str:
    """Return a message that says why no mask fits the shape, whose least masses are `low`."""
    if low.sum() > 1:
        return f"its least values add up to {100 * low.sum():g} % of the time; lower them"
    for name, outage in outages.items():
        added, spare = outage(low)[0], limits[name].fraction
        if added > spare * TIE_RATIO:
            return (
                f"even its least values add {100 * added:.7g} % of outage at {name}, where there "
                f"is room for {100 * spare:.7g} %; lower a pinned value or a min"
            )
    return "no mask meets its pins and bounds together with non_rising and bands; loosen one"
