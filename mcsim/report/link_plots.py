"""Plot the margins of a table's links."""

from collections.abc import Iterator, Sequence

import numpy as np
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from mcsim.base.arrays import Floats
from mcsim.report.axes import COLOURS, FAIL, legend_below, plain_text
from mcsim.report.links import shown_margin_db

_MARKERS, _LONGEST_NAME = "osD^vP", 28
# Small marks need the colours that differ most first.
_COLOURS = [COLOURS[index] for index in (0, 7, 1, 6, 3, 4, 2, 5)]
_MARGIN = "Margin (dB)"


def plot_worst(result: xr.Dataset, axes: Axes, links: Sequence[int], *, has_legend: bool) -> None:
    """Plot a named row for each of the `links`, with each margin and its 95 % interval.

    A margin of minus infinity is an arrow at the left edge, and one of plus infinity is not drawn.
    """
    own = result.isel(link=list(links))
    margins_db, rows = shown_margin_db(own).values, np.arange(len(links))
    series, handles = list(series_of(result)), list[Artist]()
    for place, (index, name, colour, marker) in enumerate(series):
        at = rows + min(len(links) / 25, 0.5) * ((place + 0.5) / len(series) - 0.5)
        ends = np.array([own[f"margin_{end}_db"].values[:, index] for end in ("low", "high")])
        axes.hlines(at, *np.where(np.isfinite(ends), ends, np.nan), color=colour, lw=1.2)
        handles += axes.plot(margins_db[:, index], at, marker, color=colour, ms=5, label=name)
        lost = at[margins_db[:, index] == -np.inf]
        edge = axes.get_yaxis_transform()
        axes.plot(np.full(len(lost), 0.012), lost, "<", color=colour, ms=6, transform=edge)
    names = [plain_text(str(name), _LONGEST_NAME) for name in own.link.values]
    axes.set_yticks(rows, names, parse_math=False, fontsize="small")
    axes.axvline(0, color="k", lw=1)
    axes.margins(x=0.08)
    left, right = axes.get_xlim()
    axes.axvspan(left, 0, color=FAIL, alpha=0.07, lw=0)
    axes.set(xlim=(left, right), ylim=(len(links) - 0.5, -0.5), ylabel="Link")
    axes.set_xlabel(f"{_MARGIN}, with 95 % interval" + _on_arrows(margins_db))
    axes.grid(alpha=0.3)
    if has_legend and handles:
        legend_below(axes, handles)


def plot_ranks(result: xr.Dataset, axes: Axes, links: Sequence[int]) -> None:
    """Plot every margin of the `links` against the link's place among them, counted from 1."""
    margins_db, ranks = shown_margin_db(result).values[list(links)], np.arange(1, len(links) + 1)
    handles: list[Artist] = []
    for index, name, colour, marker in series_of(result):
        # A criterion that few links have is drawn on top, or the others would hide it.
        style = {"ms": 2.5, "zorder": 2 + np.isnan(margins_db[:, index]).mean()}
        handles += axes.plot(ranks, margins_db[:, index], marker, color=colour, label=name, **style)
        lost = ranks[margins_db[:, index] == -np.inf]
        edge = axes.get_xaxis_transform()
        axes.plot(lost, np.full(len(lost), 0.012), "v", color=colour, ms=4, transform=edge)
    axes.axhline(0, color="k", lw=1)
    axes.margins(y=0.08)
    bottom, top = axes.get_ylim()
    axes.axhspan(bottom, 0, color=FAIL, alpha=0.07, lw=0)
    axes.set(ylim=(bottom, top), xlabel="Links, from the worst to the best")
    axes.set_ylabel(_MARGIN + _on_arrows(margins_db))
    axes.grid(alpha=0.3)
    if handles:
        legend_below(axes, handles)


def series_of(result: xr.Dataset) -> Iterator[tuple[int, str, str, str]]:
    """Yield the index, name, colour and marker of each criterion that has a margin to draw."""
    drawn = np.flatnonzero((shown_margin_db(result).values < np.inf).any(axis=0))
    for place, index in enumerate(drawn.tolist()):
        name = str(result.criterion.values[index])
        yield index, name, _COLOURS[place % len(_COLOURS)], _MARKERS[place % len(_MARKERS)]


def _on_arrows(margins_db: Floats) -> str:
    return "; an arrow fails at any power" * bool((margins_db == -np.inf).any())
