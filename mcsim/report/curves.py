"""Exceedance curves against their limits."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, NullFormatter

_ANALYTIC, _SIMULATED, _FADE = "#1a1a1a", "#0072b2", "#8c8c8c"
_VERDICT_COLOURS = {"pass": "#007a58", "fail": "#c43c00", "undecided": "#a87400"}
_MARKERS = "osD^v<>p"
_AXIS_LABELS = {"i_over_n": "I/N (dB)", "degradation": "Degradation of C/N (dB)"}


def exceedance_figure(result: xr.Dataset) -> Figure:
    """I/N, and beside it the degradation where a criterion looks at that."""
    curves = ["i_over_n", *(["degradation"] if "degradation" in result.limit_curve else [])]
    figure = Figure(figsize=(1.5 + 5 * len(curves), 5.6), layout="constrained")
    for axes, curve in zip(figure.subplots(1, len(curves), squeeze=False)[0], curves, strict=True):
        plot_exceedance(result, curve, axes)
    figure.suptitle(result.attrs["title"], parse_math=False)
    return figure


def plot_exceedance(result: xr.Dataset, curve: str, axes: Axes) -> None:
    """Draw `"i_over_n"` or `"degradation"`. A criterion holds where the curve is below its mark."""
    levels = result[f"{curve}_db"].values
    analytic, simulated = result[f"{curve}_percent"].transpose("method", ...).values
    low, high = result[f"{curve}_low_percent"].values, result[f"{curve}_high_percent"].values
    limits = result.isel(limit=result.limit_curve.values == curve)
    rarest = float(np.min(limits.limit_percent.values, initial=0.01))
    floor = 10 ** np.floor(np.log10(rarest) - 1.5)

    band = axes.fill_between(levels, np.maximum(low, floor / 10), high, color=_SIMULATED, alpha=0.2)
    band.set(linewidth=0, label="95 % interval")
    handles = [
        *axes.plot(levels, simulated, color=_SIMULATED, linewidth=2.2, label="simulated"),
        band,
        *axes.plot(levels, analytic, "--", color=_ANALYTIC, linewidth=1.1, label="analytic"),
    ]
    if curve == "degradation":
        handles += axes.plot(levels, result.fade_percent, color=_FADE, zorder=1, label="fade alone")
    for index, name in enumerate(dict.fromkeys(limits.limit_criterion.values)):
        handles.append(_plot_limits(limits, name, _MARKERS[index % len(_MARKERS)], axes))

    shown = np.concatenate([levels[np.fmax(analytic, simulated) >= floor], limits.limit_level_db])
    axes.set_xlim(levels[0], shown.max(initial=levels[0]) + 1)
    axes.set_yscale("log")
    axes.set(ylim=(floor, 150), xlabel=_AXIS_LABELS[curve], ylabel="Time exceeded (%)")
    axes.yaxis.set_major_formatter(FuncFormatter(lambda percent, _: _plain(percent)))
    axes.yaxis.set_minor_formatter(NullFormatter())
    axes.grid(alpha=0.3)
    # Below the axes, where it can hide no curve; labels are passed so that "_name" is kept.
    labels = [str(handle.get_label()) for handle in handles]
    legend = axes.legend(
        handles, labels, loc="upper center", bbox_to_anchor=(0.5, -0.13), ncols=2, frameon=False
    )
    for text in legend.get_texts():
        text.set(parse_math=False, fontsize="small")


def _plot_limits(limits: xr.Dataset, name: str, marker: str, axes: Axes) -> Line2D:
    own = limits.isel(limit=limits.limit_criterion.values == name)
    verdict = limits.verdict.sel(criterion=name).item()
    (line,) = axes.plot(own.limit_level_db, own.limit_percent, marker, label=f"{name}: {verdict}")
    # Hollow, because two criteria often mark nearly the same point.
    line.set(color=_VERDICT_COLOURS[verdict], markersize=9, fillstyle="none", markeredgewidth=1.6)
    return line


def _plain(percent: float) -> str:
    return np.format_float_positional(percent, precision=3, fractional=False, trim="-")
