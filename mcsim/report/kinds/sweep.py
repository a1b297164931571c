"""Report a sweep of any kind of study."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from mcsim.base.labels import label_of
from mcsim.report.axes import new_figure, say
from mcsim.report.blocks import Blocks, Table, figures, fixed
from mcsim.report.criteria import least_blocks
from mcsim.report.kinds.epfd import NOT_THE_BUREAU
from mcsim.report.margins import MARGIN_HEADINGS, doubtful_notes, margin_cells
from mcsim.report.points import (
    best_guess,
    headline,
    keys_along,
    place_label,
    short_name,
    swept,
    worst_place,
)
from mcsim.report.sweep_plots import plot_heat_map, plot_sweep

_MOST_ROWS, _MOST_FAILURES = 120, 10
_VERDICTS = ("pass", "undecided", "fail")


def blocks(result: xr.Dataset) -> Blocks:
    """Yield a tally of verdicts, a list of the points if they are few, and any failures."""
    dims, values = swept(result), headline(result)
    if "verdict" in result:
        yield _tally(result)
    seed = "" if "run.seed" in result.coords else f"; seed {result.attrs['seed']}"
    yield f"{result.failure.size:,} point(s) over {', '.join(dims)}{seed}."
    if "level_dbw" in result:
        widths = np.unique(result.bandwidth_mhz)
        yield f"Levels are in {' or '.join(map(figures, widths[~np.isnan(widths)]))} MHz."
    if "verdict" in result:
        yield "Margins are the dB by which the interference could rise."
    if result.attrs["kind"] == "epfd":
        yield NOT_THE_BUREAU
    if "search_coverage" in result:
        yield (
            "Each is at the worst place that a search of that point found. mcsim export writes "
            "the places. The search of the point with the least margin:"
        )
        yield from result.search_coverage.isel(worst_place(result)).item().splitlines()
    if "verified" in result:
        count = int(result.verified.all("criterion").sum())
        yield f"Simulation verifies the mask at {count:,} of them."
    if values is not None:
        if values.size > _MOST_ROWS * values.sizes.get("method", 1):
            yield "There are too many to list; mcsim export writes them all."
        else:
            yield _listing(result, values)
    failed = np.argwhere(result.failure.values != "")
    for index in failed[1:_MOST_FAILURES]:  # the first is among the warnings
        place = dict(zip(dims, index.tolist(), strict=True))
        yield f"Failed at {place_label(result, place)}: {result.failure.isel(place).item()}"
    if "verdict" in result:
        places = [worst_place(result.sel(criterion=[name])) for name in result.criterion.values]
        yield from least_blocks(result, places, "point")
    if "note" in result:
        yield from doubtful_notes(result, "point")


def _tally(result: xr.Dataset) -> Table:
    """Return a table of each criterion's count of verdicts, and where its margin is least."""
    rows = []
    for name in result.criterion.values:
        own = result.sel(criterion=[name])
        place = worst_place(own)
        least = best_guess(own, "margin_db").isel(place).item()
        counts = (f"{int((own.verdict == each).sum()):,}" for each in _VERDICTS)
        rows.append((str(name), *counts, fixed(least, sign="+"), place_label(result, place)))
    return Table(("criterion", *_VERDICTS, "least margin", "at"), rows, (0, 5))


def _listing(result: xr.Dataset, values: xr.DataArray) -> Table:
    """Return a table of the headline variable `values` at every point that has a value."""
    dims = [str(dim) for dim in values.dims if dim != "method"]
    values, rows = values.transpose(*dims, ...), []
    has_margins = values.name == "margin_db" and "verdict" in result
    names = ("margin_low_db", "margin_high_db", "verdict") if has_margins else ()
    beside = [result[name].transpose(*dims).values for name in names]
    keys = [keys_along(result, dim) for dim in dims]
    for index in np.ndindex(values.shape[: len(dims)]):
        labels = [
            label_of(result[key].values[k].item()) if key in result.coords else str(k + 1)
            for own, k in zip(keys, index, strict=True)
            for key in own
        ]
        own = np.atleast_1d(values.values[index])
        if has_margins and beside[2][index]:
            cells: list[Any] = [each[index] for each in beside]
            rows.append([*labels, *margin_cells(own, *cells)])
        elif not has_margins and not np.isnan(own).all():
            rows.append([*labels, *(figures(each, 5) for each in own)])
    headings = [short_name(result, dim) for own in keys for dim in own]
    if has_margins:
        return Table([*headings, *MARGIN_HEADINGS], rows, (len(headings) - 1, len(headings) + 3))
    methods = [f", {each}" for each in values.method.values] if "method" in values.dims else [""]
    return Table([*headings, *(f"{values.name}{each}" for each in methods)], rows, ())


def figure(result: xr.Dataset) -> Figure:
    """Return the sweep's curves, beside a heat map if two or more keys vary."""
    has_map = sum(result.sizes[dim] > 1 for dim in swept(result)) > 1
    whole, panels = new_figure(result.attrs["title"], 1 + has_map, (1.15, 1.15)[: 1 + has_map])
    if headline(result) is None:
        panels[0].set_title("No point finished")
        say(whole, "No point of the sweep finished, so there is nothing to draw.")
        return whole
    plot_sweep(result, panels[-1])
    if has_map:
        plot_heat_map(result, panels[0])
    return whole
