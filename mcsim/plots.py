"""Plots of a result, each drawn on a matplotlib axis that you give."""

from typing import TYPE_CHECKING

from mcsim.report.agreement import plot_margins
from mcsim.report.curves import plot_exceedance
from mcsim.report.kinds import reporter
from mcsim.report.kinds.noise_rise import plot_map, plot_track
from mcsim.report.kinds.radiometer import plot_errors, plot_readings
from mcsim.report.masks import plot_mask
from mcsim.report.sweep_plots import plot_heat_map, plot_sweep

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.figure import Figure

__all__ = [
    "figure",
    "plot_errors",
    "plot_exceedance",
    "plot_heat_map",
    "plot_map",
    "plot_margins",
    "plot_mask",
    "plot_readings",
    "plot_sweep",
    "plot_track",
]


def figure(result: "xr.Dataset") -> "Figure":
    """The whole figure that the command writes beside a result."""
    return reporter(result).figure(result)
