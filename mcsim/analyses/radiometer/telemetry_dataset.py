"""Turn a record of frames into each channel's I/N over time, and its verdict."""

import math
from collections.abc import Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from mcsim.analyses.radiometer.calibration import Ground
from mcsim.analyses.radiometer.levels import NAME, in_dbw
from mcsim.analyses.radiometer.study import frame_length_s, looks_per_integration
from mcsim.analyses.radiometer.telemetry_file import read_frames
from mcsim.analyses.radiometer.telemetry_study import TelemetryStudy, full_scale_of
from mcsim.base.arrays import Floats, Ints
from mcsim.base.decibels import to_db
from mcsim.base.errors import StudyError, under
from mcsim.engine.workers import Workers
from mcsim.files.cells import TIME
from mcsim.files.text import reading
from mcsim.itu.s1427.criteria import NOISE_RISE_PERCENT
from mcsim.itu.s1427.radiometer import MEASURED
from mcsim.margins.comparison import OWN_SOURCE, Comparison, comparison_variables
from mcsim.margins.variables import interval_variables, rounded, variable
from mcsim.margins.verdicts import REMOTE_RISK, verdict
from mcsim.probability.estimate import RISK, Estimate

# It is strong interference that saturates the converter. So a reading that lost more than this
# share of its frames to saturation is only a lower bound.
_MOST_SATURATED = 0.01
_COUNTS = {
    "missing_frames": "frames with a value missing",
    "saturated_frames": "frames at either end of the scale",
    "uncalibrated_frames": "frames with a calibration at or below zero",
    "thin_readings": "readings with under half of their frames, or a noise at or below zero",
    "saturated_readings": "readings with over 1 % of their frames saturated",
}


class _Channel(NamedTuple):
    """The estimates for one channel, as linear I/N or as the interference in kelvin.

    The first axis of each holds the value and the low and high ends of its 95 % interval. `series`
    has a column for each reading, `mean` is over the whole record, and `peak` is the highest
    reading. `counts` has the number of each kind of fault in `_COUNTS`.
    """

    series: Floats
    mean: Floats
    peak: Floats
    # The lowest of the readings' upper bounds at `REMOTE_RISK`. Well below zero, it shows a fault.
    floor: float
    counts: Mapping[str, int]


def measure(
    ground: Ground,
    frame_s: float,
    averaging_s: float,
    limit_percent: float,
    reference_k: float | None,
    bandwidth_mhz: float,
) -> tuple[xr.Dataset, list[str]]:
    """Return the result for the frames in `ground`, and warnings about their quality.

    The frames, which last `frame_s` each, are grouped into readings of `averaging_s`, and each
    channel's highest reading is judged against `limit_percent`. Given `reference_k`, the level C0
    that a coupler injects, the result also has the interference in kelvin and as the power in
    `bandwidth_mhz`.

    Raises `StudyError` if the frames' spacing does not fit those times, if no frame can be used, or
    if there are too few for half a reading.
    """
    times_s = ground.columns[TIME]
    steps_s = np.diff(times_s)
    step_s = float(np.median(steps_s)) if len(steps_s) else frame_s
    if not 0.9 * frame_s <= step_s <= averaging_s * 1.01:
        raise StudyError(
            f"has a frame every {step_s:g} s, which must lie between twice integration_ms and "
            "averaging_s; give the times in seconds, and check those keys"
        )
    lost = np.rint(steps_s[steps_s > 1.5 * step_s] / step_s) - 1
    starts, windows = np.unique(
        (times_s - times_s[0] + step_s / 2) // averaging_s, return_inverse=True
    )
    read = partial(_channel, ground, windows, averaging_s / step_s)
    channels = [read(each, None) for each in MEASURED]
    if all(math.isnan(each.mean[0]) for each in channels):
        raise StudyError("has no frame that can be used; check design, bits and full_scale")
    if len(times_s) < averaging_s / step_s / 2:
        raise StudyError(f"holds only {len(times_s) * step_s:g} s; shorten averaging_s")

    doubts, levels = [], [read(each, reference_k) for each in MEASURED if reference_k]
    if (floor := 100 * np.fmin.reduce([each.floor for each in channels])) < -limit_percent / 10:
        doubts.append(
            f"I/N reads {floor:.2g} % or less, which cannot be, so no channel can pass. Look for "
            "swapped columns, and for interference or a bent noise floor in channels 1 and 2."
        )
        for each in channels + levels:
            each.peak[2] = math.inf
    if any(ground.coarseness.values()):
        doubts.append("One count is over twice the noise, so the intervals allow for its rounding.")
    if ground.clipped:
        key, top = next(iter(ground.clipped.items()))
        doubts.append(
            f"{len(ground.clipped)} column(s) pile up at their highest value, as {key} does at "
            f"{top:g}, short of the full scale of {ground.full_scale:g}. Those frames count as "
            "saturated; check bits and telemetry.full_scale."
        )

    result = xr.Dataset(
        {
            "channel": variable("channel", MEASURED, "1", "channel of the satellite"),
            "time_s": variable(
                "time_s", (starts + 0.5) * averaging_s, "s", "middle of the reading"
            ),
            "start_s": variable(
                (), times_s[0], "s", "time of the first frame, from which time_s counts"
            ),
            "samples": variable((), np.int64(len(times_s)), "1", "frames read"),
            "averaging_s": variable((), averaging_s, "s", "length of a reading"),
            "limit_percent": variable((), limit_percent, "%", "limit on I/N"),
            "gaps": variable((), np.int64(len(lost)), "1", "breaks in the times"),
            "gap_frames": variable((), np.int64(lost.sum()), "1", "frames that the breaks lack"),
            **_estimates(
                "reading", ("time_s", "channel"), [each.series for each in channels], "I/N"
            ),
            **_estimates(
                "mean", ("channel",), [each.mean for each in channels], "I/N of all frames"
            ),
            **_estimates("peak", ("channel",), [each.peak for each in channels], "highest I/N"),
            **{
                key: variable("channel", [each.counts[key] for each in channels], "1", name)
                for key, name in _COUNTS.items()
            },
            **_verdicts(np.array([each.peak for each in channels]), limit_percent),
        }
    )
    if reference_k:
        result = result.assign(_levels(ground, levels, reference_k, bandwidth_mhz))
    return result, doubts + _warnings(result, step_s / frame_s)


def _channel(
    ground: Ground, windows: Ints, frames_in_window: float, channel: int, reference_k: float | None
) -> _Channel:
    """Return the estimates for one channel, numbered from 4 to 8, leaving out its faulty frames.

    `windows` has the index of the reading that each frame belongs to, and `frames_in_window` is the
    number of frames in a complete reading. The estimates are of I/N or, given `reference_k`, of the
    interference in kelvin. If no reading has half of its frames, the peak is NaN, with an unbounded
    interval.
    """
    faults, count = ground.faults(channel), int(windows[-1]) + 1
    is_used, sides = ~np.any(faults, axis=0), np.array([[0], [-1], [1]])
    each = ground.average(channel, is_used, windows, count, reference_k)
    whole = ground.average(channel, is_used, np.zeros_like(windows), 1, reference_k)
    series, mean = (one.value + sides * one.reach(RISK) for one in (each, whole))
    saturated = np.bincount(windows, faults.saturated, count)
    is_floor = saturated > _MOST_SATURATED * np.maximum(each.frames + saturated, frames_in_window)
    series[2, is_floor] = math.inf
    if saturated.sum() > _MOST_SATURATED * len(windows):
        mean[2] = math.inf

    is_full = (each.frames >= frames_in_window / 2) & np.isfinite(each.value)
    peak = np.array([math.nan, -math.inf, math.inf])
    if is_full.any():
        # Any one reading can be high by chance, so the risk of the low end is divided: half among
        # the readings (Bonferroni's correction), and half to the mean of the whole record.
        lows = each.value - each.reach(RISK / 2 / count)
        low = np.fmax.reduce([*lows, *(whole.value - whole.reach(RISK / 2))])
        value = max(each.value[is_full].max(), low)
        # Strong interference can be what spoils a frame, so the high end also covers readings that
        # keep their saturated and uncalibrated frames.
        kept = ground.average(channel, ~faults.missing, windows, count, reference_k).value
        top = np.fmax.reduce([value, *series[2, is_full | is_floor], *kept[is_full]])
        peak = np.array([value, low, top])
    floor = np.fmin.reduce(
        [*(each.value + each.reach(REMOTE_RISK / count)), *(whole.value + whole.reach(REMOTE_RISK))]
    )
    counts = (*map(np.sum, faults), np.sum(~is_full), np.sum(is_floor))
    return _Channel(
        series, mean[:, 0], peak, floor, dict(zip(_COUNTS, map(int, counts), strict=True))
    )


def _estimates(
    key: str, dims: tuple[str, ...], by_channel: list[Floats], name: str
) -> dict[str, Any]:
    """Return the variables of `key`, in percent, from each channel's estimate of linear I/N."""
    return _with_interval(f"{key}_percent", dims, 100 * np.stack(by_channel, axis=-1), "%", name)


def _with_interval(
    key: str, dims: tuple[str, ...], estimate: Floats, units: str, name: str
) -> dict[str, Any]:
    """Return the variable `key` and its interval, from an estimate's value and two ends."""
    value, low, high = estimate
    return {
        key: variable(dims, value, units, name),
        **interval_variables(key, dims, low, high, units, name),
    }


def _levels(
    ground: Ground, channels: list[_Channel], reference_k: float, bandwidth_mhz: float
) -> dict[str, Any]:
    """Return a coupler's variables of absolute level, from each channel's estimates in kelvin."""
    gains, noises_k = np.array([ground.gain_and_noise(each, reference_k) for each in MEASURED]).T
    series_k = np.stack([each.series for each in channels], axis=-1)
    found = {
        "gain_per_k": variable("channel", gains, "1/K", "counts for each kelvin"),
        "noise_k": variable("channel", noises_k, "K", "noise at the antenna's output"),
        **_with_interval("reading_interference_k", ("time_s", "channel"), series_k, "K", NAME),
    }
    for key, by_channel, name in (
        ("interference", [each.mean for each in channels], NAME),
        ("peak_interference", [each.peak for each in channels], f"highest {NAME}"),
    ):
        level_k = np.stack(by_channel, axis=-1)
        level_dbw = in_dbw(level_k, bandwidth_mhz)
        found |= _with_interval(f"{key}_k", ("channel",), level_k, "K", name)
        found |= _with_interval(f"{key}_dbw", ("channel",), level_dbw, "dBW", name)
    return found


def _verdicts(peaks: Floats, limit_percent: float) -> dict[str, Any]:
    """Return the variables of each channel's margin, in dB, and of its verdict.

    `peaks` has a row for each channel: its highest reading of linear I/N, and the low and high ends
    of that reading's interval. An I/N at or below zero has an infinite margin.
    """
    value, high, low = rounded(-to_db(np.maximum(100 * peaks / limit_percent, 0))).T
    found = [verdict(Estimate(*each)) for each in zip(value, low, high, strict=True)]
    source = "ITU-R S.1427-1, recommends 2" if limit_percent == NOISE_RISE_PERCENT else OWN_SOURCE
    compared = comparison_variables(
        [
            Comparison("highest reading of I/N", "%", limit_percent, peak, source=source)
            for peak in (100 * peaks[:, 0]).tolist()
        ]
    )
    by = "criterion"
    return {
        by: variable(by, [f"channel-{each}" for each in MEASURED], "1", "criterion"),
        "method": variable("method", ["measured"], "1", "method"),
        "margin_db": variable(
            (by, "method"), value[:, None], "dB", "margin of the highest reading"
        ),
        **interval_variables("margin_db", by, low, high, "dB", "margin"),
        "verdict": variable(by, found, "1", "verdict"),
        **compared,
        "criterion_found": compared["criterion_found"][:, :1],
    }


def _warnings(result: xr.Dataset, thinning: float) -> list[str]:
    """Return warnings about sparse frames, gaps, and faulty frames and readings.

    `thinning` is the median time between frames, divided by the length of a frame.
    """
    warnings = []
    if thinning > 1.1:
        warnings.append(f"Frames come {thinning:.3g} times as far apart as integration_ms implies.")
    if result.gaps:
        warnings.append(f"{int(result.gaps):,} gap(s) lack {int(result.gap_frames):,} frames.")
    for key, name in _COUNTS.items():
        if most := int(result[key].max()):
            effect = "leave no upper bound" if key == "saturated_readings" else "are left out"
            effect = "count only where they prove a breach" if key == "thin_readings" else effect
            warnings.append(f"Up to {most:,} {name} {effect}.")
    return warnings


def compute(study: TelemetryStudy, workers: Workers) -> tuple[xr.Dataset, list[str]]:
    """Read a study's telemetry, and return its result and warnings.

    Raises `StudyError` at `telemetry.file` if the frames cannot be used, as when a value is above
    the converter's full scale.
    """
    workers.progress("reading", 0, 1)
    full_scale = full_scale_of(study)
    with under("telemetry", "file"), reading(study.telemetry.path):
        columns = read_frames(study.telemetry, study.design, full_scale)
        for key, column in columns.items():
            if key != TIME and np.any(column > full_scale):
                raise StudyError(
                    f"has {key} = {np.nanmax(column):g}, above the full scale of "
                    f"{full_scale:g}; set bits, or telemetry.full_scale"
                )
        ground = Ground(columns, study.design, looks_per_integration(study), full_scale)
        result, warnings = measure(
            ground,
            frame_length_s(study),
            study.averaging_s,
            study.limit_percent,
            study.reference_temperature_k,
            study.bandwidth_mhz,
        )
    return result.assign_attrs(design=study.design), warnings
