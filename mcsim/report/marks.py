"""Markers that never cover each other, whatever the size of the axes."""

from typing import Any, Literal, cast

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.lines import Line2D
from matplotlib.markers import MarkerStyle
from matplotlib.transforms import IdentityTransform
from numpy.typing import ArrayLike

from mcsim.base.arrays import Floats

Crowded = Literal["move", "hide"]
MOVED = "A mark that would cover another is set aside, at the end of a thin line to its true place."
HIDDEN = "A mark that would cover another is left out."
_GAP_PT = 0.5
# The places that a crowded mark tries, in its own widths: first on its own side, the nearest first.
_STEPS = np.array(
    [
        (reach * np.cos(turn), reach * np.sin(turn))
        for turns in ((45, 30, 60, 15, 75, 0, 90), range(105, 360, 15))
        for reach in np.arange(1.8, 14, 0.6)
        for turn in np.radians(turns)
    ]
)


class Marks(Line2D):
    """A line whose markers keep clear of those of the `Marks` that its axes had before it.

    Its data stay true. Only the drawing moves a crowded marker or leaves it out.
    """

    crowded: Crowded = "move"
    # A moved marker goes up and to the right if this is 1, or down and to the left if it is -1.
    side = 1
    # A colour for each marker, if they differ.
    fills: Floats | None = None
    # Each drawn marker's centre and half its width, in pixels.
    taken: Floats = np.empty((0, 3))

    def draw(self, renderer: RendererBase) -> None:
        """Draw any line through the true places, and then each marker where there is room."""
        self.taken = np.empty((0, 3))
        if not self.get_visible():
            return
        true = np.reshape(self.get_transform().transform(self.get_xydata()), (-1, 2))
        if self.get_linestyle() != "None":
            self._draw_plain(renderer, true, marker="")
        places = self._places(true, cast(float, renderer.points_to_pixels(1)))
        for index, place in places.items():
            if away := np.hypot(*(place - true[index])):
                edge = place + (true[index] - place) * 0.8 * self.taken[0, 2] / away
                self._draw_plain(renderer, [true[index], edge], marker="", ls="-", lw=0.7)
            if self.fills is not None:
                self._draw_plain(renderer, [place], ls="", mfc=self.fills[index])
        if self.fills is None and places:
            self._draw_plain(renderer, list(places.values()), ls="")

    def _places(self, true: Floats, pixels_per_pt: float) -> dict[int, Floats]:
        """Return where each marker goes, by its index, and note the room that they take."""
        axes = cast(Axes, self.axes)
        earlier = [each for each in axes.lines if isinstance(each, Marks)]
        taken = np.vstack([each.taken for each in earlier[: earlier.index(self) + 1]])
        half, first, places = self._half_pt() * pixels_per_pt, len(taken), {}
        low, high = axes.bbox.get_points()
        is_shown = ((true >= low - 1) & (true <= high + 1)).all(axis=1)
        if (every := self.get_markevery()) is not None:
            is_shown &= np.asarray(every)
        for index in np.flatnonzero(is_shown).tolist():
            tried = true[index][None]
            if self.crowded == "move":
                aside = tried + 2 * half * self.side * _STEPS
                is_inside = ((aside > low + half) & (aside < high - half)).all(axis=1)
                tried = np.vstack([tried, aside[is_inside]])
            apart = np.abs(tried[:, None] - taken[:, :2]).max(axis=2, initial=0)
            is_free = (apart >= taken[:, 2] + half).all(axis=1)
            if is_free.any() or self.crowded == "move":
                places[index] = tried[np.argmax(is_free)]
                taken = np.vstack([taken, [*places[index], half]])
        self.taken = taken[first:]
        return places

    def _half_pt(self) -> float:
        shape = MarkerStyle(self.get_marker())
        reach = np.abs(shape.get_transform().transform(shape.get_path().vertices)).max(initial=0)
        return float(reach * self.get_markersize() + self.get_markeredgewidth() / 2 + _GAP_PT)

    def _draw_plain(self, renderer: RendererBase, pixels: ArrayLike, **style: Any) -> None:
        plain = Line2D(*np.transpose(pixels))
        plain.update_from(self)
        plain.set(figure=self.figure, transform=IdentityTransform(), **style)
        plain.draw(renderer)


def mark(
    axes: Axes, x: ArrayLike, y: ArrayLike, marker: str, crowded: Crowded, **style: Any
) -> Marks:
    """Add markers that keep clear of all those that this function added to `axes` before.

    A crowded marker is moved aside, with a line to its true place, or else hidden.
    """
    across, up = (np.atleast_1d(np.asarray(each, dtype=float)) for each in (x, y))
    marks = Marks(across, up, marker=marker, zorder=4, **{"linestyle": "", **style})
    marks.crowded = crowded
    axes.add_line(marks)
    axes.autoscale_view()
    return marks
