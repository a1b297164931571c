"""The variables of an examination's result."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from mcsim.analyses.epfd.judging import PER_DB, Judged
from mcsim.analyses.epfd.trial import Trial
from mcsim.base.arrays import Floats
from mcsim.geometry.epfd.place import Place
from mcsim.margins.variables import interval_variables, rounded, variable

_BY, _EPFD = "criterion", "dB(W/m^2)"


def limit_variables(trials: Sequence[Trial], found: Sequence[Judged]) -> dict[str, xr.Variable]:
    """Return what each limit is, where it binds, and the margin at each of its rows."""
    rows = np.full((len(trials), max(len(each.rows) for each in trials), 6), np.nan)
    for own, trial, judged in zip(rows, trials, found, strict=True):
        own[: len(trial.rows)] = np.column_stack([trial.rows, judged.row_margins_db])
    by_row = (_BY, "row")
    level_db, fraction = np.transpose([each.binding for each in found])
    found_db, bound_db, alone_db = np.transpose([each.peak[:3] for each in found])
    never_db = [t.never_db(each.place.latitude_deg) for t, each in zip(trials, found, strict=True)]
    return {
        "limit_source": variable(_BY, [t.origin for t in trials], "1", "where the limit is from"),
        "frequency_ghz": variable(_BY, [t.frequency_ghz for t in trials], "GHz", "frequency"),
        "bandwidth_khz": variable(
            _BY, [t.bandwidth_khz for t in trials], "kHz", "bandwidth of the limit's levels"
        ),
        "binding_epfd_db": variable(_BY, level_db, _EPFD, "limit's level where it binds"),
        "binding_percent": variable(_BY, 100 * fraction, "%", "time allowed where the limit binds"),
        "never_epfd_db": variable(_BY, never_db, _EPFD, "level never to be exceeded at this place"),
        "peak_epfd_db": variable(_BY, found_db, _EPFD, "greatest epfd found at this place"),
        "peak_epfd_bound_db": variable(_BY, bound_db, _EPFD, "epfd that no state exceeds"),
        "peak_one_shell_db": variable(_BY, alone_db, _EPFD, "epfd with one shell at its worst"),
        "row_epfd_db": variable(by_row, rows[..., 0], _EPFD, "level of a row of the limit"),
        "row_percent": variable(by_row, 100 * rows[..., 1], "%", "time that it may be exceeded"),
        "row_margin_db": variable(
            (*by_row, "method"), rounded(rows[..., 2:4]), "dB", "row's margin"
        ),
        **interval_variables(
            "row_margin_db", by_row, rounded(rows[..., 4]), rounded(rows[..., 5]), "dB", "margin"
        ),
    }


def place_variables(stem: str, places: Sequence[Place], where: str) -> dict[str, xr.Variable]:
    """Return each criterion's place, as `<stem>_latitude_deg` and two more. `where` labels them."""
    meanings = ("station's latitude", "station's longitude", "GSO satellite's longitude")
    return {
        f"{stem}_{key}": variable(_BY, values, "degree", f"{meaning} {where}")
        for key, meaning, values in zip(Place._fields, meanings, np.transpose(places), strict=True)
    }


def curve_variables(trials: Sequence[Trial], found: Sequence[Judged]) -> dict[str, Any]:
    """Return the time that each epfd is exceeded, and the time allowed, on one axis of levels.

    Each criterion's levels are in its own bandwidth. Its curves are NaN outside their own range.
    """
    first = min(each.curves.first for each in found)
    end = max(each.curves.first + each.curves.fractions.shape[1] for each in found)
    axis, percent = np.arange(first, end) / PER_DB, np.full((4, len(found), end - first), np.nan)
    for index, (start, fractions) in enumerate(each.curves for each in found):
        percent[:, index, start - first :][:, : fractions.shape[1]] = 100 * fractions
    allowed = [100 * _allowed(t, each.place, axis) for t, each in zip(trials, found, strict=True)]
    by, name = (_BY, "epfd_db"), "time that the epfd is exceeded"
    return {
        "epfd_db": variable("epfd_db", axis, _EPFD, "epfd in the criterion's bandwidth"),
        "epfd_percent": variable((*by, "method"), np.moveaxis(percent[:2], 0, -1), "%", name),
        **interval_variables("epfd_percent", by, percent[2], percent[3], "%", name),
        "epfd_allowed_percent": variable(by, allowed, "%", "time that the limit allows"),
    }


def _allowed(trial: Trial, place: Place, levels_db: Floats) -> Floats:
    """Return the fraction of the time for which a limit lets each level be exceeded."""
    found = np.ones(len(levels_db))
    if rows := trial.curve():
        own_db, fractions = np.transpose(rows)
        # At a step the level itself has the smaller time, and `interp` takes the last of equals.
        found = np.exp(np.interp(levels_db, own_db, np.log(fractions), left=0.0))
    is_beyond = levels_db >= trial.never_db(place.latitude_deg)
    return np.where(is_beyond, np.minimum(found, trial.never_fraction or 0.0), found)
