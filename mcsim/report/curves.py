"""Plot exceedance curves (complementary distributions) against the criteria's limits."""

import numpy as np
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from numpy.typing import ArrayLike

from mcsim.base.errors import StudyError
from mcsim.report.axes import COLOURS, FAIL, PASS, legend_below, line_style, say, time_axis
from mcsim.report.marks import MOVED, mark
from mcsim.report.points import swept

_ANALYTIC, _SIMULATED, _FADE = "#1a1a1a", "#0072b2", "#8c8c8c"
_PARTS = COLOURS[1:]
_COLOURS = {"pass": PASS, "verified": PASS, "undecided": "#a87400"}
_MARKERS = "osD^v<>pPX"
_FILLS = ("none", "left", "bottom", "full")
# Levels further than this below the highest are of no account, and would squeeze the rest.
_WIDEST_DB = 50
_MOST_MARKED_POINTS = 8
_AXIS_LABELS = {
    "i_over_n": "I/N (dB)",
    "degradation": "Degradation of C/N (dB)",
    "shortfall": "OEPM below zero (dB)",
}
ON_CURVES = (
    "A limit is met where the curve passes below its mark. The simulated and the analytic curve "
    "should lie on each other, and the band around them is the simulation's 95 % interval."
)
_SHOWS = {
    "i_over_n": "The share of the time for which each level of I/N is exceeded.",
    "degradation": (
        "The share of the time for which fade and interference together take more than each amount "
        "from the C/N. The gap from the curve of the fade alone is what the interference adds."
    ),
}


def plot_methods(result: xr.Dataset, curve: str, rarest_percent: float, axes: Axes) -> list[Artist]:
    """Plot both methods' exceedance curves and the 95 % band, and return the legend's handles.

    `curve` is "i_over_n", "degradation" or "shortfall". The time axis reaches at least 1.5 decades
    below `rarest_percent` or 0.01 %, whichever is less.
    """
    levels = result[f"{curve}_db"].values
    analytic, simulated = result[f"{curve}_percent"].transpose("method", ...).values
    low, high = result[f"{curve}_low_percent"].values, result[f"{curve}_high_percent"].values
    floor = 10 ** np.floor(np.log10(min(rarest_percent, 0.01)) - 1.5)
    band = axes.fill_between(levels, np.maximum(low, floor / 10), high, color=_SIMULATED, alpha=0.2)
    band.set(linewidth=0, label="95 % interval")
    shown = levels[np.fmax(analytic, simulated) >= floor]
    right = shown.max(initial=levels[0]) + 1
    left = max(levels[0], right - _WIDEST_DB) if curve == "i_over_n" else levels[0]
    axes.set(xlim=(left, right), xlabel=_AXIS_LABELS[curve])
    time_axis(axes, floor, 150, "Time exceeded (%)")
    return [
        *axes.plot(levels, simulated, color=_SIMULATED, linewidth=2.2, label="simulated"),
        band,
        *axes.plot(levels, analytic, "--", color=_ANALYTIC, linewidth=1.1, label="analytic"),
    ]


def plot_limit(
    level_db: ArrayLike, percent: ArrayLike, name: str, verdict: str, axes: Axes, marker: str = "o"
) -> Line2D:
    """Mark a criterion's limit points in the colour of its verdict, widening the x axis to fit."""
    left, right = axes.get_xlim()
    style = {"color": _COLOURS.get(verdict, FAIL), "ms": 8, "fillstyle": "none", "mew": 1.6}
    line = mark(axes, level_db, percent, marker, "move", label=f"{name}: {verdict}", **style)
    # If it has to move, it stays on the side of the curve that its verdict says.
    line.side = 1 if style["color"] == PASS else -1
    levels_db = np.asarray(level_db, dtype=float)
    levels_db = levels_db[np.isfinite(levels_db)]
    axes.set_xlim(np.min(levels_db - 1, initial=left), np.max(levels_db + 1, initial=right))
    return line


def plot_exceedance(result: xr.Dataset, axes: Axes, curve: str = "i_over_n") -> None:
    """Plot the percentage of time that each level is exceeded, with the criteria's limits.

    `curve` is `"i_over_n"` for I/N or `"degradation"` for the loss of C/N, both in dB. A limit is
    met where the curve passes below its mark. Raises `StudyError` for a result without such curves,
    or for a sweep: choose one of its points with `result.sel` first.
    """
    if curve not in ("i_over_n", "degradation") or "limit" not in result.dims or swept(result):
        raise StudyError('draws "i_over_n" or "degradation" of one study; choose a point with sel')
    levels = result[f"{curve}_db"].values
    limits = result.isel(limit=result.limit_curve.values == curve)
    handles = plot_methods(result, curve, np.min(limits.limit_percent.values, initial=1), axes)
    if curve == "degradation":
        handles += axes.plot(levels, result.fade_percent, color=_FADE, zorder=1, label="fade alone")
    else:
        for index, part in enumerate(result.part_percent[1:]):
            style, label = line_style(index, _PARTS), f"{part.part.item()} alone"
            handles += axes.plot(levels, part, linewidth=1.1, zorder=1, label=label, **style)
    for index, name in enumerate(dict.fromkeys(limits.limit_criterion.values)):
        turn, place = divmod(index, len(_MARKERS))
        handles.append(_plot_limits(limits, name, _MARKERS[place], axes))
        handles[-1].set(fillstyle=_FILLS[turn % len(_FILLS)])
    say(axes, _SHOWS[curve])
    say(axes.figure, ON_CURVES, MOVED * (limits.sizes["limit"] > 1))
    legend_below(axes, handles)


def _plot_limits(limits: xr.Dataset, name: str, marker: str, axes: Axes) -> Line2D:
    """Mark the limits of the criterion `name`, joined by a line if there are many."""
    own = limits.isel(limit=limits.limit_criterion.values == name).sel(criterion=name)
    if "verdict" in own:
        verdict = own.verdict.item()
    else:
        verdict = "verified" if own.verified else "not verified"
    parts = list(dict.fromkeys(own.limit_part.values))
    whose = " (each)" if len(parts) > 1 else "" if parts == ["all"] else f" ({parts[0]})"
    # Each part of the interference has the same limits, so draw those of the one that binds.
    own = own.isel(limit=own.limit_part.values == own.limit_part.values[own.limit_binds.values][0])
    line = plot_limit(own.limit_level_db, own.limit_percent, name + whose, verdict, axes, marker)
    if own.sizes["limit"] > _MOST_MARKED_POINTS:
        line.set(linestyle="-", markevery=own.limit_binds.values)
    return line
