"""Colours, figures, axes and legends that the plots share."""

from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.container import Container
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter

PASS, FAIL = "#007a58", "#c43c00"
COLOURS = ("#0072b2", "#cc79a7", "#56b4e9", "#7b5ea7", "#8c6d31", "#999933", "#009e73", "#e69f00")


def new_figure(title: str, panels: int, widths: Sequence[float] = ()) -> tuple[Figure, list[Axes]]:
    """Return a figure and its row of `panels` axes. `widths` scales each from the usual width."""
    figure = Figure(figsize=(2.5 + 4.5 * (sum(widths) or panels), 5.6), layout="constrained")
    figure.suptitle(title, parse_math=False, fontsize="medium" if len(title) > 70 else "large")
    return figure, list(figure.subplots(1, panels, squeeze=False, width_ratios=widths or None)[0])


def time_axis(axes: Axes, lowest_percent: float, highest_percent: float, label: str) -> None:
    """Make the y axis a logarithmic percentage of time, between the two given percentages."""
    axes.set_yscale("log")
    axes.set(ylim=(lowest_percent, highest_percent), ylabel=label)
    axes.yaxis.set_major_formatter(FuncFormatter(lambda percent, _: _plain(percent)))
    axes.yaxis.set_minor_formatter(NullFormatter())
    axes.grid(alpha=0.3)


def legend_below(axes: Axes, handles: Sequence[Artist | Container], drop: float = 0.13) -> None:
    """Put the legend under the axes, by `drop` of their height, where it hides no curve.

    Labels are shown literally, even a user's name that holds "$" or starts with "_".
    """
    labels = [str(handle.get_label()) for handle in handles]
    legend = axes.legend(
        handles, labels, loc="upper center", bbox_to_anchor=(0.5, -drop), ncols=2, frameon=False
    )
    for text in legend.get_texts():
        text.set(parse_math=False, fontsize="small")


def plain_text(text: str, longest: int) -> str:
    """Return `text` cut to at most `longest` characters, ending in "..." if it was cut."""
    return text if len(text) <= longest else f"{text[: longest - 3]}..."


def _plain(percent: float) -> str:
    return np.format_float_positional(percent, precision=3, fractional=False, trim="-")
