"""The `[map]` and `[worst_case]` tables of a sharing study."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from mcsim.base.accepted import Table
from mcsim.base.described import described
from mcsim.base.errors import StudyError
from mcsim.base.keys import Count, Keys, Number
from mcsim.orbits.earth import Longitude
from mcsim.orbits.layouts.region import Region

_Step = Annotated[Number, Field(ge=0.001, le=90)]


class Sites(Keys):
    """The sites at which a victim is judged."""

    region: Table[Region] = described("The box or circle that holds the victim's sites.")
    min_elevation_deg: Annotated[Number, Field(ge=0, lt=90)] = described(
        "The lowest elevation at which the victim uses its GSO satellite. A site that sees it "
        "lower is not judged.",
        default=0.0,
    )


class MapGrid(Sites):
    """A grid of sites for the victim: a study's `[map]` table."""

    step_deg: _Step = described("The spacing of the sites, in both latitude and longitude.")


class WorstCaseSearch(Sites):
    """Where to search for the victim's least margin, and how finely: a `[worst_case]` table."""

    gso_west_deg: Longitude | None = described(
        "The western end of the range of GSO longitudes, east-positive. Without a range, the "
        "victim keeps its own satellite.",
        default=None,
    )
    gso_east_deg: Annotated[Number, Field(ge=-180, le=720)] | None = described(
        "The eastern end of that range, which runs eastwards to it from `gso_west_deg`.",
        default=None,
    )
    step_deg: _Step = described(
        "The spacing of the first grid, in latitude, longitude and GSO longitude.", default=5.0
    )
    resolution_deg: _Step = described(
        "The step at which the search stops refining a peak of interference.", default=0.05
    )
    peaks: Annotated[Count, Field(ge=1, le=1000)] = described(
        "The most peaks of the grid that are refined for each criterion. As many again are "
        "refined among the seeds.",
        default=8,
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        arc_of(self)
        if self.resolution_deg > self.step_deg:
            raise StudyError(
                f"is {self.resolution_deg:g}, which is above step_deg; make it smaller",
                ("resolution_deg",),
            )
        return self


def arc_of(search: WorstCaseSearch) -> tuple[float, float] | None:
    """Return the ends of a search's range of GSO longitudes, with the eastern one the greater."""
    west, east = search.gso_west_deg, search.gso_east_deg
    if west is None or east is None:
        if west != east:
            missing = "gso_west_deg" if west is None else "gso_east_deg"
            raise StudyError("is missing, and a range needs both its ends; add it", (missing,))
        return None
    width = east - west if east >= west else (east - west) % 360
    if width > 360:
        raise StudyError(
            f"makes the range {width:g} degrees wide; for the whole arc, give gso_west_deg = -180 "
            "and gso_east_deg = 180",
            ("gso_east_deg",),
        )
    # Ends that are swapped would otherwise pass, as the rest of the way round the Earth.
    if east < west and width > 180:
        raise StudyError(
            f"is west of gso_west_deg; swap them, or write {west + width:g} if the range is meant "
            f"to be {width:g} degrees wide",
            ("gso_east_deg",),
        )
    return west, west + width
