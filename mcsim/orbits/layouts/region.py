"""The keys of a region, over which stations are laid out."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from mcsim.base.described import described
from mcsim.base.errors import StudyError
from mcsim.base.keys import Keys, Number
from mcsim.orbits.earth import Longitude
from mcsim.orbits.layouts.areas import Area, Box, Circle

_Latitude = Annotated[Number, Field(ge=-90, le=90)]
_OF_A_BOX = ("south_deg", "north_deg", "west_deg", "east_deg")
_OF_A_CIRCLE = ("latitude_deg", "longitude_deg", "radius_km")


class Region(Keys):
    """A part of the Earth: a box with four edges, or a circle with a centre and a radius."""

    south_deg: _Latitude | None = described("A box's southern edge, north-positive.", default=None)
    north_deg: _Latitude | None = described("A box's northern edge, north-positive.", default=None)
    west_deg: Longitude | None = described("A box's western edge, east-positive.", default=None)
    east_deg: Annotated[Number, Field(ge=-180, le=720)] | None = described(
        "A box's eastern edge, east-positive. The box runs eastwards to it from `west_deg`.",
        default=None,
    )
    latitude_deg: _Latitude | None = described(
        "The latitude of a circle's centre, north-positive.", default=None
    )
    longitude_deg: Longitude | None = described(
        "The longitude of a circle's centre, east-positive.", default=None
    )
    radius_km: Annotated[Number, Field(ge=0.001, le=20_000)] | None = described(
        "A circle's radius, along the ground.", default=None
    )

    @model_validator(mode="after")
    def _check_shape(self) -> Self:
        area_of(self)
        return self


def area_of(region: Region) -> Area:
    """Return a region's box or circle. Raises `StudyError` unless its keys make exactly one."""
    given = {key: value for key, value in region if value is not None}
    shapes = [keys for keys in (_OF_A_BOX, _OF_A_CIRCLE) if given.keys() & keys]
    if len(shapes) != 1:
        raise StudyError(
            "must be either a box or a circle; give south_deg, north_deg, west_deg and east_deg, "
            "or latitude_deg, longitude_deg and radius_km"
        )
    for key in shapes[0]:
        if key not in given:
            raise StudyError("is missing; add it", (key,))
    return Circle(**given) if "radius_km" in given else _box(**given)


def _box(south_deg: float, north_deg: float, west_deg: float, east_deg: float) -> Box:
    if north_deg <= south_deg:
        problem = f"must be above south_deg, which is {south_deg:g}; latitudes are north-positive"
        raise StudyError(problem, ("north_deg",))
    width_deg = east_deg - west_deg if east_deg >= west_deg else (east_deg - west_deg) % 360
    if not 0 < (width_deg := round(width_deg, 11)) <= 360:
        raise StudyError(
            f"makes the box {width_deg:g} degrees wide; for all longitudes, give west_deg = -180 "
            "and east_deg = 180",
            ("east_deg",),
        )
    # Edges that are swapped would otherwise pass, as the rest of the way round the Earth.
    if east_deg < west_deg and width_deg > 180:
        raise StudyError(
            f"is west of west_deg; swap them, or write {west_deg + width_deg:g} if the box is "
            f"meant to be {width_deg:g} degrees wide",
            ("east_deg",),
        )
    return Box(south_deg, north_deg, west_deg, width_deg)
