"""Choose the link, site or point of a result whose criteria the page gives in full."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from mcsim.report.links import grades_of, has_links, ranked, shown_margin_db
from mcsim.report.places import site_in_words
from mcsim.report.points import place_label, point_of, swept


class Focus(NamedTuple):
    """The result of one study, with only the criteria that were judged in it.

    `where` names it, as in "the worst link, Denver". It is empty if the result has no others.
    """

    one: xr.Dataset
    where: str


def focus_of(result: xr.Dataset) -> Focus | None:
    """Return the part with the worst verdict and least margin, or None if nothing was judged."""
    if "margin_db" not in result or not (verdicts_of(result) != "").any():
        return None
    names = []
    if point := worst_point(result):
        names.append(f"the worst point, {place_label(result, point)}")
        result = point_of(result, point)
    if has_links(result):
        result = result.isel(link=ranked(result)[0][0])
        names.append(f"{'its' if point else 'the'} worst link, {result.link.item()}")
    elif "site_status" in result:
        result = result.isel(_worst(result))
        site = site_in_words(result.latitude_deg.item(), result.longitude_deg.item())
        names.append(f"the worst site, {site}")
    return Focus(result.isel(criterion=verdicts_of(result).values != ""), ", and ".join(names))


def worst_point(result: xr.Dataset) -> dict[str, int]:
    """Return the indices of the point of a sweep that `focus_of` chooses."""
    return {dim: index for dim, index in _worst(result).items() if dim in swept(result)}


def verdicts_of(result: xr.Dataset) -> xr.DataArray:
    """Return the verdicts. A mask's objective has "pass" if it is verified, and else "fail"."""
    if "verdict" in result:
        return result["verdict"]
    words = np.where(result.verified.values == 1, "pass", "fail")
    return result["verified"].copy(data=words).where(result.margin_high_db.notnull(), "")


def worst_first(one: xr.Dataset) -> list[int]:
    """Return the indices of the criteria of a single study, by their verdicts and then margins."""
    return list(np.lexsort((shown_margin_db(one).values, grades_of(verdicts_of(one)))).tolist())


def _worst(result: xr.Dataset) -> dict[str, int]:
    """Return the index of the worst verdict along each dimension but that of the criteria."""
    verdicts = verdicts_of(result)
    dims, grades = verdicts.dims, grades_of(verdicts)
    margins_db = shown_margin_db(result).transpose(*dims).values
    first = np.lexsort((margins_db.ravel(), grades.ravel()))[0]
    at = zip(dims, np.unravel_index(first, grades.shape), strict=True)
    return {str(dim): int(index) for dim, index in at if dim != "criterion"}
