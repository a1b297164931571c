"""The carriers that interfere on one link."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Self

from pydantic import Field, model_validator

from mcsim.base.accepted import Table, TableOrLaw, TablesOrFile
from mcsim.base.described import described
from mcsim.base.errors import StudyError
from mcsim.base.keys import Decibels, Number, PowerOffset, Text
from mcsim.files.file_keys import ReadsFiles, rows_or_file
from mcsim.files.headings import Headings
from mcsim.files.notes import Notes
from mcsim.files.read_table import read_rows
from mcsim.link.carrier import AmplifiedCarrier
from mcsim.link.victim import Frequency, Victim, Way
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
    """An interfering digital carrier of a broadcasting plan, with its frequency and its C/I."""

    name: Text = described("The carrier's name in the result.", default="")
    offset_mhz: Offset = described(
        "The carrier's centre, on the same scale as the wanted carrier's `offset_mhz`."
    )
    c_over_i_db: Decibels = described(
        "The C/I for the carrier's whole power, as if it were on the wanted frequency."
    )


def _read_carriers(path: Path, notes: Notes) -> dict[str, dict[str, float | str]]:
    optional = [key for key in _HEADINGS if not PlanCarrier.model_fields[key].is_required()]
    return read_rows(path, notes, _HEADINGS, optional)


class PlanLink(ReadsFiles):
    """The feeder link or the downlink of a broadcasting plan, with the carriers that interfere.

    A fade weakens the wanted carrier alone, so it lowers every C/I on the link dB for dB.
    """

    carriers: TablesOrFile[
        Annotated[
            tuple[PlanCarrier, ...],
            Field(min_length=1, max_length=10_000),
            rows_or_file(PlanCarrier, _read_carriers),
        ]
    ] = described("The carriers that interfere on this link, as a list or a file.")
    power_offset_db: PowerOffset | None = described(
        "A change in the power of all those carriers, which is taken off each one's C/I.",
        default=None,
    )
    fade: TableOrLaw[AnyFade | None] = described(
        "The fade of the wanted carrier on this link.", default=None
    )
    frequency_ghz: Frequency | None = described(
        "The link's frequency, for a fade that needs it.", default=None
    )
    station: Table[Station | None] = described(
        "The earth station's place, for a fade that needs it.", default=None
    )
    satellite: Table[GsoSatellite | None] = described(
        "The GSO satellite, for a fade that needs the elevation.", default=None
    )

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


def carrier_ratios_db(link: PlanLink) -> list[float]:
    """Return the C/I against each of a link's carriers, after any change in their power."""
    return [each.c_over_i_db - (link.power_offset_db or 0) for each in link.carriers]


def wanted_link(link: PlanLink, way: Way) -> Victim:
    """Return the wanted carrier's path as a `Victim`, the form in which fade models take it."""
    return Victim(
        direction=way,
        frequency_ghz=link.frequency_ghz,
        station=link.station,
        satellite=link.satellite,
    )


@contextmanager
def about(way: Way) -> Iterator[None]:
    """Make a `StudyError` from a fade's model name the keys of the link `way`.

    The model speaks of keys such as `victim.station`, which here is `uplink.station` or
    `downlink.station`.
    """
    try:
        yield
    except StudyError as error:
        raise StudyError(error.problem.replace("victim.", f"{way}."), (way, *error.key)) from None
