"""A class of devices: how much each sends, where in the band, and towards what elevation."""

from typing import Annotated, ClassVar, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from mcsim.analyses.noise_rise.building import AnyBuilding, draw_leaks, leak_moment
from mcsim.analyses.noise_rise.satellite import Centres, Width
from mcsim.base.accepted import Numbers, NumbersOrOne, Table
from mcsim.base.arrays import Floats
from mcsim.base.decibels import from_db
from mcsim.base.described import column, described
from mcsim.base.errors import StudyError
from mcsim.base.keys import Decibels, Keys, Number, Share, check_same_length, check_whole
from mcsim.files.file_keys import Tabled
from mcsim.files.headings import Headings
from mcsim.radio.angle_rows import angle_rows
from mcsim.radio.link import overlap

_Dbm = Annotated[Number, Field(ge=-100, le=100)]


class ElevationGain(Tabled):
    """Added to the e.i.r.p.; linear in dB between rows that run from 0 to 90 degrees."""

    _headings: ClassVar[Headings] = {"angle_deg": ("elevation",), "gain_db": ("relative gain",)}

    angle_deg: Numbers[tuple[Number, ...]] = column("The elevation of each row, from 0 to 90.")
    gain_db: Numbers[tuple[Decibels, ...]] = column(
        "What is added to the e.i.r.p. at each elevation."
    )

    @model_validator(mode="after")
    def _check_rows(self) -> Self:
        _at_db(self, np.zeros(1))
        return self


def _at_db(gain: ElevationGain, elevation_deg: Floats) -> Floats:
    rows = angle_rows(gain.angle_deg, "gain_db", gain.gain_db, reach_deg=90)
    return np.asarray(np.interp(elevation_deg, *rows))


class DeviceClass(Keys):
    """`percent` of the devices. Levels and channels are used evenly, unless shares are given."""

    percent: Share = described(
        "The share of all devices that are of this class. The classes add up to 100.", default=100.0
    )
    activity_percent: Annotated[Number, Field(gt=0, le=100)] = described(
        "The share of the time for which a device sends."
    )
    eirp_dbm: NumbersOrOne[
        Annotated[
            tuple[_Dbm, ...],
            Field(min_length=1),
            BeforeValidator(
                lambda value: value if np.iterable(value) else [value],
                json_schema_input_type=float | list[float],
            ),
        ]
    ] = described("A device's e.i.r.p., as one level or several.")
    eirp_percent: Numbers[tuple[Share, ...] | None] = described(
        "The share of devices at each e.i.r.p. By default the shares are equal.", default=None
    )
    indoor_percent: Share = described("The share of devices that are indoors.")
    building: Table[AnyBuilding | None] = described(
        "The loss on the way out of a building, which indoor devices need.", default=None
    )
    elevation_gain: Table[ElevationGain | None] = described(
        "What is added to the e.i.r.p., against the elevation.", default=None
    )
    loss_db: Annotated[Number, Field(ge=0, le=100)] = described(
        "Any further loss, such as clutter or a body.", default=0.0
    )
    channels_mhz: Numbers[Centres] = described("The centres of the devices' channels.")
    channel_percent: Numbers[tuple[Share, ...] | None] = described(
        "The share of devices on each channel. By default the shares are equal.", default=None
    )
    bandwidth_mhz: Width = described(
        "The width of a channel. A device's spectrum is flat in it, with nothing outside."
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        for key, of in (("eirp_percent", "eirp_dbm"), ("channel_percent", "channels_mhz")):
            if (percents := getattr(self, key)) is not None:
                check_same_length(of, getattr(self, of), key, percents)
                check_whole(key, percents)
        if self.indoor_percent and not self.building:
            problem = 'is missing, and indoor devices need it; add it, such as { model = "P.2109" }'
            raise StudyError(problem, ("building",))
        return self


def share_in_band(
    device: DeviceClass, centre_mhz: float, width_mhz: float, order: int = 1
) -> float:
    """The mean over its channels of the share of power in a band, to the power `order`."""
    shares = overlap(device.bandwidth_mhz, width_mhz, np.subtract(device.channels_mhz, centre_mhz))
    return float(np.average(shares**order, weights=device.channel_percent))


def power_moment(device: DeviceClass, elevation_deg: Floats, order: int = 1) -> Floats:
    """The mean over the levels of the watts towards each elevation, to the power `order`."""
    watts = np.average(_levels_w(device) ** order, weights=device.eirp_percent)
    return np.asarray(watts * _gain(device, elevation_deg) ** order)


def emitted_share(
    device: DeviceClass, frequency_ghz: float, elevation_deg: Floats, order: int = 1
) -> Floats:
    """The mean over buildings and time of the share that gets out, to the power `order`."""
    out = (
        leak_moment(device.building, frequency_ghz, elevation_deg, order)
        if device.building
        else 0.0
    )
    return np.full(len(elevation_deg), _active_outside(device, out))


def draw_powers(
    device: DeviceClass, rng: np.random.Generator, frequency_ghz: float, elevation_deg: Floats
) -> Floats:
    """Watts towards each elevation, weighted so that their mean is that over all devices.

    A few devices may count most. So each draw weighs an indoor and an outdoor device, and half
    of the draws pick a level by its share of the power, which is importance sampling.
    """
    levels_w = _levels_w(device)
    shares = np.array(device.eirp_percent or np.ones(len(levels_w)))
    shares /= shares.sum()
    favour = (1 + levels_w / (shares @ levels_w)) / 2
    watts = rng.choice(levels_w / favour, len(elevation_deg), p=shares * favour)
    out = draw_leaks(device.building, rng, frequency_ghz, elevation_deg) if device.building else 0.0
    return np.asarray(watts * _gain(device, elevation_deg) * _active_outside(device, out))


def _levels_w(device: DeviceClass) -> Floats:
    return from_db(np.subtract(device.eirp_dbm, 30 + device.loss_db))


def _gain(device: DeviceClass, elevation_deg: Floats) -> Floats:
    if device.elevation_gain is None:
        return np.ones(len(elevation_deg))
    return from_db(_at_db(device.elevation_gain, elevation_deg))


def _active_outside(device: DeviceClass, through_walls: Floats | float) -> Floats | float:
    indoors = device.indoor_percent / 100
    return device.activity_percent / 100 * (1 - indoors + indoors * through_walls)
