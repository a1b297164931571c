"""Report a spread-spectrum study: the loss of C/N0 (CND) in fixed cases, and in motion."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mcsim.base.decibels import from_db
from mcsim.report.axes import COLOURS, FAIL, legend_below, name_rows, new_figure, say
from mcsim.report.blocks import Blocks, Table, fixed
from mcsim.report.causes import interferer_budget, reason_blocks
from mcsim.report.criteria import criteria_blocks
from mcsim.report.curves import ON_CURVES, plot_limit, plot_methods
from mcsim.report.margins import margin_caption, margin_table, notes, rows_of, time_share

_COLUMNS = {
    "simplified_cnd_dbhz": "simplified CND",
    "simplified_loss_db": "loss (dB)",
    "detailed_cnd_dbhz": "detailed CND",
    "detailed_total_dbhz": "total CND",
    "detailed_loss_db": "loss (dB)",
}


def blocks(result: xr.Dataset) -> Blocks:
    """Yield the margins, and tables of the CND and its loss for each interferer and each case."""
    yield margin_table(result)
    yield margin_caption(result)
    if "over_margin_percent" in result:
        yield f"Time above the operating margin: {time_share(result, 'over_margin')}."
        share = time_share(result, "unserved")
        yield f"Time with no satellite to use, which that leaves out: {share}."
        yield from _motion_terms(result)
    yield from criteria_blocks(result)
    yield from reason_blocks(result)
    yield from notes(result)
    parts = ", ".join(
        f"{key} {fixed(result[f'{key}_cnd_dbhz'])}" for key in ("uplink", "downlink", "self")
    )
    yield (
        f"With no outside interference CND is {fixed(result.cnd_dbhz)} dB(Hz) ({parts}), and may "
        f"fall by {fixed(result.operating_margin_db)} dB."
    )
    rows, has_uplink = _rows(result, "interferer"), _has_uplink_carriers(result)
    if has_uplink:
        ways = result.interferer_hop.values
        rows = [[row[0], str(way), *row[1:]] for row, way in zip(rows, ways, strict=True)]
        yield Table(("interferer", "hop", *_COLUMNS.values()), rows, (0, 1))
    else:
        yield Table(("interferer", *_COLUMNS.values()), rows)
    flags = np.where(result.needs_detail, "needs detail", "clear")
    rows = [[*row, flag] for row, flag in zip(_rows(result, "case"), flags, strict=True)]
    yield Table(("case", *_COLUMNS.values(), "screening"), rows, (0, 6))
    if has_uplink:
        yield _hop_table(result)
    caption = "The detailed CND of each carrier alone."
    yield from interferer_budget(result, caption, is_harm_high=False)


def _has_uplink_carriers(result: xr.Dataset) -> bool:
    """Whether any interferer is on the uplink. A stored result may lack `interferer_hop`."""
    return "interferer_hop" in result and "uplink" in result.interferer_hop.values


def _hop_table(result: xr.Dataset) -> Table:
    """Return a table of each case's detailed CND, split between uplink and downlink carriers."""
    rows = []
    for name, row in rows_of(result, "case"):
        up_dbhz, down_dbhz = row.case_uplink_cnd_dbhz.item(), row.case_downlink_cnd_dbhz.item()
        cells = ["none" if np.isinf(each) else fixed(each) for each in (up_dbhz, down_dbhz)]
        share = 100 * from_db(row.case_detailed_cnd_dbhz.item() - up_dbhz)
        rows.append([name, *cells, fixed(share)])
    headings = ("uplink carriers' CND", "downlink carriers' CND", "uplink's share (%)")
    return Table(("case", *headings), rows)


def _motion_terms(result: xr.Dataset) -> Blocks:
    """Yield a sentence for each constant term that the criterion in motion includes."""
    if np.isfinite(cnd_dbhz := float(result.get("motion_uplink_cnd_dbhz", np.inf))):
        yield (
            "In motion, the uplink's worst carriers send throughout, with a CND of "
            f"{fixed(cnd_dbhz)} dB(Hz)."
        )
    if (excess_db := float(result.get("motion_excess_loss_db", 0.0))) >= 0.005:
        yield (
            f"The downlink's loss_db is {fixed(excess_db)} dB above that of the longest path; in "
            "motion, the wanted carrier bears that at every elevation."
        )


def _rows(result: xr.Dataset, by: str) -> list[list[str]]:
    """Return a row of CND and loss by both of M.1315's methods for each "interferer" or "case"."""
    return [
        [name, *(fixed(row[f"{by}_{key}"]) for key in _COLUMNS)]
        for name, row in rows_of(result, by)
    ]


def figure(result: xr.Dataset) -> Figure:
    """Return a plot of each case's degradation and, with motion, its exceedance curve."""
    count, height_in = 1 + ("over_margin_percent" in result), 0.8 + 0.2 * result.sizes["case"]
    whole, panels = new_figure(result.attrs["title"], count, height_in=max(height_in, 3.7))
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
    name_rows(axes, result.case.values.tolist(), 100, least=3)
    axes.set_xlabel("Degradation of CND (dB)")
    legend_below(axes, [*bars, line])
    say(
        axes,
        "The loss of carrier to noise density (CND) in each fixed case, by both methods of "
        "Recommendation ITU-R M.1315. A case passes if its detailed bar ends before the line of "
        "the operating margin.",
    )


def _plot_motion(result: xr.Dataset, axes: Axes) -> None:
    percent, verdict = float(result.limit_percent[0]), result.verdict.values[-1]
    handles = plot_methods(result, "degradation", percent, axes)
    cases = axes.vlines(result.case_detailed_loss_db, *axes.get_ylim(), "grey", ":")
    cases.set_label("fixed cases")
    handles += [cases, plot_limit(result.operating_margin_db, percent, "in-motion", verdict, axes)]
    axes.set_xlabel("Degradation of CND (dB)")
    legend_below(axes, handles)
    say(axes, "The share of the time for which each loss is exceeded, in motion.", ON_CURVES)
