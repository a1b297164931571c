"""`mcsim frames`: write the telemetry of a simulated radiometer."""

import io
from pathlib import Path
from typing import cast

import numpy as np
import xarray as xr

from mcsim.analyses.radiometer.frames import simulate_frames
from mcsim.analyses.radiometer.payload_study import RadiometerStudy
from mcsim.base.errors import StudyError, in_file
from mcsim.files.netcdf import netcdf_content
from mcsim.files.writing import check_new, write_whole
from mcsim.study.load import load_study
from mcsim.study.overrides import parse_settings


def write_frames(
    path: Path, output: Path, seconds: float, settings: list[str], *, overwrite: bool
) -> None:
    """Simulate `seconds` of frames for the study at `path`, and write them as CSV or NetCDF."""
    study = load_study(path, parse_settings(settings))
    if output.suffix.lower() not in (".csv", ".nc"):
        raise StudyError("give -o a file name that ends in .csv or .nc", (), str(output))
    check_new(output, overwrite=overwrite)
    with in_file(path):
        frames = simulate_frames(cast(RadiometerStudy, study), seconds)
    write_whole(
        output, netcdf_content(frames) if output.suffix.lower() == ".nc" else _as_csv(frames)
    )
    print(f"Wrote {frames.sizes['time_s']:,} frames to {output}")


def _as_csv(frames: xr.Dataset) -> memoryview:
    """Return frames as CSV: a `time_s` column, then one column for each variable and channel."""
    names = [f"{half}{channel}" for half in frames.data_vars for channel in frames.channel.values]
    table, content = np.column_stack([frames.time_s, *frames.data_vars.values()]), io.BytesIO()
    np.savetxt(content, table, "%.12g", ",", header=",".join(["time_s", *names]), comments="")
    return content.getbuffer()
