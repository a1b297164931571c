"""Draw the survey of an examination: each limit's margin against the station's place."""

import numpy as np
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from mcsim.base.arrays import Floats
from mcsim.report.axes import WIDTH_IN, Sheet, legend_of, say
from mcsim.report.lettering import SMALL, fitted
from mcsim.report.marks import MOVED, mark
from mcsim.report.places import colours_for

_MOST_PANELS, _COLUMNS = 12, 3
# Margins further than this above the least share one colour, so that the worst places stand out.
_SPAN_DB = 30.0
# Each marked place's stem, label, marker, size and fill.
_MARKS = (
    ("worst", "Least margin", "*", 11, "gold"),
    ("s1503", "S.1503's geometry", "o", 7, "white"),
)


def survey_figure(result: xr.Dataset) -> Sheet:
    """Return a map for each surveyed limit, or for the 12 of them with the least margins."""
    least_db = result.margin_db.min("method").values
    mapped = np.flatnonzero(result.survey_margin_db.notnull().any(["survey_row", "survey_column"]))
    shown = np.sort(mapped[np.argsort(least_db[mapped], kind="stable")[:_MOST_PANELS]])
    columns = max(2 if len(shown) == 4 else min(len(shown), _COLUMNS), 1)
    rows, width = -(-len(shown) // columns), 5.5 if columns == 1 else WIDTH_IN / columns
    title = f"The {len(shown)} of {len(mapped)} limits with the least margins"
    figure = Sheet(title * (len(shown) < len(mapped)), columns * width, rows * 0.8 * width + 0.3)
    say(
        figure,
        "Each limit's margin over all stations, apart from any level that may never be exceeded. "
        "Red breaks the limit. The grid is coarse and its margins are rough, so the least margin, "
        "which is the star, can lie in a dip between its points.",
        MOVED,
    )
    handles: list[Artist] = []
    for number, index in enumerate(shown.tolist()):
        axes = figure.add_subplot(rows, columns, number + 1)
        handles += _panel(figure, axes, result.isel(criterion=index), float(least_db[index]))
        axes.set_xlabel("Degrees east of the satellite" * (number >= len(shown) - columns))
        axes.set_ylabel("Latitude (degrees north)" * (number % columns == 0))
    legend_of(figure, handles)
    return figure


def _panel(figure: Figure, axes: Axes, own: xr.Dataset, least_db: float) -> list[Artist]:
    """Draw one limit's map, and return what the legend should explain."""
    margins_db, east = own.survey_margin_db.values, own.survey_longitude_deg.values
    north = np.broadcast_to(own.survey_latitude_deg.values[:, None], east.shape)
    shown_db = _capped(margins_db)
    colours, scale = colours_for(np.append(shown_db, least_db))
    levels = np.asarray(scale.inverse(np.linspace(-1e-6, 1 + 1e-6, 60)))
    shown_db = np.minimum(shown_db, levels[-1])
    axes.contourf(east, north, shown_db, levels, cmap=colours, norm=scale)
    extend = "max" if (margins_db > shown_db).any() else "neither"
    bar = ScalarMappable(scale, colours)
    figure.colorbar(bar, ax=axes, label="Margin (dB)", extend=extend, shrink=0.85)
    handles: list[Artist] = []
    if shown_db.min() < 0 < shown_db.max():
        axes.contour(east, north, shown_db, [0.0], colors="black", linewidths=1)
        handles.append(Line2D([], [], color="black", linewidth=1, label="0 dB"))
    for stem, label, marker, size, fill in _MARKS:
        if np.isfinite(latitude := float(own.get(f"{stem}_latitude_deg", np.nan))):
            apart = float(own[f"{stem}_longitude_deg"] - own[f"{stem}_gso_longitude_deg"])
            east_deg = (apart + 180) % 360 - 180
            style = {"ms": size, "mfc": fill, "color": "black", "label": label}
            handles.append(mark(axes, east_deg, latitude, marker, "move", **style))
    name = fitted(str(own.criterion.values), 85, SMALL)
    axes.set_title(f"{name}: {least_db:+.2f} dB", parse_math=False, fontsize=SMALL)
    axes.set(xlim=(-85, 85), ylim=(-85, 85), aspect=1)
    return handles


def _capped(margins_db: Floats) -> Floats:
    """Return margins that are held to `_SPAN_DB` above the least, and above 0 dB if they pass."""
    if (least_db := margins_db.min()) == np.inf:
        return margins_db
    return np.minimum(margins_db, max(least_db + _SPAN_DB, 1.0))
