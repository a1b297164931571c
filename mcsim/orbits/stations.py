"""The type of a key that lists earth stations, either in the study itself or in a table file."""

from typing import Annotated

from pydantic import Field

from mcsim.files.file_keys import rows_or_file
from mcsim.files.headings import Headings
from mcsim.orbits.earth import Station

# Other headings under which a table may give these columns.
PLACE_HEADINGS: Headings = {
    "latitude_deg": ("lat", "latitude N", "lat N"),
    "longitude_deg": ("lon", "long", "lng", "longitude E", "lon E"),
}

Stations = Annotated[
    tuple[Station, ...],
    Field(min_length=1, max_length=10_000),
    rows_or_file(Station, PLACE_HEADINGS),
]
