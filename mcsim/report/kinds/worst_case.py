"""Report a search for the worst case: each criterion's worst place, and what was searched."""

import numpy as np
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.figure import Figure

from mcsim.base.arrays import Floats
from mcsim.report.axes import entitle, legend_of, say
from mcsim.report.blocks import Blocks, Table, fixed
from mcsim.report.criteria import criteria_blocks
from mcsim.report.margins import margin_table, notes, rows_of
from mcsim.report.marks import mark
from mcsim.report.places import (
    as_map,
    colours_for,
    credit_coastlines,
    east_or_west,
    filled_out,
    panels_for,
    site_in_words,
    stretch,
)
from mcsim.report.reasons import cause_blocks


def blocks(result: xr.Dataset) -> Blocks:
    """Yield the margins at the worst places, those places, and what the search covered."""
    yield margin_table(result)
    yield "Margins are the dB by which the interference could rise, at these worst places:"
    rows = [
        (
            name,
            site_in_words(float(row.worst_latitude_deg), float(row.worst_longitude_deg)),
            east_or_west(float(row.worst_gso_longitude_deg)),
            fixed(row.worst_elevation_deg, 1),
            fixed(row.search_margin_db, sign="+"),
        )
        for name, row in rows_of(result, "criterion")
    ]
    headings = ("criterion", "site", "GSO satellite", "elevation", "margin in the search")
    yield Table(headings, rows, (0, 1))
    yield from criteria_blocks(result)
    yield from cause_blocks(result)
    yield from result.search_coverage.item().splitlines()
    yield from notes(result)


def figure(result: xr.Dataset) -> Figure:
    """Return, for each criterion, the margin at every place that the search tried.

    Where symmetry was used, the places are drawn against their longitude relative to the satellite,
    and not on a map.
    """
    is_relative = bool(result.search_is_relative)
    east, worst_east = result.place_longitude_deg.values, result.worst_longitude_deg.values
    if is_relative:
        east = (east - result.place_gso_longitude_deg.values + 180) % 360 - 180
        worst_east = (worst_east - result.worst_gso_longitude_deg.values + 180) % 360 - 180
    else:
        west = _western_end(east)
        east, worst_east = (west + (each - west) % 360 for each in (east, worst_east))
    across, up = _padded(east), np.clip(_padded(result.place_latitude_deg.values), -90, 90).tolist()
    across, up = filled_out(across, up)
    shape = 0.7 if is_relative else np.ptp(up) * stretch(up) / np.ptp(across)
    whole, panels = panels_for(result.attrs["title"], result.search_margin_db.values, shape)
    say(
        whole,
        "The places that the search tried, coloured by their margin: red breaks the criterion and "
        "blue meets it. They crowd where the search closed in on the worst place, which is the "
        "star. Of places that would cover each other, the one with the least margin is drawn.",
    )
    handles = []
    for index, axes in panels.items():
        own = result.isel(criterion=index)
        handles += _draw(own, axes, east, worst_east[index])
        if is_relative:
            axes.set(xlabel="Longitude east of the satellite (degrees)")
            axes.set(ylabel="Latitude (degrees north)")
            entitle(axes, own.criterion.item())
        else:
            as_map(axes, own.criterion.item(), across, up)
    legend_of(whole, handles)
    if not is_relative:
        credit_coastlines(whole)
    return whole


def _draw(own: xr.Dataset, axes: Axes, east: Floats, worst_east: float) -> list[Artist]:
    """Draw one criterion's places, and return the entries for a legend."""
    north, margins = own.place_latitude_deg.values, own.place_margin_db.values
    colours, scale = colours_for(margins)
    star = {"color": "#ffd23f", "mec": "k", "ms": 13, "label": "worst place"}
    handles: list[Artist] = [mark(axes, worst_east, own.worst_latitude_deg, "*", "hide", **star)]
    if (failed := np.isnan(margins)).any():
        cross = {"color": "k", "label": "no margin"}
        handles.append(mark(axes, east[failed], north[failed], "x", "hide", **cross))
    # A site is tried with many satellites, so the least margins are the first to be given room.
    order = np.argsort(margins, kind="stable")[: np.count_nonzero(~failed)]
    ring = {"mfc": "w", "mec": "#555555", "mew": 0.3, "ms": 6, "label": "place tried"}
    dots = mark(axes, east[order], north[order], "o", "hide", **ring)
    dots.fills = colours(scale(np.clip(margins[order], scale.vmin, scale.vmax)))
    ends = ("neither", "min", "max", "both")[(-np.inf in margins) + 2 * (np.inf in margins)]
    bar = axes.inset_axes((1.03, 0, 0.035, 1))
    shades = ScalarMappable(scale, colours)
    axes.figure.colorbar(shades, cax=bar, label="Margin (dB)", extend=ends)
    return [*handles, dots]


def _western_end(longitudes: Floats) -> float:
    """Return the longitude from which the others lie eastwards in the least span."""
    ordered = np.unique(longitudes)
    return float(ordered[np.argmax(np.diff(ordered, prepend=ordered[-1] - 360))])


def _padded(angles: Floats) -> list[float]:
    room = max(0.06 * np.ptp(angles), 1)
    return [float(angles.min() - room), float(angles.max() + room)]
