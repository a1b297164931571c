"""A result's findings as a pandas table."""

from typing import TYPE_CHECKING

import numpy as np
import xarray as xr

from mcsim.report.export import table_of
from mcsim.report.links import NOT_JUDGED
from mcsim.report.points import best_guess
from mcsim.report.saving import check_result

if TYPE_CHECKING:
    import pandas as pd

_MARGINS = ("analytic_margin_db", "simulated_margin_db", "margin_low_db", "margin_high_db")
_PLACES = ("worst_latitude_deg", "worst_longitude_deg", "worst_gso_longitude_deg")
_FAILURES = ("failure", "link_failure", "site_failure")


def summary_table(result: xr.Dataset) -> "pd.DataFrame":
    """Return the findings of a result as a `pandas.DataFrame`, with a row for each criterion.

    A sweep has those rows for each point, a table of links for each link, and a map for each site.
    The first columns say which. Then come `verdict`, `margin_db` (the simulated margin, or the only
    one that there is), both methods' margins, and the ends of the 95 % interval. The `limit`, the
    value `found`, their `unit`, and the `culprit` that has the largest share of the interference
    follow where the result holds them.

    A criterion that does not apply has no row. A point, link or site that could not be judged has
    one row, with the verdict "not judged" and the reason in `note`. A study that has no criteria
    gives the table that `mcsim export` writes.
    """
    check_result(result, "summary_table")
    if "margin_db" not in result:
        return table_of(result)
    margin_db = best_guess(result, "margin_db")
    columns = {"verdict": _verdicts(result), "margin_db": margin_db}
    columns |= {name: result.get(name, xr.DataArray(np.nan)) for name in _MARGINS}
    if "criterion_limit" in result:
        columns |= _limits(result)
    if "share_percent" in result:
        columns |= _culprits(result.share_percent, result.get("interferer_name", result.interferer))
    columns |= {name: result[name] for name in _PLACES if name in result}
    columns["note"] = result.get("note", xr.DataArray(""))
    failure = xr.DataArray("")
    for name in _FAILURES:
        failure = failure.where(failure != "", result.get(name, ""))

    dims = list(map(str, margin_db.dims))
    whole = xr.Dataset({**columns, "failure": failure, "row": _numbered(result.criterion)})
    table = whole.to_dataframe(dims).reset_index()
    is_lost = (table.verdict == "") & (table.failure != "") & (table.row == 0)
    table = table[is_lost | (table.verdict != "")].copy()
    table.loc[is_lost, ["criterion", "verdict"]] = "", NOT_JUDGED
    table.loc[is_lost, "note"] = table.failure
    labels = [str(name) for name in whole.coords if name not in dims]
    return table[[*dims[:-1], *labels, "criterion", *columns]].reset_index(drop=True)


def _numbered(labels: xr.DataArray) -> xr.DataArray:
    return labels.copy(data=np.arange(labels.size))


def _verdicts(result: xr.Dataset) -> xr.DataArray:
    """Return the verdicts. An allowance has none, and says instead whether its mask is verified."""
    if "verdict" in result:
        return result["verdict"]
    words = result["verified"].copy(data=np.where(result.verified, "verified", "not verified"))
    return words.where(result.added_percent.notnull().any("method"), "")


def _limits(result: xr.Dataset) -> dict[str, xr.DataArray]:
    """Return each criterion's limit and what was found. As on the page, that is analytic first."""
    found = result.criterion_found
    return {
        **{key: result[f"criterion_{key}"] for key in ("quantity", "bound", "limit")},
        "found": found.isel({"method": 0}, drop=True).fillna(best_guess(result, "criterion_found")),
        "simulated_found": found.reindex({"method": ["simulated"]}).squeeze("method", drop=True),
        **{key: result[f"criterion_{key}"] for key in ("unit", "source")},
    }


def _culprits(shares: xr.DataArray, labels: xr.DataArray) -> dict[str, xr.DataArray]:
    """Return the interferer with the largest share, and that share; or "" and NaN if none has."""
    known = shares.fillna(-1.0)
    largest = known.max("interferer")
    names = labels.broadcast_like(known).isel(known.argmax(["interferer"])).transpose(*largest.dims)
    return {
        "culprit": largest.copy(data=np.where(largest > 0, names, "")),
        "culprit_share_percent": largest.where(largest > 0),
    }
