"""The keys of an examined system: its orbits, its pfd masks and its operating parameters."""

from dataclasses import replace
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from mcsim.base.accepted import OrText, Table, Tables
from mcsim.base.described import described
from mcsim.base.keys import Count, Keys, Number, exactly_one
from mcsim.orbits.elements import ElementFile
from mcsim.orbits.filing.keys import Filing
from mcsim.orbits.operating import ALL_PLANES, ByAngle, Operating
from mcsim.orbits.operating_file import OperatingFile, sets_of
from mcsim.orbits.shell import Shell
from mcsim.orbits.system import check_size
from mcsim.radio.masks.key import MaskFile
from mcsim.radio.masks.use import MaskUses, check_uses


class FiledSystem(Keys):
    """A non-GSO system as it is filed: its orbits, pfd masks and operating parameters.

    A rule that is given as a key holds at every latitude, and replaces that rule in the file of
    operating parameters.
    """

    shells: Tables[Annotated[tuple[Shell, ...], Field(min_length=1, max_length=200)] | None] = (
        described("The system's Walker shells. Give this, `filing` or `elements`.", default=None)
    )
    filing: Table[Filing | None] = described(
        "The filing's own tables of orbital planes and phases.", default=None
    )
    elements: OrText[ElementFile | None] = described(
        "A file of element sets, as TLE or OMM. It needs `[time]`.", default=None
    )
    pfd_mask: OrText[MaskFile] = described("An XML file of one or more pfd masks.")
    mask_use: Tables[MaskUses | None] = described(
        "The masks to examine, and the satellites that use each. By default every satellite uses "
        "every mask, or those that its filing links to it, and the bands of one satellite's masks "
        "may not overlap.",
        default=None,
    )
    mask_offset_db: Annotated[Number, Field(ge=-100, le=100)] = described(
        "A change in power, which is added to every level of the masks.", default=0.0
    )
    operating_parameters: OrText[OperatingFile | None] = described(
        "An XML file of operating parameters, whose rules may vary with latitude and band. "
        "By default they are those in the file of masks, if it has any.",
        default=None,
    )
    min_elevation_deg: Annotated[Number, Field(ge=0, lt=90)] | None = described(
        "The least elevation at which a satellite serves a station. Without a file of operating "
        "parameters, it is 0.",
        default=None,
    )
    gso_avoidance_deg: Annotated[Number, Field(ge=0, le=80)] | None = described(
        "The exclusion angle. A satellite serves a station only if the station sees it at least "
        "this far from the GSO arc. Without a file of operating parameters, it is 0.",
        default=None,
    )
    co_frequency: Annotated[Count, Field(ge=0, le=10**6)] | None = described(
        "How many satellites may serve one place on one frequency at once. Without a file of "
        "operating parameters, it is 1.",
        default=None,
    )
    min_angle_deg: Annotated[Number, Field(ge=0, le=180)] | None = described(
        "The least angle at a station between the satellites that serve it. Without a file of "
        "operating parameters, it is 0.",
        default=None,
    )
    min_duration_s: Annotated[Number, Field(ge=0, le=86_400)] | None = described(
        "The shortest time for which a satellite is tracked. Without a file of operating "
        "parameters, it is 0.",
        default=None,
    )
    min_height_km: Annotated[Number, Field(ge=0, le=100_000)] | None = described(
        "The least height at which a satellite serves a station. By default it serves from any.",
        default=None,
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        exactly_one(self, "shells", "filing", "elements")
        check_size(self.shells or ())
        check_uses(self.pfd_mask.masks, self.mask_use)
        return self


def operating_sets(system: FiledSystem) -> list[Operating]:
    """Return the system's sets of operating parameters, with the rules of its keys in each."""
    own: dict[str, Any] = {}
    if system.min_elevation_deg is not None:
        own["elevations"] = ((0.0, ByAngle.constant(system.min_elevation_deg)),)
    if system.gso_avoidance_deg is not None:
        own["exclusions"] = {ALL_PLANES: ByAngle.constant(system.gso_avoidance_deg)}
    if system.co_frequency is not None:
        own["co_frequency"] = ByAngle.constant(system.co_frequency)
    if system.min_duration_s is not None:
        own["durations_s"] = ByAngle.constant(system.min_duration_s)
    if system.min_angle_deg is not None:
        own["min_angle_deg"] = system.min_angle_deg
    filed = system.operating_parameters
    sets = filed.sets if filed else sets_of(system.pfd_mask.operating_rows)
    return [replace(each, **own) for each in sets or [Operating()]]


def operating_warnings(system: FiledSystem) -> list[str]:
    """Return a warning for each operating parameter that is given and has no effect."""
    filed, beside, found = system.operating_parameters, system.pfd_mask.operating_rows, []
    if filed and beside and filed.rows != beside:
        found.append("operating_parameters replaces the different ones in the file of masks.")
    if any(each.min_angle_deg and any(each.durations_s.values) for each in operating_sets(system)):
        found.append("The least angle between satellites does not apply with a tracking time.")
    return found
