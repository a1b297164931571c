"""A plot of where the harmful satellites are in a station's sky, against the GSO arc."""

import math
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Circle, Patch

from mcsim.base.arrays import Flags, Floats
from mcsim.base.sphere import EARTH_RADIUS_KM, GSO_RADIUS_KM, unit
from mcsim.report.axes import COLOURS, FAIL, Sheet, legend_of, new_figure, say
from mcsim.report.places import site_in_words
from mcsim.report.reasons.angles import directions, off_target_deg
from mcsim.report.reasons.shares import by_label, culprit

_ZONE, _LOW, _ARC = "#f6e3b4", "#e6e6e6", "#8a5f00"
# The close view holds this share of the satellites, and is left out if that needs more degrees.
_CLOSE_SHARE, _WIDEST_CLOSE_DEG = 0.8, 25.0
_GRID = 161


def sky_figure(one: xr.Dataset) -> Sheet | None:
    """Return the sky for the criterion at which `one` is selected, or None if it has none.

    Beside the whole sky is a close view round the victim's satellite, if the others crowd there.
    """
    # A very large sweep keeps the station, and drops the dots with its curves.
    if "sky_azimuth_deg" not in one or not (station := by_label(one, "sky_station")):
        return None
    points = directions(one.sky_azimuth_deg.values, one.sky_elevation_deg.values)
    views = [_View(np.array([0.0, 0, 1]), 90.0)]
    if "target_azimuth_deg" in station:
        target = directions(station["target_azimuth_deg"], station["target_elevation_deg"])
        apart_deg = np.quantile(off_target_deg(one, station), _CLOSE_SHARE)
        if apart_deg < _WIDEST_CLOSE_DEG:
            reach_deg = max(apart_deg, min(station["gso_avoidance_deg"], 3 * apart_deg), 0.05)
            views.append(_View(target, 1.4 * reach_deg))
    figure, panels = new_figure("", len(views), height_in=4.2)
    handles: list[Artist] = []
    for axes, view in zip(panels, views, strict=True):
        handles += _draw(axes, view, station, points, one.sky_is_serving.values > 0)
    site = site_in_words(*(round(station[f"{k}_deg"], 2) for k in ("latitude", "longitude")))
    say(panels[0], f"The sky from {site}, with the zenith in the middle.")
    for axes in panels[1:]:
        say(axes, "A close view round the direction of the victim's satellite.")
    say(
        figure,
        f"The dots are satellites of {culprit(one)} at the moments when {one.criterion.item()} "
        "binds. Each stands for the same share of the power, so the harm is where they crowd.",
    )
    legend_of(figure, handles)
    return figure


class _View:
    """An equidistant map of the sky, out to `reach_deg` from the unit vector `centre`.

    Vectors are east, north and up. About the zenith north is up and east is right, as on a map.
    Elsewhere the view is that of someone who looks along `centre`.
    """

    def __init__(self, centre: Floats, reach_deg: float) -> None:
        self.reach_deg = reach_deg
        right = np.cross(centre, [0, 0, 1.0])
        right = unit(right) if np.linalg.norm(right) > 1e-6 else np.array([1.0, 0, 0])
        above = np.array([0, 1.0, 0]) if self.is_whole else np.cross(right, centre)
        self._frame = np.array([right, above, centre])

    @property
    def is_whole(self) -> bool:
        return self.reach_deg >= 90

    def mapped(self, directions: Floats) -> Floats:
        """Return the x and the y in degrees of unit vectors."""
        x, y, z = np.moveaxis(directions @ self._frame.T, -1, 0)
        across = np.hypot(x, y)
        scale = np.degrees(np.arctan2(across, z)) / np.maximum(across, 1e-12)
        return np.array([x * scale, y * scale])

    def directions(self, x_deg: Floats, y_deg: Floats) -> Floats:
        """Return the unit vectors at points of the map."""
        x, y = np.radians(x_deg), np.radians(y_deg)
        scale = np.sinc((angle := np.hypot(x, y)) / math.pi)
        return np.asarray(np.stack([x * scale, y * scale, np.cos(angle)], -1) @ self._frame)


def _draw(
    axes: Axes, view: _View, station: dict[str, float], points: Floats, is_serving: Flags
) -> list[Artist]:
    """Draw one view, and return what its legend should list."""
    arc = _arc(station["latitude_deg"])
    handles = _shade(axes, view, station, arc)
    if len(arc):
        handles += axes.plot(*view.mapped(arc), color=_ARC, linewidth=1.2, label="GSO arc")
    for rows, colour, label in (
        (is_serving, FAIL, "satellite that serves"),
        (~is_serving, COLOURS[0], "satellite that does not serve"),
    ):
        if rows.any():
            style: dict[str, Any] = {
                "s": 12,
                "color": colour,
                "alpha": 0.45,
                "linewidths": 0,
                "zorder": 3,
            }
            handles.append(axes.scatter(*view.mapped(points[rows]), label=label, **style))
    if "target_azimuth_deg" in station:
        target = directions(station["target_azimuth_deg"], station["target_elevation_deg"])
        style = {"color": "black", "markersize": 11, "zorder": 4, "label": "victim's satellite"}
        handles += axes.plot(*view.mapped(target[None]), "+", **style)
    reach = view.reach_deg * (1.18 if view.is_whole else 1)
    axes.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal")
    if view.is_whole:
        _compass(axes)
    else:
        axes.set(xlabel="degrees to the right", ylabel="degrees above")
        axes.grid(alpha=0.3)
    return handles


def _shade(axes: Axes, view: _View, station: dict[str, float], arc: Floats) -> list[Artist]:
    """Shade the sky in which no satellite may serve: near the GSO arc, and too low."""
    x = y = np.linspace(-view.reach_deg, view.reach_deg, _GRID)
    grid, zones = view.directions(*np.meshgrid(x, y)), []
    if lowest := station["min_elevation_deg"]:
        elevations = np.degrees(np.arcsin(np.clip(grid[..., 2], -1, 1)))
        zones.append((elevations, lowest, _LOW, f"under {lowest:g} degrees of elevation"))
    if len(arc) and (avoided := station["gso_avoidance_deg"]):
        apart = np.degrees(np.arccos(np.clip(_nearest(grid, arc), -1, 1)))
        zones.append((apart, avoided, _ZONE, f"within {avoided:g} degrees of the arc"))
    handles: list[Artist] = []
    for values, edge, colour, label in zones:
        if values.min() < edge:
            shaded = axes.contourf(x, y, values, [-180, edge], colors=[colour])
            if view.is_whole:
                shaded.set_clip_path(Circle((0, 0), 90, transform=axes.transData))
            handles.append(Patch(color=colour, label=label))
    return handles


def _nearest(grid: Floats, arc: Floats) -> Floats:
    """Return the cosine of the angle from each direction to the arc, between its points too."""
    index = np.clip(np.argmax(grid @ arc.T, axis=-1), 1, len(arc) - 2)
    start, chord = arc[index - 1], arc[index + 1] - arc[index - 1]
    share = np.sum((grid - start) * chord, axis=-1) / np.sum(chord**2, axis=-1)
    return np.asarray(np.sum(grid * unit(start + np.clip(share, 0, 1)[..., None] * chord), axis=-1))


def _compass(axes: Axes) -> None:
    axes.set_axis_off()
    for elevation in (0, 30, 60):
        width = 0.5 if elevation else 1.0
        axes.add_patch(Circle((0, 0), 90 - elevation, fill=False, color="#888", linewidth=width))
        if elevation:
            place = (92 - elevation) * math.sqrt(0.5)
            axes.text(place, place, f"{elevation}°", size="small", color="#555")
    for letter, x, y in (("N", 0, 1), ("E", 1, 0), ("S", 0, -1), ("W", -1, 0)):
        axes.text(98 * x, 98 * y, letter, ha="center", va="center")


def _arc(latitude_deg: float) -> Floats:
    """Return unit vectors along the part of the GSO arc that is above the horizon, if any is."""
    sin, cos = math.sin(math.radians(latitude_deg)), math.cos(math.radians(latitude_deg))
    ratio = EARTH_RADIUS_KM / GSO_RADIUS_KM
    if cos <= ratio:
        return np.zeros((0, 3))
    east = np.linspace(-1, 1, 241) * math.acos(ratio / cos)
    return unit(np.column_stack([np.sin(east), -sin * np.cos(east), cos * np.cos(east) - ratio]))
