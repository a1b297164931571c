"""The table that gives each link's verdict by its binding criterion."""

import numpy as np
import xarray as xr

from mcsim.report.blocks import Table, fixed, interval
from mcsim.report.criteria import stated
from mcsim.report.links import NOT_JUDGED, ranked, shown_margin_db
from mcsim.report.reasons.shares import whole_percent

_STATED = ("quantity", "bound", "unit", "source", "limit", "found")


def link_table(result: xr.Dataset) -> Table:
    """Return a row for each link, with the worst first and any that were not judged last.

    A column that no link has a value for is left out, as in a result of an earlier mcsim.
    """
    rows, links = [], result.link.values.tolist()
    if order := ranked(result):
        margins_db = shown_margin_db(result).values
        keys = [f"criterion_{key}" for key in _STATED] + ["methods_agree"]
        slim = result[[key for key in keys if key in result]].reset_coords(drop=True)
    for at in order:
        name = str(result.criterion.values[at[1]])
        words = stated(slim.isel(link=at[0]), name)
        values = (words.limit, words.found) if words else ("", "")
        low_db, high_db = result["margin_low_db"].values[at], result["margin_high_db"].values[at]
        rows.append(
            (
                links[at[0]],
                name,
                words.quantity if words else "",
                *(each.replace("% of the time", "%") for each in values),
                fixed(margins_db[at], sign="+"),
                interval(low_db, high_db) if low_db != high_db else "",
                _culprit(result, at),
                str(result["verdict"].values[at]),
            )
        )
    judged = {link for link, _ in order}
    rows += [(name, *[""] * 7, NOT_JUDGED) for k, name in enumerate(links) if k not in judged]
    headings = ["link", "criterion", "quantity", "limit", "found", "margin (dB)", "95 % interval"]
    headings += ["main culprit", "verdict"]
    kept = [k for k in range(len(headings)) if any(row[k] for row in rows)]
    # The quantity needs its column only if it differs between links, as the rows of a mask do.
    if len({row[1:3] for row in rows}) == len({row[1] for row in rows}):
        kept = [k for k in kept if headings[k] != "quantity"]
    left = tuple(place for place, k in enumerate(kept) if k in (0, 1, 2, 7, 8))
    return Table([headings[k] for k in kept], [[row[k] for k in kept] for row in rows], left)


def key_to(table: Table) -> str:
    """Return the sentences that explain the table of links."""
    return (
        "Each link is given by its binding criterion, which is the one with the worst verdict and "
        "the least margin."
    ) + " The main culprit is the interferer with the largest share of the power there." * (
        "main culprit" in table.headings
    )


def _culprit(result: xr.Dataset, at: tuple[int, int]) -> str:
    """Return the interferer with the largest share at a link and criterion, and that share."""
    if "share_percent" not in result:
        return ""
    shares = (
        result["share_percent"].variable.transpose("link", "criterion", "interferer").values[at]
    )
    if np.isnan(shares).all():
        return ""
    name = result["interferer"].values[np.nanargmax(shares)]
    return f"{name} ({whole_percent(np.nanmax(shares))})" if len(shares) > 1 else str(name)
