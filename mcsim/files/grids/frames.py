"""Check that a grid's coordinates are latitude and longitude."""

import re

import numpy as np

from mcsim.base.errors import StudyError
from mcsim.base.messages import shown
from mcsim.files.grids.raster import REPROJECT, Axis
from mcsim.files.notes import Notes


def projected(what: str) -> StudyError:
    """Return the error for a grid in another frame, of which `what` is the sign."""
    return StudyError(f"is in a projected or rotated frame ({what}); {REPROJECT}")


def check_frame(text: str, source: str, notes: Notes) -> None:
    """Raise `StudyError` unless the frame that `text` names is in degrees from Greenwich.

    `text` is WKT, an EPSG code, a PROJ string or Arc/Info's list of keywords. `source` says where
    it stands. Datums differ by too little to matter.
    """
    import pyproj

    text = text.strip()
    if found := re.match(r"projection\s+(\w+)", text, re.IGNORECASE):
        units = re.search(r"^\s*units\s+(\w+)", text, re.IGNORECASE | re.MULTILINE)
        if found[1].lower() != "geographic" or (units and units[1].lower() != "dd"):
            raise projected(f"{found[1]}{f' in {units[1]}' if units else ''}, by {source}")
        notes.say(f"latitude and longitude, by {source}")
        return
    try:
        frame = pyproj.CRS.from_user_input(text.removeprefix("+init="))
    except (pyproj.exceptions.CRSError, ValueError):
        if re.match(r"PROJC|.*\+proj=(?!l[ao])", text):
            raise projected(f"by {source}") from None
        notes.warn(f"the frame in {source} is not understood, and is taken as degrees")
        return
    if (
        not frame.is_geographic
        or (frame.is_derived and not frame.is_bound)
        or (frame.prime_meridian and frame.prime_meridian.longitude)
        or not np.isclose(frame.axis_info[0].unit_conversion_factor, np.radians(1))
    ):
        raise projected(f"{shown(frame.name)}, by {source}")
    notes.say(f"latitude and longitude in {shown(frame.name)}, by {source}")


def check_unnamed_frame(latitudes: Axis, longitudes: Axis, notes: Notes) -> None:
    """Judge a grid that names no frame by its coordinates, which must be able to be degrees."""
    y, x = latitudes.centres_deg, longitudes.centres_deg
    if np.abs(y).max() > 90 + latitudes.step_deg / 100 or np.abs(x).max() > 361:
        spans = f"x is {x.min():.7g} to {x.max():.7g} and y is {y.min():.7g} to {y.max():.7g}"
        raise projected(f"{spans}, which cannot be degrees")
    if may_be_numbered(latitudes, longitudes):
        notes.warn("x and y are taken as degrees, though they may only number the cells")
    else:
        notes.say("no frame is named, so x and y are taken as degrees east and north")


def may_be_numbered(*axes: Axis) -> bool:
    """Whether the axes count up in ones from 0 or 1, as the numbers of rows and columns do."""
    return all(each.step_deg == 1 and 0 <= each.centres_deg.min() <= 1 for each in axes)
