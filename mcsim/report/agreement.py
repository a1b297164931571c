"""Plot how well the simulated margins agree with the analytic ones."""

import numpy as np
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from mcsim.report.axes import COLOURS, legend_below
from mcsim.report.link_plots import series_of
from mcsim.report.links import has_links
from mcsim.report.points import swept


def has_both_methods(result: xr.Dataset) -> bool:
    """Whether any criterion has a finite margin by both the analytic and the simulated method."""
    if "verdict" not in result or result.sizes["method"] < 2:
        return False
    return bool(np.isfinite(result.margin_db).all("method").any())


def plot_margins(result: xr.Dataset, axes: Axes) -> None:
    """Plot each simulated margin minus the analytic one, against the analytic margin, in dB.

    There is a mark for each criterion, at every point of a sweep, and its bar is the simulation's
    95 % interval. The methods agree where a bar crosses zero. `result` must have both methods, and
    a margin that is not finite by both is left out.
    """
    handles: list[Artist] = []
    # A criterion keeps the colour and the marker that it has in the plot of the links.
    series = series_of(result) if has_links(result) and not swept(result) else ()
    styles = {name: (colour, marker) for _, name, colour, marker in series}
    for name in result.criterion.values:
        own = result.sel(criterion=name)
        analytic, simulated = own.margin_db.transpose("method", ...).values.reshape(2, -1)
        if (has := np.isfinite(analytic) & np.isfinite(simulated)).any():
            turn, place = divmod(len(handles), len(COLOURS))
            (colour, marker), base = (
                styles.get(name, (COLOURS[place], "osD"[turn % 3])),
                analytic[has],
            )
            ends = [own[f"margin_{end}_db"].values.ravel()[has] - base for end in ("low", "high")]
            axes.vlines(base, *np.where(np.isfinite(ends), ends, np.nan), color=colour, lw=1)
            handles += axes.plot(
                base, simulated[has] - base, marker, color=colour, ms=4, label=name
            )
    axes.axhline(0, color="k", lw=1)
    axes.set(
        xlabel="Analytic margin (dB)", ylabel="Simulated less analytic, with 95 % interval (dB)"
    )
    axes.grid(alpha=0.3)
    legend_below(axes, handles)
