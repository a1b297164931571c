"""The carriers that interfere on one link."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated, Self

from pydantic import Field, model_validator

from mcsim.analyses.carrier import AmplifiedCarrier
from mcsim.analyses.victim import Frequency, Victim, Way
from mcsim.base.errors import StudyError
from mcsim.base.headings import Headings
from mcsim.base.keys import Decibels, Keys, Number, Text
from mcsim.base.tabled import rows_or_file
from mcsim.orbits.earth import GsoSatellite, Station
from mcsim.radio.fades.catalogue import AnyFade

Offset = Annotated[Number, Field(ge=-1e6, le=1e6)]
_HEADINGS: Headings = {
    "name": ("carrier", "interferer"),
    "offset_mhz": ("offset", "frequency offset mhz"),
    "c_over_i_db": ("C/I",),
    "symbol_rate_mbaud": ("symbol rate", "symbol rate msym/s", "rate mbaud"),
    "roll_off": ("roll-off factor",),
    "first_sidelobe_db": ("Ls1",),
    "second_sidelobe_db": ("Ls2",),
    "filter_db": ("X",),
}


class PlanCarrier(AmplifiedCarrier):
    """`c_over_i_db` is for its whole power, as if it were on the wanted frequency."""

    name: Text = ""
    offset_mhz: Offset
    c_over_i_db: Decibels


class PlanLink(Keys):
    """`fade` is the wanted carrier's. The last three keys give its path, where it needs one."""

    carriers: Annotated[
        tuple[PlanCarrier, ...],
        Field(min_length=1, max_length=10_000),
        rows_or_file(PlanCarrier, _HEADINGS, "name"),
    ]
    fade: AnyFade | None = None
    frequency_ghz: Frequency | None = None
    station: Station | None = None
    satellite: GsoSatellite | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        for key in ("sky_noise", "shared"):
            if getattr(self.fade, key, False):
                problem = "has no place here: C/I falls only by a fade of the wanted path alone"
                raise StudyError(f"{problem}; remove it", ("fade", key))
        for key in ("frequency_ghz", "station", "satellite"):
            if getattr(self, key) and not self.fade:
                raise StudyError("serves a fade only; remove it, or add fade", (key,))
        return self

    def _victim(self, way: Way) -> Victim:
        return Victim(
            direction=way,
            frequency_ghz=self.frequency_ghz,
            station=self.station,
            satellite=self.satellite,
        )


@contextmanager
def about(way: Way) -> Iterator[None]:
    """A link has the keys that a fade would ask of a victim."""
    try:
        yield
    except StudyError as error:
        raise StudyError(error.problem.replace("victim.", f"{way}."), (way, *error.key)) from None
