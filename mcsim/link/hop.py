"""The keys of one hop of a link."""

import math
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from mcsim.base.accepted import Table
from mcsim.base.described import described
from mcsim.base.errors import StudyError, under
from mcsim.base.keys import Decibels, Keys, Number
from mcsim.link.budget import LinkBudget
from mcsim.link.carrier import Carrier
from mcsim.orbits.earth import Station
from mcsim.radio.antennas.catalogue import AnyAntenna
from mcsim.radio.path import needed

Frequency = Annotated[Number, Field(ge=0.03, le=1000)]
Bandwidth = Annotated[Number, Field(gt=0, le=100_000)]
# Widths this close differ by less than 0.01 dB.
_SAME_WIDTH = 0.002


class Hop(Keys):
    """One path between an earth station and a satellite, in one direction.

    The antenna and the noise temperature are the receiver's, so on an uplink they are the
    satellite's.
    """

    frequency_ghz: Frequency | None = described("The centre of the wanted carrier.", default=None)
    bandwidth_mhz: Bandwidth | None = described(
        "The width of the wanted carrier, for a budget's noise and for interferers that cover a "
        "part of it.",
        default=None,
    )
    carrier: Table[Carrier | None] = described(
        "The wanted digital carrier, for interferers that count by the mask of BO.1293.",
        default=None,
    )
    noise_temperature_k: Annotated[Number, Field(ge=1, le=1e7)] | None = described(
        "The total noise at the receiver in clear sky.", default=None
    )
    clear_sky_cn_db: Decibels | None = described(
        "The C/N in clear sky, for thresholds given as a C/N or a BER, and for throughput.",
        default=None,
    )
    budget: Table[LinkBudget | None] = described(
        "The link budget, in place of `clear_sky_cn_db`.", default=None
    )
    station: Table[Station | None] = described("The earth station's place.", default=None)
    antenna: Table[AnyAntenna | None] = described(
        "The receiver's antenna, which on an uplink is the satellite's.", default=None
    )
    beam: Literal["steered", "nadir"] = described(
        "On an uplink, whether the satellite's antenna is steered at the station, or points at "
        "nadir.",
        default="steered",
    )

    @model_validator(mode="after")
    def _check_antenna(self) -> Self:
        antenna_warnings(self)
        if self.budget and self.clear_sky_cn_db is not None:
            raise StudyError("gives both clear_sky_cn_db and budget; keep one")
        return self


def check_noise_bandwidth(hop: Hop, key: str) -> None:
    """Raise `StudyError` unless a budget counts the noise over the symbol rate of `hop.carrier`.

    An I/N by the mask of BO.1293 does, and C/I would be wrong by the ratio of the two widths.
    """
    if hop.budget and hop.carrier and hop.bandwidth_mhz:
        rate = hop.carrier.symbol_rate_mbaud
        if not math.isclose(hop.bandwidth_mhz, rate, rel_tol=_SAME_WIDTH):
            raise StudyError(
                f"counts against the noise in the victim's symbol rate, {rate:g} Mbaud, but "
                f"{key}.budget takes the noise in {hop.bandwidth_mhz:g} MHz; make "
                f"{key}.bandwidth_mhz and {key}.carrier.symbol_rate_mbaud equal"
            )


def antenna_warnings(hop: Hop) -> list[str]:
    """Check the hop's antenna at the hop's frequency, which it needs, and return any warnings."""
    if hop.antenna is None:
        return []
    with under("antenna"):
        return hop.antenna.check(needed(hop.frequency_ghz, "frequency_ghz beside it"))
