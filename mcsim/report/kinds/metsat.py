"""Report a meteorological-satellite study: the criteria derived from its link budget."""

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from mcsim.report.axes import COLOURS, legend_below, new_figure, say, time_axis
from mcsim.report.blocks import Blocks, Table, figures, fixed
from mcsim.report.margins import rows_of

_COLUMNS = {
    "link_margin_db": "link margin (dB)",
    "level_i_over_n_db": "I/N (dB)",
    "level_dbw": "level (dBW)",
    "level_pfd_dbw_m2": "pfd (dBW/m^2)",
    "table_1_dbw": "Table 1 (dBW)",
}


def blocks(result: xr.Dataset) -> Blocks:
    """Yield a table of each link's permissible interference, beside Table 1 of SA.1160."""
    rows = [
        (way, term, figures(row.term_percent), *(fixed(row[key]) for key in _COLUMNS))
        for way, hop in rows_of(result, "link")
        for term, row in rows_of(hop, "term")
    ]
    yield Table(("link", "term", "most time (%)", *_COLUMNS.values()), rows, (0, 1))
    yield (
        f"Levels are in {figures(result.bandwidth_mhz)} MHz at the antenna's output, and the pfd "
        "in its main beam. Table 1 is the criterion in force."
    )
    noises_dbw = result.noise_dbw_hz.values + 10 * np.log10(1e6 * float(result.bandwidth_mhz))
    noises = (
        f"{fixed(dbw)} dBW on the {way}"
        for way, dbw in zip(result.link.values, noises_dbw, strict=True)
    )
    yield (
        "This study derives limits, and judges no interferer. Each level is the I/N that the "
        f"link's margin allows, added to the noise in that bandwidth: {', and '.join(noises)}."
    )


def figure(result: xr.Dataset) -> Figure:
    """Return a panel for each link, of the permissible level against the percentage of time."""
    whole, panels = new_figure(result.attrs["title"], result.sizes["link"])
    percent = result.term_percent.values
    for axes, (way, hop) in zip(panels, rows_of(result, "link"), strict=True):
        handles = axes.plot(hop.level_dbw, percent, "o-", color=COLOURS[0], label="derived")
        if np.isfinite(hop.table_1_dbw).all():
            pale = {"color": "#c4c9cf", "lw": 7, "solid_capstyle": "round", "zorder": 1.8}
            handles += axes.plot(hop.table_1_dbw, percent, label="Table 1", **pale)  # type: ignore[arg-type]
        axes.set_xlabel(f"Interference on the {way} (dBW in {figures(result.bandwidth_mhz)} MHz)")
        time_axis(axes, percent.min() / 5, 100, "Most time above the level (%)")
        legend_below(axes, handles)
    say(
        whole,
        "The interference that the link can bear. The upper point is the long-term level and the "
        "lower the short-term one, and each may be exceeded for the share of the time at which it "
        "is drawn. Where Recommendation ITU-R SA.1160 has levels for this band in its Table 1, "
        "they are the ends of the broad grey line.",
    )
    return whole
