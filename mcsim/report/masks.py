"""Plot the interference mask that an allowance study derives."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from mcsim.base.decibels import from_db, to_db
from mcsim.report.axes import entitle, legend_below, say, time_axis
from mcsim.report.marks import HIDDEN, MOVED, Crowded, mark

_STYLES = (("#0072b2", "o"), ("#d55e00", "s"))


def plot_mask(result: xr.Dataset, axes: Axes) -> None:
    """Plot an allowance study's mask: the most time, in percent, at or above each I/N in dB.

    A mask for one network is drawn with and without the long-term share. A mask for all networks
    together is drawn for each link.
    """
    if "mask_short_term" in result:
        ratios = {
            "I', with the long-term share": result.mask_total[0],
            "I": result.mask_short_term[0],
        }
        entitle(axes, "Mask for one network")
    else:
        ratios = {total.link.item(): total for total in result.mask_total}
        entitle(axes, "Mask for all networks together")
    percent = result.mask_percent.values
    handles = [
        _plot_points(result, ratio, label, style, axes)
        for (label, ratio), style in zip(ratios.items(), _STYLES, strict=False)
    ]
    levels_db = to_db(np.concatenate(list(ratios.values())))
    levels_db = levels_db[np.isfinite(levels_db)]
    axes.set(xlim=(levels_db.min() - 1, levels_db.max() + 1), xlabel="I/N (dB)")
    decades = np.log10(percent[percent > 0] if percent.any() else [0.01])
    lowest, highest = np.floor(decades.min() - 0.5), np.ceil(decades.max() + 0.1)
    time_axis(axes, 10**lowest, min(10**highest, 150), "Most time at or above the level (%)")
    legend_below(axes, handles)
    say(
        axes,
        "The mask. Interference may reach each level of I/N for at most the share of the time "
        "that is drawn, so its own curve must pass below and to the left of every point.",
        HIDDEN if result.attrs["methodology"] == "A" else MOVED,
    )


def _plot_points(
    result: xr.Dataset, ratio: xr.DataArray, label: str, style: tuple[str, str], axes: Axes
) -> Line2D:
    """Mark a mask's points, given as linear I/N in `ratio`, and join those of Methodology A."""
    colour, marker = style
    percent = result.mask_percent.values
    crowded: Crowded = "move"
    if result.attrs["methodology"] == "A":  # the time is linear in the degradation between points
        crowded = "hide"
        points_db = result.mask_degradation_db.values[0]
        fine_db = np.union1d(points_db, points_db[-1] * np.linspace(0, 1, 400) ** 2)
        levels_db = to_db(np.maximum(from_db(fine_db) - 1, 0) + ratio.values[0])
        axes.plot(levels_db, np.interp(fine_db, points_db, percent), color=colour, label=label)
    label += "" if ratio.any() else ": none allowed"
    hollow = {"color": colour, "fillstyle": "none", "ms": 7, "mew": 1.5, "label": label}
    return mark(
        axes, to_db(ratio), np.where(percent > 0, percent, np.nan), marker, crowded, **hollow
    )
