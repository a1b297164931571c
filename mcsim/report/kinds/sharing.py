"""Report a sharing study: its margins and exceedance curves."""

import xarray as xr
from matplotlib.figure import Figure

from mcsim.report.axes import new_figure
from mcsim.report.blocks import Blocks, Table, fixed
from mcsim.report.budget import budget_blocks
from mcsim.report.criteria import criteria_blocks
from mcsim.report.curves import plot_exceedance
from mcsim.report.margins import margin_caption, margin_table, notes, rows_of, time_share
from mcsim.report.reasons import cause_blocks

_EVENT_TIMES = {
    "event_mean_s": "mean (s)",
    "event_longest_s": "longest (s)",
    "event_mean_spacing_s": "mean spacing (s)",
    "event_least_spacing_s": "least (s)",
}


def blocks(result: xr.Dataset) -> Blocks:
    """Yield the margins, the limits and values found, the notes, any events and any budget."""
    yield margin_table(result)
    yield margin_caption(result)
    if "step_s" in result:
        yield "The analytic side convolves the stepped histogram: both share that geometry."
    if "unserved_percent" in result:
        share = time_share(result, "unserved")
        yield f"Time with no satellite to use, which the criteria leave out: {share}."
    yield from criteria_blocks(result)
    yield from cause_blocks(result)
    yield from notes(result)
    if "event_count" in result:
        rows = [
            (
                fixed(float(level_db)),
                f"{int(row.event_count):,}",
                *(fixed(row[key], 1) for key in _EVENT_TIMES),
            )
            for level_db, row in rows_of(result, "event_level_db")
        ]
        yield Table(("I/N above (dB)", "events", *_EVENT_TIMES.values()), rows, ())
    yield from budget_blocks(result)


def figure(result: xr.Dataset) -> Figure:
    """Return the exceedance plot of I/N, and that of degradation if a criterion needs it."""
    curves = ["i_over_n", *(["degradation"] if (result.limit_curve != "i_over_n").any() else [])]
    whole, panels = new_figure(result.attrs["title"], len(curves))
    for axes, curve in zip(panels, curves, strict=True):
        plot_exceedance(result, axes, curve)
    return whole
