"""Rank and count the links in the result of a study that has a table of them."""

import numpy as np
import xarray as xr

from mcsim.base.arrays import Ints

NOT_JUDGED = "not judged"
LINK_VERDICTS = ("pass", "undecided", "fail", NOT_JUDGED)


def has_links(result: xr.Dataset) -> bool:
    """Whether a result is of a table of links. Other kinds use the dimension `link` for hops."""
    return "link_verdict" in result and "link" in result.dims


def link_counts(result: xr.Dataset) -> dict[str, int]:
    """Return the number of links with each verdict, summed over the points of a sweep."""
    return {each: int((result.link_verdict.values == each).sum()) for each in LINK_VERDICTS}


def shown_margin_db(result: xr.Dataset) -> xr.DataArray:
    """Return each margin as simulated, or else the analytic one, or else the simulation's bound.

    It is NaN only where a criterion does not apply, or a link was not judged.
    """
    analytic, simulated = (result.margin_db.isel({"method": k}, drop=True) for k in (0, -1))
    found: xr.DataArray = simulated.fillna(analytic).fillna(result.margin_high_db)
    return found


def grades_of(verdicts: xr.DataArray) -> Ints:
    """Return 0 for fail, 1 for undecided, 2 for pass and 3 for none, so the worst sort first."""
    flags = [verdicts.values == each for each in ("fail", "undecided", "pass")]
    return np.select(flags, [0, 1, 2], 3)


def ranked(result: xr.Dataset) -> list[tuple[int, int]]:
    """Return the index of each judged link, and of its worst criterion, with the worst link first.

    The worst is that with the worst verdict, and among those the least margin. A criterion that
    fails whatever the power comes before all others, so ties go by the least finite margin.
    """
    if "verdict" not in result:
        return []
    grades, margins_db = grades_of(result["verdict"]), shown_margin_db(result).values
    finite_db = np.where(np.isfinite(margins_db), margins_db, np.inf).min(axis=1)
    worst = np.lexsort((margins_db, grades))[:, 0]
    rows = np.arange(len(worst))
    order = np.lexsort((finite_db, margins_db[rows, worst], grades[rows, worst]))
    return [(int(link), int(worst[link])) for link in order if grades[link, worst[link]] < 3]


def least_over_links(result: xr.Dataset) -> xr.Dataset:
    """Return a sweep of links as a plain sweep of each criterion's least margin over them.

    A point where a link was not judged counts as failed, since that link may be the worst. Any
    other result is returned as it is.
    """
    if not has_links(result) or "verdict" not in result or "failure" not in result:
        return result
    margins = result[["margin_db", "margin_low_db", "margin_high_db"]].reset_coords(drop=True)
    margins["margin_db"] = margins.margin_db.fillna(shown_margin_db(result))
    is_whole = (result.link_failure == "").all("link")
    least = margins.min("link", keep_attrs=True).where(is_whole)
    least["margin_db"].attrs["long_name"] = "margin of the worst link"
    least["verdict"] = xr.full_like(is_whole, "", dtype="U9")
    for each in ("pass", "undecided", "fail"):
        is_found = (result.verdict == each).any("link") & is_whole
        least["verdict"] = least.verdict.where(~is_found, each)
    least["failure"] = result.failure.where(is_whole, "a link was not judged")
    own = {name: each for name, each in result.coords.items() if "link" not in each.dims}
    return least.assign_coords(own).assign_attrs(result.attrs)
