"""The numbers behind a figure's curves, which the page shows at the pointer."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

from mcsim.base.arrays import Floats

# The label that matplotlib gives an artist that has none.
_UNNAMED = re.compile(r"_child\d+|_nolegend_|")


def readings(figure: Figure) -> list[dict[str, Any]]:
    """Return the place, scales and curves of each panel that has a curve. Draw the figure first.

    A panel's `box` is its left, top, right and bottom, in points from the figure's top left.
    """
    panels, (width, height) = [], 72 * figure.get_size_inches()
    for axes in figure.axes:
        is_plain = axes.name == "rectilinear" and axes.get_aspect() == "auto"
        curves = list(_curves(axes)) if is_plain else []
        if any(each["joined"] for each in curves):
            left, bottom, right, top = axes.get_position().extents
            box = [left * width, (1 - top) * height, right * width, (1 - bottom) * height]
            panels.append(
                {
                    "box": _short(np.array(box)),
                    "x": _scale(axes.get_xlabel(), axes.get_xlim(), axes.get_xscale()),
                    "y": _scale(axes.get_ylabel(), axes.get_ylim(), axes.get_yscale()),
                    "curves": curves,
                }
            )
    return panels


def _scale(label: str, ends: tuple[float, float], scale: str) -> dict[str, Any]:
    return {"label": " ".join(label.split()), "ends": list(map(float, ends)), "log": scale == "log"}


def _curves(axes: Axes) -> Iterator[dict[str, Any]]:
    """Yield each named line or set of marks that runs from left to right, and each named band."""
    for line in axes.lines:
        x, y = np.reshape(line.get_xydata(), (-1, 2)).T
        x, y, name = x[np.isfinite(x)], y[np.isfinite(x)], str(line.get_label())
        if len(x) and not _UNNAMED.fullmatch(name) and line.get_transform() is axes.transData:
            is_joined = line.get_linestyle() != "None" and len(x) > 1
            order = np.argsort(x, kind="stable")
            is_stepped = line.get_drawstyle() != "default"
            yield _curve(axes, name, x[order], y[order]) | {
                "joined": is_joined,
                "steps": is_stepped,
            }
    for band in axes.collections:
        name = str(band.get_label())
        if isinstance(band, PolyCollection) and band.get_paths() and not _UNNAMED.fullmatch(name):
            x, y = np.vstack([np.asarray(path.vertices) for path in band.get_paths()]).T
            order = np.argsort(x, kind="stable")
            x, starts = np.unique(x[order], return_index=True)
            ends = (each.reduceat(y[order], starts) for each in (np.minimum, np.maximum))
            yield _curve(axes, name, x, *ends) | {"joined": False, "steps": False}


def _curve(axes: Axes, name: str, x: Floats, *values: Floats) -> dict[str, Any]:
    """Return the points that are in view, and one more on each side."""
    left, right = np.searchsorted(x, sorted(axes.get_xlim()))
    kept = slice(max(left - 1, 0), right + 1)
    return {"name": name, "x": _short(x[kept], 8), "y": [_short(each[kept]) for each in values]}


def _short(values: Floats, digits: int = 6) -> list[float | None]:
    return [float(f"{each:.{digits}g}") if np.isfinite(each) else None for each in values.tolist()]
