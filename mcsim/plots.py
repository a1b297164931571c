"""Plots of a result. Each `plot_` function draws on the matplotlib `Axes` that you give it."""

from functools import partial
from typing import TYPE_CHECKING

from mcsim.report.agreement import plot_margins
from mcsim.report.curves import plot_exceedance
from mcsim.report.epfd_plots import plot_epfd
from mcsim.report.kinds import reporter
from mcsim.report.kinds.noise_rise import plot_map, plot_track
from mcsim.report.kinds.radiometer import plot_errors, plot_readings
from mcsim.report.kinds.site_map import plot_margin_map
from mcsim.report.masks import plot_mask
from mcsim.report.picture import picture
from mcsim.report.sweep_plots import plot_heat_map, plot_sweep

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.figure import Figure

__all__ = [
    "figure",
    "plot_epfd",
    "plot_errors",
    "plot_exceedance",
    "plot_heat_map",
    "plot_map",
    "plot_margin_map",
    "plot_margins",
    "plot_mask",
    "plot_readings",
    "plot_sweep",
    "plot_track",
]


def figure(result: "xr.Dataset") -> "Figure":
    """Return the matplotlib figure that `mcsim run` saves beside a result of any kind."""
    drawn = reporter(result).figure(result)
    # Otherwise Jupyter shows a figure as a picture only once pyplot has drawn another.
    vars(drawn)["_repr_png_"] = partial(picture, drawn, result.attrs["study_sha256"])
    return drawn
