"""Report a search for the worst case: each criterion's worst place, and what was searched."""

import numpy as np
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mcsim.base.arrays import Floats
from mcsim.report.axes import plain_text
from mcsim.report.blocks import Blocks, Table, fixed
from mcsim.report.coastlines import CREDIT
from mcsim.report.margins import margin_table, notes, rows_of
from mcsim.report.places import (
    as_map,
    colours_for,
    east_or_west,
    filled_out,
    legend_of,
    panels_for,
    site_in_words,
    stretch,
)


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
    handles = []
    for index, axes in panels.items():
        own = result.isel(criterion=index)
        handles += _draw(own, axes, east, worst_east[index])
        if is_relative:
            axes.set(xlabel="Longitude east of the satellite (degrees)")
            axes.set(ylabel="Latitude (degrees north)")
            axes.set_title(plain_text(own.criterion.item(), 50), parse_math=False, size="medium")
        else:
            as_map(axes, own.criterion.item(), across, up)
    legend_of(whole, handles)
    if not is_relative:
        whole.text(0.995, 0.005, CREDIT, ha="right", va="bottom", fontsize=6, color="#777777")
    return whole


def _draw(own: xr.Dataset, axes: Axes, east: Floats, worst_east: float) -> list[Artist]:
    """Draw one criterion's places, and return the entries for a legend."""
    north, margins = own.place_latitude_deg.values, own.place_margin_db.values
    colours, scale = colours_for(margins)
    # A site is tried with many satellites, so the least margins are drawn last, on top.
    order = np.argsort(-margins, kind="stable")[: np.count_nonzero(~np.isnan(margins))]
    shown = np.clip(margins[order], scale.vmin, scale.vmax)
    dots = axes.scatter(
        east[order], north[order], 36, shown, cmap=colours, norm=scale, ec="#555555", lw=0.3
    )
    dots.set_zorder(3)
    ends = ("neither", "min", "max", "both")[(-np.inf in margins) + 2 * (np.inf in margins)]
    bar = axes.inset_axes((1.03, 0, 0.035, 1))
    axes.figure.colorbar(dots, cax=bar, label="Margin in the search (dB)", extend=ends)
    handles: list[Artist] = []
    handles += axes.plot([], [], "o", mfc="w", mec="#555555", label="place tried")
    if (failed := np.isnan(margins)).any():
        handles += axes.plot(east[failed], north[failed], "kx", label="no margin")
    star = {"color": "#ffd23f", "mec": "k", "ms": 14, "zorder": 4}
    handles += axes.plot(worst_east, own.worst_latitude_deg, "*", label="worst place", **star)  # type: ignore[arg-type]
    return handles


def _western_end(longitudes: Floats) -> float:
    """Return the longitude from which the others lie eastwards in the least span."""
    ordered = np.unique(longitudes)
    return float(ordered[np.argmax(np.diff(ordered, prepend=ordered[-1] - 360))])


def _padded(angles: Floats) -> list[float]:
    room = max(0.06 * np.ptp(angles), 1)
    return [float(angles.min() - room), float(angles.max() + room)]
