"""Report a map: a sharing study's margins over a grid of sites."""

import json

import numpy as np
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from mcsim.base.arrays import Floats
from mcsim.base.errors import StudyError
from mcsim.report.axes import legend_below, legend_of, say
from mcsim.report.blocks import Blocks, Table, fixed
from mcsim.report.criteria import least_blocks
from mcsim.report.margins import doubtful_notes
from mcsim.report.marks import mark
from mcsim.report.places import (
    as_map,
    colours_for,
    credit_coastlines,
    filled_out,
    panels_for,
    site_in_words,
    stretch,
)
from mcsim.report.points import best_guess, only

_VERDICTS = ("pass", "undecided", "fail")
_UNJUDGED = {"no view": "no satellite to use", "failed": "could not be judged"}
_GREYS = {"no view": "#d9d9d9", "failed": "#6e6e6e"}


def blocks(result: xr.Dataset) -> Blocks:
    """Yield each criterion's count of verdicts and least margin, and which sites were judged."""
    rows, places, margins = [], [], _margins_db(result)
    for index, name in enumerate(result.criterion.values):
        counts = (f"{int((result.verdict[..., index] == each).sum()):,}" for each in _VERDICTS)
        row, column = _least(margins[..., index])
        places.append({"latitude_deg": row, "longitude_deg": column})
        site = site_in_words(result.latitude_deg.values[row], result.longitude_deg.values[column])
        rows.append((str(name), *counts, fixed(margins[row, column, index], sign="+"), site))
    yield Table(("criterion", *_VERDICTS, "least margin", "at"), rows, (0, 5))

    study, status = json.loads(result.attrs["study"]), result.site_status.values
    judged, hidden, failed = (int((status == each).sum()) for each in ("judged", *_UNJUDGED))
    yield (
        f"Margins are the dB by which the interference could rise. {judged:,} site(s) judged, "
        f"{study['map']['step_deg']:g} degrees apart; seed {result.attrs['seed']}."
    )
    if hidden:
        lowest = study["map"]["min_elevation_deg"]
        why = f"the satellite is below {lowest:g} degrees of elevation"
        why = "the victim never has a satellite" if "tracking" in study["victim"] else why
        yield f"{hidden:,} site(s) have no verdict, as {why} there."
    if failed:
        yield f"{failed:,} site(s) have no verdict, as they could not be judged."
    if "clear_sky_cn_db" in study["victim"]:
        yield "The clear-sky C/N is the same at every site; a budget would follow the site."
    yield "The margin may be less between the sites; [worst_case] searches for the least."
    yield from least_blocks(result, places, "site")
    yield from doubtful_notes(result, "site")


def figure(result: xr.Dataset) -> Figure:
    """Return a map for each criterion, or for the six with the least margins."""
    across, up = _limits(result)
    shape = np.ptp(up) * stretch(up) / np.ptp(across)
    least = np.fmin.reduce(_margins_db(result), axis=(0, 1))
    whole, panels = panels_for(result.attrs["title"], least, shape)
    say(
        whole,
        "The margin at each site, with a map for each criterion. Red sites break the criterion and "
        "blue ones meet it; each map has its own scale. The star is the least margin. Each cell "
        "has the colour of the site at its centre, and the margin may be less between the sites.",
    )
    handles = [
        handle
        for index, axes in panels.items()
        for handle in _draw(result.isel(criterion=[index]), axes)
    ]
    legend_of(whole, handles)
    credit_coastlines(whole)
    return whole


def plot_margin_map(result: xr.Dataset, axes: Axes, criterion: str | None = None) -> None:
    """Map the margins of a study with `[map]`, with coastlines and the contour of 0 dB.

    The margin is that of `criterion`, or by default the least of all at each site. Sites with no
    verdict are grey, and those whose verdict is undecided have a dot.
    """
    if "site_status" not in result:
        raise StudyError("plot_margin_map takes the result of a study with [map]")
    legend_below(axes, _draw(only(result, criterion), axes))


def _draw(result: xr.Dataset, axes: Axes) -> list[Artist]:
    """Draw the least margin of the result's criteria, and return the entries for a legend."""
    margins = np.fmin.reduce(_margins_db(result), axis=-1)
    east, north, edges = result.longitude_deg.values, result.latitude_deg.values, _edges(result)
    colours, scale = colours_for(margins)
    shown = np.clip(margins, scale.vmin, scale.vmax)
    mesh = axes.pcolormesh(*edges, shown, cmap=colours, norm=scale)
    ends = ("neither", "min", "max", "both")[(-np.inf in margins) + 2 * (np.inf in margins)]
    bar = axes.inset_axes((1.03, 0, 0.035, 1))
    axes.figure.colorbar(mesh, cax=bar, label="Margin (dB)", extend=ends)

    handles: list[Artist] = []
    for status, label in _UNJUDGED.items():
        if (marked := result.site_status.values == status).any():
            grey = ListedColormap([_GREYS[status]])
            axes.pcolormesh(*edges, np.where(marked, 1, np.nan), cmap=grey)
            handles.append(Patch(color=_GREYS[status], label=label))
    if min(margins.shape) > 1 and (margins < 0).any() and (margins >= 0).any():
        axes.contour(east, north, shown, [0], colors="k", linewidths=2, zorder=3)
        handles += axes.plot([], [], "k", lw=2, label="0 dB")
    row, column = _least(margins)
    star = {"color": "#ffd23f", "mec": "k", "ms": 12, "clip_on": False, "label": "least margin"}
    handles.append(mark(axes, east[column], north[row], "*", "hide", **star))
    verdicts = result.verdict.values
    rows, columns = np.nonzero((verdicts == "undecided").any(-1) & ~(verdicts == "fail").any(-1))
    if len(rows):
        dots = {"color": "k", "ms": 3, "label": "undecided"}
        handles.append(mark(axes, east[columns], north[rows], ".", "hide", **dots))
    name = str(result.criterion.item()) if result.sizes["criterion"] == 1 else "All criteria"
    as_map(axes, name, *_limits(result))
    return handles


def _margins_db(result: xr.Dataset) -> Floats:
    """Return the best estimate of each margin, by latitude, longitude and criterion."""
    return best_guess(result, "margin_db").fillna(result.margin_low_db).values


def _least(margins: Floats) -> tuple[int, int]:
    """Return the row and column of the least margin, which is NaN only if all are."""
    return divmod(int(np.argsort(margins, axis=None, kind="stable")[0]), len(margins[0]))


def _limits(result: xr.Dataset) -> tuple[list[float], list[float]]:
    return filled_out(*(each[[0, -1]].tolist() for each in _edges(result)))


def _edges(result: xr.Dataset) -> tuple[Floats, Floats]:
    """Return the longitudes and the latitudes of the edges of the sites' cells."""
    half = json.loads(result.attrs["study"])["map"]["step_deg"] / 2
    across, up = (
        np.concatenate([axis[:1] - half, (axis[1:] + axis[:-1]) / 2, axis[-1:] + half])
        for axis in (result.longitude_deg.values, result.latitude_deg.values)
    )
    return across, np.clip(up, -90, 90)
