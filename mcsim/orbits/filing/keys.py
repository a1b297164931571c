"""The `filing` key of a study, which names a filing's tables and keeps what they hold."""

import os
from collections import Counter
from numbers import Real
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from mcsim.base.accepted import TablesOrFile
from mcsim.base.described import described
from mcsim.base.errors import StudyError, under
from mcsim.base.keys import Count
from mcsim.base.messages import shown
from mcsim.base.phrases import counted, listed
from mcsim.files.file_keys import ReadsFiles
from mcsim.files.study_folder import located
from mcsim.orbits.filing.rows import (
    ANY,
    MaskLink,
    Phase,
    Plane,
    read_mask_links,
    read_phases,
    read_planes,
)
from mcsim.orbits.filing.table import NO_NOTICE
from mcsim.orbits.system import MOST_SATELLITES

_READERS = {"planes": read_planes, "phases": read_phases, "mask_links": read_mask_links}


def _rows(value: object) -> object:
    if not isinstance(value, list | tuple):
        raise StudyError('must be the name of a table in quotes, such as "orbit.csv"')
    return value


# A user names a file, and the study in a result holds its rows.
_ROWS = BeforeValidator(_rows, json_schema_input_type=str | list[Any])
_Planes = Annotated[tuple[Annotated[Plane, AfterValidator(Plane.checked)], ...], _ROWS]
_Phases = Annotated[tuple[Annotated[Phase, AfterValidator(Phase.checked)], ...], _ROWS]
_Links = Annotated[tuple[Annotated[MaskLink, AfterValidator(MaskLink.checked)], ...], _ROWS]


class Filing(ReadsFiles):
    """A system's orbits, from the tables of its ITU filing as CSV files or workbooks.

    The rows are kept and the files' names are not, so a result does not depend on the files.
    """

    planes: TablesOrFile[_Planes] = described(
        "The filing's table `orbit`, with a row for each orbital plane."
    )
    phases: TablesOrFile[_Phases] = described(
        "The filing's table `phase`, with a row for each satellite."
    )
    mask_links: TablesOrFile[_Links | None] = described(
        "The filing's table `mask_lnk1`, which says which masks each plane or satellite uses.",
        default=None,
    )
    ntc_id: Annotated[Count, Field(ge=1)] | None = described(
        "The notice to take, if the tables hold several.", default=None
    )
    orbit_set_id: Annotated[Count, Field(ge=0)] | None = described(
        "The configuration to take, if the filing has several that exclude each other. By default "
        "all the planes are taken together.",
        default=None,
    )

    def _build(self, keys: dict[str, Any]) -> None:
        with under("ntc_id"):
            ntc_id = _notice(keys.get("ntc_id"))
        for key, read in _READERS.items():
            if isinstance(keys.get(key), str | os.PathLike):
                with under(key):
                    keys[key] = read(located(keys[key]), ntc_id)
        super()._build(keys)

    @model_validator(mode="after")
    def _check(self) -> Self:
        _check_notices(self)
        _check_satellites(self)
        _check_links(self)
        sets = sorted({plane.orbit_set_id for plane in self.planes} - {ANY})
        if self.orbit_set_id is not None and self.orbit_set_id not in sets:
            advice = f"choose among {listed(sets)}" if sets else "remove it"
            raise StudyError(f"is that of no plane; {advice}", ("orbit_set_id",))
        return self


def chosen_planes(filing: Filing) -> list[Plane]:
    """Return the planes of the chosen configuration, and those that belong to none, by number."""
    wanted = filing.orbit_set_id
    return sorted(
        each for each in filing.planes if wanted is None or each.orbit_set_id in (wanted, ANY)
    )


def _notice(value: object) -> int | None:
    """Check `ntc_id` ahead of the other keys, because the tables are read by it."""
    if value is None:
        return None
    if isinstance(value, bool) or not isinstance(value, Real) or value % 1 or value < 1:
        raise StudyError(f"must be a notice's number, without quotes, not {shown(value)}")
    return int(float(value))


def _check_notices(filing: Filing) -> None:
    notice = filing.ntc_id
    for key in _READERS:
        for own in sorted({row.ntc_id for row in getattr(filing, key) or ()} - {NO_NOTICE}):
            if own != (notice := notice or own):
                problem = f"is of the notice {own}, not {notice}; give the tables of one notice"
                raise StudyError(problem, (key,))


def _check_satellites(filing: Filing) -> None:
    """Refuse repeated rows, satellites without a plane, and planes with the wrong number."""
    if not 0 < len(filing.phases) <= MOST_SATELLITES:
        problem = f"has {len(filing.phases):,} satellites; give from 1 to {MOST_SATELLITES:,}"
        raise StudyError(problem, ("phases",))
    planes = Counter(plane.orb_id for plane in filing.planes)
    if again := [orb_id for orb_id, rows in planes.items() if rows > 1]:
        raise StudyError(f"repeats orb_id {listed(again)}; give each plane one row", ("planes",))
    for (orb_id, number), rows in Counter(phase[:2] for phase in filing.phases).items():
        if rows > 1:
            problem = f"repeats orb_sat_id {number} of orb_id {orb_id}; give each satellite one row"
            raise StudyError(problem, ("phases",))
    sizes = Counter(phase.orb_id for phase in filing.phases)
    if orphans := [orb_id for orb_id in sizes if orb_id not in planes]:
        raise StudyError(
            f"has satellites with orb_id {listed(orphans)}, which the table of planes lacks; add "
            "the planes, or remove the satellites",
            ("phases",),
        )
    for plane in filing.planes:
        if sizes[plane.orb_id] != plane.nbr_sat_pl:
            raise StudyError(
                f"has {counted(sizes[plane.orb_id], 'satellite')} with orb_id {plane.orb_id}, and "
                f"that plane's nbr_sat_pl is {plane.nbr_sat_pl}; give each satellite one row",
                ("phases",),
            )


def _check_links(filing: Filing) -> None:
    if not filing.mask_links:
        return
    if any(plane.mask_id != ANY for plane in filing.planes):
        raise StudyError(
            "is given as well as the planes' column mask_id; keep one", ("mask_links",)
        )
    known = {(ANY, ANY), *((each.orb_id, ANY) for each in filing.planes)}
    known |= {phase[:2] for phase in filing.phases}
    for link in filing.mask_links:
        if (link.orb_id, link.orb_sat_id) not in known:
            satellite = f"satellite {link.orb_sat_id} of " * (link.orb_sat_id != ANY)
            raise StudyError(
                f"links mask {link.mask_id} to {satellite}orb_id {link.orb_id}, which the filing "
                "lacks; mend the row, or leave the cell empty to mean all",
                ("mask_links",),
            )
