"""A list of earth stations, typed or from a file."""

from typing import Annotated

from pydantic import Field

from mcsim.files.file_keys import rows_or_file
from mcsim.files.headings import Headings
from mcsim.orbits.earth import Station

PLACE_HEADINGS: Headings = {
    "latitude_deg": ("lat", "latitude N", "lat N"),
    "longitude_deg": ("lon", "long", "lng", "longitude E", "lon E"),
}

Stations = Annotated[
    tuple[Station, ...],
    Field(min_length=1, max_length=10_000),
    rows_or_file(Station, PLACE_HEADINGS),
]
