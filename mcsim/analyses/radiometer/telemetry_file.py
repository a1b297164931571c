"""Read a radiometer's recorded frames from a table or a NetCDF file."""

import hashlib
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
from pydantic import Field, PrivateAttr

from mcsim.base.accepted import OrText
from mcsim.base.arrays import Floats
from mcsim.base.described import described
from mcsim.base.errors import StudyError, under
from mcsim.base.keys import Keys, Number, Text
from mcsim.files.cells import TIME
from mcsim.files.headings import check_unit
from mcsim.files.netcdf import is_netcdf, open_netcdf
from mcsim.files.notes import Notes
from mcsim.files.read_table import read_columns
from mcsim.files.study_folder import located
from mcsim.files.text import reading
from mcsim.itu.s1427.radiometer import CHANNELS, MEASURED, SECOND, Design

if TYPE_CHECKING:
    import xarray as xr

MOST_FRAMES = 10**7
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


def read_frames(telemetry: Telemetry, design: Design) -> dict[str, Floats]:
    """Return the file's columns by name, each with one value for each frame, in order of time.

    The columns are `time_s`, and for every channel but 3 the two halves of a frame: `S4` and `R4`
    for a switch, or `S4` and `Y4` for a coupler, and so on. A missing value is NaN. Raises
    `StudyError` if the file has changed since the study was loaded, or two frames have the same
    time.
    """
    if _sha256(telemetry.path) != telemetry.sha256:
        raise StudyError("has changed since the study was loaded; load the study again")
    keys = [f"{half}{channel}" for half in ("S", SECOND[design]) for channel in USED]
    if is_netcdf(telemetry.path):
        with open_netcdf(telemetry.path) as dataset:
            columns = _from_netcdf(dataset, keys)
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


def _from_netcdf(dataset: "xr.Dataset", keys: list[str]) -> dict[str, Floats]:
    """Return the times in seconds, and the column for each of `keys`, in the file's order.

    A key such as `S4` is either a variable of its own or channel 4 of the variable `S`. Dates
    become seconds since 1970.
    """
    clock = next((dataset[name] for name in (TIME, "time") if name in dataset.variables), None)
    if clock is None or clock.ndim != 1 or not 1 <= clock.size <= MOST_FRAMES:
        raise StudyError(f"needs a variable time_s or time, of 1 to {MOST_FRAMES:,} frames; add it")
    if clock.dtype.kind in "mM":
        times_s = (clock.values - np.zeros(1, clock.dtype)) / np.timedelta64(1, "s")
    elif str(clock.attrs.get("units", "s")).lower() in ("s", "second", "seconds"):
        times_s = clock.values.astype(float)
    else:
        raise StudyError(f"has its {clock.name} in {clock.attrs['units']}; give it in seconds")
    if not np.isfinite(times_s).all():
        raise StudyError("has frames with no time; remove them")
    columns = {TIME: times_s}
    for key in keys:
        column = dataset.get(key)
        if (
            column is None
            and (table := dataset.get(key[0])) is not None
            and "channel" in table.dims
        ):
            labels = dataset.variables.get("channel", CHANNELS)
            if not set(USED) <= set(np.asarray(labels).tolist()) <= set(CHANNELS.tolist()):
                raise StudyError("must number its channels from 1 to 8")
            column = table.assign_coords(channel=labels).sel(channel=int(key[1]))
        if column is None or column.dims != clock.dims:
            raise StudyError(f"needs {key} by time, or {key[0]} by time and channel; add one")
        check_unit(key, str(column.attrs.get("units", "")))
        columns[key] = column.values.astype(float)
    return columns


def _sha256(path: Path) -> str:
    """Return a file's SHA-256 checksum in hex, or raise `StudyError` if it cannot be read."""
    with reading(path), path.open("rb") as file:
        if not path.is_file():
            raise StudyError("is not a file; check the path")
        return hashlib.file_digest(file, "sha256").hexdigest()
