"""What a search for cures needs to know of one run."""

import re
from typing import NamedTuple

import numpy as np
import xarray as xr

from mcsim.base.arrays import Floats

# A link's name, or else a criterion's name and a latitude, a longitude and a GSO longitude.
Spot = tuple[str | float, ...]
_MOST_SPOTS = 3


class Reading(NamedTuple):
    """A run's worst verdict and its least margin, over all criteria, links and places.

    `low_db` is the lowest end of any interval, which is at or above 0 in a run that passes. `spots`
    are the worst links or places that do not pass. `note` is that of the binding `criterion`.
    """

    verdict: str
    margin_db: float
    low_db: float
    criterion: str
    note: str
    spots: tuple[Spot, ...]
    warnings: tuple[str, ...]

    @property
    def passes(self) -> bool:
        return self.verdict == "pass"


def reading_of(result: xr.Dataset) -> Reading:
    """Return the reading of a result that has verdicts."""
    count = result.sizes["criterion"]
    verdicts, lows, notes = (
        result[name].values.reshape(-1, count) for name in ("verdict", "margin_low_db", "note")
    )
    applies = verdicts != ""
    margins = np.where(applies, _margins_db(result).reshape(-1, count), np.inf)
    lows = np.where(applies, np.where(np.isnan(lows), -np.inf, lows), np.inf)
    verdict = next((each for each in ("fail", "undecided") if each in verdicts), "pass")
    # The criterion that is named has the verdict that is given.
    among = np.flatnonzero(verdicts == verdict)
    row, column = divmod(int(among[margins.ravel()[among].argmin()]), count)
    short = np.where(applies & (verdicts != "pass"), np.clip(lows, -1e9, 1e9), np.inf)
    return Reading(
        verdict,
        float(margins[row, column]),
        float(lows.min()),
        str(result.criterion.values[column]),
        str(notes[row, column]),
        _spots(result, short),
        tuple(result.warnings.item().splitlines()) if "warnings" in result else (),
    )


def new_warnings(before: Reading, after: Reading) -> list[str]:
    """Return the warnings of `after` that `before` lacks, whatever their figures."""

    def wording(warning: str) -> str:
        return re.sub(r"[-+]?\d[\d.,]*", "", warning)

    known = set(map(wording, before.warnings))
    return [each for each in after.warnings if wording(each) not in known]


def _margins_db(result: xr.Dataset) -> Floats:
    """Return the simulated margins, or else the analytic ones, kept within the intervals."""
    analytic, simulated = np.moveaxis(result.margin_db.values, -1, 0)
    bounded = np.fmin(np.fmax(analytic, result.margin_low_db.values), result.margin_high_db.values)
    return np.asarray(np.where(np.isnan(simulated), bounded, simulated))


def _spots(result: xr.Dataset, short: Floats) -> tuple[Spot, ...]:
    """Return the worst few links or places. `short` ranks them, and is +inf for those that pass."""
    if "worst_gso_longitude_deg" in result:
        keys = ("criterion", "worst_latitude_deg", "worst_longitude_deg", "worst_gso_longitude_deg")
        every = list(zip(*(result[key].values.tolist() for key in keys), strict=True))
        # A limit on pfd has no place, and a victim that tracks has no GSO satellite.
        short = np.where(np.isnan(result.worst_latitude_deg.values), np.inf, short).T
        every = [(name, *np.nan_to_num(place).tolist()) for name, *place in every]
    elif "link_verdict" in result:
        every = [(name,) for name in result.link.values.tolist()]
    elif "site_status" in result:
        north, east = (result[dim].values.tolist() for dim in ("latitude_deg", "longitude_deg"))
        every = [("", latitude, longitude, 0.0) for latitude in north for longitude in east]
    else:
        return ()
    least = short.min(axis=1)
    rows = [*np.argsort(least, kind="stable")[:_MOST_SPOTS], *short.argmin(axis=0)]
    return tuple(dict.fromkeys(every[row] for row in rows if least[row] < np.inf))
