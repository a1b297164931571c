"""A class of devices: how much each sends, where in the band, and towards what elevation."""

from pathlib import Path
from typing import Annotated, Any, ClassVar, Self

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
from mcsim.files.notes import Notes
from mcsim.files.patterns.ground_tables import read_elevation_gain
from mcsim.radio.angle_rows import angle_rows
from mcsim.radio.link import overlap

_Dbm = Annotated[Number, Field(ge=-100, le=100)]


class ElevationGain(Tabled):
    """A table of the gain that is added to a device's e.i.r.p., against the elevation.

    The rows run from 0 to 90 degrees, and the gain is linear in dB between them.
    """

    _headings: ClassVar[Headings] = {"angle_deg": (), "gain_db": ()}

    angle_deg: Numbers[tuple[Number, ...]] = column("The elevation of each row, from 0 to 90.")
    gain_db: Numbers[tuple[Decibels, ...]] = column(
        "What is added to the e.i.r.p. at each elevation."
    )

    @classmethod
    def _from_file(cls, path: Path, keys: dict[str, Any], notes: Notes) -> dict[str, Any]:
        return read_elevation_gain(path, notes)

    @model_validator(mode="after")
    def _check_rows(self) -> Self:
        _at_db(self, np.zeros(1))
        return self


def _at_db(gain: ElevationGain, elevation_deg: Floats) -> Floats:
    """Return the table's gain at each elevation. Raises `StudyError` if its rows are faulty."""
    rows = angle_rows(gain.angle_deg, "gain_db", gain.gain_db, reach_deg=90)
    return np.asarray(np.interp(elevation_deg, *rows))


class DeviceClass(Keys):
    """One kind of radio LAN device in a noise-rise study, such as indoor access points.

    The class makes up the same share of the devices everywhere. A device's e.i.r.p., its channel,
    whether it is indoors and whether it is sending are independent of each other.
    """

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
        "A table of the gain that is added to a device's e.i.r.p., against the satellite's "
        "elevation.",
        default=None,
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
    """Return the mean fraction of a device's power that falls in the given band.

    The mean is over the class's channels, and is of the fraction raised to the power `order`.
    """
    shares = overlap(device.bandwidth_mhz, width_mhz, np.subtract(device.channels_mhz, centre_mhz))
    return float(np.average(shares**order, weights=device.channel_percent))


def power_moment(device: DeviceClass, elevation_deg: Floats, order: int = 1) -> Floats:
    """Return a sending device's mean e.i.r.p. towards each elevation, in watts.

    It includes `loss_db` and the elevation gain, but no building. The mean is over the class's
    levels of e.i.r.p., and is of the watts raised to the power `order`.
    """
    watts = np.average(_levels_w(device) ** order, weights=device.eirp_percent)
    return np.asarray(watts * _gain(device, elevation_deg) ** order)


def emitted_share(
    device: DeviceClass, frequency_ghz: float, elevation_deg: Floats, order: int = 1
) -> Floats:
    """Return the mean fraction of a device's e.i.r.p. that gets out towards each elevation.

    The fraction is 0 while the device is silent, 1 outdoors, and what the building lets through
    indoors. The mean is over time and buildings, and is of the fraction raised to the power
    `order`.
    """
    out = (
        leak_moment(device.building, frequency_ghz, elevation_deg, order)
        if device.building
        else 0.0
    )
    return np.full(len(elevation_deg), _active_outside(device, out))


def draw_powers(
    device: DeviceClass, rng: np.random.Generator, frequency_ghz: float, elevation_deg: Floats
) -> Floats:
    """Draw one device's power towards each elevation, in watts, weighted to be unbiased.

    A few strong or outdoor devices may cause most of the interference. So whether a device sends,
    and whether it is indoors, are averaged over and not drawn. The e.i.r.p. is drawn by importance
    sampling: the proposal is an equal mixture of the levels' shares of the devices and their shares
    of the power, and each draw is multiplied by its likelihood ratio.
    """
    levels_w = _levels_w(device)
    shares = np.array(device.eirp_percent or np.ones(len(levels_w)))
    shares /= shares.sum()
    favour = (1 + levels_w / (shares @ levels_w)) / 2
    watts = rng.choice(levels_w / favour, len(elevation_deg), p=shares * favour)
    out = draw_leaks(device.building, rng, frequency_ghz, elevation_deg) if device.building else 0.0
    return np.asarray(watts * _gain(device, elevation_deg) * _active_outside(device, out))


def _levels_w(device: DeviceClass) -> Floats:
    """Return the class's levels of e.i.r.p. in watts, less its `loss_db`."""
    return from_db(np.subtract(device.eirp_dbm, 30 + device.loss_db))


def _gain(device: DeviceClass, elevation_deg: Floats) -> Floats:
    """Return the linear elevation gain at each elevation, which is 1 without a table."""
    if device.elevation_gain is None:
        return np.ones(len(elevation_deg))
    return from_db(_at_db(device.elevation_gain, elevation_deg))


def _active_outside(device: DeviceClass, through_walls: Floats | float) -> Floats | float:
    """Return the fraction that gets out, averaged over time and over indoor and outdoor use.

    `through_walls` is the fraction that a building lets through.
    """
    indoors = device.indoor_percent / 100
    return device.activity_percent / 100 * (1 - indoors + indoors * through_walls)
