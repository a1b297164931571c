"""Recommendation ITU-R M.1315: narrow-band interference into spread-spectrum LEO links.

A CND is a ratio of carrier to noise or interference density, in dB(Hz).
"""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from mcsim.base.arrays import Floats
from mcsim.base.decibels import to_db
from mcsim.base.errors import StudyError
from mcsim.base.ranges import within
from mcsim.itu.bo1293.margins import aggregate_db

__all__ = ["detailed_cnd_dbhz", "shape_factor", "simplified_cnd_dbhz", "total_cnd_dbhz"]

Spectrum = Literal["MSK", "BPSK"]


def shape_factor(offset_khz: ArrayLike, chip_rate_khz: float, spectrum: Spectrum = "MSK") -> Floats:
    """Equation 5: the share of the spread signal's power in 1 Hz."""
    rate = within("chip_rate_khz", chip_rate_khz, 1e-6)
    chips = np.abs(within("offset_khz", offset_khz)) / rate
    if spectrum == "BPSK":
        return np.asarray(np.sinc(chips) ** 2 / (1000 * rate))
    if spectrum != "MSK":
        raise StudyError(f'must be "MSK" or "BPSK", not {spectrum!r}', ("spectrum",))
    # The same as the text's form, without its 0/0 at a quarter of the chip rate.
    return np.asarray((2 * np.sinc(0.5 - 2 * chips) / (1 + 4 * chips)) ** 2 / (1000 * rate))


def detailed_cnd_dbhz(
    c_over_i_db: ArrayLike, offset_khz: ArrayLike, chip_rate_khz: float, spectrum: Spectrum = "MSK"
) -> Floats:
    """Equation 4, from the ratio of the two received powers."""
    factor = shape_factor(offset_khz, chip_rate_khz, spectrum)
    return np.asarray(within("c_over_i_db", c_over_i_db) - to_db(factor))


def simplified_cnd_dbhz(c_over_i_db: ArrayLike, bandwidth_khz: ArrayLike) -> Floats:
    """Annex 2, which takes the spread signal as flat over its band."""
    bandwidth_hz = 1000 * within("bandwidth_khz", bandwidth_khz, 1e-6)
    return np.asarray(within("c_over_i_db", c_over_i_db) + to_db(bandwidth_hz))


def total_cnd_dbhz(cnds_dbhz: ArrayLike) -> Floats:
    """Equation 10, over the last axis."""
    return aggregate_db(cnds_dbhz)
