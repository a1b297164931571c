"""The feeder-link receiver, and its view of the ground."""

import math
from itertools import pairwise
from typing import Annotated, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from mcsim.base.accepted import Numbers, Table
from mcsim.base.arrays import Floats
from mcsim.base.decibels import from_db
from mcsim.base.described import described
from mcsim.base.errors import StudyError, under
from mcsim.base.keys import Keys, Number
from mcsim.itu.p2109 import FREQUENCIES_GHZ
from mcsim.itu.s1427.criteria import BAND_MHZ
from mcsim.orbits.earth import EARTH_RADIUS_KM
from mcsim.orbits.shell import Shell
from mcsim.radio.antennas.catalogue import AnyAntenna
from mcsim.radio.antennas.table import check_gain_is_known, receiving_warnings
from mcsim.radio.gain_table import GainTable

Megahertz = Annotated[Number, Field(ge=1000 * FREQUENCIES_GHZ[0], le=1000 * FREQUENCIES_GHZ[1])]
Centres = Annotated[tuple[Megahertz, ...], Field(min_length=1, max_length=200)]
Width = Annotated[Number, Field(ge=0.001, le=10_000)]

_LEO_D_MHZ = tuple(round(5105.21 + 19.38 * index, 2) for index in range(8))
# The map's nodes are two degrees apart, and must not step over a beam.
_NARROWEST_FOOTPRINT_DEG = 2.0


class Paths(NamedTuple):
    """Paths from places on the ground to the satellite, with one value for each place.

    `elevation_deg` is the satellite's elevation there, `spreading_m2` is 1 / (4 pi d^2) for the
    range d in metres, and `gain` is the linear gain of the satellite's antenna towards the place.
    """

    elevation_deg: Floats
    spreading_m2: Floats
    gain: Floats


class FeederSatellite(Keys):
    """The satellite whose feeder uplink suffers the interference of a noise-rise study.

    Its orbit is circular, and its antenna points at nadir. The defaults are those of the LEO-D
    system of ITU-R S.1427-1, with assumed centres for its eight channels.
    """

    altitude_km: Annotated[Number, Field(ge=250, le=100_000)] = described(
        "The altitude of the satellite's circular orbit.", default=1414.0
    )
    inclination_deg: Annotated[Number, Field(ge=0, le=180)] = described(
        "The inclination of its orbit.", default=52.0
    )
    noise_temperature_k: Annotated[Number, Field(ge=1, le=1e7)] = described(
        "The noise temperature of its receiver.", default=550.0
    )
    channels_mhz: Numbers[Centres] = described(
        "The centres of its channels, in rising order.", default=_LEO_D_MHZ
    )
    bandwidth_mhz: Width = described("The width of each channel.", default=16.5)
    antenna: Table[AnyAntenna] = described(
        "The satellite's antenna, which points at nadir. "
        "The 3 dB footprint must reach 222 km or more, so it "
        "cannot be a spot beam."
    )
    polarisation_isolation_db: Annotated[Number, Field(ge=0, le=100)] = described(
        "The isolation from the devices' polarisation. It lowers dT/T, and not the pfd.",
        default=0.0,
    )
    link_noise_percent: Annotated[Number, Field(gt=0, le=100)] = described(
        "The share of the whole link's noise that is this receiver's.", default=100.0
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        for centre, following in pairwise(self.channels_mhz):
            if following <= centre:
                problem = f"is out of order between {centre:g} and {following:g}; sort it"
                raise StudyError(problem, ("channels_mhz",))
        satellite_warnings(self)
        if (footprint_deg := footprint_radius_deg(self)) < _NARROWEST_FOOTPRINT_DEG:
            least_km, own_km = EARTH_RADIUS_KM * np.radians(
                [_NARROWEST_FOOTPRINT_DEG, footprint_deg]
            )
            raise StudyError(
                f"changes by 3 dB within {own_km:.0f} km of nadir; this analysis is for regional "
                f"and global beams, so give one that reaches at least {least_km:.0f} km",
                ("antenna",),
            )
        return self


def satellite_warnings(satellite: FeederSatellite) -> list[str]:
    """Return the antenna's warnings, and one if a channel's centre is outside S.1427's band.

    Raises `StudyError` if the antenna's pattern cannot be used at the middle frequency.
    """
    with under("antenna"):
        check_gain_is_known(satellite.antenna)
        found = satellite.antenna.check(middle_frequency_ghz(satellite))
    found += receiving_warnings(satellite.antenna, is_at_nadir=True)
    if satellite.channels_mhz[0] < BAND_MHZ[0] or satellite.channels_mhz[-1] > BAND_MHZ[1]:
        found.append(
            "Some channels lie outside 5,091 to 5,250 MHz, the band that the default limits "
            "are written for."
        )
    return found


def middle_frequency_ghz(satellite: FeederSatellite) -> float:
    """Return the frequency midway between the first and last channels.

    The antenna's gain and the buildings' loss are taken at this frequency for every channel.
    """
    return (satellite.channels_mhz[0] + satellite.channels_mhz[-1]) / 2000


def highest_latitude_deg(satellite: FeederSatellite) -> float:
    """Return the highest latitude that the satellite passes over, in a retrograde orbit too."""
    return 90 - abs(90 - satellite.inclination_deg)


def horizon_angle_rad(satellite: FeederSatellite) -> float:
    """Return the angle at the Earth's centre between the satellite's nadir and its horizon."""
    return math.acos(EARTH_RADIUS_KM / (EARTH_RADIUS_KM + satellite.altitude_km))


def footprint_radius_deg(satellite: FeederSatellite) -> float:
    """Return roughly how far from nadir a device's received power has changed by 3 dB.

    The distance is an angle at the Earth's centre. It follows the antenna's half beamwidth up to 45
    degrees off axis, where the longer range alone costs about 3 dB.
    """
    with under("antenna"):
        half_rad = GainTable(satellite.antenna, middle_frequency_ghz(satellite)).half_beamwidth_rad
    return math.degrees(
        satellite.altitude_km * math.tan(min(half_rad, math.pi / 4)) / EARTH_RADIUS_KM
    )


def ground_paths(satellite: FeederSatellite, cosines: Floats) -> Paths:
    """Return the paths to the satellite from places on the ground.

    `cosines` has the cosine of each place's angle from nadir, at the Earth's centre. A place beyond
    the horizon gets an elevation of 0 and is not blocked, so the caller must leave it out.
    """
    radius_km = EARTH_RADIUS_KM + satellite.altitude_km
    range_km = np.sqrt(satellite.altitude_km**2 + 2 * EARTH_RADIUS_KM * radius_km * (1 - cosines))
    rise = np.clip((radius_km * cosines - EARTH_RADIUS_KM) / range_km, 0, 1)
    off_axis = np.arccos(np.minimum((radius_km - EARTH_RADIUS_KM * cosines) / range_km, 1))
    gain_dbi = satellite.antenna.off_axis_gain_dbi(
        np.degrees(off_axis), middle_frequency_ghz(satellite)
    )
    return Paths(np.degrees(np.arcsin(rise)), 1 / (4e6 * math.pi * range_km**2), from_db(gain_dbi))


def orbit_of(satellite: FeederSatellite) -> Shell:
    """Return the satellite's orbit, as a shell of one satellite."""
    return Shell(
        altitude_km=satellite.altitude_km,
        inclination_deg=satellite.inclination_deg,
        planes=1,
        per_plane=1,
    )
