"""Plot epfd against the time for which it is exceeded, with the limit."""

import math

import numpy as np
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from mcsim.base.arrays import Floats, Ints
from mcsim.base.errors import StudyError
from mcsim.base.messages import shown
from mcsim.report.axes import (
    FAIL,
    PASS,
    WIDTH_IN,
    Sheet,
    legend_below,
    legend_of,
    room_pt,
    say,
    time_axis,
)
from mcsim.report.blocks import fixed
from mcsim.report.lettering import SMALL, fitted
from mcsim.report.points import best_guess, only, swept

_MOST_PANELS, _LEAST_FLOOR_PERCENT = 20, 1e-3
_ANALYTIC, _SIMULATED, _LIMIT = "#1a1a1a", "#0072b2", "#a3195b"
_COLOURS = {"pass": PASS, "fail": FAIL, "undecided": "#8a5f00"}


def curves_figure(result: xr.Dataset) -> Sheet:
    """Return a panel for each limit on epfd, or for the twenty with the least margins."""
    drawn = np.sort(_with_curves(result)[:_MOST_PANELS])
    columns = 2 if len(drawn) == 4 else min(len(drawn), 3 + (len(drawn) > 12))
    rows, handles = math.ceil(len(drawn) / columns), list[Artist]()
    height_in = {1: 4.0, 2: 3.2}.get(columns, 2.7 if rows < 4 else 2.25)
    whole = Sheet(result.attrs["title"], WIDTH_IN if columns > 1 else 7.0, rows * height_in)
    for place, index in enumerate(drawn, 1):
        axes = whole.add_subplot(rows, columns, place)
        handles += _draw(result.isel(criterion=index), axes)
        axes.yaxis.label.set_visible((place - 1) % columns == 0)
    legend_of(whole, handles)
    more = len(_with_curves(result)) - len(drawn)
    say(
        whole,
        "The share of the time for which each level of epfd is exceeded, with a panel for each "
        "limit. A limit is met if the curve stays to the left of the limit's line throughout, and "
        "the margin is how far the curve could move to the right before it touches that line.",
        f"The {more:,} limit(s) with the greatest margins are not drawn." * bool(more),
    )
    return whole


def plot_epfd(result: xr.Dataset, axes: Axes, criterion: str | None = None) -> None:
    """Plot an examination's epfd against the time for which it is exceeded, with the limit.

    The limit is `criterion`, or by default the one with the least margin. It is met if the curve
    stays to the left of it. Raises `StudyError` for another kind of result, or for a sweep: choose
    one of its points with `result.sel` first.
    """
    if "epfd_percent" not in result or swept(result):
        raise StudyError('draws one study of kind "epfd"; choose a point of a sweep with sel')
    own = only(result, criterion)
    if not len(ranked := _with_curves(own)):
        raise StudyError(f"{shown(criterion)} is a limit on pfd, and has no curve against time")
    legend_below(axes, _draw(own.isel(criterion=ranked[0]), axes))


def _with_curves(result: xr.Dataset) -> Ints:
    """Return the indices of the criteria that have a curve, from the least margin up."""
    has_curve = np.flatnonzero(result.epfd_percent.notnull().any(["epfd_db", "method"]))
    return has_curve[np.argsort(best_guess(result, "margin_db").values[has_curve], kind="stable")]


def _draw(own: xr.Dataset, axes: Axes) -> list[Artist]:
    """Draw one criterion's curves and limit, and return the entries for a legend."""
    own = own.isel(epfd_db=own.epfd_percent.notnull().any("method").values)
    levels, (analytic, simulated) = own.epfd_db.values, own.epfd_percent.transpose("method", ...)
    allowed = own.row_percent.values
    rarest = np.min(allowed[allowed > 0], initial=100 * _LEAST_FLOOR_PERCENT)
    floor = 10 ** math.floor(math.log10(rarest) - 0.5)
    low = np.maximum(own.epfd_low_percent, floor / 10)
    band = axes.fill_between(levels, low, own.epfd_high_percent, color=_SIMULATED, alpha=0.2)
    band.set(linewidth=0, label="95 % interval")
    limit_db, limit_percent = _limit(own, floor / 10)
    handles: list[Artist] = [
        *axes.plot(levels, simulated, color=_SIMULATED, linewidth=2.2, label="simulated"),
        band,
        *axes.plot(levels, analytic, "--", color=_ANALYTIC, linewidth=1.1, label="analytic"),
        *axes.plot(
            limit_db, limit_percent, "-" if len(limit_db) > 1 else ".", c=_LIMIT, label="limit"
        ),
    ]
    ends = [*limit_db, *levels[np.fmax(analytic, simulated).values >= floor]]
    if math.isfinite(peak_db := float(own.get("peak_epfd_db", math.nan))):
        mark = {"color": _SIMULATED, "clip_on": False, "zorder": 3}
        handles += axes.plot(peak_db, floor, "^", label="greatest epfd", **mark)  # type: ignore[arg-type]
        ends.append(peak_db)
    start = levels[np.argmax(analytic.values < 99.9)]
    axes.set_xlim(min(start, limit_db[0]) - 1, max(ends) + 1)
    axes.set_xlabel(f"epfd (dB(W/m²) in {float(own.bandwidth_khz):g} kHz)", fontsize=SMALL)
    axes.tick_params(labelsize=SMALL)
    axes.xaxis.set_major_locator(
        MaxNLocator(5 if room_pt(axes) > 200 else 3, integer=True, steps=[1, 2, 5, 10])
    )
    time_axis(axes, floor, 150, "Time exceeded (%)")
    verdict, margin = own.verdict.item(), fixed(best_guess(own, "margin_db"), 1, "+")
    title = f"{fitted(str(own.criterion.item()), room_pt(axes), SMALL)}\n{margin} dB, {verdict}"
    axes.set_title(title, parse_math=False, fontsize=SMALL, color=_COLOURS[verdict])
    return handles


def _limit(own: xr.Dataset, bottom_percent: float) -> tuple[Floats, Floats]:
    """Return the corners of the limit's line, which drops at a level never to be exceeded."""
    has_time = own.row_percent.values > 0
    levels_db, percent = own.row_epfd_db.values[has_time], own.row_percent.values[has_time]
    if not math.isfinite(never_db := float(own.never_epfd_db)):
        return levels_db, percent
    at_never = np.exp(np.interp(never_db, levels_db, np.log(percent))) if len(percent) else 100.0
    is_under = levels_db < never_db
    return (
        np.append(levels_db[is_under], [never_db, never_db]),
        np.append(percent[is_under], [at_never, bottom_percent]),
    )
