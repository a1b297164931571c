"""A non-GSO system of Walker shells that serves a terminal at the victim's site."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from mcsim.analyses.margins.source import Source
from mcsim.analyses.sharing.interferers.interferer import Interferer
from mcsim.analyses.sharing.shell_source import Operation, ShellSource
from mcsim.analyses.victim import Victim
from mcsim.base.errors import StudyError
from mcsim.base.keys import Count, Decibels, Number, exactly_one
from mcsim.orbits.shell import Shell

_MOST_SATELLITES = 1_000_000


class Constellation(Interferer):
    """Up to `co_frequency` eligible satellites serve the site; the rest add `sidelobe_db`."""

    type: Literal["constellation"] = "constellation"
    shells: Annotated[tuple[Shell, ...], Field(min_length=1, max_length=200)]
    pfd_dbw_m2_mhz: Decibels | None = None
    eirp_dbw_mhz: Decibels | None = None
    sidelobe_db: Annotated[Number, Field(ge=-300, le=0)]
    min_elevation_deg: Annotated[Number, Field(ge=0, lt=90)] = 0.0
    gso_avoidance_deg: Annotated[Number, Field(ge=0, le=80)] = 0.0
    co_frequency: Annotated[Count, Field(ge=1, le=_MOST_SATELLITES)] = 1
    selection: Literal["highest", "random", "worst"]

    @model_validator(mode="after")
    def _check_keys(self) -> Self:
        exactly_one(self, "pfd_dbw_m2_mhz", "eirp_dbw_mhz")
        satellites = sum(shell.satellites for shell in self.shells)
        if satellites > _MOST_SATELLITES:
            raise StudyError(
                f"hold {satellites:,} satellites, and the limit is {_MOST_SATELLITES:,}; "
                "check planes and per_plane",
                ("shells",),
            )
        return self

    def _check(self, victim: Victim) -> None:
        victim._geometry()

    def _source(self, victim: Victim) -> Source:
        operation = Operation(**self.model_dump(include=set(Operation._fields)))
        return ShellSource(self.shells, operation, victim._receiver())
