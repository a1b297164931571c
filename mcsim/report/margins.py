"""The table of margins and verdicts that several kinds of study share."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from mcsim.report.blocks import Blocks, Table, fixed, interval, outwards


def rows_of(result: xr.Dataset, dimension: str) -> Iterator[tuple[str, xr.Dataset]]:
    for index, name in enumerate(result[dimension].values):
        yield str(name), result.isel({dimension: index})


def margin_table(result: xr.Dataset) -> Table:
    rows = []
    for name, row in rows_of(result, "criterion"):
        analytic, simulated = row.margin_db.values
        rows.append(
            (
                name,
                "none" if np.isnan(analytic) else fixed(analytic, sign="+"),
                f"< {outwards(row.margin_high_db, 1)}"
                if np.isnan(simulated)
                else fixed(simulated, sign="+"),
                interval(row.margin_low_db, row.margin_high_db),
                row.verdict.item(),
            )
        )
    return Table(("criterion", "analytic", "simulated", "95 % interval", "verdict"), rows, (0, 4))


def margin_caption(result: xr.Dataset) -> str:
    size = f"{int(result.samples):,} samples"
    if "step_s" in result:
        size = f"{int(result.samples):,} steps of {float(result.step_s):g} s"
    return (
        f"Margins are the dB by which the interference could rise. {size}, "
        f"seed {result.attrs['seed']}."
    )


def notes(result: xr.Dataset) -> Blocks:
    """Criteria with the same note share a line."""
    for note in dict.fromkeys(result.note.values):
        if note:
            yield f"{', '.join(result.criterion.values[result.note.values == note])}: {note}"
