"""Draw the world's coastlines, from the outline by Natural Earth that is in this folder."""

import json
from functools import cache
from importlib.resources import files

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.transforms import Bbox

from mcsim.base.arrays import Floats

CREDIT = "Coastlines are from Natural Earth."


@cache
def coastlines() -> list[Floats]:
    """Return each coastline as rows of longitude and latitude, with no jump at the date line."""
    topology = json.loads((files(__name__) / "land-110m.json").read_text(encoding="utf-8"))
    scale, origin = topology["transform"]["scale"], topology["transform"]["translate"]
    # TopoJSON holds each line as whole steps from one point to the next.
    lines = [np.cumsum(arc, axis=0) * scale + origin for arc in topology["arcs"]]
    return [np.column_stack([np.unwrap(line[:, 0], period=360), line[:, 1]]) for line in lines]


def draw_coastlines(axes: Axes) -> None:
    """Draw the coastlines that lie within the limits of axes of longitude and latitude."""
    lines = [line + np.array([turn, 0]) for line in coastlines() for turn in (-360, 0, 360, 720)]
    lines = [each for each in lines if axes.viewLim.overlaps(Bbox([each.min(0), each.max(0)]))]
    collection = LineCollection(lines, colors="#333333", linewidths=0.6, zorder=2)
    axes.add_collection(collection, autolim=False)
