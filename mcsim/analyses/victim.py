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
from mcsim.radio.antennas.s1323_gso import S1323GsoAntenna
from mcsim.radio.antennas.s1428 import S1428Antenna
from mcsim.radio.ber_curve import BerCurve
from mcsim.radio.gain_table import GainTable
from mcsim.radio.link import i_over_n_per_pfd
from mcsim.radio.path import SlantPath, needed

_AnyAntenna = Annotated[
    SerializeAsAny[Antenna], one_of("pattern", S1428Antenna, S1323Antenna, S1323GsoAntenna)
]


@dataclass(frozen=True, eq=False)
class Receiver:
    """All that a constellation needs to know of its victim."""

    station: Station
    boresight: Floats
    gain: GainTable
    i_over_n_per_pfd: float


class Victim(Keys):
    """An earth station that receives a GSO satellite. A study gives the keys that it needs."""

    direction: Literal["downlink"] = "downlink"
    frequency_ghz: Annotated[Number, Field(ge=0.03, le=1000)] | None = None
    noise_temperature_k: Annotated[Number, Field(ge=1, le=1e7)] | None = None
    clear_sky_cn_db: Decibels | None = None
    ber_curve: BerCurve | None = None
    station: Station | None = None
    satellite: GsoSatellite | None = None
    antenna: _AnyAntenna | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        elevation_deg = self._path().elevation_deg
        if self.satellite and elevation_deg is not None and elevation_deg < 0:
            raise StudyError(
                f"a GSO satellite at {self.satellite.longitude_deg:g} is {-elevation_deg:.1f} "
                "degrees below the station's horizon; bring the station and the satellite closer "
                "(longitudes are east-positive)",
                ("satellite", "longitude_deg"),
            )
        self._warnings()
        return self

    def _warnings(self) -> list[str]:
        if self.antenna is None:
            return []
        with under("antenna"):
            return self.antenna.check(needed(self.frequency_ghz, "victim.frequency_ghz"))

    def _path(self) -> SlantPath:
        station, satellite = self.station, self.satellite
        return SlantPath(
            (station.latitude_deg, station.longitude_deg) if station else None,
            self.frequency_ghz,
            station.elevation_deg(satellite.direction_from(station))
            if station and satellite
            else None,
            self.noise_temperature_k,
            getattr(self.antenna, "diameter_m", None),
        )

    def _geometry(self) -> tuple[Station, GsoSatellite, Antenna, float, float]:
        return (
            needed(self.station, "victim.station"),
            needed(self.satellite, "victim.satellite"),
            needed(self.antenna, "victim.antenna"),
            needed(self.frequency_ghz, "victim.frequency_ghz"),
            needed(self.noise_temperature_k, "victim.noise_temperature_k"),
        )

    def _receiver(self) -> Receiver:
        station, satellite, antenna, frequency_ghz, noise_k = self._geometry()
        return Receiver(
            station,
            satellite.direction_from(station),
            GainTable(antenna, frequency_ghz),
            i_over_n_per_pfd(frequency_ghz, noise_k),
        )
