"""The keys of one hop's link budget, and the sum that gives its clear-sky C/N."""

import math
from typing import Annotated, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from mcsim.base.described import described
from mcsim.base.errors import StudyError
from mcsim.base.keys import Keys, Number, Switch, exactly_one
from mcsim.link.reach import Reach
from mcsim.radio.antennas.antenna import Antenna
from mcsim.radio.antennas.table import has_known_gain
from mcsim.radio.link import BOLTZMANN_J_K, free_space_db
from mcsim.radio.path import needed

# A real dish is this close to its reference pattern's gain. Further off, a key is likely wrong.
_LIKELY_WRONG_DB = 3.0
# A G/T may include a feed's loss, but more than this deserves a look.
_NOTABLE_DB = 1.0

_Power = Annotated[Number, Field(ge=-100, le=150)]
_Gain = Annotated[Number, Field(ge=-50, le=100)]


class LinkBudget(Keys):
    """The link budget of one hop, from which mcsim works out its C/N in clear sky.

    The frequency, the noise bandwidth and the noise temperature are the hop's own keys.
    """

    eirp_dbw: _Power | None = described(
        "The e.i.r.p. of the whole wanted carrier towards the receiver. Give this, or `power_dbw` "
        "and `transmit_gain_dbi`.",
        default=None,
    )
    power_dbw: _Power | None = described(
        "The power of the whole wanted carrier at the transmitting antenna's input.", default=None
    )
    transmit_gain_dbi: _Gain | None = described(
        "The transmitting antenna's gain towards the receiver.", default=None
    )
    receive_gain_dbi: _Gain | None = described(
        "The receiving antenna's gain for the wanted carrier only. By default it is the gain of "
        "the hop's `antenna` towards the transmitter.",
        default=None,
    )
    g_over_t_db_k: Annotated[Number, Field(ge=-100, le=100)] | None = described(
        "The receiver's G/T towards the transmitter, in place of `receive_gain_dbi`. The C/N then "
        "needs no `noise_temperature_k`, but the I/N from a network still does.",
        default=None,
    )
    losses_db: Annotated[Number, Field(ge=0, le=100)] = described(
        "The wanted carrier's losses in clear sky beyond those of free space, such as gases and "
        "mispointing. Interference does not suffer them.",
        default=0.0,
    )
    range_km: Annotated[Number, Field(ge=1, le=1e10)] | None = described(
        "The length of the path, for a hop whose `station` and GSO `satellite` do not give it. "
        "For a victim that tracks circular shells it is by default the longest range.",
        default=None,
    )
    follows_range: Switch = described(
        "Whether a tracking victim's carrier varies with the range, as it does at a constant "
        "e.i.r.p. towards the receiver.",
        default=False,
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        exactly_one(self, "eirp_dbw", "power_dbw")
        if (self.power_dbw is None) != (self.transmit_gain_dbi is None):
            problem = (
                "is already in eirp_dbw; remove it, or give power_dbw instead"
                if self.power_dbw is None
                else "is missing, and power_dbw needs it; add it"
            )
            raise StudyError(problem, ("transmit_gain_dbi",))
        if self.receive_gain_dbi is not None and self.g_over_t_db_k is not None:
            raise StudyError("gives both receive_gain_dbi and g_over_t_db_k; keep one")
        if self.follows_range and self.range_km is not None:
            raise StudyError("gives both follows_range and range_km; keep one")
        return self


class Receiving(NamedTuple):
    """The keys of a hop that its budget draws on. `key` names the hop's table, for messages."""

    key: str
    frequency_ghz: float | None
    bandwidth_mhz: float | None
    noise_temperature_k: float | None
    antenna: Antenna | None
    is_at_nadir: bool


class Lines(NamedTuple):
    """A hop's budget, line by line. A line that the keys do not settle is NaN."""

    power_dbw: float
    transmit_gain_dbi: float
    eirp_dbw: float
    free_space_loss_db: float
    losses_db: float
    receive_gain_dbi: float
    carrier_dbw: float
    noise_temperature_dbk: float
    g_over_t_db_k: float
    cn0_dbhz: float
    bandwidth_dbhz: float
    noise_dbw: float
    cn_db: float
    longest_range_cn_db: float


def budget_lines(budget: LinkBudget, hop: Receiving, reach: Reach) -> Lines:
    """Add up a budget. Raises `StudyError` if the hop lacks a key that it needs."""
    frequency_ghz = needed(hop.frequency_ghz, f"{hop.key}.frequency_ghz")
    bandwidth = 10 * math.log10(1e6 * needed(hop.bandwidth_mhz, f"{hop.key}.bandwidth_mhz"))
    power, transmit_gain = _or_nan(budget.power_dbw), _or_nan(budget.transmit_gain_dbi)
    eirp = power + transmit_gain if budget.eirp_dbw is None else budget.eirp_dbw
    temperature = 10 * math.log10(_or_nan(hop.noise_temperature_k))
    if budget.g_over_t_db_k is None:
        needed(hop.noise_temperature_k, f"g_over_t_db_k or {hop.key}.noise_temperature_k")
        gain = _receive_gain_dbi(budget, hop, reach)
        g_over_t = gain - temperature
    else:
        gain, g_over_t = budget.g_over_t_db_k + temperature, budget.g_over_t_db_k
    free_space = float(free_space_db(reach.range_km, frequency_ghz))
    arriving, boltzmann = eirp - free_space - budget.losses_db, 10 * math.log10(BOLTZMANN_J_K)
    cn0 = arriving + g_over_t - boltzmann
    return Lines(
        power_dbw=power,
        transmit_gain_dbi=transmit_gain,
        eirp_dbw=eirp,
        free_space_loss_db=free_space,
        losses_db=budget.losses_db,
        receive_gain_dbi=gain,
        carrier_dbw=arriving + gain,
        noise_temperature_dbk=temperature,
        g_over_t_db_k=g_over_t,
        cn0_dbhz=cn0,
        bandwidth_dbhz=bandwidth,
        noise_dbw=boltzmann + temperature + bandwidth,
        cn_db=cn0 - bandwidth,
        longest_range_cn_db=cn0 - bandwidth - 20 * math.log10(reach.longest_km / reach.range_km),
    )


def check_gain(budget: LinkBudget, hop: Receiving, reach: Reach) -> list[str]:
    """Return a warning, in a list, if the carrier's gain is far from that of the hop's antenna.

    Interference comes through the antenna, so the two should describe one receiver. A G/T that
    contradicts the antenna and the noise temperature raises `StudyError`.
    """
    gain_dbi, own_dbi = budget_lines(budget, hop, reach).receive_gain_dbi, _antenna_dbi(hop, reach)
    apart_db, is_implied = abs(gain_dbi - own_dbi), budget.g_over_t_db_k is not None
    against = f"{gain_dbi:.1f} dBi, but {hop.key}.antenna has {own_dbi:.1f} dBi"
    if is_implied and apart_db > _LIKELY_WRONG_DB:
        raise StudyError(
            f"with {hop.key}.noise_temperature_k it means a gain of {against} towards the "
            "transmitter; correct one of the three, or give receive_gain_dbi instead",
            ("g_over_t_db_k",),
        )
    if apart_db > (_NOTABLE_DB if is_implied else _LIKELY_WRONG_DB):
        return [
            f"{hop.key}.budget receives the carrier with {against} in that direction; "
            "interference comes through the antenna."
        ]
    return []


def _receive_gain_dbi(budget: LinkBudget, hop: Receiving, reach: Reach) -> float:
    if budget.receive_gain_dbi is not None:
        return budget.receive_gain_dbi
    needed(hop.antenna, f"receive_gain_dbi, g_over_t_db_k or {hop.key}.antenna")
    if math.isnan(gain_dbi := _antenna_dbi(hop, reach)):
        why = (
            "points at nadir, and the station's angle from there is not fixed"
            if has_known_gain(hop.antenna)
            else "has gains that look relative to its peak"
        )
        raise StudyError(
            f"needs receive_gain_dbi or g_over_t_db_k, since {hop.key}.antenna {why}; add one"
        )
    return gain_dbi


def _antenna_dbi(hop: Receiving, reach: Reach) -> float:
    """Return the antenna's gain towards the transmitter, or NaN if the keys do not settle it."""
    angle_deg = reach.nadir_deg if hop.is_at_nadir else 0.0
    if hop.antenna is None or angle_deg is None or not has_known_gain(hop.antenna):
        return math.nan
    return float(hop.antenna.off_axis_gain_dbi(np.array([angle_deg]), hop.frequency_ghz or 0)[0])


def _or_nan(value: float | None) -> float:
    return math.nan if value is None else value
