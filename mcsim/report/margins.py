"""The table of margins and verdicts that several kinds of study share."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from mcsim.base.arrays import Floats
from mcsim.report.blocks import Blocks, Table, figures, fixed, interval, outwards

MARGIN_HEADINGS = ("analytic", "simulated", "95 % interval", "verdict")


def rows_of(result: xr.Dataset, dimension: str) -> Iterator[tuple[str, xr.Dataset]]:
    for index, name in enumerate(result[dimension].values):
        yield str(name), result.isel({dimension: index})


def margin_table(result: xr.Dataset) -> Table:
    keys = ("margin_db", "margin_low_db", "margin_high_db", "verdict")
    columns = zip(result.criterion.values, *(result[key].values for key in keys), strict=True)
    rows = [(str(name), *margin_cells(*own)) for name, *own in columns]
    return Table(("criterion", *MARGIN_HEADINGS), rows, (0, 4))


def margin_cells(both: Floats, low: float, high: float, verdict: str) -> tuple[str, ...]:
    analytic, simulated = both[0] if len(both) > 1 else np.nan, both[-1]
    seen, ends = fixed(simulated, sign="+"), interval(low, high)
    if np.isnan(simulated):
        seen, ends = ("none", "") if low == high else (f"< {outwards(high, 1)}", ends)
    return "none" if np.isnan(analytic) else fixed(analytic, sign="+"), seen, ends, str(verdict)


def margin_caption(result: xr.Dataset) -> str:
    size = f"{int(result.samples):,} samples"
    if "step_s" in result:
        size = f"{int(result.samples):,} steps of {float(result.step_s):g} s"
    drawn = f" {size}, seed {result.attrs['seed']}." if result.samples else ""
    is_fixed = result.margin_db[:, -1].isnull() & (result.margin_low_db == result.margin_high_db)
    fixed_note = " Those that do not vary with time need no simulation." * bool(is_fixed.any())
    return f"Margins are the dB by which the interference could rise.{fixed_note}{drawn}"


def time_share(result: xr.Dataset, name: str) -> str:
    """`name_percent` by both methods, with the simulation's interval or its bound."""
    analytic, simulated = result[f"{name}_percent"].values
    low, high = (figures(result[f"{name}_{end}_percent"], 3) for end in ("low", "high"))
    seen = f"< {high} %" if np.isnan(simulated) else f"{figures(simulated)} % ({low} to {high})"
    return f"{figures(analytic)} % analytic, {seen} simulated"


def notes(result: xr.Dataset) -> Blocks:
    """Criteria with the same note share a line."""
    for note in dict.fromkeys(result.note.values):
        if note:
            yield f"{', '.join(result.criterion.values[result.note.values == note])}: {note}"
