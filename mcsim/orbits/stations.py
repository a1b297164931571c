"""A list of earth stations, typed or from a file."""

from typing import Annotated

from pydantic import Field

from mcsim.files.file_keys import rows_or_file
from mcsim.files.places import read_places
from mcsim.orbits.earth import Station

Stations = Annotated[
    tuple[Station, ...], Field(min_length=1, max_length=10_000), rows_or_file(Station, read_places)
]
