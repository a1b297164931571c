"""Colours, figures, axes, legends and captions that the plots share."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.container import Container
from matplotlib.figure import Figure, FigureBase
from matplotlib.legend import Legend
from matplotlib.ticker import FuncFormatter, NullFormatter
from matplotlib.transforms import ScaledTranslation

from mcsim.report.lettering import LARGE, SMALL, USUAL, any_script, fitted, width_pt

PASS, FAIL = "#007a58", "#c43c00"
COLOURS = ("#0072b2", "#cc79a7", "#56b4e9", "#7b5ea7", "#8c6d31", "#999933", "#009e73", "#e69f00")
# No figure is wider, so that its lettering can still be read when it is printed on A4.
WIDTH_IN = 9.0
_PANEL_HEIGHT_IN, _ENTRY_PT = 3.7, 4.2 * SMALL
_DASHES = ("-", "--", ":", "-.")


class Sheet(Figure):
    """A figure that keeps its caption, and grows to hold its title and legends."""

    def __init__(self, title: str, width_in: float, height_in: float) -> None:
        super().__init__(figsize=(width_in, height_in), layout="constrained")
        self.sentences: dict[Axes | None, list[str]] = {}
        self._room_pt: dict[str, float] = {}
        if title:
            title = fitted(title, 72 * width_in - 20, LARGE, 3)
            self.suptitle(title, parse_math=False, fontsize=LARGE)
            self.make_room("title", 1.3 * LARGE * (title.count("\n") + 1.5))

    def make_room(self, band: str, points: float) -> None:
        """Grow until the strip across the figure that is called `band` is this many points tall."""
        more = max(points - self._room_pt.get(band, 0), 0)
        self._room_pt[band] = self._room_pt.get(band, 0) + more
        self.set_figheight(self.get_figheight() + more / 72)

    @property
    def caption(self) -> str:
        """What to see in the whole figure, and then in each of its panels."""
        panels = [each for each in self.axes if each in self.sentences]
        starts = {2: ("Left: ", "Right: "), 3: ("Top left: ", "Top right: ", "Below: ")}
        parts = [
            f"{start}{' '.join(self.sentences[axes])}"
            for axes, start in zip(panels, starts.get(len(panels), [""] * len(panels)), strict=True)
        ]
        return " ".join([*parts, *self.sentences.get(None, [])])


def say(where: Axes | FigureBase, *sentences: str) -> None:
    """Add to the caption of a panel, or of a whole figure. A user's own figure keeps none."""
    if isinstance(sheet := where.figure, Sheet):
        said = sheet.sentences.setdefault(where if isinstance(where, Axes) else None, [])
        said += [each for each in sentences if each and each not in said]


def new_figure(
    title: str, panels: int, widths: Sequence[float] = (), height_in: float = _PANEL_HEIGHT_IN
) -> tuple[Sheet, list[Axes]]:
    """Return a figure and its one, two or three axes. A third goes under the other two.

    `widths` scales each from the usual width, and `height_in` is that of a row of panels.
    """
    width_in = min(2.5 + 4.5 * (sum(widths) or panels), WIDTH_IN)
    figure = Sheet(title, width_in, height_in * (1 + (panels > 2)))
    grid = figure.add_gridspec(1 + (panels > 2), min(panels, 2), width_ratios=widths or None)
    return figure, [
        figure.add_subplot(grid[k // 2, k if k < 2 else slice(2)]) for k in range(panels)
    ]


def time_axis(axes: Axes, lowest_percent: float, highest_percent: float, label: str) -> None:
    """Make the y axis a logarithmic percentage of time, between the two given percentages."""
    axes.set_yscale("log")
    axes.set(ylim=(lowest_percent, highest_percent), ylabel=label)
    axes.yaxis.set_major_formatter(FuncFormatter(lambda percent, _: _plain(percent)))
    axes.yaxis.set_minor_formatter(NullFormatter())
    axes.grid(alpha=0.3)


def line_style(index: int, colours: Sequence[str] = COLOURS) -> dict[str, Any]:
    """Return the colour of one of many curves, and dashes once the colours have run out."""
    turn, place = divmod(index, len(colours))
    return {"color": colours[place], "linestyle": _DASHES[turn % len(_DASHES)]}


def room_pt(axes: Axes) -> float:
    """Return the width of axes in points. Before the layout, that is a little less than at last."""
    return 72 * axes.bbox.width / axes.figure.dpi


def entitle(axes: Axes, title: str, size: float = USUAL, **style: Any) -> None:
    """Give axes a title that is shown literally, and fits over them."""
    axes.set_title(fitted(title, room_pt(axes), size, 3), parse_math=False, size=size, **style)


def name_rows(axes: Axes, names: Sequence[str], width_pt: float, least: int = 1) -> None:
    """Label a row for each name, from the top down. The axes have room for at least `least`."""
    labels = [fitted(str(name), width_pt, SMALL) for name in names]
    axes.set_yticks(np.arange(len(names)), labels, parse_math=False, fontsize=SMALL)
    axes.set_ylim(max(len(names), least) - 0.5, -0.5)


def legend_below(axes: Axes, handles: Sequence[Artist | Container]) -> None:
    """Put the legend under the axes and their labels, where it hides no curve.

    Labels are shown literally, even a user's name that holds "$" or starts with "_".
    """
    if not handles:
        return
    with any_script():
        labelled = axes.xaxis.get_tightbbox() or axes.bbox
    drop_in = (axes.bbox.y0 - labelled.y0) / axes.figure.dpi
    under = axes.transAxes + ScaledTranslation(0, -drop_in, axes.figure.dpi_scale_trans)
    place = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "bbox_transform": under}
    legend = _legend(axes, handles, room_pt(axes) + 30, place)
    if isinstance(axes.figure, Sheet) and (spec := axes.get_subplotspec()):
        axes.figure.make_room(f"row {spec.rowspan.start}", _height_pt(legend) + 4)


def legend_of(figure: Sheet, handles: Sequence[Artist]) -> None:
    """Put one legend under all the panels, with each label once."""
    if once := list({str(handle.get_label()): handle for handle in handles}.values()):
        place = {"loc": "outside lower center"}
        legend = _legend(figure, once, 72 * figure.get_figwidth() - 30, place)
        figure.make_room("legend", _height_pt(legend) + 6)


def _legend(
    owner: Axes | Figure, handles: Sequence[Artist | Container], room: float, place: dict[str, Any]
) -> Legend:
    """Return a legend with as many columns as fit in `room` points."""
    longest = min(room - _ENTRY_PT, 260)
    labels = [fitted(str(handle.get_label()), longest, SMALL, 2) for handle in handles]
    widths = np.array([width_pt(label, SMALL) + _ENTRY_PT for label in labels])
    columns = max(
        count
        for count in range(1, min(len(labels), 5) + 1)
        if count == 1 or sum(each.max() for each in np.array_split(widths, count)) <= room
    )
    style = {"frameon": False, "fontsize": SMALL, "columnspacing": 1.2, "handletextpad": 0.6}
    # Some versions of matplotlib drop a label that starts with "_", so the text is set afterwards.
    legend: Legend = owner.legend(handles, ["-"] * len(labels), ncols=columns, **style, **place)  # type: ignore[call-overload]
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set(text=label, parse_math=False)
    return legend


def _height_pt(legend: Legend) -> float:
    with any_script():
        return 72 * legend.get_window_extent().height / legend.figure.dpi


def _plain(percent: float) -> str:
    return np.format_float_positional(percent, precision=3, fractional=False, trim="-")
