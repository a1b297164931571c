"""Report a broadcasting study: its protection margins, and the carriers that interfere most."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mcsim.report.axes import COLOURS, legend_below, name_rows, new_figure, say
from mcsim.report.blocks import Blocks, Table, figures, fixed
from mcsim.report.causes import reason_blocks
from mcsim.report.criteria import criteria_blocks
from mcsim.report.curves import ON_CURVES, plot_limit, plot_methods
from mcsim.report.margins import margin_caption, margin_table, notes, rows_of, time_share
from mcsim.report.marks import HIDDEN, mark

_MOST_SHOWN, _DEEPEST_DB = 15, -70
_COLUMNS = {
    "interferer_offset_mhz": "offset (MHz)",
    "interferer_c_over_i_db": "C/I (dB)",
    "interferer_advantage_db": "D (dB)",
    "interferer_share_percent": "share (%)",
}


def blocks(result: xr.Dataset) -> Blocks:
    """Yield the margins, each link's C/I, and a table of the 15 worst interferers."""
    yield margin_table(result)
    yield margin_caption(result)
    if "negative_percent" in result:
        yield (
            f"Time that fades make OEPM negative: {time_share(result, 'negative')}. OEPM/faded is "
            f"what is left for all but {figures(result.negative_limit_percent)} % of the time."
        )
    yield from criteria_blocks(result)
    yield from reason_blocks(result)
    yield from notes(result)
    rows = [
        (link, fixed(row.c_over_i_db), fixed(row.protection_ratio_db))
        for link, row in rows_of(result, "link")
    ]
    if "criterion_limit" not in result:  # the table of limits has the same
        yield Table(("link", "C/I (dB)", "protection ratio (dB)"), rows)
    yield (
        "A carrier's equivalent C/I is its C/I plus D, which its offset gives. The carriers then "
        "add as powers, and the shares below are of both links in clear sky."
    )
    ranked = [
        (row.interferer_name.item(), row.interferer_link.item(), *(fixed(row[k]) for k in _COLUMNS))
        for _, row in rows_of(result.head(interferer=_MOST_SHOWN), "interferer")
    ]
    yield Table(("interferer", "link", *_COLUMNS.values()), ranked, (0, 1))
    if (more := result.sizes["interferer"] - _MOST_SHOWN) > 0:
        yield f"The result holds {more:,} more."


def figure(result: xr.Dataset) -> Figure:
    """Return plots of the masks, the interferers' shares and, with fades, the OEPM's shortfall."""
    has_fades = "negative_percent" in result
    whole, panels = new_figure(result.attrs["title"], 2 + has_fades, height_in=3.4)
    _plot_masks(result, panels[0])
    _plot_shares(result.head(interferer=_MOST_SHOWN), panels[1])
    if has_fades:
        percent = float(result.negative_limit_percent)
        handles = plot_methods(result, "shortfall", percent, panels[2])
        verdict = result.verdict.values[-1]
        legend_below(
            panels[2], [*handles, plot_limit(0, percent, "OEPM/faded", verdict, panels[2])]
        )
        shows = "The share of the time for which fades take the OEPM each amount below zero."
        say(panels[2], shows, ON_CURVES)
    return whole


def _colour(link: str) -> str:
    return COLOURS[link == "uplink"]


def _plot_masks(result: xr.Dataset, axes: Axes) -> None:
    """Plot each link's protection mask against frequency offset, and mark each interferer."""
    handles = []
    for link, row in list(rows_of(result, "link"))[:-1]:
        own, colour = result.isel(interferer=result.interferer_link.values == link), _colour(link)
        levels = np.maximum(row.mask_db, 2 * _DEEPEST_DB)
        handles += axes.plot(
            row.mask_offset_mhz, levels, color=colour, label=f"{link}, first carrier"
        )
        places = own.interferer_offset_mhz, -own.interferer_advantage_db
        style = {"color": colour, "fillstyle": "none", "label": f"{link}, each carrier"}
        handles.append(mark(axes, *places, "o", "hide", **style))
    axes.set(xlim=result.mask_offset_mhz.values[[0, -1]], ylim=(_DEEPEST_DB, 5))
    axes.set(xlabel="Offset (MHz)", ylabel="Relative interference (dB)")
    axes.grid(alpha=0.3)
    legend_below(axes, handles)
    say(
        axes,
        "How much less a carrier interferes as it moves away in frequency. The marks are the "
        "study's carriers, and those near the top of the curve get the least relief.",
        HIDDEN,
    )


def _plot_shares(result: xr.Dataset, axes: Axes) -> None:
    """Plot each interferer's share of the total interference as a bar."""
    places = np.arange(result.sizes["interferer"])
    colours = list(map(_colour, result.interferer_link.values))
    axes.barh(places, result.interferer_share_percent, color=colours)
    name_rows(axes, result.interferer_name.values.tolist(), 100, least=5)
    axes.set_xlabel("Share of all interference (%)")
    say(axes, "The carriers that interfere most, in the colour of their link.")
