"""What the reports of a map and of a worst case share: places in words, and panels of margins."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.ticker import FuncFormatter

from mcsim.base.arrays import Floats
from mcsim.report.axes import WIDTH_IN, Sheet, entitle, say
from mcsim.report.coastlines import CREDIT, draw_coastlines

MOST_PANELS = 6
# The limits of a map's height over its width.
_FLATTEST, _TALLEST = 0.3, 1.3
_FAILING, _PASSING = ("#9e2a00", "#fbd9c4"), ("#dcecf5", "#2678b2")


def east_or_west(longitude_deg: float) -> str:
    """Return a longitude as text, such as "75.5 W", or "-" for NaN."""
    if math.isnan(longitude_deg):
        return "-"
    own = round(180 - (180 - longitude_deg) % 360, 3)
    return f"{abs(own):g} {'EW'[own < 0]}"


def site_in_words(latitude_deg: float, longitude_deg: float) -> str:
    """Return a site as text, such as "40 N, 75.5 W"."""
    north = round(float(latitude_deg), 3)
    return f"{abs(north):g} {'NS'[north < 0]}, {east_or_west(float(longitude_deg))}"


def panels_for(title: str, least_db: Floats, shape: float) -> tuple[Sheet, dict[int, Axes]]:
    """Return a figure, and axes for each of the six criteria with the least margins, by index.

    `shape` is a panel's height over its width.
    """
    shown = sorted(np.argsort(least_db, kind="stable")[:MOST_PANELS].tolist())
    if len(shown) < len(least_db):
        title = f"{title} (the {len(shown)} of {len(least_db)} criteria with least margins)".strip()
    columns = min(len(shown), 2)
    rows, width = -(-len(shown) // columns), 7.0 if columns == 1 else WIDTH_IN / 2
    height = (width - 1.5) * min(max(shape, _FLATTEST), _TALLEST) + 1.05
    figure = Sheet(title, columns * width, rows * height)
    return figure, {
        index: figure.add_subplot(rows, columns, number + 1) for number, index in enumerate(shown)
    }


def colours_for(margins_db: Floats) -> tuple[LinearSegmentedColormap, Normalize]:
    """Return a scale that spans the finite margins, and is red below 0 dB and blue above it.

    It reaches past zero if an infinite margin lies on the other side, so that none shows wrongly.
    """
    finite = margins_db[np.isfinite(margins_db)]
    low, high = (float(finite.min()), float(finite.max())) if finite.size else (-1.0, 1.0)
    span = max(high - low, 0.1)
    low = min(low, -span / 10) if (margins_db == -np.inf).any() else low
    high = max(high, span / 10) if (margins_db == np.inf).any() else high
    high = max(high, low + 0.1)
    zero = min(max(-low / (high - low), 0), 1)
    stops = [(0.0, _FAILING[0]), (zero, _FAILING[1])] if zero > 0 else []
    stops += [(zero, _PASSING[0]), (1.0, _PASSING[1])] if zero < 1 else []
    return LinearSegmentedColormap.from_list("margin", stops, N=4096), Normalize(low, high)


def as_map(axes: Axes, name: str, west_east: Sequence[float], south_north: Sequence[float]) -> None:
    """Give axes a title, coastlines and the limits of a map, whose longitudes may pass 180."""
    axes.set(xlim=west_east, ylim=south_north, aspect=stretch(south_north))
    draw_coastlines(axes)
    axes.set(xlabel="Longitude (degrees east)", ylabel="Latitude (degrees north)")
    axes.xaxis.set_major_formatter(FuncFormatter(_longitude_tick))
    entitle(axes, name)
    say(axes.figure, CREDIT)


def filled_out(across: Sequence[float], up: Sequence[float]) -> tuple[list[float], list[float]]:
    """Return the limits of a map in longitude and latitude, widened if they make a thin strip."""
    (west, east), (south, north) = across, up
    wider = max((north - south) * stretch(up) / _TALLEST - (east - west), 0) / 2
    taller = max((east - west) * _FLATTEST / stretch(up) - (north - south), 0) / 2
    return [west - wider, east + wider], [max(south - taller, -90), min(north + taller, 90)]


def stretch(south_north: Sequence[float]) -> float:
    """Return the aspect that keeps shapes true at the middle latitude of a map."""
    return 1 / max(math.cos(math.radians(sum(south_north) / 2)), 0.3)


def credit_coastlines(figure: Sheet) -> None:
    """Name the source of the coastlines in a corner of the figure, for when it stands alone."""
    figure.text(0.995, 0.002, CREDIT, ha="right", va="bottom", fontsize=5, color="#777777")


def _longitude_tick(longitude: float, _: int | None) -> str:
    own = longitude if abs(longitude) <= 180 else (longitude + 180) % 360 - 180
    return f"{own:g}".replace("-", "\N{MINUS SIGN}")
