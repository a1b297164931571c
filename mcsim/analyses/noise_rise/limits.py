"""The limits of a noise-rise study, and the load on each.

A *load* is the interfering power divided by the power that would just meet a limit. It is 1 on the
limit and 2 at twice that power, so the margin in dB is -10 log(load).
"""

from collections.abc import Callable, Mapping
from functools import partial

import numpy as np

from mcsim.analyses.noise_rise.model import Model
from mcsim.base.arrays import Floats, Ints
from mcsim.base.decibels import from_db
from mcsim.base.described import described
from mcsim.base.keys import Decibels, Keys, Percent
from mcsim.itu.s1427 import criteria

Load = Callable[[Floats], Floats]
"""A function that returns one limit's load for each row of terms (see `model`)."""
CAPACITY, PFD = "capacity", "pfd"


class NoiseLimits(Keys):
    """The limits on dT/T, on the loss of capacity and on the pfd in a noise-rise study.

    By default they are those of recommends 2 and Note 1 of ITU-R S.1427-1, and of S.1426. Each is
    judged at its own worst sub-satellite point.
    """

    noise_rise_percent: Percent = described(
        "The limit on each channel's mean dT/T, for the criteria `channel-1` and so on.",
        default=criteria.NOISE_RISE_PERCENT,
    )
    capacity_loss_percent: Percent = described(
        "The limit on the loss of capacity, for the criterion `capacity`. The loss is the mean "
        "over the channels of x / (1 + x), where x is dT/T times `link_noise_percent`.",
        default=criteria.CAPACITY_LOSS_PERCENT,
    )
    pfd_dbw_m2_mhz: Decibels | None = described(
        "The limit for the criterion `pfd`, at the satellite and in the worst 1 MHz of its band. "
        "By default it is -124 - 20 log(h / 1414 km), from S.1426.",
        default=None,
    )


def pfd_limit_db(limits: NoiseLimits, model: Model) -> float:
    """Return the pfd limit in dB(W/(m^2 MHz)): the study's, or S.1426's at this altitude."""
    if limits.pfd_dbw_m2_mhz is None:
        return criteria.pfd_limit_dbw_m2_mhz(model.satellite.altitude_km)
    return limits.pfd_dbw_m2_mhz


def load_matrix(limits: NoiseLimits, model: Model) -> dict[str, Load]:
    """Return the function that gives each limit's load, by the name of its criterion.

    The channels come first, in order, and then `capacity` and `pfd`. Callers rely on that order.
    """

    def of_channel(index: int, terms: Floats) -> Floats:
        return 100 * model.rise(terms, index) / limits.noise_rise_percent

    def of_capacity(terms: Floats) -> Floats:
        rises = model.rises(terms) * model.satellite.link_noise_percent / 100
        return 1 / criteria.capacity_headroom(rises, limits.capacity_loss_percent / 100)

    channels = range(len(model.satellite.channels_mhz))
    return {
        **{f"channel-{index + 1}": partial(of_channel, index) for index in channels},
        CAPACITY: of_capacity,
        PFD: lambda terms: model.pfd_w(terms) / from_db(pfd_limit_db(limits, model)),
    }


def all_loads(loads: Mapping[str, Load], terms: Floats) -> Floats:
    """Return the loads, with a row for each row of terms and a column for each limit."""
    return np.column_stack([load(terms) for load in loads.values()])


def falling(loads: Floats) -> Ints:
    """Return the indices that sort the loads from the highest down.

    The loads are compared in single precision, so that rounding does not decide a tie.
    """
    return np.argsort(-(loads / max(loads.max(), 1e-300)).astype(np.float32), kind="stable")
