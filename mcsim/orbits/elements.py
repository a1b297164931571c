"""The `elements` key of a study, which names a TLE or OMM file and keeps what the file holds."""

from collections.abc import Mapping
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, Field

from mcsim.base.described import described
from mcsim.base.errors import StudyError
from mcsim.base.keys import Keys
from mcsim.files.study_folder import located
from mcsim.files.text import read_text
from mcsim.orbits.element_set import ElementSet
from mcsim.orbits.omm import is_omm, parse_omm
from mcsim.orbits.tle import parse_tle


class Elements(Keys):
    """The element sets read from a file, kept in the study so that a result needs no file."""

    sets: Annotated[
        tuple[Annotated[ElementSet, AfterValidator(ElementSet.checked)], ...],
        Field(min_length=1, max_length=10**6),
    ] = described("The mean elements of each satellite, as they were read from the file.")
    warnings: tuple[str, ...] = described("What there was to warn of in the file.", default=())


def _read(value: object) -> object:
    """Read the file that `value` names into `Elements`; pass on sets that were read already.

    Only the newest epoch of each satellite is kept. A file that is malformed or holds no element
    sets raises `StudyError`.
    """
    if isinstance(value, Mapping | Elements):
        return value
    path = located(value)
    text = read_text(path)
    try:
        sets, warnings = (parse_omm(text), []) if is_omm(text) else parse_tle(text)
        if not sets:
            raise StudyError(
                "holds no element sets; give a TLE file, or an OMM in CSV, JSON or XML"
            )
    except StudyError as error:
        raise error.in_file(path) from None
    sets, repeats = _newest(sets)
    if repeats:
        warnings.append(
            f"{repeats:,} sets are older ones of the same satellites, and are left out."
        )
    return Elements(
        sets=tuple(sets), warnings=tuple(f"In {path.name}, {each}" for each in warnings)
    )


def _newest(sets: list[ElementSet]) -> tuple[list[ElementSet], int]:
    """Return the sets at each catalogue number's newest epoch, and how many were dropped.

    A catalogue's history lists one satellite at many epochs. A filing may give many satellites one
    number and one epoch, so sets that share the newest epoch are all kept, except for exact copies.
    """
    newest: dict[int, float] = {}
    for each in sets:
        newest[each.number] = max(newest.get(each.number, 0), each.epoch_days)
    kept = list(dict.fromkeys(each for each in sets if each.epoch_days == newest[each.number]))
    return kept, len(sets) - len(kept)


ElementFile = Annotated[Elements, BeforeValidator(_read, json_schema_input_type=str)]
