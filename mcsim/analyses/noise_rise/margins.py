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
# Two coarser sums, because one alone can agree with the fine sum by luck.
_COARSER = (2, 3)


class Places(NamedTuple):
    """By limit: the worst place, the one that the simulation found, and the quadrature's error."""

    worst: Worst
    rivals_deg: Floats
    errors_db: Floats
    warnings: list[str]


def tolerance_db(settings: RunSettings) -> float:
    """The gap that the search may leave."""
    return min(settings.precision_db / 5, _WIDEST_TOLERANCE_DB)


def find_places(model: Model, loads: Mapping[str, Load], settings: RunSettings) -> Places:
    """Run both searches. Where the simulation's finds a worse place, both methods move there."""
    first, rivals_deg = (
        search(model, loads, tolerance_db(settings)),
        scout(model, loads, settings.seed),
    )
    # A gain within the tolerance is left, so that the analytic margin does not hang on the seed.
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
    """By limit, at its worst place: the error of the table of rings, plus that of the cells."""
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
    """The margins by name, given each limit's watch and what the simulation summed."""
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
    why = "too few channels are hit" if name == CAPACITY else "no device in sight is in its band"
    remark = f"No power breaks this criterion: {why}."
    if ceiling:
        remark = "Devices lie on the very edge of sight; the interval allows for hearing them."
    never = Estimate(math.inf, -float(to_db(ceiling)), math.inf)
    return Margin(math.inf, 0.0, never, never, remark, is_of_time=False)


def _names(loads: Mapping[str, Load], is_meant: Flags) -> str:
    return ", ".join(np.array(list(loads))[is_meant])
