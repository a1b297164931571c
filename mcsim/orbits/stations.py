"""A list of earth stations: typed, from a file, or laid out by a rule."""

from collections.abc import Mapping
from typing import Annotated

from pydantic import Field, ValidatorFunctionWrapHandler, WrapValidator

from mcsim.base.keys import choose
from mcsim.files.file_keys import rows_or_file
from mcsim.files.places import read_places
from mcsim.orbits.earth import Station
from mcsim.orbits.layouts.hexagonal import HexagonalCells
from mcsim.orbits.layouts.layout import MOST_STATIONS, LaidOut, Layout, places_of
from mcsim.orbits.layouts.population import PopulationDraw


def _laid_out(value: object, as_list: ValidatorFunctionWrapHandler) -> object:
    """Turn a layout into its stations, and leave any other value to `as_list`."""
    # One station without its square brackets is a faulty list, and not a layout.
    if isinstance(value, Mapping) and value.keys() != Station.model_fields.keys():
        value = choose("model", (HexagonalCells, PopulationDraw), value)
    if not isinstance(value, Layout):
        return value if isinstance(value, LaidOut) else as_list(value)
    stations = LaidOut(
        Station(latitude_deg=latitude, longitude_deg=(longitude + 180) % 360 - 180)
        for latitude, longitude in places_of(value).tolist()
    )
    stations.layout = value
    return stations


Stations = Annotated[
    tuple[Station, ...],
    Field(min_length=1, max_length=MOST_STATIONS),
    rows_or_file(Station, read_places),
    WrapValidator(
        _laid_out, json_schema_input_type=str | list[Station] | HexagonalCells | PopulationDraw
    ),
]
