"""The keys of one hop's link budget, and the sum that gives its clear-sky C/N."""

import math
from typing import Annotated, NamedTuple, Self

from pydantic import Field, model_validator

from mcsim.base.described import described
from mcsim.base.errors import StudyError
from mcsim.base.keys import Keys, Number, exactly_one
from mcsim.radio.link import BOLTZMANN_J_K, free_space_db

_Power = Annotated[Number, Field(ge=-100, le=150)]
_Gain = Annotated[Number, Field(ge=-50, le=100)]


class Budget(Keys):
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
        "The length of the path, for a hop whose `station` and satellite do not give it.",
        default=None,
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
        return self


class Lines(NamedTuple):
    """A hop's budget, line by line, in decibels. A line that the keys do not settle is NaN."""

    power: float
    transmit_gain: float
    eirp: float
    free_space_loss: float
    other_losses: float
    receive_gain: float
    carrier: float
    noise_temperature: float
    g_over_t: float
    cn0: float
    bandwidth: float
    noise: float
    cn: float


def budget_lines(
    budget: Budget,
    *,
    range_km: float,
    frequency_ghz: float,
    bandwidth_mhz: float,
    noise_temperature_k: float | None,
    antenna_gain_dbi: float,
) -> Lines:
    """Add up a budget. `antenna_gain_dbi` counts only if it gives neither a gain nor a G/T.

    The temperature may be None only if the budget gives a G/T.
    """
    power, transmit_gain = _or_nan(budget.power_dbw), _or_nan(budget.transmit_gain_dbi)
    eirp = power + transmit_gain if budget.eirp_dbw is None else budget.eirp_dbw
    temperature = 10 * math.log10(_or_nan(noise_temperature_k))
    if budget.g_over_t_db_k is None:
        gain = antenna_gain_dbi if budget.receive_gain_dbi is None else budget.receive_gain_dbi
        g_over_t = gain - temperature
    else:
        gain, g_over_t = budget.g_over_t_db_k + temperature, budget.g_over_t_db_k
    free_space = float(free_space_db(range_km, frequency_ghz))
    arriving = eirp - free_space - budget.losses_db
    boltzmann, bandwidth = 10 * math.log10(BOLTZMANN_J_K), 10 * math.log10(1e6 * bandwidth_mhz)
    cn0 = arriving + g_over_t - boltzmann
    return Lines(
        power=power,
        transmit_gain=transmit_gain,
        eirp=eirp,
        free_space_loss=free_space,
        other_losses=budget.losses_db,
        receive_gain=gain,
        carrier=arriving + gain,
        noise_temperature=temperature,
        g_over_t=g_over_t,
        cn0=cn0,
        bandwidth=bandwidth,
        noise=boltzmann + temperature + bandwidth,
        cn=cn0 - bandwidth,
    )


def _or_nan(value: float | None) -> float:
    return math.nan if value is None else value
