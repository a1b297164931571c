"""The keys of a map of margins, and of a search for the worst case."""

import math
from typing import Self

from pydantic import model_validator

from mcsim.analyses.sharing.study import SharingStudy
from mcsim.analyses.study import geometry_key
from mcsim.base.accepted import Table
from mcsim.base.described import described
from mcsim.base.errors import StudyError, under
from mcsim.orbits.layouts.region import area_of
from mcsim.study.sites.features import terrain_of
from mcsim.study.sites.grid import MOST_PLACES, Grid, grid_of
from mcsim.study.sites.keys import MapGrid, Sites, WorstCaseSearch, arc_of
from mcsim.study.sites.placing import UnplacedStudy, first_valid, ground_ties
from mcsim.study.sites.space import Space, gso_elevation, ticks
from mcsim.study.sites.terrain import Terrain

_NO_VIEW = (
    "has no site that sees {} at {:g} degrees of elevation or more; check the longitudes, which "
    "are east-positive"
)


class MapStudy(UnplacedStudy):
    """A sharing study that judges its victim at every site of a grid.

    The result has the dimensions `latitude_deg` and `longitude_deg`.
    """

    map: Table[MapGrid] = described("The grid of sites.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        _check_sites(self, "map", self.map, has_gso=self.victim.satellite is not None)
        at_one_site(self)
        return self


class WorstCaseStudy(UnplacedStudy):
    """A sharing study that searches for the site and GSO longitude with the least margin.

    Each criterion gets its own worst place, and its margin there from fresh samples.
    """

    worst_case: Table[WorstCaseSearch] = described("Where to search, and how finely.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        arc, victim = arc_of(self.worst_case), self.victim
        for key in ("satellite", "tracking", "pointing") if arc else ():
            if getattr(victim, key):
                problem = "is given as well as the range of GSO longitudes in worst_case; keep one"
                raise StudyError(problem, ("victim", key))
        _check_sites(self, "worst_case", self.worst_case, has_gso=bool(arc or victim.satellite))
        if arc and victim.uplink and (station := victim.uplink.station):
            for gso in ticks(*arc, 10):
                if gso_elevation(station.latitude_deg, gso - station.longitude_deg) < 0:
                    raise StudyError(
                        f"takes in the GSO longitude {gso:g}, which the uplink's station cannot "
                        "see; narrow the range",
                        ("worst_case",),
                    )
        at_one_site(self)
        return self


def map_grid(study: MapStudy) -> Grid:
    """Return a map's sites. Raises `StudyError` if there are too many, or none with a link."""
    satellite = study.victim.satellite
    with under("map"):
        grid = grid_of(study.map, satellite.longitude_deg if satellite else None)
    if not grid.has_link.any():
        problem = _NO_VIEW.format("the victim's satellite", study.map.min_elevation_deg)
        raise StudyError(problem, ("map", "region"))
    return grid


def search_terrain(study: WorstCaseStudy) -> Terrain:
    """Return what a search covers. Raises `StudyError` if that is too many places, or none."""
    keys, satellite = study.worst_case, study.victim.satellite
    arc = (satellite.longitude_deg,) * 2 if satellite else arc_of(keys)
    space = Space(area_of(keys.region), arc, keys.min_elevation_deg, not ground_ties(study))
    if space.latitudes is None:
        whose = "the victim's satellite" if satellite else "the range of GSO longitudes"
        raise StudyError(_NO_VIEW.format(whose, keys.min_elevation_deg), ("worst_case", "region"))
    widths = [space.area.bounds.width_deg, arc[1] - arc[0] if arc else 0]
    if space.is_symmetric:
        widths = [sum(widths)]
    widths.append(space.latitudes[1] - space.latitudes[0])
    if (count := math.prod(int(each / keys.step_deg) + 1 for each in widths)) > MOST_PLACES:
        raise StudyError(
            f"makes a first grid of {count:,} places, and the limit is {MOST_PLACES:,}; raise it",
            ("worst_case", "step_deg"),
        )
    return terrain_of(study, space, keys.step_deg)


def at_one_site(study: MapStudy | WorstCaseStudy) -> SharingStudy:
    """Return the plain study of one place, or raise `StudyError` if it seems valid at none."""
    if isinstance(study, MapStudy):
        return first_valid(study, map_grid(study).places, moves_satellite=False)
    places = search_terrain(study).grid().places
    return first_valid(study, places, moves_satellite=arc_of(study.worst_case) is not None)


def _check_sites(study: UnplacedStudy, table: str, sites: Sites, *, has_gso: bool) -> None:
    if sites.min_elevation_deg and not has_gso:
        problem = "is for a victim with a GSO satellite; remove it"
        raise StudyError(problem, (table, "min_elevation_deg"))
    if study.run.max_seconds is not None:
        raise StudyError(
            f"cannot cut a study with [{table}] short; remove it, and raise {table}.step_deg or "
            "run.precision_db",
            ("run", "max_seconds"),
        )


@geometry_key.register
def _unplaced_study_geometry(study: UnplacedStudy) -> None:
    return None
