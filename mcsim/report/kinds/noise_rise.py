"""Report a noise-rise study: dT/T in each channel, the loss of capacity and the pfd."""

import math

import numpy as np
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from mcsim.report.axes import COLOURS, FAIL, legend_below, new_figure, say
from mcsim.report.blocks import Blocks, Table, figures, fixed
from mcsim.report.causes import interferer_budget, reason_blocks
from mcsim.report.criteria import criteria_blocks
from mcsim.report.margins import margin_caption, margin_table, notes, rows_of
from mcsim.report.marks import mark


def blocks(result: xr.Dataset) -> Blocks:
    """Yield the margins, each channel's dT/T, and the most devices that would comply."""
    yield margin_table(result)
    yield margin_caption(result)
    yield from criteria_blocks(result)
    yield from reason_blocks(result)
    yield from notes(result)
    rows = [
        (
            channel,
            fixed(row.channel_mhz),
            *(figures(each) for each in row.worst_percent.values),
            _place(result.sel(criterion=f"channel-{channel}")),
            figures(row.mean_percent, 3),
            fixed(row.time_over_percent, 1),
        )
        for channel, row in rows_of(result, "channel")
    ]
    limit = figures(result.noise_rise_limit_percent)
    yield f"dT/T (%) at the worst point under the orbit, against {limit} %, and over time:"
    headings = ("channel", "MHz", "analytic", "simulated", "worst point", "mean", "time over (%)")
    yield Table(headings, rows, ())
    if "criterion_limit" not in result:  # the table of limits has the same
        yield "Loss of capacity: {} % analytic, {} % simulated, against {} %.".format(
            *map(figures, (*result.capacity_loss_percent.values, result.capacity_limit_percent))
        )
        yield "pfd in dB(W/m^2) in 1 MHz: {} analytic, {} simulated, against {}.".format(
            *map(fixed, (*result.pfd_dbw_m2_mhz.values, result.pfd_limit_dbw_m2_mhz))
        )
    counts = (*result.most_devices.values, result.most_devices_low, result.most_devices_high)
    yield "Devices: {}. The most that comply: {} analytic, {} simulated ({} to {}).".format(
        *map(_count, (result.devices, *counts))
    )
    if "budget_channel" in result and result.worst_percent.values[:, 0].any():
        caption = f"Each class's dT/T in channel {int(result.budget_channel)}, at its worst point."
        yield from interferer_budget(result, caption, is_harm_high=True)


def _place(row: xr.Dataset) -> str:
    """Return the worst sub-satellite point as text, such as "48.0 N, 5.0 E", or "-" if none."""
    north, east = float(row.worst_latitude_deg), float(row.worst_longitude_deg)
    if math.isnan(north):
        return "-"
    return f"{abs(north):.1f} {'NS'[north < 0]}, {abs(east):.1f} {'EW'[east < 0]}"


def _count(value: float | xr.DataArray) -> str:
    """Format a number of devices. NaN is "unknown", and infinity is "any number"."""
    number = float(value)
    if not math.isfinite(number):
        return "unknown" if math.isnan(number) else "any number"
    return f"{number:,.0f}" if 1 <= number < 1e6 else f"{number:.4g}"


def figure(result: xr.Dataset) -> Figure:
    """Return the map of dT/T, beside its course along the orbit through the worst point."""
    whole, (world, track) = new_figure(result.attrs["title"], 2, widths=(1.7, 1), height_in=3.0)
    plot_map(result, world)
    plot_track(result, track)
    return whole


def plot_map(result: xr.Dataset, axes: Axes) -> None:
    """Map a noise-rise study's dT/T, in percent, against the sub-satellite point.

    The channel with the highest analytic peak is drawn. The map also marks the devices, the worst
    point, the orbit through it, and the contour of the limit if dT/T crosses it.
    """
    channel = int(result.channel[np.argmax(result.worst_percent.values[:, 0].astype(np.float32))])
    rises = result.map_percent.sel(channel=channel).values
    grid = (np.append(result.longitude_deg, 180), result.latitude_deg, np.c_[rises, rises[:, 0]])
    limit, reach = float(result.noise_rise_limit_percent), float(result.reach_deg)
    levels = MaxNLocator(12).tick_values(0, 1.01 * rises.max() or limit)
    filled = axes.contourf(*grid, levels, cmap="Blues")
    bar = axes.figure.colorbar(filled, cax=axes.inset_axes((1.03, 0, 0.03, 1)))
    bar.set_label(f"dT/T in channel {channel} (%)")

    devices, shade = np.where(result.map_devices.values, 1, np.nan), (0.15, 0.15, 0.15, 0.35)
    axes.pcolormesh(
        result.longitude_deg, result.latitude_deg, devices, cmap=ListedColormap([shade])
    )
    handles: list[Artist] = [Patch(color=shade, lw=0, label="devices")]
    handles += axes.plot(
        [-180, 180, np.nan] * 2, [reach] * 3 + [-reach] * 3, "k:", lw=1, label="reach of the orbit"
    )
    longitudes, latitudes = result.track_longitude_deg.values, result.track_latitude_deg.values
    wraps = np.flatnonzero(np.abs(np.diff(longitudes)) > 180) + 1
    broken = (np.insert(each, wraps, np.nan) for each in (longitudes, latitudes))
    handles += axes.plot(*broken, color="#e69f00", lw=1.3, label="orbit through the worst point")
    worst = result.sel(criterion=f"channel-{channel}")
    place = [worst.worst_longitude_deg], [worst.worst_latitude_deg]
    handles += axes.plot(*place, "*", color="#e69f00", mec="k", ms=13, label="worst point")
    if rises.min() < limit < rises.max():
        axes.contour(*grid, [limit], colors=FAIL, linewidths=1.5)
        handles += axes.plot([], [], color=FAIL, label=f"limit, {limit:g} %")
    axes.set(xlabel="Longitude (degrees east)", ylabel="Latitude (degrees north)", aspect="equal")
    axes.set(
        xlim=(-180, 180), ylim=(-90, 90), xticks=range(-180, 181, 60), yticks=range(-90, 91, 30)
    )
    legend_below(axes, handles)
    say(
        axes,
        "The rise in noise, dT/T, that the satellite meets when it is over each place, in the "
        "worst channel. The darker the blue, the greater the rise. The star is the worst point, "
        "at which the verdict is given.",
    )


def plot_track(result: xr.Dataset, axes: Axes) -> None:
    """Plot a noise-rise study's dT/T, in percent, along the orbit through the worst point.

    Channels whose peaks are within 4 % of each other share the curve of the highest. A channel with
    no interference is left out.
    """
    minutes, peaks = result.time_s / 60, result.worst_percent.values[:, 0]
    groups: list[list[int]] = []
    for index in np.flatnonzero(peaks)[np.argsort(-peaks[peaks > 0], kind="stable")]:
        if not groups or peaks[index] < 0.96 * peaks[groups[-1][0]]:
            groups.append([])
        groups[-1].append(index)
    handles = []
    for number, group in enumerate(groups):
        own, colour = result.isel(channel=group[0]), COLOURS[number % len(COLOURS)]
        analytic, simulated = own.track_percent.values.T
        label = f"channel {group[0] + 1}"
        if len(group) > 1:
            label += f" ({', '.join(str(index + 1) for index in sorted(group[1:]))} alike)"
        handles += axes.plot(minutes, analytic, color=colour, lw=1.2, label=label)
        axes.vlines(minutes, own.track_low_percent, own.track_high_percent, color=colour, lw=0.8)
        mark(axes, minutes, simulated, ".", "hide", color=colour, ms=4, label=f"{label}, simulated")
    handles += axes.plot([], [], "k.", ms=4, label="simulated, with 95 % interval")
    limit = float(result.noise_rise_limit_percent)
    handles.append(axes.axhline(limit, color=FAIL, label=f"limit, {limit:g} %"))
    axes.set(xlabel="Time from the worst point (min)", ylabel="dT/T (%)", ylim=(0, None))
    axes.grid(alpha=0.3)
    legend_below(axes, handles)
    say(
        axes,
        "The rise along the orbit through that point. A channel passes if its peak stays under "
        "the line of the limit. The lines are analytic, and the dots simulated.",
    )
