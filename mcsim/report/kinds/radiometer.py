"""Report a radiometer study: a simulated payload's errors, or the I/N in real telemetry."""

import numpy as np
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FormatStrFormatter

from mcsim.report.axes import COLOURS, FAIL, legend_below, new_figure, say
from mcsim.report.blocks import Blocks, Table, figures, fixed, interval, outwards
from mcsim.report.criteria import source_blocks
from mcsim.report.margins import rows_of
from mcsim.report.marks import mark

_ERRORS = {
    "frame_error": "error, one frame",
    "error": "error, one reading",
    "bias": "bias, powers averaged",
    "ratio_bias": "bias, ratios averaged",
}
_CHANCES = {
    "detection": "detection",
    "false_alarm": "false alarm",
    "breach_seen": "breach seen",
    "false_breach": "false breach",
}
_MOST_DRAWN = 4000


def blocks(result: xr.Dataset) -> Blocks:
    """Yield the findings of telemetry, which has verdicts, or else of a simulated payload."""
    return _measured(result) if "verdict" in result else _simulated(result)


def _simulated(result: xr.Dataset) -> Blocks:
    """Yield a simulated payload's errors, its chances of an alarm, and the averaging it needs."""
    yield (
        f"Errors (r.m.s.) and bias of the {result.attrs['design']} design, in % of the noise, for "
        f"readings of {float(result.averaging_s):g} s:"
    )
    yield _table(result, _ERRORS, 4)
    limit = f"{float(result.limit_percent):g} %"
    yield (
        f"Chances (%). An alarm is a reading over {float(result.alarm_percent):g} %: a detection "
        f"with I/N at {limit}, and false with none. A breach is a reading of the study's own "
        f"signal over {limit}: seen if the signal is too, and false if not."
    )
    yield _table(result, _CHANCES, 2)
    needed = ", ".join(f"{figures(each)} s" for each in result.needed_averaging_s.values)
    yield f"An error of {float(result.accuracy_percent):g} % needs, in channels 4 to 8: {needed}."
    yield (
        f"Annex 1's Dicke radiometer needs {figures(result.dicke_needed_s, 3)} s for that, "
        f"and errs by {figures(result.dicke_error_k, 3)} K over a reading."
    )
    if "interference_k" in result:
        yield from _simulated_levels(result)
    yield f"{int(result.samples):,} readings, seed {result.attrs['seed']}."


def _simulated_levels(result: xr.Dataset) -> Blocks:
    """Yield a table of each channel's simulated interference, in K and in dBW."""
    yield (
        "The interference at the antenna's output, as the mean of the readings; and the r.m.s. "
        "error of one, simulated:"
    )
    rows = [
        (
            channel,
            fixed(row.interference_k[0], 3),
            *_level(row.isel(method=1), "interference", "k", 3),
            *_level(row.isel(method=1), "interference", "dbw", 2),
            fixed(row.interference_error_k[1], 3),
        )
        for channel, row in rows_of(result, "channel")
    ]
    headings = ("analytic (K)", "simulated (K)", "95 % interval", "dBW", "95 % interval")
    yield Table(("channel", *headings, "error (K)"), rows, ())


def _measured_levels(result: xr.Dataset) -> Blocks:
    """Yield a table of each channel's mean and peak measured interference, in K and in dBW."""
    yield "The interference at the antenna's output. The intervals take C0 as exact."
    rows = [
        (name, channel, *_level(row, key, "k", 2), *_level(row, key, "dbw", 2))
        for key, name in (("interference", "mean"), ("peak_interference", "peak"))
        for channel, row in rows_of(result, "channel")
    ]
    yield Table(("", "channel", "K", "95 % interval", "dBW", "95 % interval"), rows)


def _level(row: xr.Dataset, key: str, unit: str, decimals: int) -> tuple[str, str]:
    """Return the cells for the variable `{key}_{unit}` and its 95 % interval.

    A level in dBW whose interval reaches zero power is given only as an upper bound.
    """
    value, low, high = (row[f"{key}{end}_{unit}"] for end in ("", "_low", "_high"))
    if unit == "dbw" and low == -np.inf:
        return "-", f"< {outwards(high, 1, decimals, '')}" if np.isfinite(high) else ""
    return fixed(value, decimals), interval(low, high, decimals, "")


def _table(result: xr.Dataset, names: dict[str, str], decimals: int) -> Table:
    """Return a table of both methods by channel. `names` maps each variable's stem to a label."""
    rows = []
    for key, name in names.items():
        for channel, row in rows_of(result, "channel"):
            analytic, simulated = row[f"{key}_percent"].values
            low, high = row[f"{key}_low_percent"], row[f"{key}_high_percent"]
            if not np.isnan(analytic):
                bound = f"< {outwards(high, 1, decimals, '')}"
                seen = bound if np.isnan(simulated) else fixed(simulated, decimals)
                is_tiny = key in _CHANCES and analytic < 0.005  # but not zero
                exact = "< 0.01" if is_tiny else fixed(analytic, decimals)
                ends = interval(low, high, decimals, "")
                if np.isnan(high):  # a calibration of zero, which a converter at its end gives
                    seen, ends = "undefined", ""
                rows.append((name, channel, exact, seen, ends))
    return Table(("", "channel", "analytic", "simulated", "95 % interval"), rows)


def _measured(result: xr.Dataset) -> Blocks:
    """Yield each channel's mean and peak I/N from telemetry, its verdict, and any faulty frames."""
    rows = []
    for channel, whole in rows_of(result, "channel"):
        row = whole.sel(criterion=f"channel-{channel}")
        rows.append(
            (
                channel,
                fixed(row.mean_percent, 3),
                interval(row.mean_low_percent, row.mean_high_percent, 3, ""),
                fixed(row.peak_percent),
                interval(row.peak_low_percent, row.peak_high_percent, 2, ""),
                fixed(row.margin_db[0], sign="+"),
                row.verdict.item(),
            )
        )
    headings = ("channel", "mean (%)", "95 % interval", "peak (%)", "95 % interval", "margin (dB)")
    yield Table((*headings, "verdict"), rows, (6,))
    yield (
        f"I/N from {int(result.samples):,} frames, in readings of {float(result.averaging_s):g} s. "
        f"The verdict holds the peak to {float(result.limit_percent):g} %. Noise lifts the highest "
        "reading above the true peak; its interval allows for that."
    )
    yield from source_blocks(result)
    if "interference_k" in result:
        yield from _measured_levels(result)
    counts = ("missing_frames", "saturated_frames", "uncalibrated_frames", "thin_readings")
    if any(result[key].any() for key in counts):
        faults = [
            (channel, *(f"{int(row[key]):,}" for key in counts))
            for channel, row in rows_of(result, "channel")
        ]
        yield Table(("channel", *(key.replace("_", " ") for key in counts)), faults, ())


def figure(result: xr.Dataset) -> Figure:
    """Return the readings of telemetry, or a simulated payload's errors and last channel."""
    if "verdict" in result:
        whole, (axes,) = new_figure(result.attrs["title"], 1, widths=(1.8,))
        plot_readings(result, axes)
        return whole
    whole, (errors, readings) = new_figure(result.attrs["title"], 2)
    plot_errors(result, errors)
    plot_readings(result.isel(channel=[-1]), readings)
    return whole


def plot_errors(result: xr.Dataset, axes: Axes) -> None:
    """Plot a simulated radiometer's errors by channel, in percent of the noise.

    The curves are the r.m.s. error of one frame and of one reading, and the bias from averaging
    ratios. Lines are analytic, and marks are simulated, with their 95 % intervals.
    """
    handles = []
    for key, colour in zip(("frame_error", "error", "ratio_bias"), COLOURS, strict=False):
        analytic, simulated = result[f"{key}_percent"].values.T
        handles += axes.plot(result.channel, analytic, color=colour, label=_ERRORS[key])
        label = f"{_ERRORS[key]}, simulated"
        mark(axes, result.channel, simulated, "o", "hide", color=colour, ms=5, label=label)
        low, high = result[f"{key}_low_percent"], result[f"{key}_high_percent"]
        axes.vlines(result.channel, low, high, color=colour)
    handles += axes.plot([], [], "ko", ms=5, label="simulated, with 95 % interval")
    axes.set(yscale="log", xticks=result.channel.values, xlabel="Channel", ylabel="% of the noise")
    axes.yaxis.set_major_formatter(FormatStrFormatter("%g"))
    axes.grid(alpha=0.3)
    legend_below(axes, handles)
    say(
        axes,
        "The error of the measured I/N in each channel. The gap between one frame and one reading "
        "is what averaging gains. The marks are simulated, and should lie on the analytic lines.",
    )


def plot_readings(result: xr.Dataset, axes: Axes) -> None:
    """Plot a radiometer's readings of I/N, in percent, over time for each channel.

    The result may be simulated or from telemetry. If there are more than 4,000 readings, they are
    split into equal runs and the highest of each run is drawn.
    """
    handles: list[Artist] = []
    minutes = result.time_s.values / 60
    stride = -(-len(minutes) // _MOST_DRAWN)
    firsts = np.arange(0, len(minutes), stride)
    for index, (channel, row) in reversed(list(enumerate(rows_of(result, "channel")))):
        values, colour = np.fmax.reduceat(row.reading_percent.values, firsts), COLOURS[index]
        label = f"channel {channel}" + (f", highest of each {stride}" if stride > 1 else "")
        handles[:0] = axes.plot(minutes[firsts], values, color=colour, lw=0.9, label=label)
        # A reading with no neighbour is on no line.
        has = np.pad(np.isfinite(values), 1)
        alone = has[1:-1] & ~has[:-2] & ~has[2:]
        mark(axes, minutes[firsts][alone], values[alone], ".", "hide", color=colour)
        if "true_percent" in row:
            handles += axes.plot(minutes, row.true_percent, "k", lw=1, label="true")
        elif stride == 1:
            ends = (row.reading_low_percent, row.reading_high_percent)
            axes.vlines(minutes, *ends, color=colour, alpha=0.3, lw=0.8)
    limit = float(result.limit_percent)
    handles.append(axes.axhline(limit, color=FAIL, ls="--", label=f"limit, {limit:g} %"))
    axes.set(xlabel="Time (min)", ylabel="I/N (%)")
    axes.grid(alpha=0.3)
    legend_below(axes, handles)
    say(
        axes,
        "The radiometer's readings of I/N through time. A reading above the dashed line is over "
        "the limit, though noise alone can lift a single reading there.",
    )
