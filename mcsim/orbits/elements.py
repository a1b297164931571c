"""The `elements` key of a study, which names a TLE or OMM file and keeps what the file holds."""

from collections.abc import Mapping
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, Field

from mcsim.base.described import described
from mcsim.base.keys import Keys
from mcsim.files.notes import Notes
from mcsim.files.study_folder import located
from mcsim.orbits.element_file import read_sets
from mcsim.orbits.element_set import ElementSet


class Elements(Keys):
    """The element sets read from a file, kept in the study so that a result needs no file."""

    sets: Annotated[
        tuple[Annotated[ElementSet, AfterValidator(ElementSet.checked)], ...],
        Field(min_length=1, max_length=10**6),
    ] = described("The mean elements of each satellite, as they were read from the file.")
    warnings: tuple[str, ...] = described("What there was to warn of in the file.", default=())

    @property
    def file_warnings(self) -> tuple[str, ...]:
        """The warnings, under the name by which a study gathers those of all its files."""
        return self.warnings


def _read(value: object) -> object:
    """Read the file that `value` names into `Elements`; pass on sets that were read already."""
    if isinstance(value, Mapping | Elements):
        return value
    notes = Notes(path := located(value))
    return Elements(sets=tuple(read_sets(path, notes)), warnings=tuple(notes.warnings))


# A user names a file, and the study in a result holds the table.
ElementFile = Annotated[Elements, BeforeValidator(_read, json_schema_input_type=str | Elements)]
