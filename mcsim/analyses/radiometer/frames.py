"""A simulated radiometer's telemetry, in the form that ground processing reads."""

import math
from typing import TYPE_CHECKING

import numpy as np

from mcsim.analyses.radiometer.drawn_readings import FRAMES_AT_ONCE
from mcsim.analyses.radiometer.payload_study import RadiometerStudy, signal_of, simulated_payload
from mcsim.analyses.radiometer.study import frame_length_s
from mcsim.analyses.radiometer.telemetry_netcdf import MOST_FRAMES
from mcsim.base.errors import StudyError
from mcsim.engine.chunks import Chunk
from mcsim.itu.s1427.radiometer import CHANNELS, SECOND

if TYPE_CHECKING:
    import xarray as xr


def simulate_frames(study: RadiometerStudy, seconds: float) -> "xr.Dataset":
    """Return `seconds` of the telemetry that a simulated radiometer would send.

    The dataset has the converter's counts by `time_s` and `channel`: `S` from the antenna, and `R`
    for a switch or `Y` for a coupler. Saved as NetCDF, it can be the file of a `TelemetryStudy`.
    The study's seed fixes the draws.

    Raises `StudyError` for any other kind of study, or unless `seconds` holds 1 to 10^7 frames.
    """
    import xarray as xr

    from mcsim.margins.variables import variable

    if not isinstance(study, RadiometerStudy):
        raise StudyError('has no frames to simulate; give kind = "radiometer", with no [telemetry]')
    count = round(seconds / frame_length_s(study)) if math.isfinite(seconds) else 0
    if not 1 <= count <= MOST_FRAMES:
        span = f"{frame_length_s(study):g} to {MOST_FRAMES * frame_length_s(study):g}"
        raise StudyError(f"the frames must last from {span} seconds, not {seconds:g}")
    payload, signal = simulated_payload(study), signal_of(study, seconds)
    times_s = np.round(frame_length_s(study) * np.arange(count, dtype=np.float64), 9)
    counts, drifted = np.empty((count, 2, len(CHANNELS))), None
    rng = Chunk(study.run.seed, 0, count).stream("frames")
    for first in range(0, count, FRAMES_AT_ONCE):
        rows = slice(first, first + FRAMES_AT_ONCE)
        rises = signal.at(times_s[rows] + frame_length_s(study) / 2)
        counts[rows], drifted = payload.frames(rng, rises, drifted)
    by = ("time_s", "channel")
    return xr.Dataset(
        {
            "time_s": variable("time_s", times_s, "s", "start of the frame"),
            "channel": variable("channel", CHANNELS, "1", "channel of the satellite"),
            "S": variable(by, counts[:, 0], "1", "counts from the antenna"),
            SECOND[study.design]: variable(by, counts[:, 1], "1", "counts with the reference"),
        }
    )
