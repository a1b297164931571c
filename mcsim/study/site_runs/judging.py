"""Judge a study's victim at many places."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import xarray as xr

from mcsim.base.errors import StudyError
from mcsim.engine.workers import Workers
from mcsim.margins.analytic import NEVER_SERVED
from mcsim.margins.reasons.variables import DIMENSIONS
from mcsim.study.sites.placing import UnplacedStudy, study_at
from mcsim.study.sites.space import Place, wrapped
from mcsim.study.victims.running import judge_victims

_MISSING = {"U": "", "b": False, "i": 0}
# These come first in a result, and so in its export.
_LEADING = ("verdict", "margin_db", "margin_low_db", "margin_high_db")
_KEPT = {"site", "criterion", "method", *DIMENSIONS}


class Judged(NamedTuple):
    """The result at some places, along the dimension `site`, and why any of them has none.

    A place with a failure has NaN margins and empty verdicts. So has one where a victim that tracks
    never has a satellite, which is no failure. If no place has margins, `result` is None.
    """

    result: xr.Dataset | None
    failures: list[str]
    warnings: list[str]


def judge_places(
    study: UnplacedStudy,
    places: Sequence[Place],
    workers: Workers,
    *,
    moves_satellite: bool,
    has_reasons: bool = True,
) -> Judged:
    """Build and run the study of each place. One that is not valid there counts as a failure."""
    failures, studies = [""] * len(places), {}
    for index, place in enumerate(places):
        try:
            studies[index] = study_at(study, place, moves_satellite=moves_satellite)
        except StudyError as error:
            failures[index] = str(error)
    if not studies:
        return Judged(None, failures, [])
    names = [in_words(places[index], has_gso=moves_satellite) for index in studies]
    found, warnings = judge_victims(
        list(studies.values()), names, workers, "site", has_reasons=has_reasons
    )
    for index, failure in zip(studies, found.site_failure.values, strict=True):
        failures[index] = str(failure)
    has_none = all(failures)
    failures = ["" if NEVER_SERVED in failure else failure for failure in failures]
    if has_none:
        return Judged(None, failures, [])
    rows = np.full(len(places), -1)
    rows[list(studies)] = range(len(studies))
    result = spread(found.drop_vars("site_failure"), xr.Variable("site", rows))
    # The caller counts all the failures, of which the engine knows only some.
    return Judged(result, failures, warnings[: -1 if (found.site_failure != "").any() else None])


def spread(result: xr.Dataset, rows: xr.Variable) -> xr.Dataset:
    """Return the result's sites in the shape of `rows`, which holds indices, or -1 for none."""
    variables = {}
    for name in dict.fromkeys([*_LEADING, *result.data_vars]):
        own = result[name]
        if "site" in own.dims and set(own.dims) <= _KEPT:
            values = own.transpose("site", ...).values
            blank = np.full_like(values[:1], _MISSING.get(values.dtype.kind, np.nan))
            dims = (*rows.dims, *(dim for dim in own.dims if dim != "site"))
            variables[name] = xr.Variable(dims, np.concatenate([values, blank])[rows], own.attrs)
    labelled = [dim for dim in result.coords if dim in _KEPT - {"site"}]
    return xr.Dataset(variables, {dim: result[dim].variable for dim in labelled})


def in_words(place: Place, *, has_gso: bool) -> str:
    """Return a place as text, such as "40 N, 75.5 W", with its satellite if it `has_gso`."""

    def angle(value: float, signs: str) -> str:
        return f"{abs(value):.9g} {signs[value < 0]}"

    site = f"{angle(place.latitude, 'NS')}, {angle(wrapped(place.longitude), 'EW')}"
    return f"{site} (satellite at {angle(wrapped(place.gso), 'EW')})" if has_gso else site


def first_failure(places: Sequence[Place], failures: Sequence[str], *, has_gso: bool) -> str:
    """Return a sentence that names the first place with a failure, and says what it was."""
    for place, failure in zip(places, failures, strict=True):
        if failure:
            return f"At {in_words(place, has_gso=has_gso)}: {failure}"
    return f"The victim {NEVER_SERVED}."
