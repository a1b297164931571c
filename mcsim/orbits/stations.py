"""A list of earth stations, typed or from a file."""

import os
from typing import Annotated

from pydantic import BeforeValidator, Field

from mcsim.base.errors import StudyError
from mcsim.base.folder import located
from mcsim.base.headings import Headings
from mcsim.base.tables import read_columns
from mcsim.orbits.earth import Station

PLACE_HEADINGS: Headings = {
    "latitude_deg": ("lat", "latitude N", "lat N"),
    "longitude_deg": ("lon", "long", "lng", "longitude E", "lon E"),
}


def _read(value: object) -> object:
    if not isinstance(value, str | os.PathLike):
        return value
    path = located(value)
    stations = []
    for latitude, longitude in zip(*read_columns(path, PLACE_HEADINGS).values(), strict=True):
        try:
            stations.append(Station(latitude_deg=latitude, longitude_deg=longitude))
        except StudyError as error:
            raise StudyError(f"data row {len(stations) + 1}: {error}", (), str(path)) from None
    return stations


Stations = Annotated[
    tuple[Station, ...], Field(min_length=1, max_length=10_000), BeforeValidator(_read)
]
