"""The table of margins and verdicts that several kinds of study share."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from mcsim.report.blocks import Blocks, Table, figures, fixed, interval, outwards


def rows_of(result: xr.Dataset, dimension: str) -> Iterator[tuple[str, xr.Dataset]]:
    for index, name in enumerate(result[dimension].values):
        yield str(name), result.isel({dimension: index})


def margin_table(result: xr.Dataset) -> Table:
    rows = []
    for name, row in rows_of(result, "criterion"):
        analytic, simulated = row.margin_db.values
        seen, ends = fixed(simulated, sign="+"), interval(row.margin_low_db, row.margin_high_db)
        if np.isnan(simulated):
            is_fixed = row.margin_low_db == row.margin_high_db
            seen, ends = (
                ("none", "") if is_fixed else (f"< {outwards(row.margin_high_db, 1)}", ends)
            )
        worked_out = "none" if np.isnan(analytic) else fixed(analytic, sign="+")
        rows.append((name, worked_out, seen, ends, row.verdict.item()))
    return Table(("criterion", "analytic", "simulated", "95 % interval", "verdict"), rows, (0, 4))


def margin_caption(result: xr.Dataset) -> str:
    size = f"{int(result.samples):,} samples"
    if "step_s" in result:
        size = f"{int(result.samples):,} steps of {float(result.step_s):g} s"
    drawn = f" {size}, seed {result.attrs['seed']}." if result.samples else ""
    return f"Margins are the dB by which the interference could rise.{drawn}"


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
