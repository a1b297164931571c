"""Read a radiometer's recorded frames from a table or a NetCDF file."""

import hashlib
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import Field, PrivateAttr

from mcsim.analyses.radiometer.telemetry_netcdf import MOST_FRAMES, read_netcdf_frames
from mcsim.base.accepted import OrText
from mcsim.base.arrays import Floats
from mcsim.base.described import described
from mcsim.base.errors import StudyError, under
from mcsim.base.keys import Keys, Number, Text
from mcsim.files.cells import TIME
from mcsim.files.netcdf import is_netcdf
from mcsim.files.notes import Notes
from mcsim.files.read_table import read_columns
from mcsim.files.study_folder import located
from mcsim.files.text import reading
from mcsim.itu.s1427.radiometer import CHANNELS, MEASURED, SECOND, Design

# Channel 3 straddles the edge of the radio LANs' band, so the processing has no use for it.
USED = (1, 2, *MEASURED.tolist())
_TIME_NAMES = ("time", "t", "seconds", "time utc", "timestamp")


class Telemetry(Keys):
    """The file that holds a radiometer's recorded frames.

    The frames are too many to keep in a result, so the result keeps the file's checksum. Building
    this object computes the checksum, and raises `StudyError` if a `sha256` was given that differs.
    """

    file: OrText[Text] = described("A table or a NetCDF file of up to 10^7 frames and 2 GB.")
    sha256: Text = described(
        "The file's checksum, which mcsim fills in so that a result names its frames.", default=""
    )
    full_scale: Annotated[Number, Field(gt=0)] | None = described(
        "The value at which the converter saturates, in the file's own unit. By default it is "
        "2^`bits` - 1.",
        default=None,
    )
    _path: Path = PrivateAttr()

    def __init__(self, /, **keys: Any) -> None:
        if "file" not in keys:
            super().__init__(**keys)
        with under("file"):
            path = located(keys["file"])
            found = _sha256(path)
        if keys.get("sha256", found) != found:
            raise StudyError("is not that of the file, which has changed; remove it", ("sha256",))
        super().__init__(**keys | {"file": str(keys["file"]), "sha256": found})
        self._path = path

    @property
    def path(self) -> Path:
        """The path at which `file` was found, which may be in the study file's folder."""
        return self._path


def read_frames(telemetry: Telemetry, design: Design, full_scale: float) -> dict[str, Floats]:
    """Return the file's columns by name, each with one value for each frame, in order of time.

    The columns are `time_s`, and for every channel but 3 the two halves of a frame: `S4` and `R4`
    for a switch, or `S4` and `Y4` for a coupler, and so on. A missing value is NaN, and a saturated
    one is `full_scale`. Raises `StudyError` if the file has changed since the study was loaded, or
    two frames have the same time.
    """
    if _sha256(telemetry.path) != telemetry.sha256:
        raise StudyError("has changed since the study was loaded; load the study again")
    keys = [f"{half}{channel}" for half in ("S", SECOND[design]) for channel in USED]
    if is_netcdf(telemetry.path):
        is_own_unit = telemetry.full_scale is not None
        columns = read_netcdf_frames(telemetry.path, keys, full_scale, is_own_unit)
    else:
        headings = {TIME: _TIME_NAMES, **{key: (f"{key} counts",) for key in keys}}
        spare = [f"{half}{channel}" for half in ("S", SECOND[design]) for channel in CHANNELS]
        columns = read_columns(
            telemetry.path,
            headings,
            Notes(telemetry.path),
            most_rows=MOST_FRAMES,
            allow_gaps=True,
            harmless=spare,
        )
    if np.any(np.diff(columns[TIME]) <= 0):
        order = np.argsort(columns[TIME], kind="stable")
        for column in columns.values():
            column[:] = column[order]
    if len(twice := np.flatnonzero(np.diff(columns[TIME]) == 0)):
        raise StudyError(
            f"has two frames at {columns[TIME][twice[0]]:.15g} s; remove one, or write the "
            "times with more decimals",
            (),
            str(telemetry.path),
        )
    return columns


def _sha256(path: Path) -> str:
    """Return a file's SHA-256 checksum in hex, or raise `StudyError` if it cannot be read."""
    with reading(path), path.open("rb") as file:
        if not path.is_file():
            raise StudyError("is not a file; check the path")
        return hashlib.file_digest(file, "sha256").hexdigest()
