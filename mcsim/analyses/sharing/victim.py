"""The link that suffers the interference."""

from dataclasses import dataclass
from typing import Annotated, Literal, Self

from pydantic import Field, SerializeAsAny, model_validator

from mcsim.base.arrays import Floats
from mcsim.base.errors import StudyError, under
from mcsim.base.keys import Decibels, Keys, Number, one_of
from mcsim.orbits.earth import GsoSatellite, Station
from mcsim.radio.antennas.antenna import Antenna
from mcsim.radio.antennas.s1323 import S1323Antenna
from mcsim.radio.antennas.s1428 import S1428Antenna
from mcsim.radio.gain_table import GainTable
from mcsim.radio.link import i_over_n_per_pfd


@dataclass(frozen=True, eq=False)
class Receiver:
    """All that an interferer needs to know of its victim."""

    station: Station
    boresight: Floats
    gain: GainTable
    i_over_n_per_pfd: float


class Victim(Keys):
    """An earth station that receives a GSO satellite."""

    direction: Literal["downlink"] = "downlink"
    frequency_ghz: Annotated[Number, Field(ge=0.03, le=1000)]
    noise_temperature_k: Annotated[Number, Field(ge=1, le=1e7)]
    clear_sky_cn_db: Decibels | None = None
    station: Station
    satellite: GsoSatellite
    antenna: Annotated[SerializeAsAny[Antenna], one_of("pattern", S1428Antenna, S1323Antenna)]

    @model_validator(mode="after")
    def _check(self) -> Self:
        elevation_deg = self.station.elevation_deg(self.satellite.direction_from(self.station))
        if elevation_deg < 0:
            raise StudyError(
                f"a GSO satellite at {self.satellite.longitude_deg:g} is {-elevation_deg:.1f} "
                "degrees below the station's horizon; bring the station and the satellite closer "
                "(longitudes are east-positive)",
                ("satellite", "longitude_deg"),
            )
        self._warnings()
        return self

    def _warnings(self) -> list[str]:
        with under("antenna"):
            return self.antenna.check(self.frequency_ghz)

    def _receiver(self) -> Receiver:
        with under("victim", "antenna"):
            gain = GainTable(self.antenna, self.frequency_ghz)
        return Receiver(
            self.station,
            self.satellite.direction_from(self.station),
            gain,
            i_over_n_per_pfd(self.frequency_ghz, self.noise_temperature_k),
        )
