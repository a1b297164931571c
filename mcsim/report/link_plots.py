"""Plot the margins of a table's links."""

from collections.abc import Iterator, Sequence

import numpy as np
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from mcsim.report.axes import (
    COLOURS,
    FAIL,
    Sheet,
    entitle,
    legend_of,
    line_style,
    name_rows,
    new_figure,
    say,
)
from mcsim.report.links import ranked, shown_margin_db

_MARKERS = "os^vPXp"
# Small marks need the colours that differ most first.
_COLOURS = [COLOURS[index] for index in (0, 7, 1, 6, 3, 4, 2, 5)]
_MOST_NAMED = 25
# In points: a criterion's lane within a link's row, the least row, and all the rows together.
_LANE_PT, _ROW_PT, _ROWS_PT = 7.5, 14, 300


def links_figure(result: xr.Dataset, count: str) -> Sheet:
    """Return the margins of the worst links by name, beside those of all if there are many.

    `count` is the sentence that says how many links pass.
    """
    order = [link for link, _ in ranked(result)]
    lanes = int((shown_margin_db(result) < np.inf).sum("criterion").max()) if order else 1
    row_pt = max(_LANE_PT * (lanes + 0.5), _ROW_PT)
    named = order[: min(max(int(_ROWS_PT / row_pt), 1), _MOST_NAMED)]
    has_many = len(named) < len(order)
    height_in = max(1.1 + len(named) * row_pt / 72, 3.0)
    widths = (1, 1) if has_many else (1.3,)
    whole, panels = new_figure(result.attrs["title"], len(widths), widths, height_in)
    entitle(panels[0], count)
    if has_many:
        _plot_ranks(result, panels[0])
        entitle(panels[1], f"The {len(named)} worst")
    if order:
        legend_of(whole, _plot_worst(result, panels[-1], named, lanes, 105 if has_many else 200))
        say(whole, "A margin in the shaded part, below 0 dB, breaks its criterion.")
    else:
        say(whole, "No link could be judged, so there is no margin to draw.")
    return whole


def _plot_worst(
    result: xr.Dataset, axes: Axes, links: Sequence[int], lanes: int, name_pt: float
) -> list[Artist]:
    """Plot a named row for each of the `links`, and return the entries for a legend.

    A margin of minus infinity is an arrow at the left edge, and one of plus infinity is not drawn.
    """
    own = result.isel(link=list(links))
    margins_db, handles = shown_margin_db(own).values, list[Artist]()
    # Each of a link's margins has a lane of its own, so that equal ones do not cover each other.
    is_drawn = margins_db < np.inf
    lane = is_drawn.cumsum(axis=1) - (is_drawn.sum(axis=1, keepdims=True) + 1) / 2
    places = np.arange(len(links))[:, None] + lane / (lanes + 0.5)
    for index, name, colour, marker in series_of(result):
        at = places[:, index]
        ends = np.array([own[f"margin_{end}_db"].values[:, index] for end in ("low", "high")])
        axes.hlines(at, *np.where(np.isfinite(ends), ends, np.nan), color=colour, lw=1.2)
        handles += axes.plot(margins_db[:, index], at, marker, color=colour, ms=5, label=name)
        lost = at[margins_db[:, index] == -np.inf]
        edge = axes.get_yaxis_transform()
        axes.plot(np.full(len(lost), 0.015), lost, "<", color=colour, ms=5, transform=edge)
    axes.axvline(0, color="k", lw=1, zorder=1.5)
    axes.margins(x=0.1)
    left, right = axes.get_xlim()
    axes.axvspan(left, 0, color=FAIL, alpha=0.07, lw=0)
    axes.set(xlim=(left, right), xlabel="Margin (dB)", ylabel="Link")
    name_rows(axes, own.link.values.tolist(), name_pt)
    axes.set_yticks(np.arange(len(links) - 1) + 0.5, minor=True)
    axes.tick_params(axis="y", which="minor", length=0)
    axes.grid(axis="x", alpha=0.3)
    axes.grid(axis="y", which="minor", alpha=0.3)
    say(
        axes,
        "The links by name, with the worst at the top. Each mark is the margin under one "
        "criterion, and its bar is the 95 % interval, which may be too short to see.",
        "An arrow fails at any power." * bool((margins_db == -np.inf).any()),
    )
    return handles


def _plot_ranks(result: xr.Dataset, axes: Axes) -> None:
    """Plot each criterion's margins in order, against the count of the links that it applies to."""
    margins_db = shown_margin_db(result).values
    for place, (index, name, _, _) in enumerate(series_of(result)):
        own_db = np.sort(margins_db[~np.isnan(margins_db[:, index]), index])
        own_db[np.isinf(own_db)] = np.nan
        # A line through a single margin would not show.
        style = line_style(place, _COLOURS)
        style["marker"] = "_" * int(np.isfinite(own_db).sum() == 1)
        axes.plot(np.arange(1, len(own_db) + 1), own_db, lw=1.8, label=name, **style)
    axes.axhline(0, color="k", lw=1)
    axes.margins(y=0.08)
    bottom, top = axes.get_ylim()
    axes.axhspan(bottom, 0, color=FAIL, alpha=0.07, lw=0)
    axes.set(ylim=(bottom, top), xlabel="Links, from the least margin up", ylabel="Margin (dB)")
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    axes.grid(alpha=0.3)
    say(
        axes,
        "Each criterion's margins at all the links that it applies to, put in order. The count at "
        "which a curve crosses 0 dB is the number of links that break it.",
        "Infinite margins are counted but not drawn." * bool(np.isinf(margins_db).any()),
    )


def series_of(result: xr.Dataset) -> Iterator[tuple[int, str, str, str]]:
    """Yield the index, name, colour and marker of each criterion that has a margin to draw."""
    drawn = np.flatnonzero((shown_margin_db(result).values < np.inf).any(axis=0))
    for place, index in enumerate(drawn.tolist()):
        name = str(result.criterion.values[index])
        yield index, name, _COLOURS[place % len(_COLOURS)], _MARKERS[place % len(_MARKERS)]
