"""Run a map: judge the victim at each site of a grid."""

import numpy as np
import xarray as xr

from mcsim.base.errors import StudyError
from mcsim.engine.workers import Workers
from mcsim.margins.variables import variable
from mcsim.study.site_runs.judging import first_failure, judge_places, spread
from mcsim.study.sites.placing import fixed_warnings, ground_ties
from mcsim.study.sites.study import MapStudy, map_grid

_DIMS = ("latitude_deg", "longitude_deg")


def compute(study: MapStudy, workers: Workers) -> tuple[xr.Dataset, list[str]]:
    """Return a map's result and its warnings. Raises `StudyError` if no site can be judged."""
    grid = map_grid(study)
    sites = grid.places
    # With no satellite and no tie to the ground, the first site of a row stands for all of it.
    if study.victim.satellite is None and not ground_ties(study):
        firsts = {site.latitude: site for site in reversed(sites)}
        sites = [firsts[site.latitude] for site in sites]
    indices = {site: index for index, site in enumerate(dict.fromkeys(sites))}
    found, failures, warnings = judge_places(study, list(indices), workers, moves_satellite=False)
    if found is None:
        first = first_failure(list(indices), failures, has_gso=False)
        raise StudyError(f"has no site that can be judged. {first}", ("map", "region"))

    rows = np.full(grid.has_link.shape, -1)
    rows[grid.has_link] = [indices[site] for site in sites]
    why = np.array([*failures, ""])[rows]
    result = spread(found, xr.Variable(_DIMS, rows))
    has_verdict = (result.verdict.values != "").any(axis=-1)
    cases = [~grid.is_inside, why != "", has_verdict]
    status = np.select(cases, ["outside", "failed", "judged"], "no view")
    result = result.assign(
        site_status=variable(_DIMS, status, "1", "judged, failed, no view or outside"),
        site_failure=variable(_DIMS, why, "1", "why the site could not be judged"),
    )
    result = result.assign_coords(
        latitude_deg=variable(_DIMS[0], grid.latitudes, "degrees_north", "latitude of the site"),
        longitude_deg=variable(_DIMS[1], grid.longitudes, "degrees_east", "longitude of the site"),
    )
    if failed := np.count_nonzero(why):
        first = first_failure(list(indices), failures, has_gso=False)
        warnings.append(f"{failed:,} site(s) could not be judged. {first}")
    return result, [*fixed_warnings(study), *warnings]
