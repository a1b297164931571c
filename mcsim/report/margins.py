"""The table of margins and verdicts that several kinds of study share."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from mcsim.base.arrays import Floats
from mcsim.report.blocks import Blocks, Table, figures, fixed, interval, outwards

MARGIN_HEADINGS = ("analytic", "simulated", "95 % interval", "verdict")


def rows_of(result: xr.Dataset, dimension: str) -> Iterator[tuple[str, xr.Dataset]]:
    """Yield each label along `dimension` as text, with the result's slice at that label."""
    for index, name in enumerate(result[dimension].values):
        yield str(name), result.isel({dimension: index})


def margin_table(result: xr.Dataset) -> Table:
    """Return the table of each criterion's margins in dB, 95 % interval and verdict."""
    keys = ("margin_db", "margin_low_db", "margin_high_db", "verdict")
    columns = zip(result.criterion.values, *(result[key].values for key in keys), strict=True)
    rows = [(str(name), *margin_cells(*own)) for name, *own in columns]
    return Table(("criterion", *MARGIN_HEADINGS), rows, (0, 4))


def margin_cells(both: Floats, low: float, high: float, verdict: str) -> tuple[str, ...]:
    """Return the four cells under `MARGIN_HEADINGS` for one criterion.

    `both` holds the analytic and simulated margins in dB, or a single margin that is shown as
    simulated. Where the simulation has no estimate, its cell gives the upper bound `high`, or
    "none" if the interval has no width because there was nothing to simulate.
    """
    analytic, simulated = both[0] if len(both) > 1 else np.nan, both[-1]
    seen, ends = fixed(simulated, sign="+"), interval(low, high)
    if np.isnan(simulated):
        seen, ends = ("none", "") if low == high else (f"< {outwards(high, 1)}", ends)
    return "none" if np.isnan(analytic) else fixed(analytic, sign="+"), seen, ends, str(verdict)


def margin_caption(result: xr.Dataset) -> str:
    """Return the caption of the margin table: what a margin means, the sample count and seed."""
    size = f"{int(result.samples):,} samples"
    if "step_s" in result:
        size = f"{int(result.samples):,} steps of {float(result.step_s):g} s"
    drawn = f" {size}, seed {result.attrs['seed']}." if result.samples else ""
    is_fixed = result.margin_db[:, -1].isnull() & (result.margin_low_db == result.margin_high_db)
    fixed_note = " Those that do not vary with time need no simulation." * bool(is_fixed.any())
    return f"Margins are the dB by which the interference could rise.{fixed_note}{drawn}"


def time_share(result: xr.Dataset, name: str) -> str:
    """Return the variable `{name}_percent` in words, by both methods.

    The simulated value comes with its 95 % interval, or as an upper bound if it has no estimate.
    """
    analytic, simulated = result[f"{name}_percent"].values
    low, high = (figures(result[f"{name}_{end}_percent"], 3) for end in ("low", "high"))
    seen = f"< {high} %" if np.isnan(simulated) else f"{figures(simulated)} % ({low} to {high})"
    return f"{figures(analytic)} % analytic, {seen} simulated"


def notes(result: xr.Dataset) -> Blocks:
    """Yield a line for each distinct note, headed by the criteria that it applies to."""
    for note in dict.fromkeys(result.note.values):
        if note:
            yield f"{', '.join(result.criterion.values[result.note.values == note])}: {note}"


def doubtful_notes(result: xr.Dataset, noun: str) -> Blocks:
    """Yield a line for each criterion that is imprecise, or differs between the methods, anywhere.

    The result has many points or sites, and `noun` is the word for one.
    """
    for name in result.criterion.values:
        own = result.sel(criterion=name)
        doubted = own.note.values[~(own.precision_met & own.methods_agree).values]
        if found := list(filter(None, doubted)):
            yield f"{name}, at {len(found):,} {noun}(s), such as: {found[0]}"
