"""Each limit's margin at its worst place, by both methods."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mcsim.analyses.noise_rise.drawn_devices import Sums, Watch
from mcsim.analyses.noise_rise.field import Field
from mcsim.analyses.noise_rise.limits import CAPACITY, Load, all_loads
from mcsim.analyses.noise_rise.model import Model
from mcsim.analyses.noise_rise.scout import scout
from mcsim.analyses.noise_rise.search import Worst, search
from mcsim.base.arrays import Flags, Floats
from mcsim.base.decibels import to_db
from mcsim.engine.settings import RunSettings
from mcsim.margins.verdicts import REMOTE_RISK, Margin
from mcsim.probability.estimate import Estimate

_WIDEST_TOLERANCE_DB = 0.02
# The quadrature's error is judged from sums with cells this many times wider. There are two,
# because one alone can agree with the fine sum by luck.
_COARSER = (2, 3)


class Places(NamedTuple):
    """Where the two searches found each limit's load to be highest.

    `worst` has the places at which the analytic margins are taken, and `errors_db` the quadrature's
    error at each. `rivals_deg` has the latitude and longitude that the simulation's own search
    found for each limit.
    """

    worst: Worst
    rivals_deg: Floats
    errors_db: Floats
    warnings: list[str]


def tolerance_db(settings: RunSettings) -> float:
    """Return the gap that the search may leave: a fifth of the precision, and at most 0.02 dB."""
    return min(settings.precision_db / 5, _WIDEST_TOLERANCE_DB)


def find_places(model: Model, loads: Mapping[str, Load], settings: RunSettings) -> Places:
    """Run the branch and bound and the simulation's own search, and return the worst places.

    Where the simulation's search finds a place that is worse by more than the tolerance, both
    methods move there. If that place also breaks the upper bound of the branch and bound, the
    limit's error is infinite, with a warning.
    """
    first, rivals_deg = (
        search(model, loads, tolerance_db(settings)),
        scout(model, loads, settings.seed),
    )
    # A rise within the tolerance is ignored, so that the analytic margin does not vary by seed.
    at_rivals = all_loads(loads, first.field.at(rivals_deg))
    worst = first.or_at(rivals_deg, at_rivals, tolerance_db(settings))
    is_hit, errors_db = worst.loads > 0, _quadrature_errors_db(model, loads, worst)

    warnings = []
    beyond_db = replace(worst, loads=first.ceilings, ceilings=worst.loads).gaps_db
    if np.any(is_missed := beyond_db > errors_db + tolerance_db(settings)):
        warnings.append(
            f"The simulation found a place that is {beyond_db[is_missed].max():.2f} dB worse than "
            f"the search had ruled out, for {_names(loads, is_missed)}. The margins are for that "
            "place, but a still worse one may exist."
        )
        errors_db[is_missed] = math.inf
    if np.any(is_open := (worst.gaps_db > settings.precision_db) & is_hit):
        warnings.append(
            "So many places are nearly as bad as the worst that the search could not rule out one "
            f"that is {worst.gaps_db[is_open].max():.2f} dB worse, for {_names(loads, is_open)}. "
            "The analytic error and the low end of the interval allow for it."
        )
    return Places(worst, rivals_deg, errors_db, warnings)


def _quadrature_errors_db(model: Model, loads: Mapping[str, Load], worst: Worst) -> Floats:
    """Return an estimate of the quadrature's error in each limit's load, at its worst place.

    It adds the error from interpolating between rings to the change that coarser cells make. Points
    have no cells, and a limit with no load has no error.
    """
    places_deg, rows = np.unique(worst.places_deg, axis=0, return_inverse=True)

    def change_db(terms: Floats) -> Floats:
        other = all_loads(loads, np.maximum(terms, 0))[rows.ravel()].diagonal()
        return np.abs(to_db(np.divide(other, worst.loads, np.ones(len(loads)), where=is_hit)))

    is_hit, field = worst.loads > 0, worst.field
    of_rings = change_db(field.at(places_deg) + field.points.misread(model, places_deg))
    if not model.patches.height_deg:
        return of_rings
    of_cells = [change_db(Field(model, coarseness).at(places_deg)) for coarseness in _COARSER]
    return np.asarray(of_rings + np.max(of_cells, axis=0))


def judge(
    names: Sequence[str], places: Places, watches: Sequence[Watch], sums: Sums
) -> dict[str, Margin]:
    """Return each limit's margin by both methods, by the name of its criterion.

    `names` and `watches` are in the order of the limits in `places`. The analytic error includes
    the gap that the search left.
    """
    worst, margins = places.worst, {}
    for index, (name, watch) in enumerate(zip(names, watches, strict=True)):
        if worst.loads[index] or watch.load(sums.mean[[watch.rival]]).any():
            margins[name] = Margin(
                -float(to_db(worst.loads[index])),
                float(places.errors_db[index]) + watch.gap_db,
                watch.margin_db(sums),
                watch.margin_db(sums, REMOTE_RISK),
            )
        else:
            margins[name] = _never_hit(name, worst.ceilings[index])
    return margins


def _never_hit(name: str, ceiling: float) -> Margin:
    """Return the infinite margin of a limit on which neither search found any load.

    `ceiling` is the upper bound on that load. If it is above zero, the interval's low end is
    finite.
    """
    why = "too few channels are hit" if name == CAPACITY else "no device in sight is in its band"
    remark = f"No power breaks this criterion: {why}."
    if ceiling:
        remark = "Devices lie on the very edge of sight; the interval allows for hearing them."
    never = Estimate(math.inf, -float(to_db(ceiling)), math.inf)
    return Margin(math.inf, 0.0, never, never, remark, is_of_time=False)


def _names(loads: Mapping[str, Load], is_meant: Flags) -> str:
    """Return the names of the limits that `is_meant` marks, joined by commas."""
    return ", ".join(np.array(list(loads))[is_meant])
