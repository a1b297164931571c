"""List links with their criteria's own limits and values, narrowly enough for a terminal."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from mcsim.report.blocks import Table
from mcsim.report.criteria import stated
from mcsim.report.margins import margin_cells

_HEADINGS = ("link", "criterion", "limit", "found", "margin", "95 % interval", "verdict")


def in_own_terms(result: xr.Dataset, pairs: Sequence[tuple[int, int]]) -> Table:
    """Return a row for each pair of a link's and a criterion's index.

    The margin is the simulated one, or the analytic one if the simulation has no estimate.
    """
    keys = ("margin_db", "margin_low_db", "margin_high_db", "verdict")
    rows = []
    for at in pairs:
        name = str(result.criterion.values[at[1]])
        both, *others = (result[key].values[at] for key in keys)
        analytic, simulated, *rest = margin_cells(both, *others)
        margin = analytic if np.isnan(both[-1]) and not np.isnan(both[0]) else simulated
        terms = _terms(result.isel(link=at[0]), name)
        rows.append((str(result.link.values[at[0]]), name, *terms, margin, *rest))
    return Table(_HEADINGS, rows, (0, 1, len(_HEADINGS) - 1))


def _terms(link: xr.Dataset, criterion: str) -> tuple[str, str]:
    """Return the limit and the value found, without the words that the table of criteria gives."""
    if not (own := stated(link, criterion)):
        return "-", "-"
    unit = "%" if own.unit.startswith("%") else own.unit
    limit, found = (each.replace(own.unit, unit) for each in (own.limit, own.found))
    return limit.removeprefix("at most "), found
