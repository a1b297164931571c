"""The limits of a noise-rise study, each as a load: 1 is on the limit, and twice the power is 2."""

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
"""From rows of terms."""
CAPACITY, PFD = "capacity", "pfd"


class NoiseLimits(Keys):
    """The pfd limit is by default that of S.1426 at the satellite's altitude."""

    noise_rise_percent: Percent = described(
        "The limit on each channel's mean dT/T, for the criteria `channel-1` and so on.",
        default=criteria.NOISE_RISE_PERCENT,
    )
    capacity_loss_percent: Percent = described(
        "The limit for the criterion `capacity`, on the mean over channels of x / (1 + x), where "
        "x is dT/T times `link_noise_percent`.",
        default=criteria.CAPACITY_LOSS_PERCENT,
    )
    pfd_dbw_m2_mhz: Decibels | None = described(
        "The limit for the criterion `pfd`, at the satellite and in the worst 1 MHz of its band. "
        "By default it is -124 - 20 log(h / 1414 km), from S.1426.",
        default=None,
    )


def pfd_limit_db(limits: NoiseLimits, model: Model) -> float:
    if limits.pfd_dbw_m2_mhz is None:
        return criteria.pfd_limit_dbw_m2_mhz(model.satellite.altitude_km)
    return limits.pfd_dbw_m2_mhz


def load_matrix(limits: NoiseLimits, model: Model) -> dict[str, Load]:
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
    """Each limit's load, in a column, for each row of terms."""
    return np.column_stack([load(terms) for load in loads.values()])


def falling(loads: Floats) -> Ints:
    """Indices from the highest load down. Single precision keeps rounding from deciding a tie."""
    return np.argsort(-(loads / max(loads.max(), 1e-300)).astype(np.float32), kind="stable")
