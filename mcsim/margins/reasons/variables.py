"""The variables of a result that hold its criteria's reasons."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
import xarray as xr

from mcsim.margins.reasons.reason import Reason
from mcsim.margins.reasons.sight import SKY_POINTS
from mcsim.margins.variables import rounded, variable

_BY = "criterion"
_SPLITS = {
    "shell": "shell",
    "station": "interfering station",
    "transmit_lobe": "lobe of the interferer's antenna",
    "receive_lobe": "lobe of the victim's antenna",
    "weather": "weather",
}
DIMENSIONS = ("interferer", *_SPLITS, "binding_line", "sky_point", "sky_line")


def reason_variables(
    reasons: Sequence[Reason], events: Sequence[Mapping[str, float]], interferers: Sequence[str]
) -> dict[str, xr.Variable]:
    """Return the shares, the binding events and the skies, given each criterion's own.

    `events` has the lines of each reason's event, as the kind of study words them.
    """
    if not interferers:
        return {}
    shares = [
        dict.fromkeys(interferers, 0.0 if each.shares else math.nan) | each.shares
        for each in reasons
    ]
    meaning = "share of the power where the criterion binds"
    found = _table("share_percent", "interferer", shares, "%", meaning, 100)
    errors = rounded([(100 * each.error, 100 * each.split_error) for each in reasons])
    found["share_error_percent"] = variable(_BY, errors[:, 0], "%", "error of any share, at 95 %")
    found["split_error_percent"] = variable(_BY, errors[:, 1], "%", "error of any split, at 95 %")
    for way, noun in _SPLITS.items():
        own = [each.splits.get(way, {}) for each in reasons]
        found |= _table(f"{way}_share_percent", way, own, "%", f"{meaning}, by {noun}", 100)
    found |= _table("binding_event", "binding_line", events, "1", "a typical binding event", 1)
    frames = [each.sky.frame if each.sky else {} for each in reasons]
    found |= _table("sky_station", "sky_line", frames, "degrees", "station whose sky is shown", 1)
    if any(frames):
        none = np.full((SKY_POINTS, 3), np.nan)
        points = np.array([each.sky.points if each.sky else none for each in reasons], np.float32)
        for column, (name, units, meaning) in enumerate(
            (
                ("sky_azimuth_deg", "degrees", "azimuth of a harmful satellite"),
                ("sky_elevation_deg", "degrees", "elevation of a harmful satellite"),
                ("sky_is_serving", "1", "1 if the satellite serves a station, and 0 if not"),
            )
        ):
            found[name] = variable((_BY, "sky_point"), points[..., column], units, meaning)
    return found


def _table(
    name: str, dim: str, rows: Sequence[Mapping[str, float]], units: str, meaning: str, scale: float
) -> dict[str, xr.Variable]:
    """Return a variable with a row for each criterion, and its labels, if it has any."""
    labels = list(dict.fromkeys(label for row in rows for label in row))
    if not labels:
        return {}
    values = rounded([[scale * row.get(label, math.nan) for label in labels] for row in rows])
    return {
        name: variable((_BY, dim), values, units, meaning),
        dim: variable(dim, np.array(labels, str), "1", dim.replace("_", " ")),
    }
