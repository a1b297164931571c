"""Plot how well the simulated margins agree with the analytic ones."""

from typing import NamedTuple

import numpy as np
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from mcsim.base.arrays import Floats
from mcsim.base.errors import StudyError
from mcsim.base.labels import label_of
from mcsim.probability.convolution import STEP_DB
from mcsim.report.axes import (
    COLOURS,
    Sheet,
    legend_below,
    line_style,
    name_rows,
    new_figure,
    room_pt,
    say,
)
from mcsim.report.lettering import SMALL, fitted, width_pt
from mcsim.report.link_plots import series_of
from mcsim.report.links import has_links
from mcsim.report.points import swept

_MOST_ROWS, _BAND = 24, "#dfe3e8"
# The least error that the comparison of the methods allows: two steps of the convolution's grid.
_LEAST_ERROR_DB = 2 * STEP_DB


class _Pairs(NamedTuple):
    """One criterion's simulated margins and their intervals, less the analytic ones, in dB."""

    name: str
    places: list[str]
    gap_db: Floats
    low_db: Floats
    high_db: Floats
    error_db: Floats


def has_both_methods(result: xr.Dataset) -> bool:
    """Whether any criterion has a finite margin by both the analytic and the simulated method."""
    if "verdict" not in result or result.sizes.get("method", 1) < 2:
        return False
    return bool(np.isfinite(result.margin_db).all("method").any())


def agreement_figure(result: xr.Dataset) -> Sheet:
    """Return the figure of `plot_margins`, as tall as its rows need."""
    count = int(np.isfinite(result.margin_db).all("method").sum())
    height_in = 0.85 + 0.24 * max(count, 2) if count <= _MOST_ROWS else 3.4
    figure, (axes,) = new_figure("", 1, (1.3,), height_in)
    plot_margins(result, axes)
    return figure


def plot_margins(result: xr.Dataset, axes: Axes) -> None:
    """Plot each simulated margin less the analytic one, against the simulation's 95 % interval.

    Up to 24 margins get a row each, in dB, and the methods agree where the interval meets the band
    of the analytic margin's own error. More, as from a sweep, make a curve for each criterion: the
    differences in order, each divided by what the interval and that error allow. A margin that is
    not finite by both methods is left out. Raises `StudyError` unless the result has both methods.
    """
    if "margin_low_db" not in result or result.sizes.get("method", 1) < 2:
        raise StudyError(
            "plot_margins compares the analytic and the simulated margins, and this result does "
            "not have both; mcsim.plots.figure draws any result"
        )
    result = result if "criterion" in result.dims else result.expand_dims("criterion")
    found = [_pairs(result.sel(criterion=name)) for name in result.criterion.values]
    found = [each for each in found if each.places]
    # A criterion keeps the colour and the marker that it has in the plot of the links.
    series = series_of(result) if has_links(result) and not swept(result) else ()
    styles = {name: (colour, marker) for _, name, colour, marker in series}
    has_rows = sum(len(each.places) for each in found) <= _MOST_ROWS
    (_plot_rows if has_rows else _plot_curves)(found, styles, axes)


def _pairs(own: xr.Dataset) -> _Pairs:
    """Return the comparison of one criterion, wherever both methods give a finite margin."""
    analytic, simulated = own.margin_db.transpose("method", ...).values.reshape(2, -1)
    has = np.isfinite(analytic) & np.isfinite(simulated)
    labels = [own[dim].values.tolist() for dim in own.margin_low_db.dims]
    places = [
        ", ".join(label_of(each[k]) for each, k in zip(labels, index, strict=True))
        for index, is_kept in zip(np.ndindex(own.margin_low_db.shape), has, strict=True)
        if is_kept
    ]
    low, high, error = (
        own[key].values.ravel()[has]
        for key in ("margin_low_db", "margin_high_db", "analytic_error_db")
    )
    gap, low, high = (each - analytic[has] for each in (simulated[has], low, high))
    error = np.fmax(error, _LEAST_ERROR_DB)
    return _Pairs(str(own.criterion.item()), places, gap, low, high, error)


def _plot_rows(found: list[_Pairs], styles: dict[str, tuple[str, str]], axes: Axes) -> None:
    sizes = np.abs(np.concatenate([[0.05], *(np.ravel(each[2:]) for each in found)]))
    reach, names = 1.1 * sizes[np.isfinite(sizes)].max(), list[str]()
    room = 0.55 * room_pt(axes)
    for own in found:
        rows = len(names) + np.arange(len(own.places))
        name = fitted(own.name, room / 2, SMALL)
        names += [
            f"{name} at {fitted(place, room - width_pt(f'{name} at ', SMALL), SMALL)}"
            if place
            else own.name
            for place in own.places
        ]
        colour, marker = styles.get(own.name, (COLOURS[0], "o"))
        error = np.minimum(own.error_db, reach)
        axes.barh(rows, 2 * error, 0.7, -error, color=_BAND)
        axes.hlines(rows, *np.clip([own.low_db, own.high_db], -reach, reach), color=colour, lw=1.5)
        axes.plot(own.gap_db, rows, marker, color=colour, ms=5, label=own.name)
    axes.axvline(0, color="k", lw=0.8, zorder=1.5)
    name_rows(axes, names, room)
    axes.set(xlim=(-reach, reach), xlabel="Simulated less analytic margin (dB)")
    axes.grid(axis="x", alpha=0.3)
    axes.set_axisbelow(True)
    say(
        axes,
        "The two methods, compared. Each mark is the simulated margin less the analytic one, and "
        "its bar is the simulation's 95 % interval. The grey band is the analytic margin's own "
        "error. The methods agree where the bar meets the band, which by chance alone it misses "
        "up to one time in twenty.",
    )


def _plot_curves(found: list[_Pairs], styles: dict[str, tuple[str, str]], axes: Axes) -> None:
    handles: list[Artist] = []
    for index, own in enumerate(found):
        # The side of the interval that faces the analytic margin is the one that counts.
        side_db = np.where(own.gap_db > 0, own.gap_db - own.low_db, own.high_db - own.gap_db)
        ratios = np.sort(own.gap_db / (np.fmax(side_db, 0) + own.error_db))
        style = line_style(index)
        style["color"] = styles.get(own.name, [style["color"]])[0]
        shares = np.linspace(0, 100, len(ratios) + 1)
        handles += axes.step(shares, [ratios[0], *ratios], lw=1.5, label=own.name, **style)
    handles.append(axes.axhspan(-1, 1, color=_BAND, lw=0, zorder=0, label="the methods agree"))
    axes.axhline(0, color="k", lw=0.8, zorder=1.5)
    reach = max(1.3, *np.abs(axes.get_ylim()))
    axes.set(xlim=(0, 100), ylim=(-reach, reach), ylabel="Difference / what the errors allow")
    axes.set_xlabel("Share of the criterion's margins, in order of the difference (%)")
    axes.grid(alpha=0.3)
    legend_below(axes, handles)
    say(
        axes,
        "The two methods, compared. Each simulated margin less the analytic one is divided by "
        "what the simulation's 95 % interval and the analytic margin's own error allow, and the "
        "results are put in order. The methods agree inside the grey band. By chance alone, up to "
        "one twentieth of a curve lies outside it.",
    )
