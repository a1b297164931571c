"""A spread-spectrum link's degradation: in fixed cases, and in motion."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mcsim.report.axes import COLOURS, FAIL, legend_below, new_figure
from mcsim.report.blocks import Blocks, Table, fixed
from mcsim.report.curves import plot_limit, plot_methods
from mcsim.report.margins import margin_caption, margin_table, notes, rows_of, time_share

_COLUMNS = {
    "simplified_cnd_dbhz": "simplified CND",
    "simplified_loss_db": "loss (dB)",
    "detailed_cnd_dbhz": "detailed CND",
    "detailed_total_dbhz": "total CND",
    "detailed_loss_db": "loss (dB)",
}


def blocks(result: xr.Dataset) -> Blocks:
    yield margin_table(result)
    yield margin_caption(result)
    if "over_margin_percent" in result:
        yield f"Time above the operating margin: {time_share(result, 'over_margin')}."
        share = time_share(result, "unserved")
        yield f"Time with no satellite to use, which that leaves out: {share}."
    yield from notes(result)
    parts = ", ".join(
        f"{key} {fixed(result[f'{key}_cnd_dbhz'])}" for key in ("uplink", "downlink", "self")
    )
    yield (
        f"With no outside interference CND is {fixed(result.cnd_dbhz)} dB(Hz) ({parts}), and may "
        f"fall by {fixed(result.operating_margin_db)} dB."
    )
    yield Table(("interferer", *_COLUMNS.values()), _rows(result, "interferer"))
    flags = np.where(result.needs_detail, "needs detail", "clear")
    rows = [[*row, flag] for row, flag in zip(_rows(result, "case"), flags, strict=True)]
    yield Table(("case", *_COLUMNS.values(), "screening"), rows, (0, 6))


def _rows(result: xr.Dataset, by: str) -> list[list[str]]:
    return [
        [name, *(fixed(row[f"{by}_{key}"]) for key in _COLUMNS)]
        for name, row in rows_of(result, by)
    ]


def figure(result: xr.Dataset) -> Figure:
    whole, panels = new_figure(result.attrs["title"], 1 + ("over_margin_percent" in result))
    _plot_cases(result, panels[0])
    if len(panels) > 1:
        _plot_motion(result, panels[1])
    return whole


def _plot_cases(result: xr.Dataset, axes: Axes) -> None:
    places = np.arange(result.sizes["case"])
    bars = [
        axes.barh(places + shift, result[f"case_{method}_loss_db"], 0.4, color=colour, label=method)
        for method, shift, colour in (
            ("detailed", -0.2, COLOURS[0]),
            ("simplified", 0.2, COLOURS[2]),
        )
    ]
    line = axes.axvline(float(result.operating_margin_db), color=FAIL, label="operating margin")
    axes.set_yticks(places, result.case.values, parse_math=False)
    axes.set(xlabel="Degradation of CND (dB)", ylim=(max(len(places), 3) - 0.5, -0.5))
    legend_below(axes, [*bars, line])


def _plot_motion(result: xr.Dataset, axes: Axes) -> None:
    percent, verdict = float(result.limit_percent[0]), result.verdict.values[-1]
    handles = plot_methods(result, "degradation", percent, axes)
    cases = axes.vlines(result.case_detailed_loss_db, *axes.get_ylim(), "grey", ":")
    cases.set_label("fixed cases")
    handles += [cases, plot_limit(result.operating_margin_db, percent, "in-motion", verdict, axes)]
    axes.set_xlabel("Degradation of CND (dB)")
    legend_below(axes, handles)
